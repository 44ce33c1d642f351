//! The signal pins of macros, and the tracks that they should meet.

use marquetry_base::geometry::Rect;
use marquetry_formats::lef;

use super::def_geometry::DefGeometry;
use super::macros::bounds;
use crate::model::{Pattern, Pin, Tracks};

/// The tracks of a design, and the name of the layer of each.
pub struct Layers<'a> {
    names: Vec<&'a str>,
    pub tracks: Vec<Tracks>,
}

impl<'a> Layers<'a> {
    /// A layer with no `DIRECTION` counts only if all its tracks run one way.
    pub fn of(sheet: &DefGeometry<'a>) -> Self {
        let mut layers = Self { names: Vec::new(), tracks: Vec::new() };
        let stated = || sheet.file.tracks.iter().filter(|tracks| tracks.count > 0 && tracks.step >= 0);
        for name in stated().flat_map(|tracks| &tracks.layers) {
            if layers.names.contains(&name.as_str()) {
                continue;
            }
            let own = |vertical| stated().filter(move |each| each.vertical == vertical && each.layers.contains(name));
            let vertical = match sheet.catalog.technology.layers.get(name).and_then(|layer| layer.direction.as_deref())
            {
                Some("VERTICAL") => true,
                Some("HORIZONTAL") => false,
                _ if own(true).count().min(own(false).count()) == 0 => own(true).count() > 0,
                _ => {
                    sheet.warn(format!("no LEF gives the layer `{name}` a DIRECTION, so its tracks are not used"));
                    continue;
                }
            };
            let patterns = own(vertical).map(|each| Pattern {
                start: sheet.length(each.start),
                count: if each.step == 0 { 1 } else { each.count.into() },
                step: sheet.length(each.step.max(1)),
            });
            let patterns: Vec<_> = patterns.collect();
            if !patterns.is_empty() {
                layers.names.push(name);
                layers.tracks.push(Tracks { axis: usize::from(!vertical), patterns });
            }
        }
        layers
    }

    /// The pins of a macro that have a shape and carry no supply. Each is the middle of its shapes on its first layer.
    pub fn pins(&self, sheet: &DefGeometry<'_>, name: &str) -> Vec<Pin> {
        let Some(found) = sheet.catalog.abstract_of(name) else { return Vec::new() };
        let pin = |pin: &lef::Pin| {
            let layer = &pin.shapes.first()?.layer;
            let shapes = pin.shapes.iter().filter(|shape| shape.layer == *layer);
            let at = sheet.scale.nearest(shapes.map(|shape| bounds(shape, found)).reduce(Rect::union)?.centre());
            Some(Pin { name: pin.name.clone(), at, tracks: self.names.iter().position(|name| **name == **layer) })
        };
        found.pins.iter().filter(|pin| !is_supply(pin)).filter_map(pin).collect()
    }
}

pub fn is_supply(pin: &lef::Pin) -> bool {
    matches!(pin.usage.as_deref(), Some("POWER" | "GROUND"))
}
