//! A mix with its schedules and its floorplan, as tables, JSON, charts and a page.

mod files;
mod front;
mod summary;

pub use files::write_design;
pub use front::{FRONT_FORMATS, write_front};
pub use summary::refusal;

use std::io::Write;

use itertools::Itertools;
use marquetry_base::output::{self, Object, json, rounded, significant};
use marquetry_base::{Failure, Result};
use marquetry_report::chart::{self, Span};
use marquetry_report::{Cell, Table};
use serde::Serialize;
use serde_json::value::to_raw_value;

use super::check::{Round, check_design};
use super::chip::Floorplan;
use super::model::{Answer, Assignment, Problem};
use crate::model::{Library, Price, square_millimetres};
use crate::write::CheckedPlan;

/// A design within this share of its bound is the best.
const OPTIMAL: f64 = 1e-9;

/// A design that has passed its check, with a plan that has passed the legality check.
pub struct CheckedDesign<'a> {
    problem: &'a Problem,
    answer: Answer,
    /// With spares.
    counts: Vec<u32>,
    rounds: Vec<Round>,
    /// Each task, as the index of its application and its own.
    tasks: Vec<[usize; 2]>,
    plan: Option<CheckedPlan>,
    area_mm2: f64,
    price: Price,
    partial: bool,
}

#[derive(Serialize)]
struct DesignMetrics<'a> {
    energy: f64,
    energy_bound: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline_bound: Option<f64>,
    area_mm2: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    utilization: Option<f64>,
    #[serde(flatten)]
    price: Price,
    optimal: bool,
    partial: bool,
    applications: Table<'a>,
}

/// Rounds a time or an energy to twelve digits, so that files do not depend on the last bits of a sum.
fn precise(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}

impl<'a> CheckedDesign<'a> {
    pub fn new(
        problem: &'a Problem,
        answer: Answer,
        floorplan: Floorplan,
        library: &Library,
        partial: bool,
    ) -> Result<Self> {
        let bug = |fault: String| Failure::bug(format!("a schedule failed its check: {fault}"));
        let rounds = check_design(problem, &answer.design, answer.stretch).map_err(bug)?;
        let counts = problem.with_spares(&answer.design.working);
        let plan = floorplan.plan.map(CheckedPlan::new).transpose()?;
        let has_counts =
            |plan: &CheckedPlan| plan.plan().packed_counts().iter().zip(&counts).all(|(&a, &b)| a == b as usize);
        if !plan.as_ref().is_none_or(has_counts) {
            return Err(bug("the plan has other cores".into()));
        }
        let tasks = rounds.iter().enumerate().flat_map(|(at, round)| (0..round.runs.len()).map(move |task| [at, task]));
        let area_mm2 = rounded(square_millimetres(floorplan.area as f64, library.units()));
        Ok(Self {
            problem,
            tasks: tasks.collect(),
            answer,
            counts,
            rounds,
            plan,
            area_mm2,
            price: floorplan.price,
            partial,
        })
    }

    /// The sum over the applications, by their weights.
    fn energy(&self) -> f64 {
        self.problem.applications.iter().zip(&self.rounds).map(|(each, round)| each.weight * round.energy).sum()
    }

    fn is_optimal(&self) -> bool {
        self.energy() <= self.answer.energy_bound * (1.0 + OPTIMAL)
    }

    fn energy_bound(&self) -> f64 {
        if self.is_optimal() { self.energy() } else { self.answer.energy_bound }
    }

    /// The deadline of the first application. Those of the others keep their ratio to it.
    fn deadline(&self) -> f64 {
        self.rounds[0].deadline
    }

    fn deadline_bound(&self) -> Option<f64> {
        Some(self.answer.stretch_bound? * self.problem.applications[0].deadline)
    }

    fn named_counts(&self) -> Object<&'a str, Cell<'a>> {
        let counts = self.counts.iter().map(|&count| Cell::Count(count.into()));
        Object(self.problem.cores.iter().map(|core| core.name.as_str()).zip(counts).collect())
    }

