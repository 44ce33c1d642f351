//! The grid of bins over the area. A map has a figure for each bin, row by row from the lower left.

use marquetry_base::Rect;
use wide::f32x4;

use crate::place::solver::graph::Xy;

/// The fewest bins along a side.
const FEWEST: usize = 8;

#[derive(Clone, Copy)]
pub struct Grid {
    pub area: Rect,
    /// Powers of two.
    pub columns: usize,
    pub rows: usize,
    /// The width and the height of a bin, in DBU.
    pub pitch: Xy,
    /// The inverse of that.
    per_dbu: Xy,
}

/// A rectangle in bins from the corner of the area: left, bottom, right and top.
pub type BinRect = [f32; 4];

impl Grid {
    /// A grid of at least this many bins, which are as near to square as they can be.
    pub fn new(area: Rect, bins: usize) -> Self {
        let size = [area.size().width as f32, area.size().height as f32];
        let mut counts = [FEWEST; 2];
        while counts[0] * counts[1] < bins {
            counts[usize::from(size[1] / counts[1] as f32 > size[0] / counts[0] as f32)] *= 2;
        }
        let pitch = [0, 1].map(|axis| size[axis] / counts[axis] as f32);
        Self { area, columns: counts[0], rows: counts[1], pitch, per_dbu: pitch.map(f32::recip) }
    }

    /// A map of zeros.
    pub fn map(&self) -> Vec<f32> {
        vec![0.0; self.columns * self.rows]
    }

    pub fn bin_area(&self) -> f32 {
        self.pitch[0] * self.pitch[1]
    }

    /// The side of a square with the area of a bin.
    pub fn bin_side(&self) -> f32 {
        self.bin_area().sqrt()
    }

    pub fn in_bins(&self, rect: Rect) -> BinRect {
        let across = |x: i64| (x - self.area.left) as f32 / self.pitch[0];
        let up = |y: i64| (y - self.area.bottom) as f32 / self.pitch[1];
        [across(rect.left), up(rect.bottom), across(rect.right), up(rect.top)]
    }

    /// Visits each bin that a rectangle reaches, with the share of the bin that it covers.
    #[inline]
    pub fn each_bin(&self, [left, bottom, right, top]: BinRect, mut visit: impl FnMut(usize, f32)) {
        let share = |bin: usize, low: f32, high: f32| (high.min(bin as f32 + 1.0) - low.max(bin as f32)).max(0.0);
        for row in bottom as usize..(top as usize + 1).min(self.rows) {
            let height = share(row, bottom, top);
            for column in left as usize..(right as usize + 1).min(self.columns) {
                visit(row * self.columns + column, height * share(column, left, right));
            }
        }
    }

    /// Adds `value` to a map where a rectangle of the die covers it.
    pub fn add(&self, map: &mut [f32], rect: Rect, value: f32) {
        self.each_bin(self.in_bins(rect), |bin, share| map[bin] += share * value);
    }

    /// The four bins that a bin-sized square around a point reaches.
    #[inline]
    pub fn around(&self, [x, y]: Xy) -> FourBins {
        let within = |at: f32, bins: usize| {
            let at = if at > 0.5 { at - 0.5 } else { 0.0 };
            if at < bins as f32 - 1.001 { at } else { bins as f32 - 1.001 }
        };
        let x = within(x * self.per_dbu[0], self.columns);
        let y = within(y * self.per_dbu[1], self.rows);
        let column = x as i32;
        let row = y as i32;
        let lower = (row * self.columns as i32 + column) as u32;
        FourBins { lower, upper: lower + self.columns as u32, across: x - column as f32, up: y - row as f32 }
    }
}

pub struct FourBins {
    /// The left bin of each row.
    lower: u32,
    upper: u32,
    /// The shares of the square that lie in the right bins, and in the upper ones.
    across: f32,
    up: f32,
}

impl FourBins {
    #[inline]
    pub fn add(&self, map: &mut [f32], value: f32) {
        for (left, value) in [(self.lower, value - value * self.up), (self.upper, value * self.up)] {
            let pair = &mut map[left as usize..][..2];
            pair[0] += value - value * self.across;
            pair[1] += value * self.across;
        }
    }

    /// The mean of a field over the square.
    #[inline]
    pub fn mean(&self, field: &[Xy]) -> Xy {
        let pair = |left: u32| {
            let pair = &field[left as usize..][..2];
            f32x4::from_array([pair[0][0], pair[0][1], pair[1][0], pair[1][1]])
        };
        let lower = pair(self.lower);
        let [left_x, left_y, right_x, right_y] = (lower + (pair(self.upper) - lower) * self.up).to_array();
        [left_x + (right_x - left_x) * self.across, left_y + (right_y - left_y) * self.across]
    }
}
