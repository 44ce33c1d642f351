//! Room for standard cells: one connected region, over all of which a square of the least width can slide.
//!
//! The region is no part of a layout. Each step of the search [reserves](reserve) some region before it fills the die, so
//! every layout leaves one. The plan then gets the [largest](largest_region) that its layout leaves.

use disjoint::DisjointSet;
use itertools::Itertools;
use marquetry_base::{Outline, Rect, Rng, Size};
use num_integer::div_ceil;
use smallvec::SmallVec;

use super::layout::Layout;
use super::problem::Problem;
use super::space::FreeSpace;
use crate::model::LogicRule;

/// The most rectangles of a region that is reserved.
const MOST_PIECES: usize = 6;
/// The chance that a rectangle spans its free rectangle in one direction, which leaves no sliver beside it.
const SPANNING: f64 = 0.7;

impl Layout {
    /// The rectangles of the largest region that the layout leaves. Empty if none is asked for.
    pub fn logic(&self, problem: &Problem) -> Vec<Rect> {
        let Some(rule) = problem.rules().logic else { return Vec::new() };
        let mut space = problem.space.clone();
        for array in &self.arrays {
            array.each_solid(problem, |solid| space.occupy(solid, array.pose(problem).halo));
        }
        largest_region(&space, rule)
    }

    /// Whether the layout leaves as much room for logic as is asked for.
    pub fn has_room(&self, problem: &Problem) -> bool {
        let area = || self.logic(problem).iter().map(|piece| piece.size().area()).sum::<i128>();
        problem.rules().logic.is_none_or(|rule| area() >= rule.area)
    }
}

fn wide_enough(space: &FreeSpace, rule: LogicRule) -> impl Iterator<Item = Rect> {
    space.free(0).iter().copied().filter(move |free| Size::new(rule.width, rule.width).fits(free.size()))
}

/// The square slides from one maximal free rectangle into another if it fits what they share.
fn largest_region(space: &FreeSpace, rule: LogicRule) -> Vec<Rect> {
    let free = wide_enough(space, rule).collect_vec();
    let mut groups = DisjointSet::with_len(free.len());
    for (one, other) in (0..free.len()).tuple_combinations() {
        if free[one].intersection(free[other]).is_some_and(|both| Size::new(rule.width, rule.width).fits(both.size())) {
            groups.join(one, other);
        }
    }
    let regions =
        groups.sets().into_iter().map(|group| Outline::union(&group.iter().map(|&at| free[at]).collect_vec()));
    regions.flatten().max_by_key(Outline::area).map_or(Vec::new(), |region| region.pieces().to_vec())
}

/// Takes a random region out of the `space`. If that fails, it has taken a part of one.
pub fn reserve(space: &mut FreeSpace, rule: LogicRule, rng: &mut Rng) -> bool {
    let mut pieces: SmallVec<[Rect; MOST_PIECES]> = SmallVec::new();
    let mut left = rule.area;
    while left > 0 && pieces.len() < MOST_PIECES {
        let stretch = |free: Rect| match pieces.is_empty() {
            true => Some(None),
            false => pieces.iter().find_map(|&piece| shared_stretch(piece, free, rule.width)).map(Some),
        };
        // Large rectangles are likelier, since a small one may be cut off from all others.
        let weight = |free: Rect, rng: &mut Rng| free.size().area().min(2 * left) as f64 * rng.fraction();
        let choices = wide_enough(space, rule).filter_map(|free| Some((stretch(free)?, weight(free, rng), free)));
        let Some((stretch, _, free)) = choices.max_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
        let piece = part_of(free, left, stretch, rule.width, rng);
        space.occupy(piece, 0);
        left -= piece.size().area();
        pieces.push(piece);
    }
    left <= 0
}

/// A stretch of edge of this `length` that two rectangles share.
fn shared_stretch(one: Rect, other: Rect, length: i64) -> Option<Rect> {
    let left = one.left.max(other.left);
    let bottom = one.bottom.max(other.bottom);
    match [one.right.min(other.right) - left, one.top.min(other.top) - bottom] {
        [0, up] if up >= length => Some(Rect::new(left, bottom, left, bottom + length)),
        [across, 0] if across >= length => Some(Rect::new(left, bottom, left + length, bottom)),
        _ => None,
    }
}

/// A rectangle in `free` with this `area`, or else all of it. It lies as near to a random corner as it can while it has
/// the `stretch` on its edge.
fn part_of(free: Rect, area: i128, stretch: Option<Rect>, width: i64, rng: &mut Rng) -> Rect {
    let room = free.size();
    if room.area() <= area {
        return free;
    }
    let axis = rng.below(2);
    let for_area = |other: i64| (div_ceil(area, other.into()) as i64).max(width);
    let shortest = for_area(room.along(1 - axis));
    let longest = for_area(width).min(room.along(axis));
    let side = if rng.chance(SPANNING) { longest } else { shortest + rng.below((longest - shortest) as usize) as i64 };
    let size = [Size::new(side, for_area(side)), Size::new(for_area(side), side)][axis];
    let [left, bottom] = [0, 1].map(|axis| {
        let (low, high) = free.along(axis);
        let start = [low, high - size.along(axis)][rng.below(2)];
        stretch.map_or(start, |stretch| start.clamp(stretch.along(axis).1 - size.along(axis), stretch.along(axis).0))
    });
    Rect::new(left, bottom, left + size.width, bottom + size.height)
}
