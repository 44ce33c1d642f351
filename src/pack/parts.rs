//! The parts of a large table, which are searched apart so that machines can share them.
//!
//! A search for a row sees the other rows of its part as they are, and all others as they were when the table was
//! divided. What it finds for those is kept aside as a *gift* until the parts are joined. The parts depend on the table
//! alone, so the answer is the same however they are dealt out.

use std::cmp::Reverse;

use super::table::{Found, Row};
use crate::search::Shard;

/// A table is cut until no part has more rows than this. Smaller parts lose more at their borders.
const MOST_ROWS: usize = 1_400;

/// A layout that one part has found for a row of another.
#[derive(Debug, Clone)]
pub struct Gift {
    pub from: usize,
    pub found: Found,
}

pub struct Parts {
    pub count: usize,
    /// The rows of each part that is searched here, in rising order.
    pub own: Vec<Vec<usize>>,
    /// For each row, its part. This and the next two are empty if there is only one.
    of_row: Vec<usize>,
    before: Vec<Row>,
    pub gifts: Vec<Option<Gift>>,
}

impl Parts {
    /// One part.
    pub fn whole(rows: usize) -> Self {
        let (of_row, before, gifts) = Default::default();
        Self { count: 1, own: vec![(0..rows).collect()], of_row, before, gifts }
    }

    /// How many parts a table of so many rows is cut into.
    pub fn count_for(rows: usize) -> usize {
        rows.div_ceil(MOST_ROWS).max(1)
    }

    /// So many parts of these rows, of which those of the `shard` are searched.
    pub fn new(rows: &[Row], count: usize, shard: Shard) -> Self {
        let mut all = Self::whole(0);
        let mut parts = Vec::new();
        halve(rows, &mut Vec::from_iter(0..rows.len()), count, &mut parts);
        if count > 1 {
            (all.of_row, all.before, all.gifts) = (vec![0; rows.len()], rows.to_vec(), vec![None; rows.len()]);
            parts.iter().enumerate().for_each(|(part, rows)| rows.iter().for_each(|&row| all.of_row[row] = part));
        }
        let own = parts.into_iter().enumerate().filter(|&(at, _)| shard.has(at)).map(|(_, rows)| rows).collect();
        Self { count, own, ..all }
    }

    /// A `row` as it was, if it is in another part than the row `from`.
    pub fn foreign(&self, from: usize, row: usize) -> Option<&Row> {
        self.before.get(row).filter(|_| self.of_row[from] != self.of_row[row])
    }

    /// How many are searched here.
    pub fn rows(&self) -> usize {
        self.own.iter().map(Vec::len).sum()
    }

    pub fn of_row(&self, row: usize) -> usize {
        self.of_row[row]
    }
}

impl Gift {
    /// Of equal gifts the one from the earlier part is kept, and then the first.
    pub fn offer(self, kept: &mut Option<Self>) {
        let rank = |gift: &Self| (gift.found.rank(), Reverse(gift.from));
        if kept.as_ref().map(rank) < Some(rank(&self)) {
            *kept = Some(self);
        }
    }
}

/// Cuts `some` rows into so many parts of one size, each time across the core whose counts differ the most.
fn halve(rows: &[Row], some: &mut [usize], count: usize, parts: &mut Vec<Vec<usize>>) {
    if count <= 1 {
        some.sort_unstable();
        return parts.push(some.to_vec());
    }
    let span = |&core: &usize| {
        let counts = || some.iter().map(|&row| rows[row].counts[core]);
        counts().max().zip(counts().min()).map(|(most, least)| most - least)
    };
    let core = (0..rows[0].counts.len()).max_by_key(span);
    some.sort_unstable_by_key(|&row| (core.map(|core| rows[row].counts[core]), row));
    let (lower, upper) = some.split_at_mut(some.len() * (count / 2) / count);
    halve(rows, lower, count / 2, parts);
    halve(rows, upper, count - count / 2, parts);
}
