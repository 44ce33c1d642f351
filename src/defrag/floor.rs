//! What lies in each column, and what it would cost to land on it.
//!
//! Every question is about whole columns, and the searches move something after each few. Lists by column do both
//! several times as fast as the R-tree: `benches/landing.rs` compares them.

use std::ops::Range;

/// A shape at a place, in columns and in the board's rows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Spot {
    pub shape: usize,
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Spot {
    pub fn right(&self) -> usize {
        self.x + self.width
    }

    pub fn top(&self) -> usize {
        self.y + self.height
    }

    pub fn columns(&self) -> Range<usize> {
        self.x..self.right()
    }

    pub fn shared_columns(&self, other: &Self) -> usize {
        self.right().min(other.right()).saturating_sub(self.x.max(other.x))
    }

    pub fn shared_rows(&self, other: &Self) -> usize {
        self.top().min(other.top()).saturating_sub(self.y.max(other.y))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.shared_columns(other) > 0 && self.shared_rows(other) > 0
    }
}

/// The price of what must not be touched. Sums of it do not overflow.
pub const BARRED: i64 = 1 << 44;

/// What it costs to overlap something.
#[derive(Debug, Clone, Copy, Default)]
pub struct Price {
    pub at_all: i64,
    pub per_cell: i64,
}

impl Price {
    pub fn flat(at_all: i64) -> Self {
        Self { at_all, per_cell: 0 }
    }
}

/// Numbered things, which may overlap.
#[derive(Debug, Clone)]
pub struct Floor {
    spots: Vec<Option<Spot>>,
    /// For each column, those that start in it, and those that reach into it from the left.
    starting: Vec<Vec<u32>>,
    passing: Vec<Vec<u32>>,
    /// By the row of a landing's top: the changes of its cost, and of the slope of its cost.
    changes: Vec<[i64; 2]>,
}

impl Floor {
    pub fn new([width, height]: [usize; 2], spots: impl IntoIterator<Item = Option<Spot>>) -> Self {
        let columns = vec![Vec::new(); width];
        let mut floor =
            Self { spots: Vec::new(), starting: columns.clone(), passing: columns, changes: vec![[0; 2]; height + 2] };
        spots.into_iter().enumerate().for_each(|(number, spot)| floor.put(number, spot));
        floor
    }

    pub fn spots(&self) -> &[Option<Spot>] {
        &self.spots
    }

    pub fn put(&mut self, number: usize, spot: Option<Spot>) {
        self.spots.resize(self.spots.len().max(number + 1), None);
        let old = std::mem::replace(&mut self.spots[number], spot);
        if old.map(|old| old.columns()) == spot.map(|spot| spot.columns()) {
            return;
        }
        if let Some(old) = old {
            for list in [&mut self.starting[old.x]].into_iter().chain(&mut self.passing[old.x + 1..old.right()]) {
                list.iter().position(|&own| own as usize == number).map(|at| list.swap_remove(at));
            }
        }
        if let Some(spot) = spot {
            self.starting[spot.x].push(number as u32);
            self.passing[spot.x + 1..spot.right()].iter_mut().for_each(|list| list.push(number as u32));
        }
    }

    /// Visits all that share a column with these.
    pub fn each_in(&self, columns: Range<usize>, mut visit: impl FnMut(usize, &Spot)) {
        for list in [&self.passing[columns.start]].into_iter().chain(&self.starting[columns]) {
            for &number in list {
                self.spots[number as usize].iter().for_each(|spot| visit(number as usize, spot));
            }
        }
    }

    pub fn overlapping(&self, spot: &Spot) -> Vec<usize> {
        let mut found = Vec::new();
        self.each_in(spot.columns(), |number, other| found.extend((spot.shared_rows(other) > 0).then_some(number)));
        found
    }

    /// The cheapest row for `spot` in its columns, after its cost: the highest of several if `goes_up`. Row `y` is
    /// allowed if `rows[y]` is `y`. This adds the steps that it takes to `work`.
    pub fn cheapest(
        &mut self,
        spot: &Spot,
        rows: &[u32],
        goes_up: bool,
        work: &mut usize,
        price: impl Fn(usize) -> Price,
    ) -> (i64, usize) {
        let mut changes = std::mem::take(&mut self.changes);
        let last = changes.len() - 1;
        self.each_in(spot.columns(), |number, other| {
            let Price { at_all, per_cell } = price(number);
            let slope = per_cell * spot.shared_columns(other) as i64;
            let above = (other.y + spot.height).min(last);
            let clear = (other.top() + spot.height).min(last);
            changes[other.y + 1][0] += at_all;
            changes[clear][0] -= at_all;
            for (row, change) in [(other.y, slope), (other.top(), -slope), (above, -slope), (clear, slope)] {
                changes[row][1] += change;
            }
            *work += 10;
        });
        let mut best = (i64::MAX, 0);
        let mut cost = 0;
        let mut slope = 0;
        for (top, change) in changes[..last].iter_mut().enumerate() {
            let [jump, bend] = std::mem::take(change);
            (cost, slope) = (cost + slope + jump, slope + bend);
            let y = top.wrapping_sub(spot.height);
            if cost - i64::from(goes_up) < best.0 && rows.get(y) == Some(&(y as u32)) {
                best = (cost, y);
            }
        }
        changes[last] = [0; 2];
        self.changes = changes;
        *work += 2 * last + 3 * spot.width + 10;
        best
    }
}
