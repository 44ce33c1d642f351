//! Upper bounds on counts, and proofs that a mix is impossible. They hold for every packing, contiguous or not.
//!
//! They use conservative scales in the sense of Fekete and Schepers. A scale measures sides so that the sides in a row
//! measure no more than the row does. The measured areas of packed rectangles then add up to no more than that of the
//! die. Measuring sides as they are gives the area bound.
//!
//! From the cheapest to the costliest:
//!
//! 1. [`Bounds`] tries scales that count sides in whole steps. Every method uses these.
//! 2. [`Prover`] makes scales for one mix by linear programming ([`program`]).
//! 3. For few instances, [`Prover`] then runs an [`exact`] search.
//!
//! All three work on the rectangles of a [`relaxation`], and branch on how many instances are turned ([`splits`]).

mod exact;
mod program;
mod prover;
mod relaxation;
mod splits;

pub use prover::Prover;

use itertools::Itertools;

use super::layout::with;
use super::problem::Problem;
use super::scope::Limit;
use crate::model::Figure;
use crate::pack::model::Proof;
use relaxation::{Relaxation, Scale};
use splits::Splits;

/// The most steps along each axis whose scales are combined.
const STEPS: usize = 12;
/// How many ranges of splits a quick bound looks at.
const QUICK_SPLITS: u64 = 40;

/// The quick bounds of a problem: the area bound, and scales that count whole steps.
pub struct Bounds<'a> {
    pub problem: &'a Problem,
    relaxation: Relaxation,
    area: Scale,
    scales: Vec<Scale>,
}

impl<'a> Bounds<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let problem = problem.relaxed();
        let relaxation = Relaxation::new(problem, true);
        // For each part, the smallest step that fits a free stretch no more times than the part does.
        let steps = |axis| {
            let sizes = relaxation.sizes().sorted_by_key(|size| -size.area()).collect_vec();
            let mut steps = vec![1];
            for stretch in relaxation.stretches(axis).into_iter().take(3) {
                for step in sizes.iter().map(|size| stretch / (stretch / size.along(axis) + 1) + 1) {
                    if steps.len() < STEPS && !steps.contains(&step) {
                        steps.push(step);
                    }
                }
            }
            steps
        };
        let [across, up] = [0, 1].map(steps);
        let pairs = across.iter().cartesian_product(&up);
        let scales = pairs.map(|(across, up)| relaxation.scale(|width| width / across, |height| height / up)).collect();
        let mut area = Relaxation::new(problem, false).scale(|width| width, |height| height);
        // The region for logic may have any shape, so only its area counts in a proof.
        area.capacity -= problem.rules().logic.map_or(0, |rule| rule.area);
        Self { problem, relaxation, area, scales }
    }

    /// The area limit: the area of a mix with its halos is at most the free area of the die.
    pub fn area(&self) -> Limit {
        Limit { figure: Figure(self.area.weights.iter().map(|weights| weights[0]).collect()), most: self.area.capacity }
    }

    /// The most instances of `core` that any packing of `counts` can hold on top of them.
    pub fn most_added(&self, counts: &[u32], core: usize) -> Result<u64, Proof> {
        if let Some(large) = (0..counts.len()).find(|&core| counts[core] > 0 && !self.problem.fits[core]) {
            return Err(Proof::TooLarge(large));
        }
        let splits = Splits::all(self.problem, counts);
        if splits.slack(&self.area) < 0 {
            return Err(Proof::Area);
        }
        let mut most = if self.problem.fits[core] { i128::from(u64::MAX) } else { 0 };
        for scale in [&self.area].into_iter().chain(&self.scales) {
            let slack = splits.slack(scale);
            let weight = i128::from(scale.weights[core][0].min(scale.weights[core][1]));
            if slack < 0 {
                return Err(Proof::Rows);
            } else if most.saturating_mul(weight) > slack {
                most = slack / weight;
            }
        }
        let Ok(total) = u32::try_from(most + i128::from(counts[core])) else { return Ok(most as u64) };
        let rules_out = |count| self.rules_out(&with(counts, core, count));
        let least_ruled_out = first_ruled_out(counts[core], total, rules_out);
        least_ruled_out.checked_sub(u64::from(counts[core]) + 1).ok_or(Proof::Rows)
    }

    /// Whether each split of `counts` is ruled out by one of the scales.
    fn rules_out(&self, counts: &[u32]) -> bool {
        let all = Splits::all(self.problem, counts);
        let mut budget = QUICK_SPLITS;
        let is_out = |splits: &Splits<'_>| self.scales.iter().any(|scale| splits.slack(scale) < 0);
        let mut open = vec![all.even(self.problem)];
        if !is_out(&open[0]) {
            return false;
        }
        open[0] = all;
        while let Some(splits) = open.pop() {
            if !is_out(&splits) {
                let Some(halves) = splits.halves(self.problem, &self.area).filter(|_| budget > 0) else { return false };
                open.extend(halves);
                budget -= 1;
            }
        }
        true
    }
}

/// The least count from `low` to `high` that is found to be ruled out, or `high + 1` if none is.
///
/// Counts near `low` are seldom ruled out, so the search goes down from `high` in growing strides.
pub fn first_ruled_out(low: u32, high: u32, mut rules_out: impl FnMut(u32) -> bool) -> u64 {
    let mut low = u64::from(low);
    let mut out = u64::from(high) + 1;
    let mut stride = 1;
    while low < out {
        let tried = out.saturating_sub(1 + stride / 4).max(low.midpoint(out));
        if rules_out(tried as u32) { (out, stride) = (tried, stride * 2) } else { low = tried + 1 }
    }
    out
}
