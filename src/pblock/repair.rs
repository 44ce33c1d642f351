//! Local search: forces an item into a place, and finds new places for those that it drives out.

use std::ops::ControlFlow;

use super::choice::{Candidate, Choice, Picks};
use crate::search::anneal::{ROUNDS, hold, rounds};
use crate::search::{Dice, Progress};

/// The first and the last temperature, in costs of a unit of area.
const HEAT: (f64, f64) = (0.5, 0.02);

pub struct Repair<'a> {
    choice: &'a Choice,
    dice: Dice,
    /// For each item, the candidates that are worth trying: by cost, and by what the prices make of them.
    orders: Vec<[Vec<u32>; 2]>,
    state: State<'a>,
    /// What it costs to leave an item out. It rises for as long as the item is out.
    fines: Vec<f64>,
    steps: u64,
}

#[derive(Clone)]
struct State<'a> {
    picks: Vec<Option<(u32, &'a Candidate)>>,
    room: Vec<i64>,
    /// Of the items that are in.
    cost: i64,
}

impl<'a> Repair<'a> {
    pub fn new(choice: &'a Choice, dice: Dice) -> Self {
        let orders =
            choice.items.iter().map(|item| [0, 1].map(|_| (0..item.candidates.len() as u32).collect())).collect();
        let state = State { picks: vec![None; choice.items.len()], room: choice.room.clone(), cost: 0 };
        let fines =
            choice.items.iter().map(|item| (choice.dearest(item) + item.candidates[0].cost + 1) as f64).collect();
        Self { choice, dice, orders, state, fines, steps: 0 }
    }

    pub fn guide(&mut self, ranking: Vec<Vec<u32>>) {
        for (orders, ranked) in self.orders.iter_mut().zip(ranking) {
            *orders = [ranked.clone(), ranked];
            orders[0].sort_unstable();
        }
    }

