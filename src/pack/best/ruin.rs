//! Making room in a layout.

use super::tuning;
use crate::geometry::{Orient, Point, Rect, Size, round_down};
use crate::pack::Problem;
use crate::pack::layout::Layout;
use crate::search::Dice;

/// A layout with more solid parts than this is not pushed together, which takes the square of their number.
const MOST_PUSHED: usize = 400;

/// Removes a random part of a layout.
pub fn ruin(layout: &mut Layout, problem: &Problem, dice: &mut Dice) {
    if dice.chance(tuning::WHOLE_CORE)
        && let Some(core) = dice.pick(&layout.blocks).map(|block| block.core())
    {
        layout.blocks.retain(|block| block.core() != core);
        if dice.chance(tuning::WHOLE_CORE_ONLY) {
            return;
        }
    }
    let Some(&block) = dice.pick(&layout.blocks) else { return };
    let die = problem.floor().die.bounds();
    let rect = block.rect;
    // A hole lies around a point on the edge of an array, where the waste is.
    let mut either = |low: i64, high: i64| match dice.below(3) {
        0 => low,
        1 => high,
        _ => low + dice.below((high - low) as usize) as i64,
    };
    let centre = Point::new(either(rect.left, rect.right), either(rect.bottom, rect.top));
    let Size { width, height } = die.size();
    let scale = (tuning::HOLE_ARRAYS / layout.blocks.len() as f64).min(1.0);
    let mut arm = |side: i64| {
        let share = dice.fraction();
        if dice.chance(scale * tuning::HOLE_SPANS) {
            side
        } else {
            1 + (scale * share * share * tuning::HOLE_REACH * side as f64) as i64
        }
    };
    let hole = Rect::new(centre.x - arm(width), centre.y - arm(height), centre.x + arm(width), centre.y + arm(height));
    if dice.chance(tuning::WHOLE_ARRAYS) {
        layout.blocks.retain(|block| !block.rect.overlaps(hole));
    } else {
        layout.cut(hole, problem);
    }
}

/// Pushes a layout towards the lower left, as far as that keeps each core in one piece.
pub fn squeeze(layout: &mut Layout, problem: &Problem) {
    for view in [Orient::N, Orient::E].repeat(2) {
        let mut pushed = layout.clone();
        push(&mut pushed, view, problem, &mut Vec::new());
        if !pushed.keep_largest_pieces(problem) {
            *layout = pushed;
        }
    }
}

/// Slides each array as far as it goes, in the direction that `view` turns to the left. Gives the work done.
pub fn push(layout: &mut Layout, view: Orient, problem: &Problem, solids: &mut Vec<Rect>) -> u64 {
    let parts = |pose| problem.shape(pose).len();
    let solid_count = layout.blocks.iter().map(|block| match block.pose(problem) {
        pose if pose.is_shaped => parts(pose) * block.count() as usize,
        _ => 1,
    });
    let solid_count: usize = solid_count.sum();
    if solid_count > MOST_PUSHED {
        return 0;
    }
    layout.blocks.sort_unstable_by_key(|block| view.apply_to_rect(block.rect).left);
    solids.clear();
    for block in &layout.blocks {
        block.each_solid(problem, |solid| solids.push(view.apply_to_rect(solid.grown(block.pose(problem).halo))));
    }
    let leftwards = [Point::new(-1, 0), Point::new(1, 0), Point::new(0, -1), Point::new(0, 1)];
    let leftwards = leftwards.into_iter().find(|&way| view.apply(way).x < 0).expect("a view is a turn");
    let step = view.size(problem.step()).width;
    let mut start = 0;
    for block in &mut layout.blocks {
        let halo = block.pose(problem).halo;
        let mut end = start;
        let mut distance = i64::MAX;
        block.each_solid(problem, |solid| {
            let around = problem.space().free(halo).iter().filter(|free| free.contains(solid));
            let wall = around.map(|&free| view.apply_to_rect(free).left).min();
            distance = distance.min(wall.map_or(0, |wall| solids[end].left + halo - wall));
            end += 1;
        });
        for own in &solids[start..end] {
            let ahead = |other: &&Rect| (other.bottom < own.top) & (own.bottom < other.top) & (other.left < own.left);
            let others = solids[..start].iter().chain(&solids[end..]).filter(ahead);
            distance = others.fold(distance, |distance, other| distance.min(own.left - other.right));
        }
        let distance = round_down(distance.max(0), step);
        solids[start..end].iter_mut().for_each(|solid| *solid = solid.moved(Point::new(-distance, 0)));
        *block = block.moved(Point::new(leftwards.x * distance, leftwards.y * distance));
        start = end;
    }
    (solid_count * (4 + solid_count / 8 + problem.space().free(problem.all_poses()[0].halo).len())) as u64
}
