//! Proves a mix impossible where the quick bounds cannot: by scales made for that mix, and then by exact search.

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Budget, Progress, Rng, Size};

use super::exact::{ExactSearch, RectGroup};
use super::program::{Axis, Pattern};
use super::relaxation::Scale;
use super::splits::Splits;
use super::{Bounds, first_ruled_out};
use crate::pack::model::{Proof, instance_count};
use crate::pack::solver::layout::with;

/// Exact search runs for at most `FEW_INSTANCES` instances, and ignores the obstacles if there are over
/// `FEW_OBSTACLES`.
const FEW_INSTANCES: u64 = 24;
const FEW_OBSTACLES: usize = 8;

/// The search for a scale has `STARTS` starts, but stops after two unless one of them reaches the share `CLOSE` of the
/// die.
const STARTS: usize = 8;
const CLOSE: f64 = 0.985;

pub struct Prover<'a> {
    bounds: &'a Bounds<'a>,
    axes: [Axis; 2],
    progress: &'a dyn Progress,
}

impl<'a> Prover<'a> {
    pub fn new(bounds: &'a Bounds<'a>, progress: &'a dyn Progress) -> Self {
        let relaxation = &bounds.relaxation;
        let axis = |axis| Axis::new(relaxation.sizes().map(|size| size.along(axis)), relaxation.extent.along(axis));
        Self { bounds, axes: [0, 1].map(axis), progress }
    }

    /// Why `counts` cannot be packed, if that is proved within `budget`.
    pub fn refute(&self, counts: &[u32], budget: u64) -> Option<Proof> {
        self.new_state(budget).refute(counts)
    }

    /// Lowers `bound`, an upper bound on the count of `core` beside the other `counts`. The result is at least
    /// `counts[core]`.
    pub fn tighten(&self, counts: &[u32], core: usize, bound: u32, budget: u64) -> u32 {
        let mut state = self.new_state(budget);
        let rules_out = |count| state.refute(&with(counts, core, count)).is_some();
        (first_ruled_out(counts[core] + 1, bound, rules_out) - 1) as u32
    }

    fn new_state(&self, budget: u64) -> ProofState<'_> {
        ProofState {
            prover: self,
            scales: Vec::new(),
            known: Default::default(),
            searched: HashSet::new(),
            budget: Budget::quiet(budget, self.progress),
        }
    }
}

/// Prices of the widths and of the heights, and the cost of a split at those prices, where the die costs 1.
struct PricedSplit {
    prices: [Vec<f64>; 2],
    cost: f64,
}

/// The scales, patterns and search results that are reused within one proof.
struct ProofState<'a> {
    prover: &'a Prover<'a>,
    scales: Vec<Scale>,
    known: [Vec<Pattern>; 2],
    /// The rectangles that exact search has ruled out.
    searched: HashSet<Vec<(i64, i64, u32)>>,
    budget: Budget<'a>,
}

