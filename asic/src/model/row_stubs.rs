//! The stubs of rows that the power grid cannot be sure to reach, once the rows are cut around the macros.
//!
//! The rails of the rows are fed by vertical straps, and those by horizontal ones. Both end at the macros. OpenROAD's
//! `pdngen` adds a pair of straps where a channel has none, and stops with PDN-0179 if it finds no place for them.

use itertools::{Either, Itertools};
use marquetry_base::{Occupancy, Outline, Rect, Sides, Size};
use smallvec::{SmallVec, smallvec};

use super::design::{ComponentAttributes, Design};
use super::grid_joins::{FedRows, connected_parts};
use super::plan::Instance;
use super::row_channels::{Feeding, channels, stretches};
use super::row_cutter::RowCutter;
use super::strap_lines::StrapLines;
use super::violation::{Rule, Violation, describe};

/// What a piece of the rows needs. Lengths are DBU.
#[derive(Clone)]
pub struct StubRule {
    /// How far from each macro the flow cuts the rows.
    pub row_halo: Sides,
    /// The least width of a row, which is room for a pair of straps, and the least height of a channel.
    pub least: Size,
    /// The straps that feed the rails, and those that feed these.
    pub vertical: StrapLines,
    pub horizontal: StrapLines,
    /// Whether the straps are not known, so that these are the greatest that usual grids have.
    pub is_assumed: bool,
    /// Whether the rows and the fixed macros split the grid by themselves. The designer then joins it another way.
    pub is_split_anyway: bool,
}

/// The rows that are left once they are cut around the macros. Each rectangle is a part of one row.
pub struct CutRows {
    pub kept: Vec<Rect>,
    /// Whether the grid is one piece that lies over every macro.
    pub is_joined: bool,
    /// The macros with their row halos.
    holes: Vec<Rect>,
}

impl CutRows {
    /// The parts of the `rows` that the flow leaves, and that are not kept.
    pub fn stubs(&self, rows: &[Rect]) -> Vec<Rect> {
        let taken: RowCutter = self.holes.iter().copied().chain(stacked(&self.kept)).collect();
        rows.iter().flat_map(|&row| taken.free_parts(row)).collect()
    }
}

impl Design {
    /// The boxes of the macros that the rows are cut around.
    pub fn macro_boxes(&self) -> Vec<Rect> {
        self.boxes_of_macros(|_, _| true)
    }

    /// The same for those of which `is_chosen` holds.
    pub fn boxes_of_macros(&self, is_chosen: impl Fn(&Instance, &ComponentAttributes) -> bool) -> Vec<Rect> {
        let instances = self.plan.instances.iter().zip(&self.attributes);
        let macros = instances.filter(|(instance, own)| !own.is_cell && !own.is_pad && is_chosen(instance, own));
        macros.map(|(instance, _)| instance.rect).collect()
    }
}

impl StubRule {
    /// The rule that holds whatever the pitch is.
    pub fn for_any_pitch(&self) -> Self {
        let pair = self.least.width;
        let [vertical, horizontal] = [0, 1].map(|axis| StrapLines::of_pitch(axis, pair));
        Self { least: Size::new(pair, pair), vertical, horizontal, is_assumed: false, ..*self }
    }

    /// A `core` area of under two by two assumed pitches has a finer grid, or one pair of straps wherever that fits.
    pub fn for_core_area(self, core: Rect) -> Self {
        let pitch = Size::new(self.vertical.pitch, self.horizontal.pitch);
        if self.is_assumed && core.size().area() < 4 * pitch.area() { self.for_any_pitch() } else { self }
    }

    /// The least gap between two macros in which rows are kept, across and up.
    pub fn least_gap(&self) -> Size {
        Size::new(self.least.width + 2 * self.row_halo.left, self.least.height + 2 * self.row_halo.bottom)
    }

    /// The least gap between a macro and the left or right edge of the core area in which rows are kept.
    pub fn edge_gap(&self) -> i64 {
        self.least.width + self.row_halo.left
    }

