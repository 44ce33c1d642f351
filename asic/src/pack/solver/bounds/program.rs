//! Finds, by linear programming, the conservative scale along one axis in which given sides measure the most.
//!
//! It is the dual of the cutting-stock program of Gilmore and Gomory: price the sides so that no row of them costs over
//! 1. Floating point only proposes prices. [`Axis::measure`] turns any prices into an exact, superadditive measure.
//!
//! A proof solves hundreds of these programs, each with under a dozen rows, so the simplex method is a dense one here.

use itertools::Itertools;
use marquetry_base::Budget;

use crate::pack::solver::sums::SideSums;

/// Prices are rounded to multiples of one part in this many. A row has 3,000 sides at most, so areas fit 64 bits.
const PRECISION: f64 = (1 << 17) as f64;
const EPSILON: f64 = 1e-9;
const MOST_PIVOTS: usize = 200;

/// The cutting-stock problem of one axis: the rows of sides that fit the length of the die.
pub struct Axis {
    pub sums: SideSums,
    sides: Vec<i64>,
    /// For each sum and each side: one plus the index of the largest sum that leaves space for the side, or 0 if none
    /// does.
    before: Vec<u16>,
}

/// A row that is known to fit: how many of each side.
pub type Pattern = Vec<f64>;

impl Axis {
    pub fn new(sides: impl Iterator<Item = i64>, length: i64) -> Self {
        let sums = SideSums::new(sides, length);
        let sides = sums.sides().collect_vec();
        let rest = |sum: i64, side: i64| if side <= sum { sums.index(sum - side) as u16 + 1 } else { 0 };
        let before = (0..sums.len()).cartesian_product(&sides);
        let before = before.map(|(at, &side)| rest(sums.get(at), side)).collect();
        Self { sums, sides, before }
    }

    /// Prices in proportion to the sides.
    pub fn proportional_prices(&self) -> Vec<f64> {
        self.sides.iter().map(|&side| side as f64 / self.sums.get(self.sums.len() - 1) as f64).collect()
    }

    /// The knapsack table: entry `i + 1` is the highest cost of a row within sum `i`. Entry 0 is a sentinel that never
    /// wins.
    fn costs(&self, prices: &[f64]) -> Vec<f64> {
        // The inner loop is the hottest of the proofs, and has few turns. With their number known, it is unrolled.
        match self.sides.len() {
            2 => self.costs_of(2, prices),
            3 => self.costs_of(3, prices),
            4 => self.costs_of(4, prices),
            5 => self.costs_of(5, prices),
            6 => self.costs_of(6, prices),
            7 => self.costs_of(7, prices),
            8 => self.costs_of(8, prices),
            sides => self.costs_of(sides, prices),
        }
    }

    #[inline(always)]
    fn costs_of(&self, sides: usize, prices: &[f64]) -> Vec<f64> {
        let prices = &prices[..sides];
        let mut costs = vec![0.0; self.sums.len() + 1];
        costs[0] = f64::NEG_INFINITY;
        for (at, before) in self.before.chunks_exact(sides.max(1)).enumerate().skip(1) {
            let mut most = 0.0;
            for (&before, price) in before.iter().zip(prices) {
                let cost = costs[usize::from(before)] + price;
                most = if cost > most { cost } else { most };
            }
            costs[at + 1] = if costs[at] > most { costs[at] } else { most };
        }
        costs
    }

    /// The work of one knapsack table.
    pub fn work(&self) -> usize {
        self.before.len() / 3 + 1
    }

    /// The measure of each sum: the highest cost of a row within it. Prices are rounded to integers to keep that exact.
    pub fn measure(&self, prices: &[f64]) -> Vec<i64> {
        let whole = prices.iter().map(|price| (price.clamp(0.0, 1.0) * PRECISION).round()).collect_vec();
        self.costs(&whole)[1..].iter().map(|&cost| cost as i64).collect()
    }

