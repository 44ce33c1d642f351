//! The ruin half of an annealing step: removes instances from a layout, and pushes the rest together.

use marquetry_base::{Orient, Point, Rect, Rng, Size, round_down};

use super::tuning;
use crate::pack::solver::layout::Layout;
use crate::pack::solver::problem::Problem;

/// A layout with more solid rectangles than this is not pushed, since pushing takes time quadratic in their number.
const MOST_PUSHED: usize = 400;

/// Removes a random part of a layout.
pub fn ruin(layout: &mut Layout, problem: &Problem, rng: &mut Rng) {
    if rng.chance(tuning::WHOLE_CORE)
        && let Some(core) = rng.pick(&layout.arrays).map(|array| array.core())
    {
        layout.arrays.retain(|array| array.core() != core);
        if rng.chance(tuning::WHOLE_CORE_ONLY) {
            return;
        }
    }
    let Some(&array) = rng.pick(&layout.arrays) else { return };
    let die = problem.floor().die.bounds();
    let rect = array.rect;
    // The hole is centred on a random point that is usually on the edge of an array, where the wasted space is.
    let mut coordinate = |low: i64, high: i64| match rng.below(3) {
        0 => low,
        1 => high,
        _ => low + rng.below((high - low) as usize) as i64,
    };
    let centre = Point::new(coordinate(rect.left, rect.right), coordinate(rect.bottom, rect.top));
    let Size { width, height } = die.size();
    let scale = (tuning::HOLE_ARRAYS / layout.arrays.len() as f64).min(1.0);
    let mut half_side = |side: i64| {
        let share = rng.fraction();
        if rng.chance(scale * tuning::HOLE_SPANS) {
            side
        } else {
            1 + (scale * share * share * tuning::HOLE_REACH * side as f64) as i64
        }
    };
    let hole = Rect::new(
        centre.x - half_side(width),
        centre.y - half_side(height),
        centre.x + half_side(width),
        centre.y + half_side(height),
    );
    if rng.chance(tuning::WHOLE_ARRAYS) {
        layout.arrays.retain(|array| !array.rect.overlaps(hole));
    } else {
        layout.cut(hole, problem);
    }
}

/// Pushes a layout towards the lower left, as far as that keeps each core in one piece, and the room for logic.
pub fn push_to_origin(layout: &mut Layout, problem: &Problem) {
    for view in [Orient::N, Orient::E].repeat(2) {
        let mut pushed = layout.clone();
        push(&mut pushed, view, problem, &mut Vec::new());
        if !pushed.keep_largest_pieces(problem) && pushed.has_room(problem) {
            *layout = pushed;
        }
    }
}

/// Slides each array as far as it can go in the direction that `view` maps to the left. `solids` is scratch memory.
/// Returns the work done.
pub fn push(layout: &mut Layout, view: Orient, problem: &Problem, solids: &mut Vec<Rect>) -> u64 {
    let parts = |pose| problem.shape(pose).len();
    let solid_count = layout.arrays.iter().map(|array| match array.pose(problem) {
        pose if pose.is_rectilinear => parts(pose) * array.count() as usize,
        _ => 1,
    });
    let solid_count: usize = solid_count.sum();
    if solid_count > MOST_PUSHED {
        return 0;
    }
    layout.arrays.sort_unstable_by_key(|array| view.apply_to_rect(array.rect).left);
    solids.clear();
    for array in &layout.arrays {
        array.each_solid(problem, |solid| solids.push(view.apply_to_rect(solid.grown(array.pose(problem).halo))));
    }
    let leftwards = [Point::new(-1, 0), Point::new(1, 0), Point::new(0, -1), Point::new(0, 1)];
    let leftwards = leftwards.into_iter().find(|&way| view.apply(way).x < 0).expect("a view is a turn");
    let step = view.size(problem.step).width;
    let mut start = 0;
    for array in &mut layout.arrays {
        let halo = array.pose(problem).halo;
        let mut end = start;
        let mut distance = i64::MAX;
        array.each_solid(problem, |solid| {
            let around = problem.space.free(halo).iter().filter(|free| free.contains(solid));
            let wall = around.map(|&free| view.apply_to_rect(free).left).min();
            distance = distance.min(wall.map_or(0, |wall| solids[end].left + halo - wall));
            end += 1;
        });
        for moving in &solids[start..end] {
            let ahead =
                |other: &&Rect| (other.bottom < moving.top) & (moving.bottom < other.top) & (other.left < moving.left);
            let others = solids[..start].iter().chain(&solids[end..]).filter(ahead);
            distance = others.fold(distance, |distance, other| distance.min(moving.left - other.right));
        }
        let distance = round_down(distance.max(0), step);
        let moved = array.moved(Point::new(leftwards.x * distance, leftwards.y * distance));
        if moved.keeps_to_edge(problem) {
            solids[start..end].iter_mut().for_each(|solid| *solid = solid.moved(Point::new(-distance, 0)));
            *array = moved;
        }
        start = end;
    }
    (solid_count * (4 + solid_count / 8 + problem.space.free(problem.all_poses[0].halo).len())) as u64
}
