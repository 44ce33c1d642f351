//! The rows of a DEF: the core area that they give, and the holes that were cut in them around macros.

use itertools::Itertools;
use marquetry_base::{Occupancy, Orient, Outline, Point, Rect, Result, Sides, Size, SourceLocation};
use marquetry_formats::def::Row;
use marquetry_formats::lef::Class;

use super::def_geometry::DefGeometry;
use super::entry::femtometres;
use super::row_lines::RowLines;
use crate::model::{Design, connected_parts};

/// How many row heights from a macro a tool is expected to cut the rows, if the macro's halo is no wider.
const CUT_REACH: i64 = 5;

/// The rows for standard cells. Those for pads are left out.
#[derive(Clone)]
pub struct Rows {
    /// The part of each row that lies on the die, with its index in the DEF.
    boxes: Vec<(usize, Rect)>,
    /// The box around the rows, on the die.
    bounds: Rect,
    /// The height of most rows.
    pub height: i64,
    pub lines: RowLines,
}

/// A connected part of the box around the rows that has no rows, since they were cut around macros.
pub struct RowHole {
    pub rects: Vec<Rect>,
    /// The instances that stand in it, each with the box that the DEF gives it.
    pub macros: Vec<(usize, Rect)>,
    /// A `ROW` statement beside it.
    pub source: SourceLocation,
}

impl Rows {
    /// `None` if the design has none.
    pub fn read(geometry: &DefGeometry<'_>) -> Result<Option<Self>> {
        let site = |row: &Row| geometry.catalog.technology.sites.get(&row.site);
        let all = geometry.file.rows.iter().enumerate();
        let rows = all.filter(|(_, row)| site(row).is_none_or(|site| site.class != Some(Class::Pad))).collect_vec();
        let levels = rows.iter().map(|(_, row)| geometry.length(row.origin[1])).sorted().dedup();
        let spacing = levels.tuple_windows().map(|(low, high)| high - low).min().unwrap_or(0);
        let mut heights = Vec::new();
        let mut boxes = Vec::new();
        for &(index, row) in &rows {
            let step = row.step.map(|step| geometry.point(step));
            let size = site(row).and_then(|site| site.size).map(|size| geometry.scale.nearest(femtometres(size)));
            let Point { x: width, y: height } = size.unwrap_or_else(|| {
                geometry.warn(format!("no LEF has the site `{}`, so its size is taken from the rows", row.site));
                Point::new(step.map_or(0, |step| step.x), spacing)
            });
            let size = Orient::from(row.orient).size(Size::new(width, height));
            let step = step.unwrap_or(Point::new(size.width, size.height));
            let [across, up] = row.counts.map(i64::from);
            let reach = |step: i64, count: i64| step.saturating_mul((count - 1).max(0)).clamp(-1 << 60, 1 << 60);
            let first = Rect::at(geometry.point(row.origin), size);
            boxes.push((index, first.union(first.moved(Point::new(reach(step.x, across), reach(step.y, up))))));
            heights.push(height.max(0));
        }
        let Some(around) = boxes.iter().map(|&(_, rect)| rect).reduce(Rect::union) else { return Ok(None) };
        let bounds = around.intersection(geometry.die_box()).ok_or_else(|| cover_nothing(geometry))?;
        let boxes =
            boxes.into_iter().filter_map(|(index, rect)| Some((index, rect.intersection(bounds)?))).collect_vec();
        Ok(Some(Self { lines: RowLines::of(geometry, &boxes), boxes, bounds, height: median(heights) }))
    }

    /// The rows with the stubs given back that were removed beside the placed macros of a design, if any were.
    pub fn mended(&self, design: &Design) -> Option<Self> {
        let rule = design.site_rules.power.stub_rule.as_ref()?;
        let lines = self.lines.mended(rule, design.plan.area(), &design.boxes_of_macros(|_, own| own.is_placed))?;
        Some(Self { boxes: self.boxes.iter().copied().chain(lines.boxes()).collect(), lines, ..*self })
    }

    /// The box around the rows. It keeps as far from a notch in the die as from the nearest edge.
    pub fn frame(&self, geometry: &DefGeometry<'_>, die: &Outline) -> Result<Outline> {
        let border = Sides::beyond(self.bounds, die.bounds()).to_array().into_iter().min().unwrap_or(0);
        let notches = die.outside(die.bounds()).into_iter().map(|notch| notch.grown(border));
        self.without(notches).ok_or_else(|| cover_nothing(geometry))
    }

