//! Proofs that take a search of their own.

use std::collections::HashSet;

use super::exact::{Kind, Search};
use super::program::{Axis, Pattern};
use super::relaxation::Scale;
use super::splits::Splits;
use super::{Bounds, Proof, first_ruled_out};
use crate::geometry::Size;
use crate::pack::layout::with;
use crate::search::{Budget, Dice, Progress};

/// Exact search is tried for no more instances than this, and heeds obstacles if there are no more than the second.
const FEW_INSTANCES: u64 = 24;
const FEW_OBSTACLES: usize = 8;

/// How many starts the search for a scale has, and the share of the die that one of the first two must come to.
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
        let axis = |side: fn(Size) -> i64| Axis::new(relaxation.sizes().map(side), side(relaxation.room));
        Self { bounds, axes: [axis(|size| size.width), axis(|size| size.height)], progress }
    }

    /// Why `counts` cannot be packed, if that is proved within `budget`.
    pub fn refute(&self, counts: &[u32], budget: u64) -> Option<Proof> {
        self.attempt(budget).refute(counts)
    }

    /// A bound on the count of `core` beside the others of `counts`. It has that count, and no more than `bound`.
    pub fn tighten(&self, counts: &[u32], core: usize, bound: u32, budget: u64) -> u32 {
        let mut attempt = self.attempt(budget);
        let rules_out = |count| attempt.refute(&with(counts, core, count)).is_some();
        (first_ruled_out(counts[core] + 1, bound, rules_out) - 1) as u32
    }

    fn attempt(&self, budget: u64) -> Attempt<'_> {
        Attempt {
            prover: self,
            scales: Vec::new(),
            known: Default::default(),
            searched: HashSet::new(),
            budget: Budget::quiet(budget, self.progress),
        }
    }
}

/// Prices of the sides across and up, and what a split costs at them if the die costs 1.
struct Priced {
    prices: [Vec<f64>; 2],
    cost: f64,
}

/// What is learnt on the way to a proof.
struct Attempt<'a> {
    prover: &'a Prover<'a>,
    scales: Vec<Scale>,
    known: [Vec<Pattern>; 2],
    /// The rectangles that exact search has ruled out.
    searched: HashSet<Vec<(i64, i64, u32)>>,
    budget: Budget<'a>,
}

