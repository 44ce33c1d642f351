//! The best mixes by one figure, or the Pareto front of two, without a table of all mixes.
//!
//! In each round, branch and bound over the counts proposes mixes that would beat what is placed, and each is tried
//! from the placed layout that is most like it. What is still proposed at the end gives the bound.
//!
//! - [`front`]: what is placed.
//! - [`candidates`]: what is worth a try, by way of an integer [`program`].

mod candidates;
mod front;
mod program;

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use super::attempt::Packer;
use super::best::{End, Goal, budget};
use super::bounds::{Bounds, Prover};
use super::layout::{Counts, Layout, covers};
use super::mix::{Exploration, Mix};
use super::{Error, Figure, Method, Options, Problem, Scope};
use crate::Progress;
use crate::search::Dice;
use candidates::Candidates;
use front::{Front, Gap};

/// At normal effort, the work of the whole search for one objective and for two, and that of the proofs.
const WORK: [u64; 2] = [200_000_000, 800_000_000];
const PROOFS: u64 = 200_000_000;
/// The work of one try for each core, and of one proof.
const TRY: u64 = 60_000;
const PROOF: u64 = 4_000_000;
/// How many tries a round aims at.
const BATCH: usize = 32;

/// What is to be as large as can be. To make a figure small, [negate](Figure::negated) it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objectives {
    /// The `top` mixes by one figure. They differ in more than the count of the fill.
    #[allow(missing_docs)]
    Best { figure: Figure, top: usize },
    /// The mixes that no other equals in both figures and beats in one.
    Front([Figure; 2]),
}

impl Objectives {
    fn figures(&self) -> &[Figure] {
        match self {
            Self::Best { figure, .. } => std::slice::from_ref(figure),
            Self::Front(figures) => figures,
        }
    }
}

/// Finds the best mixes in `scope`. All that it gives are placed, and none is empty.
///
/// The answer is [exhaustive](Exploration::is_exhaustive) if it is proved that no mix beats the first of the best, or
/// that the front is complete.
pub fn optimize<'a>(
    problem: &'a Problem,
    scope: &Scope,
    objectives: &Objectives,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Exploration<'a>, Error> {
    let figures = objectives.figures();
    if figures.iter().any(|figure| figure.0.len() != problem.cores().len()) {
        return Err(Error::Mismatch);
    } else if matches!(objectives, Objectives::Best { top: 0, .. }) {
        return Err(Error::NoMixes);
    }
    let packer = Packer::new(problem, options)?;
    let bounds = Bounds::new(problem);
    let candidates = Candidates::new(problem, scope, figures, &bounds)?;
    let front = Front::new(objectives, scope.fill);
    let mut search =
        Search { problem, fill: scope.fill, packer, candidates, front, near: Vec::new(), options, progress };
    search.run(options.effort.scale(WORK[figures.len() - 1]));

    let Search { mut candidates, front, packer, .. } = search;
    let gaps: Vec<Gap> = match objectives {
        Objectives::Best { .. } => vec![[front.points.first().map(|best| best.values[0]), None]],
        Objectives::Front(_) => front.gaps().into_iter().map(|(gap, _)| gap).collect(),
    };
    if options.method == Method::Best {
        let prover = Prover::new(&bounds, progress);
        let mut budget = options.effort.scale(PROOFS);
        for &gap in gaps.iter().take_while(|_| !progress.is_cancelled()) {
            candidates.rule_out(&front, gap, &prover, &mut budget, PROOF);
        }
    }
    let exhaustive = gaps.par_iter().all(|&gap| candidates.best(&front, gap).bound.is_none());
    let tidying = budget(problem, TRY).min(options.effort.scale(WORK[0]) / 4 / front.points.len().max(1) as u64);
    let mix = |(at, point): (usize, &front::Point)| {
        let [first, second] = point.values;
        let beyond = candidates.best(&front, [Some(first), Some(second - 1)]).bound;
        let dominates = |other: &Counts| *other != point.counts && covers(other, &point.counts);
        Mix {
            counts: point.counts.clone(),
            fill_bound: candidates.fills(&point.counts).map(|fills| (*fills.end()).into()),
            objective_bound: beyond.max(Some(first)),
            dominated: front.points.iter().any(|other| dominates(&other.counts)),
            layout: Some(packer.tidy(&point.layout, (tidying, Dice::new(options.seed, &[at as u64])), progress)),
        }
    };
    let mixes = front.points.par_iter().enumerate().map(mix).collect();
    let partial = !exhaustive && progress.is_cancelled();
    Ok(Exploration { problem, fill: scope.fill, mixes, exhaustive, partial })
}