    /// Gives the design its rows, and takes the parts that have none out of its core area, which is their
    /// [frame](Self::frame) so far. A hole that was cut around macros stays a part of it, and is returned.
    pub fn shape_core_area(&self, geometry: &DefGeometry<'_>, design: &mut Design) -> Vec<RowHole> {
        let Ok(rows) = Outline::union(&self.boxes.iter().map(|&(_, rect)| rect).collect_vec()) else {
            return Vec::new();
        };
        design.site_rules.rows = rows.pieces().to_vec();
        let plan = &design.plan;
        let off_rows = self.macros_off_rows(design);
        let standing: Occupancy = off_rows.iter().map(|&at| plan.instances[at].rect).collect();
        let boxes: Occupancy = self.boxes.iter().map(|&(_, rect)| rect).collect();
        let mut holes = Vec::new();
        let mut rowless = Vec::new();
        for rects in connected_parts(self.gaps(&rows)) {
            let mut macros = Vec::new();
            for &rect in &rects {
                standing.each_overlapping(rect, |at, given| macros.push((off_rows[at], given)));
            }
            let macros = macros.into_iter().sorted_by_key(|&(at, _)| at).dedup().collect_vec();
            if self.is_cut_around(&rects, &macros, design) {
                let source = self.row_beside(geometry, &boxes, rects[0]);
                holes.push(RowHole { rects, macros, source });
            } else {
                rowless.extend(rects);
            }
        }
        if !rowless.is_empty() {
            let area = self.without(plan.area().outside(self.bounds).into_iter().chain(rowless));
            design.plan.core_area = area.or(design.plan.core_area.take());
        }
        holes
    }

    /// The placed macros under which there is no row, but for less than a row's height at their edges.
    pub fn macros_off_rows(&self, design: &Design) -> Vec<usize> {
        let rows: Occupancy = design.site_rules.rows.iter().copied().collect();
        let is_off = |part: Rect| {
            let Size { width, height } = part.size();
            rows.is_free(part.grown(-(self.height - 1).min(width.min(height) / 4).max(0)))
        };
        let placed = design.attributes.iter().positions(|attributes| attributes.is_placed && !attributes.is_cell);
        placed.filter(|&at| design.plan.occupied(&design.plan.instances[at]).all(is_off)).collect()
    }

    /// The parts of the box around the `rows` that have none. A macro may span a gap of two row heights or the usual
    /// gap between rows, and the ragged ends of staggered rows, so those are left out.
    fn gaps(&self, rows: &Outline) -> Vec<Rect> {
        let bands = self.boxes.iter().map(|(_, rect)| rect.along(1)).sorted().dedup();
        let usual = median(bands.tuple_windows().map(|((_, top), (bottom, _))| bottom - top).collect());
        let across = self.height;
        let up = self.height.max((usual + 1) / 2);
        let reach = Sides::from([across, up, across, up]);
        let widened = Outline::union(&rows.pieces().iter().map(|&piece| reach.around(piece)).collect_vec());
        let middles = widened.map_or(Vec::new(), |widened| widened.outside(reach.around(self.bounds)));
        let gaps = middles.into_iter().filter_map(|middle| reach.around(middle).intersection(self.bounds));
        let gaps = Outline::union(&gaps.filter(|gap| gap.size().width >= across).collect_vec());
        gaps.map_or(Vec::new(), |gaps| gaps.pieces().to_vec())
    }

    /// Whether the `macros`, with a border such as tools cut, take three quarters of a `gap`. If not, the rows were
    /// drawn in that shape, and the macros have left them.
    fn is_cut_around(&self, gap: &[Rect], macros: &[(usize, Rect)], design: &Design) -> bool {
        let with_border = |&(at, given): &(usize, Rect)| {
            let halo = design.plan.halo_sides(&design.plan.instances[at]).widest() + self.height;
            given.grown(halo.max(CUT_REACH * self.height).max(given.size().half_perimeter() / 20))
        };
        let explained = macros.iter().map(with_border).collect_vec();
        let unexplained = Outline::area_of(&[gap, &explained].concat()) - Outline::area_of(&explained);
        4 * unexplained <= Outline::area_of(gap)
    }

    /// The first of the `rows` that borders on a `hole`. They are an index of the boxes.
    fn row_beside(&self, geometry: &DefGeometry<'_>, rows: &Occupancy, hole: Rect) -> SourceLocation {
        let mut beside = Vec::new();
        rows.each_overlapping(hole.grown(1), |at, _| beside.push(self.boxes[at].0));
        geometry.text.locate(geometry.file.rows[beside.into_iter().min().unwrap_or(0)].offset)
    }

    /// The box around the rows without the `taken` parts, if anything is left.
    fn without(&self, taken: impl Iterator<Item = Rect>) -> Option<Outline> {
        match Outline::union(&taken.filter_map(|rect| rect.intersection(self.bounds)).collect_vec()) {
            Ok(taken) => Outline::union(&taken.outside(self.bounds)).ok(),
            Err(_) => Some(self.bounds.into()),
        }
    }
}

fn cover_nothing(geometry: &DefGeometry<'_>) -> marquetry_base::Failure {
    geometry.text.locate(geometry.file.rows[0].offset).fail("the rows cover none of the die")
}

fn median(mut values: Vec<i64>) -> i64 {
    values.sort_unstable();
    values.get(values.len() / 2).copied().unwrap_or(0)
}
