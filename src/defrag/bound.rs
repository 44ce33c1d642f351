//! Lower bounds on the columns.
//!
//! Each module is cut into slices one column wide. Give a slice of each height a price: no column then holds more than
//! the best knapsack of slices, so the columns must be enough to hold the price of them all. Any prices give a true
//! bound, in whole numbers. The heights themselves give the area bound, and a linear program gives the best.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::board::Board;
use crate::search::Budget;

/// A price of 1 in the linear program.
const WHOLE: f64 = 1e9;

/// The paper's bound: the area of the modules that can move, over the rows.
pub fn area_bound(board: &Board) -> usize {
    board.pieces.iter().map(|piece| piece.area).sum::<usize>().div_ceil(board.height)
}

/// More than the board's width if the pieces cannot fit. With no steps to spend, the prices are the heights.
pub fn lower_bound(board: &Board, budget: &mut Budget<'_>) -> usize {
    let groups = board.groups.iter().max().map_or(0, |last| last + 1);
    let mut apart: Vec<_> = (0..groups).map(|_| Slices::default()).collect();
    let mut together = Slices::default();
    for x in 0..board.width {
        for slices in [&mut apart[board.groups[x]], &mut together] {
            *slices.columns.entry((!board.is_held[x], board.capacity(x))).or_default() += 1;
        }
    }
    for piece in &board.pieces {
        let mut cuts = BTreeMap::<usize, Vec<(usize, usize)>>::new();
        let whole: Vec<_> = piece.shapes.iter().map(|&at| (board.shapes[at].height, board.shapes[at].width)).collect();
        for (way, shape) in piece.shapes.iter().map(|&shape| &board.shapes[shape]).enumerate() {
            for &group in &board.groups[shape.starts[0] as usize..][..shape.width] {
                cuts.entry(group).or_insert_with(|| whole.iter().map(|&(height, _)| (height, 0)).collect())[way].1 += 1;
            }
        }
        cuts.into_iter().for_each(|(group, ways)| apart[group].add(ways));
        together.add(whole);
    }
    let widest = board.pieces.iter().filter_map(|piece| piece.shapes.iter().map(|&at| board.shapes[at].width).min());
    let mut bound = |slices: &Slices| slices.bound(budget).unwrap_or(board.width + 1);
    let by_groups = if groups > 1 { apart.iter().map(&mut bound).sum() } else { 0 };
    bound(&together).max(by_groups).max(widest.max().unwrap_or(0)).min(board.width + 1)
}

/// The slices that some columns must hold.
#[derive(Default)]
struct Slices {
    /// How many columns there are, by whether they count only if they are used, and by their rows.
    columns: BTreeMap<(bool, usize), usize>,
    /// How many modules there are with these ways to be cut. A way is a height and a number of slices.
    modules: BTreeMap<Vec<(usize, usize)>, usize>,
    /// For each height, how many modules may have a slice of it.
    heights: BTreeMap<usize, usize>,
}

type Prices = BTreeMap<usize, u64>;

impl Slices {
    fn add(&mut self, ways: Vec<(usize, usize)>) {
        ways.iter().for_each(|&(height, _)| *self.heights.entry(height).or_default() += 1);
        *self.modules.entry(ways).or_default() += 1;
    }

    /// None if all the columns are too few.
    fn bound(&self, budget: &mut Budget<'_>) -> Option<usize> {
        let prices = self.heights.keys().map(|&height| (height, height as u64)).collect();
        let mut best = self.columns_for(&prices, &self.knapsack(&prices))?;
        let mut cuts: Vec<(usize, Vec<usize>)> = Vec::new();
        while let Some((prices, worths)) = self.best_prices(&cuts, budget) {
            let knapsack = self.knapsack(&prices);
            best = best.max(self.columns_for(&prices, &knapsack)?);
            let known = cuts.len();
            for (sort, (&(_, rows), worth)) in self.columns.keys().zip(worths).enumerate() {
                let is_broken = knapsack.worths[rows] as f64 > (worth + 1e-6) * WHOLE;
                cuts.extend(is_broken.then(|| (sort, knapsack.slices(rows))));
            }
            if cuts.len() == known || !budget.spend(knapsack.taken.len() * 2) {
                break;
            }
        }
        Some(best)
    }

