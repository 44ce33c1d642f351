//! The paper's two heuristics as one: corners for up to four cores, and the onion's rings for more.
//!
//! The sweep of [`corner`] gives each core one orientation, so restricted mixed rotation comes from the onion's first
//! ring for any number of cores.

use rayon::prelude::*;

use super::corner;
use super::frame::Frame;
use super::layout::{Counts, Layout, with};
use super::onion::{Onion, Peel};
use super::table::{Found, Table};
use super::{Error, Method, Options, Order, Problem, Turning};
use crate::Progress;

pub struct Published<'a> {
    frame: Frame<'a>,
    options: Options,
    sweeps: bool,
    onion: Option<Onion<'a>>,
}

impl<'a> Published<'a> {
    /// `None` if the heuristics cannot pack the problem, and the method does not depend on them.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Option<Self>, Error> {
        let cores = problem.cores().len();
        let options =
            Options { order: if options.method == Method::Corner { options.order } else { Order::Best }, ..*options };
        let frame = match Frame::new(problem) {
            _ if options.method == Method::Corner && cores > corner::CORNERS => return Err(Error::Corners(cores)),
            Err(_) if options.method == Method::Best => return Ok(None),
            frame => frame?,
        };
        let mixes = (0..cores).any(|core| problem.turning(core) == Turning::Mixed && problem.turns(core).count() > 1);
        let sweeps = cores <= corner::CORNERS;
        let mixes = mixes && options.order == Order::Best;
        let onion = (!sweeps || mixes).then(|| Onion::new(frame, options.effort));
        Ok(Some(Self { frame, options, sweeps, onion }))
    }

    /// Layouts with `counts` and up to `added` more of the fill. Also says whether every corner placement was tried.
    pub fn solve(&self, counts: &[u32], fill: Option<(usize, u64)>, progress: &dyn Progress) -> (Vec<Layout>, bool) {
        let problem = self.frame.problem;
        let (swept, exhaustive) =
            if self.sweeps { corner::solve(&self.frame, counts, fill, &self.options, progress) } else { (None, false) };
        let peeled = self.onion.as_ref().and_then(|onion| {
            let is_filled = |core: usize| fill.is_some_and(|(fill, _)| fill == core);
            let mut cores: Vec<_> = (0..counts.len()).filter(|&core| counts[core] > 0 && !is_filled(core)).collect();
            Onion::sort(problem, &mut cores);
            let (last, added) = fill.or_else(|| Some((cores.pop()?, 0)))?;
            let most = counts[last] + added as u32;
            let peels = cores.iter().fold(onion.start(), |peels, &core| onion.add(&peels, core, counts[core]));
            let mut layout =
                onion.finish(&peels, last, most).filter(|layout| layout.counts(problem)[last] >= counts[last])?;
            layout.trim(&with(counts, last, most), problem);
            Some(layout)
        });
        (swept.into_iter().chain(peeled).collect(), exhaustive)
    }

    /// Fills a table, and says whether every corner placement was tried.
    pub fn explore(&self, table: &mut Table<'_>, progress: &dyn Progress) -> Result<bool, Error> {
        let swept =
            if self.sweeps { corner::explore(&self.frame, table, &self.options, progress) } else { Some(false) };
        if let Some(onion) = &self.onion {
            let mut cores = table.others.clone();
            Onion::sort(table.problem, &mut cores);
            progress.start("searching", table.rows.len() as u64);
            let found = peel(onion, table, &cores, &table.least, &onion.start(), progress);
            table.accept(found);
        } else if swept.is_none() && self.options.method != Method::Best {
            return Err(Error::OverBudget(table.rows.len()));
        }
        Ok(swept == Some(true))
    }
}

/// The improvements for all rows that go on from `peels` with `cores`. Mixes that start alike share that work.
fn peel(
    onion: &Onion<'_>,
    table: &Table<'_>,
    cores: &[usize],
    counts: &Counts,
    peels: &[Peel],
    progress: &dyn Progress,
) -> Vec<(usize, Found)> {
    let [core, rest @ ..] = cores else {
        progress.advance(1);
        let enough = table.row(counts).and_then(|row| table.rows[row].most());
        let layout = enough.and_then(|enough| onion.finish(peels, table.fill, enough));
        return layout.and_then(|layout| table.improvement(&layout)).into_iter().collect();
    };
    let mixes = (counts[*core]..=table.most[*core]).map(|count| with(counts, *core, count));
    let mixes: Vec<_> = mixes.take_while(|mix| !peels.is_empty() && table.row(mix).is_some()).collect();
    let go_on = |mix: &Counts| peel(onion, table, rest, mix, &onion.add(peels, *core, mix[*core]), progress);
    mixes.par_iter().filter(|_| !progress.is_cancelled()).flat_map_iter(go_on).collect()
}
