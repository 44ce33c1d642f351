//! Proposes the mixes to try next: those that no bound rules out, and that would beat the placed ones.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::front::{Front, Gap};
use super::program::{Narrow, Program, Solution};
use crate::model::Figure;
use crate::pack::model::{Error, MOST_INSTANCES};
use crate::pack::solver::best::Goal;
use crate::pack::solver::bounds::{Bounds, Prover};
use crate::pack::solver::layout::{Counts, covers, with};
use crate::pack::solver::problem::Problem;
use crate::pack::solver::scope::{Limit, Scope, allowed};

/// The work of one search for mixes.
const SEARCH_WORK: u64 = 300_000;
/// How often a mix is tried before others get their turn.
const TRIES: u32 = 3;
/// On a front, a mix that uses up to this percentage of the area is expected to fit, so none with less area is sought.
const EASY_PERCENT: i128 = 85;

pub struct Candidates<'a> {
    bounds: &'a Bounds<'a>,
    objectives: &'a [Figure],
    fill: usize,
    /// The area limit first, then the limits of the scope, and last one that requires at least one instance.
    limits: Vec<Limit>,
    least: Counts,
    most: Counts,
    tries: HashMap<Counts, u32>,
    /// Counts that are proved impossible. They rule out every mix with at least as many of each core.
    impossible: Vec<Counts>,
}

impl<'a> Candidates<'a> {
    pub fn new(
        problem: &Problem,
        scope: &Scope,
        objectives: &'a [Figure],
        bounds: &'a Bounds<'a>,
    ) -> Result<Self, Error> {
        let (least, mut most) = scope.ranges(problem)?;
        let some = Limit { figure: Figure(vec![-1; least.len()]), most: -1 };
        let limits = [bounds.area()].into_iter().chain(scope.limits.clone()).chain([some]).collect();
        for (core, most) in most.iter_mut().enumerate() {
            let fit = (bounds.most_added(&least, core).unwrap_or(0) + u64::from(least[core])).min((*most).into());
            if fit > MOST_INSTANCES {
                return Err(Error::TooManyInstances(fit));
            }
            *most = fit as u32;
        }

        Ok(Self {
            bounds,
            objectives,
            fill: scope.fill,
            limits,
            least,
            most,
            tries: HashMap::new(),
            impossible: Vec::new(),
        })
    }

    /// Whether these counts are within the scope.
    pub fn has(&self, counts: &[u32]) -> bool {
        covers(counts, &self.least) && covers(&self.most, counts) && self.limits.iter().all(|limit| limit.holds(counts))
    }

    /// The counts of the fill, beside the others of `counts`, that are in the scope and not ruled out.
    pub fn fills(&self, counts: &[u32]) -> Option<RangeInclusive<u32>> {
        let range = allowed(&self.limits, counts, self.fill, self.least[self.fill]..=self.most[self.fill])?;
        self.possible(counts, range)
    }

    fn possible(&self, counts: &[u32], range: RangeInclusive<u32>) -> Option<RangeInclusive<u32>> {
        let counts = with(counts, self.fill, u32::MAX);
        let below = self.impossible.iter().filter(|out| covers(&counts, out));
        let most = below.map(|out| out[self.fill].checked_sub(1)).fold(Some(*range.end()), Option::min)?;
        let most = self.bounds.most_added(&with(&counts, self.fill, 0), self.fill).ok()?.min(most.into()) as u32;
        Some(*range.start()..=most).filter(|range| !range.is_empty())
    }

    fn search(&self, objective: &Figure, more: &[Limit], wanted: usize, narrow: Narrow<'_>) -> Solution {
        let limits: Vec<_> = self.limits.iter().chain(more).collect();
        Program { objective, limits: &limits, least: &self.least, most: &self.most, last: self.fill, narrow }
            .solve(wanted, SEARCH_WORK)
    }

    /// The mix in a gap with the most of the first objective, tried or not.
    pub fn best(&self, front: &Front<'_>, gap: Gap) -> Solution {
        self.search(&self.objectives[0], &front.limits(gap), 1, &|counts, range| self.possible(counts, range))
    }

    /// Goals in `gap`: the mix with the most of each objective (for the first, within `middle`), and up to
    /// `small_count` mixes with the least area, which are the likeliest to fit. Also returns the work done.
    pub fn goals(&self, front: &Front<'_>, gap: Gap, middle: Gap, small_count: usize) -> (Vec<Goal>, u64) {
        let limits = front.limits(gap);
        let fill = self.fill;
        let area = &self.limits[0];
        // Any count of the fill that lies in the gap is a gain.
        let gains = |counts: &Counts| {
            let range = allowed(self.limits.iter().chain(&limits), counts, fill, self.least[fill]..=self.most[fill])?;
            front.improving_fills(counts, range)
        };
        let narrow = |counts: &Counts, range| {
            let tries = self.tries.get(&with(counts, fill, *gains(counts)?.start()));
            self.possible(counts, front.improving_fills(counts, range)?).filter(|_| tries < Some(&TRIES))
        };
        let mut goals = Vec::new();
        let mut work = 0;
        let mut propose = |objective: &Figure, gap: Gap, wanted: usize, is_greedy: bool| {
            let solution = self.search(objective, &front.limits(gap), wanted, &narrow);
            let before = goals.len();
            work += solution.work;
            goals.extend(solution.mixes.into_iter().filter_map(|(_, counts)| {
                let range = self.possible(&counts, gains(&counts)?)?;
                let most = if is_greedy { with(&counts, fill, *range.end()) } else { counts };
                Some(Goal { least: with(&most, fill, *range.start()), most })
            }));
            goals[before..].iter().any(|goal| area.figure.of(&goal.most) > area.most / 100 * EASY_PERCENT)
        };
        let is_tight = propose(&self.objectives[0], middle, 1, false);
        if self.objectives.get(1).is_none_or(|second| propose(second, gap, 1, false) || is_tight) {
            propose(&area.figure.negated(), gap, small_count, self.objectives[0].0[fill] >= 0);
        }
        (goals, work)
    }

    /// Notes a try that did not meet its goal.
    pub fn fail(&mut self, goal: &Goal) {
        *self.tries.entry(goal.least.clone()).or_default() += 1;
    }

    /// Keeps proving the best mix of a gap impossible, until a proof fails or `budget` is spent.
    pub fn rule_out(&mut self, front: &Front<'_>, gap: Gap, prover: &Prover<'_>, budget: &mut u64, each: u64) {
        while *budget > 0 {
            let solution = self.best(front, gap);
            *budget = budget.saturating_sub(solution.work);
            let Some((_, counts)) = solution.mixes.into_iter().next() else { return };
            *budget = budget.saturating_sub(each / 8);
            if prover.refute(&counts, each).is_none() {
                return;
            }
            self.impossible.push(counts);
        }
    }
}
