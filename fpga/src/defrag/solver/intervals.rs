//! Free intervals: the runs of rows in each column that hold nothing fixed.
//!
//! The heights of the modules in an interval add up to no more than its rows. The searches that choose columns first
//! and rows later enforce that, so they give each module a [`Slot`]: its columns, and an interval in each.

use super::occupancy::ModulePlacement;
use super::problem::{DefragProblem, NO_ROW};

/// A run of free rows in column `x`.
#[derive(Debug, Clone, Copy)]
pub struct FreeInterval {
    pub x: usize,
    pub rows: usize,
    top: usize,
    /// The number of free rows in the column above this interval.
    above: usize,
}

/// All the placements of one shape, in the same columns, that lie in the same free intervals.
#[derive(Debug, Clone, Copy)]
pub struct Slot {
    /// The lowest of the placements. `last_row` is the highest row at which one may start.
    pub placement: ModulePlacement,
    pub last_row: usize,
    /// The start of the slot's intervals in `FreeIntervals::lists`.
    first: usize,
}

pub struct FreeIntervals<'a> {
    pub problem: &'a DefragProblem,
    /// By column, and then from the bottom.
    pub all: Vec<FreeInterval>,
    /// By column and then by row: the interval at that cell, or else the next one above it.
    from: Vec<u32>,
    /// The interval indices of all slots, one slot after another.
    lists: Vec<u32>,
}

const NONE: u32 = u32::MAX;

impl<'a> FreeIntervals<'a> {
    /// The intervals that remain beside the blocked cells and the `locked` modules.
    pub fn new(problem: &'a DefragProblem, locked: impl Iterator<Item = ModulePlacement>) -> Self {
        let height = problem.height;
        let mut is_blocked = problem.is_blocked.clone();
        locked.for_each(|placement| {
            placement.columns().for_each(|x| is_blocked[x * height..][placement.y..placement.top()].fill(true))
        });
        let mut intervals =
            Self { problem, all: Vec::new(), from: vec![NONE; problem.width * (height + 1)], lists: Vec::new() };
        for (x, (column, from)) in is_blocked.chunks(height).zip(intervals.from.chunks_mut(height + 1)).enumerate() {
            let mut above = column.iter().filter(|&&is_blocked| !is_blocked).count();
            let mut top = 0;
            let mut reached = 0;
            for cells in column.chunk_by(|a, b| a == b) {
                top += cells.len();
                if !cells[0] {
                    from[std::mem::replace(&mut reached, top)..top].fill(intervals.all.len() as u32);
                    above -= cells.len();
                    intervals.all.push(FreeInterval { x, rows: cells.len(), top, above });
                }
            }
        }
        intervals
    }

    fn from(&self, x: usize, y: usize) -> u32 {
        self.from[x * (self.problem.height + 1) + y]
    }

    /// The free rows of a column from row `y` up.
    pub fn free_rows_above(&self, x: usize, y: usize) -> usize {
        self.all
            .get(self.from(x, y) as usize)
            .map_or(0, |interval| interval.above + interval.rows.min(interval.top - y))
    }

    /// Appends every slot of these shapes to `slots`.
    pub fn find_slots(&mut self, shapes: &[usize], slots: &mut Vec<Slot>) {
        let problem = self.problem;
        for (shape, x) in shapes.iter().flat_map(|&shape| problem.shapes[shape].starts.iter().map(move |&x| (shape, x)))
        {
            let mut placement = problem.placement(shape, x as usize, 0);
            let rows = problem.rows(shape, x as usize);
            while let Some(&y) = rows.get(placement.y).filter(|&&y| y != NO_ROW) {
                let mut bottom = y as usize;
                let mut top = problem.height;
                for x in placement.columns() {
                    let interval = self.all.get(self.from(x, y as usize) as usize);
                    let (low, high) =
                        interval.map_or((usize::MAX, 0), |interval| (interval.top - interval.rows, interval.top));
                    bottom = bottom.max(low);
                    top = top.min(high);
                }
                if bottom == y as usize && bottom + placement.height <= top {
                    let first = self.lists.len();
                    slots.push(Slot {
                        placement: ModulePlacement { y: bottom, ..placement },
                        last_row: top - placement.height,
                        first,
                    });
                    self.lists.extend(placement.columns().map(|x| self.from[x * (problem.height + 1) + bottom]));
                }
                placement.y = if bottom > y as usize { bottom } else { top };
            }
        }
    }

    /// The indices of a slot's intervals, one for each column.
    pub fn of(&self, slot: &Slot) -> impl Iterator<Item = usize> + use<'_> {
        self.lists[slot.first..][..slot.placement.width].iter().map(|&interval| interval as usize)
    }
}
