//! Converts the die, the core area and the blockages of a DEF to the job's DBU.

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{Orient, Outline, Point, Rect, Result, Sides, Size, Warn};
use marquetry_formats::def::{self, Blockage, Row};
use marquetry_formats::lef::Class;

use super::catalog::Catalog;
use super::die::outline;
use super::entry::femtometres;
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

    /// The bounding box of the rows, if there are any. It keeps as far from a notch in the die as from the nearest
    /// edge.
    pub fn core_area(&self, die: &Outline) -> Result<Option<Outline>> {
        let site = |row: &Row| self.catalog.technology.sites.get(&row.site);
        let rows = || self.file.rows.iter().filter(|row| site(row).is_none_or(|site| site.class != Some(Class::Pad)));
        let levels = rows().map(|row| self.length(row.origin[1])).sorted().dedup();
        let spacing = levels.tuple_windows().map(|(low, high)| high - low).min().unwrap_or(0);
        let bounds = |row: &Row| {
            let step = row.step.map(|step| self.point(step));
            let size = site(row).and_then(|site| site.size).map(|size| self.scale.nearest(femtometres(size)));
            let Point { x: width, y: height } = size.unwrap_or_else(|| {
                self.warn(format!("no LEF has the site `{}`, so its size is taken from the rows", row.site));
                Point::new(step.map_or(0, |step| step.x), spacing)
            });
            let size = Orient::from(row.orient).size(Size::new(width, height));
            let step = step.unwrap_or(Point::new(size.width, size.height));
            let [across, up] = row.counts.map(i64::from);
            let reach = |step: i64, count: i64| step.saturating_mul((count - 1).max(0)).clamp(-1 << 60, 1 << 60);
            let first = Rect::at(self.point(row.origin), size);
            first.union(first.moved(Point::new(reach(step.x, across), reach(step.y, up))))
        };
        let Some(all) = rows().map(bounds).reduce(Rect::union) else { return Ok(None) };
        let frame = die.bounds();
        let nothing = || self.text.locate(self.file.rows[0].offset).fail("the rows cover none of the die");
        let all = all.intersection(frame).ok_or_else(nothing)?;
        let border = Sides::beyond(all, frame).to_array().into_iter().min().unwrap_or(0);
        let notches = die.outside(frame).into_iter().filter_map(|notch| notch.grown(border).intersection(all));
        match Outline::union(&notches.collect_vec()) {
            Ok(notches) => Outline::union(&notches.outside(all)).map(Some).map_err(|_| nothing()),
            Err(_) => Ok(Some(all.into())),
        }
    }
}
