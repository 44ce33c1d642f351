//! The mixes of an exploration as a table, and their plans as JSON Lines.

use std::io::Write;

use rayon::prelude::*;
use serde::Serialize;

use super::{Cell, Checked, Object, PackFigures, Result, Table, json, rounded, write_parts};
use crate::Progress;
use crate::failure::{self, Failure};
use crate::floorplan::{Library, Metrics};
use crate::pack::{Exploration, Mix, Status};

/// The columns after those of the cores.
const COLUMNS: [&str; 6] = ["status", "fill_bound", "non_dominated", "utilization", "contiguous", "nonproximity"];
/// Plans are drawn in batches of about this many instances.
const BATCH: u64 = 100_000;

struct Row<'a> {
    mix: &'a Mix,
    /// Those of its plan, if it has one.
    metrics: Option<Metrics>,
}

/// Some mixes of an exploration. The plan of each has passed the legality check.
pub struct MixReport<'a> {
    exploration: &'a Exploration<'a>,
    rows: Vec<Row<'a>>,
}

impl<'a> MixReport<'a> {
    /// Refuses a library whose CSV would have two columns of one name.
    pub fn check_columns(library: &Library) -> failure::Result<()> {
        match library.cores().iter().find(|core| COLUMNS.contains(&core.name.as_str())) {
            Some(core) => {
                Err(Failure::new(format!("the core `{}` has the name of another column of the CSV", core.name))
                    .help("rename the core, or write JSON"))
            }
            None => Ok(()),
        }
    }

    /// A row for each of `mixes`.
    pub fn new(exploration: &'a Exploration<'a>, mixes: &[&'a Mix], progress: &dyn Progress) -> failure::Result<Self> {
        progress.start("checking", mixes.len() as u64);
        let rows = mixes.par_chunks(16).with_max_len(1).flat_map_iter(|mixes| {
            progress.advance(mixes.len() as u64);
            mixes.iter().map(|&mix| {
                let plan = exploration.plan(mix).map(Checked::new).transpose()?;
                Ok(Row { mix, metrics: plan.as_ref().map(Checked::metrics) })
            })
        });
        Ok(Self { exploration, rows: rows.collect::<failure::Result<_>>()? })
    }

    fn names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.exploration.problem().library().cores().iter().map(|core| core.name.as_str())
    }

    /// A mix that is not placed has no count of the fill.
    fn counts(&self, mix: &'a Mix) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        let unknown = (mix.status() != Status::Placed).then_some(self.exploration.fill());
        let count = move |core| (unknown != Some(core)).then(|| Cell::Count(mix.count(core).into())).into();
        (0..self.names().count()).map(count)
    }

    fn table(&self) -> Table<'_> {
        let columns: Vec<_> = self.names().chain(COLUMNS).collect();
        Table::new(columns, &self.rows, |row| self.counts(row.mix).chain(row.cells()).collect())
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> Result {
        self.table().write_csv(out)
    }

    pub fn write_text(&self, out: &mut dyn Write) -> Result {
        self.table().without(&["non_dominated", "contiguous", "nonproximity"]).write_text(out)
    }

    pub fn write_json(&self, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct Body<'a> {
            die: Object<&'a str, f64>,
            halo: f64,
            fill: Option<&'a str>,
            exhaustive: bool,
            mixes: Table<'a>,
        }
        let problem = self.exploration.problem();
        let microns = |length| problem.library().units().microns(length);
        let columns: Vec<_> = ["counts"].into_iter().chain(COLUMNS).collect();
        let counts = |mix| Cell::Group(Object(self.names().zip(self.counts(mix)).collect()));
        let body = Body {
            die: Object(vec![("width", microns(problem.die().width)), ("height", microns(problem.die().height))]),
            halo: microns(problem.rules().halo),
            fill: self.names().nth(self.exploration.fill()),
            exhaustive: self.exploration.is_exhaustive(),
            mixes: Table::new(columns, &self.rows, |row| [counts(row.mix)].into_iter().chain(row.cells()).collect()),
        };
        json("marquetry-exploration", body, out)
    }

    /// A line for each placed mix.
    pub fn write_plans(&self, progress: &dyn Progress, out: &mut dyn Write) -> Result {
        let instances =
            |row: &Row<'_>| (0..self.names().count()).map(|core| u64::from(row.mix.count(core))).sum::<u64>();
        let largest = self.rows.iter().map(instances).fold(1, u64::max);
        progress.start("writing", self.rows.len() as u64);
        let line = |row: usize| self.plan_line(&self.rows[row]).inspect(|_| progress.advance(1));
        write_parts(self.rows.len(), (BATCH / largest).max(1) as usize, line, out)
    }

    fn plan_line(&self, row: &Row<'_>) -> Result<Vec<u8>> {
        let Some((plan, metrics)) = self.exploration.plan(row.mix).zip(row.metrics) else { return Ok(Vec::new()) };
        let fill = row.mix.fill_bound().map(|bound| (self.exploration.fill(), bound));
        let mut line = Vec::with_capacity(128 * plan.instances.len());
        Checked::new(plan)?.write_json(
            metrics,
            PackFigures { fill, exhaustive: self.exploration.is_exhaustive() },
            &mut line,
        )?;
        Ok(line)
    }
}

impl Row<'_> {
    fn cells(&self) -> [Cell<'static>; COLUMNS.len()] {
        let status = match self.mix.status() {
            Status::Placed => "placed",
            Status::Impossible => "impossible",
            Status::Unknown => "unknown",
        };
        [
            status.into(),
            self.mix.fill_bound().map(Cell::Count).into(),
            Cell::Flag(self.mix.is_non_dominated()),
            self.metrics.map(|metrics| Cell::Share(rounded(metrics.utilization))).into(),
            self.metrics.map(|metrics| Cell::Flag(metrics.contiguous)).into(),
            self.metrics.map(|metrics| Cell::Number(rounded(metrics.nonproximity))).into(),
        ]
    }
}