    /// Cuts the `rows` of a core `area` around `macros`.
    pub fn cut(&self, rows: &[Rect], area: &Outline, macros: &[Rect]) -> CutRows {
        let cut = self.cut_for_these_straps(rows, area, macros);
        // The offsets count from the lower left corner of the rows that are left, so straps shift if that does.
        let starts = |axis: usize| cut.kept.iter().any(|row| row.along(axis).0 <= area.bounds().along(axis).0);
        if self.vertical.are_located() && !starts(0) {
            Self { vertical: self.vertical.unlocated(), ..self.clone() }.cut(rows, area, macros)
        } else if self.horizontal.are_located() && !starts(1) {
            Self { horizontal: self.horizontal.unlocated(), ..self.clone() }.cut(rows, area, macros)
        } else {
            cut
        }
    }

    fn cut_for_these_straps(&self, rows: &[Rect], area: &Outline, macros: &[Rect]) -> CutRows {
        let holes = macros.iter().map(|&rect| self.row_halo.around(rect)).collect_vec();
        let cutter: RowCutter = holes.iter().copied().collect();
        let without_low: RowCutter = holes.iter().copied().chain(self.low_channels(area, &holes)).collect();
        let pieces = rows.iter().flat_map(|&row| {
            let pieces = without_low.free_parts(row).flat_map(|piece| self.reached(piece, &cutter));
            pieces.map(move |piece| (piece, row))
        });
        let (wide, narrow): (Vec<_>, Vec<_>) = pieces.partition_map(|(piece, row)| {
            // A short row far from any macro is as the designer made it.
            let is_far = || piece == row && !holes.iter().any(|hole| hole.overlaps(row.grown(self.least.width)));
            if self.vertical.pair_crosses(piece) || is_far() { Either::Left(piece) } else { Either::Right(piece) }
        });
        let wide_blocks = stacked(&wide);
        let wide_index: Occupancy = wide_blocks.iter().copied().collect();
        let channels = channels(narrow, self.least.width);
        // A strap ends at the last rail of its own supply, which may be a row from the end of the stretch.
        let row_height = rows.first().map_or(0, |row| row.size().height);
        let ends = 2 * row_height;
        let least = Size::new(self.least.width, (self.horizontal.pitch + ends).min(area.bounds().size().height));
        let feeding = Feeding { least, horizontal: &self.horizontal, wide: &wide_index, row_height };
        let trimmed = |straight: bool| {
            let stretches = stretches(&channels, &feeding, straight);
            let fed = FedRows { wide: &wide_blocks, stretches: &stretches, row_height, holes: &cutter };
            let is_joined = self.is_split_anyway || self.joins(&fed, macros);
            let kept = wide.iter().copied().chain(stretches.into_iter().flat_map(|stretch| stretch.rows)).collect();
            CutRows { kept, is_joined, holes: holes.clone() }
        };
        let largest = trimmed(false);
        if largest.is_joined { largest } else { Some(trimmed(true)).filter(|cut| cut.is_joined).unwrap_or(largest) }
    }

    /// The parts of a `piece` of a row that straps can reach. They end short of the `holes`, and so miss a rail
    /// within half a row of one, unless that runs on to a pair of them.
    fn reached(&self, piece: Rect, holes: &RowCutter) -> SmallVec<[Rect; 4]> {
        let margin = piece.size().height / 2;
        let clear = holes.free_parts(Sides::from([0, margin, 0, margin]).around(piece));
        let clear = SmallVec::from_iter(clear.map(|part| Rect { bottom: piece.bottom, top: piece.top, ..part }));
        if clear.iter().any(|&part| self.vertical.pair_crosses(part)) { smallvec![piece] } else { clear }
    }

