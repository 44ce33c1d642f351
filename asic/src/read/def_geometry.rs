//! Converts the die and the blockages of a DEF to the job's DBU.

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{Outline, Point, Rect, Result, Warn};
use marquetry_formats::def::{self, Blockage};

use super::catalog::Catalog;
use super::die::outline;
use super::scale::DbuScale;

/// A parsed DEF, with the scale that converts its coordinates.
pub struct DefGeometry<'a> {
    pub text: &'a Text,
    pub file: &'a def::Design,
    pub catalog: &'a Catalog,
    /// The job's DBU, which divides the file's.
    pub scale: DbuScale,
    pub warn: &'a dyn Warn,
}

impl DefGeometry<'_> {
    pub fn warn(&self, message: impl std::fmt::Display) {
        self.warn.warn(format!("{}: {message}", self.text.path().display()));
    }

    pub fn length(&self, length: i32) -> i64 {
        i64::from(length) * i64::from(self.scale.units.per_micron() / self.file.units_per_micron)
    }

    pub fn point(&self, [x, y]: [i32; 2]) -> Point {
        Point::new(self.length(x), self.length(y))
    }

    fn outline(&self, corners: &[[i32; 2]], what: &str, offset: usize) -> Result<Outline> {
        let corners = corners.iter().map(|&corner| self.point(corner)).collect_vec();
        outline(&corners, self.scale.units, what, &self.text.locate(offset))
    }

    pub fn die(&self) -> Result<Outline> {
        if self.file.die_area.is_empty() {
            return Err(self.text.locate(self.file.die_offset).fail("the design has no DIEAREA"));
        }
        self.outline(&self.file.die_area, "DIEAREA", self.file.die_offset)
    }

    /// The box around the die.
    pub fn die_box(&self) -> Rect {
        Rect::around(self.file.die_area.iter().map(|&corner| self.point(corner))).unwrap_or_default()
    }

    /// The parts of a blockage that lie on the die. A polygon that is not rectilinear counts as its box.
    pub fn blocked(&self, Blockage { corners, offset, .. }: &Blockage) -> Vec<Rect> {
        let die = self.die_box();
        let around = || Rect::around(corners.iter().map(|&corner| self.point(corner)));
        let pieces = self
            .outline(corners, "", *offset)
            .map_or_else(|_| Vec::from_iter(around()), |outline| outline.pieces().into());
        pieces.into_iter().filter_map(|piece| piece.intersection(die)).collect()
    }
}
