//! Annealing for one mix: several runs in parallel, in rounds.

use std::cmp::Reverse;

use marquetry_base::{Progress, Rng, break_if_cancelled};
use rayon::prelude::*;

use super::anneal::{AnnealParams, AnnealRun};
use super::context::{AnnealContext, Goal};
use crate::pack::solver::layout::{Counts, Layout};

/// How many runs go in parallel. After each round, the worse half restarts from the layouts of the better half.
const RUNS: usize = 8;

/// Higher is better: the placed area, and then the least spread.
type Rank = (i128, Reverse<i64>);

/// The state of the search between rounds.
pub struct MixSearch<'a> {
    context: &'a AnnealContext<'a>,
    seed: u64,
    rounds: u64,
    /// The current layout of each run, the best first. These need not meet the goal.
    layouts: Vec<Layout>,
    best: Option<(Rank, Layout)>,
}

impl<'a> MixSearch<'a> {
    /// `starts` must not exceed `goal.most`. Of equally good ones, the first becomes the best layout.
    pub fn new(context: &'a AnnealContext<'a>, goal: &Goal, starts: Vec<Layout>, seed: u64) -> Self {
        let mut search = Self { context, seed, rounds: 0, layouts: Vec::new(), best: None };
        for start in &starts {
            search.best = search.better(search.best.clone(), start, &start.counts(context.problem), goal);
        }
        search.layouts = starts.into_iter().chain([Layout::default()]).cycle().take(RUNS).collect();
        search
    }

    /// The best layout that meets the goal.
    pub fn best(&self) -> Option<&Layout> {
        self.best.as_ref().map(|(_, layout)| layout)
    }

    /// The counts of the best layout.
    pub fn counts(&self) -> Option<Counts> {
        self.best().map(|layout| layout.counts(self.context.problem))
    }

    fn better(
        &self,
        best: Option<(Rank, Layout)>,
        layout: &Layout,
        counts: &[u32],
        goal: &Goal,
    ) -> Option<(Rank, Layout)> {
        if !goal.is_met(counts) {
            return best;
        }
        let problem = self.context.problem;
        let rank = (problem.area(counts), Reverse(layout.spread(problem)));
        best.filter(|(best, _)| *best >= rank).or_else(|| Some((rank, layout.clone())))
    }

    /// Continues each run for `budget`. Returns the mean work of a run, which exceeds `budget` if a single step does.
    pub fn round(&mut self, goal: &Goal, budget: u64, progress: &dyn Progress) -> u64 {
        // Until the goal is met, the fill would only be in the way. Once everything is placed, only the spread can
        // improve.
        let problem = self.context.problem;
        let without_fill = Goal::exactly(goal.least.clone());
        let run = match self.counts() {
            None => AnnealRun { goal: &without_fill, budget, params: AnnealParams::PACK },
            Some(counts) if counts == goal.most => AnnealRun { goal, budget, params: AnnealParams::COMPACT },
            Some(_) => AnnealRun { goal, budget, params: AnnealParams::PACK },
        };
        let results = self.layouts.par_iter().with_max_len(1).enumerate().map(|(at, start)| {
            let mut rng = Rng::new(self.seed, &[self.rounds, at as u64]);
            let mut best = None;
            let mut start = start.clone();
            start.trim(&run.goal.most, problem);
            let result = self.context.anneal(start, run, &mut rng, |layout, counts| {
                best = self.better(best.take(), layout, counts, goal);
                break_if_cancelled(progress)
            });
            (result, best)
        });
        let mut results: Vec<_> = results.collect();
        for (_, layout) in results.iter().filter_map(|(.., best)| best.as_ref()) {
            let best = self.best.take();
            self.best = self.better(best, layout, &layout.counts(problem), goal);
        }
        results.sort_by(|a, b| b.0.score.total_cmp(&a.0.score));
        self.layouts =
            results.iter().take(RUNS / 2).map(|(result, _)| result.layout.clone()).cycle().take(RUNS).collect();
        self.rounds += 1;
        results.iter().map(|(result, _)| result.work).sum::<u64>() / RUNS as u64
    }
}
