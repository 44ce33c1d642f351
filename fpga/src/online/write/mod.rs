//! Checked schedules: the figures of each, and the fate of each task.

mod page;
mod tasks;

pub use tasks::write_stream;

use std::io::Write;

use clap::ValueEnum;
use marquetry_base::failure::{self, Failure};
use marquetry_base::geometry::Rect;
use marquetry_base::output::{self, Object, Result, rounded};
use marquetry_base::search::Progress;
use marquetry_report::Cell;
use marquetry_report::Picture;
use marquetry_report::Table;
use marquetry_report::chart;
use serde::Serialize;

use super::check::Audit;
use super::model::{Figures, PLACES, Position, Reason, Run, Sorts, Stream, System, TICKS, Tally, Time, rows};
use super::solver::{Policy, Simulator, Stopwatch};
use crate::model::{Device, MILLI, Region};
use crate::write::{Panels, draw_panels};

/// The figures that this system can change.
pub fn figures<'a>(schedules: &'a Schedules<'_>, system: &System) -> Table<'a> {
    let columns = [
        ("interruptions", system.column_time > 0),
        ("interrupted", system.column_time > 0),
        ("reused", system.keep.is_some()),
        ("moves", system.defrags_when_idle || system.defrags_for_room),
        ("partial", schedules.is_partial()),
    ];
    let hidden = columns.iter().filter(|(_, is_shown)| !is_shown).map(|(name, _)| *name);
    let hidden: Vec<_> = hidden.chain(["max_wait", "columns_written", "makespan", "decisions"]).collect();
    schedules.figures().without(&hidden)
}

/// The formats of a simulation. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[allow(missing_docs)]
pub enum Format {
    Json,
    Csv,
    Svg,
    Html,
}

const FIGURES: [&str; 19] = [
    "policy",
    "tasks",
    "rejected",
    "rejected_tasks",
    "rejected_work",
    "utilization",
    "mean_wait",
    "max_wait",
    "fragmentation",
    "interruptions",
    "interrupted",
    "reused",
    "moves",
    "columns_written",
    "makespan",
    "partial",
    "decisions",
    "mean_us",
    "p99_us",
];
const TIMINGS: [&str; 3] = ["decisions", "mean_us", "p99_us"];
const PLACEMENT: [&str; 8] = ["task", "start", "x", "y", "shape", "end", "copy", "interruptions"];

/// A schedule that has passed the legality check. The writers take no others.
pub struct CheckedSchedule {
    pub policy: Policy,
    pub figures: Figures,
    pub stopwatch: Stopwatch,
    is_partial: bool,
    pub(super) tally: Tally,
}

impl CheckedSchedule {
    pub fn new(
        simulator: &Simulator<'_>,
        sorts: &Sorts,
        policy: Policy,
        progress: &dyn Progress,
    ) -> failure::Result<Self> {
        let bug = |fault: String| Failure::bug(format!("the schedule fails the legality check: {fault}"));
        let Simulator { device, stream, system, .. } = *simulator;
        let mut audit = Audit::new(device, sorts, stream, system.column_time);
        let stopwatch = simulator.run(policy, progress, |now, action| audit.follow(now, action)).map_err(bug)?;
        let tally = audit.finish(progress.is_cancelled()).map_err(bug)?;
        let figures = tally.figures(device, sorts, stream);
        Ok(Self {
            policy,
            figures,
            stopwatch,
            is_partial: figures.placed + figures.rejected < stream.tasks.len(),
            tally,
        })
    }

    /// A comparison needs only the figures, and the tasks that fit nowhere.
    pub fn without_tasks(self) -> Self {
        let mut tally = Tally::default();
        tally.rejections.extend(self.tally.rejections.iter().filter(|own| own.1 == Reason::Shape));
        Self { tally, ..self }
    }

