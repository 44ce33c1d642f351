//! Runs the paper's heuristics: the corner heuristic for up to four cores, and the onion heuristic for more.
//!
//! The sweep of [`corner`] gives each core one orientation, so restricted mixed rotation comes from the onion heuristic
//! for any number of cores.

use itertools::Itertools;
use marquetry_base::Progress;
use rayon::prelude::*;

use super::corner;
use super::layout::{Counts, Fill, Layout, with};
use super::onion::{Onion, PartialPlacement};
use super::packing_area::PackingArea;
use super::problem::Problem;
use super::row::RowLayout;
use super::table::Table;
use crate::model::Turning;
use crate::pack::model::{Error, Method, Options, Order};

pub struct PaperHeuristics<'a> {
    pub packing_area: PackingArea<'a>,
    options: Options,
    uses_corner: bool,
    onion: Option<Onion<'a>>,
}

impl<'a> PaperHeuristics<'a> {
    /// `None` if the heuristics cannot pack the problem, and the method does not depend on them.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Option<Self>, Error> {
        let cores = problem.cores().len();
        let options =
            Options { order: if options.method == Method::Corner { options.order } else { Order::Best }, ..*options };
        let packing_area = match PackingArea::new(problem) {
            _ if options.method == Method::Corner && cores > corner::CORNERS => return Err(Error::Corners(cores)),
            Err(_) if options.method == Method::Best => return Ok(None),
            packing_area => packing_area?,
        };
        let mixes_turns =
            (0..cores).any(|core| problem.turning[core] == Turning::Mixed && problem.turns(core).count() > 1);
        let uses_corner = cores <= corner::CORNERS;
        let mixes_turns = mixes_turns && options.order == Order::Best;
        let onion = (!uses_corner || mixes_turns).then(|| Onion::new(packing_area, options.effort));
        Ok(Some(Self { packing_area, options, uses_corner, onion }))
    }

    /// Layouts with `counts` and up to `fill.added` more of the fill. Also returns whether every corner placement was
    /// tried.
    pub fn solve(&self, counts: &[u32], fill: Option<Fill>, progress: &dyn Progress) -> (Vec<Layout>, bool) {
        let problem = self.packing_area.problem;
        let (swept, exhaustive) = if self.uses_corner {
            corner::solve(&self.packing_area, counts, fill, &self.options, progress)
        } else {
            (None, false)
        };
        let onion_layout = self.onion.as_ref().and_then(|onion| {
            let is_filled = |core: usize| fill.is_some_and(|fill| fill.core == core);
            let mut cores = (0..counts.len()).filter(|&core| counts[core] > 0 && !is_filled(core)).collect_vec();
            Onion::sort(problem, &mut cores);
            let Fill { core: last, added } = fill.or_else(|| Some(Fill { core: cores.pop()?, added: 0 }))?;
            let most = counts[last] + added as u32;
            let partials = cores.iter().fold(onion.start(), |partials, &core| onion.add(&partials, core, counts[core]));
            let mut layout =
                onion.finish(&partials, last, most).filter(|layout| layout.counts(problem)[last] >= counts[last])?;
            layout.trim(&with(counts, last, most), problem);
            Some(layout)
        });
        (swept.into_iter().chain(onion_layout).collect(), exhaustive)
    }

    /// Fills a table, and says whether every corner placement was tried.
    pub fn explore(&self, table: &mut Table<'_>, progress: &dyn Progress) -> Result<bool, Error> {
        let swept = if self.uses_corner {
            corner::explore(&self.packing_area, table, &self.options, progress)
        } else {
            Some(false)
        };
        if let Some(onion) = &self.onion {
            let mut cores = table.others.clone();
            Onion::sort(table.problem, &mut cores);
            progress.start("searching", table.rows.len() as u64);
            let found = explore_onion(onion, table, &cores, &table.least, &onion.start(), progress);
            table.accept(found);
        } else if swept.is_none() && self.options.method != Method::Best {
            return Err(Error::OverBudget(table.rows.len()));
        }
        Ok(swept == Some(true))
    }
}

/// Extends `partials` with each count of each of `cores`, and returns the layouts that improve their rows. Mixes with a
/// common prefix share its work.
fn explore_onion(
    onion: &Onion<'_>,
    table: &Table<'_>,
    cores: &[usize],
    counts: &Counts,
    partials: &[PartialPlacement],
    progress: &dyn Progress,
) -> Vec<(usize, RowLayout)> {
    let [core, rest @ ..] = cores else {
        progress.advance(1);
        let enough = table.row(counts).and_then(|row| table.rows[row].most());
        let layout = enough.and_then(|enough| onion.finish(partials, table.fill, enough));
        return layout.and_then(|layout| table.improvement(&layout)).into_iter().collect();
    };
    let mixes = (counts[*core]..=table.most[*core]).map(|count| with(counts, *core, count));
    let mixes = mixes.take_while(|mix| !partials.is_empty() && table.row(mix).is_some()).collect_vec();
    let extend =
        |mix: &Counts| explore_onion(onion, table, rest, mix, &onion.add(partials, *core, mix[*core]), progress);
    mixes.par_iter().filter(|_| !progress.is_cancelled()).flat_map_iter(extend).collect()
}
