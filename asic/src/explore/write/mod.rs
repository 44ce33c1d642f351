//! The mixes of an exploration as a table and a page, and their plans as JSON Lines.

mod files;
mod summary;

pub use files::write_exploration;
pub use summary::keep_spread;

use std::io::Write;

use clap::ValueEnum;
use itertools::Itertools;
use marquetry_base::output::{Object, Result, json, rounded, write_parts};
use marquetry_base::{Failure, Progress};
use marquetry_report::{Cell, Highlight, Page, PageTable, Plot, Table};
use rayon::prelude::*;
use serde::Serialize;

use super::goals::Objective;
use super::own_dies;
use crate::model::{DieFigure, Metrics, Price, Pricing};
use crate::pack::{Exploration, Mix, Status, instance_count};
use crate::read::{Entry, FigureColumn};
use crate::write::{CheckedPlan, OrientedCores, PackingSummary};

/// The columns after those of the cores. Then come the figures, and the bound if there is an objective.
const COLUMNS: [&str; 7] =
    ["status", "fill_bound", "non_dominated", "utilization", "contiguous", "nonproximity", "partial"];
pub const BOUND: &str = "objective_bound";
/// Plans are drawn in batches of about this many instances.
const BATCH: u64 = 100_000;

/// The formats of an exploration. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The table of mixes, or a shard.
    Json,
    /// The table of mixes.
    Csv,
    /// A plan for each mix that is placed.
    Jsonl,
    /// The table and the plans, for a browser.
    Html,
}

struct MixRow<'a> {
    mix: &'a Mix,
    /// The metrics of the mix's plan, if it has one.
    metrics: Option<Metrics>,
    price: Price,
}

/// Some mixes of an exploration. The plan of each has passed the legality check.
pub struct MixReport<'a> {
    exploration: &'a Exploration<'a>,
    rows: Vec<MixRow<'a>>,
    figures: &'a [FigureColumn],
    /// The objectives. Only the first has a bound.
    goals: &'a [Objective],
    /// The price of the die with none of its cores spare.
    price: Price,
    /// The columns of the price, if spares make it differ from mix to mix.
    price_columns: Vec<&'static str>,
}

/// Refuses cores whose CSV could have two columns of one name.
pub fn check_columns(cores: &[Entry]) -> marquetry_base::Result<()> {
    let taken = [&COLUMNS[..], &own_dies::COLUMNS, &DieFigure::ALL.map(DieFigure::name), &[BOUND]].concat();
    let Some(Entry { name, .. }) = cores.iter().find(|core| taken.contains(&core.name.as_str())) else { return Ok(()) };
    Err(Failure::new(format!("the core `{name}` has the name of another column of the CSV"))
        .help("rename the core, or write JSON"))
}

impl<'a> MixReport<'a> {
    /// A row for each of `mixes`, with its totals of the `figures`.
    fn new(
        exploration: &'a Exploration<'a>,
        mixes: &[&'a Mix],
        figures: &'a [FigureColumn],
        goals: &'a [Objective],
        pricing: &Pricing,
        progress: &dyn Progress,
    ) -> marquetry_base::Result<Self> {
        let price = pricing.of_plan(exploration.problem().floor());
        let is_spared = !pricing.spares.is_empty();
        let price_columns = price.figures().map(|(figure, _)| figure.name()).filter(|_| is_spared).collect();
        progress.start("checking", mixes.len() as u64);
        let rows = mixes.par_chunks(16).with_max_len(1).flat_map_iter(|mixes| {
            progress.advance(mixes.len() as u64);
            mixes.iter().map(|&mix| {
                let plan = exploration.plan(mix).map(CheckedPlan::new).transpose()?;
                let own = plan.as_ref().filter(|_| is_spared).map(|plan| pricing.with_spares(&price, plan.plan()));
                Ok(MixRow { mix, metrics: plan.as_ref().map(CheckedPlan::metrics), price: own.unwrap_or(price) })
            })
        });
        Ok(Self {
            exploration,
            rows: rows.collect::<marquetry_base::Result<_>>()?,
            figures,
            goals,
            price,
            price_columns,
        })
    }

    fn names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.exploration.problem().cores().iter().map(|core| core.name.as_str())
    }

    /// The count of each core. A mix that is not placed has no count of the fill.
    fn counts(&self, mix: &'a Mix) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        let unknown = (mix.status() != Status::Placed).then_some(self.exploration.fill());
        let count = move |core| (unknown != Some(core)).then(|| Cell::Count(mix.count(core).into())).into();
        (0..self.names().count()).map(count)
    }

