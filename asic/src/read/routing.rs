//! The routing supply of a design: the tracks of each layer, and what macros and blockages take of them.

use itertools::Itertools;
use marquetry_base::Outline;
use marquetry_formats::def;

use super::def_geometry::DefGeometry;
use super::entry::{Entry, femtometres};
use super::lef_macros::{rects, shapes};
use super::pins::{TrackLayers, is_supply};
use crate::model::{RoutingLayer, Tracks};

/// The routing layers of the LEF that have a pitch, with the share that each of the cores in `entries` blocks.
/// Only the blockages that `hold` count.
pub fn routing_layers(
    geometry: &DefGeometry<'_>,
    tracks: &TrackLayers<'_>,
    entries: &[Entry],
    holds: impl Fn(&def::Blockage) -> bool,
) -> Vec<RoutingLayer> {
    let technology = &geometry.catalog.technology;
    let mut layers: Vec<RoutingLayer> = Vec::new();
    for (level, name) in technology.routing_layers.iter().enumerate() {
        let stated = &technology.layers[name];
        let tracks = tracks.position(name).map(|at| &tracks.tracks[at]);
        let is_horizontal = match (tracks, stated.direction.as_deref()) {
            (Some(tracks), _) => tracks.axis == 1,
            (None, Some("HORIZONTAL")) => true,
            (None, Some("VERTICAL")) => false,
            (None, _) => layers.last().is_none_or(|below| !below.is_horizontal),
        };
        let of_lef = stated.pitch.map(|pitch| {
            femtometres(pitch).along(usize::from(is_horizontal)) as f64 / geometry.scale.femtometres(1) as f64
        });
        let Some(pitch) = tracks.and_then(mean_pitch).or(of_lef).filter(|&pitch| pitch >= 1.0) else { continue };
        let blockages = geometry.file.routing_blockages.iter().filter(|blockage| blockage.layer == *name);
        let staying = blockages.filter(|blockage| holds(&blockage.shape));
        layers.push(RoutingLayer {
            name: name.clone(),
            is_horizontal,
            pitch,
            blocked_by_core: entries.iter().map(|entry| blocked_share(geometry, entry, level)).collect(),
            blockages: staying.flat_map(|blockage| geometry.blocked(&blockage.shape)).collect(),
        });
    }
    layers
}

/// The mean distance between tracks, if there are several.
fn mean_pitch(tracks: &Tracks) -> Option<f64> {
    let patterns = || tracks.patterns.iter().unique_by(|pattern| (pattern.start, pattern.count, pattern.step));
    let ends =
        patterns().flat_map(|each| [0, each.count - 1].map(|at| each.start as f64 + at as f64 * each.step as f64));
    let (first, last) = ends.minmax().into_option()?;
    let count: i64 = patterns().map(|pattern| pattern.count).sum();
    (last > first).then(|| (last - first) / (count - 1) as f64)
}

/// The share of a core's box in which no wire can run, on the routing layer at this `level`.
///
/// An abstract with no obstruction on any routing layer says nothing of the macro's own wires, which reach at least the
/// layer of its highest signal pin.
fn blocked_share(geometry: &DefGeometry<'_>, entry: &Entry, level: usize) -> f64 {
    let technology = &geometry.catalog.technology;
    let Some(found) = geometry.catalog.abstract_of(&entry.name) else { return 0.0 };
    let level_of = |layer: &str| technology.routing_layers.iter().position(|name| name == layer);
    let whole = entry.bounds();
    let share = |area: i128| area as f64 / whole.size().area() as f64;
    if found.obstructions.iter().all(|shape| level_of(&shape.layer).is_none()) {
        let mut signals = found.pins.iter().filter(|pin| !is_supply(pin)).flat_map(|pin| &pin.shapes);
        if signals.any(|shape| level_of(&shape.layer) >= Some(level)) {
            return entry.outline.as_ref().map_or(1.0, |outline| share(outline.area()));
        }
    }
    let on_layer = shapes(found).filter(|shape| *shape.layer == *technology.routing_layers[level]);
    let parts = on_layer.flat_map(|shape| rects(shape, found, technology)).filter_map(|rect| rect.intersection(whole));
    share(Outline::area_of(&parts.collect_vec()))
}
