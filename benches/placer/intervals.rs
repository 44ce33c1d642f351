//! The baseline: the interval lists, IPAL, CBAPS and RSUM of Zhou and others, step by step as they describe them.
//! Lengths are in half rows.

use std::ops::Range;

/// A continuous block of a task, or an interval of a column.
#[derive(Clone)]
pub struct Run {
    pub rows: Range<i32>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Clb,
    Bram,
    Dsp,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["clb", "bram", "dsp"][self as usize]
    }

    pub fn pitch(self) -> i32 {
        if self == Self::Clb { 2 } else { 5 }
    }
}

/// Each block with its column.
pub type Blocks = [(usize, Run)];

/// The free intervals of each column, from the bottom.
pub struct Lists(pub Vec<Vec<Run>>);

impl Lists {
    /// SUAR: the ranges of the task's row at which one block has room.
    fn search(&self, column: usize, block: &Run) -> Vec<Range<i32>> {
        let intervals = self.0.get(column).into_iter().flatten();
        let large = intervals.filter(|own| own.kind == block.kind && own.rows.len() >= block.rows.len());
        large.map(|own| own.rows.start - block.rows.start..own.rows.end - block.rows.end + 1).collect()
    }

    /// IPAL: each column with a range of rows at which all blocks have room.
    fn available(&self, blocks: &Blocks) -> Vec<(usize, Range<i32>)> {
        let mut found = Vec::new();
        for x in 0..self.0.len() {
            let each = blocks.iter().map(|(column, block)| self.search(x + column, block));
            let each: Option<Vec<_>> = each.map(|ranges| Some(ranges).filter(|own| !own.is_empty())).collect();
            let common = each.into_iter().flatten().reduce(|own, other| intersection(&own, &other));
            found.extend(common.into_iter().flatten().map(|rows| (x, rows)));
        }
        found
    }

    /// Equation 2, for a task with one block in each column.
    fn continuity(&self, blocks: &Blocks, x: usize, y: i32) -> f64 {
        let mut pieces = 0;
        let mut area = 0;
        for (column, block) in blocks {
            let list = &self.0[x + column];
            let own = &list[holder(list, y + block.rows.start)].rows;
            pieces += u32::from(own.start < y + block.rows.start) + u32::from(y + block.rows.end < own.end);
            area += own.len();
        }
        f64::from(pieces) / area as f64
    }

    /// CBAPS, and then RSUM.
    pub fn place(&mut self, blocks: &Blocks) -> Option<(usize, i32)> {
        let step = blocks.iter().fold(1, |step, (_, block)| num_integer::lcm(step, block.kind.pitch()));
        let on_pitch =
            |rows: Range<i32>| (num_integer::div_ceil(rows.start, step) * step..rows.end).step_by(step as usize);
        let all = self.available(blocks).into_iter().flat_map(|(x, rows)| on_pitch(rows).map(move |y| (x, y)));
        let rated = all.map(|(x, y)| (self.continuity(blocks, x, y), x, y));
        let (_, x, y) = rated.min_by(|a, b| a.0.total_cmp(&b.0))?;
        for (column, block) in blocks {
            let list = &mut self.0[x + column];
            let at = holder(list, y + block.rows.start);
            let left = [list[at].rows.start..y + block.rows.start, y + block.rows.end..list[at].rows.end];
            list.splice(at..=at, left.into_iter().filter(|rows| !rows.is_empty()).map(|rows| Run { rows, ..*block }));
        }
        Some((x, y))
    }

    pub fn remove(&mut self, blocks: &Blocks, (x, y): (usize, i32)) {
        for (column, block) in blocks {
            let list = &mut self.0[x + column];
            let mut rows = y + block.rows.start..y + block.rows.end;
            let at = holder(list, rows.start);
            if list.get(at).is_some_and(|above| above.rows.start == rows.end) {
                rows.end = list.remove(at).rows.end;
            }
            match list[..at].last_mut() {
                Some(below) if below.rows.end == rows.start => below.rows.end = rows.end,
                _ => list.insert(at, Run { rows, ..*block }),
            }
        }
    }
}

/// The first interval that ends above a row.
fn holder(list: &[Run], row: i32) -> usize {
    list.iter().take_while(|own| own.rows.end <= row).count()
}

/// IUAR, for two sorted lists.
fn intersection(mut own: &[Range<i32>], mut other: &[Range<i32>]) -> Vec<Range<i32>> {
    let mut common = Vec::new();
    while let ([a, ..], [b, ..]) = (own, other) {
        common.extend(Some(a.start.max(b.start)..a.end.min(b.end)).filter(|rows| !rows.is_empty()));
        if a.end < b.end { own = &own[1..] } else { other = &other[1..] }
    }
    common
}
