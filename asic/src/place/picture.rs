//! Annotates the picture of a placement with the I/O pins, the regions, and the placer's estimate of the cells.

use itertools::Itertools;
use marquetry_report::{Annotations, Connections, HeatMap, NamedPoint, Zone, ZoneKind, all_edges, edges, point};

use super::model::{Connection, Estimate};
use super::wishes::StatedWishes;
use crate::model::Design;

pub fn annotations(design: &Design, wishes: &StatedWishes, estimate: Option<&Estimate>) -> Annotations {
    let pins = design.netlist.ports.iter().map(|pin| NamedPoint { name: pin.name.clone(), at: point(pin.at) });
    Annotations {
        maps: estimate.map(heat_maps).unwrap_or_default(),
        zones: zones(design, wishes),
        pins: pins.collect(),
        connections: estimate.map(|estimate| connections(design, estimate)).unwrap_or_default(),
    }
}

fn heat_maps(Estimate { map, .. }: &Estimate) -> Vec<HeatMap> {
    let heat_map = |name, colour, shares: &[f32], range| {
        let percents = shares.iter().map(|share| (100.0 * share).round() as u16).collect_vec();
        let has_figures = percents.iter().any(|&percent| percent > 0);
        has_figures.then(|| HeatMap { name, colour, area: edges(map.area), columns: map.columns, percents, range })
    };
    let density = heat_map("cell density", "#3b3270", &map.cell_density, [0, 100]);
    density.into_iter().chain(heat_map("congestion", "#d7191c", &map.congestion, [50, 120])).collect()
}

fn zones(design: &Design, wishes: &StatedWishes) -> Vec<ZoneKind> {
    let rules = &design.site_rules;
    let of_def = rules.regions.iter().map(|region| Zone {
        tooltip: format!("{} {}", region.kind.name(), region.name),
        pieces: all_edges(&region.rects),
    });
    let wished = wishes.all.iter().filter_map(|wish| {
        Some(Zone {
            tooltip: format!("region for {}", wish.patterns),
            pieces: vec![edges(wish.region.as_ref()?.value)],
        })
    });
    let soft = rules.soft_blockages.iter().map(|blockage| Zone {
        tooltip: format!("soft blockage, for up to {:.0}% of cells", 100.0 * blockage.cell_density),
        pieces: vec![edges(blockage.rect)],
    });
    let kinds = [
        ZoneKind { name: "regions", colour: "#00694c", zones: of_def.chain(wished).collect() },
        ZoneKind { name: "soft blockages", colour: "#8c510a", zones: soft.collect() },
    ];
    kinds.into_iter().filter(|kind| !kind.zones.is_empty()).collect()
}

fn connections(design: &Design, estimate: &Estimate) -> Vec<Connections> {
    let mut by_instance = vec![Vec::new(); design.plan.instances.len()];
    for &Connection { instance, from, to, nets } in &estimate.connections {
        by_instance[instance].push([from.x, from.y, to.x, to.y, nets.into()]);
    }
    let connected = design.plan.instances.iter().zip(by_instance).filter(|(_, lines)| !lines.is_empty());
    connected.map(|(instance, lines)| Connections { instance: instance.name.clone(), lines }).collect()
}
