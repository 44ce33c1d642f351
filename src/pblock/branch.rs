//! Branch and bound: picks an item at a time, and drops each candidate that the prices show to be too dear.

use super::choice::{Candidate, Choice, Picks};
use super::prices::{Open, Prices, Rest};
use crate::search::{Budget, Progress};

/// How many times the prices are raised between two prunings, at the root and at any other node.
const ROUNDS: (u64, u64) = (100, 20);

pub struct Branch<'a> {
    choice: &'a Choice,
    /// For each item, the first that it can change places with.
    twins: Vec<usize>,
    /// Every cost is a multiple of it.
    granule: i64,
    /// More than any picks cost.
    ceiling: i64,
    /// What is left at the root. Any picks that beat the best so far are among it.
    root: Rest,
    prices: Prices,
    /// No picks that beat the best so far cost less.
    bound: i64,
    best: Option<Picks>,
    indices: Vec<usize>,
    budget: Budget<'a>,
}

/// The steps are spent.
struct Spent;

impl<'a> Branch<'a> {
    pub fn new(choice: &'a Choice) -> Self {
        let items = &choice.items;
        let are_twins = |a: usize, b: usize| {
            items[a].links.is_empty()
                && items[b].links.is_empty()
                && items[a].group == items[b].group
                && items[a].candidates == items[b].candidates
        };
        let costs = items
            .iter()
            .flat_map(|item| item.candidates.iter().map(|each| each.cost).chain(item.links.iter().map(|link| link.1)));
        let granule = costs.fold(0, num_integer::gcd).max(1);
        let options =
            |item: usize| (0..).zip(&items[item].candidates).map(|(index, each)| (index, each.cost)).collect();
        Self {
            choice,
            twins: (0..items.len())
                .map(|item| (0..item).find(|&other| are_twins(item, other)).unwrap_or(item))
                .collect(),
            granule,
            ceiling: items.iter().map(|item| choice.dearest(item)).sum::<i64>() + granule,
            root: Rest {
                open: (0..items.len()).map(|item| Open { item, options: options(item) }).collect(),
                room: choice.room.clone(),
            },
            prices: Prices::new(choice),
            bound: items.iter().map(|item| item.candidates[0].cost).sum(),
            best: None,
            indices: vec![0; items.len()],
            budget: Budget::quiet(0, &()),
        }
    }

    pub fn bound(&self) -> i64 {
        crate::geometry::round_up(self.bound, self.granule)
    }

    /// Whether nothing beats `best`, or if there is none, nothing exists.
    pub fn is_closed(&self, best: Option<&Picks>) -> bool {
        self.bound() >= best.map_or(self.ceiling, |best| best.cost)
    }

    /// For each item the candidates that are left, the cheapest at the root's prices first.
    pub fn ranking(&self) -> Vec<Vec<u32>> {
        let tariff = self.prices.tariff(self.choice, &self.root.room);
        let ranked = |open: &Open| {
            let mut options = open.options.clone();
            options.sort_by_cached_key(|&(index, cost)| cost + tariff.of(self.candidate(open.item, index)));
            options.into_iter().map(|(index, _)| index).collect()
        };
        self.root.open.iter().map(ranked).collect()
    }

