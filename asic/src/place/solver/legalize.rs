//! Turns positions at which blocks may overlap into legal ones, with little movement.
//!
//! [`separate`] first pushes overlapping blocks apart, all at once, so that none has to go far. [`insert_all`] then
//! places one block after another at the nearest free location, which settles tracks, channels and what overlap is left.

use std::cmp::Reverse;

use itertools::Itertools;
use marquetry_base::{Occupancy, Point, Progress, Rect};

use super::block::Position;
use super::layout::{Layout, Leeway, Put};
use super::problem::{ObstacleKind, Problem};

/// How often the overlapping pairs are looked up, and how often they are pushed apart each time.
const LOOKUPS: usize = 60;
const SWEEPS: usize = 25;
/// What each DBU that a pair has been pushed along an axis adds to the cost of that axis.
const IMPATIENCE: f64 = 0.05;

/// The legal positions nearest to `wanted`, if any are found.
pub fn legalize(problem: &Problem, wanted: &[Position], progress: &dyn Progress) -> Option<Vec<Position>> {
    let apart = separate(problem, wanted, progress);
    [Leeway::None, Leeway::OffTracks].into_iter().find_map(|leeway| insert_all(problem, &apart, leeway, progress))
}

/// Two blocks that are near each other, or a block and an obstacle.
struct Pair {
    block: usize,
    other: Other,
    /// How far the two have been pushed apart along each axis, lately.
    pushed: [f64; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Other {
    Block(usize),
    Obstacle(usize),
}

/// Pushes each overlapping pair apart along the axis of its lesser overlap, again and again. A pair that keeps being
/// pushed along one axis is in a row of blocks that is too long for the area, so in time it takes the other axis.
fn separate(problem: &Problem, wanted: &[Position], progress: &dyn Progress) -> Vec<Position> {
    let layout = Layout::empty(problem);
    let poses = problem.blocks.iter().zip(wanted).map(|(block, position)| &block.poses[position.pose]).collect_vec();
    let ranges = poses.iter().map(|pose| layout.range(pose, Leeway::None)).collect_vec();
    // With this padding, a shift onto the tracks makes no new overlap.
    let padded = |block: usize| {
        let [across, up] =
            [0, 1].map(|axis| poses[block].snap_distance(axis, problem.step) / 2 + 2 * problem.step.along(axis));
        let Rect { left, bottom, right, top } = poses[block].footprint();
        Rect::new(left - across, bottom - up, right + across, top + up)
    };
    let shapes = (0..poses.len()).map(padded).collect_vec();
    let within = |block: usize, at: Point| {
        let Rect { left, bottom, right, top } = ranges[block];
        Point::new(at.x.clamp(left, right), at.y.clamp(bottom, top))
    };
    let mut locations = wanted.iter().enumerate().map(|(block, position)| within(block, position.at)).collect_vec();
    let mut pairs = Vec::new();
    for _ in (0..LOOKUPS).take_while(|_| !progress.is_cancelled()) {
        let rects = shapes.iter().zip(&locations).map(|(shape, &at)| shape.moved(at)).collect_vec();
        pairs = near_pairs(problem, &rects, &pairs);
        let mut deepest = 0;
        for _ in 0..SWEEPS {
            deepest = 0;
            for Pair { block, other, pushed } in &mut pairs {
                let block = *block;
                let (own, rect) = match *other {
                    Other::Block(other) => (shapes[block], shapes[other].moved(locations[other])),
                    Other::Obstacle(at) if problem.obstacles[at].kind == ObstacleKind::FixedMacro => {
                        (shapes[block], problem.obstacles[at].rect)
                    }
                    Other::Obstacle(at) => (poses[block].size.into(), problem.obstacles[at].rect),
                };
                let own = own.moved(locations[block]);
                if !own.overlaps(rect) {
                    continue;
                }
                // The ways out, as moves of the block. From an obstacle, only those that stay in its range count.
                let ways = [rect.right - own.left, rect.left - own.right, rect.top - own.bottom, rect.bottom - own.top];
                let is_open = |&way: &usize| {
                    let to = locations[block].with(way / 2, locations[block].along(way / 2) + ways[way]);
                    matches!(other, Other::Block(_)) || within(block, to) == to
                };
                let cost = |&way: &usize| ways[way].abs() + (IMPATIENCE * pushed[way / 2]) as i64;
                let least = |axis: usize| [2 * axis, 2 * axis + 1].into_iter().filter(is_open).min_by_key(cost);
                let Some(way) = least(0).into_iter().chain(least(1)).min_by_key(cost) else { continue };
                let axis = way / 2;
                deepest = deepest.max(ways[way].abs());
                pushed[axis] += ways[way].abs() as f64;
                let mut shift = |block: usize, by: i64| {
                    let from = locations[block];
                    locations[block] = within(block, from.with(axis, from.along(axis) + by));
                    locations[block].along(axis) - from.along(axis)
                };
                let mut rest = ways[way];
                if let Other::Block(other) = *other {
                    // The smaller block gives way more, and each makes up for what the other cannot do.
                    let [own, others] = [block, other].map(|block| shapes[block].size().area() as f64);
                    rest -= shift(block, (rest as f64 * others / (own + others)) as i64);
                    rest += shift(other, -rest);
                }
                shift(block, rest);
            }
        }
        if deepest <= problem.step.width.min(problem.step.height) {
            break;
        }
    }
    wanted.iter().zip(locations).map(|(position, at)| Position { at, ..*position }).collect()
}

/// The pairs that could come to overlap soon, in order. Those that were among the `known` keep their history.
fn near_pairs(problem: &Problem, rects: &[Rect], known: &[Pair]) -> Vec<Pair> {
    let index: Occupancy = rects.iter().copied().collect();
    let mut pairs = Vec::new();
    for (block, rect) in rects.iter().enumerate() {
        let window = rect.grown(rect.size().width.min(rect.size().height) / 2);
        let mut add = |block: usize, other: Other| pairs.push((block, other));
        index.each_overlapping(window, |other, _| {
            if other != block {
                add(block.min(other), Other::Block(block.max(other)));
            }
        });
        problem.index.each_overlapping(window, |at, _| {
            if problem.obstacles[at].concerns(&problem.blocks[block]) {
                add(block, Other::Obstacle(at));
            }
        });
    }
    let with_history = |(block, other): (usize, Other)| {
        let before = known.binary_search_by_key(&(block, other), |pair| (pair.block, pair.other));
        Pair { block, other, pushed: before.map_or([0.0; 2], |at| known[at].pushed) }
    };
    pairs.into_iter().sorted_unstable().dedup().map(with_history).collect()
}

/// Places each block at the free location nearest to its `wanted` one: the confined ones first, then the large ones.
pub fn insert_all(
    problem: &Problem,
    wanted: &[Position],
    leeway: Leeway,
    progress: &dyn Progress,
) -> Option<Vec<Position>> {
    let mut layout = Layout::empty(problem);
    for block in hardest_first(problem, wanted) {
        if progress.is_cancelled() {
            return None;
        }
        layout.add(block, nearest_free(&layout, block, wanted[block], leeway)?);
    }
    Some(layout.positions)
}

/// The blocks in the order in which they are inserted.
pub fn hardest_first(problem: &Problem, wanted: &[Position]) -> impl Iterator<Item = usize> {
    (0..problem.blocks.len()).sorted_by_key(|&block| {
        let own = &problem.blocks[block];
        let Position { pose, at } = wanted[block];
        let freedom = if own.is_confined { own.poses[pose].locations.grown(1).size().area() } else { i128::MAX };
        (freedom, Reverse(own.poses[pose].size.area()), at.x + at.y)
    })
}

/// The nearest position for a block that is not placed yet: with no fault if there is one, and in its pose if it can.
pub fn nearest_free(layout: &Layout<'_>, block: usize, wanted: Position, leeway: Leeway) -> Option<Position> {
    let own = &layout.problem.blocks[block];
    let others = (0..own.poses.len()).filter(|&pose| pose != wanted.pose && own.may_change(wanted.pose, pose));
    let poses = [wanted.pose].into_iter().chain(others);
    let poses =
        poses.unique_by(|&pose| (own.poses[pose].footprint(), &own.poses[pose].pieces, own.poses[pose].locations));
    let poses = poses.collect_vec();
    [true, false].into_iter().cartesian_product(poses).find_map(|(is_strict, pose)| {
        let put = Put { block, position: Position { pose, ..wanted } };
        Some(Position { pose, at: nearest_in_pose(layout, put, is_strict, leeway)? })
    })
}

/// Tries the locations at which the block touches something on each axis, in ever larger windows. If `is_strict`, it
/// has to be off soft obstacles and leave no narrow gap.
fn nearest_in_pose(layout: &Layout<'_>, put: Put, is_strict: bool, leeway: Leeway) -> Option<Point> {
    let problem = layout.problem;
    let Put { block, position } = put;
    let pose = &problem.blocks[block].poses[position.pose];
    let range = layout.range(pose, leeway);
    let wanted = layout.snapped(pose, position.at, range, leeway);
    let is_free = |at: Point| {
        let survey = layout.survey(block, Position { at, ..position }, |_| false, &[]);
        let faults = survey.fit.faults;
        !survey.is_overlapping
            && problem.blocks[block].meets_straps(Position { at, ..position })
            && (!is_strict || faults.narrow_gaps == 0 && faults.on_soft == 0)
    };
    if is_free(wanted) {
        return Some(wanted);
    }
    // The coordinates to try along an axis for locations in `window`, the nearest first.
    let candidates = |window: Rect, axis: usize| {
        let (low, high) = range.along(axis);
        let mut found = vec![wanted.along(axis), low, high];
        let swept = pose
            .footprint()
            .moved(window.location())
            .union(pose.footprint().moved(Point::new(window.right, window.top)));
        layout.each_neighbour(
            put,
            swept.grown(problem.widest_forced_gap + 1),
            |_| false,
            &[],
            |with, _| {
                found.extend(layout.beside(pose, with, axis, leeway));
            },
        );
        found.retain(|at| (low.max(window.along(axis).0)..=high.min(window.along(axis).1)).contains(at));
        found.sort_unstable_by_key(|&at| ((at - wanted.along(axis)).abs(), at));
        found.dedup();
        found
    };
    let mut radius = pose.size.width.min(pose.size.height) / 2 + 1;
    loop {
        let window = Rect::from(wanted).grown(radius);
        let mut least = if window.contains(range) { i64::MAX } else { radius + 1 };
        let mut best = None;
        for x in candidates(window, 0) {
            let across = (x - wanted.x).abs();
            if across >= least {
                break;
            }
            let ys = candidates(Rect { left: x, right: x, ..window }, 1).into_iter();
            if let Some(y) =
                ys.take_while(|y| across + (y - wanted.y).abs() < least).find(|&y| is_free(Point::new(x, y)))
            {
                least = across + (y - wanted.y).abs();
                best = Some(Point::new(x, y));
            }
        }
        if best.is_some() || window.contains(range) {
            return best;
        }
        radius *= 2;
    }
}
