//! Lower bounds on the number of columns.
//!
//! Each module is cut into slices one column wide, and each height of slice gets a price. No column holds more value
//! than the best knapsack of slices, so there must be enough columns to hold the value of all slices. Any prices give a
//! valid bound, computed in integers. Prices equal to the heights give the area bound. A linear program, solved by
//! cutting planes, gives the best prices.

use std::collections::BTreeMap;

use marquetry_base::Budget;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::problem::DefragProblem;

/// The integer that stands for a price of 1 in the linear program.
const PRICE_SCALE: f64 = 1e9;

/// The paper's bound: the area of the modules that can move, over the rows.
pub fn area_bound(problem: &DefragProblem) -> usize {
    problem.movables.iter().map(|movable| movable.area).sum::<usize>().div_ceil(problem.height)
}

/// A lower bound on the columns in use. It exceeds the grid's width if the modules cannot fit. With an empty budget,
/// the prices are the heights.
pub fn lower_bound(problem: &DefragProblem, budget: &mut Budget<'_>) -> usize {
    let groups = problem.groups.iter().max().map_or(0, |last| last + 1);
    let mut by_group: Vec<_> = (0..groups).map(|_| Slices::default()).collect();
    let mut together = Slices::default();
    for x in 0..problem.width {
        for slices in [&mut by_group[problem.groups[x]], &mut together] {
            *slices
                .columns
                .entry(ColumnClass { is_optional: !problem.has_fixed[x], rows: problem.capacity(x) })
                .or_default() += 1;
        }
    }
    for movable in &problem.movables {
        let mut cuts = BTreeMap::<usize, Vec<Bundle>>::new();
        let whole: Vec<_> =
            movable.shapes.iter().map(|&at| (problem.shapes[at].height, problem.shapes[at].width)).collect();
        for (alternative, shape) in movable.shapes.iter().map(|&shape| &problem.shapes[shape]).enumerate() {
            for &group in &problem.groups[shape.starts[0] as usize..][..shape.width] {
                cuts.entry(group).or_insert_with(|| whole.iter().map(|&(height, _)| (height, 0)).collect())
                    [alternative]
                    .1 += 1;
            }
        }
        cuts.into_iter().for_each(|(group, alternatives)| by_group[group].add(alternatives));
        together.add(whole);
    }
    let widest =
        problem.movables.iter().filter_map(|movable| movable.shapes.iter().map(|&at| problem.shapes[at].width).min());
    let mut bound = |slices: &Slices| slices.bound(budget).unwrap_or(problem.width + 1);
    let by_groups = if groups > 1 { by_group.iter().map(&mut bound).sum() } else { 0 };
    bound(&together).max(by_groups).max(widest.max().unwrap_or(0)).min(problem.width + 1)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ColumnClass {
    /// Whether the column counts only if a movable uses it. One with a fixed module always counts.
    is_optional: bool,
    rows: usize,
}

/// A set of columns, and the slices that they must hold.
#[derive(Default)]
struct Slices {
    /// The number of columns of each class.
    columns: BTreeMap<ColumnClass, usize>,
    /// The number of modules that have each list of alternatives. Each shape of a module is one alternative.
    modules: BTreeMap<Vec<Bundle>, usize>,
    /// For each height, the number of modules that may have a slice of that height.
    heights: BTreeMap<usize, usize>,
}

/// A height, and a number of slices of that height.
type Bundle = (usize, usize);

/// The price of a slice, by its height.
type SlicePrices = BTreeMap<usize, u64>;

impl Slices {
    fn add(&mut self, alternatives: Vec<Bundle>) {
        alternatives.iter().for_each(|&(height, _)| *self.heights.entry(height).or_default() += 1);
        *self.modules.entry(alternatives).or_default() += 1;
    }

    /// A lower bound on the columns in use, or `None` if all of them are too few.
    fn bound(&self, budget: &mut Budget<'_>) -> Option<usize> {
        let prices = self.heights.keys().map(|&height| (height, height as u64)).collect();
        let mut best = self.columns_for(&prices, &self.knapsack(&prices))?;
        let mut cuts: Vec<(usize, Vec<usize>)> = Vec::new();
        while let Some((prices, values)) = self.best_prices(&cuts, budget) {
            let knapsack = self.knapsack(&prices);
            best = best.max(self.columns_for(&prices, &knapsack)?);
            let known = cuts.len();
            for (class, (&ColumnClass { rows, .. }, value)) in self.columns.keys().zip(values).enumerate() {
                let is_broken = knapsack.values[rows] as f64 > (value + 1e-6) * PRICE_SCALE;
                cuts.extend(is_broken.then(|| (class, knapsack.slices(rows))));
            }
            if cuts.len() == known || !budget.spend(knapsack.taken.len() * 2) {
                break;
            }
        }
        Some(best)
    }

    /// Solves the linear program. A cut is a class of columns and the heights of slices that fit in one such column.
    /// Returns the best prices under the `cuts`, and the value that a column of each class holds.
    fn best_prices(&self, cuts: &[(usize, Vec<usize>)], budget: &mut Budget<'_>) -> Option<(SlicePrices, Vec<f64>)> {
        let size = self.heights.len() + self.columns.len();
        if self.modules.is_empty() || !budget.spend(20_000 + 40 * size * size + 60 * size * cuts.len()) {
            return None;
        }
        let mut program = Problem::new(OptimizationDirection::Maximize);
        let mut counts = BTreeMap::new();
        for (alternatives, modules) in &self.modules {
            let &(height, slices) = alternatives.iter().min_by_key(|(height, slices)| height * slices)?;
            *counts.entry(height).or_insert(0.0) += (slices * modules) as f64;
        }
        let price = |&height| (height, program.add_var(counts.get(&height).copied().unwrap_or(0.0), (0.0, 1.0)));
        let prices: BTreeMap<_, _> = self.heights.keys().map(price).collect();
        let values = self.columns.iter().map(|(class, &columns)| match class.is_optional {
            true => program.add_var(0.0, (0.0, 1.0)),
            false => program.add_var(-(columns as f64), (0.0, f64::INFINITY)),
        });
        let values: Vec<_> = values.collect();
        for (class, slices) in cuts {
            let terms = slices.chunk_by(|a, b| a == b).map(|alike| (prices[&alike[0]], alike.len() as f64));
            program.add_constraint(terms.chain([(values[*class], -1.0)]).collect::<Vec<_>>(), ComparisonOp::Le, 0.0);
        }
        let solution = program.solve().ok()?.into_solution().ok()?;
        let prices =
            prices.into_iter().map(|(height, price)| (height, (solution.var_value(price) * PRICE_SCALE) as u64));
        let values = self
            .columns
            .keys()
            .zip(values)
            .map(|(key, value)| if key.is_optional { 1.0 } else { solution.var_value(value) });
        Some((prices.collect(), values.collect()))
    }

    /// The fewest columns that hold the value of all slices at these prices, or `None` if all are too few.
    fn columns_for(&self, prices: &SlicePrices, knapsack: &Knapsack) -> Option<usize> {
        let price =
            |alternatives: &[Bundle]| alternatives.iter().map(|(height, slices)| prices[height] * *slices as u64).min();
        let mut remaining: u64 =
            self.modules.iter().map(|(alternatives, &count)| price(alternatives).unwrap_or(0) * count as u64).sum();
        let fixed = self.columns.iter().filter(|(key, _)| !key.is_optional);
        let mut columns = 0;
        for (&ColumnClass { is_optional, rows }, &count) in
            fixed.chain(self.columns.iter().rev().filter(|(key, _)| key.is_optional))
        {
            let value = knapsack.values[rows];
            let taken = if is_optional { count.min(remaining.div_ceil(value.max(1)) as usize) } else { count };
            columns += taken;
            remaining = remaining.saturating_sub(taken as u64 * value);
        }
        (remaining == 0).then_some(columns)
    }

    fn knapsack(&self, prices: &SlicePrices) -> Knapsack {
        let rows = self.columns.keys().map(|key| key.rows).max().unwrap_or(0);
        let mut knapsack = Knapsack { values: vec![0; rows + 1], bundles: Vec::new(), taken: Vec::new() };
        for (&height, &modules) in self.heights.iter().filter(|(height, _)| prices[height] > 0) {
            // Bundles of 1, 2, 4 and so on add up to any number.
            let mut left = modules.min(rows / height);
            let mut count = 1;
            while left > 0 {
                count = count.min(left);
                knapsack.add_bundle(height, count, prices[&height]);
                left -= count;
                count *= 2;
            }
        }
        knapsack
    }
}

/// A bounded knapsack of slices, solved by dynamic programming for every capacity.
struct Knapsack {
    /// For each number of rows, the most value that fits.
    values: Vec<u64>,

    bundles: Vec<Bundle>,
    /// By bundle and then by rows: whether the best knapsack takes the bundle.
    taken: Vec<bool>,
}

impl Knapsack {
    fn add_bundle(&mut self, height: usize, count: usize, price: u64) {
        let first = self.taken.len();
        self.taken.resize(first + self.values.len(), false);
        self.bundles.push((height, count));
        for rows in (height * count..self.values.len()).rev() {
            let with = self.values[rows - height * count] + price * count as u64;
            self.taken[first + rows] = with > self.values[rows];
            self.values[rows] = self.values[rows].max(with);
        }
    }

    /// The heights in the best knapsack of so many rows.
    fn slices(&self, mut rows: usize) -> Vec<usize> {
        let mut slices = Vec::new();
        for (&(height, count), taken) in self.bundles.iter().zip(self.taken.chunks(self.values.len())).rev() {
            if taken[rows] {
                slices.extend(std::iter::repeat_n(height, count));
                rows -= height * count;
            }
        }
        slices
    }
}
