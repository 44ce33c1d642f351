//! An entry of the catalog: one core as the input files state it, in exact lengths and not yet in DBU.

use std::sync::Arc;

use marquetry_base::input::{Parsed, length};
use marquetry_base::{Orient, Outline, Rect, Result, SourceLocation, Warn, geometry};
use marquetry_formats::{Length, Point};
use rust_decimal::Decimal;

use crate::model::Symmetry;

/// The input that gives a core its size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SizeSource {
    Lef,
    Table,
    Flag,
    OutlineLayer,
    BoundingBox,
}

impl SizeSource {
    pub fn name(self) -> &'static str {
        ["lef", "table", "flag", "outline-layer", "bounding-box"][self as usize]
    }

    pub fn is_measured(self) -> bool {
        matches!(self, Self::OutlineLayer | Self::BoundingBox)
    }
}

/// The role of a core, from the `CLASS` of its LEF macro.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MacroClass {
    Block,
    /// A standard cell, or the end of a row.
    Cell,
    Pad,
    /// Metal only, which may lie over others.
    Cover,
}

impl MacroClass {
    pub fn name(self) -> &'static str {
        ["block", "cell", "pad", "cover"][self as usize]
    }
}

/// A core's value in a column of figures, such as power. A value that is no number is an error only if the column is
/// asked for.
#[derive(Clone)]
pub struct StatedFigure {
    pub column: Arc<str>,
    pub unit: Option<Arc<str>>,
    pub value: std::result::Result<Decimal, String>,
    pub source: SourceLocation,
}

/// A core's GDS cell, and how the cell lies in the core's box.
#[derive(Clone)]
pub struct GdsLayout {
    /// The index of the GDS file in the catalog.
    pub file: usize,
    pub cell: String,
    /// How the cell is turned within the core.
    pub orient: Orient,
    /// The point of the turned cell that lies at the lower-left corner of the core's box, in femtometres.
    pub corner: geometry::Point,
    /// Whether the macro has further `FOREIGN` statements, which name other cells.
    pub is_one_of_several: bool,
}

/// A core as the inputs state it, before a DBU is chosen.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub size: Point,
    pub size_from: SizeSource,
    /// Where the size is stated.
    pub source: SourceLocation,
    pub kind: MacroClass,
    pub symmetry: Option<Symmetry>,
    /// The part of the box that a rectilinear core occupies, in femtometres. `None` for the whole box.
    pub outline: Option<Outline>,
    /// The area that the core certainly occupies, in femtometres, if its outline or box was rounded up from that.
    pub certain: Option<Outline>,
    /// The box around all the core's shapes, in femtometres from the corner of its box.
    pub drawn: Option<Rect>,
    pub layout: Option<GdsLayout>,
    /// A halo for this core alone.
    pub halo: Option<Length>,
    /// If the core is bound to the edge of the die, how far from it the core may lie.
    pub edge: Option<Length>,
    /// The core's values in the figure columns of tables.
    pub figures: Vec<StatedFigure>,
    /// Warnings on the core. Each continues a sentence that starts with its name.
    pub warnings: Vec<String>,
    /// Errors that forbid placing the core. It may still be listed and checked.
    pub faults: Vec<String>,
}

impl Entry {
    /// A rectangular block with no layout.
    pub fn new(name: String, size: Point, size_from: SizeSource, source: SourceLocation) -> Result<Self> {
        if size.iter().any(|&side| side <= Length::ZERO) {
            return Err(source.fail(format!("`{name}` measures {}, but both sides must be above zero", describe(size))));
        }

        Ok(Self {
            name,
            size,
            size_from,
            source,
            kind: MacroClass::Block,
            symmetry: None,
            outline: None,
            certain: None,
            drawn: None,
            layout: None,
            halo: None,
            edge: None,
            figures: Vec::new(),
            warnings: Vec::new(),
            faults: Vec::new(),
        })
    }

    /// The core's box, in femtometres.
    pub fn bounds(&self) -> Rect {
        Rect::spanning(geometry::Point::default(), femtometres(self.size))
    }

    /// Sets the outline to the `rects`. With any `slanted` polygon besides, the core counts as its whole box. Returns
    /// `false` if the shapes have no area within the box.
    pub fn occupy(&mut self, mut rects: Vec<Rect>, slanted: &[Vec<geometry::Point>]) -> bool {
        let whole = self.bounds();
        let corners = slanted.iter().flatten().map(|&corner| Rect::from(corner));
        self.drawn = rects.iter().copied().chain(corners).chain(self.drawn).reduce(Rect::union);
        rects.extend(slanted.iter().flat_map(|corners| Outline::within(corners)));
        let inside: Vec<_> = rects.iter().filter_map(|rect| rect.intersection(whole)).collect();
        let Ok(outline) = Outline::union(&inside) else { return false };
        if slanted.is_empty() {
            self.outline = Some(outline).filter(|outline| !outline.covers(whole));
        } else {
            self.warnings.push("counts as its whole box, because its outline has a slanted edge".into());
            self.certain = Some(outline);
        }
        true
    }

    /// Whether the core is a LEF macro for which neither the LEF, a table nor a flag states a symmetry.
    pub fn lacks_symmetry(&self) -> bool {
        self.symmetry.is_none() && self.size_from == SizeSource::Lef
    }

    /// Fails with the first of the core's faults.
    pub fn check(&self) -> Result<()> {
        self.faults.first().map_or(Ok(()), |fault| Err(self.source.fail(format!("`{}` {fault}", self.name))))
    }

    /// Gives all the core's faults and warnings as warnings.
    pub fn report(&self, warn: &dyn Warn) {
        for warning in self.faults.iter().chain(&self.warnings) {
            warn.warn(format!("`{}` {warning}", self.name));
        }
    }
}

pub fn describe([width, height]: Point) -> String {
    format!("{width} x {height} um")
}

pub fn femtometres([x, y]: Point) -> geometry::Point {
    geometry::Point::new(x.femtometres(), y.femtometres())
}

/// Whether one of the entries has this name.
pub fn has_entry(entries: &[Entry], name: &str) -> bool {
    entries.iter().any(|entry| entry.name == name)
}

/// The value of `edge` in a table, in TOML or in a flag: whether the core is bound to the edge, or how far from it the
/// core may lie.
pub fn edge_distance(text: &str) -> Parsed<Option<Length>> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" => Ok(Some(Length::ZERO)),
        "false" | "no" => Ok(None),
        _ => length(text).map(Some).map_err(|_| "write true, or how far from the edge it may lie".into()),
    }
}

/// Refuses a core that a table binds to the edge, for a `command` that does not obey that.
pub fn refuse_edges(entries: &[Entry], command: &str, help: &str) -> Result<()> {
    let Some(Entry { name, source, .. }) = entries.iter().find(|entry| entry.edge.is_some()) else { return Ok(()) };
    Err(source.fail(format!("`{name}` has an `edge` in a table, which `{command}` does not obey")).help(help))
}
