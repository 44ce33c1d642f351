//! Walks for a whole table.
//!
//! Each starts from the layout of its row or of a neighbour, and every layout on its way is offered to the row that has
//! its counts. Walks run in batches that all see the same table, so threads do not change the result.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use rayon::prelude::*;

use super::walk::Walk;
use super::{Goal, Manner, Terrain, budget, tuning};
use crate::pack::Options;
use crate::pack::layout::{Counts, Layout, with};
use crate::pack::table::{Found, Table};
use crate::search::{Dice, go_on};
use crate::{Effort, Progress};

const BATCH: usize = 128;
/// The work of one walk, for each core.
const WALK: u64 = 7_500;
/// A table with fewer rows than this gets as much work as one with so many, up to three times its own.
const SMALL: usize = 1_000;
/// The rows with no layout share a third as much work as all the others have, but each has 2 to 60 walks' worth.
const FRONTIER: (usize, usize, usize) = (3, 2, 60);

pub struct Sharing<'a> {
    terrain: &'a Terrain<'a>,
    seed: u64,
    /// The work of one walk.
    walk: u64,
}

impl<'a> Sharing<'a> {
    /// Effort sets the number of passes. Quick effort has just one, and so has shorter walks too.
    pub fn new(terrain: &'a Terrain<'a>, options: &Options) -> Self {
        let each = if options.effort == Effort::Quick { WALK / 2 } else { WALK };
        Self { terrain, seed: options.seed, walk: budget(terrain.problem, each) }
    }

    /// Gives layouts to the rows that have none, from the emptiest up, as far as one walk each gets.
    pub fn grow(&self, table: &mut Table<'_>, progress: &dyn Progress) {
        progress.start("searching", table.rows.len() as u64);
        let budget = self.walk * FRONTIER.1 as u64;
        for level in table.levels() {
            let is_due = |table: &Table<'_>, row: usize| {
                let smaller = || table.neighbours(row, -1).map(|smaller| table.rows[smaller].found.is_some());
                table.rows[row].found.is_none() && (smaller().next().is_none() || smaller().any(|is_placed| is_placed))
            };
            self.walk_all(table, &level, u64::MAX, |table, row| is_due(table, row).then_some(budget), progress);
        }
        table.make_monotone();
    }

    /// In each pass, walks once for each row that could get better. A row that is settled gets one walk, for neatness.
    pub fn run(&self, table: &mut Table<'_>, passes: Range<u64>, progress: &dyn Progress) {
        progress.start("searching", (passes.end - passes.start) * table.parts.rows() as u64);
        for pass in passes.take_while(|_| !progress.is_cancelled()) {
            table.parts.own.clone().into_iter().for_each(|rows| self.pass(table, rows, pass, progress));
            table.make_monotone();
        }
    }

    /// One pass over the rows of one part.
    fn pass(&self, table: &mut Table<'_>, mut order: Vec<usize>, pass: u64, progress: &dyn Progress) {
        Dice::new(self.seed, &[pass]).shuffle(&mut order);
        // A plan for a row that has none is worth far more than another instance of the fill, and such rows are few.
        let frontier = order.iter().filter(|&&row| table.rows[row].found.is_none() && table.is_in_reach(row)).count();
        let rows = order.len().max(SMALL);
        let unplaced = (rows / FRONTIER.0 / frontier.max(1)).clamp(FRONTIER.1, FRONTIER.2);
        let placed = (rows / order.len().max(1)).min(3);
        let work = |table: &Table<'_>, at: usize| {
            let row = &table.rows[at];
            let is_due = table.is_in_reach(at);
            let walks = if row.found.is_none() {
                unplaced
            } else if row.is_open() {
                placed
            } else {
                usize::from(pass == 0)
            };
            (is_due && walks > 0).then_some(self.walk * walks as u64)
        };
        self.walk_all(table, &order, pass, work, progress);
    }

    /// Walks for those of `rows`, which are of one part, to which `work` gives a budget.
    fn walk_all(
        &self,
        table: &mut Table<'_>,
        rows: &[usize],
        pass: u64,
        work: impl Fn(&Table<'_>, usize) -> Option<u64> + Sync,
        progress: &dyn Progress,
    ) {
        for batch in rows.chunks(BATCH).take_while(|_| !progress.is_cancelled()) {
            let walks = batch.par_iter().with_max_len(1).filter_map(|&row| {
                self.walk(table, row, work(table, row)?, Dice::new(self.seed, &[pass, row as u64]), progress)
            });
            let found: Vec<_> = walks.collect();
            table.accept_from(batch[0], found.into_iter().flatten());
            progress.advance(batch.len() as u64);
        }
    }

    /// Gives the layouts on the way that beat those of their rows.
    fn walk(
        &self,
        table: &Table<'_>,
        at: usize,
        budget: u64,
        mut dice: Dice,
        progress: &dyn Progress,
    ) -> Option<BTreeMap<usize, Found>> {
        let row = &table.rows[at];
        let mut found = BTreeMap::new();
        let goal = Goal { least: row.counts.clone(), most: with(&row.counts, table.fill, row.most()?) };
        let mut offer = |layout: &Layout, counts: &Counts| {
            if let Some(row) = table.row(counts)
                && let Some(better) = table.better(table.seen(at, row), layout, counts, found.get(&row))
            {
                found.insert(row, better);
            }
            go_on(progress)
        };
        let manner = if row.is_open() { Manner::ROAM } else { Manner::TIDY };
        let mut start = self.start(table, at, &goal, &mut dice);
        let mut walk = Walk { goal: &goal, budget, manner };
        // Until the other cores are placed, the fill would only be in the way.
        if row.found.is_none() {
            let bare = Goal::exactly(row.counts.clone());
            let mut met = None;
            start.trim(&bare.most, table.problem);
            self.terrain.walk(start, Walk { goal: &bare, ..walk }, &mut dice, |layout, counts| {
                met = goal.is_met(counts).then(|| layout.clone());
                if met.is_some() { ControlFlow::Break(()) } else { offer(layout, counts) }
            });
            let Some(met) = met else { return Some(found) };
            (start, walk.budget) = (met, self.walk);
            start.trim(&goal.most, table.problem);
        }
        self.terrain.walk(start, walk, &mut dice, offer);
        Some(found)
    }

    /// The row's own layout, or the fullest of a few from the rows around it.
    fn start(&self, table: &Table<'_>, at: usize, goal: &Goal, dice: &mut Dice) -> Layout {
        let own = table.rows[at].found.as_ref();
        if let Some(own) = own.filter(|_| !table.rows[at].is_open() || dice.chance(tuning::OWN_START)) {
            return own.layout.clone();
        }
        let nearby = (0..20).filter_map(|_| {
            let mut counts = table.rows[at].counts.clone();
            for _ in 0..=dice.below(tuning::START_DISTANCE) {
                let core = *dice.pick(&table.others)?;
                counts[core] = counts[core].checked_add_signed([-1, 1][dice.below(2)])?;
            }
            let found = table.seen(at, table.row(&counts)?).found.as_ref()?;
            Some((self.terrain.area(&with(&counts, table.fill, found.fill)), found))
        });
        let fullest = nearby.take(tuning::STARTS).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, found)| found);
        let smaller = || table.beside(at, -1).find_map(|smaller| smaller.found.as_ref());
        let mut start = fullest.or(own).or_else(smaller).map_or(Layout::default(), |found| found.layout.clone());
        start.trim(&goal.most, table.problem);
        start
    }
}
