//! One plan for given counts of cores.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::bounds::{Bounds, Proof};
use super::corner::{self, Arrangement, Budget, Scene, Sweep};
use super::problem::{Error, MOST_INSTANCES, Problem};
use super::{Options, Order};
use crate::Progress;
use crate::floorplan::Plan;

/// The work allowed on one scene at normal effort: some tens of milliseconds.
const BUDGET: Budget = Budget { states: 200_000, cells: 30_000_000 };

/// How many instances of each core are wanted.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Demand {
    /// The count of each core of the library.
    pub counts: Vec<u32>,
    /// The core that fills what is left. Its count is the least that will do.
    pub fill: Option<usize>,
}

impl Demand {
    /// Exactly these counts.
    pub fn new(counts: Vec<u32>) -> Self {
        Self { counts, fill: None }
    }

    /// The same counts, and then as many of `core` as fit.
    pub fn filled_with(self, core: usize) -> Self {
        Self { fill: Some(core), ..self }
    }
}

/// A plan that meets a [`Demand`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Packing {
    /// The plan.
    pub plan: Plan,
    /// The most instances of the fill core that any packing can hold, by any method. `None` with no fill.
    pub fill_bound: Option<u64>,
    /// Whether the corner heuristic can do no better. If not, the budget ran out or the search was cancelled.
    pub exhaustive: bool,
}

/// The answer to a [`Demand`].
#[derive(Debug, Clone)]
pub enum Outcome {
    /// It is met.
    Placed(Packing),
    /// No packing meets it.
    Impossible(Proof),
    /// No packing was found, though one may exist.
    Unknown {
        /// Whether every placement of the corner heuristic was ruled out.
        exhaustive: bool,
    },
}

/// Places the counts of a demand, and fills the rest.
///
/// Plain arrays are tried first, because they are quick at any size and easiest to wire. Other diagrams are used only
/// where they place more.
pub fn solve(problem: &Problem, demand: &Demand, options: &Options, progress: &dyn Progress) -> Result<Outcome, Error> {
    let Demand { counts, fill } = demand;
    let cores = problem.library().cores().len();
    if counts.len() != cores || fill.is_some_and(|fill| fill >= cores) {
        return Err(Error::Mismatch);
    }
    let added = match Bounds::new(problem).most_added(counts, fill.unwrap_or(0)) {
        Ok(added) => fill.map_or(0, |_| added),
        Err(proof) => return Ok(Outcome::Impossible(proof)),
    };
    let instances = counts.iter().copied().map(u64::from).sum::<u64>() + added;
    if instances > MOST_INSTANCES {
        return Err(Error::TooManyInstances(instances));
    }

    let scenes = scenes(problem, demand, options);
    let search = Search { scenes: &scenes, counts, added, progress };
    let (mut best, mut exhaustive) = (search.arrays(), true);
    if best.as_ref().is_none_or(|arrays| search.gain(arrays) < Some(added)) {
        let diagrams;
        (diagrams, exhaustive) = search.diagrams(BUDGET.at(options.effort));
        best = diagrams.into_iter().chain(best).max_by_key(|found| search.gain(found));
    }
    let Some(best) = best else { return Ok(Outcome::Unknown { exhaustive }) };
    let (scene, gain) = (&scenes[best.scene], search.gain(&best).unwrap_or(0));
    let least = u64::from(counts[scene.last.core]);
    Ok(Outcome::Placed(Packing {
        plan: corner::draw(problem, scene, &best.diagrams, least + gain),
        fill_bound: fill.map(|_| least + added),
        exhaustive: exhaustive || gain == added,
    }))
}

/// The last core is the fill. With no fill, each core is tried as the last.
fn scenes(problem: &Problem, Demand { counts, fill }: &Demand, options: &Options) -> Vec<Scene> {
    let mut cores: Vec<_> = (0..counts.len()).filter(|&core| Some(core) != *fill).collect();
    if options.order != Order::Best {
        corner::sort(problem, options, counts, &mut cores);
        let last = fill.or_else(|| cores.pop());
        return last.map(|last| Scene::as_published(problem, &cores, last)).into_iter().collect();
    }
    cores.retain(|&core| counts[core] > 0);
    match fill {
        Some(fill) => Scene::all(problem, &cores, &[*fill]),
        None if cores.is_empty() => Scene::all(problem, &[], &[0]),
        None => Scene::all(problem, &cores, &cores),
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
            let (arrangement, perimeter) = corner::best_arrays(scene, index, scene.counts(self.counts), enough)?;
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
