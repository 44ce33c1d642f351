//! Annealing for every row of a [`Table`] of mixes.
//!
//! Each run starts from the layout of its row or of a neighbouring row, and offers every layout that it visits to the
//! row with those counts. Runs go in batches that all see the same table, so the number of threads does not change the
//! result.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use marquetry_base::{Effort, Progress, Rng, break_if_cancelled};
use rayon::prelude::*;

use super::anneal::{AnnealParams, AnnealRun, budget};
use super::context::{AnnealContext, Goal};
use super::tuning;
use crate::pack::model::Options;
use crate::pack::solver::layout::{Counts, Layout, with};
use crate::pack::solver::row::RowLayout;
use crate::pack::solver::table::Table;

const BATCH: usize = 128;
/// The work of one run, per core.
const ANNEAL_WORK: u64 = 7_500;
/// A table with fewer rows than this gets as much work as one of this size, but at most three times its normal work.
const SMALL_TABLE: usize = 1_000;
/// The rows with no layout share a third as much work as all other rows get, but each gets the work of 2 to 60 runs.
const UNPLACED_DIVISOR: usize = 3;
const UNPLACED_LEAST_RUNS: usize = 2;
const UNPLACED_MOST_RUNS: usize = 60;

pub struct TableSearch<'a> {
    context: &'a AnnealContext<'a>,
    seed: u64,
    /// The work of one run.
    run_work: u64,
}

impl<'a> TableSearch<'a> {
    /// Effort sets the number of passes. Quick effort cannot go below one pass, so its runs are shorter too.
    pub fn new(context: &'a AnnealContext<'a>, options: &Options) -> Self {
        let each = if options.effort == Effort::Quick { ANNEAL_WORK / 2 } else { ANNEAL_WORK };
        Self { context, seed: options.seed, run_work: budget(context.problem, each) }
    }