struct Search<'a> {
    problem: &'a Problem,
    fill: usize,
    packer: Packer<'a>,
    candidates: Candidates<'a>,
    front: Front<'a>,
    /// Where the latest tries ended. Later ones start there too, which keeps them from all starting alike.
    near: Vec<(Counts, Layout)>,
    options: &'a Options,
    progress: &'a dyn Progress,
}

impl Search<'_> {
    fn run(&mut self, total: u64) {
        let mut spent = 0;
        let mut closed = HashSet::new();
        let each = budget(self.problem, TRY);
        self.progress.start("searching", total);
        for round in 0.. {
            let gaps: Vec<_> =
                self.front.gaps().into_iter().filter(|(gap, _)| !closed.contains(gap)).take(BATCH).collect();
            if gaps.is_empty() || spent >= total || self.progress.is_cancelled() {
                return;
            }
            let roomy = (BATCH / 2 / gaps.len()).max(1);
            let proposed = gaps.par_iter().map(|&gap| self.candidates.goals(&self.front, gap, roomy));
            let mut goals = Vec::new();
            let mut work = 0;
            for ((gap, _), (own, searching)) in gaps.iter().zip(proposed.collect::<Vec<_>>()) {
                closed.extend(own.is_empty().then_some(*gap));
                goals.extend(own);
                work += searching;
            }
            goals.sort_by(|a, b| (&a.least, &b.most).cmp(&(&b.least, &a.most)));
            goals.dedup_by(|a, b| a.least == b.least && a.most == b.most);

            let tries = goals.par_iter().with_max_len(1).enumerate();
            let tries =
                tries.map(|(at, goal)| self.attempt(goal, each, Dice::new(self.options.seed, &[round, at as u64])));
            for (goal, (found, end)) in goals.iter().zip(tries.collect::<Vec<_>>()) {
                found.iter().for_each(|(counts, layout)| self.front.offer(counts, layout));
                work += end.work + (self.front.points.len() * goal.least.len()) as u64;
                if !found.keys().any(|counts| goal.is_met(counts)) {
                    self.candidates.fail(goal);
                }
                self.near.push((end.layout.counts(self.problem), end.layout));
            }
            self.near.drain(..self.near.len().saturating_sub(4 * BATCH));
            self.progress.advance(work);
            spent += work;
        }
    }

    /// Gives the layouts on the way that the front would take, and the one nearest to the goal.
    fn attempt(&self, goal: &Goal, budget: u64, mut dice: Dice) -> (BTreeMap<Counts, Layout>, End) {
        let placed = self.front.points.iter().map(|point| (&point.counts, &point.layout));
        let starts = placed.chain(self.near.iter().map(|(counts, layout)| (counts, layout)));
        let lacking = |counts: &Counts| {
            let each = self.problem.cores().iter().zip(goal.least.iter().zip(counts));
            each.map(|(core, (least, &count))| core.area() * i128::from(least.saturating_sub(count))).sum::<i128>()
        };
        // A start that lacks nothing always wins. Among the others, chance has a say.
        let start = starts.min_by_key(|(counts, _)| lacking(counts) * (1 + dice.below(4) as i128));
        let start = start.map_or(Layout::default(), |(_, layout)| layout.clone());
        let mut found = BTreeMap::new();
        let end = self.packer.attempt((goal, self.fill), start, (budget, dice), self.progress, |layout, counts| {
            if self.front.takes(counts) && self.candidates.has(counts) {
                found.entry(counts.clone()).or_insert_with(|| layout.clone());
            }
        });
        (found, end)
    }
}
