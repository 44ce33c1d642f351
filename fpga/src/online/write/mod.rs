//! Writes checked schedules: the figures of each policy, and what became of each task.

mod page;
mod tasks;

use std::io::Write;

use clap::ValueEnum;
use marquetry_base::output::{self, Object, Outputs, Result, rounded};
use marquetry_base::{Rect, Warn, first_and_rest};
use marquetry_report::{Cell, Job, Picture, Presentation, Report, Table, Verdict, chart};
use serde::Serialize;

use super::model::{PLACES, Reason, Rejection, Run, Stream, System, TICKS, TaskPosition, TileClasses, Time, rows};
use super::schedule::CheckedSchedule;
use crate::model::{Device, MILLI};
use crate::write::{LabelledRegion, Panels, draw_panels};
use itertools::Itertools;
use tasks::write_stream;

/// The formats of a simulation. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The JSON document.
    Json,
    /// A row for each task, or for each policy of a comparison.
    Csv,
    /// The device at its busiest, or the chart of a comparison.
    Svg,
    /// A report for a browser.
    Html,
}

/// The group of outputs that has the file of `--save-tasks`.
pub const SAVED_TASKS: usize = 1;

/// Writes the `outputs`, and ends the job.
pub fn write_schedules(
    schedules: &Schedules<'_>,
    system: &System,
    outputs: &Outputs<Format>,
    job: &Job<'_>,
) -> marquetry_base::Result<Report> {
    let Schedules { stream, classes, all, has_timings, .. } = *schedules;
    if let Some(misfits) = first_and_rest(&all[0].misfits(stream)) {
        job.warn(format!("{misfits} rejected for fitting nowhere on the empty device"));
    }

    let page = schedules.page(figures(schedules, system));
    job.write(outputs, |group, format, out| match format {
        _ if group == SAVED_TASKS => write_stream(stream, classes, format, out),
        Format::Json => schedules.write_json(out),
        Format::Csv => schedules.write_csv(out),
        Format::Svg => schedules.write_svg(out),
        Format::Html => job.write_page(&page, out),
    })?;
    let text = |out: &mut dyn Write| figures(schedules, system).write_text(out);
    let report =
        job.finish(Verdict::Done, &Presentation { page: &page, json: &|out| schedules.write_json(out), text: &text })?;
    // Times do not repeat, so they stay out of the report.
    if job.host.is_for_people() && !has_timings {
        let mut times =
            all.iter().map(|schedule| format!("{} {}", schedule.policy.name(), schedule.stopwatch.microseconds()[0]));
        job.host.note(&format!("microseconds per decision: {}", times.join(", ")));
    }
    Ok(report)
}

