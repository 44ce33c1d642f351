//! Minimizes the frames that the moves to a goal write, by branch and bound on which modules stay where they are.

use std::ops::Range;

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::exact;
use super::occupancy::ModulePlacement;
use super::overlap::OverlapRemoval;
use super::plan::{MoveLimits, MovePlan};
use super::problem::{DefragProblem, Feasibility, Goal, Movable};
use super::sequence::plan_moves;

/// With more loaded modules than this the branching is skipped, as each lock is a level of recursion.
const MOST_LOADED: usize = 400;

pub struct FrameMinimizer<'a> {
    problem: &'a DefragProblem,
    goal: Goal,
    limits: MoveLimits,
    rng: Rng,
    /// The loaded movables, by falling number of frames.
    loaded: Vec<usize>,
    /// For each movable, its home if the current branch keeps it there.
    locks: Vec<Option<ModulePlacement>>,
    /// The free run that is being tried.
    closed: Range<usize>,
    pub best: Option<MovePlan>,
    /// A lower bound on the frames of every plan that meets the goal, other than the best.
    frames_bound: u64,
    /// Set once the steps have run out, so that the layout at hand is still offered, but only once.
    has_run_out: bool,
}

/// The least cost of the modules that must move.
#[derive(Clone, Copy)]
struct MoveCost {
    frames: u64,
    moves: usize,
}

impl MoveCost {
    fn with(self, movable: &Movable) -> Self {
        Self { frames: self.frames + movable.frames, moves: self.moves + 1 }
    }
}

impl<'a> FrameMinimizer<'a> {
    /// The `best` so far need not reach the goal.
    pub fn new(problem: &'a DefragProblem, goal: Goal, limits: MoveLimits, best: Option<MovePlan>, rng: Rng) -> Self {
        let mut loaded = problem.movables.iter().positions(|movable| movable.home.is_some()).collect_vec();
        loaded.sort_by_key(|&movable| std::cmp::Reverse(problem.movables[movable].frames));
        Self {
            problem,
            goal,
            limits,
            rng,
            loaded,
            closed: 0..0,
            locks: vec![None; problem.movables.len()],
            best,
            frames_bound: u64::MAX,
            has_run_out: false,
        }
    }

    /// The frames to beat.
    fn upper_bound(&self) -> u64 {
        self.best.as_ref().filter(|best| best.reached.meets(self.goal)).map_or(u64::MAX, |best| best.frames)
    }

    /// Sequences the moves to a layout, and keeps the plan if it is the best.
    pub fn offer(&mut self, placements: &[ModulePlacement], tries: usize, budget: &mut Budget<'_>) {
        let plan = plan_moves(self.problem, placements, self.limits, tries, &mut self.rng, budget);
        plan.map(|plan| plan.replace_if_better(&mut self.best));
    }

    /// A greedy heuristic: locks one module after another at its home, if the overlaps that result can be removed.
    pub fn keep_greedily(&mut self, mut placements: Vec<ModulePlacement>, budget: &mut Budget<'_>) {
        let problem = self.problem;
        let mut is_locked: Vec<_> =
            problem.movables.iter().zip(&placements).map(|(movable, &at)| movable.home == Some(at)).collect();
        let mut is_used = problem.used(&placements);
        let opened = |is_used: &[bool], home: ModulePlacement| {
            is_used[home.columns()].iter().filter(|&&is_used| !is_used).count()
        };
        let mut candidates = self.loaded.clone();
        candidates.retain(|&movable| problem.movables[movable].home.is_some_and(|home| opened(&is_used, home) <= 1));
        let share = (budget.left() / (candidates.len() as u64 + 1)).max(budget.left() / 64);
        for movable in candidates {
            let home = problem.movables[movable].home;
            if !is_locked[movable] && !budget.is_spent() && home.is_some_and(|home| opened(&is_used, home) <= 1) {
                let mut start: Vec<_> = placements.iter().copied().map(Some).collect();
                start[movable] = home;
                is_locked[movable] = true;
                let found =
                    OverlapRemoval::new(problem, self.goal, start, self.rng.fork()).and_then(|mut overlap_removal| {
                        overlap_removal.is_locked[..is_locked.len()].copy_from_slice(&is_locked);
                        budget.part(share, |budget| overlap_removal.search(budget))
                    });
                is_locked[movable] = found.is_some();
                placements = found.unwrap_or(placements);
                is_used = problem.used(&placements);
            }
        }
        self.offer(&placements, 4, budget);
    }