    /// What to take out of the `rows` so that the `stubs` are gone. It reaches up to the macros, so that no sliver stays
    /// if the flow cuts closer than it was said to.
    pub fn removal(&self, rows: &[Rect], stubs: &[Rect], macros: &[Rect]) -> Vec<Rect> {
        let holes: Occupancy = macros.iter().map(|&rect| self.row_halo.around(rect)).collect();
        let mut removal = stubs.to_vec();
        for &stub in stubs {
            let reach = self.row_halo.around(stub.grown(stub.size().height));
            holes.each_overlapping(reach, |_, hole| removal.extend(hole.intersection(reach)));
        }
        // Where one hole spans another, the tapcell of 2025 starts the row again at the end of the inner one.
        for &row in rows {
            let mut met = Vec::new();
            holes.each_overlapping(row, |_, hole| met.push(hole));
            for (outer, inner) in met.into_iter().sorted_by_key(|hole| hole.along(0)).tuple_windows() {
                removal.extend((inner.right < outer.right).then_some(Rect {
                    left: inner.left,
                    right: outer.right,
                    ..row
                }));
            }
        }
        Outline::union(&removal).map_or(Vec::new(), |outline| outline.pieces().to_vec())
    }

    /// The channels above and below the `holes` in which a vertical strap may meet no horizontal one.
    fn low_channels(&self, area: &Outline, holes: &[Rect]) -> Vec<Rect> {
        let outside = area.outside(area.bounds().grown(1));
        let walls: Occupancy = holes.iter().chain(&outside).copied().collect();
        let strands_strap = |&channel: &Rect| {
            (0..2).any(|supply| self.vertical.may_touch(supply, channel) && !self.horizontal.crosses(supply, channel))
        };
        let mut channels = Vec::new();
        for hole in holes {
            let near = Rect { bottom: hole.bottom - self.least.height, top: hole.top + self.least.height, ..*hole };
            walls.each_overlapping(near, |at, wall| {
                let is_above = wall.bottom > hole.top;
                // The lower one of two holes finds their channel.
                if is_above || at >= holes.len() && wall.top < hole.bottom {
                    let (bottom, top) = if is_above { (hole.top, wall.bottom) } else { (wall.top, hole.bottom) };
                    let between = Rect::new(wall.left.max(hole.left), bottom, wall.right.min(hole.right), top);
                    channels.extend(between.intersection(area.bounds()).filter(strands_strap));
                }
            });
        }
        channels
    }
}

/// The `rows` as fewer rectangles: those of one width that lie on top of each other are joined.
fn stacked(rows: &[Rect]) -> Vec<Rect> {
    let join = |below: Rect, above: Rect| match below.along(0) == above.along(0) && below.top == above.bottom {
        true => Ok(below.union(above)),
        false => Err((below, above)),
    };
    rows.iter().copied().sorted_unstable_by_key(|row| (row.left, row.right, row.bottom)).coalesce(join).collect()
}

/// A warning for each channel whose rows are stubs. It is no error, since `pdngen` reaches some of them all the same.
pub fn stub_warnings(design: &Design, stubs: Vec<Rect>) -> Vec<Violation> {
    let plan = &design.plan;
    let Some(rule) = &design.site_rules.power.stub_rule else { return Vec::new() };
    let units = plan.library.units();
    let boxes: Occupancy = plan.instances.iter().map(|instance| instance.rect).collect();
    let warning = |rows: Vec<Rect>| {
        let place = rows.iter().copied().reduce(Rect::union)?;
        let mut beside = Vec::new();
        for &row in &rows {
            boxes.each_overlapping(rule.row_halo.around(row.grown(row.size().height)), |at, _| beside.push(at));
        }
        let beside = beside.into_iter().filter(|&at| !design.attributes[at].is_cell).sorted().dedup().collect_vec();
        let message = format!(
            "{} leaves a stub of rows in {}, which the power grid may not reach; that needs {} of rows",
            describe(plan, &plan.instances[*beside.first()?]),
            units.describe_rect(place),
            units.describe_size(rule.least)
        );
        Some(Violation::new(Rule::RowStub, beside, place, message).warning())
    };
    connected_parts(stubs).into_iter().filter_map(warning).collect()
}
