//! A plainer problem that has a solution whenever the real one has: rectangles that only must not overlap.
//!
//! Each instance grows by its halo, and so does the space that is left to them.

use crate::geometry::{Orient, Outline, Point, Rect, Size, round_down};
use crate::pack::Problem;
use crate::pack::pose::Pose;

/// A weight for each core, upright and turned, and the most that the weights of any packing add up to.
#[derive(Debug, Clone)]
pub struct Scale {
    pub capacity: i128,
    pub weights: Vec<[i64; 2]>,
}

pub struct Relaxation {
    /// The space, from (0, 0).
    pub room: Size,
    /// The parts of it that are taken. They do not overlap.
    pub obstacles: Vec<Rect>,
    /// For each core, its one or two turns; for each of those, its poses; for each pose, the sizes of its parts.
    pub solids: Vec<Vec<Vec<Vec<Size>>>>,
    /// The rest of the room as whole stretches from left to right, and the same for its mirror image in the diagonal.
    stretches: [Vec<Rect>; 2],
}

impl Relaxation {
    /// If `on_grid` and the cores allow, lengths count steps of the grid, rounding up.
    pub fn new(problem: &Problem, on_grid: bool) -> Self {
        let floor = problem.floor();
        let poses = problem.all_poses();
        let halo = poses.iter().map(|pose| pose.halo).max().unwrap_or(0);
        // Rounding up is monotone, so it keeps rectangles apart. It keeps their sizes only if all start on the grid.
        let is_aligned = |pose: &Pose| !pose.is_shaped && pose.is_in_step(halo, problem.step());
        let step = if on_grid && poses.iter().all(is_aligned) { problem.step() } else { Size::new(1, 1) };
        let cells = |across: i64, up: i64| {
            Point::new(num_integer::div_ceil(across, step.width), num_integer::div_ceil(up, step.height))
        };

        let inner = floor.die.bounds().grown(-floor.rules.margin);
        let first = inner.rounded_in(step).location();
        let reach = |pose: &Pose| {
            let size = pose.size;
            let more = if pose.is_shaped { 2 * halo } else { halo + pose.halo };
            let right = round_down(inner.right - size.width, step.width) + size.width;
            let top = round_down(inner.top - size.height, step.height) + size.height;
            Rect::spanning(Point::default(), cells((right + more - first.x).max(0), (top + more - first.y).max(0)))
        };
        let room = poses.iter().map(reach).fold(Rect::default(), Rect::union);

        let walls = floor.die.outside(floor.die.bounds().grown(halo + 1));
        let walls = walls.into_iter().map(|wall| wall.grown(floor.rules.margin));
        let fixed = floor.instances.iter().flat_map(|instance| floor.with_halo(instance));
        let taken = walls.chain(floor.keep_outs.iter().copied()).map(|wall| wall.grown(-halo)).chain(fixed);
        let taken = taken.filter_map(|rect| {
            let Rect { left, bottom, right, top } = rect.moved(Point::new(halo - first.x, halo - first.y));
            let low = cells(left, bottom);
            let high = cells(right, top);
            Rect::new(low.x, low.y, high.x, high.y).intersection(room)
        });
        let taken: Vec<_> = taken.collect();

        let parts = |pose: &Pose| {
            let grown: Vec<_> = problem.shape(pose).iter().map(|part| part.grown(pose.halo)).collect();
            let size = |part: &Rect| Rect::spanning(Point::default(), cells(part.size().width, part.size().height));
            pieces(&grown).iter().map(|part| size(part).size()).collect()
        };
        let turns = |core| problem.turns(core).map(|poses| poses.iter().map(parts).collect()).collect();
        let stretches = [Orient::N, Orient::FW].map(|view| {
            let room = view.apply_to_rect(room);
            let taken = taken.iter().map(|&rect| view.apply_to_rect(rect));
            Outline::union(&taken.collect::<Vec<_>>()).map_or(vec![room], |taken| taken.outside(room))
        });
        let solids = (0..problem.cores().len()).map(turns).collect();
        Self { room: room.size(), obstacles: pieces(&taken), solids, stretches }
    }

    /// The sizes of the parts of every pose.
    pub fn sizes(&self) -> impl Iterator<Item = Size> {
        self.solids.iter().flatten().flatten().flatten().copied()
    }

    /// The free stretches along an axis, the largest first.
    pub fn stretches(&self, axis: usize) -> Vec<i64> {
        let mut stretches = self.stretches[axis].clone();
        stretches.sort_by_key(|stretch| -stretch.size().area());
        stretches.iter().map(|stretch| stretch.size().width).collect()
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
        let capacity = capacities(&self.stretches[0], &across, &up, self.room.height);
        let capacity = capacity.min(capacities(&self.stretches[1], &up, &across, self.room.width));
        let weight = |poses: &Vec<Vec<Size>>| {
            let measure = |part: &Size| Size::new(across(part.width), up(part.height)).area();
            let least = poses.iter().map(|parts| parts.iter().map(measure).sum::<i128>()).min();
            least.unwrap_or(0).try_into().unwrap_or(i64::MAX)
        };
        let weights = self.solids.iter().map(|turns| [weight(&turns[0]), weight(&turns[turns.len() - 1])]);
        Scale { capacity, weights: weights.collect() }
    }
}

/// The same area as rectangles that do not overlap.
fn pieces(rects: &[Rect]) -> Vec<Rect> {
    Outline::union(rects).map_or(Vec::new(), |outline| outline.pieces().to_vec())
}
