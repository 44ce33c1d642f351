//! Explores a die: builds the table of every mix of cores that fits, with a layout and a bound for each.

use marquetry_base::{Progress, Shard};

use super::best::{AnnealContext, TableSearch};
use super::bounds::{Bounds, Prover};
use super::layout::with;
use super::mix::{Exploration, Mix};
use super::paper::PaperHeuristics;
use super::parts::Parts;
use super::problem::Problem;
use super::row::Row;
use super::scope::Scope;
use super::table::Table;
use crate::pack::model::{Error, MOST_INSTANCES, Method, Options, instance_count};

/// At normal effort: the annealing passes over the table, the work of proving a row impossible, and the work of
/// lowering its bound.
const PASSES: u64 = 10;
const REFUTE_WORK: u64 = 10_000_000;
const TIGHTEN_WORK: u64 = 300_000;

/// For every count of the other cores in `scope`, finds the most instances of its fill that fit beside them.
pub fn explore<'a>(
    problem: &'a Problem,
    scope: &Scope,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Exploration<'a>, Error> {
    let (table, swept) = search(problem, scope, options, Shard::WHOLE, progress)?;
    Ok(finish(table, options, swept, progress.is_cancelled()))
}

/// Builds the table and searches the parts of `shard`. Also returns whether every corner placement was tried.
pub fn search<'a>(
    problem: &'a Problem,
    scope: &Scope,
    options: &Options,
    shard: Shard,
    progress: &dyn Progress,
) -> Result<(Table<'a>, bool), Error> {
    let paper = PaperHeuristics::new(problem, options)?;
    let bounds = Bounds::new(problem);
    let mut table = Table::new(problem, scope, &bounds)?;
    let instances = |row: &Row| instance_count(&row.counts) + row.most().map_or(0, u64::from);
    if let Some(instances) = table.rows.iter().map(instances).max().filter(|&most| most > MOST_INSTANCES) {
        return Err(Error::TooManyInstances(instances));
    }
    let parts = if options.method == Method::Best { Parts::count_for(table.rows.len()) } else { 1 };
    if !(0..parts).any(|part| shard.has(part)) {
        table.parts = Parts::new(&table.rows, parts, shard);
        return Ok((table, false));
    }
    let swept =
        paper.filter(|_| !table.rows.is_empty()).map(|paper| paper.explore(&mut table, progress)).transpose()?;
    if options.method == Method::Best {
        improve(&mut table, &bounds, options, parts, shard, progress);
    }
    Ok((table, swept == Some(true)))
}

/// Anneals the table and tightens its bounds. Some annealing comes first, so that proofs are tried only where it fails.
/// The remaining passes then skip the rows that are proved impossible.
fn improve(
    table: &mut Table<'_>,
    bounds: &Bounds<'_>,
    options: &Options,
    parts: usize,
    shard: Shard,
    progress: &dyn Progress,
) {
    let context = AnnealContext::new(table.problem);
    let prover = Prover::new(bounds, progress);
    let effort = options.effort;
    let table_search = TableSearch::new(&context, options);
    let passes = effort.scale(PASSES);
    table.make_monotone();
    table_search.place_rows(table, progress);
    table.parts = Parts::new(&table.rows, parts, shard);
    table_search.run(table, 0..passes.div_ceil(4), progress);
    table.rule_out(&prover, effort.scale(REFUTE_WORK), progress);
    table_search.run(table, passes.div_ceil(4)..passes, progress);
    table.lower_bounds(&prover, effort.scale(TIGHTEN_WORK), progress);
}

/// The answer, from a table whose parts have all been searched.
pub fn finish<'a>(mut table: Table<'a>, options: &Options, swept: bool, is_stopped: bool) -> Exploration<'a> {
    if table.parts.count > 1 {
        table.join();
    }
    let problem = table.problem;
    let fill = table.fill;
    let is_settled = !table.rows.iter().any(Row::is_open);
    let exhaustive = is_settled || options.method != Method::Best && swept;
    Exploration { problem, fill, mixes: mixes(table), exhaustive, partial: !is_settled && is_stopped }
}

fn mixes(mut table: Table<'_>) -> Vec<Mix> {
    for row in &mut table.rows {
        row.found.take_if(|found| !row.wanted.as_ref().is_some_and(|wanted| wanted.contains(&found.fill)));
    }
    // The most fill of any placed mix with at least each row's counts.
    let mut most_fill = vec![None; table.rows.len()];
    let mut dominated = vec![false; table.rows.len()];
    for row in (0..table.rows.len()).rev() {
        let larger = table.neighbours(row, 1).filter_map(|larger| most_fill[larger]).max();
        let fill = table.rows[row].fill();
        dominated[row] = larger >= fill;
        most_fill[row] = larger.max(fill);
    }
    let rows = table.rows.into_iter().zip(dominated).filter(|(row, _)| row.wanted.is_some());
    let mixes = rows.map(|(row, dominated)| Mix {
        counts: with(&row.counts, table.fill, row.fill().unwrap_or(0)),
        fill_bound: row.most().map(u64::from),
        objective_bound: None,
        dominated,
        layout: row.found.map(|found| found.layout),
    });
    mixes.collect()
}
