//! The onion heuristic, with restricted mixed rotation (Litzinger, Keller and Kessler, section III-C).
//!
//! By falling area, four cores take the corners of the die, the next four those of the largest rectangle left, and so
//! on. The last core takes the free cells of a grid in the innermost rectangle. The paper would list every placement of
//! every core. This is a beam search: after each core it keeps the few placements that leave the largest rectangle.
//!
//! - [`staircase`]: places one core in a corner, as portrait and landscape columns.
//! - [`fill`]: places the last core.

mod fill;
mod staircase;

use std::cmp::Reverse;

use marquetry_base::{Effort, Orient, Point, Rect, Size};

use super::layout::Layout;
use super::packing_area::PackingArea;
use super::placed_array::PlacedArray;
use super::pose::Pose;
use super::problem::Problem;
use super::space::FreeSpace;
use crate::model::Turning;
use staircase::Staircase;

/// For each corner in turn, the mirroring that takes it to the lower left. The order is that of the corner heuristic.
pub const CORNERS: [Orient; 4] = [Orient::FN, Orient::S, Orient::FS, Orient::N];
/// The most numbers of columns that are tried for a single orientation, and for each of two mixed orientations.
const SINGLE_WIDTHS: i64 = 64;
const MIXED_WIDTHS: i64 = 10;

/// A rectangle of the packing area that is tiled by the pitches of one pose.
#[derive(Clone, Copy)]
pub struct Band {
    pose: Pose,
    area: Rect,
    /// The index of its corner.
    corner: usize,
}

/// The placement of the cores so far.
#[derive(Clone)]
pub struct PartialPlacement {
    /// The innermost rectangle, and how many of its corners are taken.
    inner_rect: Rect,
    corners: usize,
    /// The bands from `first_inner` on are in the innermost rectangle.
    bands: Vec<Band>,
    first_inner: usize,
    space: FreeSpace,
}

pub struct Onion<'a> {
    packing_area: PackingArea<'a>,
    /// How many placements are kept.
    beam: usize,
}

/// A pose and its number of columns: first for the columns by the corner, and then for the others.
pub type Columns = [(Pose, i64); 2];

impl<'a> Onion<'a> {
    pub fn new(packing_area: PackingArea<'a>, effort: Effort) -> Self {
        Self { packing_area, beam: (effort.scale(6) as usize).clamp(2, 24) }
    }

    /// Sorts `cores` into the order in which they are placed: by falling area.
    pub fn sort(problem: &Problem, cores: &mut [usize]) {
        cores.sort_by_key(|&core| Reverse(problem.cores()[core].area()));
    }

    /// The initial beam, which holds only the empty placement.
    pub fn start(&self) -> Vec<PartialPlacement> {
        let poses = &self.packing_area.problem.all_poses;
        let inner_rect = Rect::from(self.packing_area.extent(poses.iter().copied()));
        let space = FreeSpace::new(inner_rect, poses.iter().map(|pose| (0, pose.pitch)));
        vec![PartialPlacement { inner_rect, corners: 0, bands: Vec::new(), first_inner: 0, space }]
    }

    /// The best ways to add `count` instances of a core to any of `partials`.
    pub fn add(&self, partials: &[PartialPlacement], core: usize, count: u32) -> Vec<PartialPlacement> {
        let Some(first) = partials.first().filter(|_| count > 0) else { return partials.to_vec() };
        let mut space = first.space.clone();
        let mut bands = Vec::new();
        let mut ranked = Vec::new();
        let staircases: Vec<_> = partials.iter().map(Staircase::new).collect();
        for (at, (partial, staircase)) in partials.iter().zip(&staircases).enumerate() {
            for columns in self.columns(core, partial.inner_rect.size().width, count.into()) {
                if staircase.build(columns, count, &mut bands) {
                    space.reset(&partial.space);
                    bands.iter().for_each(|band| space.occupy(band.area, 0));
                    ranked.push((Reverse(merit(largest(&space))), at, columns));
                }
            }
        }
        ranked.sort_by_key(|&(merit, ..)| merit);
        let extended = |&(_, at, columns): &(_, usize, Columns)| {
            staircases[at].build(columns, count, &mut bands);
            partials[at].with(&bands)
        };
        ranked.iter().take(self.beam).map(extended).collect()
    }

