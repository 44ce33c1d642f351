//! One short attempt to pack a mix, by any method. The searches over many mixes and over many dies are built on it.

use std::ops::ControlFlow;

use marquetry_base::{Progress, Rng, Silent, break_if_cancelled};

use super::best::{AnnealContext, AnnealParams, AnnealResult, AnnealRun, Goal};
use super::layout::{Counts, Fill, Layout};
use super::paper::PaperHeuristics;
use super::problem::Problem;
use crate::pack::model::{Error, Method, Options};

/// The packing method, prepared for one problem.
pub enum Packer<'a> {
    Annealing(AnnealContext<'a>),
    /// The heuristics, and the core that they place last.
    Paper(PaperHeuristics<'a>, usize),
}

impl<'a> Packer<'a> {
    /// In the goals of its attempts, only the core `fill` may have a range of counts.
    pub fn new(problem: &'a Problem, fill: usize, options: &Options) -> Result<Self, Error> {
        let paper = if options.method == Method::Best { None } else { PaperHeuristics::new(problem, options)? };
        Ok(match paper {
            Some(paper) => Self::Paper(paper, fill),
            None => Self::Annealing(AnnealContext::new(problem)),
        })
    }

    /// Tries to reach `goal`. Calls `visit` with the layouts on the way, and returns the one nearest to the goal.
    ///
    /// Annealing begins at `start`, and ends early once it has placed `goal.most`.
    pub fn attempt(
        &self,
        goal: &Goal,
        mut start: Layout,
        budget: u64,
        mut rng: Rng,
        progress: &dyn Progress,
        mut visit: impl FnMut(&Layout, &Counts),
    ) -> AnnealResult {
        match self {
            Self::Annealing(context) => {
                start.trim(&goal.most, context.problem);
                let run = AnnealRun { goal, budget, params: AnnealParams::PACK };
                let visit_or_stop = |layout: &Layout, counts: &Counts| {
                    visit(layout, counts);
                    if *counts == goal.most { ControlFlow::Break(()) } else { break_if_cancelled(progress) }
                };
                context.anneal(start, run, &mut rng, visit_or_stop)
            }
            &Self::Paper(ref paper, core) => {
                let added = u64::from(goal.most[core] - goal.least[core]);
                let (layouts, _) = paper.solve(&goal.least, Some(Fill { core, added }), &Silent(progress));
                for layout in &layouts {
                    visit(layout, &layout.counts(paper.packing_area.problem));
                }
                AnnealResult { layout: layouts.into_iter().next().unwrap_or_default(), score: 0.0, work: budget }
            }
        }
    }

    /// A layout with the same counts and no more [spread](Layout::spread).
    pub fn compact(&self, layout: &Layout, budget: u64, mut rng: Rng, progress: &dyn Progress) -> Layout {
        let Self::Annealing(context) = self else { return layout.clone() };
        let mut best = layout.clone();
        let problem = context.problem;
        let goal = &Goal::exactly(layout.counts(problem));
        context.anneal(
            layout.clone(),
            AnnealRun { goal, budget, params: AnnealParams::COMPACT },
            &mut rng,
            |layout, counts| {
                if *counts == goal.most && layout.spread(problem) < best.spread(problem) {
                    best = layout.clone();
                }
                break_if_cancelled(progress)
            },
        );
        best
    }
}
