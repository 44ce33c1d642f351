//! Divides a large table into parts, which are searched separately so that machines can share the work.
//!
//! The search for a row sees the current rows of its part, and all other rows as they were when the table was divided.
//! A layout that it finds for another part is kept as a [`ForeignLayout`] until the parts are joined. The parts depend
//! on the table alone, so the answer is the same however they are distributed.

use std::cmp::Reverse;

use itertools::Itertools;
use marquetry_base::Shard;

use super::row::{Row, RowLayout};

/// A table is cut until no part has more rows than this. Smaller parts lose more at their borders.
const MOST_ROWS: usize = 1_400;

/// A layout that one part has found for a row of another.
#[derive(Clone)]
pub struct ForeignLayout {
    pub from: usize,
    pub found: RowLayout,
}

#[derive(Default)]
pub struct Parts {
    pub count: usize,
    /// The rows of each part that this machine searches, in rising order.
    pub local_rows: Vec<Vec<usize>>,
    /// For each row, its part. This field and the next two are empty if there is only one part.
    pub of_row: Vec<usize>,
    /// The rows as they were when the table was divided.
    snapshot: Vec<Row>,
    pub foreign_layouts: Vec<Option<ForeignLayout>>,
}

impl Parts {
    /// The undivided table.
    pub fn whole(rows: usize) -> Self {
        Self { count: 1, local_rows: vec![(0..rows).collect()], ..Self::default() }
    }

    /// How many parts a table of so many rows is cut into.
    pub fn count_for(rows: usize) -> usize {
        rows.div_ceil(MOST_ROWS).max(1)
    }

    /// Divides `rows` into `count` parts, of which those of `shard` are searched.
    pub fn new(rows: &[Row], count: usize, shard: Shard) -> Self {
        let mut all = Self::default();
        let mut parts = Vec::new();
        halve(rows, &mut Vec::from_iter(0..rows.len()), count, &mut parts);
        if count > 1 {
            all.of_row = vec![0; rows.len()];
            all.snapshot = rows.to_vec();
            all.foreign_layouts = vec![None; rows.len()];
            parts.iter().enumerate().for_each(|(part, rows)| rows.iter().for_each(|&row| all.of_row[row] = part));
        }
        let local_rows = parts.into_iter().enumerate().filter(|&(at, _)| shard.has(at)).map(|(_, rows)| rows).collect();
        Self { count, local_rows, ..all }
    }

    /// The snapshot of `row`, if it is in another part than the row `from`.
    pub fn foreign(&self, from: usize, row: usize) -> Option<&Row> {
        self.snapshot.get(row).filter(|_| self.of_row[from] != self.of_row[row])
    }

    /// How many rows this machine searches.
    pub fn rows(&self) -> usize {
        self.local_rows.iter().map(Vec::len).sum()
    }
}

impl ForeignLayout {
    /// Replaces `kept` if this layout is better. A tie goes to the earlier part, and then to the first offer.
    pub fn offer(self, kept: &mut Option<Self>) {
        let rank = |foreign_layout: &Self| (foreign_layout.found.rank(), Reverse(foreign_layout.from));
        if kept.as_ref().map(rank) < Some(rank(&self)) {
            *kept = Some(self);
        }
    }
}

/// Cuts the rows in `indices` into `count` parts of equal size, each time across the core whose counts differ the most.
fn halve(rows: &[Row], indices: &mut [usize], count: usize, parts: &mut Vec<Vec<usize>>) {
    if count <= 1 {
        indices.sort_unstable();
        return parts.push(indices.to_vec());
    }
    let span = |&core: &usize| {
        indices.iter().map(|&row| rows[row].counts[core]).minmax().into_option().map(|(least, most)| most - least)
    };
    let core = (0..rows[0].counts.len()).max_by_key(span);
    indices.sort_unstable_by_key(|&row| (core.map(|core| rows[row].counts[core]), row));
    let (lower, upper) = indices.split_at_mut(indices.len() * (count / 2) / count);
    halve(rows, lower, count / 2, parts);
    halve(rows, upper, count - count / 2, parts);
}