    fn candidate(&self, item: usize, index: u32) -> &'a Candidate {
        &self.choice.items[item].candidates[index as usize]
    }

    /// The most that the rest may cost, after picks that cost `spent`, to beat the best.
    fn allowance(&self, spent: i64) -> i64 {
        self.best.as_ref().map_or(self.ceiling, |best| best.cost) - self.granule - spent
    }

    /// Searches for `steps`, a third of them at most on the root's prices. Gives `best`, or better.
    pub fn run(&mut self, best: Option<Picks>, steps: u64, progress: &'a dyn Progress) -> Option<Picks> {
        (self.best, self.budget) = (best, Budget::quiet(steps, progress));
        let mut root = self.root.clone();
        let mut prices = self.prices.clone();
        let mut idle = 0;
        let mut is_open = true;
        while is_open && idle < 3 && self.budget.left() > steps / 3 * 2 {
            let rounds = ROUNDS.0.min(steps / 3 / (root.options() + 1) + 2);
            let bound = self.tighten(&mut root, &mut prices, 0, rounds);
            is_open = bound.is_some();
            idle = if bound.is_some_and(|bound| bound > self.bound + self.granule / 16) { 0 } else { idle + 1 };
            self.bound = self.bound.max(bound.unwrap_or(0));
        }
        if is_open {
            (self.root, self.prices) = (root.clone(), prices.clone());
        }
        if !is_open || steps > 0 && self.descend(root, prices, 0).is_ok() {
            self.bound = self.best.as_ref().map_or(self.ceiling, |best| best.cost);
        }
        self.best.take()
    }

    /// Raises the prices and prunes by them. Gives the bound of the rest, unless it cannot beat the best.
    fn tighten(&mut self, rest: &mut Rest, prices: &mut Prices, spent: i64, rounds: u64) -> Option<i64> {
        let choice = self.choice;
        let allowance = self.allowance(spent);
        prices.drop_unused(choice, rest);
        let (bound, rounds) = prices.raise(choice, rest, allowance, rounds);
        let units = (choice.size[0] * choice.size[1]) as u64;
        self.budget.spend(((rounds + 4) * (rest.options() + 3 * units)) as usize);
        if bound > allowance {
            return None;
        }
        let tariff = prices.tariff(choice, &rest.room);
        for open in &mut rest.open {
            let most = tariff.cheapest(choice, open).0 + allowance - bound;
            let item = open.item;
            open.options.retain(|&(index, cost)| cost + tariff.of(self.candidate(item, index)) <= most);
        }
        Some(bound)
    }

    fn descend(&mut self, mut rest: Rest, mut prices: Prices, spent: i64) -> Result<(), Spent> {
        if rest.open.is_empty() {
            if self.allowance(spent) >= 0 {
                self.best = Some(Picks { indices: self.indices.clone(), cost: spent });
            }
            return Ok(());
        }
        loop {
            if self.budget.is_spent() {
                return Err(Spent);
            } else if self.tighten(&mut rest, &mut prices, spent, ROUNDS.1).is_none() {
                return Ok(());
            }
            // Either the most constrained item takes its cheapest candidate, or neither it nor any twin does.
            let at = (0..rest.open.len()).min_by_key(|&at| rest.open[at].options.len()).unwrap_or(0);
            let item = rest.open[at].item;
            let index = prices.tariff(self.choice, &rest.room).cheapest(self.choice, &rest.open[at]).1;
            let cost = rest.open[at].options.iter().find(|option| option.0 == index).map_or(0, |option| option.1);
            if let Some(after) = self.after(&rest, item, index) {
                self.indices[item] = index as usize;
                self.descend(after, prices.clone(), spent + cost)?;
            }
            for open in rest.open.iter_mut().filter(|open| self.twins[open.item] == self.twins[item]) {
                open.options.retain(|option| option.0 != index);
                if open.options.is_empty() {
                    return Ok(());
                }
            }
        }
    }

    /// What is left once an item takes a candidate, unless that leaves another with none.
    fn after(&self, rest: &Rest, item: usize, index: u32) -> Option<Rest> {
        let picked = self.candidate(item, index);
        let own = &self.choice.items[item];
        let room: Vec<_> = rest.room.iter().zip(&picked.takes).map(|(room, taken)| room - taken).collect();
        let narrowed = |open: &Open| {
            let is_grouped = own.group.is_some() && own.group == self.choice.items[open.item].group;
            let weight: i64 = own.links.iter().filter(|link| link.0 == open.item).map(|link| link.1).sum();
            let options = open.options.iter().filter_map(|&(index, cost)| {
                let other = self.candidate(open.item, index);
                let suits = !other.shape.overlaps(&picked.shape)
                    && other.fits(&room)
                    && (!is_grouped || other.footprint == picked.footprint);
                suits.then(|| (index, cost + weight * other.distance(picked)))
            });
            Some(Open { item: open.item, options: options.collect() }).filter(|open| !open.options.is_empty())
        };
        let open = rest.open.iter().filter(|open| open.item != item).map(narrowed).collect::<Option<_>>()?;
        picked.fits(&rest.room).then_some(Rest { open, room })
    }
}
