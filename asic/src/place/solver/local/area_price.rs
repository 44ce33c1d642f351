//! What it costs the standard cells, in HPWL, when a block takes a rectangle.

use marquetry_base::Rect;

use crate::place::solver::global::Grid;

/// A price for each bin, as sums from the corner, so that any rectangle takes four lookups.
pub struct AreaPrice {
    grid: Grid,
    /// For each corner of a bin, row by row, the sum of the bins to its lower left.
    sums: Vec<f64>,
}

impl AreaPrice {
    /// `prices` has the price of each whole bin.
    pub fn new(grid: Grid, prices: &[f32]) -> Self {
        let width = grid.columns + 1;
        let mut sums = vec![0.0; width * (grid.rows + 1)];
        for (row, prices) in prices.chunks(grid.columns).enumerate() {
            let mut in_row = 0.0;
            for (column, &price) in prices.iter().enumerate() {
                in_row += f64::from(price);
                sums[(row + 1) * width + column + 1] = sums[row * width + column + 1] + in_row;
            }
        }
        Self { grid, sums }
    }

    pub fn of(&self, rect: Rect) -> f64 {
        let [left, bottom, right, top] = self.grid.in_bins(rect);
        self.sum_to(right, top) - self.sum_to(left, top) - self.sum_to(right, bottom) + self.sum_to(left, bottom)
    }

    /// The price of all that is to the lower left of a point, which is given in bins.
    fn sum_to(&self, x: f32, y: f32) -> f64 {
        let Grid { columns, rows, .. } = self.grid;
        let column = (x as usize).min(columns - 1);
        let row = (y as usize).min(rows - 1);
        let across = f64::from((x - column as f32).clamp(0.0, 1.0));
        let up = f64::from((y - row as f32).clamp(0.0, 1.0));
        let at = |row: usize| {
            let first = row * (columns + 1) + column;
            self.sums[first] + across * (self.sums[first + 1] - self.sums[first])
        };
        at(row) + up * (at(row + 1) - at(row))
    }
}
