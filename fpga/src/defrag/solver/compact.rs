//! Finds the layout with the fewest columns, or with the widest run of free columns.
//!
//! Two workers run in rounds that double in length, and share their results between rounds. In each worker, the exact
//! search raises the lower bound while heuristics improve the best layout, until the two meet.

use marquetry_base::{Budget, Progress, Rng};

use super::local_search::LocalSearch;
use super::occupancy::ModulePlacement;
use super::order_search::OrderSearch;
use super::problem::{DefragProblem, Feasibility, Goal};
use super::{bound, exact, strip};

/// The steps of a worker in the first round, and the shortest round that is worth a second thread.
const FIRST_ROUND: u64 = 100_000;
const PARALLEL_ROUND: u64 = 1_000_000;

/// With more modules than this, a skyline along the columns has too many segments.
const MOST_TRANSPOSED: usize = 240;

/// The quantity to minimize. Each value of it, a *level*, corresponds to a [`Goal`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Columns,
    /// The columns outside the widest free run, with at most this many in use.
    Run(usize),
}

impl Objective {
    fn goal(self, problem: &DefragProblem, level: usize) -> Goal {
        match self {
            Self::Columns => Goal { columns: level, run: 0 },
            Self::Run(columns) => Goal { columns, run: problem.width - level },
        }
    }

    fn level(self, problem: &DefragProblem, placements: &[ModulePlacement]) -> usize {
        let Goal { columns, run } = problem.reached(placements);
        if self == Self::Columns { columns } else { problem.width - run }
    }
}

/// The best layout so far, and a lower bound on the level.
#[derive(Debug, Clone)]
pub struct Incumbent {
    pub best: Option<Vec<ModulePlacement>>,
    pub bound: usize,
}

pub struct Compaction<'a> {
    pub problem: &'a DefragProblem,
    pub objective: Objective,
    pub seed: u64,
    pub progress: &'a dyn Progress,
}

impl Compaction<'_> {
    fn level(&self, incumbent: &Incumbent) -> usize {
        incumbent.best.as_ref().map_or(self.problem.width + 1, |best| self.objective.level(self.problem, best))
    }

    /// Improves the layout and the bound. Each worker takes about `steps`.
    pub fn improve(&self, mut incumbent: Incumbent, steps: u64) -> Incumbent {
        let mut workers = [0, 1].map(|number| Worker::new(self, number));
        let mut round = FIRST_ROUND;
        let mut left = steps;
        let mut is_priced = self.objective != Objective::Columns;
        while left > 0 && incumbent.bound < self.level(&incumbent) && !self.progress.is_cancelled() {
            round = if left < 2 * round { left } else { round };
            if round >= PARALLEL_ROUND && !std::mem::replace(&mut is_priced, true) {
                let bound = bound::lower_bound(self.problem, &mut Budget::new(steps / 8, self.progress));
                incumbent.bound = incumbent.bound.max(bound);
            }
            let [one, other] = &mut workers;
            let work =
                |worker: &mut Worker<'_>, incumbent| worker.work(incumbent, &mut Budget::new(round, self.progress));
            incumbent = if round < PARALLEL_ROUND {
                work(other, work(one, incumbent))
            } else {
                let (one, other) = rayon::join(|| work(one, incumbent.clone()), || work(other, incumbent.clone()));
                let bound = one.bound.max(other.bound);
                Incumbent { bound, ..if self.level(&other) < self.level(&one) { other } else { one } }
            };
            left -= round;
            round *= 2;
        }
        incumbent
    }
}

struct Worker<'a> {
    compaction: &'a Compaction<'a>,
    number: u64,
    order_search: OrderSearch<'a>,
    local_search: LocalSearch<'a>,
    /// How many levels below the best layout the skyline packer aims.
    stride: usize,
}

