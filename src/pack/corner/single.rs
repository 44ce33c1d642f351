//! The corner heuristic for one mix.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Arrangement, Budget, Scene, Sweep, best_arrays, draw, sort};
use crate::Progress;
use crate::pack::frame::Frame;
use crate::pack::layout::Layout;
use crate::pack::{Options, Order};

/// The work allowed on one scene at normal effort: some tens of milliseconds.
const BUDGET: Budget = Budget { states: 200_000, cells: 30_000_000 };

/// Places `counts`, and up to `added` more of the fill. Also says whether the heuristic can do no better.
///
/// Plain arrays are tried first, because they are quick at any size and easiest to wire. Other diagrams are used only
/// where they place more.
pub fn solve(
    frame: &Frame<'_>,
    counts: &[u32],
    fill: Option<(usize, u64)>,
    options: &Options,
    progress: &dyn Progress,
) -> (Option<Layout>, bool) {
    let scenes = scenes(frame, counts, fill.map(|(core, _)| core), options);
    let added = fill.map_or(0, |(_, added)| added);
    let search = Search { scenes: &scenes, counts, added, progress };
    let mut best = search.arrays();
    let mut exhaustive = true;
    if best.as_ref().is_none_or(|arrays| search.gain(arrays) < Some(added)) {
        let diagrams;
        (diagrams, exhaustive) = search.diagrams(BUDGET.at(options.effort));
        best = diagrams.into_iter().chain(best).max_by_key(|found| search.gain(found));
    }
    let layout = best.map(|best| {
        let scene = &scenes[best.scene];
        let gain = search.gain(&best).unwrap_or(0);
        draw(frame, scene, &best.diagrams, u64::from(counts[scene.last.core]) + gain)
    });
    (layout, exhaustive)
}

/// The last core is the fill. With no fill, each core is tried as the last.
fn scenes(frame: &Frame<'_>, counts: &[u32], fill: Option<usize>, options: &Options) -> Vec<Scene> {
    let mut cores: Vec<_> = (0..counts.len()).filter(|&core| Some(core) != fill).collect();
    if options.order != Order::Best {
        sort(frame.problem, options, counts, &mut cores);
        let last = fill.or_else(|| cores.pop());
        return last.map(|last| Scene::as_published(frame, &cores, last)).into_iter().collect();
    }
    cores.retain(|&core| counts[core] > 0);
    match fill {
        Some(fill) => Scene::all(frame, &cores, &[fill]),
        None if cores.is_empty() => Scene::all(frame, &[], &[0]),
        None => Scene::all(frame, &cores, &cores),
    }
}

struct Search<'a> {
    scenes: &'a [Scene],
    counts: &'a [u32],
    /// The most that can be placed on top of the counts: 0 with no fill.
    added: u64,
    progress: &'a dyn Progress,
}

impl Search<'_> {
    /// How many instances an arrangement adds to the counts, or `None` if its last core is short of its count.
    fn gain(&self, arrangement: &Arrangement) -> Option<u64> {
        let least = self.counts[self.scenes[arrangement.scene].last.core];
        Some(arrangement.last.checked_sub(least.into())?.min(self.added))
    }

    /// The arrays with the most gain, then the fewest turned cores, then the shortest outlines.
    fn arrays(&self) -> Option<Arrangement> {
        let found = self.scenes.par_iter().enumerate().filter_map(|(index, scene)| {
            let enough = u64::from(self.counts[scene.last.core]) + self.added;
            let (arrangement, perimeter) = best_arrays(scene, index, scene.counts(self.counts), enough)?;
            Some(((std::cmp::Reverse(self.gain(&arrangement)?), scene.turns(), perimeter, index), arrangement))
        });
        found.min_by_key(|(rank, _)| *rank).map(|(_, arrangement)| arrangement)
    }

    /// The best of all diagrams, and whether every scene was searched.
    fn diagrams(&self, budget: Budget) -> (Option<Arrangement>, bool) {
        self.progress.start("searching", self.scenes.len() as u64);
        let exhaustive = AtomicBool::new(true);
        let found = self.scenes.par_iter().enumerate().filter_map(|(index, scene)| {
            let counts = scene.counts(self.counts);
            let mut found = None;
            let sweep = if self.progress.is_cancelled() { None } else { Sweep::new(scene, counts, counts, budget) };
            let finished = sweep.is_some_and(|sweep| {
                sweep.run(self.progress, |_, last, diagrams| {
                    found = Some(Arrangement { scene: index, diagrams: diagrams(), last });
                })
            });
            exhaustive.fetch_and(finished, Relaxed);
            self.progress.advance(1);
            found.filter(|found| self.gain(found).is_some())
        });
        (found.min_by_key(|found| (std::cmp::Reverse(self.gain(found)), found.scene)), exhaustive.into_inner())
    }
}
