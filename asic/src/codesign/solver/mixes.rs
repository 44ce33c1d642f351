//! The search for one design.
//!
//! Each round opens more mixes, those with the lowest bound first, and gives the open ones more work. A mix needs a
//! floorplan only once it would be the best so far, or has lasted some rounds.

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::modes::{Costs, Measure};
use super::open_mix::{EQUAL, OpenMix, Target, UNREACHED};
use super::ranges::{PricedMix, Ranges};
use crate::codesign::model::{Chip, Design, Fit, Problem};

/// The mixes that the first round opens. Each round opens twice as many, up to the most.
const FIRST_MIXES: usize = 2;
const MOST_MIXES: usize = 64;
/// A mix lasts this many rounds before it needs a floorplan.
const ROUNDS_UNPLACED: u32 = 2;
/// The mixes with the lowest bounds fill their cores to the brim, which few large tasks cannot do. So while the design
/// is this far above the bound, each round also opens the best mix for cores that have only such a share of their time.
const FAR: f64 = 0.01;
const USABLE: [f64; 8] = [0.98, 0.92, 0.99, 0.8, 0.96, 0.6, 0.86, 0.4];

/// One search for a design.
pub struct Question<'a> {
    /// The factor on the deadlines.
    pub stretch: f64,
    /// The most area of a mix.
    pub area: i128,
    pub measure: Measure<'a>,
    /// The search ends once its design is within the first share of the bound, or after the `usual_work` the second.
    pub gaps: [f64; 2],
    pub usual_work: u64,
}

pub struct Found {
    pub design: Option<Design>,
    /// No design has less of the measure. Infinite if it is proved that there is none.
    pub bound: f64,
}

struct MixSearch<'a> {
    problem: &'a Problem,
    chip: &'a mut dyn Chip,
    question: &'a Question<'a>,
    costs: &'a Costs,
    ranges: Ranges<'a>,
    mixes: Vec<OpenMix>,
    opened: HashSet<Vec<u32>>,
    best: Option<Design>,
    /// The cost of the best design. Until there is one, it is above that of any.
    ceiling: f64,
    gap: f64,
    /// The least bound of the mixes for which no floorplan was found.
    unplaced: f64,
    rng: &'a mut Rng,
}

/// Searches for the design with the least of the measure. It does no worse than `start`, which must be a design.
pub fn search(
    problem: &Problem,
    chip: &mut dyn Chip,
    question: &Question<'_>,
    start: Option<Design>,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Found {
    let costs = &Costs::new(problem, question.stretch, question.measure);
    let ranges = Ranges::new(problem, costs, question.area, 1.0);
    let mut search = MixSearch {
        ceiling: start.as_ref().map_or(UNREACHED + ranges.dearest_base(), |start| costs.of_design(start)),
        best: start,
        gap: question.gaps[0],
        unplaced: f64::INFINITY,
        mixes: Vec::new(),
        opened: HashSet::new(),
        problem,
        chip,
        question,
        costs,
        ranges,
        rng,
    };
    let whole = budget.left();
    for round in 0.. {
        if search.open_bound() >= search.enough() || search.has_any() || budget.is_spent() {
            break;
        }
        search.open_mixes((FIRST_MIXES << round.min(16)).min(MOST_MIXES), budget);
        if round > 0 && search.ceiling > search.open_bound() * (1.0 + FAR) {
            USABLE.iter().skip(2 * (round - 1)).take(2).for_each(|&usable| search.open_roomy_mix(usable, budget));
        }
        search.schedule_mixes(budget);
        search.gap = question.gaps[usize::from(whole - budget.left() >= question.usual_work)];
    }
    let bound = search.open_bound().min(search.unplaced).min(search.ranges.unplaced);
    let bound = match search.best {
        Some(_) => bound.min(search.ceiling),
        None if bound >= search.ceiling * (1.0 - EQUAL) => f64::INFINITY,
        None => bound,
    };
    Found { design: search.best, bound: bound * costs.unit }
}

impl MixSearch<'_> {
    /// The least bound of the ranges and mixes that are open.
    fn open_bound(&self) -> f64 {
        self.mixes.iter().map(OpenMix::bound).fold(self.ranges.bound(), f64::min)
    }

    /// What has a bound of at least this is not worth more work.
    fn enough(&self) -> f64 {
        self.ceiling * (1.0 - if self.best.is_some() { self.gap.max(EQUAL) } else { EQUAL })
    }

    fn takes_any(&self) -> bool {
        matches!(self.question.measure, Measure::Any { .. })
    }

    fn has_any(&self) -> bool {
        self.best.is_some() && self.takes_any()
    }

    fn open(&mut self, mix: PricedMix) {
        if self.opened.insert(mix.counts.clone()) {
            self.mixes.push(OpenMix::new(mix, self.costs, self.rng));
        }
    }

    fn open_mixes(&mut self, wanted: usize, budget: &mut Budget<'_>) {
        for _ in 0..wanted {
            let Some(mix) = self.ranges.next(self.chip, [self.enough(), self.ceiling], false, budget) else { return };
            self.open(mix);
        }
    }

    fn open_roomy_mix(&mut self, usable: f64, budget: &mut Budget<'_>) {
        let mut ranges = Ranges::new(self.problem, self.costs, self.question.area, usable);
        if let Some(mix) = ranges.next(self.chip, [UNREACHED + ranges.dearest_base(); 2], true, budget) {
            let mix = self.ranges.repriced(mix, budget);
            self.open(mix);
        }
    }

    /// Gives the open mixes their next round. New ones go first, and the further down an older one is by its bound, the
    /// more rounds it waits.
    fn schedule_mixes(&mut self, budget: &mut Budget<'_>) {
        let mixes = std::mem::take(&mut self.mixes).into_iter().sorted_by(|a, b| a.bound().total_cmp(&b.bound()));
        let mixes = mixes.enumerate().collect_vec();
        let lead = mixes.first().map_or(0, |(_, first)| first.rounds);
        for (rank, mut mix) in mixes.into_iter().sorted_by_key(|(_, mix)| mix.rounds > 0) {
            let is_best = self.best.as_ref().is_some_and(|best| best.working == mix.counts);
            let is_due = mix.rounds == 0 || mix.rounds + if is_best { 0 } else { (rank + 1).ilog2() / 2 } <= lead;
            if is_due && !self.has_any() && mix.bound() < self.enough() && !budget.is_spent() {
                let target = Target { ceiling: self.ceiling, gap: self.gap.max(EQUAL), takes_any: self.takes_any() };
                mix.schedule(self.costs, target, self.rng, budget);
                let is_better = mix.cost().is_some_and(|cost| cost < self.ceiling);
                let lasts = mix.rounds >= ROUNDS_UNPLACED && mix.bound() < self.enough();
                match (is_better || lasts).then(|| self.chip.place(&self.problem.with_spares(&mix.counts))) {
                    Some(Fit::Impossible) => continue,
                    Some(Fit::Unknown) => {
                        self.unplaced = self.unplaced.min(mix.bound());
                        continue;
                    }
                    Some(Fit::Placed) if is_better => {
                        self.ceiling = mix.cost().unwrap_or(self.ceiling);
                        self.best = Some(mix.design());
                    }
                    Some(Fit::Placed) | None => {}
                }
            }
            if mix.bound() < self.ceiling * (1.0 - EQUAL) {
                self.mixes.push(mix);
            }
        }
    }
}