impl<'a> Worker<'a> {
    fn new(compaction: &'a Compaction<'a>, number: u64) -> Self {
        let is_transposed =
            number == 1 && compaction.problem.is_strip && compaction.problem.movables.len() <= MOST_TRANSPOSED;
        let order_search = OrderSearch::new(compaction.problem, is_transposed, Rng::new(compaction.seed, &[0, number]));
        let local_search = LocalSearch::new(compaction.problem, Rng::new(compaction.seed, &[1, number]));
        Self { compaction, number, order_search, local_search, stride: compaction.problem.width }
    }

    /// Runs one round: skyline packing, local search, then the exact search.
    fn work(&mut self, mut incumbent: Incumbent, budget: &mut Budget<'_>) -> Incumbent {
        let problem = self.compaction.problem;
        let steps = budget.left();
        // The shares of the round, in sixteenths.
        let exact = match problem.movables.len() {
            0..=24 => 10,
            25..=64 if problem.is_strip => 2,
            25..=64 if self.number == 0 => 4,
            _ => 0,
        };
        let packer = match self.compaction.objective {
            Objective::Run(_) => 0,
            Objective::Columns if problem.is_strip => 16 - exact,
            Objective::Columns if problem.movables.len() > 100 => 8,
            Objective::Columns => 1,
        };
        budget.part(steps / 16 * packer, |budget| self.pack(&mut incumbent, budget));
        budget.part(steps / 16 * (16 - exact - packer), |budget| self.search_locally(&mut incumbent, budget));
        budget.part(steps / 16 * exact, |budget| self.prove(&mut incumbent, budget));
        incumbent
    }

    /// The level just below the best layout, unless the bound rules it out or the budget is spent.
    fn next_level(&self, incumbent: &Incumbent, budget: &Budget<'_>) -> Option<usize> {
        self.compaction.level(incumbent).checked_sub(1).filter(|&level| level >= incumbent.bound && !budget.is_spent())
    }

    /// Runs the skyline packer. It aims far below the best at first, and halves the stride whenever a short try fails.
    fn pack(&mut self, incumbent: &mut Incumbent, budget: &mut Budget<'_>) {
        while let Some(next) = self.next_level(incumbent, budget) {
            self.stride = self.stride.min((next - incumbent.bound) / 2);
            let tries = if self.stride > 0 { 1 } else { usize::MAX };
            match self.order_search.search(next - self.stride, tries, budget) {
                Some(found) => incumbent.best = Some(found),
                None => self.stride /= 2,
            }
        }
    }

    fn search_locally(&mut self, incumbent: &mut Incumbent, budget: &mut Budget<'_>) {
        let Compaction { problem, objective, .. } = *self.compaction;
        while let Some(level) = self.next_level(incumbent, budget) {
            let start = incumbent
                .best
                .as_ref()
                .map_or_else(|| problem.homes(), |best| best.iter().copied().map(Some).collect());
            let Some(found) = self.local_search.search(objective.goal(problem, level), &start, budget) else { return };
            incumbent.best = Some(found);
        }
    }

    /// Runs the exact search. On a strip, one worker transposes the problem. Elsewhere one works up from the bound, and
    /// the other down from the best layout.
    fn prove(&mut self, incumbent: &mut Incumbent, budget: &mut Budget<'_>) {
        let Compaction { problem, objective, .. } = *self.compaction;
        while let Some(next) = self.next_level(incumbent, budget) {
            let level = if problem.is_strip || self.number == 0 { incumbent.bound } else { next };
            let feasibility = match problem.is_strip && objective == Objective::Columns {
                true => strip::decide_strip(problem, level, self.number == 0, budget),
                false => exact::decide(
                    problem,
                    objective.goal(problem, level),
                    0..0,
                    &vec![None; problem.movables.len()],
                    budget,
                ),
            };
            match feasibility {
                Feasibility::Found(found) => incumbent.best = Some(found),
                Feasibility::Impossible => incumbent.bound = level + 1,
                Feasibility::Unknown => return,
            }
        }
    }
}
