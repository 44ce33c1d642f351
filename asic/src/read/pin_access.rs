//! Finds the pins at the edges of macros and of the die, and the space that their wires need.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Outline, Rect, Sides};
use marquetry_formats::def::{self, Wiring};
use marquetry_formats::lef;

use super::components::ComponentModels;
use super::def_geometry::DefGeometry;
use super::entry::{Entry, MacroClass};
use super::lef_macros::rects;
use super::pins::{is_supply, port_shape};
use crate::model::{Design, EdgePin, EscapeTracks, IoPin, RoutingLayer, Side};

/// A pin that lies more than this many pitches within an edge is reached from above.
const EDGE_PITCHES: i64 = 10;

/// Fills in the design's rules on pins. Its routing layers are known, and `entries` are its cores.
pub fn read_pin_access(
    geometry: &DefGeometry<'_>,
    wiring: &Wiring,
    models: &ComponentModels,
    entries: &[Entry],
    design: &mut Design,
) {
    let pins = entries.iter().map(|entry| signal_pins(geometry, entry)).collect_vec();
    let escape = escape_tracks(&design.site_rules.layers).unwrap_or_else(|| {
        // With no technology, a pin is taken to be as wide as a wire and as the space between wires, on two layers.
        let sizes = pins.iter().flatten().flat_map(|(_, shapes)| shapes).map(|shape| shape.size());
        let width = sizes.map(|size| size.width.min(size.height)).filter(|&width| width > 0).min().unwrap_or(0);
        EscapeTracks { pitch: 2 * width, width_per_wire: width as f64 }
    });
    let cores = design.plan.library.cores().iter().zip(&pins);
    let outlines = cores.map(|(core, pins)| (core.outline.clone().unwrap_or(Rect::from(core.size).into()), pins));
    design.site_rules.edge_pins = outlines.map(|(outline, pins)| edge_pins(&outline, pins, escape)).collect();
    design.site_rules.escape = escape;
    design.site_rules.io_pins = io_pins(geometry, wiring, models, design);
    design.site_rules.pin_access = access_areas(design);
}

/// Standard cells take the lowest layer, and a macro may be turned, so the poorer direction of the others counts.
fn escape_tracks(layers: &[RoutingLayer]) -> Option<EscapeTracks> {
    let free = if layers.len() > 2 { &layers[1..] } else { layers };
    let tracks_per_length = |is_horizontal: bool| -> f64 {
        free.iter().filter(|layer| layer.is_horizontal == is_horizontal).map(|layer| layer.pitch.recip()).sum()
    };
    let poorer = [false, true].map(tracks_per_length).into_iter().filter(|&tracks| tracks > 0.0).reduce(f64::min)?;
    let pitch = free.iter().map(|layer| layer.pitch).reduce(f64::min)?;
    Some(EscapeTracks { pitch: pitch.round() as i64, width_per_wire: poorer.recip() })
}

/// The name and the shapes of each signal pin of a block.
fn signal_pins<'a>(geometry: &DefGeometry<'a>, entry: &Entry) -> Vec<(&'a str, Vec<Rect>)> {
    let catalog = geometry.catalog;
    let Some(found) = catalog.abstract_of(&entry.name).filter(|_| entry.kind == MacroClass::Block) else {
        return Vec::new();
    };
    let shapes = |pin: &lef::Pin| {
        let shapes = pin.shapes.iter().flat_map(|shape| rects(shape, found, &catalog.technology));
        shapes.map(|rect| geometry.scale.covering(rect)).collect()
    };
    found.pins.iter().filter(|pin| !is_supply(pin)).map(|pin| (pin.name.as_str(), shapes(pin))).collect()
}

/// The edge of a macro or of the die.
struct Border {
    bounds: Rect,
    outside: Vec<Rect>,
}

impl Border {
    fn of(outline: &Outline) -> Self {
        Self { bounds: outline.bounds(), outside: outline.outside(outline.bounds().grown(1)) }
    }

    /// The distance from a `shape` to the nearest edge, and the side on which that lies.
    fn nearest(&self, shape: Rect) -> (i64, Side) {
        let Some(inside) = shape.intersection(self.bounds) else {
            let beyond = Sides::beyond(self.bounds.grown(-1), shape).to_array();
            return (0, Side::ALL[beyond.into_iter().position_max().unwrap_or(0)]);
        };
        let distance = |side: Side| {
            let path = side.extend(inside, self.bounds.size().half_perimeter());
            let met = self.outside.iter().filter(|rect| rect.overlaps(path));
            met.map(|&rect| side.gap(inside, rect)).min().unwrap_or(0)
        };
        Side::ALL.into_iter().map(|side| (distance(side), side)).fold((i64::MAX, Side::Left), Ord::min)
    }
}

