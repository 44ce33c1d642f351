//! An index of the modules in each column, which finds overlaps and the cheapest row for a module.
//!
//! Every query is about whole columns, and the searches move a module after every few queries. Lists by column do both
//! several times as fast as the R-tree: `benches/landing.rs` compares them.

use std::ops::Range;

/// A placement: a shape and its position, in the columns and rows of the problem's grid.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ModulePlacement {
    pub shape: usize,
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl ModulePlacement {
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

/// The cost of an overlap that is not allowed. Sums of it do not overflow.
pub const FORBIDDEN: i64 = 1 << 44;

/// The cost of overlapping a module: a fixed part, and a part for each shared cell.
#[derive(Debug, Clone, Copy, Default)]
pub struct OverlapCost {
    pub fixed: i64,
    pub per_cell: i64,
}

impl OverlapCost {
    pub fn flat(fixed: i64) -> Self {
        Self { fixed, per_cell: 0 }
    }
}

/// Numbered placements, indexed by column. They may overlap.
#[derive(Debug, Clone)]
pub struct ColumnOccupancy {
    placements: Vec<Option<ModulePlacement>>,
    /// For each column: the placements that start in it, and those that reach into it from the left.
    starting: Vec<Vec<u32>>,
    passing: Vec<Vec<u32>>,
    /// Scratch space, by the top row of the module to place: the change of its cost, and of the slope of its cost.
    changes: Vec<[i64; 2]>,
}

impl ColumnOccupancy {
    pub fn new([width, height]: [usize; 2], placements: impl IntoIterator<Item = Option<ModulePlacement>>) -> Self {
        let columns = vec![Vec::new(); width];
        let mut occupancy = Self {
            placements: Vec::new(),
            starting: columns.clone(),
            passing: columns,
            changes: vec![[0; 2]; height + 2],
        };
        placements.into_iter().enumerate().for_each(|(number, placement)| occupancy.put(number, placement));
        occupancy
    }

    pub fn placements(&self) -> &[Option<ModulePlacement>] {
        &self.placements
    }

    /// Adds, moves or removes the placement with this number.
    pub fn put(&mut self, number: usize, placement: Option<ModulePlacement>) {
        self.placements.resize(self.placements.len().max(number + 1), None);
        let old = std::mem::replace(&mut self.placements[number], placement);
        if old.map(|old| old.columns()) == placement.map(|placement| placement.columns()) {
            return;
        }
        if let Some(old) = old {
            for list in [&mut self.starting[old.x]].into_iter().chain(&mut self.passing[old.x + 1..old.right()]) {
                list.iter().position(|&other| other as usize == number).map(|at| list.swap_remove(at));
            }
        }
        if let Some(placement) = placement {
            self.starting[placement.x].push(number as u32);
            self.passing[placement.x + 1..placement.right()].iter_mut().for_each(|list| list.push(number as u32));
        }
    }

    /// Visits each placement that touches these columns, once.
    pub fn each_in(&self, columns: Range<usize>, mut visit: impl FnMut(usize, &ModulePlacement)) {
        for list in [&self.passing[columns.start]].into_iter().chain(&self.starting[columns]) {
            for &number in list {
                self.placements[number as usize].iter().for_each(|placement| visit(number as usize, placement));
            }
        }
    }

    pub fn overlapping(&self, placement: &ModulePlacement) -> Vec<usize> {
        let mut found = Vec::new();
        self.each_in(placement.columns(), |number, other| {
            found.extend((placement.shared_rows(other) > 0).then_some(number))
        });
        found
    }

    /// The least overlap cost of `placement` in its columns, and the row with that cost. Ties go to the highest row if
    /// `goes_up`. Row `y` is legal if `rows[y]` is `y`. Adds the steps taken to `work`.
    pub fn cheapest(
        &mut self,
        placement: &ModulePlacement,
        rows: &[u32],
        goes_up: bool,
        work: &mut usize,
        overlap_cost: impl Fn(usize) -> OverlapCost,
    ) -> (i64, usize) {
        let mut changes = std::mem::take(&mut self.changes);
        let last = changes.len() - 1;
        self.each_in(placement.columns(), |number, other| {
            let OverlapCost { fixed, per_cell } = overlap_cost(number);
            let slope = per_cell * placement.shared_columns(other) as i64;
            let above = (other.y + placement.height).min(last);
            let clear = (other.top() + placement.height).min(last);
            changes[other.y + 1][0] += fixed;
            changes[clear][0] -= fixed;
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
            let y = top.wrapping_sub(placement.height);
            if cost - i64::from(goes_up) < best.0 && rows.get(y) == Some(&(y as u32)) {
                best = (cost, y);
            }
        }
        changes[last] = [0; 2];
        self.changes = changes;
        *work += 2 * last + 3 * placement.width + 10;
        best
    }
}
