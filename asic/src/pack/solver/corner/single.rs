//! The corner heuristic for one mix.

use std::cmp::Reverse;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use marquetry_base::Progress;
use rayon::prelude::*;

use super::Arrangement;
use super::arrays::best_arrays;
use super::assignment::{CornerAssignment, sort};
use super::draw::draw;
use super::sweep::{Sweep, SweepLimits};
use crate::pack::model::{Options, Order};
use crate::pack::solver::layout::{Fill, Layout};
use crate::pack::solver::packing_area::PackingArea;

/// The work allowed on one corner assignment at normal effort: some tens of milliseconds.
const LIMITS: SweepLimits = SweepLimits { states: 200_000, cells: 30_000_000 };

/// Places `counts`, and up to `fill.added` more of the fill. Also returns whether the search was exhaustive.
///
/// Plain arrays are tried first, because they are quick at any size and easiest to wire. Other diagrams are used only
/// where they place more.
pub fn solve(
    packing_area: &PackingArea<'_>,
    counts: &[u32],
    fill: Option<Fill>,
    options: &Options,
    progress: &dyn Progress,
) -> (Option<Layout>, bool) {
    let assignments = assignments(packing_area, counts, fill.map(|fill| fill.core), options);
    let added = fill.map_or(0, |fill| fill.added);
    let search = CornerSearch { assignments: &assignments, counts, added, progress };
    let mut best = search.arrays();
    let mut exhaustive = true;
    if best.as_ref().is_none_or(|arrays| search.gain(arrays) < Some(added)) {
        let diagrams;
        (diagrams, exhaustive) = search.diagrams(LIMITS.at(options.effort));
        best = diagrams.into_iter().chain(best).max_by_key(|found| search.gain(found));
    }
    let layout = best.map(|best| {
        let assignment = &assignments[best.assignment];
        let gain = search.gain(&best).unwrap_or(0);
        draw(packing_area, assignment, &best.diagrams, u64::from(counts[assignment.last.core]) + gain)
    });
    (layout, exhaustive)
}

/// The assignments to search. The last core is the fill; with no fill, each core is tried as the last.
fn assignments(
    packing_area: &PackingArea<'_>,
    counts: &[u32],
    fill: Option<usize>,
    options: &Options,
) -> Vec<CornerAssignment> {
    let mut cores: Vec<_> = (0..counts.len()).filter(|&core| Some(core) != fill).collect();
    if options.order != Order::Best {
        sort(packing_area.problem, options, counts, &mut cores);
        let last = fill.or_else(|| cores.pop());
        return last.map(|last| CornerAssignment::paper_order(packing_area, &cores, last)).into_iter().collect();
    }
    cores.retain(|&core| counts[core] > 0);
    match fill {
        Some(fill) => CornerAssignment::all(packing_area, &cores, &[fill]),
        None if cores.is_empty() => CornerAssignment::all(packing_area, &[], &[0]),
        None => CornerAssignment::all(packing_area, &cores, &cores),
    }
}

struct CornerSearch<'a> {
    assignments: &'a [CornerAssignment],
    counts: &'a [u32],
    /// The most that can be placed on top of the counts: 0 with no fill.
    added: u64,
    progress: &'a dyn Progress,
}

impl CornerSearch<'_> {
    /// How many instances an arrangement adds to the counts, or `None` if its last core is short of its count.
    fn gain(&self, arrangement: &Arrangement) -> Option<u64> {
        let least = self.counts[self.assignments[arrangement.assignment].last.core];
        Some(arrangement.last.checked_sub(least.into())?.min(self.added))
    }

    /// The arrays with the most gain, then the fewest turned cores, then the shortest outlines.
    fn arrays(&self) -> Option<Arrangement> {
        let found = self.assignments.par_iter().enumerate().filter_map(|(index, assignment)| {
            let enough = u64::from(self.counts[assignment.last.core]) + self.added;
            let (arrangement, perimeter) = best_arrays(assignment, index, assignment.counts(self.counts), enough)?;
            Some(((Reverse(self.gain(&arrangement)?), assignment.turns(), perimeter, index), arrangement))
        });
        found.min_by_key(|(rank, _)| *rank).map(|(_, arrangement)| arrangement)
    }

    /// The best of all diagrams, and whether every assignment was searched.
    fn diagrams(&self, limits: SweepLimits) -> (Option<Arrangement>, bool) {
        self.progress.start("searching", self.assignments.len() as u64);
        let exhaustive = AtomicBool::new(true);
        let found = self.assignments.par_iter().enumerate().filter_map(|(index, assignment)| {
            let counts = assignment.counts(self.counts);
            let mut found = None;
            let sweep =
                if self.progress.is_cancelled() { None } else { Sweep::new(assignment, counts, counts, limits) };
            let finished = sweep.is_some_and(|sweep| {
                sweep.run(self.progress, |_, last, diagrams| {
                    found = Some(Arrangement { assignment: index, diagrams: diagrams(), last });
                })
            });
            exhaustive.fetch_and(finished, Relaxed);
            self.progress.advance(1);
            found.filter(|found| self.gain(found).is_some())
        });
        (found.min_by_key(|found| (Reverse(self.gain(found)), found.assignment)), exhaustive.into_inner())
    }
}
