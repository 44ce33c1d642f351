//! One run of simulated annealing, whose move is to ruin and recreate part of a layout.

use std::ops::ControlFlow;

use marquetry_base::{Orient, Rect, Rng};

use super::context::{AnnealContext, Goal};
use super::recreate::Builder;
use super::ruin::{push, ruin};
use super::tuning;
use crate::pack::solver::layout::{Counts, Layout};
use crate::pack::solver::problem::Problem;

/// The budget for `each` units of work per core, since steps cost more with more cores. Fewer than four cores count as
/// four.
pub fn budget(problem: &Problem, each: u64) -> u64 {
    each * problem.cores().len().max(4) as u64
}

/// The parameters of an annealing run.
#[derive(Clone, Copy)]
pub struct AnnealParams {
    /// The first temperature: how much worse a layout may be and still be accepted, in areas of the smallest core.
    temperature: f64,
    /// The extra score of a required instance, as a multiple of its area.
    required_weight: f64,
    /// The chance that a step may exceed `goal.most` by one instance of a random core.
    overshoot_chance: f64,
    /// The chance that a step prefers square arrays to long ones.
    square_chance: f64,
}

impl AnnealParams {
    /// For a table, in which the mixes around the goal are wanted too.
    pub const EXPLORE: Self =
        Self { temperature: 1.0, required_weight: 0.5, overshoot_chance: 0.95, square_chance: 0.0 };
    /// For one mix.
    pub const PACK: Self = Self { temperature: 4.0, required_weight: 2.0, overshoot_chance: 0.0, square_chance: 0.15 };
    /// For a layout that already has `goal.most`, so that only its spread can improve.
    pub const COMPACT: Self =
        Self { temperature: 0.3, required_weight: 2.0, overshoot_chance: 0.0, square_chance: 0.6 };
}

/// The goal, budget and parameters of one run.
#[derive(Clone, Copy)]
pub struct AnnealRun<'a> {
    pub goal: &'a Goal,
    /// Work is counted in rectangles that are looked at.
    pub budget: u64,
    pub params: AnnealParams,
}

impl AnnealContext<'_> {
    /// Anneals from `start`. Every layout on the way is legal, and `visit` sees each with its counts.
    pub fn anneal(
        &self,
        start: Layout,
        run @ AnnealRun { goal, budget, params }: AnnealRun<'_>,
        rng: &mut Rng,
        mut visit: impl FnMut(&Layout, &Counts) -> ControlFlow<()>,
    ) -> AnnealResult {
        let wanted = (0..self.areas.len()).filter(|&core| goal.most[core] > 0);
        let unit = wanted.map(|core| self.areas[core]).reduce(f64::min).unwrap_or(1.0);
        let mut stepper = Stepper { problem: self.problem, builder: Builder::new(self), solids: Vec::new(), run };
        let mut current = Layout::default();
        let mut next = start;
        let mut current_score = f64::NEG_INFINITY;
        let mut result = AnnealResult { layout: Layout::default(), score: current_score, work: 0 };
        loop {
            let counts = next.counts(self.problem);
            let score =
                self.score(&counts, run) - tuning::SPREAD_WEIGHT * unit.sqrt() * next.spread(self.problem) as f64;
            if score > result.score {
                result.score = score;
                result.layout.arrays.clone_from(&next.arrays);
            }
            if visit(&next, &counts).is_break() || result.work >= budget {
                return result;
            }
            let temperature = params.temperature * (1.0 - tuning::COOLING * result.work as f64 / budget as f64);
            let chance = rng.fraction();
            if score >= current_score - unit * temperature * chance * chance {
                current_score = score;
                std::mem::swap(&mut current, &mut next);
            }
            next.arrays.clone_from(&current.arrays);
            // The first step only adds.
            if result.work > 0 {
                ruin(&mut next, self.problem, rng);
            }
            result.work += stepper.recreate(&mut next, rng);
        }
    }

    fn score(&self, counts: &[u32], AnnealRun { goal, params, .. }: AnnealRun<'_>) -> f64 {
        let of_core = |(core, &count): (usize, &u32)| {
            let [needed, taken] = [goal.least[core], goal.most[core]].map(|most| f64::from(count.min(most)));
            self.areas[core]
                * (params.required_weight * needed + taken + tuning::SURPLUS_WEIGHT * (f64::from(count) - taken))
        };
        counts.iter().enumerate().map(of_core).sum()
    }
}

/// The outcome of a run: the layout that came nearest to the goal.
pub struct AnnealResult {
    pub layout: Layout,
    /// The score of `layout`. Higher is nearer to the goal.
    pub score: f64,
    /// The work of the whole run.
    pub work: u64,
}

struct Stepper<'a> {
    problem: &'a Problem,
    run: AnnealRun<'a>,
    builder: Builder<'a>,
    /// Scratch memory for [`push`].
    solids: Vec<Rect>,
}

impl Stepper<'_> {
    /// Refills a ruined layout and makes it legal again. Returns the work done.
    fn recreate(&mut self, layout: &mut Layout, rng: &mut Rng) -> u64 {
        let problem = self.problem;
        let AnnealRun { goal, params, .. } = self.run;
        let mut most = goal.most.clone();
        let mut work = 20;
        if rng.chance(params.overshoot_chance) {
            most[rng.below(goal.most.len())] += 1;
        }
        // A push may take the room for logic away.
        let unpushed = problem.rules().logic.map(|_| layout.clone());
        if rng.chance(tuning::PUSH) {
            let view = Orient::ALL[rng.below(4)];
            work += push(layout, view, problem, &mut self.solids);
            if rng.chance(tuning::PUSH_AGAIN) {
                work += push(layout, [Orient::W, Orient::E][rng.below(2)].after(view), problem, &mut self.solids);
            }
        }
        if rng.chance(tuning::DROP_DISCONNECTED) {
            layout.keep_largest_pieces(problem);
        }
        if !self.builder.build(layout, goal, &most, rng.chance(params.square_chance), rng) {
            *layout = unpushed.unwrap_or_default();
        }
        // Refill the space of the pieces that are dropped. Arrays added to a connected core keep it connected.
        if layout.keep_largest_pieces(problem) {
            self.builder.build(layout, goal, &most, false, rng);
        }
        layout.merge(problem);
        work + self.builder.take_work() + (layout.arrays.len() * layout.arrays.len() / 8) as u64
    }
}
