//! What a picture of a design shows besides its instances: heat maps, zones, pins and connections.
//!
//! On a page the reader switches each on and off. An SVG has all but the connections, which belong to one instance.

use std::io::{self, Write};

use marquetry_base::{Point, Rect};
use serde::Serialize;

use crate::canvas::Edges;
use crate::style::{INK, LINE, View, escaped, swatch};

/// How many shades a heat map has in an SVG.
const SHADES: u32 = 8;
/// The side of a pin in an SVG, in pixels.
const PIN_SIDE: f64 = 3.0;

/// The annotations of a picture. The names of the fields are those in `web/annotations.js`.
#[derive(Clone, Default, Serialize)]
pub struct Annotations {
    /// Drawn in this order, over the instances.
    pub maps: Vec<HeatMap>,
    /// A kind with no zone is left out.
    pub zones: Vec<ZoneKind>,
    /// The I/O pins.
    pub pins: Vec<NamedPoint>,
    /// Shown for the instance that is picked.
    pub connections: Vec<Connections>,
}

/// A figure for each of a grid of equal bins, drawn as the opacity of one colour.
#[derive(Clone, Serialize)]
pub struct HeatMap {
    /// What the figure is.
    pub name: &'static str,
    /// As `#rrggbb`.
    pub colour: &'static str,
    /// What the bins cover.
    pub area: Edges,
    /// The bins in a row. Above zero.
    pub columns: usize,
    /// The figures, row by row from the lower left.
    pub percents: Vec<u16>,
    /// The figure up to which a bin stays clear, and that from which it has the full colour.
    pub range: [u16; 2],
}

/// Zones that share a line of the legend, such as the regions of a design.
#[derive(Clone, Serialize)]
pub struct ZoneKind {
    /// The line of the legend.
    pub name: &'static str,
    /// That of the dashed borders, as `#rrggbb`.
    pub colour: &'static str,
    /// Not empty.
    pub zones: Vec<Zone>,
}

/// A named part of the die.
#[derive(Clone, Serialize)]
pub struct Zone {
    /// Shown under the mouse.
    pub tooltip: String,
    /// The rectangles of its shape.
    pub pieces: Vec<Edges>,
}

/// A point whose name is shown under the mouse.
#[derive(Clone, Serialize)]
pub struct NamedPoint {
    /// Its name.
    pub name: String,
    /// Its x and y.
    pub at: [i64; 2],
}

/// Where the nets of an instance lead.
#[derive(Clone, Serialize)]
pub struct Connections {
    /// The name of the instance.
    pub instance: String,
    /// For each line, the x and y of its start and of its end, and its count of nets.
    pub lines: Vec<[i64; 5]>,
}

fn rect([left, bottom, right, top]: Edges) -> Rect {
    Rect::new(left, bottom, right, top)
}

impl Annotations {
    /// The text and the colour of each line that they add to a legend.
    pub(crate) fn legend(&self) -> Vec<(String, &'static str)> {
        let maps =
            self.maps.iter().map(|map| (format!("{}, {} to {}%", map.name, map.range[0], map.range[1]), map.colour));
        let zones = self.zones.iter().map(|kind| (format!("{} (dashed)", kind.name), kind.colour));
        let pins = (!self.pins.is_empty()).then(|| ("I/O pins".into(), INK));
        maps.chain(zones).chain(pins).collect()
    }

    /// Draws them, with their lines of the legend below the pixel row `legend_top`.
    pub(crate) fn write(&self, view: &View, legend_top: f64, out: &mut dyn Write) -> io::Result<()> {
        self.maps.iter().try_for_each(|map| map.write(view, out))?;
        for kind in &self.zones {
            for zone in &kind.zones {
                writeln!(
                    out,
                    r#"<path d="{}" fill="none" stroke="{}" stroke-width="1.5" stroke-dasharray="6 3"><title>{}</title></path>"#,
                    view.border(&Vec::from_iter(zone.pieces.iter().copied().map(rect))),
                    kind.colour,
                    escaped(&zone.tooltip)
                )?;
            }
        }
        for NamedPoint { name, at: [x, y] } in &self.pins {
            writeln!(
                out,
                r#"<rect x="{:.2}" y="{:.2}" width="{PIN_SIDE}" height="{PIN_SIDE}"><title>{}</title></rect>"#,
                view.x(*x) - PIN_SIDE / 2.0,
                view.y(*y) - PIN_SIDE / 2.0,
                escaped(name)
            )?;
        }
        for (index, (line, colour)) in self.legend().iter().enumerate() {
            swatch(colour, line, legend_top + (index + 1) as f64 * LINE, out)?;
        }
        Ok(())
    }
}

impl HeatMap {
    /// The opacity of the full colour, through which instances stay visible. `web/annotations.js` has the same.
    const OPACITY: f64 = 0.75;

    /// From 0, which is clear, to [`SHADES`].
    fn shade(&self, percent: u16) -> u32 {
        let [clear, full] = self.range.map(u32::from);
        ((u32::from(percent).clamp(clear, full) - clear) * SHADES + (full - clear) / 2) / (full - clear)
    }

    /// One path for each shade, in which neighbours in a row are joined.
    fn write(&self, view: &View, out: &mut dyn Write) -> io::Result<()> {
        let area = rect(self.area);
        let rows = self.percents.len() / self.columns;
        let corner = |column: usize, row: usize| {
            let x = area.left + area.size().width * column as i64 / self.columns as i64;
            Point::new(x, area.bottom + area.size().height * row as i64 / rows as i64)
        };
        let mut by_shade = vec![Vec::new(); SHADES as usize + 1];
        for (row, percents) in self.percents.chunks_exact(self.columns).enumerate() {
            let mut column = 0;
            for run in percents.chunk_by(|&a, &b| self.shade(a) == self.shade(b)) {
                let bins = Rect::spanning(corner(column, row), corner(column + run.len(), row + 1));
                by_shade[self.shade(run[0]) as usize].push(bins);
                column += run.len();
            }
        }
        writeln!(out, r#"<g fill="{}" pointer-events="none" shape-rendering="crispEdges">"#, self.colour)?;
        for (shade, bins) in by_shade.iter().enumerate().skip(1).filter(|(_, bins)| !bins.is_empty()) {
            let opacity = Self::OPACITY * shade as f64 / f64::from(SHADES);
            writeln!(out, r#"<path d="{}" fill-opacity="{opacity:.2}"/>"#, view.path(bins))?;
        }
        writeln!(out, "</g>")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_starts_at_the_lower_left_and_joins_equal_neighbours() {
        let percents = vec![100, 250, 10, 50, 50, 75];
        let map = HeatMap { name: "", colour: "red", area: [0, 0, 30, 20], columns: 3, percents, range: [50, 100] };
        let mut out = Vec::new();
        map.write(&View { bounds: rect(map.area), scale: 1.0, origin: [0.0; 2] }, &mut out).unwrap();
        let paths = [
            r#"<path d="M20.00 0.00H30.00V10.00H20.00Z" fill-opacity="0.38"/>"#,
            r#"<path d="M0.00 10.00H20.00V20.00H0.00Z" fill-opacity="0.75"/>"#,
        ];
        assert!(String::from_utf8(out).unwrap().lines().filter(|line| line.starts_with("<path")).eq(paths));
    }
}