impl ProofState<'_> {
    fn refute(&mut self, counts: &[u32]) -> Option<Proof> {
        let Bounds { problem, area, scales, .. } = self.prover.bounds;
        let all = Splits::all(problem, counts);
        let even = all.even(problem);
        let mut hard = Vec::new();
        let mut open = vec![all, even];
        let is_small = instance_count(counts) <= FEW_INSTANCES;
        while let Some(splits) = open.pop() {
            self.budget.spend((self.scales.len() + scales.len()) * counts.len() / 2);
            if self.scales.iter().rev().chain(scales).any(|scale| splits.slack(scale) < 0) {
                continue;
            } else if self.budget.is_spent() {
                return None;
            } else if let Some(halves) = splits.halves(problem, area) {
                open.extend(halves);
                continue;
            }
            match self.find_scale(&splits) {
                Ok(scale) => self.scales.push(scale),
                Err(near) if is_small => hard.push((splits, near)),
                Err(_) => return None,
            }
        }
        // Search first the split that the scales are furthest from ruling out: it is the likeliest to fit, which ends
        // the proof.
        hard.retain(|(split, _)| self.scales.iter().all(|scale| split.slack(scale) >= 0));
        let nearness = |near: &[PricedSplit]| near.iter().map(|priced| priced.cost).fold(0.0, f64::max);
        hard.sort_by(|a, b| nearness(&a.1).total_cmp(&nearness(&b.1)));
        let proof = if hard.is_empty() { Proof::Rows } else { Proof::Search };
        hard.into_iter().all(|(split, near)| self.search(&split, near)).then_some(proof)
    }

    /// A scale that rules one split out, or else the prices that come nearest. From several starts, it optimizes each
    /// axis in turn with the other fixed (Belov, Rohling and Scheithauer, "LP-based Volume Bounds in Orthogonal
    /// Packing").
    fn find_scale(&mut self, split: &Splits<'_>) -> Result<Scale, Vec<PricedSplit>> {
        let axes = &self.prover.axes;
        let relaxation = &self.prover.bounds.relaxation;
        let parts = split.groups().flat_map(|(core, turn, count)| {
            let sides = |part: &Size| Some([axes[0].sums.side(part.width)?, axes[1].sums.side(part.height)?]);
            relaxation.solids[core][turn][0].iter().filter_map(sides).map(move |sides| (sides, f64::from(count)))
        });
        let parts = parts.collect_vec();
        let mut rng = Rng::new(0, &[]);
        let blocked: i128 = relaxation.obstacles.iter().map(|obstacle| obstacle.size().area()).sum();
        let enough = 1.0 - blocked as f64 / relaxation.extent.area() as f64;
        let mut near: Vec<PricedSplit> = Vec::new();
        for start in 0..STARTS {
            // Other starts gain little, so they are tried only if the first two come close.
            if start >= 2 && near.iter().all(|priced| priced.cost < enough * CLOSE) {
                break;
            }
            let mut prices = axes.each_ref().map(Axis::proportional_prices);
            let mut axis = start % 2;
            let mut cost = 0.0;
            if start >= 2 {
                prices[1 - axis].iter_mut().for_each(|price| *price *= 1.0 + rng.fraction());
            }
            for round in 0.. {
                let mut demand = vec![0.0; prices[axis].len()];
                parts
                    .iter()
                    .for_each(|(sides, count)| demand[sides[axis]] += count * prices[1 - axis][sides[1 - axis]]);
                prices[axis] = axes[axis].prices(&demand, &mut self.known[axis], &mut self.budget);
                let before = cost;
                cost = demand.iter().zip(&prices[axis]).map(|(amount, price)| amount * price).sum();
                if self.budget.is_spent() {
                    return Err(near);
                } else if round >= 2 && cost <= before + 1e-7 {
                    break;
                }
                axis = 1 - axis;
            }
            if cost > enough {
                self.budget.spend(axes[0].work() + axes[1].work() + relaxation.obstacles.len() * 40);
                let [across, up] = [0, 1].map(|axis| {
                    let table = axes[axis].measure(&prices[axis]);
                    move |length| table[axes[axis].sums.index(length)]
                });
                let scale = relaxation.scale(across, up);
                if split.slack(&scale) < 0 {
                    return Ok(scale);
                }
            }
            near.push(PricedSplit { prices, cost });
        }
        Err(near)
    }

    /// Whether exact search rules one split out.
    fn search(&mut self, split: &Splits<'_>, mut near: Vec<PricedSplit>) -> bool {
        let axes = &self.prover.axes;
        let relaxation = &self.prover.bounds.relaxation;
        // A rectilinear core is reduced to one rectangle, which fits within the largest part of each of its poses.
        let group = |(core, turn, count): (usize, usize, u32)| {
            let largest = |parts: &Vec<Size>| parts.iter().copied().max_by_key(|part| part.area());
            let size = relaxation.solids[core][turn].iter().filter_map(largest).reduce(Size::min)?;
            Some(RectGroup { size, count, fixed: None })
        };
        let mut groups = split.groups().filter_map(group).collect_vec();
        let obstacles = if relaxation.obstacles.len() <= FEW_OBSTACLES { &relaxation.obstacles[..] } else { &[] };
        let key = |turn: fn(Size) -> Size| {
            groups
                .iter()
                .map(|group| (turn(group.size).width, turn(group.size).height, group.count))
                .sorted_unstable()
                .collect_vec()
        };
        let searched_key = key(|size| size);
        let is_symmetric = obstacles.is_empty() && relaxation.extent == relaxation.extent.turned();
        if self.searched.contains(&searched_key) || is_symmetric && self.searched.contains(&key(Size::turned)) {
            return true;
        }
        groups.extend(obstacles.iter().map(|rect| RectGroup {
            size: rect.size(),
            count: 1,
            fixed: Some(rect.location()),
        }));

        near.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        near.dedup_by(|a, b| b.cost - a.cost < 1e-6);
        let proportional = [0, 1].map(|axis| {
            let side = |size: Size| axes[axis].sums.side(size.along(axis));
            let is_used = |at| groups.iter().any(|group| side(group.size) == Some(at));
            axes[axis]
                .proportional_prices()
                .into_iter()
                .enumerate()
                .map(|(at, price)| if is_used(at) { price } else { 0.0 })
                .collect()
        });
        let prices = near.iter().take(3).map(|priced| &priced.prices).chain([&proportional]);
        let measures = prices.map(|prices| [0, 1].map(|axis| axes[axis].measure(&prices[axis]))).collect_vec();
        self.budget.spend(measures.len() * (axes[0].work() + axes[1].work()));
        let sums = [&axes[0].sums, &axes[1].sums];
        let search = ExactSearch {
            extent: relaxation.extent,
            sums,
            measures: &measures,
            groups,
            infeasible: HashSet::new(),
            budget: &mut self.budget,
        };
        search.rules_out() && self.searched.insert(searched_key)
    }
}
