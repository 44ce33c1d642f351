//! Simulated annealing for set packing. A move forces an item onto a candidate, rips up the items that conflict with
//! it, and reinserts them greedily.

use std::ops::ControlFlow;

use marquetry_base::{Progress, ROUNDS, Ramp, Rng};

use super::{Candidate, Selection, SetPacking};
use marquetry_base::run_at_temperature;

/// The first and the last temperature, as multiples of the cost of one unit of area.
const FIRST_TEMPERATURE: f64 = 0.5;
const LAST_TEMPERATURE: f64 = 0.02;

pub struct Annealer<'a> {
    packing: &'a SetPacking,
    rng: Rng,
    /// For each item, the candidates worth trying, in two orders: by cost, and by cost at the Lagrangian prices.
    orders: Vec<[Vec<u32>; 2]>,
    state: AnnealState<'a>,
    /// The penalty for leaving each item unplaced. It rises for as long as the item stays unplaced.
    penalties: Vec<f64>,
    steps: u64,
}

#[derive(Clone)]
struct AnnealState<'a> {
    /// The candidate of each placed item, with its index.
    selection: Vec<Option<(u32, &'a Candidate)>>,
    capacity: Vec<i64>,
    /// The cost of the placed items.
    cost: i64,
}

impl<'a> Annealer<'a> {
    pub fn new(packing: &'a SetPacking, rng: Rng) -> Self {
        let orders =
            packing.items.iter().map(|item| [0, 1].map(|_| (0..item.candidates.len() as u32).collect())).collect();
        let state =
            AnnealState { selection: vec![None; packing.items.len()], capacity: packing.capacity.clone(), cost: 0 };
        let penalties =
            packing.items.iter().map(|item| (packing.max_cost(item) + item.candidates[0].cost + 1) as f64).collect();
        Self { packing, rng, orders, state, penalties, steps: 0 }
    }

    /// Restricts each item to the candidates in `ranking`, which also becomes its second order.
    pub fn set_ranking(&mut self, ranking: Vec<Vec<u32>>) {
        for (orders, ranked) in self.orders.iter_mut().zip(ranking) {
            *orders = [ranked.clone(), ranked];
            orders[0].sort_unstable();
        }
    }