    /// Gives each row that has no layout one run to find one, starting with the rows that have the fewest instances.
    pub fn place_rows(&self, table: &mut Table<'_>, progress: &dyn Progress) {
        progress.start("searching", table.rows.len() as u64);
        let budget = self.run_work * UNPLACED_LEAST_RUNS as u64;
        for level in table.levels() {
            let is_due = |table: &Table<'_>, row: usize| {
                let smaller = || table.neighbours(row, -1).map(|smaller| table.rows[smaller].found.is_some());
                table.rows[row].found.is_none() && (smaller().next().is_none() || smaller().any(|is_placed| is_placed))
            };
            self.anneal_rows(table, &level, u64::MAX, |table, row| is_due(table, row).then_some(budget), progress);
        }
        table.make_monotone();
    }

    /// In each pass, anneals every row that could improve. A row at its bound gets a single run, to reduce its spread.
    pub fn run(&self, table: &mut Table<'_>, passes: Range<u64>, progress: &dyn Progress) {
        progress.start("searching", (passes.end - passes.start) * table.parts.rows() as u64);
        for pass in passes.take_while(|_| !progress.is_cancelled()) {
            for rows in table.parts.local_rows.clone() {
                self.pass(table, rows, pass, progress);
            }
            table.make_monotone();
        }
    }

    /// One pass over the rows of one part.
    fn pass(&self, table: &mut Table<'_>, mut order: Vec<usize>, pass: u64, progress: &dyn Progress) {
        Rng::new(self.seed, &[pass]).shuffle(&mut order);
        // A plan for a row that has none is worth far more than another instance of the fill, and such rows are few.
        let frontier = order.iter().filter(|&&row| table.rows[row].found.is_none() && table.is_searchable(row)).count();
        let rows = order.len().max(SMALL_TABLE);
        let unplaced = (rows / UNPLACED_DIVISOR / frontier.max(1)).clamp(UNPLACED_LEAST_RUNS, UNPLACED_MOST_RUNS);
        let placed = (rows / order.len().max(1)).min(3);
        let work = |table: &Table<'_>, at: usize| {
            let row = &table.rows[at];
            let is_due = table.is_searchable(at);
            let runs = if row.found.is_none() {
                unplaced
            } else if row.is_open() {
                placed
            } else {
                usize::from(pass == 0)
            };
            (is_due && runs > 0).then_some(self.run_work * runs as u64)
        };
        self.anneal_rows(table, &order, pass, work, progress);
    }

    /// Anneals each of `rows` to which `work` gives a budget. The rows must be in one part of the table.
    fn anneal_rows(
        &self,
        table: &mut Table<'_>,
        rows: &[usize],
        pass: u64,
        work: impl Fn(&Table<'_>, usize) -> Option<u64> + Sync,
        progress: &dyn Progress,
    ) {
        for batch in rows.chunks(BATCH).take_while(|_| !progress.is_cancelled()) {
            let runs = batch.par_iter().with_max_len(1).filter_map(|&row| {
                self.anneal_row(table, row, work(table, row)?, Rng::new(self.seed, &[pass, row as u64]), progress)
            });
            let found: Vec<_> = runs.collect();
            table.accept_from(batch[0], found.into_iter().flatten());
            progress.advance(batch.len() as u64);
        }
    }

    /// Anneals for the row `at`. Returns, by row, the visited layouts that beat the table's.
    fn anneal_row(
        &self,
        table: &Table<'_>,
        at: usize,
        budget: u64,
        mut rng: Rng,
        progress: &dyn Progress,
    ) -> Option<BTreeMap<usize, RowLayout>> {
        let row = &table.rows[at];
        let mut found = BTreeMap::new();
        let goal = Goal { least: row.counts.clone(), most: with(&row.counts, table.fill, row.most()?) };
        let mut offer = |layout: &Layout, counts: &Counts| {
            if let Some(row) = table.row(counts)
                && let Some(better) = table.better(table.row_seen_from(at, row), layout, counts, found.get(&row))
            {
                found.insert(row, better);
            }
            break_if_cancelled(progress)
        };
        let params = if row.is_open() { AnnealParams::EXPLORE } else { AnnealParams::COMPACT };
        let mut start = self.start(table, at, &goal, &mut rng);
        let mut run = AnnealRun { goal: &goal, budget, params };
        // Place the other cores first: until then, the fill would only be in the way.
        if row.found.is_none() {
            let without_fill = Goal::exactly(row.counts.clone());
            let mut met = None;
            start.trim(&without_fill.most, table.problem);
            self.context.anneal(start, AnnealRun { goal: &without_fill, ..run }, &mut rng, |layout, counts| {
                met = goal.is_met(counts).then(|| layout.clone());
                if met.is_some() { ControlFlow::Break(()) } else { offer(layout, counts) }
            });
            let Some(met) = met else { return Some(found) };
            start = met;
            run.budget = self.run_work;
            start.trim(&goal.most, table.problem);
        }
        self.context.anneal(start, run, &mut rng, offer);
        Some(found)
    }

    /// The layout to start from: that of the row itself, or the fullest of a few from nearby rows.
    fn start(&self, table: &Table<'_>, at: usize, goal: &Goal, rng: &mut Rng) -> Layout {
        let current = table.rows[at].found.as_ref();
        if let Some(current) = current.filter(|_| !table.rows[at].is_open() || rng.chance(tuning::START_FROM_ROW)) {
            return current.layout.clone();
        }
        let nearby = (0..20).filter_map(|_| {
            let mut counts = table.rows[at].counts.clone();
            for _ in 0..=rng.below(tuning::START_DISTANCE) {
                let core = *rng.pick(&table.others)?;
                counts[core] = counts[core].checked_add_signed([-1, 1][rng.below(2)])?;
            }
            let found = table.row_seen_from(at, table.row(&counts)?).found.as_ref()?;
            Some((self.context.area(&with(&counts, table.fill, found.fill)), found))
        });
        let fullest = nearby.take(tuning::STARTS).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, found)| found);
        let smaller = || table.neighbour_rows(at, -1).find_map(|smaller| smaller.found.as_ref());
        let mut start = fullest.or(current).or_else(smaller).map_or(Layout::default(), |found| found.layout.clone());
        start.trim(&goal.most, table.problem);
        start
    }
}
