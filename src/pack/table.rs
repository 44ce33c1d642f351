//! The mixes of an exploration while it runs: for each, the best layout so far and a bound.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::bounds::{Bounds, Prover};
use super::error::MOST_MIXES;
use super::layout::{Counts, Layout, with};
use super::parts::{Gift, Parts};
use super::scope::{Limit, allowed};
use super::{Error, Problem, Scope};
use crate::Progress;

/// The area is cut into this many parts to estimate the size of a table.
const BUCKETS: usize = 1 << 17;

/// A layout of a row.
#[derive(Debug, Clone)]
pub struct Found {
    pub layout: Layout,
    pub fill: u32,
    sprawl: i64,
}

impl Found {
    pub fn new(layout: Layout, fill: u32, problem: &Problem) -> Self {
        Self { sprawl: layout.sprawl(problem), layout, fill }
    }

    /// Higher is better.
    pub fn rank(&self) -> (u32, Reverse<i64>) {
        (self.fill, Reverse(self.sprawl))
    }
}

#[derive(Debug, Clone)]
pub struct Row {
    /// That of the fill is 0.
    pub counts: Counts,
    /// The counts of the fill that the scope allows, if any.
    pub wanted: Option<RangeInclusive<u32>>,
    /// The most of the fill that any packing holds. `None` if none holds the other cores.
    pub bound: Option<u32>,
    pub found: Option<Found>,
}

impl Row {
    /// The most of the fill that a layout keeps. A row outside the scope keeps all, to pass it on to others.
    pub fn cap(&self) -> u32 {
        self.wanted.as_ref().map_or(u32::MAX, |wanted| *wanted.end())
    }

    /// The most of the fill that is both possible and wanted.
    pub fn most(&self) -> Option<u32> {
        let wanted = self.wanted.as_ref()?;
        Some(self.bound?.min(*wanted.end())).filter(|most| wanted.contains(most))
    }

    /// Whether a search or a proof could still change what is known.
    pub fn is_open(&self) -> bool {
        self.most() > self.found.as_ref().map(|found| found.fill)
    }
}

/// The counts of the cores other than the fill that fit by area.
pub struct Table<'a> {
    pub problem: &'a Problem,
    pub fill: usize,
    pub others: Vec<usize>,
    /// In rising order.
    pub rows: Vec<Row>,
    /// The least and the largest count of each core but the fill.
    pub least: Counts,
    pub most: Counts,
    /// For each of `others`, where each group of rows that agree in the cores before it starts, among the groups that
    /// also agree in it. The groups of the last level are the rows.
    starts: Vec<Vec<usize>>,
    pub parts: Parts,
}