impl Attempt<'_> {
    fn refute(&mut self, counts: &[u32]) -> Option<Proof> {
        let Bounds { problem, area, scales, .. } = self.prover.bounds;
        let all = Splits::all(problem, counts);
        let even = all.even(problem);
        let mut hard = Vec::new();
        let mut open = vec![all, even];
        let is_small = counts.iter().copied().map(u64::from).sum::<u64>() <= FEW_INSTANCES;
        while let Some(splits) = open.pop() {
            self.budget.spend((self.scales.len() + scales.len()) * counts.len() / 2);
            if self.scales.iter().rev().chain(scales).any(|scale| splits.left(scale) < 0) {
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
        // The split that scales come least near to ruling out is the likeliest to end the attempt.
        hard.retain(|(split, _)| self.scales.iter().all(|scale| split.left(scale) >= 0));
        let nearness = |near: &[Priced]| near.iter().map(|priced| priced.cost).fold(0.0, f64::max);
        hard.sort_by(|a, b| nearness(&a.1).total_cmp(&nearness(&b.1)));
        let proof = if hard.is_empty() { Proof::Rows } else { Proof::Search };
        hard.into_iter().all(|(split, near)| self.search(&split, near)).then_some(proof)
    }

    /// A scale that rules one split out, or else those that come near. It makes each axis the best for the other in
    /// turn, from several starts (Belov, Rohling and Scheithauer, "LP-based Volume Bounds in Orthogonal Packing").
    fn find_scale(&mut self, split: &Splits<'_>) -> Result<Scale, Vec<Priced>> {
        let axes = &self.prover.axes;
        let relaxation = &self.prover.bounds.relaxation;
        let parts = split.groups().flat_map(|(core, turn, count)| {
            let sides = |part: &Size| Some([axes[0].sums.side(part.width)?, axes[1].sums.side(part.height)?]);
            relaxation.solids[core][turn][0].iter().filter_map(sides).map(move |sides| (sides, f64::from(count)))
        });
        let parts: Vec<_> = parts.collect();
        let mut dice: _ = Dice::new(0, &[]);
        let blocked: i128 = relaxation.obstacles.iter().map(|obstacle| obstacle.size().area()).sum();
        let enough = 1.0 - blocked as f64 / relaxation.room.area() as f64;
        let mut near: Vec<Priced> = Vec::new();
        for start in 0..STARTS {
            // Other starts gain little, so they are tried only if the first two come close.
            if start >= 2 && near.iter().all(|priced| priced.cost < enough * CLOSE) {
                break;
            }
            let mut prices = [axes[0].plain(), axes[1].plain()];
            let mut axis = start % 2;
            let mut cost = 0.0;
            if start >= 2 {
                prices[1 - axis].iter_mut().for_each(|price| *price *= 1.0 + dice.fraction());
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
                if split.left(&scale) < 0 {
                    return Ok(scale);
                }
            }
            near.push(Priced { prices, cost });
        }
        Err(near)
    }

    /// Whether exact search rules one split out.
    fn search(&mut self, split: &Splits<'_>, mut near: Vec<Priced>) -> bool {
        let axes = &self.prover.axes;
        let relaxation = &self.prover.bounds.relaxation;
        // Of a rectilinear core, it places only the largest rectangle that all its poses are cut into.
        let kind = |(core, turn, count): (usize, usize, u32)| {
            let largest = |parts: &Vec<Size>| parts.iter().copied().max_by_key(|part| part.area());
            let size = relaxation.solids[core][turn].iter().filter_map(largest).reduce(Size::min)?;
            Some(Kind { size, count, fixed: None })
        };
        let mut kinds: Vec<_> = split.groups().filter_map(kind).collect();
        let obstacles = if relaxation.obstacles.len() <= FEW_OBSTACLES { &relaxation.obstacles[..] } else { &[] };
        let key = |turn: fn(Size) -> Size| {
            let mut key: Vec<_> =
                kinds.iter().map(|kind| (turn(kind.size).width, turn(kind.size).height, kind.count)).collect();
            key.sort_unstable();
            key
        };
        let own = key(|size| size);
        let is_symmetric = obstacles.is_empty() && relaxation.room == relaxation.room.turned();
        if self.searched.contains(&own) || is_symmetric && self.searched.contains(&key(Size::turned)) {
            return true;
        }
        kinds.extend(obstacles.iter().map(|rect| Kind { size: rect.size(), count: 1, fixed: Some(rect.location()) }));

        near.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        near.dedup_by(|a, b| b.cost - a.cost < 1e-6);
        let plain = [0, 1].map(|axis| {
            let side = |size: Size| axes[axis].sums.side([size.width, size.height][axis]);
            let is_used = |at| kinds.iter().any(|kind| side(kind.size) == Some(at));
            axes[axis]
                .plain()
                .into_iter()
                .enumerate()
                .map(|(at, price)| if is_used(at) { price } else { 0.0 })
                .collect()
        });
        let prices = near.iter().take(3).map(|priced| &priced.prices).chain([&plain]);
        let measures: Vec<_> = prices.map(|prices| [0, 1].map(|axis| axes[axis].measure(&prices[axis]))).collect();
        self.budget.spend(measures.len() * (axes[0].work() + axes[1].work()));
        let room = relaxation.room;
        let sums = [&axes[0].sums, &axes[1].sums];
        let dead = HashSet::new();
        let search = Search { room, sums, measures: &measures, kinds, dead, budget: &mut self.budget };
        search.rules_out() && self.searched.insert(own)
    }
}