    /// The layout in which the most instances of `last` join one of `partials`. More than `enough` are of no use.
    pub fn finish(&self, partials: &[PartialPlacement], last: usize, enough: u32) -> Option<Layout> {
        let problem = self.packing_area.problem;
        let mut best = None;
        let mut most = None;
        let count = |layout: &Layout| Some(layout.arrays.iter().map(PlacedArray::count).sum::<u32>().min(enough));
        for partial in partials {
            let width = partial.inner_rect.size().width;
            let fills_the_row = |[(a, first), (b, second)]: &Columns| {
                width - first * a.pitch.width - second * b.pitch.width < b.pitch.width
            };
            for columns in self.columns(last, width, i64::MAX).into_iter().filter(fills_the_row) {
                let bands = fill::bands(partial, columns).map(|band| fill::at_most(band, enough));
                let mut filled: Layout = bands.map(|band| self.array(&band)).collect();
                if count(&filled) > most {
                    filled.keep_largest_pieces(problem);
                    if count(&filled) > most {
                        most = count(&filled);
                        best = Some((partial, filled));
                    }
                }
            }
        }
        let (partial, mut layout) = best.or_else(|| Some((partials.first()?, Layout::default())))?;
        layout.arrays.extend(partial.bands.iter().map(|band| self.array(band)));
        layout.merge(problem);
        Some(layout)
    }

    fn array(&self, band: &Band) -> PlacedArray {
        self.packing_area.array(&band.pose, band.area)
    }

    /// The ways to lay up to `most` columns of a core in `width`. Portrait columns stand by the corner.
    fn columns(&self, core: usize, width: i64, most: i64) -> Vec<Columns> {
        let problem = self.packing_area.problem;
        let mut ways = Vec::new();
        let mut poses = problem.boxes(core);
        let fit = |pose: Pose, width: i64, most: i64, tried: i64| {
            let all = (width / pose.pitch.width).min(most);
            (1..=all.min(tried)).map(move |at| at * all / all.min(tried))
        };
        for &pose in &poses {
            ways.extend(fit(pose, width, most, SINGLE_WIDTHS).map(|columns| [(pose, 0), (pose, columns)]));
        }
        poses.sort_by_key(|pose| -pose.pitch.height);
        if let [portrait, landscape] = poses[..]
            && problem.turning[core] == Turning::Mixed
            && !portrait.is_rectilinear
        {
            for first in fit(portrait, width, most, MIXED_WIDTHS) {
                let rest = fit(landscape, width - first * portrait.pitch.width, most - first, MIXED_WIDTHS);
                ways.extend(rest.map(|second| [(portrait, first), (landscape, second)]));
            }
        }
        ways
    }
}

impl PartialPlacement {
    /// This placement with `bands` added in the next corner. After the fourth corner, the largest free rectangle
    /// becomes the innermost.
    fn with(&self, bands: &[Band]) -> Self {
        let mut next = self.clone();
        bands.iter().for_each(|band| next.space.occupy(band.area, 0));
        next.bands.extend(bands);
        next.corners += 1;
        if next.corners == CORNERS.len() {
            next.inner_rect = largest(&next.space);
            next.corners = 0;
            next.first_inner = next.bands.len();
            next.space.confine(next.inner_rect);
        }
        next
    }

    /// Maps a rectangle of the packing area to coordinates in which the next corner is the lower left, at (0, 0).
    fn to_corner_coords(&self, area: Rect) -> Rect {
        let view = CORNERS[self.corners];
        let Point { x, y } = view.apply_to_rect(self.inner_rect).location();
        view.apply_to_rect(area).moved(Point::new(-x, -y))
    }

    /// The inverse of [`Self::to_corner_coords`].
    fn to_area_coords(&self, area: Rect) -> Rect {
        let view = CORNERS[self.corners];
        view.apply_to_rect(area.moved(view.apply_to_rect(self.inner_rect).location()))
    }
}

/// The paper's choice of rectangle: by area, and then by the aspect ratio nearest to 1.
fn merit(rect: Rect) -> (i128, i64) {
    let size @ Size { width, height } = rect.size();
    (size.area(), width.min(height))
}

fn largest(space: &FreeSpace) -> Rect {
    space.free(0).iter().copied().max_by_key(|&free| merit(free)).unwrap_or_default()
}