    fn candidate(&self, item: usize, index: u32) -> &'a Candidate {
        &self.packing.items[item].candidates[index as usize]
    }

    /// The cost of a candidate, including its links to the placed items.
    fn cost(&self, item: usize, candidate: &Candidate) -> i64 {
        let link = |&(other, weight): &(usize, i64)| {
            self.state.selection[other].map_or(0, |(_, placed)| weight * placed.distance(candidate))
        };
        candidate.cost + self.packing.items[item].links.iter().map(link).sum::<i64>()
    }

    fn set(&mut self, item: usize, index: Option<u32>) {
        let new = index.map(|index| (index, self.candidate(item, index)));
        for (sign, pick) in [(-1, std::mem::replace(&mut self.state.selection[item], new)), (1, new)] {
            let Some((_, candidate)) = pick else { continue };
            self.state.cost += sign * self.cost(item, candidate);
            self.state
                .capacity
                .iter_mut()
                .zip(&candidate.usage)
                .for_each(|(capacity, taken)| *capacity -= sign * taken);
        }
    }

    fn conflicts(&self, item: usize, candidate: &Candidate, other: usize) -> bool {
        self.state.selection[other].is_some_and(|(_, placed)| {
            let group = self.packing.items[item].group;
            placed.shape.overlaps(&candidate.shape)
                || placed.footprint != candidate.footprint
                    && group.is_some()
                    && group == self.packing.items[other].group
        })
    }

    /// Places an unplaced item on the first free candidate of an order or, if it has links, on the cheapest. Each free
    /// candidate is skipped with probability `skip_chance`.
    fn insert(&mut self, item: usize, order: usize, skip_chance: f64) {
        let is_linked = !self.packing.items[item].links.is_empty();
        let count = self.state.selection.len();
        let mut best = None::<(i64, u32)>;
        let mut blocker = item;
        for at in 0..self.orders[item][order].len() {
            let index = self.orders[item][if is_linked { 0 } else { order }][at];
            let candidate = self.candidate(item, index);
            self.steps += 1;
            if best.is_some_and(|(cost, _)| !is_linked || candidate.cost >= cost) {
                break;
            } else if self.conflicts(item, candidate, blocker) || !candidate.fits(&self.state.capacity) {
                continue;
            }
            let cost = self.cost(item, candidate);
            if best.is_none_or(|(least, _)| cost < least) {
                self.steps += count as u64 / 4;
                match (0..count).find(|&other| self.conflicts(item, candidate, other)) {
                    Some(other) => blocker = other,
                    None if self.rng.chance(skip_chance) => {}
                    None => best = Some((cost, index)),
                }
            }
        }
        self.set(item, best.map(|(_, index)| index));
    }

    /// Inserts the unplaced items, roughly the largest first.
    fn insert_unplaced(&mut self) {
        let unplaced = (0..self.state.selection.len()).filter(|&item| self.state.selection[item].is_none());
        let mut unplaced: Vec<_> =
            unplaced.map(|item| (self.penalties[item] * (0.3 + self.rng.fraction()), item)).collect();
        unplaced.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, item) in unplaced {
            let order = self.rng.below(2);
            self.insert(item, order, 0.1);
        }
    }

    /// Draws the item to move. It prefers an unplaced item, and then one that is not on its cheapest candidate.
    fn draw_item(&mut self) -> usize {
        let count = self.state.selection.len();
        let first = self.rng.below(count);
        let all = || (first..count).chain(0..first);
        let is_costly = |&item: &usize| {
            self.state.selection[item].is_some_and(|(_, placed)| placed.cost > self.candidate(item, 0).cost)
        };
        let unplaced = all().find(|&item| self.state.selection[item].is_none());
        let costly = all().find(is_costly);
        unplaced.filter(|_| self.rng.chance(0.7)).or(costly.filter(|_| self.rng.chance(0.5))).unwrap_or(first)
    }

    /// Puts an item on a random candidate, biased to the cheap ones, and rips up the items in its way.
    fn force(&mut self, item: usize) {
        let count = self.state.selection.len();
        let order = self.rng.below(2);
        self.set(item, None);
        let draws = if self.packing.items[item].links.is_empty() { 1 } else { 1 + self.rng.below(12) };
        let drawn: Vec<_> = (0..draws).map(|_| self.rng.fraction().powi(3)).collect();
        let indices =
            drawn.iter().map(|rank| self.orders[item][order][(rank * self.orders[item][order].len() as f64) as usize]);
        let Some(index) = indices.min_by_key(|&index| self.cost(item, self.candidate(item, index))) else { return };
        let candidate = self.candidate(item, index);
        for other in 0..count {
            if self.conflicts(item, candidate, other) {
                self.set(other, None);
            }
        }
        // Some neighbours are ripped up too, so that the displaced items find space.
        let mut others: Vec<_> =
            (0..count).filter_map(|other| Some((self.state.selection[other]?.1.distance(candidate), other))).collect();
        if self.rng.chance(0.3) {
            self.rng.shuffle(&mut others)
        } else {
            others.sort_unstable()
        }
        let neighbours = self.rng.below(4);
        for (at, (_, other)) in others.into_iter().enumerate() {
            if at < neighbours || !candidate.fits(&self.state.capacity) {
                self.set(other, None);
            }
        }
        self.set(item, Some(index).filter(|_| candidate.fits(&self.state.capacity)));
        self.steps += 8 * count as u64 + 40;
    }

    fn selection(&self) -> Option<Selection> {
        let indices = self.state.selection.iter().map(|pick| Some(pick.as_ref()?.0 as usize)).collect::<Option<_>>()?;
        Some(Selection { indices, cost: self.state.cost })
    }

    fn load(&mut self, selection: &Selection) {
        selection.indices.iter().enumerate().for_each(|(item, &index)| self.set(item, Some(index as u32)));
    }

    fn score(&self, state: &AnnealState<'_>) -> f64 {
        state.cost as f64
            + state
                .selection
                .iter()
                .zip(&self.penalties)
                .filter(|(pick, _)| pick.is_none())
                .map(|(_, penalty)| penalty)
                .sum::<f64>()
    }

    /// Anneals for `steps`, or until the cost reaches `lower_bound`. Returns `best`, or a better selection.
    pub fn run(
        &mut self,
        mut best: Option<Selection>,
        lower_bound: i64,
        steps: u64,
        progress: &dyn Progress,
    ) -> Option<Selection> {
        let items = &self.packing.items;
        let area = |candidate: &Candidate| candidate.shape.units(self.packing.size[1]).count() as f64;
        let mut unit_costs: Vec<_> =
            items.iter().map(|item| item.candidates[0].cost as f64 / area(&item.candidates[0])).collect();
        unit_costs.sort_by(f64::total_cmp);
        let unit_cost = unit_costs.first().map_or(1.0, |cost| cost.max(1.0));
        let base = self.penalties.clone();
        best.iter().for_each(|best| self.load(best));
        self.steps = 0;
        self.insert_unplaced();
        let mut rng = self.rng.fork();
        let mut is_done = |annealer: &Self| {
            if best.as_ref().is_none_or(|best| annealer.state.cost < best.cost) {
                best = annealer.selection().or(best.take());
            }
            best.as_ref().is_some_and(|best| best.cost <= lower_bound)
        };
        // One move may outlast a round, so the end of each round is set by the total count of steps.
        let _ = Ramp { first: FIRST_TEMPERATURE * unit_cost, last: LAST_TEMPERATURE * unit_cost }
            .values()
            .zip(1..)
            .try_for_each(|(temperature, round)| {
                run_at_temperature(
                    temperature,
                    (steps / ROUNDS * round).saturating_sub(self.steps),
                    &mut rng,
                    progress,
                    |allowance, _| {
                        if is_done(self) {
                            return ControlFlow::Break(());
                        }
                        let before = self.state.clone();
                        let steps = self.steps;
                        let item = self.draw_item();
                        self.force(item);
                        self.insert_unplaced();
                        if self.score(&self.state) > self.score(&before) + allowance {
                            self.state = before;
                        }
                        for ((penalty, base), pick) in self.penalties.iter_mut().zip(&base).zip(&self.state.selection) {
                            *penalty += if pick.is_none() { 0.01 * base } else { 0.0005 * (base - *penalty) };
                        }
                        ControlFlow::Continue(self.steps - steps + 1)
                    },
                )
            });
        is_done(self);
        self.penalties = base;
        best
    }

    /// Greedy descent: moves each item to its cheapest free candidate, the preferred among equals, until none moves.
    pub fn descend_greedily(&mut self, selection: &Selection) -> Selection {
        self.set_ranking(self.packing.items.iter().map(|item| (0..item.candidates.len() as u32).collect()).collect());
        self.load(selection);
        let mut settled = selection.clone();
        loop {
            for item in 0..self.packing.items.len() {
                self.set(item, None);
                self.insert(item, 0, 0.0);
            }
            match self.selection() {
                Some(next) if next.indices != settled.indices => settled = next,
                _ => return settled,
            }
        }
    }
}
