//! The site of the rows and the tracks of each layer, from the LEFs alone, for a die that has no DEF yet.

use itertools::Itertools;
use marquetry_base::{Point, Size, round_down};
use marquetry_formats::lef;

use super::catalog::Catalog;
use super::entry::{Entry, MacroClass, femtometres};
use super::pins::signal_pins;
use super::scale::DbuScale;
use crate::model::{CellGrid, Site, TrackLayer};

/// The grid of a technology, with the pins of these `entries`. It is empty if the LEFs state no technology.
pub fn read(catalog: &Catalog, scale: &DbuScale, entries: &[Entry]) -> CellGrid {
    let technology = &catalog.technology;
    let mut layers: Vec<TrackLayer> = Vec::new();
    for stated in technology.routing_layers.iter().map(|name| &technology.layers[name]) {
        let Some(pitch) = stated.pitch.and_then(|pitch| size(pitch, scale)) else { continue };
        let half = |pitch: i64| round_down(pitch / 2, scale.grid);
        let axis = match stated.direction.as_deref() {
            Some("VERTICAL") => 0,
            Some("HORIZONTAL") => 1,
            _ => layers.last().map_or(1, |below| 1 - below.axis),
        };
        let offset = stated.offset.map(|offset| scale.nearest(femtometres(offset)));
        layers.push(TrackLayer {
            name: stated.name.clone(),
            axis,
            pitch,
            offset: offset.unwrap_or(Point::new(half(pitch.width), half(pitch.height))),
            wire_width: stated.width.map_or(0, |width| scale.within_limit(width)).max(0),
        });
    }
    let position = |name: &str| layers.iter().position(|layer| layer.name == name);
    let pins = entries.iter().map(|entry| signal_pins(catalog, scale, &entry.name, position)).collect();
    CellGrid { site: site(catalog, scale).filter(|_| !layers.is_empty()), layers, pins }
}

/// `None` unless both sides are whole DBU above zero.
fn size(stated: marquetry_formats::Point, scale: &DbuScale) -> Option<Size> {
    let [width, height] = stated.map(|side| side.in_units(scale.units.per_micron()).filter(|&side| side > 0));
    Some(Size::new(width?, height?))
}

/// Of the core sites, the one that most standard cells name, or else the lowest.
fn site(catalog: &Catalog, scale: &DbuScale) -> Option<Site> {
    let cells = catalog.entries().iter().filter(|entry| entry.kind == MacroClass::Cell);
    let uses = cells.filter_map(|cell| catalog.abstract_of(&cell.name)?.site.as_ref()).counts();
    let sites = catalog.technology.sites.values().filter(|site| site.class == Some(lef::Class::Core));
    let (name, size) = sites
        .filter_map(|site| Some((&site.name, size(site.size?, scale)?)))
        .min_by_key(|&(name, size)| (std::cmp::Reverse(uses.get(name)), size.height, size.width, name))?;
    Some(Site { name: name.clone(), size, stub_rule: super::power::usual_stub_rule(size.height, scale) })
}
