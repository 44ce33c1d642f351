//! The local search for any device. It runs [overlap removal](super::overlap) from the best layout, and from the slots
//! that the [column search](super::columns) finds in other columns.

use marquetry_base::{Budget, Rng};

use super::columns::ColumnSearch;
use super::exact::decide;
use super::occupancy::ModulePlacement;
use super::overlap::{NearlyLegal, OverlapRemoval, choose_open_columns};
use super::problem::{DefragProblem, Feasibility, Goal};
use super::rows::assign_rows;

/// With more modules than this, or more start columns in all, one set of columns takes too long to evaluate.
const MOST_MOVABLES: usize = 150;
const MOST_STARTS: usize = 100_000;
/// Steps per module: before overlap removal restarts, and for one attempt on a result of the column search.
const RESTART_STEPS: u64 = 2_000_000;
const ATTEMPT_STEPS: u64 = 200_000;

/// The fewest modules that the exact search places anew, to remove the last overlaps.
const LEAST_UNLOCKED: usize = 10;

/// Keeps each search with the goal that it is working on, so that a later call resumes it.
pub struct LocalSearch<'a> {
    problem: &'a DefragProblem,
    rng: Rng,
    overlap_removal: Option<(Goal, OverlapRemoval<'a>)>,
    column_search: Option<(Goal, ColumnSearch<'a>)>,
}

impl<'a> LocalSearch<'a> {
    pub fn new(problem: &'a DefragProblem, rng: Rng) -> Self {
        Self { problem, rng, overlap_removal: None, column_search: None }
    }

    /// A layout that meets the goal, from a `start` that does not.
    pub fn search(
        &mut self,
        goal: Goal,
        start: &[Option<ModulePlacement>],
        budget: &mut Budget<'_>,
    ) -> Option<Vec<ModulePlacement>> {
        let problem = self.problem;
        let count = problem.movables.len();
        let shapes = problem.movables.iter().flat_map(|movable| &movable.shapes);
        let starts: usize = shapes.map(|&shape| problem.shapes[shape].starts.len()).sum();
        if count > MOST_MOVABLES || starts > MOST_STARTS || budget.left() < 2 * ATTEMPT_STEPS * count as u64 {
            return self.overlap_removal(goal, start, budget);
        }
        budget
            .part(budget.left() / 4, |budget| self.overlap_removal(goal, start, budget))
            .or_else(|| self.column_search(goal, start, budget))
    }

    fn overlap_removal(
        &mut self,
        goal: Goal,
        start: &[Option<ModulePlacement>],
        budget: &mut Budget<'_>,
    ) -> Option<Vec<ModulePlacement>> {
        let restart_steps = RESTART_STEPS * (self.problem.movables.len() as u64 + 1);
        while !budget.is_spent() {
            let resumed = self
                .overlap_removal
                .take()
                .filter(|(last_goal, _)| *last_goal == goal)
                .map(|(_, overlap_removal)| overlap_removal);
            let mut overlap_removal =
                resumed.or_else(|| OverlapRemoval::new(self.problem, goal, start.to_vec(), self.rng.fork()))?;
            let is_short = budget.left() <= restart_steps;
            if let Some(found) = budget.part(restart_steps, |budget| overlap_removal.search(budget)) {
                return Some(found);
            }
            self.overlap_removal = is_short.then_some((goal, overlap_removal));
        }
        None
    }

    /// Runs the column search, and looks for rows for each result: exactly, then by overlap removal within the columns
    /// and across them, then by [`finish`].
    fn column_search(
        &mut self,
        goal: Goal,
        start: &[Option<ModulePlacement>],
        budget: &mut Budget<'_>,
    ) -> Option<Vec<ModulePlacement>> {
        let problem = self.problem;
        let steps = ATTEMPT_STEPS * problem.movables.len() as u64;
        if self.column_search.as_ref().is_none_or(|(last_goal, _)| *last_goal != goal) {
            let (is_open, _) = choose_open_columns(problem, goal, start, &mut self.rng)?;
            self.column_search = Some((goal, ColumnSearch::new(problem, goal, is_open, self.rng.fork())));
        }
        let (_, column_search) = self.column_search.as_mut()?;
        while let Some(slots) = column_search.search(budget) {
            if let Feasibility::Found(found) =
                budget.part(steps / 32, |budget| assign_rows(&column_search.intervals, &slots, budget))
            {
                return Some(found);
            }
            let mut overlap_removal = OverlapRemoval::new(
                problem,
                goal,
                slots.iter().map(|slot| Some(slot.placement)).collect(),
                self.rng.fork(),
            )?;
            overlap_removal.is_locked[problem.movables.len()..].fill(true);
            for (keeps_columns, steps) in [(true, steps / 10), (false, steps / 2)] {
                overlap_removal.keeps_columns = keeps_columns;
                if let Some(found) = budget.part(steps, |budget| overlap_removal.search(budget)) {
                    return Some(found);
                }
            }
            let Some(nearly_legal) = &overlap_removal.nearly_legal else { continue };
            if let Some(found) = budget.part(steps, |budget| finish(problem, goal, nearly_legal, &mut self.rng, budget))
            {
                return Some(found);
            }
        }
        None
    }
}

/// Large neighbourhood search: the exact search places the overlapping modules anew, along with some near or random
/// others.
fn finish(
    problem: &DefragProblem,
    goal: Goal,
    nearly_legal: &NearlyLegal,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Option<Vec<ModulePlacement>> {
    let NearlyLegal { overlapping, placements } = nearly_legal;
    let centres: Vec<_> = overlapping.iter().filter_map(|&movable| *placements.get(movable)?).collect();

    while budget.spend(60 * placements.len()) {
        let mut locks = placements.clone();
        let mut order: Vec<_> = (0..placements.len()).collect();
        let noise = 1 + rng.below(4 * problem.height);
        order.sort_by_cached_key(|&movable| {
            let gap = |centre: &ModulePlacement| {
                placements[movable].map_or(0, |at| {
                    4 * (at.x + at.right()).abs_diff(centre.x + centre.right())
                        + (at.y + at.top()).abs_diff(centre.y + centre.top())
                })
            };
            (!overlapping.contains(&movable), centres.iter().map(gap).min().unwrap_or(0) + rng.below(noise))
        });
        order
            .into_iter()
            .take(LEAST_UNLOCKED + rng.below(LEAST_UNLOCKED / 2))
            .for_each(|movable| locks[movable] = None);
        if let Feasibility::Found(found) =
            budget.part(ATTEMPT_STEPS, |budget| decide(problem, goal, 0..0, &locks, budget))
        {
            return Some(found);
        }
    }
    None
}
