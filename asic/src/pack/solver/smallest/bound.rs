//! Lower bounds on the area of a die that holds given counts, within a range of aspect ratios.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use marquetry_base::{Progress, Size};

use super::dies::DieRange;
use crate::pack::model::{Method, Options};
use crate::pack::solver::bounds::{Bounds, Prover};

/// At normal effort: how many dies are tested, how many of them by the [`Prover`], and the work of each such proof.
const DIES: u64 = 4_000;
const PROOFS: u64 = 150;
const PROOF_WORK: u64 = 4_000_000;

/// The least area of a die that has as much free area as the instances and their halos need.
pub fn by_area(dies: &DieRange<'_>) -> i128 {
    let [least, most] = dies.aspect.ratios();
    let border = dies.border as f64;
    let area = |ratio: f64| {
        // The height at which (ratio * height - border) * (height - border) is what is needed.
        let half = border * (1.0 + ratio) / 2.0;
        let root = (border * (1.0 - ratio) / 2.0).hypot((ratio * dies.needed).sqrt());
        ((half + root).max(0.0) * (half + root) / ratio * (1.0 - 1e-12)).ceil() as i128
    };
    area(least).min(area(most)).min(area(1.0_f64.clamp(least, most)))
}

/// Rules out ranges of widths and heights, those with the smallest die first, by ruling out the largest die of each.
///
/// Returns the area at which that first fails, but no more than `found`.
pub fn by_proofs(dies: &DieRange<'_>, counts: &[u32], found: i128, options: &Options, progress: &dyn Progress) -> i128 {
    let sides = dies.sides(found);
    let effort = options.effort;
    let mut proofs = if options.method == Method::Best { effort.scale(PROOFS) } else { 0 };
    // Along each axis, a range has its least and its most length.
    let entry =
        |ranges: [[i64; 2]; 2]| Reverse((dies.aspect.around(Size::new(ranges[0][0], ranges[1][0])).area(), ranges));
    let mut open = BinaryHeap::from([entry(sides.each_ref().map(|sides| [1, sides[sides.len() - 1]]))]);
    for tested in 0.. {
        let Some(Reverse((area, ranges))) = open.pop().filter(|Reverse((area, _))| *area < found) else { break };
        let largest = Size::new(ranges[0][1], ranges[1][1]);
        let is_over = tested >= effort.scale(DIES) || progress.is_cancelled();
        let Some(problem) = dies.problem(largest).ok().filter(|_| !is_over) else { return area };
        let bounds = Bounds::new(&problem);
        if bounds.most_added(counts, 0).is_err() {
            continue;
        }
        // A range is cut where one more row of cores fits, or else in the middle.
        let cut = |axis: usize| {
            let [least, most] = ranges[axis];
            let sides = &sides[axis];
            let inner =
                &sides[sides.partition_point(|&side| side <= least)..sides.partition_point(|&side| side <= most)];
            let at = inner.get(inner.len() / 2).copied().unwrap_or(least.midpoint(most) + 1);
            (!inner.is_empty(), most as f64 / least as f64, axis, at)
        };
        let (has_rows, length_ratio, axis, at) = if cut(0) >= cut(1) { cut(0) } else { cut(1) };
        if proofs > 0 && (!has_rows || length_ratio < 1.01) {
            proofs -= 1;
            if Prover::new(&bounds, progress).refute(counts, PROOF_WORK).is_some() {
                continue;
            }
        }
        if at > ranges[axis][1] {
            return area;
        }
        for range in [[ranges[axis][0], at - 1], [at, ranges[axis][1]]] {
            let mut half = ranges;
            half[axis] = range;
            open.push(entry(half));
        }
    }
    found
}