fn edge_pins(outline: &Outline, pins: &[(&str, Vec<Rect>)], escape: EscapeTracks) -> Vec<EdgePin> {
    let border = Border::of(outline);
    let at_edge = |(name, shapes): &(&str, Vec<Rect>)| {
        let ((distance, side), shape) =
            shapes.iter().map(|&shape| (border.nearest(shape), shape)).min_by_key(|&(nearest, _)| nearest)?;
        let front = side.extend(shape, distance + escape.least_depth());
        (distance <= EDGE_PITCHES * escape.pitch).then(|| EdgePin { name: (*name).to_owned(), side, front })
    };
    pins.iter().filter_map(at_edge).collect()
}

fn io_pins(geometry: &DefGeometry<'_>, wiring: &Wiring, models: &ComponentModels, design: &Design) -> Vec<IoPin> {
    let is_macro = |end: &def::Connection| models.entry(end.component).kind != MacroClass::Cell;
    let ports = wiring.pins.iter().counts_by(|pin| pin.net.as_str());
    let crosses_rows = |net: &def::Net, ports: usize| match &net.connections[..] {
        [] => ports > 1,
        ends => !ends.iter().all(is_macro),
    };
    let signals = wiring.nets.iter().filter(|net| !net.is_supply);
    let is_open: HashMap<_, _> =
        signals.filter_map(|net| Some((&net.name, crosses_rows(net, *ports.get(net.name.as_str())?)))).collect();

    let layers = &design.site_rules.layers;
    let macros = design.plan.instances.iter().zip(&design.attributes).filter(|(_, each)| !each.is_cell && !each.is_pad);
    let cores = macros.map(|(instance, _)| instance.core).unique().collect_vec();
    let is_blocked = layers.iter().map(|layer| cores.iter().any(|&core| layer.is_blocked_by(core))).collect_vec();
    let border = Border::of(&design.plan.die);
    let io_pin = |pin: &def::Pin| {
        let layer = layers.iter().position(|layer| layer.name == pin.layer).filter(|&layer| is_blocked[layer])?;
        let shape = port_shape(geometry, pin)?;
        Some(IoPin { name: pin.name.clone(), shape, inward: border.nearest(shape).1.opposite(), layer })
    };
    wiring.pins.iter().filter(|pin| is_open.get(&pin.net) == Some(&true)).filter_map(io_pin).collect()
}

/// A rectangle in front of each run of I/O pins. It is deep enough for as many of them as the longest macro could
/// stand in front of, and ends where that depth halves or doubles, or where a macro would fit between two pins.
fn access_areas(design: &Design) -> Vec<Rect> {
    let plan = &design.plan;
    let rules = &design.site_rules;
    let macros = plan.instances.iter().zip(&design.attributes).filter(|(_, each)| !each.is_cell && !each.is_pad);
    let sides = macros.flat_map(|(instance, _)| [instance.rect.size().width, instance.rect.size().height]);
    let Some((shortest, longest)) = sides.minmax().into_option() else { return Vec::new() };
    let area = plan.area().bounds();
    let inner = area.grown(-EDGE_PITCHES * rules.escape.pitch);
    // Pins around the core area form a line on each side. Those within it are in line only with their like.
    let line = |pin: &IoPin| {
        let level = pin.shape.centre().along(1 - pin.inward.axis_along());
        (pin.inward, inner.overlaps(pin.shape).then_some(level))
    };
    let position = |pin: &IoPin| pin.shape.centre().along(pin.inward.axis_along());
    let pins = rules.io_pins.iter().sorted_by_key(|pin| (line(pin), position(pin))).collect_vec();

    let mut areas = Vec::new();
    for pins in pins.chunk_by(|a, b| line(a) == line(b)) {
        let inward = pins[0].inward;
        let deepest = plan.die.bounds().size().along(1 - inward.axis_along()) / 4;
        let before = |limit: i64| pins.partition_point(|pin| position(pin) < limit);
        let front = |pin: &&IoPin| {
            let near = before(position(pin) + longest + 1) - before(position(pin) - longest);
            let depth = rules.escape.depth(near).min(deepest).max(1);
            PinRun { rect: inward.extend(pin.shape.grown(rules.escape.pitch), depth), depth, end: position(pin) }
        };
        let runs = pins.iter().map(front).coalesce(|run, next| {
            let is_alike = run.depth.max(next.depth) <= 2 * run.depth.min(next.depth);
            match is_alike && next.end - run.end < shortest {
                true => Ok(PinRun { rect: run.rect.union(next.rect), end: next.end, ..run }),
                false => Err((run, next)),
            }
        });
        areas.extend(runs.filter_map(|run| run.rect.intersection(area)));
    }
    areas
}

/// Neighbouring I/O pins, and the space in front of them.
struct PinRun {
    rect: Rect,
    /// The depth that the first needs.
    depth: i64,
    /// The position of the last along its side.
    end: i64,
}
