//! The signal pins of macros from LEF, and the routing tracks from DEF that the pins should lie on.

use marquetry_base::{Orient, Rect};
use marquetry_formats::{def, lef};

use super::catalog::Catalog;
use super::def_geometry::DefGeometry;
use super::lef_macros::bounds;
use super::scale::DbuScale;
use crate::model::{MacroPin, TrackPattern, Tracks};

/// The tracks of a design, and the name of the layer of each.
pub struct TrackLayers<'a> {
    names: Vec<&'a str>,
    pub tracks: Vec<Tracks>,
}

impl<'a> TrackLayers<'a> {
    /// Collects the tracks in each layer's preferred direction. A layer with no `DIRECTION` counts only if all its
    /// tracks run one way.
    pub fn of(geometry: &DefGeometry<'a>) -> Self {
        let mut layers = Self { names: Vec::new(), tracks: Vec::new() };
        let stated = || geometry.file.tracks.iter().filter(|tracks| tracks.count > 0 && tracks.step >= 0);
        for name in stated().flat_map(|tracks| &tracks.layers) {
            if layers.names.contains(&name.as_str()) {
                continue;
            }
            let of_direction =
                |vertical| stated().filter(move |each| each.vertical == vertical && each.layers.contains(name));
            let vertical =
                match geometry.catalog.technology.layers.get(name).and_then(|layer| layer.direction.as_deref()) {
                    Some("VERTICAL") => true,
                    Some("HORIZONTAL") => false,
                    _ if of_direction(true).count() == 0 => false,
                    _ if of_direction(false).count() == 0 => true,
                    _ => {
                        geometry
                            .warn(format!("no LEF gives the layer `{name}` a DIRECTION, so its tracks are not used"));
                        continue;
                    }
                };
            let patterns = of_direction(vertical).map(|each| TrackPattern {
                start: geometry.length(each.start),
                count: if each.step == 0 { 1 } else { each.count.into() },
                step: geometry.length(each.step.max(1)),
            });
            let patterns: Vec<_> = patterns.collect();
            if !patterns.is_empty() {
                layers.names.push(name);
                layers.tracks.push(Tracks { axis: usize::from(!vertical), patterns });
            }
        }
        layers
    }

    /// The index of a layer's tracks.
    pub fn position(&self, layer: &str) -> Option<usize> {
        self.names.iter().position(|name| *name == layer)
    }

    /// The [signal pins](signal_pins) of a macro, with these tracks.
    pub fn pins(&self, geometry: &DefGeometry<'_>, name: &str) -> Vec<MacroPin> {
        signal_pins(geometry.catalog, &geometry.scale, name, |layer| self.position(layer))
    }
}

/// The signal pins of a macro that have a shape. A pin's position is the centre of its shapes on its first layer, and
/// `tracks_of` gives the index of a layer's tracks.
pub fn signal_pins(
    catalog: &Catalog,
    scale: &DbuScale,
    name: &str,
    tracks_of: impl Fn(&str) -> Option<usize>,
) -> Vec<MacroPin> {
    let Some(found) = catalog.abstract_of(name) else { return Vec::new() };
    let pin = |pin: &lef::Pin| {
        let layer = &pin.shapes.first()?.layer;
        let shapes = pin.shapes.iter().filter(|shape| shape.layer == *layer);
        let at = scale.nearest(shapes.map(|shape| bounds(shape, found)).reduce(Rect::union)?.centre());
        Some(MacroPin { name: pin.name.clone(), at, tracks: tracks_of(layer) })
    };
    found.pins.iter().filter(|pin| !is_supply(pin)).filter_map(pin).collect()
}

/// The box around the shape of an I/O pin, unless it is unplaced.
pub fn port_shape(geometry: &DefGeometry<'_>, pin: &def::Pin) -> Option<Rect> {
    let placement = pin.placement?;
    let shape = Rect::around(pin.shape.iter().map(|&corner| geometry.point(corner))).unwrap_or_default();
    Some(Orient::from(placement.orient).apply_to_rect(shape).moved(geometry.point(placement.location)))
}

pub fn is_supply(pin: &lef::Pin) -> bool {
    matches!(pin.usage.as_deref(), Some("POWER" | "GROUND"))
}
