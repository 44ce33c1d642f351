//! The working table of an exploration: a row for each mix, with the best layout so far and a bound on the fill.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use marquetry_base::Progress;
use rayon::prelude::*;

use super::bounds::{Bounds, Prover};
use super::layout::{Counts, Layout, with};
use super::parts::{ForeignLayout, Parts};
use super::problem::Problem;
use super::row::{Row, RowLayout};
use super::scope::{Limit, Scope, allowed};
use crate::pack::model::{Error, MOST_MIXES, instance_count};

/// The area is cut into this many parts to estimate the size of a table.
const BUCKETS: usize = 1 << 17;

/// A row for each combination of counts of the cores other than the fill that fits by area.
pub struct Table<'a> {
    pub problem: &'a Problem,
    pub fill: usize,
    pub others: Vec<usize>,
    /// In lexicographic order of counts.
    pub rows: Vec<Row>,
    /// The least and the largest count of each core but the fill.
    pub least: Counts,
    pub most: Counts,
    /// A trie of the rows, with a level for each of `others`. For each node, a level holds the index of its first
    /// child. The children of the last level are the rows.
    starts: Vec<Vec<usize>>,
    pub parts: Parts,
}

impl<'a> Table<'a> {
    pub fn new(problem: &'a Problem, scope: &Scope, bounds: &Bounds<'_>) -> Result<Self, Error> {
        let (lowest, highest) = scope.ranges(problem)?;
        let fill = scope.fill;
        let area = bounds.area();
        // Only a limit with no negative term can end a run of rows: no further core can make up for exceeding it.
        let rising = scope.limits.iter().filter(|limit| limit.figure.0.iter().all(|&each| each >= 0));
        let rising = rising.chain([&area]).collect_vec();
        let others = (0..lowest.len()).filter(|&core| core != fill).collect_vec();
        let mut mixes = vec![lowest.clone()];
        let mut starts = Vec::new();
        let mut most = with(&lowest, fill, 0);
        for &core in &others {
            let range = |counts| allowed(rising.iter().copied(), counts, core, lowest[core]..=highest[core]);
            let mut longer = Vec::new();
            let mut groups = vec![0];
            for counts in &mixes {
                for count in range(counts).into_iter().flatten() {
                    if longer.len() == MOST_MIXES {
                        return Err(Error::TooManyMixes(estimate(&area, &others, &lowest, &highest)));
                    }
                    longer.push(with(counts, core, count));
                    most[core] = most[core].max(count);
                }
                groups.push(longer.len());
            }
            mixes = longer;
            starts.push(groups);
        }
        let row = |counts: Counts| {
            let counts = with(&counts, fill, 0);
            let wanted = allowed(&scope.limits, &counts, fill, lowest[fill]..=highest[fill]);
            let bound = bounds.most_added(&counts, fill).ok().map(|most| most.try_into().unwrap_or(u32::MAX));
            Row { counts, wanted, bound, found: None }
        };
        let parts = Parts::whole(mixes.len());
        let rows = mixes.into_par_iter().with_max_len(64).map(row).collect();
        Ok(Self { problem, fill, others, rows, least: with(&lowest, fill, 0), most, starts, parts })
    }

    /// A `row` as the search for the row `from` sees it.
    pub fn row_seen_from(&self, from: usize, row: usize) -> &Row {
        self.parts.foreign(from, row).unwrap_or(&self.rows[row])
    }

    /// The [neighbours](Self::neighbours) of a row, as the search for that row sees them.
    pub fn neighbour_rows(&self, row: usize, change: i32) -> impl Iterator<Item = &Row> {
        self.neighbours(row, change).map(move |other| self.row_seen_from(row, other))
    }

    /// The index of the row with these counts, ignoring the count of the fill.
    pub fn row(&self, counts: &[u32]) -> Option<usize> {
        self.others.iter().zip(&self.starts).try_fold(0, |group, (&core, starts)| {
            let inner = starts[group] + counts[core].checked_sub(self.least[core])? as usize;
            (inner < starts[group + 1]).then_some(inner)
        })
    }

    /// The rows with one instance more than `row`, or with one fewer.
    pub fn neighbours(&self, row: usize, change: i32) -> impl Iterator<Item = usize> {
        let counts = &self.rows[row].counts;
        let changed = move |&core| self.row(&with(counts, core, counts[core].checked_add_signed(change)?));
        self.others.iter().filter_map(changed)
    }

    /// The rows that this machine searches, grouped by their number of instances, in rising order.
    pub fn levels(&self) -> Vec<Vec<usize>> {
        let mut levels: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for &at in self.parts.local_rows.iter().flatten() {
            levels.entry(instance_count(&self.rows[at].counts)).or_default().push(at);
        }
        levels.into_values().collect()
    }

    /// Whether a row is worth annealing: it may be possible and, if it has no layout, no smaller neighbour still lacks
    /// one.
    pub fn is_searchable(&self, row: usize) -> bool {
        let is_due = |row: &Row| row.found.is_none() && row.is_open();
        self.rows[row].most().is_some() && !(is_due(&self.rows[row]) && self.neighbour_rows(row, -1).any(is_due))
    }

    /// Trims `layout`, which has `counts`, to the counts of `row`. Returns it if it beats both the row's layout and
    /// `rival`.
    pub fn better(&self, row: &Row, layout: &Layout, counts: &[u32], rival: Option<&RowLayout>) -> Option<RowLayout> {
        let fill = counts[self.fill].min(row.cap());
        let beaten = row.found.iter().chain(rival).map(RowLayout::rank).max();
        if beaten.is_some_and(|(most, _)| fill < most) {
            return None;
        }
        let kept = with(&row.counts, self.fill, fill);
        let mut layout = std::borrow::Cow::Borrowed(layout);
        if kept[..] != *counts {
            layout.to_mut().trim(&kept, self.problem);
        }
        let spread = layout.spread(self.problem);
        (Some((fill, Reverse(spread))) > beaten).then(|| RowLayout { layout: layout.into_owned(), fill, spread })
    }

