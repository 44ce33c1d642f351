//! An integer program over the counts, solved by branch and bound: maximizes one figure within limits. It knows no
//! geometry.
//!
//! Limits are tested in whole numbers. A branch is cut if its Lagrangian bound, with a margin for rounding, is too low.
//! That bound holds for any prices of the limits, so nothing rests on the linear program that proposes them.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection};

use crate::model::Figure;
use crate::pack::solver::layout::{Counts, with};
use crate::pack::solver::scope::{Limit, allowed};

/// The work of setting a search up, of one branch per pair of limits, and of narrowing one range.
const SETUP_WORK: u64 = 5_000;
const BRANCH_WORK: u64 = 2;
const NARROW_WORK: u64 = 300;
/// A bound is raised by this share of its terms, which is far more than their rounding error.
const MARGIN: f64 = 1e-11;

/// Takes the counts of the other cores and a range for the last, and gives the part of it that is of interest.
pub type Narrow<'a> = &'a dyn Fn(&Counts, RangeInclusive<u32>) -> Option<RangeInclusive<u32>>;

pub struct Program<'a> {
    pub objective: &'a Figure,
    pub limits: &'a [&'a Limit],
    pub least: &'a [u32],
    pub most: &'a [u32],
    /// Of the mixes that differ only in the count of this core, just the best is given.
    pub last: usize,
    pub narrow: Narrow<'a>,
}

pub struct Solution {
    /// The best mixes found, with their objectives, in falling order.
    pub mixes: Vec<(i128, Counts)>,
    /// No mix has a higher objective. `None` if it is proved that there is no mix.
    pub bound: Option<i128>,
    pub work: u64,
}

/// Lagrange multipliers of the limits, and the most that the cores from some depth on gain at those prices.
struct Prices {
    of_limits: Vec<f64>,
    gain: f64,
    margin: f64,
}

struct BranchAndBound<'a> {
    program: &'a Program<'a>,
    order: Vec<usize>,
    /// For each depth, the prices that bound it. The first are those of the linear program.
    prices: Vec<Vec<Prices>>,
    /// For each depth and limit, the least that the cores from there on add.
    least_use: Vec<Vec<i128>>,
    profit: Vec<f64>,
    counts: Counts,
    /// The slack of each limit.
    slack: Vec<i128>,
    /// The least objective that the limits allow.
    least_objective: Option<i128>,
    wanted: usize,
    mixes: Vec<(i128, Counts)>,
    work: u64,
    budget: u64,
}