/// The table of figures, without the columns that this `system` cannot change.
fn figures<'a>(schedules: &'a Schedules<'_>, system: &System) -> Table<'a> {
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

impl CheckedSchedule {
    fn cells(&self) -> Vec<Cell<'static>> {
        let figures = &self.figures;
        let [mean, high] = self.stopwatch.microseconds();
        let count = Cell::count;
        let share = |ratio| Cell::Share(rounded(ratio));
        vec![
            self.policy.name().into(),
            count(figures.placed + figures.rejected),
            count(figures.rejected),
            share(figures.rejected_tasks()),
            share(figures.rejected_work),
            share(figures.utilization),
            Cell::Number(output::significant(figures.mean_wait)),
            time(figures.max_wait),
            share(figures.fragmentation),
            Cell::Count(figures.interruptions),
            time(figures.interrupted),
            count(figures.reused),
            count(figures.moves),
            Cell::Count(figures.columns_written),
            time(figures.makespan),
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
    pub classes: &'a TileClasses,
    pub stream: &'a Stream,
    pub all: &'a [CheckedSchedule],
    pub has_timings: bool,
}

impl Schedules<'_> {
    pub fn is_partial(&self) -> bool {
        self.all.iter().any(|schedule| schedule.is_partial)
    }

    fn only(&self) -> Option<&CheckedSchedule> {
        self.all.first().filter(|_| self.all.len() == 1)
    }

    pub fn figures(&self) -> Table<'_> {
        Table::new(FIGURES, self.all, |schedule| schedule.cells()).without(if self.has_timings {
            &[]
        } else {
            &TIMINGS
        })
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
        let [x, y] = position_cells(Some(run.at));
        let name = |task| self.stream.name(task).into();
        let [shape, interruptions] = [run.at.shape, run.interruptions].map(|count| Cell::Count(count.into()));
        vec![name(run.task), time(run.start), x, y, shape, time(run.end), name(run.copy), interruptions]
    }

    fn placements<'t>(&'t self, runs: &'t [Run]) -> Table<'t> {
        Table::new(PLACEMENT, runs, |run| self.placement(run))
    }

    fn rejections<'t>(&'t self, rejections: &'t [Rejection]) -> Table<'t> {
        Table::new(["task", "time", "cause", "reason"], rejections, |&Rejection { task, reason, time: when }| {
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
        let Some(schedule @ CheckedSchedule { log, .. }) = self.only() else {
            return output::json("marquetry-comparison", Comparison { device, policies: self.figures() }, out);
        };
        let metrics =
            FIGURES.into_iter().zip(schedule.cells()).filter(|(key, _)| self.has_timings || !TIMINGS.contains(key));
        let document = Schedule {
            device,
            placements: self.placements(&log.runs),
            rejected: self.rejections(&log.rejections),
            moves: Table::new(["time", "copy", "x", "y"], &log.moves, |step| {
                [[time(step.time), name(step.copy)], position_cells(step.to)].concat()
            }),
            metrics: Object(metrics.collect()),
        };
        output::json("marquetry-schedule", document, out)
    }

    /// A row for each task of one schedule, as they are stated, or else for each policy.
    pub fn write_csv(&self, out: &mut dyn Write) -> Result {
        let Some(CheckedSchedule { log, .. }) = self.only() else { return self.figures().write_csv(out) };
        let runs = log.runs.iter().map(|run| (run.task, Ok(run)));
        let mut outcomes: Vec<_> =
            runs.chain(log.rejections.iter().map(|rejection| (rejection.task, Err(rejection.reason)))).collect();
        outcomes.sort_unstable_by_key(|outcome| outcome.0);
        let table = Table::new([&PLACEMENT[..], &["cause", "reason"]].concat(), &outcomes, |&(task, outcome)| {
            let mut cells = outcome.map_or_else(|_| vec![self.stream.name(task).into()], |run| self.placement(run));
            cells.resize(PLACEMENT.len(), Cell::Empty);
            cells.extend(outcome.err().map_or([const { Cell::Empty }; 2], |reason| self.reason(reason)));
            cells
        });
        table.write_csv(out)
    }

    /// The device when one schedule is at its busiest, or else what each policy rejects.
    pub fn write_svg(&self, out: &mut dyn Write) -> Result {
        let Some(schedule) = self.only() else {
            let bars = |schedule: &CheckedSchedule| chart::BarGroup {
                label: schedule.policy.name(),
                shares: vec![schedule.figures.rejected_work, schedule.figures.rejected_tasks()],
            };
            let caption =
                format!("{}: what each policy rejects of {} tasks", self.device.name, self.stream.tasks.len());
            return Ok(chart::bars(
                &caption,
                &["area x time", "tasks"],
                &self.all.iter().map(bars).collect_vec(),
                out,
            )?);
        };
        self.picture(schedule).write(out)
    }

    /// The rectangles of the `copy` of a module, with heights in thousandths of a row.
    fn pieces(&self, copy: u32, at: TaskPosition) -> Vec<Rect> {
        let pieces = self.stream.blocks_at(copy, at).iter().map(|block| {
            let left = i64::from(at.x) + i64::from(block.column);
            let [bottom, top] = block.rows();
            Rect::new(left, at.y + bottom, left + self.classes.of(block).width, at.y + top)
        });
        pieces.collect()
    }

    fn picture(&self, schedule: &CheckedSchedule) -> Picture {
        let (when, runs) = schedule.log.busiest();
        let labelled = runs.iter().map(|run| {
            let name = self.stream.name(run.task);
            let tooltip = format!("{name}: from {} to {}", time(run.start), time(run.end));
            LabelledRegion { pieces: self.pieces(run.copy, run.at), label: name, tooltip }
        });
        let caption =
            format!("{} at its busiest under {}, at time {}", self.device.name, schedule.policy.name(), time(when));
        let panels = Panels { each: &[&labelled.collect_vec()], keep_outs: &[], parts_of_row: MILLI };
        draw_panels(self.device, caption, panels)
    }
}

/// A time as a cell: exact if it is whole, and otherwise the nearest float.
pub fn time(time: Time) -> Cell<'static> {
    match u64::try_from(time / TICKS) {
        Ok(whole) if time % TICKS == 0 => Cell::Count(whole),
        _ => Cell::Number(format!("{time}e-{PLACES}").parse().unwrap_or_default()),
    }
}

/// Thousandths of a row or column as a cell. They may be below zero.
pub fn length(thousandths: i64) -> Cell<'static> {
    match u64::try_from(thousandths / MILLI) {
        Ok(whole) if thousandths % MILLI == 0 => Cell::Count(whole),
        _ => Cell::Number(rows(thousandths)),
    }
}

fn position_cells(at: Option<TaskPosition>) -> [Cell<'static>; 2] {
    at.map_or([const { Cell::Empty }; 2], |at| [i64::from(at.x) * MILLI, at.y].map(length))
}
