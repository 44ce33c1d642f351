//! Runs the phases of the search, each with its own budget: to compact a layout, or to make room for a module.

use marquetry_base::{Budget, Progress, Rng};

use super::bound::lower_bound;
use super::chain::EjectionChains;
use super::compact::{Compaction, Incumbent, Objective};
use super::min_frames::FrameMinimizer;
use super::occupancy::{ColumnOccupancy, FORBIDDEN, ModulePlacement, OverlapCost};
use super::plan::{MoveLimits, MovePlan};
use super::problem::{DefragProblem, Goal};
use crate::defrag::model::NoSolution;

/// With this many modules or more, each later phase has its whole share of steps. Below, the share falls as the cube.
const MANY_MOVABLES: u64 = 50;
/// With no more modules than this, the exact search alone decides which stay.
const FEW_MOVABLES: usize = 24;

/// A plan, with bounds on its columns, its free run and its frames.
pub struct Solution {
    pub plan: MovePlan,
    pub bound: usize,
    pub run_bound: usize,
    pub frames_bound: u64,
}

pub struct Solver<'a> {
    pub problem: &'a DefragProblem,
    pub limits: MoveLimits,
    pub seed: u64,
    /// The steps of each worker in the first phase.
    pub steps: u64,
    pub progress: &'a dyn Progress,
}