impl Program<'_> {
    /// Finds up to `wanted` of the best mixes.
    pub fn solve(&self, wanted: usize, budget: u64) -> Solution {
        let optimal = self.optimal_prices();
        let profit = (0..self.least.len()).map(|core| self.profit(core, &optimal)).collect_vec();
        // The cores whose counts matter most are fixed first.
        let order = (0..profit.len())
            .sorted_by(|&a, &b| {
                (a == self.last).cmp(&(b == self.last)).then(profit[b].abs().total_cmp(&profit[a].abs()))
            })
            .collect_vec();
        let least_use = |rest: &[usize], limit: &Limit| {
            let ends =
                |&core| [self.least[core], self.most[core]].map(|n| i128::from(n) * i128::from(limit.figure.0[core]));
            rest.iter().map(ends).map(|[low, high]| low.min(high)).sum()
        };
        let negated = self.objective.negated();
        let objective_limits = self.limits.iter().filter(|limit| limit.figure == negated);
        let rests = || (0..=order.len()).map(|depth| &order[depth..]);
        let mut search = BranchAndBound {
            program: self,
            prices: rests().map(|rest| self.all_prices(rest, &optimal)).collect(),
            least_use: rests().map(|rest| self.limits.iter().map(|limit| least_use(rest, limit)).collect()).collect(),
            order,
            profit,
            counts: Counts::from_elem(0, self.least.len()),
            slack: self.limits.iter().map(|limit| limit.most).collect(),
            least_objective: objective_limits.map(|limit| -limit.most).max(),
            wanted,
            mixes: Vec::new(),
            work: SETUP_WORK,
            budget,
        };
        let upper_bound = search.prices[0].iter().map(|prices| search.upper_bound(prices, 0)).min();
        search.branch(0, 0);
        let bound = if search.work > budget { upper_bound } else { search.mixes.first().map(|&(value, _)| value) };
        Solution { mixes: search.mixes, bound, work: search.work }
    }

    /// The reduced profit of an instance: its objective, minus the price of what it uses of each limit.
    fn profit(&self, core: usize, prices: &[f64]) -> f64 {
        let cost = self.limits.iter().zip(prices).map(|(limit, price)| price * limit.figure.0[core] as f64);
        self.objective.0[core] as f64 - cost.sum::<f64>()
    }

    /// The optimal prices, and for each limit alone the price at which none of the `rest` of the cores gains by using
    /// it.
    fn all_prices(&self, rest: &[usize], optimal: &[f64]) -> Vec<Prices> {
        let alone = self.limits.iter().enumerate().map(|(at, limit)| {
            let ratio = |&core| self.objective.0[core] as f64 / limit.figure.0[core] as f64;
            let price = rest.iter().filter(|&&core| limit.figure.0[core] > 0).map(ratio).fold(0.0, f64::max);
            (0..self.limits.len()).map(|other| if other == at { price } else { 0.0 }).collect()
        });
        let priced = |of_limits: Vec<f64>| {
            let gain = |&core| {
                let profit = self.profit(core, &of_limits);
                profit * f64::from(if profit > 0.0 { self.most[core] } else { self.least[core] })
            };
            let terms = self
                .limits
                .iter()
                .zip(&of_limits)
                .map(|(limit, price)| price * (self.magnitude(&limit.figure) + (limit.most as f64).abs()));
            let margin = MARGIN * (terms.sum::<f64>() + self.magnitude(self.objective));
            Prices { gain: rest.iter().map(gain).sum(), of_limits, margin }
        };
        [optimal.to_vec()].into_iter().chain(alone).map(priced).collect()
    }

    /// An upper bound on the absolute value of a figure.
    fn magnitude(&self, figure: &Figure) -> f64 {
        figure.0.iter().zip(self.most).map(|(&each, &most)| (each as f64).abs() * f64::from(most)).sum::<f64>() + 1.0
    }

    /// The dual solution of the linear relaxation, with every row scaled to about 1. Zeros if the solver fails.
    fn optimal_prices(&self) -> Vec<f64> {
        let mut dual = microlp::Problem::new(OptimizationDirection::Minimize);
        let unit = self.magnitude(self.objective);
        let price = |limit: &&Limit| {
            let magnitude = self.magnitude(&limit.figure);
            let slack = (limit.most - limit.figure.of(self.least)) as f64 / magnitude;
            (dual.add_var(slack.clamp(-2.0, 2.0), (0.0, 1e6)), magnitude)
        };
        let prices = self.limits.iter().map(price).collect_vec();
        for core in 0..self.least.len() {
            let range = f64::from(self.most[core] - self.least[core]);
            let gain = dual.add_var(1.0, (0.0, f64::INFINITY));
            let costs = self.limits.iter().zip(&prices);
            let costs =
                costs.map(|(limit, &(price, magnitude))| (price, range * limit.figure.0[core] as f64 / magnitude));
            let terms = costs.chain([(gain, 1.0)]).collect_vec();
            dual.add_constraint(&terms, ComparisonOp::Ge, range * self.objective.0[core] as f64 / unit);
        }
        let solution = dual.solve().ok().and_then(|outcome| outcome.into_solution().ok());
        let value = |price| solution.as_ref().map_or(0.0, |solution| solution.var_value(price).max(0.0));
        prices.iter().map(|&(price, magnitude)| value(price) * unit / magnitude).collect()
    }
}

