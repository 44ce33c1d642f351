//! An exploration that several machines share: each searches some [parts](super::parts), and one merges them.

use itertools::Itertools;
use marquetry_base::{Outline, Progress, Rect, Shard, digest};
use rayon::prelude::*;
use serde_json::json;

use super::bounds::Bounds;
use super::explore::{finish, search};
use super::layout::{Layout, with};
use super::mix::Exploration;
use super::parts::ForeignLayout;
use super::problem::Problem;
use super::row::RowLayout;
use super::scope::Scope;
use super::table::Table;
use crate::model::{Array, Core};
use crate::pack::model::{Error, Options, Share};

/// Searches the parts of the table that belong to `shard`.
pub fn explore_shard(
    problem: &Problem,
    scope: &Scope,
    options: &Options,
    shard: Shard,
    progress: &dyn Progress,
) -> Result<Share, Error> {
    let (table, swept) = search(problem, scope, options, shard, progress)?;
    let arrays = |found: &RowLayout| found.layout.arrays(problem);
    let rows = table.parts.local_rows.iter().flatten().map(|&row| &table.rows[row]);
    Ok(Share {
        parts: table.parts.count,
        swept,
        partial: progress.is_cancelled(),
        rows: rows.map(|row| (row.counts.to_vec(), row.bound, row.found.as_ref().map(arrays))).collect(),
        foreign_layouts: table
            .parts
            .foreign_layouts
            .iter()
            .flatten()
            .map(|foreign_layout| (foreign_layout.from, arrays(&foreign_layout.found)))
            .collect(),
    })
}

/// A hash of the inputs of an exploration. Shard files store it, so it must stay the same from release to release.
pub fn fingerprint(problem: &Problem, scope: &Scope, options: &Options) -> Result<u128, Error> {
    let base_plan = problem.floor();
    let rules = problem.rules();
    let (least, most) = scope.ranges(problem)?;
    let boxes = |rects: &[Rect]| rects.iter().map(|rect| rect.location_and_size()).collect_vec();
    let core = |(at, Core { name, size, outline, .. }): (usize, &Core)| {
        json!([name, size.width, size.height, outline.as_ref().map(Outline::pieces).map(boxes), base_plan.halo(at)])
    };
    let fixed = base_plan.instances.iter().map(|instance| {
        let halo = instance.halo.as_ref().map(|own| own.least.oriented(instance.orient).around(instance.rect));
        json!([instance.core, boxes(&Vec::from_iter([instance.rect].into_iter().chain(halo))), instance.orient.name()])
    });
    // A grid that is inferred follows from the cores.
    let step = rules.step(if base_plan.library.is_grid_inferred { 1 } else { base_plan.library.grid() });
    let poses =
        problem.orients().map(|(core, orient)| json!([core, orient.name(), format!("{:?}", problem.turning[core])]));
    let limits = scope.limits.iter().map(|limit| json!([limit.figure.0, limit.most.to_string()]));
    let all = json!([
        [base_plan.library.units().per_micron(), step.width, step.height, rules.margin, rules.contiguous],
        [boxes(base_plan.die.pieces()), boxes(&base_plan.keep_outs), Vec::from_iter(fixed)],
        [Vec::from_iter(base_plan.library.cores().iter().enumerate().map(core)), Vec::from_iter(poses)],
        [scope.fill, least[..], most[..], Vec::from_iter(limits)],
        [format!("{:?} {:?} {:?}", options.method, options.order, options.effort), options.seed],
    ]);
    // A rule that is not given adds nothing, so a shard keeps its fingerprint from release to release.
    let edges = base_plan.library.cores().iter().filter_map(|core| Some(json!([core.name, core.edge?]).to_string()));
    let logic = rules.logic.map(|rule| json!([rule.area.to_string(), rule.width]).to_string());
    Ok(digest([all.to_string()].into_iter().chain(edges).chain(logic).join("")))
}

/// Merges the shares of an exploration, in any order.
pub struct Merger<'a> {
    table: Table<'a>,
    is_known: Vec<bool>,
    foreign_layouts: Vec<Option<ForeignLayout>>,
    parts: usize,
    swept: bool,
    partial: bool,
}

impl<'a> Merger<'a> {
    pub fn new(problem: &'a Problem, scope: &Scope) -> Result<Self, Error> {
        let table = Table::new(problem, scope, &Bounds::new(problem))?;
        let is_known = vec![false; table.rows.len()];
        let foreign_layouts = vec![None; table.rows.len()];
        Ok(Self { table, is_known, foreign_layouts, parts: 0, swept: false, partial: false })
    }

    /// Adds a share, and checks each layout in it. Fails with the cause if one is illegal or does not match its row.
    pub fn add(&mut self, share: &Share) -> Result<(), String> {
        let rows = share.rows.par_iter().map(|(counts, bound, arrays)| {
            let row = self.row(counts)?;
            let found = arrays.as_deref().map(|arrays| self.found(arrays)).transpose()?;
            let suits = found.as_ref().is_none_or(|(found_row, found)| *found_row == row && Some(found.fill) <= *bound);
            suits.then_some((row, *bound, found)).ok_or_else(|| format!("the plan of {counts:?} does not suit its row"))
        });
        let foreign_layouts = share.foreign_layouts.par_iter().map(|(from, arrays)| Ok((*from, self.found(arrays)?)));
        let rows: Vec<_> = rows.collect();
        let foreign_layouts: Vec<Result<_, String>> = foreign_layouts.collect();
        for entry in rows {
            let (row, bound, found) = entry?;
            self.table.rows[row].bound = bound;
            self.table.rows[row].found = found.map(|(_, found)| found);
            self.is_known[row] = true;
        }
        for foreign_layout in foreign_layouts {
            let (from, (row, found)) = foreign_layout?;
            ForeignLayout { from, found }.offer(&mut self.foreign_layouts[row]);
        }
        self.parts = share.parts;
        self.swept |= share.swept;
        self.partial |= share.partial;
        Ok(())
    }

    fn row(&self, counts: &[u32]) -> Result<usize, String> {
        let row = (counts.len() == self.table.least.len()).then(|| self.table.row(counts)).flatten();
        row.ok_or_else(|| format!("the table has no row {counts:?}"))
    }

    fn found(&self, arrays: &[Array]) -> Result<(usize, RowLayout), String> {
        let problem = self.table.problem;
        let fill = self.table.fill;
        let layout = Layout::of_arrays(problem, arrays).map_err(|error| match error {
            Error::Start(cause) => cause,
            other => other.to_string(),
        })?;
        let counts = layout.counts(problem);
        Ok((self.row(&with(&counts, fill, 0))?, RowLayout::new(layout, counts[fill], problem)))
    }

    /// The merged exploration, or `None` if some row is in no share.
    pub fn finish(mut self, options: &Options) -> Option<Exploration<'a>> {
        self.table.parts.count = self.parts;
        self.table.parts.foreign_layouts = self.foreign_layouts;
        let is_whole = !self.is_known.contains(&false);
        is_whole.then(|| finish(self.table, options, self.swept, self.partial))
    }
}