    /// The row with the highest cost, if that is over 1.
    fn costliest(&self, prices: &[f64]) -> Option<Pattern> {
        let costs = self.costs(prices);
        let mut at = self.sums.len();
        let mut pattern = vec![0.0; prices.len()];
        if costs[at] <= 1.0 + EPSILON {
            return None;
        }
        while costs[at] > 0.0 {
            let before = |side: usize| usize::from(self.before[(at - 1) * prices.len() + side]);
            match (0..prices.len()).find(|&side| prices[side] > 0.0 && costs[before(side)] + prices[side] == costs[at])
            {
                Some(side) => (pattern[side], at) = (pattern[side] + 1.0, before(side)),
                None => at -= 1,
            }
        }
        Some(pattern)
    }

    /// The prices at which `demand`, an amount of each side, costs most, by column generation. New rows are added to
    /// `known`.
    pub fn prices(&self, demand: &[f64], known: &mut Vec<Pattern>, budget: &mut Budget<'_>) -> Vec<f64> {
        let used = demand.iter().positions(|&amount| amount > 0.0).collect_vec();
        // Each row of the tableau is a row of the inverse basis, followed by how often its pattern is cut.
        let first = |(row, &side)| {
            let share = 1.0 / (self.sums.get(self.sums.len() - 1) / self.sides[side]) as f64;
            (0..used.len())
                .map(|column| if column == row { share } else { 0.0 })
                .chain([share * demand[side]])
                .collect()
        };
        let mut tableau: Vec<Vec<f64>> = used.iter().enumerate().map(first).collect();
        let mut prices = vec![0.0; demand.len()];
        for _ in 0..MOST_PIVOTS {
            for (column, &side) in used.iter().enumerate() {
                prices[side] = tableau.iter().map(|row| row[column]).sum::<f64>().max(0.0);
            }
            budget.spend((known.len() + 2 * used.len()) * demand.len() / 4 + 10);
            let cost = |pattern: &Pattern| pattern.iter().zip(&prices).map(|(count, price)| count * price).sum::<f64>();
            let costliest = known.iter().map(cost).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let entering = costliest.filter(|&(_, cost)| cost > 1.0 + EPSILON).map(|(at, _)| at).or_else(|| {
                budget.spend(self.work());
                known.push(self.costliest(&prices)?);
                Some(known.len() - 1)
            });
            let Some(entering) = entering else { break };
            let counts = || used.iter().map(|&side| if prices[side] > 0.0 { known[entering][side] } else { 0.0 });
            let column: Vec<f64> = tableau.iter().map(|row| counts().zip(row).map(|(a, b)| a * b).sum()).collect();
            let ratio = |row: usize| tableau[row][used.len()] / column[row];
            let leaving =
                (0..used.len()).filter(|&row| column[row] > EPSILON).min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)));
            let Some(leaving) = leaving else { break };
            let pivot = tableau[leaving].iter().map(|entry| entry / column[leaving]).collect_vec();
            for (row, factor) in tableau.iter_mut().zip(column) {
                row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            }
            tableau[leaving] = pivot;
        }
        prices
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prices_count_whole_rows() {
        // Rows of 10 hold 7 and 3, or 4, 3 and 3, or two of 4. Two 7s, two 4s and one 3 need three rows.
        let axis = Axis::new([7, 4, 3].into_iter(), 10);
        let prices = axis.prices(&[1.0, 2.0, 2.0], &mut Vec::new(), &mut Budget::quiet(0, &()));
        assert!((prices[0] + 2.0 * prices[1] + 2.0 * prices[2] - 3.0).abs() < 1e-9, "{prices:?}");
    }

    #[test]
    fn any_prices_give_a_superadditive_measure() {
        for (sides, length) in [(vec![3, 4, 7], 40), (vec![1_009, 1_013, 1_511, 2_003], 90_000)] {
            let axis = Axis::new(sides.iter().copied(), length);
            let table = axis.measure(&[0.3, -1.0, 0.9, 0.01][..axis.sides.len()]);
            let measure = |length| table[axis.sums.index(length)];
            let lengths = || (0..=length).step_by(1 + length as usize / 211);
            for (a, b) in lengths().cartesian_product(lengths()).filter(|(a, b)| a + b <= length) {
                assert!(measure(a) + measure(b) <= measure(a + b), "{a} {b}");
            }
            assert!(measure(length) > 0);
        }
    }
}
