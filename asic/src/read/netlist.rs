//! The signal nets of a design.

use std::collections::HashMap;

use marquetry_base::geometry::{Orient, Point, Rect};
use marquetry_base::phrases::first_and_rest;
use marquetry_formats::def::{self, Connection, Wiring};

use super::components::Models;
use super::def_geometry::DefGeometry;
use super::entry::Kind;
use super::pins::{Layers, is_supply};
use crate::model::{Netlist, Terminal};

/// What a component is to its nets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The instance with this index.
    Movable(usize),
    /// A standard cell that a later tool places.
    Loose,
    /// It stays where it is, or unplaced.
    Given,
}

pub fn netlist(
    sheet: &DefGeometry<'_>,
    wiring: &Wiring,
    models: &Models,
    layers: &Layers<'_>,
    roles: &[Role],
) -> Netlist {
    let mut netlist = Netlist::default();
    let mut cell_of = vec![0; roles.len()];
    for component in (0..roles.len()).filter(|&component| roles[component] == Role::Loose) {
        cell_of[component] = netlist.cells.len();
        netlist.cells.push(models.size(sheet, component).area() as f64);
    }
    let mut ports: HashMap<&str, Vec<&def::Pin>> = HashMap::new();
    wiring.pins.iter().for_each(|pin| ports.entry(&pin.net).or_default().push(pin));
    let mut pins_of: Vec<_> = models.entries.iter().map(|_| None).collect();
    let mut unplaced = Vec::new();
    let mut unknown = vec![false; models.entries.len()];

    for net in wiring.nets.iter().filter(|net| !net.is_supply) {
        let mut terminals = Vec::with_capacity(net.connections.len());
        for &Connection { component, ref pin } in &net.connections {
            if roles[component] == Role::Loose {
                terminals.push(Terminal::Cell(cell_of[component]));
                continue;
            }
            let model = models.of[component];
            let size = models.size(sheet, component);
            let name = &models.entries[model].name;
            let pins = pins_of[model].get_or_insert_with(|| pin_places(sheet, layers, name));
            let at = pins.get(&**pin).or_else(|| pins.get(&pin.replace('\\', ""))).copied().unwrap_or_else(|| {
                if models.entries[model].kind != Kind::Cell && !std::mem::replace(&mut unknown[model], true) {
                    sheet.warn(format!("`{name}` has no shape for the pin `{pin}`; such pins count as its middle"));
                }
                Some(Rect::from(size).centre())
            });
            match (roles[component], at, models.placed(sheet, component)) {
                (Role::Movable(instance), Some(at), _) => terminals.push(Terminal::Macro(instance, at)),
                (_, Some(at), Some((rect, orient))) => {
                    terminals
                        .push(Terminal::Fixed(Rect::from(orient.locate(at, size)).moved(rect.location()).location()));
                }
                _ => {}
            }
        }
        for pin in ports.get(net.name.as_str()).into_iter().flatten().filter(|_| !net.connections.is_empty()) {
            match port(sheet, pin) {
                Some(point) => terminals.push(Terminal::Fixed(point)),
                None => unplaced.push(pin.name.as_str()),
            }
        }
        if terminals.len() > 1 {
            netlist.nets.push(terminals.into());
        }
    }
    if let Some(pins) = first_and_rest(&unplaced) {
        sheet.warn(format!("of the I/O pins, {pins} not placed, and not counted; place the pins first"));
    }
    netlist
}

/// Where each pin of a macro is. A supply pin is nowhere.
fn pin_places(sheet: &DefGeometry<'_>, layers: &Layers<'_>, name: &str) -> HashMap<String, Option<Point>> {
    let supplies =
        sheet.catalog.abstract_of(name).into_iter().flat_map(|found| &found.pins).filter(|pin| is_supply(pin));
    let signals = layers.pins(sheet, name).into_iter().map(|pin| (pin.name, Some(pin.at)));
    supplies.map(|pin| (pin.name.clone(), None)).chain(signals).collect()
}

/// The middle of an I/O pin, unless it is unplaced.
fn port(sheet: &DefGeometry<'_>, pin: &def::Pin) -> Option<Point> {
    let placement = pin.placement?;
    let shape = Rect::around(pin.shape.iter().map(|&corner| sheet.point(corner))).unwrap_or_default();
    Some(Orient::from(placement.orient).apply_to_rect(shape).moved(sheet.point(placement.location)).centre())
}
