//! Builds the placer's netlist from the signal nets of a DEF.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Point, Rect};
use marquetry_formats::def::{self, Connection, Wiring};

use super::components::ComponentModels;
use super::def_geometry::DefGeometry;
use super::entry::MacroClass;
use super::pins::{TrackLayers, is_supply, port_shape};
use super::regions::Regions;
use crate::model::{FloatingPin, Netlist, Port, Terminal};

/// How a component takes part in its nets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NetRole {
    /// A macro to place, with the index of its instance.
    Movable(usize),
    /// A standard cell that a later tool places.
    UnplacedCell,
    /// A component that stays where it is, or stays unplaced.
    Stationary,
}

/// The sites of its floating pins are left to the caller, and are the first entry.
pub fn netlist(
    geometry: &DefGeometry<'_>,
    wiring: &Wiring,
    models: &ComponentModels,
    layers: &TrackLayers<'_>,
    roles: &[NetRole],
    regions: &Regions,
) -> Netlist {
    let mut netlist = Netlist::default();
    let mut cell_of = vec![0; roles.len()];
    for component in roles.iter().positions(|&role| role == NetRole::UnplacedCell) {
        cell_of[component] = netlist.cells.len();
        let size = models.size(geometry, component);
        netlist.cells.push(size.area() as f64);
        netlist.widest_cell = netlist.widest_cell.max(size.width);
        netlist.cell_regions.push(regions.of(component));
    }
    if netlist.cell_regions.iter().all(Option::is_none) {
        netlist.cell_regions = Vec::new();
    }
    let port = |pin: &def::Pin| Some(Port { name: pin.name.clone(), at: port_shape(geometry, pin)?.centre() });
    netlist.ports = wiring.pins.iter().filter_map(port).collect();
    let mut ports = HashMap::<_, Vec<_>>::new();
    for pin in wiring.pins.iter().sorted_by_key(|pin| pin.placement.is_none()) {
        let terminal = port_shape(geometry, pin).map(|shape| Terminal::Fixed(shape.centre())).unwrap_or_else(|| {
            netlist.floating_pins.push(FloatingPin { name: pin.name.clone(), sites: 0 });
            Terminal::Floating(netlist.floating_pins.len() - 1)
        });
        ports.entry(pin.net.as_str()).or_default().push(terminal);
    }
    let mut pins_of = vec![None; models.entries.len()];
    let mut unknown = vec![false; models.entries.len()];

    for net in wiring.nets.iter().filter(|net| !net.is_supply) {
        let mut terminals = Vec::with_capacity(net.connections.len());
        for &Connection { component, ref pin } in &net.connections {
            if roles[component] == NetRole::UnplacedCell {
                terminals.push(Terminal::Cell(cell_of[component]));
                continue;
            }
            let model = models.of[component];
            let size = models.size(geometry, component);
            let name = &models.entries[model].name;
            let pins = pins_of[model].get_or_insert_with(|| pin_positions(geometry, layers, name));
            let at = pins.get(&**pin).or_else(|| pins.get(&pin.replace('\\', ""))).copied().unwrap_or_else(|| {
                if models.entries[model].kind != MacroClass::Cell && !std::mem::replace(&mut unknown[model], true) {
                    geometry.warn(format!("`{name}` has no shape for the pin `{pin}`; such pins count as its middle"));
                }
                Some(Rect::from(size).centre())
            });
            match (roles[component], at, models.placed(geometry, component)) {
                (NetRole::Movable(instance), Some(at), _) => terminals.push(Terminal::Macro(instance, at)),
                (_, Some(at), Some((rect, orient))) => {
                    terminals
                        .push(Terminal::Fixed(Rect::from(orient.locate(at, size)).moved(rect.location()).location()));
                }
                _ => {}
            }
        }
        terminals.extend(ports.get(net.name.as_str()).into_iter().flatten().filter(|_| !net.connections.is_empty()));
        if terminals.len() > 1 {
            netlist.nets.push(terminals.into());
            netlist.names.extend([&net.name, "\n"]);
        } else {
            netlist.idle_names.extend([&net.name, "\n"]);
        }
    }
    netlist
}

/// The position of each pin of a macro, or `None` for a supply pin. A bit of a bus is also known as the DEF spells it.
fn pin_positions(geometry: &DefGeometry<'_>, layers: &TrackLayers<'_>, name: &str) -> HashMap<String, Option<Point>> {
    let Some(found) = geometry.catalog.abstract_of(name) else { return HashMap::new() };
    let supplies = found.pins.iter().filter(|pin| is_supply(pin)).map(|pin| (pin.name.clone(), None));
    let pins =
        supplies.chain(layers.pins(geometry, name).into_iter().map(|pin| (pin.name, Some(pin.at)))).collect_vec();
    let [of_lef, of_def] =
        [found.bus_brackets.or(geometry.catalog.technology.bus_brackets), geometry.file.bus_brackets]
            .map(|brackets| brackets.unwrap_or(['[', ']']));
    let respelt = |name: &str| -> String {
        name.chars()
            .map(|letter| of_lef.iter().position(|&each| each == letter).map_or(letter, |at| of_def[at]))
            .collect()
    };
    let bits = pins.iter().filter(|_| of_lef != of_def).map(|(name, at)| (respelt(name), *at)).collect_vec();
    bits.into_iter().chain(pins).collect()
}
