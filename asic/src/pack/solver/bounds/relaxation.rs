//! The relaxed problem that bounds are computed on: rectangles whose only rule is not to overlap. It has a solution
//! whenever the real problem has one.
//!
//! Each instance grows by its halo, and so does the free area of the die.

use itertools::Itertools;
use marquetry_base::{Orient, Outline, Point, Rect, Size, round_down};

use crate::pack::solver::pose::Pose;
use crate::pack::solver::problem::Problem;

/// A conservative scale: a weight for each core, upright and turned, and the most that the weights of any packing add
/// up to.
#[derive(Clone)]
pub struct Scale {
    pub capacity: i128,
    pub weights: Vec<[i64; 2]>,
}

pub struct Relaxation {
    /// The size of the packing area, which starts at (0, 0).
    pub extent: Size,
    /// The blocked parts of the packing area. They do not overlap.
    pub obstacles: Vec<Rect>,
    /// The sizes of the parts of each pose, indexed by core, by turn (upright or turned) and by pose.
    pub solids: Vec<Vec<Vec<Vec<Size>>>>,
    /// The free area cut into maximal horizontal stretches, and the same for its mirror image in the diagonal.
    stretches: [Vec<Rect>; 2],
}

impl Relaxation {
    /// If `on_grid` and the cores allow, lengths count steps of the grid, rounding up.
    pub fn new(problem: &Problem, on_grid: bool) -> Self {
        let base_plan = problem.floor();
        let poses = &problem.all_poses;
        let halo = poses.iter().map(|pose| pose.halo).max().unwrap_or(0);
        // Rounding up is monotone, so it keeps rectangles apart. It keeps their sizes only if all start on the grid.
        let is_aligned = |pose: &Pose| !pose.is_rectilinear && pose.is_in_step(halo, problem.step);
        let step = if on_grid && poses.iter().all(is_aligned) { problem.step } else { Size::new(1, 1) };
        let cells =
            |across, up| Point::new(num_integer::div_ceil(across, step.width), num_integer::div_ceil(up, step.height));

        let inner = base_plan.die.bounds().grown(-base_plan.rules.margin);
        let first = inner.rounded_in(step).location();
        let needed_extent = |pose: &Pose| {
            let size = pose.size;
            let more = if pose.is_rectilinear { 2 * halo } else { halo + pose.halo };
            let right = round_down(inner.right - size.width, step.width) + size.width;
            let top = round_down(inner.top - size.height, step.height) + size.height;
            Rect::spanning(Point::default(), cells((right + more - first.x).max(0), (top + more - first.y).max(0)))
        };
        let extent = poses.iter().map(needed_extent).fold(Rect::default(), Rect::union);

        let walls = base_plan.die.outside(base_plan.die.bounds().grown(halo + 1));
        let walls = walls.into_iter().map(|wall| wall.grown(base_plan.rules.margin));
        let fixed = base_plan.instances.iter().flat_map(|instance| base_plan.with_halo(instance));
        let taken = walls.chain(base_plan.keep_outs.iter().copied()).map(|wall| wall.grown(-halo)).chain(fixed);
        let taken = taken.filter_map(|rect| {
            let Rect { left, bottom, right, top } = rect.moved(Point::new(halo - first.x, halo - first.y));
            let low = cells(left, bottom);
            let high = cells(right, top);
            Rect::new(low.x, low.y, high.x, high.y).intersection(extent)
        });
        let taken = taken.collect_vec();

        let parts = |pose: &Pose| {
            let grown = problem.shape(pose).iter().map(|part| part.grown(pose.halo)).collect_vec();
            let size = |part: &Rect| Rect::spanning(Point::default(), cells(part.size().width, part.size().height));
            pieces(&grown).iter().map(|part| size(part).size()).collect()
        };
        let turns = |core| problem.turns(core).map(|poses| poses.iter().map(parts).collect()).collect();
        let stretches = [Orient::N, Orient::FW].map(|view| {
            let extent = view.apply_to_rect(extent);
            let taken = taken.iter().map(|&rect| view.apply_to_rect(rect));
            Outline::union(&taken.collect_vec()).map_or(vec![extent], |taken| taken.outside(extent))
        });
        let solids = (0..problem.cores().len()).map(turns).collect();
        Self { extent: extent.size(), obstacles: pieces(&taken), solids, stretches }
    }

    /// The sizes of the parts of every pose.
    pub fn sizes(&self) -> impl Iterator<Item = Size> {
        self.solids.iter().flatten().flatten().flatten().copied()
    }

    /// The free stretches along an axis, the largest first.
    pub fn stretches(&self, axis: usize) -> Vec<i64> {
        let sizes = self.stretches[axis].iter().map(|stretch| stretch.size());
        sizes.sorted_by_key(|size| -size.area()).map(|size| size.width).collect()
    }

    /// The scale in which widths measure `across` and heights `up`.
    ///
    /// Both must be superadditive: two lengths together measure at least the sum of what each does. Then the widths on
    /// a horizontal line measure no more than the stretch that they lie in, and a core spans at least its own measure
    /// of such lines, whether those are counted from the bottom or the top.
    pub fn scale(&self, across: impl Fn(i64) -> i64, up: impl Fn(i64) -> i64) -> Scale {
        let capacities = |stretches: &[Rect], along: &dyn Fn(i64) -> i64, lines: &dyn Fn(i64) -> i64, end: i64| {
            let total = |lines: &dyn Fn(&Rect) -> i64| {
                stretches.iter().map(|stretch| Size::new(along(stretch.size().width), lines(stretch)).area()).sum()
            };
            let from_bottom: i128 = total(&|stretch| lines(stretch.top) - lines(stretch.bottom));
            from_bottom.min(total(&|stretch| lines(end - stretch.bottom) - lines(end - stretch.top)))
        };
        let capacity = capacities(&self.stretches[0], &across, &up, self.extent.height);
        let capacity = capacity.min(capacities(&self.stretches[1], &up, &across, self.extent.width));
        let weight = |poses: &Vec<Vec<Size>>| {
            let measure = |part: &Size| Size::new(across(part.width), up(part.height)).area();
            let least = poses.iter().map(|parts| parts.iter().map(measure).sum::<i128>()).min();
            least.unwrap_or(0).try_into().unwrap_or(i64::MAX)
        };
        let weights = self.solids.iter().map(|turns| [weight(&turns[0]), weight(&turns[turns.len() - 1])]);
        Scale { capacity, weights: weights.collect() }
    }
}

/// The union of `rects`, as rectangles that do not overlap.
fn pieces(rects: &[Rect]) -> Vec<Rect> {
    Outline::union(rects).map_or(Vec::new(), |outline| outline.pieces().to_vec())
}