    /// The prices that prove most if no column holds more than in these `cuts`, and what each sort of column is worth.
    fn best_prices(&self, cuts: &[(usize, Vec<usize>)], budget: &mut Budget<'_>) -> Option<(Prices, Vec<f64>)> {
        let size = self.heights.len() + self.columns.len();
        if self.modules.is_empty() || !budget.spend(20_000 + 40 * size * size + 60 * size * cuts.len()) {
            return None;
        }
        let mut program = Problem::new(OptimizationDirection::Maximize);
        let mut counts = BTreeMap::new();
        for (ways, modules) in &self.modules {
            let &(height, slices) = ways.iter().min_by_key(|(height, slices)| height * slices)?;
            *counts.entry(height).or_insert(0.0) += (slices * modules) as f64;
        }
        let price = |&height| (height, program.add_var(counts.get(&height).copied().unwrap_or(0.0), (0.0, 1.0)));
        let prices: BTreeMap<_, _> = self.heights.keys().map(price).collect();
        let worth = |(&(counts, _), &columns): (&(bool, usize), &usize)| match counts {
            true => program.add_var(0.0, (0.0, 1.0)),
            false => program.add_var(-(columns as f64), (0.0, f64::INFINITY)),
        };
        let worths: Vec<_> = self.columns.iter().map(worth).collect();
        for (sort, slices) in cuts {
            let terms = slices.chunk_by(|a, b| a == b).map(|alike| (prices[&alike[0]], alike.len() as f64));
            program.add_constraint(terms.chain([(worths[*sort], -1.0)]).collect::<Vec<_>>(), ComparisonOp::Le, 0.0);
        }
        let solution = program.solve().ok()?.into_solution().ok()?;
        let prices = prices.into_iter().map(|(height, price)| (height, (solution.var_value(price) * WHOLE) as u64));
        let worths =
            self.columns.keys().zip(worths).map(|(key, worth)| if key.0 { 1.0 } else { solution.var_value(worth) });
        Some((prices.collect(), worths.collect()))
    }

    fn columns_for(&self, prices: &Prices, knapsack: &Knapsack) -> Option<usize> {
        let price = |ways: &[(usize, usize)]| ways.iter().map(|(height, slices)| prices[height] * *slices as u64).min();
        let mut unheld: u64 = self.modules.iter().map(|(ways, &count)| price(ways).unwrap_or(0) * count as u64).sum();
        let held = self.columns.iter().filter(|((counts, _), _)| !counts);
        let mut columns = 0;
        for (&(counts, rows), &count) in held.chain(self.columns.iter().rev().filter(|((counts, _), _)| *counts)) {
            let worth = knapsack.worths[rows];
            let taken = if counts { count.min(unheld.div_ceil(worth.max(1)) as usize) } else { count };
            (columns, unheld) = (columns + taken, unheld.saturating_sub(taken as u64 * worth));
        }
        (unheld == 0).then_some(columns)
    }

    fn knapsack(&self, prices: &Prices) -> Knapsack {
        let rows = self.columns.keys().map(|&(_, rows)| rows).max().unwrap_or(0);
        let mut knapsack = Knapsack { worths: vec![0; rows + 1], bundles: Vec::new(), taken: Vec::new() };
        for (&height, &modules) in self.heights.iter().filter(|(height, _)| prices[height] > 0) {
            // Bundles of 1, 2, 4 and so on add up to any number.
            let mut left = modules.min(rows / height);
            let mut count = 1;
            while left > 0 {
                count = count.min(left);
                knapsack.offer(height, count, prices[&height]);
                (left, count) = (left - count, 2 * count);
            }
        }
        knapsack
    }
}

struct Knapsack {
    /// The most that each number of rows holds.
    worths: Vec<u64>,
    /// Heights, each with a count.
    bundles: Vec<(usize, usize)>,
    /// By bundle, and then by rows.
    taken: Vec<bool>,
}

impl Knapsack {
    fn offer(&mut self, height: usize, count: usize, price: u64) {
        let first = self.taken.len();
        self.taken.resize(first + self.worths.len(), false);
        self.bundles.push((height, count));
        for rows in (height * count..self.worths.len()).rev() {
            let with = self.worths[rows - height * count] + price * count as u64;
            self.taken[first + rows] = with > self.worths[rows];
            self.worths[rows] = self.worths[rows].max(with);
        }
    }

    /// The heights in the best knapsack of so many rows.
    fn slices(&self, mut rows: usize) -> Vec<usize> {
        let mut slices = Vec::new();
        for (&(height, count), taken) in self.bundles.iter().zip(self.taken.chunks(self.worths.len())).rev() {
            if taken[rows] {
                slices.extend(std::iter::repeat_n(height, count));
                rows -= height * count;
            }
        }
        slices
    }
}