    /// The tasks that fit nowhere on the empty device.
    pub fn misfits<'a>(&self, stream: &'a Stream) -> Vec<&'a str> {
        self.tally.rejections.iter().filter(|own| own.1 == Reason::Shape).map(|own| stream.name(own.0)).collect()
    }

    fn cells(&self) -> Vec<Cell<'static>> {
        let own = &self.figures;
        let [mean, high] = self.stopwatch.microseconds();
        let count = Cell::count;
        let share = |ratio| Cell::Share(rounded(ratio));
        vec![
            self.policy.name().into(),
            count(own.placed + own.rejected),
            count(own.rejected),
            share(own.rejected_tasks()),
            share(own.rejected_work),
            share(own.utilization),
            Cell::Number(output::significant(own.mean_wait)),
            time(own.max_wait),
            share(own.fragmentation),
            Cell::Count(own.interruptions),
            time(own.interrupted),
            count(own.reused),
            count(own.moves),
            Cell::Count(own.columns_written),
            time(own.makespan),
            Cell::Flag(self.is_partial),
            Cell::Count(self.stopwatch.decisions),
            Cell::Number(mean),
            Cell::Number(high),
        ]
    }
}

/// The schedule of one policy, or a comparison of several.
pub struct Schedules<'a> {
    pub device: &'a Device,
    pub sorts: &'a Sorts,
    pub stream: &'a Stream,
    pub all: &'a [CheckedSchedule],
    pub has_timings: bool,
}