    /// For each position of the free run, branches on whether each module stays. Returns a lower bound on the frames,
    /// or `None` if no plan can meet the goal.
    pub fn search(&mut self, known: Option<&[ModulePlacement]>, budget: &mut Budget<'_>) -> Option<u64> {
        let problem = self.problem;
        let run = self.goal.run;
        let all = self.loaded.clone();
        let lies_on = |placement: &ModulePlacement, x: usize| run > 0 && placement.x < x + run && x < placement.right();
        let cost = |x: usize| {
            let moving = problem
                .movables
                .iter()
                .filter(|movable| movable.module.is_some() && movable.home.is_none_or(|home| lies_on(&home, x)));
            moving.fold(MoveCost { frames: 0, moves: 0 }, |cost, movable| cost.with(movable))
        };
        let starts = (0..=if run > 0 { problem.width - run } else { 0 })
            .filter(|&x| !problem.has_fixed[x..x + run].contains(&true));
        let mut starts: Vec<_> = starts.map(|x| (cost(x), x)).collect();
        let known_at = |x: usize| known.filter(|known| !known.iter().any(|placement| lies_on(placement, x)));
        starts.sort_by_key(|&(cost, x)| (cost.frames, x));
        for (cost, x) in starts {
            if all.len() > MOST_LOADED || !budget.spend(20 * all.len()) {
                self.frames_bound = self.frames_bound.min(cost.frames);
            } else if cost.frames < self.upper_bound() {
                self.closed = x..x + run;
                self.loaded = all.clone();
                self.loaded.retain(|&movable| problem.movables[movable].home.is_some_and(|home| !lies_on(&home, x)));
                self.explore(0, cost, known_at(x), budget);
            }
        }
        self.loaded = all;
        Some(self.frames_bound.max(self.emptied_frames_bound()).min(self.upper_bound()))
            .filter(|&frames| frames < u64::MAX)
    }

    /// A lower bound: the frames in the columns that must become free, if those are the columns with the fewest.
    fn emptied_frames_bound(&self) -> u64 {
        let mut loads: Vec<_> = self.problem.has_fixed.iter().map(|&has_fixed| (!has_fixed).then_some(0)).collect();
        for (home, frames) in self.problem.movables.iter().filter_map(|movable| Some((movable.home?, movable.frames))) {
            loads[home.columns()].iter_mut().flatten().for_each(|load| *load += frames / home.width as u64);
        }
        loads.sort_unstable();
        loads.into_iter().flatten().take(self.problem.width - self.goal.columns).sum()
    }

    /// Branches on the loaded movables from `first` on. A `known` layout meets the goal with the locks so far.
    fn branch(&mut self, first: usize, mut cost: MoveCost, known: Option<&[ModulePlacement]>, budget: &mut Budget<'_>) {
        for at in first..=self.loaded.len() {
            if cost.frames >= self.upper_bound() || cost.moves > self.limits.max_moves {
                return;
            } else if at == self.loaded.len() || !budget.spend(50 + 6 * self.loaded.len()) {
                break;
            }
            let movable = self.loaded[at];
            self.locks[movable] = self.problem.movables[movable].home;
            self.explore(at + 1, cost, known.filter(|known| Some(known[movable]) == self.locks[movable]), budget);
            self.locks[movable] = None;
            cost = cost.with(&self.problem.movables[movable]);
        }
        let found = match known {
            _ if std::mem::replace(&mut self.has_run_out, budget.is_spent()) => Feasibility::Unknown,
            Some(known) => Feasibility::Found(known.to_vec()),
            None => self.decide(budget),
        };
        if let Feasibility::Found(placements) = &found {
            self.offer(placements, 2, budget);
        }
        // The moves to this layout may need parking that another layout would not, so the bound counts none.
        self.frames_bound =
            if found == Feasibility::Impossible { self.frames_bound } else { self.frames_bound.min(cost.frames) };
    }

    /// Locks the movables that are too costly to move. Then branches from `first` on, unless the locks are infeasible.
    fn explore(
        &mut self,
        first: usize,
        cost: MoveCost,
        mut known: Option<&[ModulePlacement]>,
        budget: &mut Budget<'_>,
    ) {
        let problem = self.problem;
        let spare = self.upper_bound() - cost.frames;
        let is_forced =
            |&&movable: &&usize| problem.movables[movable].frames >= spare || cost.moves >= self.limits.max_moves;
        let next = first + self.loaded[first..].iter().take_while(is_forced).count();
        for &movable in &self.loaded[first..next] {
            self.locks[movable] = problem.movables[movable].home;
            known = known.filter(|known| Some(known[movable]) == self.locks[movable]);
        }
        match known.is_none().then(|| self.decide(budget)) {
            Some(Feasibility::Impossible) => {}
            Some(Feasibility::Found(found)) => self.branch(next, cost, Some(&found), budget),
            _ => self.branch(next, cost, known, budget),
        }
        self.loaded[first..next].iter().for_each(|&movable| self.locks[movable] = None);
    }

    fn decide(&self, budget: &mut Budget<'_>) -> Feasibility {
        let steps = (budget.left() / 8).max(20_000);
        budget.part(steps, |budget| {
            exact::decide(self.problem, Goal { run: 0, ..self.goal }, self.closed.clone(), &self.locks, budget)
        })
    }
}
