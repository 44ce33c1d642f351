//! Reads cores and the technology from LEF files.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use itertools::{Itertools, iproduct};
use marquetry_base::input::{LARGE, Text};
use marquetry_base::{Outline, OutlineError, Rect, Result, SourceLocation, Warn, geometry};
use marquetry_formats::lef::{self, Class, Form, Macro, Repeat, Shape};
use marquetry_formats::{Length, Point};
use num_integer::gcd;

use super::entry::{Entry, MacroClass, SizeSource, femtometres};
use crate::model::Symmetry;

/// The most rectangles in an outline, since the work grows with their square.
pub const MOST_PIECES: u64 = 2_000;

/// A parsed LEF file, with its text for the locations of errors.
pub struct LefFile {
    pub text: Text,
    pub library: lef::Library,
}

pub fn read(path: &Path) -> Result<LefFile> {
    let text = Text::verbatim(path, LARGE)?;
    let library = text.parse(lef::read)?;
    Ok(LefFile { text, library })
}

/// The process, as all the LEF files together describe it.
pub struct Technology {
    /// The DBU in a micron, from the technology file if there is one.
    pub units: Option<u32>,
    /// The technology LEF that states the units. Tools refuse a design with a finer DBU than that file's.
    pub fixed_by: Option<SourceLocation>,
    /// A multiple of every manufacturing grid that is stated.
    pub grid: Option<Length>,
    /// The layers by name. The first statement of each counts.
    pub layers: HashMap<String, lef::Layer>,
    /// The names of the routing layers, from the lowest.
    pub routing_layers: Vec<String>,
    pub sites: HashMap<String, lef::Site>,
    /// The technology's `BUSBITCHARS`, for a file that states none.
    pub bus_brackets: Option<[char; 2]>,
}

pub fn is_technology(library: &lef::Library) -> bool {
    library.manufacturing_grid.is_some() || library.layers.iter().any(|layer| layer.kind == "ROUTING")
}

impl Technology {
    pub fn of(files: &[Arc<LefFile>], warn: &dyn Warn) -> Result<Self> {
        let with_units = || files.iter().filter(|file| file.library.units_per_micron.is_some());
        let technology = with_units().find(|file| is_technology(&file.library));
        let units = technology.or_else(|| with_units().next()).and_then(|file| file.library.units_per_micron);

        let mut grid = None;
        for LefFile { text, library } in files.iter().map(Arc::as_ref) {
            let file = SourceLocation::file(text.path());
            if library.lacks_end {
                warn.warn(format!("{file} may be cut off: its VERSION needs an END LIBRARY, and it has none"));
            }
            let Some(stated) = library.manufacturing_grid else { continue };
            let common =
                num_integer::lcm(i128::from(stated.femtometres()), grid.unwrap_or(stated).femtometres().into());
            let common = common.try_into().ok().and_then(Length::from_femtometres);
            let common =
                common.ok_or_else(|| file.fail("its MANUFACTURINGGRID has no common multiple with the others"))?;
            if let Some(earlier) = grid.filter(|&earlier| earlier != stated) {
                warn.warn(format!(
                    "{file} has a manufacturing grid of {stated} um, not {earlier}; {common} um suits both"
                ));
            }
            grid = Some(common);
        }
        let libraries = || files.iter().rev().map(|file| &file.library);
        let layers =
            libraries().flat_map(|each| &each.layers).map(|layer| (layer.name.clone(), layer.clone())).collect();
        let sites = libraries().flat_map(|each| &each.sites).map(|site| (site.name.clone(), site.clone())).collect();
        let routing = files.iter().flat_map(|file| &file.library.layers).filter(|layer| layer.kind == "ROUTING");
        Ok(Self {
            units,
            fixed_by: technology.map(|file| SourceLocation::file(file.text.path())),
            grid,
            layers,
            routing_layers: routing.map(|layer| layer.name.clone()).unique().collect(),
            sites,
            bus_brackets: technology.and_then(|file| file.library.bus_brackets),
        })
    }