impl Schedules<'_> {
    pub fn is_partial(&self) -> bool {
        self.all.iter().any(|own| own.is_partial)
    }

    pub(super) fn only(&self) -> Option<&CheckedSchedule> {
        self.all.first().filter(|_| self.all.len() == 1)
    }

    pub fn figures(&self) -> Table<'_> {
        Table::new(FIGURES, self.all, |own| own.cells()).without(if self.has_timings { &[] } else { &TIMINGS })
    }

    fn reason(&self, reason: Reason) -> [Cell<'_>; 2] {
        let (cause, words): (_, Cell<'_>) = match reason {
            Reason::Shape => ("shape", "fits nowhere on the empty device".into()),
            Reason::Room => ("room", "found no room before its deadline".into()),
            Reason::Port => ("port", "could not be loaded before its deadline".into()),
            Reason::Late(task) => {
                ("late", format!("needs {}, which had not ended by its deadline", self.stream.name(task)).into())
            }
            Reason::Rejected(task) => {
                ("dependency", format!("needs {}, which was rejected", self.stream.name(task)).into())
            }
        };
        [cause.into(), words]
    }

    fn placement(&self, run: &Run) -> Vec<Cell<'_>> {
        let [x, y] = place(Some(run.at));
        let name = |task| self.stream.name(task).into();
        let [shape, interruptions] = [run.at.shape, run.interruptions].map(|count| Cell::Count(count.into()));
        vec![name(run.task), time(run.start), x, y, shape, time(run.end), name(run.copy), interruptions]
    }

    pub(super) fn placements<'t>(&'t self, runs: &'t [Run]) -> Table<'t> {
        Table::new(PLACEMENT, runs, |run| self.placement(run))
    }

    pub(super) fn rejections<'t>(&'t self, rejections: &'t [(u32, Reason, Time)]) -> Table<'t> {
        Table::new(["task", "time", "cause", "reason"], rejections, |&(task, reason, when)| {
            [[self.stream.name(task).into(), time(when)], self.reason(reason)].concat()
        })
    }

    pub fn write_json(&self, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct Comparison<'a> {
            device: &'a str,
            policies: Table<'a>,
        }
        #[derive(Serialize)]
        struct Schedule<'a> {
            device: &'a str,
            placements: Table<'a>,
            rejected: Table<'a>,
            moves: Table<'a>,
            metrics: Object<&'a str, Cell<'a>>,
        }
        let device = self.device.name.as_str();
        let name = |task| Cell::from(self.stream.name(task));
        let Some(own @ CheckedSchedule { tally, .. }) = self.only() else {
            return output::json("marquetry-comparison", Comparison { device, policies: self.figures() }, out);
        };
        let metrics =
            FIGURES.into_iter().zip(own.cells()).filter(|(key, _)| self.has_timings || !TIMINGS.contains(key));
        let body = Schedule {
            device,
            placements: self.placements(&tally.runs),
            rejected: self.rejections(&tally.rejections),
            moves: Table::new(["time", "copy", "x", "y"], &tally.moves, |step| {
                [[time(step.time), name(step.copy)], place(step.to)].concat()
            }),
            metrics: Object(metrics.collect()),
        };
        output::json("marquetry-schedule", body, out)
    }

    /// A row for each task of one schedule, as they are stated, or else for each policy.
    pub fn write_csv(&self, out: &mut dyn Write) -> Result {
        let Some(CheckedSchedule { tally, .. }) = self.only() else { return self.figures().write_csv(out) };
        let runs = tally.runs.iter().map(|run| (run.task, Ok(run)));
        let mut fates: Vec<_> = runs.chain(tally.rejections.iter().map(|own| (own.0, Err(own.1)))).collect();
        fates.sort_unstable_by_key(|fate| fate.0);
        let table = Table::new([&PLACEMENT[..], &["cause", "reason"]].concat(), &fates, |&(task, fate)| {
            let mut cells = fate.map_or_else(|_| vec![self.stream.name(task).into()], |run| self.placement(run));
            cells.resize(PLACEMENT.len(), Cell::Empty);
            cells.extend(fate.err().map_or([const { Cell::Empty }; 2], |reason| self.reason(reason)));
            cells
        });
        table.write_csv(out)
    }

    /// The device when one schedule is at its busiest, or else what each policy rejects.
    pub fn write_svg(&self, out: &mut dyn Write) -> Result {
        let Some(own) = self.only() else {
            let bars =
                |own: &CheckedSchedule| (own.policy.name(), [own.figures.rejected_work, own.figures.rejected_tasks()]);
            let caption =
                format!("{}: what each policy rejects of {} tasks", self.device.name, self.stream.tasks.len());
            return Ok(chart::bars(
                &caption,
                ["area x time", "tasks"],
                &self.all.iter().map(bars).collect::<Vec<_>>(),
                out,
            )?);
        };
        self.picture(own).write(out)
    }

    /// The cells of the `copy` of a module, in thousandths of a row.
    pub(super) fn region(&self, copy: u32, at: Position) -> Region {
        let blocks = self.stream.shapes(copy).nth(at.shape as usize).unwrap_or(&[]).iter();
        let pieces = blocks.map(|block| {
            let left = i64::from(at.x) + i64::from(block.column);
            let [bottom, top] = block.rows();
            Rect::new(left, at.y + bottom, left + self.sorts.of(block).width, at.y + top)
        });
        Region { pieces: pieces.collect() }
    }

    pub(super) fn picture(&self, own: &CheckedSchedule) -> Picture {
        let (when, runs) = own.tally.busiest();
        let regions: Vec<_> = runs.iter().map(|run| self.region(run.copy, run.at)).collect();
        let labelled = regions.iter().zip(&runs).map(|(region, run)| {
            let name = self.stream.name(run.task);
            (region, name, format!("{name}: from {} to {}", time(run.start), time(run.end)))
        });
        let caption =
            format!("{} at its busiest under {}, at time {}", self.device.name, own.policy.name(), time(when));
        let panels = Panels { each: &[&labelled.collect::<Vec<_>>()], keep_outs: &[], parts_of_row: MILLI };
        draw_panels(self.device, caption, panels)
    }
}

/// Exact if it is whole, and otherwise the nearest float.
pub fn time(time: Time) -> Cell<'static> {
    match u64::try_from(time / TICKS) {
        Ok(whole) if time % TICKS == 0 => Cell::Count(whole),
        _ => Cell::Number(format!("{time}e-{PLACES}").parse().unwrap_or_default()),
    }
}

/// Thousandths, which may be below zero.
pub fn length(thousandths: i64) -> Cell<'static> {
    match u64::try_from(thousandths / MILLI) {
        Ok(whole) if thousandths % MILLI == 0 => Cell::Count(whole),
        _ => Cell::Number(rows(thousandths)),
    }
}

fn place(at: Option<Position>) -> [Cell<'static>; 2] {
    at.map_or([const { Cell::Empty }; 2], |at| [i64::from(at.x) * MILLI, at.y].map(length))
}