    fn candidate(&self, item: usize, index: u32) -> &'a Candidate {
        &self.choice.items[item].candidates[index as usize]
    }

    /// With its links to the items that are in.
    fn cost(&self, item: usize, candidate: &Candidate) -> i64 {
        let link = |&(other, weight): &(usize, i64)| {
            self.state.picks[other].map_or(0, |(_, its)| weight * its.distance(candidate))
        };
        candidate.cost + self.choice.items[item].links.iter().map(link).sum::<i64>()
    }

    fn set(&mut self, item: usize, index: Option<u32>) {
        let new = index.map(|index| (index, self.candidate(item, index)));
        for (sign, pick) in [(-1, std::mem::replace(&mut self.state.picks[item], new)), (1, new)] {
            let Some((_, candidate)) = pick else { continue };
            self.state.cost += sign * self.cost(item, candidate);
            self.state.room.iter_mut().zip(&candidate.takes).for_each(|(room, taken)| *room -= sign * taken);
        }
    }

    fn clashes(&self, item: usize, candidate: &Candidate, other: usize) -> bool {
        self.state.picks[other].is_some_and(|(_, its)| {
            let group = self.choice.items[item].group;
            its.shape.overlaps(&candidate.shape)
                || its.footprint != candidate.footprint && group.is_some() && group == self.choice.items[other].group
        })
    }

    /// Puts an item that is out in the first free place of an order, or with links in the cheapest. Each free place
    /// is overlooked with the chance `blink`.
    fn insert(&mut self, item: usize, order: usize, blink: f64) {
        let is_linked = !self.choice.items[item].links.is_empty();
        let count = self.state.picks.len();
        let mut best = None::<(i64, u32)>;
        let mut blocker = item;
        for at in 0..self.orders[item][order].len() {
            let index = self.orders[item][if is_linked { 0 } else { order }][at];
            let candidate = self.candidate(item, index);
            self.steps += 1;
            if best.is_some_and(|(cost, _)| !is_linked || candidate.cost >= cost) {
                break;
            } else if self.clashes(item, candidate, blocker) || !candidate.fits(&self.state.room) {
                continue;
            }
            let cost = self.cost(item, candidate);
            if best.is_none_or(|(least, _)| cost < least) {
                self.steps += count as u64 / 4;
                match (0..count).find(|&other| self.clashes(item, candidate, other)) {
                    Some(other) => blocker = other,
                    None if self.dice.chance(blink) => {}
                    None => best = Some((cost, index)),
                }
            }
        }
        self.set(item, best.map(|(_, index)| index));
    }

    /// Puts in those that are out, roughly the largest first.
    fn fill(&mut self) {
        let out = (0..self.state.picks.len()).filter(|&item| self.state.picks[item].is_none());
        let mut out: Vec<_> = out.map(|item| (self.fines[item] * (0.3 + self.dice.fraction()), item)).collect();
        out.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, item) in out {
            let order = self.dice.below(2);
            self.insert(item, order, 0.1);
        }
    }

    /// Prefers an item that is out, and then one that is dearer than it could be.
    fn troubled(&mut self) -> usize {
        let count = self.state.picks.len();
        let first = self.dice.below(count);
        let all = || (first..count).chain(0..first);
        let is_dear =
            |&item: &usize| self.state.picks[item].is_some_and(|(_, its)| its.cost > self.candidate(item, 0).cost);
        let out = all().find(|&item| self.state.picks[item].is_none());
        let dear = all().find(is_dear);
        out.filter(|_| self.dice.chance(0.7)).or(dear.filter(|_| self.dice.chance(0.5))).unwrap_or(first)
    }

    fn force(&mut self, item: usize) {
        let count = self.state.picks.len();
        let order = self.dice.below(2);
        self.set(item, None);
        let draws = if self.choice.items[item].links.is_empty() { 1 } else { 1 + self.dice.below(12) };
        let drawn: Vec<_> = (0..draws).map(|_| self.dice.fraction().powi(3)).collect();
        let indices =
            drawn.iter().map(|rank| self.orders[item][order][(rank * self.orders[item][order].len() as f64) as usize]);
        let Some(index) = indices.min_by_key(|&index| self.cost(item, self.candidate(item, index))) else { return };
        let candidate = self.candidate(item, index);
        for other in 0..count {
            if self.clashes(item, candidate, other) {
                self.set(other, None);
            }
        }
        // Some neighbours go too, so that those driven out find room.
        let mut others: Vec<_> =
            (0..count).filter_map(|other| Some((self.state.picks[other]?.1.distance(candidate), other))).collect();
        if self.dice.chance(0.3) {
            self.dice.shuffle(&mut others)
        } else {
            others.sort_unstable()
        }
        let neighbours = self.dice.below(4);
        for (at, (_, other)) in others.into_iter().enumerate() {
            if at < neighbours || !candidate.fits(&self.state.room) {
                self.set(other, None);
            }
        }
        self.set(item, Some(index).filter(|_| candidate.fits(&self.state.room)));
        self.steps += 8 * count as u64 + 40;
    }

    fn picks(&self) -> Option<Picks> {
        let indices = self.state.picks.iter().map(|pick| Some(pick.as_ref()?.0 as usize)).collect::<Option<_>>()?;
        Some(Picks { indices, cost: self.state.cost })
    }

    fn load(&mut self, picks: &Picks) {
        picks.indices.iter().enumerate().for_each(|(item, &index)| self.set(item, Some(index as u32)));
    }

    fn score(&self, state: &State<'_>) -> f64 {
        state.cost as f64
            + state.picks.iter().zip(&self.fines).filter(|(pick, _)| pick.is_none()).map(|(_, fine)| fine).sum::<f64>()
    }

    /// Anneals for `steps`, or until the cost is down to `floor`. Gives `best`, or better.
    pub fn run(&mut self, mut best: Option<Picks>, floor: i64, steps: u64, progress: &dyn Progress) -> Option<Picks> {
        let items = &self.choice.items;
        let area = |candidate: &Candidate| candidate.shape.units(self.choice.size[1]).count() as f64;
        let mut unit_costs: Vec<_> =
            items.iter().map(|item| item.candidates[0].cost as f64 / area(&item.candidates[0])).collect();
        unit_costs.sort_by(f64::total_cmp);
        let unit_cost = unit_costs.first().map_or(1.0, |cost| cost.max(1.0));
        let base = self.fines.clone();
        best.iter().for_each(|best| self.load(best));
        self.steps = 0;
        self.fill();
        let mut dice = self.dice.fork();
        let mut is_done = |repair: &Self| {
            if best.as_ref().is_none_or(|best| repair.state.cost < best.cost) {
                best = repair.picks().or(best.take());
            }
            best.as_ref().is_some_and(|best| best.cost <= floor)
        };
        // One step may outlast a round, so each round ends where it is due by the whole count.
        let _ = rounds((HEAT.0 * unit_cost, HEAT.1 * unit_cost)).zip(1..).try_for_each(|(heat, round)| {
            hold(heat, (steps / ROUNDS * round).saturating_sub(self.steps), &mut dice, progress, |allowance, _| {
                if is_done(self) {
                    return ControlFlow::Break(());
                }
                let before = self.state.clone();
                let steps = self.steps;
                let item = self.troubled();
                self.force(item);
                self.fill();
                if self.score(&self.state) > self.score(&before) + allowance {
                    self.state = before;
                }
                for ((fine, base), pick) in self.fines.iter_mut().zip(&base).zip(&self.state.picks) {
                    *fine += if pick.is_none() { 0.01 * base } else { 0.0005 * (base - *fine) };
                }
                ControlFlow::Continue(self.steps - steps + 1)
            })
        });
        is_done(self);
        self.fines = base;
        best
    }

    /// Moves each item to its cheapest free place, and of equals to the preferred, until none moves.
    pub fn settle(&mut self, picks: &Picks) -> Picks {
        self.guide(self.choice.items.iter().map(|item| (0..item.candidates.len() as u32).collect()).collect());
        self.load(picks);
        let mut settled = picks.clone();
        loop {
            for item in 0..self.choice.items.len() {
                self.set(item, None);
                self.insert(item, 0, 0.0);
            }
            match self.picks() {
                Some(next) if next.indices != settled.indices => settled = next,
                _ => return settled,
            }
        }
    }
}