    /// Whether shapes on `layer` give a macro's outline. The name `OVERLAP` counts too, since a macro's LEF is often
    /// read without its technology.
    fn is_overlap(&self, layer: &str) -> bool {
        layer.eq_ignore_ascii_case("OVERLAP") || self.layers.get(layer).is_some_and(|layer| layer.kind == "OVERLAP")
    }
}

/// The catalog entry of a macro. `None` if the macro has no `SIZE`.
pub fn entry(text: &Text, found: &Macro, technology: &Technology) -> Result<Option<Entry>> {
    let Some(size) = found.size else { return Ok(None) };
    let mut entry = Entry::new(found.name.clone(), size, SizeSource::Lef, text.locate(found.offset))?;
    entry.kind = match found.class {
        Some(Class::Block | Class::Ring) => MacroClass::Block,
        Some(Class::Pad) => MacroClass::Pad,
        Some(Class::Cover) => MacroClass::Cover,
        Some(Class::Core | Class::Endcap) => MacroClass::Cell,
        _ if found.site.is_some() => MacroClass::Cell,
        _ => MacroClass::Block,
    };
    entry.symmetry = found.symmetry.map(|lef::Symmetry { x, y, r90 }| Symmetry { x, y, r90 });
    let shapes: Vec<_> = found.obstructions.iter().filter(|shape| technology.is_overlap(&shape.layer)).collect();
    if !shapes.is_empty() {
        match overlap(&shapes, found.origin).map(|OutlineShapes { rects, slanted }| entry.occupy(rects, &slanted)) {
            Ok(true) => {}
            Ok(false) => entry.faults.push("has an OVERLAP outline with no area within its SIZE".into()),
            Err(cause) => entry.faults.push(format!("has an OVERLAP outline that {cause}")),
        }
    }
    Ok(Some(entry))
}

/// The box around a shape, without its copies, in femtometres from the corner of its macro.
pub fn bounds(shape: &Shape, owner: &Macro) -> Rect {
    let around = |corners: &[Point]| Rect::around(corners.iter().copied().map(femtometres));
    let bounds = match &shape.form {
        Form::Rect(low, high) => around(&[*low, *high]),
        Form::Polygon(corners) => around(corners),
        Form::Path(corners, _) => around(corners),
        Form::Via(origin) => around(&[*origin]),
    };
    bounds.unwrap_or_default().moved(femtometres(owner.origin))
}

/// The rectangles that cover a shape and its copies, in femtometres from the corner of its macro. A polygon with a
/// slanted edge counts as its box, and so do copies that are too many to list. A via has none.
pub fn rects(shape: &Shape, owner: &Macro, technology: &Technology) -> Vec<Rect> {
    let origin = femtometres(owner.origin);
    let points = |corners: &[Point]| corners.iter().copied().map(femtometres).collect_vec();
    let first = match &shape.form {
        Form::Rect(..) => vec![bounds(shape, owner)],
        Form::Polygon(corners) => match OutlineShapes::of_polygon(points(corners)) {
            Some(found) if found.slanted.is_empty() => found.rects.iter().map(|rect| rect.moved(origin)).collect(),
            _ => vec![bounds(shape, owner)],
        },
        Form::Path(corners, width) => {
            let width = width.or_else(|| technology.layers.get(&*shape.layer)?.width).unwrap_or_default();
            let corners = points(corners);
            let segments = corners.windows(2.min(corners.len())).filter_map(|ends| Rect::around(ends.iter().copied()));
            segments.map(|segment| segment.moved(origin).grown(width.femtometres().abs() / 2)).collect()
        }
        Form::Via(_) => Vec::new(),
    };
    let Some(&Repeat { columns, rows, step }) = shape.repeat.as_deref() else { return first };
    let step = femtometres(step);
    let shift = |column: u32, row: u32| {
        let reach = |step: i64, count: u32| step.saturating_mul(count.into()).clamp(-1 << 58, 1 << 58);
        geometry::Point::new(reach(step.x, column), reach(step.y, row))
    };
    if (u64::from(columns) * u64::from(rows)).saturating_mul(first.len().max(1) as u64) > MOST_PIECES {
        return first.iter().map(|rect| rect.union(rect.moved(shift(columns - 1, rows - 1)))).collect();
    }
    iproduct!(0..columns, 0..rows, &first).map(|(column, row, rect)| rect.moved(shift(column, row))).collect()
}

