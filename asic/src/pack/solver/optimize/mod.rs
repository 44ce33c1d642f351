//! The best mixes by one figure, or the Pareto front of two, without a table of all mixes.
//!
//! 1. In each round, branch and bound over the counts proposes mixes that would beat the placed ones. Each is tried
//!    from the placed layout that is most like it.
//! 2. The best mixes that are still proposed at the end are tried for a proof. The first that has none gives the bound.
//! 3. The layouts of the answer are compacted.
//!
//! [`front`] keeps the placed mixes, and [`candidates`] proposes new ones by an integer [`program`].

mod candidates;
mod front;
mod program;

pub use program::{Program, Solution};

use std::collections::{BTreeMap, HashSet};

use marquetry_base::{Progress, Rng};
use rayon::prelude::*;

use super::attempt::Packer;
use super::best::{AnnealResult, Goal, budget};
use super::bounds::{Bounds, Prover};
use super::layout::{Counts, Layout, covers};
use super::mix::{Exploration, Mix};
use super::problem::Problem;
use super::scope::Scope;
use crate::model::Figure;
use crate::pack::model::{Error, Method, Options};
use candidates::Candidates;
use front::{Front, Gap};

/// At normal effort, the work of the whole search for one objective and for two, and that of the proofs.
const WORK: [u64; 2] = [200_000_000, 800_000_000];
const ALL_PROOFS_WORK: u64 = 200_000_000;
/// The work of one try per core, and that of one proof.
const TRY_WORK: u64 = 60_000;
const PROOF_WORK: u64 = 4_000_000;
/// How many tries a round aims at.
const BATCH: usize = 32;

/// The figures to maximize. To minimize a figure, [negate](Figure::negated) it.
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

/// Finds the best mixes in `scope`. Every mix that it returns is placed, and none is empty.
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
    let packer = Packer::new(problem, scope.fill, options)?;
    let bounds = Bounds::new(problem);
    let candidates = Candidates::new(problem, scope, figures, &bounds)?;
    let front = Front::new(objectives, scope.fill);
    let mut search = FrontSearch { problem, packer, candidates, front, recent: Vec::new(), options, progress };
    search.run(options.effort.scale(WORK[figures.len() - 1]));

    let FrontSearch { mut candidates, front, packer, .. } = search;
    let gaps: Vec<Gap> = match objectives {
        Objectives::Best { .. } => vec![[front.points.first().map(|best| best.values[0]), None]],
        Objectives::Front(_) => front.gaps().into_iter().map(|(gap, _)| gap).collect(),
    };
    if options.method == Method::Best {
        let prover = Prover::new(&bounds, progress);
        let mut budget = options.effort.scale(ALL_PROOFS_WORK);
        for &gap in gaps.iter().take_while(|_| !progress.is_cancelled()) {
            candidates.rule_out(&front, gap, &prover, &mut budget, PROOF_WORK);
        }
    }
    let exhaustive = gaps.par_iter().all(|&gap| candidates.best(&front, gap).bound.is_none());
    let compact_work =
        budget(problem, TRY_WORK).min(options.effort.scale(WORK[0]) / 4 / front.points.len().max(1) as u64);
    let mix = |(at, point): (usize, &front::FrontPoint)| {
        let [first, second] = point.values;
        let beyond = candidates.best(&front, [Some(first), Some(second - 1)]).bound;
        let dominates = |other: &Counts| *other != point.counts && covers(other, &point.counts);
        Mix {
            counts: point.counts.clone(),
            fill_bound: candidates.fills(&point.counts).map(|fills| (*fills.end()).into()),
            objective_bound: beyond.max(Some(first)),
            dominated: front.points.iter().any(|other| dominates(&other.counts)),
            layout: Some(packer.compact(&point.layout, compact_work, Rng::new(options.seed, &[at as u64]), progress)),
        }
    };
    let mixes = front.points.par_iter().enumerate().map(mix).collect();
    let partial = !exhaustive && progress.is_cancelled();
    Ok(Exploration { problem, fill: scope.fill, mixes, exhaustive, partial })
}

struct FrontSearch<'a> {
    problem: &'a Problem,
    packer: Packer<'a>,
    candidates: Candidates<'a>,
    front: Front<'a>,
    /// The final layouts of the latest tries. Later tries may start from them, so that not all start alike.
    recent: Vec<(Counts, Layout)>,
    options: &'a Options,
    progress: &'a dyn Progress,
}

impl FrontSearch<'_> {
    fn run(&mut self, total: u64) {
        let mut spent = 0;
        let mut closed = HashSet::new();
        let each = budget(self.problem, TRY_WORK);
        self.progress.start("searching", total);
        for round in 0.. {
            let gaps: Vec<_> =
                self.front.gaps().into_iter().filter(|(gap, _)| !closed.contains(gap)).take(BATCH).collect();
            if gaps.is_empty() || spent >= total || self.progress.is_cancelled() {
                return;
            }
            let small_count = (BATCH / 2 / gaps.len()).max(1);
            let proposed =
                gaps.par_iter().map(|&(gap, middle)| self.candidates.goals(&self.front, gap, middle, small_count));
            let mut goals = Vec::new();
            let mut work = 0;
            for ((gap, _), (gap_goals, search_work)) in gaps.iter().zip(proposed.collect::<Vec<_>>()) {
                closed.extend(gap_goals.is_empty().then_some(*gap));
                goals.extend(gap_goals);
                work += search_work;
            }
            goals.sort_by(|a, b| (&a.least, &b.most).cmp(&(&b.least, &a.most)));
            goals.dedup_by(|a, b| a.least == b.least && a.most == b.most);

            let tries = goals.par_iter().with_max_len(1).enumerate();
            let tries =
                tries.map(|(at, goal)| self.attempt(goal, each, Rng::new(self.options.seed, &[round, at as u64])));
            for (goal, (found, end)) in goals.iter().zip(tries.collect::<Vec<_>>()) {
                for (counts, layout) in &found {
                    self.front.offer(counts, layout);
                }
                work += end.work + (self.front.points.len() * goal.least.len()) as u64;
                if !found.keys().any(|counts| goal.is_met(counts)) {
                    self.candidates.fail(goal);
                }
                self.recent.push((end.layout.counts(self.problem), end.layout));
            }
            self.recent.drain(..self.recent.len().saturating_sub(4 * BATCH));
            self.progress.advance(work);
            spent += work;
        }
    }

    /// Tries one goal. Returns the visited layouts that would join the front, and the layout nearest to the goal.
    fn attempt(&self, goal: &Goal, budget: u64, mut rng: Rng) -> (BTreeMap<Counts, Layout>, AnnealResult) {
        let placed = self.front.points.iter().map(|point| (&point.counts, &point.layout));
        let starts = placed.chain(self.recent.iter().map(|(counts, layout)| (counts, layout)));
        let lacking = |counts: &Counts| {
            let each = self.problem.cores().iter().zip(goal.least.iter().zip(counts));
            each.map(|(core, (least, &count))| core.area() * i128::from(least.saturating_sub(count))).sum::<i128>()
        };
        // A start that lacks no instances always wins. The others are weighted at random.
        let start = starts.min_by_key(|(counts, _)| lacking(counts) * (1 + rng.below(4) as i128));
        let start = start.map_or(Layout::default(), |(_, layout)| layout.clone());
        let mut found = BTreeMap::new();
        let end = self.packer.attempt(goal, start, budget, rng, self.progress, |layout, counts| {
            if self.front.accepts(counts) && self.candidates.has(counts) {
                found.entry(counts.clone()).or_insert_with(|| layout.clone());
            }
        });
        (found, end)
    }
}
