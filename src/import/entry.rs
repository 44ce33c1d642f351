//! A core as the inputs state it.

use marquetry_formats::{Length, Point};

use super::Warn;
use super::figures::Stated;
use super::layouts::Layout;
use crate::failure::{Place, Result};
use crate::floorplan::Symmetry;
use crate::geometry::Outline;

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

/// A core as the inputs state it, before a database unit is chosen.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub size: Point,
    pub source: SizeSource,
    /// Where the size is stated.
    pub place: Place,
    pub kind: Kind,
    pub symmetry: Option<Symmetry>,
    /// The part of its box that it occupies, in femtometres, if that is not all of it.
    pub outline: Option<Outline>,
    pub layout: Option<Layout>,
    /// Its own halo.
    pub halo: Option<Length>,
    /// Its cells in the further columns of tables.
    pub figures: Vec<Stated>,
    /// What a user should know before using it.
    pub warnings: Vec<String>,
}

impl Entry {
    /// A rectangular block with no layout.
    pub fn new(name: String, size: Point, source: SizeSource, place: Place) -> Result<Self> {
        if size.iter().any(|&side| side <= Length::ZERO) {
            return Err(place.fail(format!("`{name}` measures {}, but both sides must be above zero", describe(size))));
        }
        let (kind, figures, warnings) = (Kind::Block, Vec::new(), Vec::new());
        Ok(Self {
            name,
            size,
            source,
            place,
            kind,
            symmetry: None,
            outline: None,
            layout: None,
            halo: None,
            figures,
            warnings,
        })
    }

    pub fn report(&self, warn: &dyn Warn) {
        for warning in &self.warnings {
            warn.warn(format!("`{}` {warning}", self.name));
        }
    }
}

pub fn describe([width, height]: Point) -> String {
    format!("{width} x {height} um")
}
