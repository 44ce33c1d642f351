//! Builds the placer's netlist from the signal nets of a DEF.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Orient, Point, Rect, first_and_rest};
use marquetry_formats::def::{self, Connection, Wiring};

use super::components::ComponentModels;
use super::def_geometry::DefGeometry;
use super::entry::MacroClass;
use super::pins::{TrackLayers, is_supply};
use crate::model::{Netlist, Terminal};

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

pub fn netlist(
    geometry: &DefGeometry<'_>,
    wiring: &Wiring,
    models: &ComponentModels,
    layers: &TrackLayers<'_>,
    roles: &[NetRole],
) -> Netlist {
    let mut netlist = Netlist::default();
    let mut cell_of = vec![0; roles.len()];
    for component in roles.iter().positions(|&role| role == NetRole::UnplacedCell) {
        cell_of[component] = netlist.cells.len();
        netlist.cells.push(models.size(geometry, component).area() as f64);
    }
    let ports = wiring.pins.iter().into_group_map_by(|&pin| &*pin.net);
    let mut pins_of = vec![None; models.entries.len()];
    let mut unplaced = Vec::new();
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
        for pin in ports.get(net.name.as_str()).into_iter().flatten().filter(|_| !net.connections.is_empty()) {
            match port(geometry, pin) {
                Some(point) => terminals.push(Terminal::Fixed(point)),
                None => unplaced.push(pin.name.as_str()),
            }
        }
        if terminals.len() > 1 {
            netlist.nets.push(terminals.into());
            netlist.names.extend([&net.name, "\n"]);
        }
    }
    if let Some(pins) = first_and_rest(&unplaced) {
        geometry.warn(format!("of the I/O pins, {pins} not placed, and not counted; place the pins first"));
    }
    netlist
}

/// The position of each pin of a macro, or `None` for a supply pin.
fn pin_positions(geometry: &DefGeometry<'_>, layers: &TrackLayers<'_>, name: &str) -> HashMap<String, Option<Point>> {
    let supplies =
        geometry.catalog.abstract_of(name).into_iter().flat_map(|found| &found.pins).filter(|pin| is_supply(pin));
    let signals = layers.pins(geometry, name).into_iter().map(|pin| (pin.name, Some(pin.at)));
    supplies.map(|pin| (pin.name.clone(), None)).chain(signals).collect()
}

/// The middle of an I/O pin, unless it is unplaced.
fn port(geometry: &DefGeometry<'_>, pin: &def::Pin) -> Option<Point> {
    let placement = pin.placement?;
    let shape = Rect::around(pin.shape.iter().map(|&corner| geometry.point(corner))).unwrap_or_default();
    Some(Orient::from(placement.orient).apply_to_rect(shape).moved(geometry.point(placement.location)).centre())
}