    /// A row for each task, with its numbers passed through `round`.
    fn task_table(&self, round: fn(f64) -> f64) -> Table<'_> {
        let columns = ["name", "application", "core", "first", "width", "frequency", "start", "time", "energy"];
        let table = Table::new(columns, &self.tasks, move |&[at, task]| {
            let application = &self.problem.applications[at];
            let Assignment { core, first, width, level } = self.answer.design.schedules[at][task];
            let core = &self.problem.cores[core];
            let run = self.rounds[at].runs[task];
            let names = [&application.tasks[task].name, &application.name, &core.name].map(|name| name.as_str().into());
            let group = [first, width].map(|count| Cell::Count(count.into()));
            let numbers = [core.frequencies[level], round(run.start), round(run.time), round(run.energy)];
            names.into_iter().chain(group).chain(numbers.map(Cell::Number)).collect()
        });
        table.without(if self.rounds.len() == 1 { &["application"] } else { &[] })
    }

    /// A row for each type of core. `busy` is the share of their time in which its working cores run tasks.
    fn mix_table(&self) -> Table<'_> {
        let table = Table::numbered(["core", "count", "spare", "tasks", "busy"], self.counts.len(), move |core| {
            let working = self.answer.design.working[core];
            let own = self.tasks.iter().filter(|&&[at, task]| self.answer.design.schedules[at][task].core == core);
            let share = |&[at, task]: &[usize; 2]| {
                let round = &self.rounds[at];
                f64::from(self.answer.design.schedules[at][task].width) * round.runs[task].time / round.deadline
            };
            let busy = own.clone().map(share).sum::<f64>() / f64::from(working) / self.rounds.len() as f64;
            let counts = [self.counts[core], self.counts[core] - working].map(|count| Cell::Count(count.into()));
            let [count, spare] = counts;
            let busy = (own.clone().next().is_some()).then(|| Cell::Share(rounded(busy)));
            vec![self.problem.cores[core].name.as_str().into(), count, spare, Cell::count(own.count()), busy.into()]
        });
        table.without(if self.counts == self.answer.design.working { &["spare"] } else { &[] })
    }

    fn application_table(&self, round: fn(f64) -> f64) -> Table<'_> {
        Table::numbered(["name", "weight", "deadline", "energy", "base_energy"], self.rounds.len(), move |at| {
            let application = &self.problem.applications[at];
            let Round { deadline, energy, base_energy, .. } = self.rounds[at];
            let numbers = [application.weight, deadline, energy, base_energy].map(|number| Cell::Number(round(number)));
            [application.name.as_str().into()].into_iter().chain(numbers).collect()
        })
    }

    fn metrics(&self) -> DesignMetrics<'_> {
        DesignMetrics {
            energy: precise(self.energy()),
            energy_bound: precise(self.energy_bound()),
            deadline: Some(self.deadline()).filter(|_| self.rounds.len() == 1 || self.answer.stretch_bound.is_some()),
            deadline_bound: self.deadline_bound(),
            area_mm2: self.area_mm2,
            utilization: self.plan.as_ref().map(|plan| rounded(plan.metrics().utilization)),
            price: self.price,
            optimal: self.is_optimal() && self.answer.stretch_bound.is_none_or(|bound| bound == self.answer.stretch),
            partial: self.partial,
            applications: self.application_table(precise),
        }
    }

    /// Writes the answer. With a floorplan it is a plan as well.
    fn write_json(&self, out: &mut dyn Write) -> output::Result {
        #[derive(Serialize)]
        struct Document<'a> {
            counts: Object<&'a str, Cell<'a>>,
            tasks: Table<'a>,
            metrics: DesignMetrics<'a>,
        }
        let Some(plan) = &self.plan else {
            let document =
                Document { counts: self.named_counts(), tasks: self.task_table(precise), metrics: self.metrics() };
            return json("marquetry-codesign", document, out);
        };
        let mut file = plan.file(self.metrics());
        file.counts = to_raw_value(&self.named_counts()).ok();
        file.tasks = to_raw_value(&self.task_table(precise)).ok();
        output::json_line(&file, out)
    }

    /// Draws the schedule of one application, with a row for each working core.
    fn write_chart(&self, at: usize, out: &mut dyn Write) -> std::io::Result<()> {
        let working = &self.answer.design.working;
        let runs_tasks = |core: usize| self.problem.cores[core].kinds.iter().any(Option::is_some);
        let rows_of = |core: usize| if runs_tasks(core) { working[core] as usize } else { 0 };
        let name =
            |core: usize| (0..rows_of(core)).map(move |index| format!("{}_{index}", self.problem.cores[core].name));
        let rows = (0..working.len()).flat_map(name).collect_vec();
        let application = &self.problem.applications[at];
        let tasks = application.tasks.iter().zip(&self.answer.design.schedules[at]).zip(&self.rounds[at].runs);
        let spans = tasks.map(|((task, &Assignment { core, first, width, level }), run)| {
            let row = (0..core).map(rows_of).sum::<usize>() + first as usize;
            Span {
                rows: row..row + width as usize,
                time: run.start..run.start + run.time,
                colour: core,
                labels: [format!("{} @{}", task.name, self.problem.cores[core].frequencies[level]), task.name.clone()],
            }
        });
        let Round { deadline, energy, .. } = self.rounds[at];
        let caption =
            format!("{}: energy {} in a round of {}", application.name, significant(energy), significant(deadline));
        chart::schedule(&caption, &rows, &spans.collect_vec(), deadline, out)
    }
}
