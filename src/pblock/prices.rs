//! A lower bound from a price on each unit, and on each kind of room.
//!
//! Let every item pick alone, paying for what it covers, and refund the price of everything once. Picks that do not
//! overlap pay no more than the refund, so the result is a bound whatever the prices are. They are raised where picks
//! crowd, by Barahona and Anbil's volume algorithm, and rounded down, so that the bound is a sum of integers.

use super::choice::{Candidate, Choice};
use super::units::Sums;

/// An item that is not picked yet.
#[derive(Clone)]
pub struct Open {
    pub item: usize,
    /// The indices of the candidates that are left, each with its cost, links to picked items included.
    pub options: Vec<(u32, i64)>,
}

/// What is left to decide at a node of the search.
#[derive(Clone)]
pub struct Rest {
    pub open: Vec<Open>,
    pub room: Vec<i64>,
}

impl Rest {
    pub fn options(&self) -> u64 {
        self.open.iter().map(|open| open.options.len() as u64).sum()
    }
}

#[derive(Clone)]
pub struct Prices {
    /// For each unit, and then for a unit's worth of each kind of room.
    values: Vec<f64>,
    /// How far a step goes, as a share of the way to the target.
    boldness: f64,
}

/// Prices as integers.
pub struct Tariff {
    units: Sums,
    room: Vec<i64>,
    refund: i64,
}

impl Tariff {
    pub fn of(&self, candidate: &Candidate) -> i64 {
        self.units.of_shape(&candidate.shape)
            + candidate.takes.iter().zip(&self.room).map(|(taken, price)| taken * price).sum::<i64>()
    }

    /// The least that an item pays, and for which candidate.
    pub fn cheapest(&self, choice: &Choice, open: &Open) -> (i64, u32) {
        let candidates = &choice.items[open.item].candidates;
        let mut best = (i64::MAX, 0);
        for &(index, cost) in &open.options {
            // Prices are never negative.
            if cost < best.0 {
                best = best.min((cost + self.of(&candidates[index as usize]), index));
            }
        }
        best
    }
}

impl Prices {
    pub fn new(choice: &Choice) -> Self {
        Self { values: vec![0.0; choice.size[0] * choice.size[1] + choice.room.len()], boldness: 0.5 }
    }

    pub fn tariff(&self, choice: &Choice, room: &[i64]) -> Tariff {
        let count = choice.size[0] * choice.size[1];
        // This keeps every sum within 64 bits.
        let most = |amount: i64| (1 << 59) / (choice.items.len() as i64 + 1) / amount.max(1) / (room.len() as i64 + 1);
        let most_for_unit = most(count as i64);
        let units = Sums::new(choice.size, |unit| (self.values[unit] as i64).min(most_for_unit));
        let price =
            |(at, &whole): (usize, &i64)| ((self.values[count + at] / worth(choice, at)) as i64).min(most(whole));
        let prices: Vec<_> = choice.room.iter().enumerate().map(price).collect();
        let whole = super::units::Patch::new(0, 0, choice.size[0], choice.size[1]);
        let refund = units.of(whole) + prices.iter().zip(room).map(|(price, room)| price * room).sum::<i64>();
        Tariff { units, room: prices, refund }
    }

    /// The bound, and in `excess` by how much the picks overfill each unit and room.
    fn evaluate(&self, choice: &Choice, rest: &Rest, excess: &mut [f64]) -> i64 {
        let tariff = self.tariff(choice, &rest.room);
        let count = choice.size[0] * choice.size[1];
        excess.fill(-1.0);
        rest.room.iter().enumerate().for_each(|(at, &room)| excess[count + at] = -room as f64 / worth(choice, at));
        let mut bound = -tariff.refund;
        for open in &rest.open {
            let (paid, index) = tariff.cheapest(choice, open);
            let candidate = &choice.items[open.item].candidates[index as usize];
            candidate.shape.units(choice.size[1]).for_each(|unit| excess[unit] += 1.0);
            candidate
                .takes
                .iter()
                .enumerate()
                .for_each(|(at, &taken)| excess[count + at] += taken as f64 / worth(choice, at));
            bound += paid;
        }
        bound
    }

    /// A unit that no candidate covers only adds to the refund.
    pub fn drop_unused(&mut self, choice: &Choice, rest: &Rest) {
        let [width, height] = choice.size;
        let mut corners = vec![0; (width + 1) * (height + 1)];
        for open in &rest.open {
            for piece in open
                .options
                .iter()
                .flat_map(|&(index, _)| choice.items[open.item].candidates[index as usize].shape.pieces())
            {
                let at = |x: u16, y: u16| usize::from(x) * (height + 1) + usize::from(y);
                corners[at(piece.left, piece.bottom)] += 1;
                corners[at(piece.right, piece.bottom)] -= 1;
                corners[at(piece.left, piece.top)] -= 1;
                corners[at(piece.right, piece.top)] += 1;
            }
        }
        let cover = Sums::new([width + 1, height + 1], |at| corners[at]);
        for (unit, value) in self.values[..width * height].iter_mut().enumerate() {
            if cover.of(super::units::Patch::new(0, 0, unit / height + 1, unit % height + 1)) == 0 {
                *value = 0.0;
            }
        }
    }

    /// Takes up to `rounds` steps towards a bound above `enough`. Gives the bound, and the number of steps taken.
    pub fn raise(&mut self, choice: &Choice, rest: &Rest, enough: i64, rounds: u64) -> (i64, u64) {
        let mut direction = vec![0.0; self.values.len()];
        let mut best = self.evaluate(choice, rest, &mut direction);
        let mut trial = self.clone();
        let mut excess = direction.clone();
        let mut failures = 0;
        self.boldness = self.boldness.max(0.05);
        for round in 1..rounds {
            // A price of nothing cannot fall.
            let moves = |value: f64, push: f64| if value > 0.0 || push > 0.0 { push } else { 0.0 };
            let length: f64 =
                self.values.iter().zip(&direction).map(|(&value, &push)| moves(value, push).powi(2)).sum();
            if best > enough || length < 1e-9 {
                return (best, round);
            }
            let target = (enough - best) as f64 * 1.1 + 0.002 * (best.abs() as f64) + 1000.0;
            let step = self.boldness * target / length;
            for ((next, value), push) in trial.values.iter_mut().zip(&self.values).zip(&direction) {
                *next = (value + step * push).max(0.0);
            }
            let bound = trial.evaluate(choice, rest, &mut excess);
            let mut along = 0.0;
            let mut across = 0.0;
            for ((&value, &push), &new) in trial.values.iter().zip(&direction).zip(&excess) {
                let (push, new) = if value > 0.0 || push > 0.0 || new > 0.0 { (push, new) } else { (0.0, 0.0) };
                along += push * (push - new);
                across += (push - new) * (push - new);
            }
            let share = (along / across.max(1e-9)).clamp(0.01, 0.2);
            direction.iter_mut().zip(&excess).for_each(|(push, new)| *push += share * (new - *push));
            if bound > best {
                std::mem::swap(&mut self.values, &mut trial.values);
                (best, failures, self.boldness) = (bound, 0, (self.boldness * 1.2).min(2.0));
            } else {
                failures += 1;
                if failures % 4 == 0 {
                    self.boldness = (self.boldness * 0.66).max(1e-5);
                }
            }
        }
        (best, rounds)
    }
}

/// How much of a kind of room is priced as one unit is.
fn worth(choice: &Choice, room: usize) -> f64 {
    (choice.room[room] as f64 / (choice.size[0] * choice.size[1]) as f64 * 4.0).max(1.0)
}
