//! Walks for one mix.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::walk::Walk;
use super::{Goal, Manner, Terrain};
use crate::Progress;
use crate::pack::layout::{Counts, Layout};
use crate::search::{Dice, go_on};

/// How many walks run side by side. After each round, the worse half starts again from the better.
const WALKS: usize = 8;

/// Higher is better: the area that is placed, and then the neatness.
type Rank = (i128, Reverse<i64>);

/// A search that can be carried on.
pub struct Single<'a> {
    terrain: &'a Terrain<'a>,
    seed: u64,
    rounds: u64,
    /// Where each walk stands, the best first. These need not meet the goal.
    walks: Vec<Layout>,
    best: Option<(Rank, Layout)>,
}

impl<'a> Single<'a> {
    /// `starts` have no more of any core than the goal takes. Of equal ones the first counts.
    pub fn new(terrain: &'a Terrain<'a>, goal: &Goal, starts: Vec<Layout>, seed: u64) -> Self {
        let mut single = Self { terrain, seed, rounds: 0, walks: Vec::new(), best: None };
        for start in &starts {
            single.best = single.better(single.best.clone(), start, &start.counts(terrain.problem), goal);
        }
        single.walks = starts.into_iter().chain([Layout::default()]).cycle().take(WALKS).collect();
        single
    }

    /// The best layout that meets the goal.
    pub fn best(&self) -> Option<&Layout> {
        self.best.as_ref().map(|(_, layout)| layout)
    }

    /// Its counts.
    pub fn counts(&self) -> Option<Counts> {
        self.best().map(|layout| layout.counts(self.terrain.problem))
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
        let problem = self.terrain.problem;
        let rank = (problem.area(counts), Reverse(layout.sprawl(problem)));
        best.filter(|(best, _)| *best >= rank).or_else(|| Some((rank, layout.clone())))
    }

    /// Carries each walk on for `budget`. Gives the mean work of one, which is more if a single step is.
    pub fn round(&mut self, goal: &Goal, budget: u64, progress: &dyn Progress) -> u64 {
        // Until the goal is met, the fill would only be in the way. Once all is placed, just neatness is left to gain.
        let problem = self.terrain.problem;
        let bare = Goal::exactly(goal.least.clone());
        let walk = match self.counts() {
            None => Walk { goal: &bare, budget, manner: Manner::PACK },
            Some(counts) if counts == goal.most => Walk { goal, budget, manner: Manner::TIDY },
            Some(_) => Walk { goal, budget, manner: Manner::PACK },
        };
        let ends = self.walks.par_iter().with_max_len(1).enumerate().map(|(at, start)| {
            let mut dice = Dice::new(self.seed, &[self.rounds, at as u64]);
            let mut best = None;
            let mut start = start.clone();
            start.trim(&walk.goal.most, problem);
            let end = self.terrain.walk(start, walk, &mut dice, |layout, counts| {
                best = self.better(best.take(), layout, counts, goal);
                go_on(progress)
            });
            (end, best)
        });
        let mut ends: Vec<_> = ends.collect();
        for (_, layout) in ends.iter().filter_map(|(.., best)| best.as_ref()) {
            let best = self.best.take();
            self.best = self.better(best, layout, &layout.counts(problem), goal);
        }
        ends.sort_by(|a, b| b.0.worth.total_cmp(&a.0.worth));
        self.walks = ends.iter().take(WALKS / 2).map(|(end, _)| end.layout.clone()).cycle().take(WALKS).collect();
        self.rounds += 1;
        ends.iter().map(|(end, _)| end.work).sum::<u64>() / WALKS as u64
    }
}