impl<'a> Table<'a> {
    pub fn new(problem: &'a Problem, scope: &Scope, bounds: &Bounds<'_>) -> Result<Self, Error> {
        let (lowest, highest) = scope.ranges(problem)?;
        let fill = scope.fill;
        let area = bounds.area();
        // Only a limit that no further core can make up for ends a run of rows.
        let rising = scope.limits.iter().filter(|limit| limit.figure.0.iter().all(|&each| each >= 0));
        let rising: Vec<_> = rising.chain([&area]).collect();
        let others: Vec<_> = (0..lowest.len()).filter(|&core| core != fill).collect();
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
    pub fn seen(&self, from: usize, row: usize) -> &Row {
        self.parts.foreign(from, row).unwrap_or(&self.rows[row])
    }

    /// The [neighbours](Self::neighbours) of a row, as it sees them.
    pub fn beside(&self, row: usize, change: i32) -> impl Iterator<Item = &Row> {
        self.neighbours(row, change).map(move |other| self.seen(row, other))
    }

    /// The row of some counts, whatever that of the fill.
    pub fn row(&self, counts: &[u32]) -> Option<usize> {
        self.others.iter().zip(&self.starts).try_fold(0, |group, (&core, starts)| {
            let inner = starts[group] + counts[core].checked_sub(self.least[core])? as usize;
            (inner < starts[group + 1]).then_some(inner)
        })
    }

    /// The rows with one instance more than `row`, or with one fewer.
    pub fn neighbours(&self, row: usize, change: i32) -> impl Iterator<Item = usize> {
        let counts = &self.rows[row].counts;
        let changed = move |&core: &usize| self.row(&with(counts, core, counts[core].checked_add_signed(change)?));
        self.others.iter().filter_map(changed)
    }

    /// The rows that are searched here, in groups with one number of instances, in rising order of that.
    pub fn levels(&self) -> Vec<Vec<usize>> {
        let mut levels: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for &at in self.parts.own.iter().flatten() {
            levels.entry(self.rows[at].counts.iter().copied().map(u64::from).sum()).or_default().push(at);
        }
        levels.into_values().collect()
    }

    /// Whether a row may be possible, and is not beyond one that should have a layout first.
    pub fn is_in_reach(&self, row: usize) -> bool {
        let is_due = |row: &Row| row.found.is_none() && row.is_open();
        self.rows[row].most().is_some() && !(is_due(&self.rows[row]) && self.beside(row, -1).any(is_due))
    }

    /// A layout with the counts of `row` or more, cut down to them, if that beats what the row has and `rival`.
    pub fn better(&self, row: &Row, layout: &Layout, counts: &[u32], rival: Option<&Found>) -> Option<Found> {
        let fill = counts[self.fill].min(row.cap());
        let beaten = row.found.iter().chain(rival).map(Found::rank).max();
        if beaten.is_some_and(|(most, _)| fill < most) {
            return None;
        }
        let kept = with(&row.counts, self.fill, fill);
        let mut layout = std::borrow::Cow::Borrowed(layout);
        if kept[..] != *counts {
            layout.to_mut().trim(&kept, self.problem);
        }
        let sprawl = layout.sprawl(self.problem);
        (Some((fill, Reverse(sprawl))) > beaten).then(|| Found { layout: layout.into_owned(), fill, sprawl })
    }

    /// The row of a layout and the layout itself, if it beats what the row has.
    pub fn improvement(&self, layout: &Layout) -> Option<(usize, Found)> {
        let counts = layout.counts(self.problem);
        let row = self.row(&counts)?;
        Some((row, self.better(&self.rows[row], layout, &counts, None)?))
    }

    /// Of equal layouts a row keeps the first, so they must come in an order that does not depend on threads.
    pub fn accept(&mut self, improvements: impl IntoIterator<Item = (usize, Found)>) {
        for (row, found) in improvements {
            if self.rows[row].found.as_ref().map(Found::rank) < Some(found.rank()) {
                self.rows[row].found = Some(found);
            }
        }
    }

    /// The same for those that the search for the row `from` has found, of which some may be gifts.
    pub fn accept_from(&mut self, from: usize, improvements: impl IntoIterator<Item = (usize, Found)>) {
        for (row, found) in improvements {
            match self.parts.foreign(from, row) {
                Some(_) => Gift { from: self.parts.of_row(from), found }.offer(&mut self.parts.gifts[row]),
                None => self.accept([(row, found)]),
            }
        }
    }

    /// Makes it one part again, whose rows take their gifts and learn from their neighbours.
    pub fn join(&mut self) {
        let Parts { gifts, .. } = std::mem::replace(&mut self.parts, Parts::whole(self.rows.len()));
        self.accept(gifts.into_iter().enumerate().filter_map(|(row, gift)| Some((row, gift?.found))));
        self.make_monotone();
        self.tighten(&(), |row| row.bound);
    }

    /// Gives each row at least the fill of the rows with more cores, by taking those away.
    pub fn make_monotone(&mut self) {
        for row in self.parts.own.concat().into_iter().rev() {
            let larger = self.beside(row, 1).filter_map(|larger| larger.found.as_ref());
            let own = self.rows[row].found.as_ref().map(|found| found.fill);
            let best = larger.max_by_key(|found| found.rank()).filter(|found| Some(found.fill) > own);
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
                let smaller = self.beside(row, -1).map(|smaller| smaller.bound);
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
            let counts = with(&row.counts, fill, row.found.as_ref().map_or(0, |found| found.fill));
            let most = row.most()?;
            Some(prover.tighten(&counts, fill, most, budget)).filter(|&lower| lower < most).or(row.bound)
        });
    }
}

/// About how many counts of `cores` fit by area, though never fewer than a table may have.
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
