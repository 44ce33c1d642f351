//! A core as the inputs state it.

use std::sync::Arc;

use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::geometry::Orient;
use marquetry_base::geometry::{self, Outline, Rect};
use marquetry_base::warn::Warn;
use marquetry_formats::{Length, Point};
use rust_decimal::Decimal;

use crate::model::Symmetry;

/// What a core's size is taken from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

/// What a core is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Block,
    /// A standard cell, or the end of a row.
    Cell,
    Pad,
    /// Metal only, which may lie over others.
    Cover,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["block", "cell", "pad", "cover"][self as usize]
    }
}

/// A cell in such a column. One that is no number is a fault only if the column is asked for.
#[derive(Clone)]
pub struct Stated {
    pub column: Arc<str>,
    pub unit: Option<Arc<str>>,
    pub value: std::result::Result<Decimal, String>,
    pub place: SourceLocation,
}

/// A core's cell, and how it lies in the core's box.
#[derive(Debug, Clone)]
pub struct Layout {
    /// The index of its file.
    pub file: usize,
    pub cell: String,
    /// How the cell is turned within the core.
    pub orient: Orient,
    /// The point of the turned cell that lies at the lower-left corner of the core's box, in femtometres.
    pub corner: geometry::Point,
    /// Whether its LEF names further cells, in `FOREIGN` statements of their own.
    pub is_one_of_several: bool,
}

/// A core as the inputs state it, before a database unit is chosen.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub size: Point,
    pub source: SizeSource,
    /// Where the size is stated.
    pub place: SourceLocation,
    pub kind: Kind,
    pub symmetry: Option<Symmetry>,
    /// The part of its box that it occupies, in femtometres, if that is not all of it.
    pub outline: Option<Outline>,
    /// What it is certain to occupy, in femtometres, if it counts as more.
    pub certain: Option<Outline>,
    /// The box around all that it draws, in femtometres from the corner of its own.
    pub drawn: Option<Rect>,
    pub layout: Option<Layout>,
    /// Its own halo.
    pub halo: Option<Length>,
    /// Its cells in the further columns of tables.
    pub figures: Vec<Stated>,
    /// What a user should know before using it.
    pub warnings: Vec<String>,
    /// Why no plan with it can be trusted. It may still be listed and checked.
    pub faults: Vec<String>,
}

impl Entry {
    /// A rectangular block with no layout.
    pub fn new(name: String, size: Point, source: SizeSource, place: SourceLocation) -> Result<Self> {
        if size.iter().any(|&side| side <= Length::ZERO) {
            return Err(place.fail(format!("`{name}` measures {}, but both sides must be above zero", describe(size))));
        }

        Ok(Self {
            name,
            size,
            source,
            place,
            kind: Kind::Block,
            symmetry: None,
            outline: None,
            certain: None,
            drawn: None,
            layout: None,
            halo: None,
            figures: Vec::new(),
            warnings: Vec::new(),
            faults: Vec::new(),
        })
    }

    /// Its box, in femtometres.
    pub(super) fn whole(&self) -> Rect {
        Rect::spanning(geometry::Point::default(), femtometres(self.size))
    }

    /// Takes the `rects` as what it occupies, and `slanted` polygons besides, with which it counts as its whole box.
    /// `false` if they have no area within that.
    pub(super) fn occupy(&mut self, mut rects: Vec<Rect>, slanted: &[Vec<geometry::Point>]) -> bool {
        let whole = self.whole();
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

    /// Whether its LEF states no `SYMMETRY`, and nothing else does.
    pub fn lacks_symmetry(&self) -> bool {
        self.symmetry.is_none() && self.source == SizeSource::Lef
    }

    pub fn check(&self) -> Result<()> {
        self.faults.first().map_or(Ok(()), |fault| Err(self.place.fail(format!("`{}` {fault}", self.name))))
    }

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