/// The obstructions of a macro, and the shapes of all its pins.
pub fn shapes(found: &Macro) -> impl Iterator<Item = &Shape> {
    found.obstructions.iter().chain(found.pins.iter().flat_map(|pin| &pin.shapes))
}

/// The shapes that make up an outline, in femtometres from the corner of the macro.
#[derive(Default)]
pub struct OutlineShapes {
    pub rects: Vec<Rect>,
    /// The corners of each polygon that has a slanted edge.
    pub slanted: Vec<Vec<geometry::Point>>,
}

impl OutlineShapes {
    /// The shapes of a polygon. `None` if it has too many corners.
    pub fn of_polygon(corners: Vec<geometry::Point>) -> Option<Self> {
        (corners.len() as u64 <= MOST_PIECES).then(|| match Outline::polygon(&corners) {
            Ok(outline) => Self { rects: outline.pieces().to_vec(), slanted: Vec::new() },
            Err(OutlineError::Slanted) => Self { rects: Vec::new(), slanted: vec![corners] },
            Err(_) => Self::default(),
        })
    }

    pub fn pieces(&self) -> u64 {
        (self.rects.len() + self.slanted.iter().map(Vec::len).sum::<usize>()) as u64
    }

    pub fn add(&mut self, other: &Self, by: geometry::Point) {
        self.rects.extend(other.rects.iter().map(|rect| rect.moved(by)));
        let moved = |corner: &geometry::Point| geometry::Point::new(corner.x + by.x, corner.y + by.y);
        self.slanted.extend(other.slanted.iter().map(|corners| corners.iter().map(moved).collect()));
    }
}

fn overlap(shapes: &[&Shape], origin: Point) -> std::result::Result<OutlineShapes, String> {
    let mut all = OutlineShapes::default();
    let too_many = || format!("has over {MOST_PIECES} pieces");
    for shape in shapes {
        let pieces = match &shape.form {
            Form::Rect(low, high) => OutlineShapes {
                rects: vec![Rect::spanning(femtometres(*low), femtometres(*high))],
                slanted: Vec::new(),
            },
            Form::Polygon(corners) => {
                OutlineShapes::of_polygon(corners.iter().copied().map(femtometres).collect()).ok_or_else(too_many)?
            }
            Form::Path(..) | Form::Via(_) => return Err("is not made of rectangles and polygons".into()),
        };
        let once = Repeat { columns: 1, rows: 1, step: Point::default() };
        let Repeat { columns, rows, step } = shape.repeat.as_deref().copied().unwrap_or(once);
        if (u64::from(columns) * u64::from(rows)).saturating_mul(pieces.pieces().max(1)) > MOST_PIECES - all.pieces() {
            return Err(too_many());
        }
        for copy in (0..columns).flat_map(|column| (0..rows).map(move |row| [column, row])) {
            let shift = [0, 1].map(|axis| {
                let steps = step[axis].femtometres().checked_mul(copy[axis].into()).and_then(Length::from_femtometres);
                steps.map(|steps| steps + origin[axis])
            });
            let [Some(x), Some(y)] = shift else { return Err("is repeated too far".into()) };
            all.add(&pieces, femtometres([x, y]));
        }
    }
    Ok(all)
}

/// The greatest length in femtometres that divides every coordinate of a macro's pins and obstructions, or 0.
pub fn grid(found: &Macro) -> i64 {
    let of_point = |point: &Point| {
        let [x, y] = [0, 1].map(|axis| (point[axis] + found.origin[axis]).femtometres());
        gcd(x, y)
    };
    let of_shape = |shape: &Shape| match &shape.form {
        Form::Rect(low, high) => gcd(of_point(low), of_point(high)),
        Form::Polygon(corners) => corners.iter().map(of_point).fold(0, gcd),
        Form::Path(corners, _) => corners.iter().map(of_point).fold(0, gcd),
        Form::Via(origin) => of_point(origin),
    };
    shapes(found).map(of_shape).fold(0, gcd)
}