    fn table(&self) -> Table<'_> {
        // A figure that has the name of another column is left to the JSON.
        let is_free = |name| !self.names().chain(self.columns()).chain([BOUND]).any(|taken| taken == name);
        let figures = self.figures.iter().filter(|figure| is_free(&figure.name)).collect_vec();
        let names = figures.iter().map(|figure| figure.name.as_str());
        let columns =
            self.names().chain(self.columns()).chain(names).chain(self.goals.first().map(|_| BOUND)).collect_vec();
        Table::new(columns, &self.rows, move |row| {
            let totals = figures.iter().map(|figure| row.total(figure));
            self.counts(row.mix).chain(self.cells(row)).chain(totals).chain(self.bound(row)).collect()
        })
    }

    /// The titles of the [`cells`](Self::cells).
    fn columns(&self) -> Vec<&'static str> {
        [&COLUMNS[..], &self.price_columns].concat()
    }

    fn cells(&self, MixRow { mix, metrics, price }: &MixRow<'_>) -> Vec<Cell<'static>> {
        let status = match mix.status() {
            Status::Placed => "placed",
            Status::Impossible => "impossible",
            Status::Unknown => "unknown",
        };
        let mut cells = vec![
            status.into(),
            mix.fill_bound().map(Cell::Count).into(),
            Cell::Flag(mix.is_non_dominated()),
            metrics.map(|metrics| Cell::Share(rounded(metrics.utilization))).into(),
            metrics.map(|metrics| Cell::Flag(metrics.contiguous)).into(),
            metrics.map(|metrics| Cell::Number(rounded(metrics.nonproximity))).into(),
            Cell::Flag(self.exploration.is_partial()),
        ];
        let price = price.cells(|cost| cost).into_iter().take(self.price_columns.len());
        cells.extend(price.map(|(_, cell)| metrics.map(|_| cell).into()));
        cells
    }

    fn bound(&self, row: &MixRow<'_>) -> Option<Cell<'static>> {
        self.goals.first().map(|goal| row.mix.objective_bound().map(|bound| Cell::Number(goal.number(bound))).into())
    }

    /// With an objective, whether the listed mixes are proved to be the best. With none, whether every mix is
    /// impossible or has all the fill that it can.
    fn is_optimal(&self) -> bool {
        let fill = |mix: &Mix| (mix.status() == Status::Placed).then(|| mix.count(self.exploration.fill()).into());
        match self.goals {
            [] => self.exploration.mixes().iter().all(|mix| fill(mix) == mix.fill_bound()),
            _ => self.exploration.is_exhaustive(),
        }
    }

    fn write_json(&self, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct ExplorationDocument<'a> {
            die: Object<&'a str, f64>,
            halo: f64,
            fill: Option<&'a str>,
            metrics: Object<&'a str, Cell<'a>>,
            mixes: Table<'a>,
        }
        let problem = self.exploration.problem();
        let microns = |length| problem.library().units().microns(length);
        let columns = ["counts"]
            .into_iter()
            .chain(self.columns())
            .chain(["figures"])
            .chain(self.goals.first().map(|_| BOUND))
            .collect_vec();
        let totals = |row: &MixRow<'_>| {
            Cell::Group(Object(self.figures.iter().map(|figure| (figure.name.as_str(), row.total(figure))).collect()))
        };
        let counts = |mix| Cell::Group(Object(self.names().zip(self.counts(mix)).collect()));
        let flags = [
            ("optimal", Cell::Flag(self.is_optimal())),
            ("exhaustive", Cell::Flag(self.exploration.is_exhaustive())),
            ("partial", Cell::Flag(self.exploration.is_partial())),
        ];
        let body = ExplorationDocument {
            die: Object(vec![("width", microns(problem.die().width)), ("height", microns(problem.die().height))]),
            halo: microns(problem.rules().halo),
            fill: self.names().nth(self.exploration.fill()),
            metrics: Object(flags.into_iter().chain(self.price.cells(|cost| cost)).collect()),
            mixes: Table::new(columns, &self.rows, |row| {
                [counts(row.mix)]
                    .into_iter()
                    .chain(self.cells(row))
                    .chain([totals(row)])
                    .chain(self.bound(row))
                    .collect()
            }),
        };
        json("marquetry-exploration", body, out)
    }

    /// The HTML report. It opens on the fullest mix, or with an objective on the best.
    fn page(&self) -> Page<'_> {
        let exploration = self.exploration;
        let problem = exploration.problem();
        let empty_plan = problem.floor();
        let fullness = |&at: &usize| self.rows[at].metrics.map(|_| problem.area(self.rows[at].mix.counts()));
        let first = (0..self.rows.len()).rev().max_by_key(|at| fullness(at).filter(|_| self.goals.is_empty()));
        let poses = std::rc::Rc::new(OrientedCores::new(empty_plan, problem.orients()));
        let arrays = move |poses: &OrientedCores, at: usize| Some(poses.place(&exploration.arrays(self.rows[at].mix)?));

        let shared = poses.clone();
        let table = self.table().without(&["contiguous", "nonproximity", "partial"]);
        let mut page_table = PageTable::new("Mixes", table)
            .showing(move |at| Some(Highlight { arrays: Some(arrays(&shared, at)?), ..Highlight::default() }));
        page_table.plot = Some(self.plot());
        page_table.first = first;
        let count = |status| Cell::count(exploration.count(status));
        let fullest =
            self.rows.iter().filter_map(|row| row.metrics).map(|metrics| metrics.utilization).fold(0.0, f64::max);
        let figures = vec![
            ("mixes", Cell::count(exploration.mixes().len())),
            ("placed", count(Status::Placed)),
            ("impossible", count(Status::Impossible)),
            ("unknown", count(Status::Unknown)),
            ("utilization", Cell::Share(rounded(fullest))),
        ];
        let title = format!("Mixes on {}", problem.library().units().describe_size(problem.die()));
        Page::new(&title, figures, vec![page_table]).showing(1, move |_| {
            Some(OrientedCores::clone(&poses).canvas(
                empty_plan,
                title.clone(),
                arrays(&poses, first?).unwrap_or_default(),
            ))
        })
    }

    /// The axes of the chart: two objectives, one objective against utilization, or else the counts of the largest core
    /// and of the fill.
    fn plot(&self) -> Plot {
        let cores = self.exploration.problem().cores();
        let fill = self.exploration.fill();
        let largest = (0..cores.len()).filter(|&core| core != fill).max_by_key(|&core| cores[core].area());
        let largest = largest.map_or("utilization", |core| &cores[core].name);
        let axes = match self.goals {
            [first, second] => [first.column.name.as_str(), &second.column.name],
            [only] => ["utilization", &only.column.name],
            _ => [largest, &cores[fill].name],
        };
        let least = self.goals.iter().filter(|goal| goal.is_least).map(|goal| goal.column.name.clone());
        Plot { axes: axes.map(String::from), least: least.collect() }
    }

    /// Writes a line of JSON with the plan of each placed mix.
    fn write_plans(&self, progress: &dyn Progress, out: &mut dyn Write) -> Result {
        let instances = |row: &MixRow<'_>| instance_count(row.mix.counts());
        let largest = self.rows.iter().map(instances).fold(1, u64::max);
        progress.start("writing", self.rows.len() as u64);
        let line = |row| self.plan_line(&self.rows[row]).inspect(|_| progress.advance(1));
        write_parts(self.rows.len(), (BATCH / largest).max(1) as usize, line, out)
    }

    fn plan_line(&self, row: &MixRow<'_>) -> Result<Vec<u8>> {
        let Some((plan, metrics)) = self.exploration.plan(row.mix).zip(row.metrics) else { return Ok(Vec::new()) };
        let fill = row.mix.fill_bound().map(|bound| (self.exploration.fill(), bound));
        let exhaustive = self.exploration.is_exhaustive();
        let partial = self.exploration.is_partial();
        let mut line = Vec::with_capacity(128 * plan.instances.len());
        CheckedPlan::new(plan)?.write_packing(
            metrics,
            PackingSummary {
                fill,
                exhaustive,
                partial,
                price: row.price,
                ..PackingSummary::of(row.mix.counts().len())
            },
            &mut line,
        )?;
        Ok(line)
    }
}

impl MixRow<'_> {
    /// The mix's total of a figure, or an empty cell if the mix is not placed.
    fn total(&self, column: &FigureColumn) -> Cell<'static> {
        self.metrics.map(|_| Cell::Number(column.number(column.figure.of(self.mix.counts())))).into()
    }
}