impl Solver<'_> {
    /// Starts a later phase, and returns the steps for each of its workers.
    fn phase(&self, name: &'static str, workers: u64, share: u64) -> u64 {
        let steps = self.steps / share / MANY_MOVABLES.pow(3)
            * (self.problem.movables.len() as u64).clamp(10, MANY_MOVABLES).pow(3);
        self.progress.start(name, workers * steps);
        steps
    }

    fn budget(&self, steps: u64) -> Budget<'_> {
        Budget::new(steps, self.progress)
    }

    fn compaction(&self, objective: Objective) -> Compaction<'_> {
        Compaction { problem: self.problem, objective, seed: self.seed, progress: self.progress }
    }

    fn minimizer(&self, goal: Goal, best: Option<MovePlan>) -> FrameMinimizer<'_> {
        FrameMinimizer::new(self.problem, goal, self.limits, best, Rng::new(self.seed, &[2]))
    }

    /// The best of these layouts that fits the grid, with the quick lower bound.
    pub fn start(&self, layouts: impl Iterator<Item = Vec<ModulePlacement>>) -> Incumbent {
        let layouts =
            layouts.filter(|placements| placements.iter().all(|placement| placement.right() <= self.problem.width));
        let best = layouts.min_by_key(|placements| self.problem.reached(placements).columns);
        Incumbent { best, bound: lower_bound(self.problem, &mut self.budget(0)) }
    }

    /// The layout with the fewest columns, and a lower bound on the columns.
    fn minimize_columns(&self, start: Incumbent, steps: u64) -> Result<(Vec<ModulePlacement>, usize), NoSolution> {
        self.progress.start("columns", 2 * steps);
        let Incumbent { best, bound } = self.compaction(Objective::Columns).improve(start, steps);
        Ok((best.ok_or(if bound > self.problem.width { NoSolution::Infeasible } else { NoSolution::Unknown })?, bound))
    }

    /// Plans the moves to the fewest columns, then the widest free run, then the fewest frames.
    pub fn compact(&self, start: Incumbent) -> Result<Solution, NoSolution> {
        let problem = self.problem;
        let MoveLimits { is_live, max_moves } = self.limits;
        let loaded = problem.movables.iter().filter(|movable| movable.home.is_some()).count();
        if max_moves < problem.movables.len() - loaded {
            return Err(NoSolution::Moves);
        }
        let is_limited = loaded > 0 && (is_live || max_moves < problem.movables.len() + loaded);
        let (placements, bound) = self.minimize_columns(start, self.steps / if is_limited { 3 } else { 1 })?;
        let (placements, run_bound) = self.maximize_free_run(placements);
        let staying =
            problem.homes().into_iter().collect::<Option<_>>().map(|homes| MovePlan::new(problem, homes, Vec::new()));
        let goal = problem.reached(&placements);
        match self.minimize_frames(goal, &placements, staying) {
            (Some(plan), Some(frames_bound)) if plan.reached.meets(goal) => Ok(Solution {
                bound,
                run_bound: run_bound.min(problem.width - plan.reached.columns),
                frames_bound,
                plan,
            }),
            (mut best, _) => {
                self.chains(&problem.used(&placements), |plan| plan.reached.meets(goal), &mut best);
                self.improve_within_limits(best, bound)
            }
        }
    }

    /// Within the limits on moves, asks the exact search for one column fewer at a time, then for a wider free run, and
    /// last for fewer frames.
    fn improve_within_limits(&self, mut best: Option<MovePlan>, mut bound: usize) -> Result<Solution, NoSolution> {
        let width = self.problem.width;
        let mut budget = self.budget(self.phase("limits", 1, 8));
        let mut ask = |goal: Goal, best: &mut Option<MovePlan>| {
            let known = best.as_ref().filter(|best| best.reached.meets(goal)).map(|best| best.placements.clone());
            let mut minimizer = self.minimizer(goal, best.take());
            let frames_bound = budget.part(budget.left() / 2, |budget| minimizer.search(known.as_deref(), budget));
            *best = minimizer.best;
            frames_bound
        };
        let reached =
            |best: &Option<MovePlan>| best.as_ref().map_or(Goal { columns: width + 1, run: 0 }, |best| best.reached);
        while let Goal { columns, .. } = reached(&best)
            && columns > bound
        {
            bound = ask(Goal { columns: columns - 1, run: 0 }, &mut best).map_or(columns, |_| bound);
            if reached(&best).columns == columns {
                break;
            }
        }
        best.as_ref().ok_or(if bound > width { NoSolution::Moves } else { NoSolution::NoPlan })?;
        let mut run_bound = self.longest_run(reached(&best).columns);
        while let before = reached(&best)
            && before.run < run_bound
        {
            run_bound = ask(Goal { run: before.run + 1, ..before }, &mut best).map_or(before.run, |_| run_bound);
            if reached(&best) == before {
                break;
            }
        }
        let frames_bound = ask(reached(&best), &mut best).unwrap_or(0);
        let plan = best.ok_or(NoSolution::NoPlan)?;
        Ok(Solution { bound, run_bound: run_bound.max(plan.reached.run), frames_bound, plan })
    }

    /// The widest run that the fixed modules and the number of free columns allow.
    fn longest_run(&self, columns: usize) -> usize {
        Goal::of(&self.problem.has_fixed).run.min(self.problem.width - columns)
    }

    /// A layout with no more columns and the widest free run, and an upper bound on that run.
    fn maximize_free_run(&self, mut placements: Vec<ModulePlacement>) -> (Vec<ModulePlacement>, usize) {
        let problem = self.problem;
        let is_used = problem.used(&placements);
        let columns = Goal::of(&is_used).columns;
        if problem.is_strip {
            let mut before = vec![0; problem.width + 1];
            (0..problem.width).for_each(|x| before[x + 1] = before[x] + usize::from(is_used[x]));
            placements.iter_mut().for_each(|placement| placement.x = before[placement.x]);
        }
        let start = Incumbent { best: Some(placements.clone()), bound: problem.width - self.longest_run(columns) };
        let widest = self.compaction(Objective::Run(columns)).improve(start, self.phase("free run", 2, 4));
        (widest.best.unwrap_or(placements), problem.width - widest.bound)
    }

    /// The plan with the fewest frames to a goal that `placements` meet, and a lower bound on the frames. The bound is
    /// `None` if no plan can meet the goal.
    fn minimize_frames(
        &self,
        goal: Goal,
        placements: &[ModulePlacement],
        best: Option<MovePlan>,
    ) -> (Option<MovePlan>, Option<u64>) {
        let mut minimizer = self.minimizer(goal, best);
        let mut budget = self.budget(self.phase("frames", 1, 4));
        minimizer.offer(placements, 4, &mut budget);
        // Making room displaces few modules, and the exact search locks the rest at once.
        if self.problem.movables.len() > FEW_MOVABLES && !(self.problem.has_room() && minimizer.best.is_some()) {
            budget.part(budget.left() / 8 * 7, |budget| minimizer.keep_greedily(placements.to_vec(), budget));
        }
        let frames_bound = minimizer.search(Some(placements), &mut budget);
        (minimizer.best, frames_bound)
    }

    /// Builds plans by ejection chains on two workers, and keeps the best in `best`.
    fn chains(&self, wanted: &[bool], is_enough: impl Fn(&MovePlan) -> bool + Sync, best: &mut Option<MovePlan>) {
        let steps = self.phase("moves", 2, 3);
        let worker = |number: u64| {
            let mut chains = EjectionChains::new(self.problem, self.limits, Rng::new(self.seed, &[3, number]));
            chains.search(wanted, &is_enough, &mut self.budget(steps))
        };
        for plan in <[_; 2]>::from(rayon::join(|| worker(0), || worker(1))).into_iter().flatten() {
            let mut minimizer = self.minimizer(plan.reached, best.take());
            minimizer.offer(&plan.placements, 8, &mut self.budget(steps / 8));
            plan.replace_if_better(&mut minimizer.best);
            *best = minimizer.best;
        }
    }

    /// Plans the moves with the fewest frames that leave room for one more module.
    pub fn make_room(&self, start: Incumbent) -> Result<Solution, NoSolution> {
        let problem = self.problem;
        let least = self.room_frames_bound();
        let mut best = None;
        if start.bound > problem.width {
            return Err(NoSolution::Infeasible);
        }
        self.chains(&[], |plan| plan.frames <= least, &mut best);
        let mut frames_bound = least;
        if best.as_ref().is_none_or(|best| best.frames > least) {
            let placements = match &best {
                Some(best) => best.placements.clone(),
                None => self.minimize_columns(Incumbent { bound: problem.width, ..start }, self.steps / 2)?.0,
            };
            let (better, bound) = self.minimize_frames(Goal { columns: problem.width, run: 0 }, &placements, best);
            best = better;
            frames_bound = bound.ok_or(NoSolution::Moves)?.max(least);
        }
        let plan = best.ok_or(NoSolution::NoPlan)?;
        let mut modules = problem.clone();
        modules.movables.pop();
        let bound = lower_bound(&modules, &mut self.budget(0));
        let run_bound = self.longest_run(plan.reached.columns);
        Ok(Solution { plan, bound, run_bound, frames_bound })
    }

    /// A lower bound on the frames: those of the new modules, plus those that the room displaces at its best position.
    fn room_frames_bound(&self) -> u64 {
        let problem = self.problem;
        let mut occupancy = ColumnOccupancy::new(problem.size(), problem.homes());
        let mut least = FORBIDDEN;
        let overlap_cost = |movable: usize| OverlapCost::flat(problem.movables[movable].frames as i64);
        for &shape in problem.movables.last().into_iter().flat_map(|room| &room.shapes) {
            for x in problem.shapes[shape].starts.iter().map(|&x| x as usize) {
                least = least.min(
                    occupancy
                        .cheapest(&problem.placement(shape, x, 0), problem.rows(shape, x), false, &mut 0, overlap_cost)
                        .0,
                );
            }
        }
        least as u64
            + problem
                .movables
                .iter()
                .filter(|movable| movable.home.is_none())
                .map(|movable| movable.frames)
                .sum::<u64>()
    }
}