impl BranchAndBound<'_> {
    /// The Lagrangian bound of a branch whose fixed cores have the objective `value`.
    fn upper_bound(&self, prices: &Prices, value: i128) -> i128 {
        let slack = self.slack.iter().zip(&prices.of_limits).map(|(&slack, price)| slack as f64 * price);
        value.saturating_add((slack.sum::<f64>() + prices.gain + prices.margin).floor() as i128)
    }

    fn is_too_low(&self, value: i128) -> bool {
        Some(value) < self.least_objective
            || self.mixes.get(self.wanted - 1).is_some_and(|&(lowest, _)| value <= lowest)
    }

    fn branch(&mut self, depth: usize, value: i128) {
        let Program { objective, limits, least, most, .. } = self.program;
        let core = self.order[depth];
        if depth + 1 == self.order.len() {
            return self.finish(value);
        }
        let mut low = i128::from(least[core]);
        let mut high = i128::from(most[core]);
        for ((limit, slack), least_use) in limits.iter().zip(&self.slack).zip(&self.least_use[depth + 1]) {
            (low, high) = limit.confine(core, slack - least_use, low, high);
        }
        // In this order the bound by the optimal prices only falls.
        for at in 0..=high - low {
            let count = if self.profit[core] >= 0.0 { high - at } else { low + at };
            let value = value + count * i128::from(objective.0[core]);
            let add = |search: &mut Self, count: i128| {
                let uses = limits.iter().map(|limit| count * i128::from(limit.figure.0[core]));
                search.slack.iter_mut().zip(uses).for_each(|(slack, used)| *slack -= used);
            };
            self.counts[core] = count as u32;
            self.work += BRANCH_WORK * (limits.len() * limits.len()) as u64;
            add(self, count);
            let cut = self.prices[depth + 1].iter().position(|prices| self.is_too_low(self.upper_bound(prices, value)));
            if cut.is_none() {
                self.branch(depth + 1, value);
            }
            add(self, -count);
            if self.work > self.budget || cut == Some(0) {
                break;
            }
        }
    }

    fn finish(&mut self, value: i128) {
        let Program { objective, limits, least, most, last, narrow } = *self.program;
        let best = |range: RangeInclusive<u32>| {
            let count = if objective.0[last] >= 0 { *range.end() } else { *range.start() };
            (value + i128::from(count) * i128::from(objective.0[last]), count)
        };
        let range = allowed(limits.iter().copied(), &self.counts, last, least[last]..=most[last]);
        let Some(range) = range.filter(|range| !self.is_too_low(best(range.clone()).0)) else { return };
        self.work += NARROW_WORK;
        if let Some((value, count)) =
            narrow(&self.counts, range).map(best).filter(|&(value, _)| !self.is_too_low(value))
        {
            self.mixes.push((value, with(&self.counts, last, count)));
            self.mixes.sort_by_key(|&(value, _)| Reverse(value));
            self.mixes.truncate(self.wanted);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn it_finds_what_listing_every_mix_finds() {
        let mut random = Pcg64::seed_from_u64(5);
        let mut solved = 0;
        for _ in 0..400 {
            let mut figure = |least| Figure((0..4).map(|_| random.random_range(least..12)).collect());
            let objective = figure(-4);
            let figures = [figure(1), figure(-8)];
            let limits = figures.map(|figure| Limit { figure, most: random.random_range(-10..70) });
            let least = [0, 1, 0, 0];
            let most = [5, 4, 6, 7];
            let program = Program {
                objective: &objective,
                limits: &[&limits[0], &limits[1]],
                least: &least,
                most: &most,
                last: 3,
                narrow: &|_, range| Some(range),
            };
            let rows = itertools::iproduct!(0..=5, 1..=4, 0..=6);
            let best_of_row = |(a, b, c)| {
                let mixes = (0..=7).map(|d| [a, b, c, d]);
                mixes.filter(|mix| limits.iter().all(|limit| limit.holds(mix))).map(|mix| objective.of(&mix)).max()
            };
            let values = rows.filter_map(best_of_row).sorted().rev().collect_vec();
            let solution = program.solve(3, u64::MAX);
            assert!(solution.mixes.iter().map(|(value, _)| value).eq(values.iter().take(3)));
            assert_eq!(solution.bound, values.first().copied());
            assert!(program.solve(3, 0).bound >= solution.bound);
            solved += usize::from(solution.bound.is_some());
        }
        assert!((100..400).contains(&solved));
    }
}