    /// The row of a layout and the layout itself, if it beats what the row has.
    pub fn improvement(&self, layout: &Layout) -> Option<(usize, RowLayout)> {
        let counts = layout.counts(self.problem);
        let row = self.row(&counts)?;
        Some((row, self.better(&self.rows[row], layout, &counts, None)?))
    }

    /// Stores the layouts that beat those of their rows. The first of equal layouts wins, so their order must not
    /// depend on threads.
    pub fn accept(&mut self, improvements: impl IntoIterator<Item = (usize, RowLayout)>) {
        for (row, found) in improvements {
            if self.rows[row].found.as_ref().map(RowLayout::rank) < Some(found.rank()) {
                self.rows[row].found = Some(found);
            }
        }
    }

    /// Like [`Self::accept`], for layouts found by the search for the row `from`. Those for other parts are set aside.
    pub fn accept_from(&mut self, from: usize, improvements: impl IntoIterator<Item = (usize, RowLayout)>) {
        for (row, found) in improvements {
            match self.parts.foreign(from, row) {
                Some(_) => {
                    ForeignLayout { from: self.parts.of_row[from], found }.offer(&mut self.parts.foreign_layouts[row])
                }
                None => self.accept([(row, found)]),
            }
        }
    }

    /// Joins the parts: each row takes the layout that other parts found for it, and then layouts and bounds from its
    /// neighbours.
    pub fn join(&mut self) {
        let Parts { foreign_layouts, .. } = std::mem::replace(&mut self.parts, Parts::whole(self.rows.len()));
        self.accept(
            foreign_layouts
                .into_iter()
                .enumerate()
                .filter_map(|(row, foreign_layout)| Some((row, foreign_layout?.found))),
        );
        self.make_monotone();
        self.tighten(&(), |row| row.bound);
    }

    /// Gives each row at least the fill of the rows with more instances, by removing the extra instances from their
    /// layouts.
    pub fn make_monotone(&mut self) {
        for row in self.parts.local_rows.concat().into_iter().rev() {
            let larger = self.neighbour_rows(row, 1).filter_map(|larger| larger.found.as_ref());
            let fill = self.rows[row].fill();
            let best = larger.max_by_key(|found| found.rank()).filter(|found| Some(found.fill) > fill);
            let found = best
                .and_then(|best| self.better(&self.rows[row], &best.layout, &best.layout.counts(self.problem), None));
            self.accept(found.map(|found| (row, found)));
        }
    }

    /// Lowers the bound of each open row to that of the rows with fewer cores, and then to what `prove` gives.
    pub fn tighten(&mut self, progress: &dyn Progress, prove: impl Fn(&Row) -> Option<u32> + Sync) {
        progress.start("proving", self.parts.rows() as u64);
        for level in self.levels() {
            for &row in &level {
                let smaller = self.neighbour_rows(row, -1).map(|smaller| smaller.bound);
                self.rows[row].bound = smaller.fold(self.rows[row].bound, Option::min);
            }
            let bounds = level.par_iter().with_max_len(1).map(|&row| {
                progress.advance(1);
                let row = &self.rows[row];
                if row.is_open() && !progress.is_cancelled() { prove(row) } else { row.bound }
            });
            let bounds: Vec<_> = bounds.collect();
            level.iter().zip(bounds).for_each(|(&row, bound)| self.rows[row].bound = bound);
        }
    }

    /// Tries to prove impossible the rows that have no layout.
    pub fn rule_out(&mut self, prover: &Prover<'_>, budget: u64, progress: &dyn Progress) {
        let is_out = |row: &Row| row.found.is_none() && prover.refute(&row.counts, budget).is_some();
        self.tighten(progress, |row| row.bound.filter(|_| !is_out(row)));
    }

    /// Tries to lower the bounds on the fill.
    pub fn lower_bounds(&mut self, prover: &Prover<'_>, budget: u64, progress: &dyn Progress) {
        let fill = self.fill;
        self.tighten(progress, |row| {
            let counts = with(&row.counts, fill, row.fill().unwrap_or(0));
            let most = row.most()?;
            Some(prover.tighten(&counts, fill, most, budget)).filter(|&lower| lower < most).or(row.bound)
        });
    }
}

/// Estimates how many combinations of counts of `cores` fit by area. The result is at least `MOST_MIXES`.
fn estimate(area: &Limit, cores: &[usize], least: &[u32], most: &[u32]) -> u64 {
    let bucket = (area.most - area.figure.of(least)) as f64 / BUCKETS as f64;
    let mut ways = vec![0.0; BUCKETS + 1];
    ways[0] = 1.0;
    for &core in cores {
        let each = area.figure.0[core] as f64 / bucket;
        let range = f64::from(most[core] - least[core]) + 1.0;
        // A core smaller than a bucket has several counts in each.
        let (stride, several) = if each < 1.0 { (1, range.min(1.0 / each)) } else { (each.round() as usize, 1.0) };
        let reach = ((range / several).round() as usize).saturating_mul(stride);
        let before = ways.clone();
        for at in 0..=BUCKETS {
            let added = at.checked_sub(stride).map(|at| ways[at]);
            let dropped = at.checked_sub(reach).map(|at| before[at]);
            ways[at] = several * (before[at] - dropped.unwrap_or(0.0)) + added.unwrap_or(0.0);
        }
    }
    let total: f64 = ways.iter().sum();
    if total.is_finite() { (total as u64).max(MOST_MIXES as u64) } else { u64::MAX }
}
