//! `explore` with no die: the best mixes, each on its own die, as a table, plans and a page.

use std::io::Write;

use itertools::Itertools;
use marquetry_base::output::{self, Object, Outputs, json, rounded, significant};
use marquetry_base::{Failure, Result, counted, partial_mark};
use marquetry_report::{
    Cell, Highlight, Job, Page, PageTable, Plot, Presentation, Refusal, Report, Search, Table, Verdict,
};
use serde::Serialize;

use super::goals::Objective;
use super::write::{BOUND, keep_spread};
use super::{Format, Request};
use crate::model::{DieFigure, Pricing};
use crate::pack::{DieObjectives, MixOnDie, Options, PackerInput, Scope, Wanted};
use crate::read::FigureColumn;
use crate::write::{CheckedPlan, PackingSummary, plan_canvas};

/// The columns after those of the cores. Then come the price, the figures and the bound.
pub const COLUMNS: [&str; 4] = ["die_width", "die_height", "die_area", "utilization"];

/// Searches for the mixes and their dies, and writes the files of the `request`.
pub fn run(
    request: &Request,
    input: &PackerInput<'_>,
    scope: &Scope,
    pricing: Pricing,
    options: &Options,
    outputs: &Outputs<Format>,
    job: &Job<'_>,
) -> Result<Report> {
    let (objectives, goal) = request.goals.die_objectives(input.packed(), &pricing)?;
    let pricing = Pricing { objective: Some(objectives.die), ..pricing };
    let free = input.free_die(request.aspect.as_deref().copied(), &pricing);
    let is_bounded = pricing.reticle.is_some() || !pricing.limits.is_empty() || scope.is_bounded(input.packed().len());
    if !is_bounded && !matches!(objectives.wanted, Wanted::Cheapest(_)) {
        let help = "give --limit FIGURE=N, --limit die_area=N, --reticle or --wafer, or a most for each --count";
        return Err(Failure::new("with no die and no limit, the mixes grow without end").help(help));
    }
    let search = Search::begin(job, &request.packing.search);
    let found = free.front(scope, &objectives, options, &search)?;
    let Some(mixes) = found.as_ref().map(|found| &found.mixes).filter(|mixes| !mixes.is_empty()) else {
        let stopped = search.record_stop().filter(|_| found.is_some());
        let reason = stopped.unwrap_or("no mix within these counts and limits has a die within the limits").into();
        let hints = pricing.reticle_hint().into_iter().collect();
        let claim = "these limits are proved impossible";
        return job.refuse(Refusal { proved: found.is_none(), claim, reason, hints, details: () });
    };
    search.warn_of_partial_result();
    let rows =
        mixes.iter().map(|mix| Ok(Row { plan: CheckedPlan::new(mix.plan.clone())?, mix })).collect::<Result<_>>()?;
    let figures = FigureColumn::all(input.packed(), &pricing);
    let names = input.packed().iter().map(|entry| entry.name.as_str()).collect();
    let is_sampled = found.as_ref().is_some_and(|found| found.is_sampled);
    let partial = search.record_stop().is_some();
    let report =
        DieReport { rows, names, figures: &figures, objectives: &objectives, goal: goal.as_ref(), is_sampled, partial };
    report.write(outputs, job)
}

struct Row<'a> {
    mix: &'a MixOnDie,
    plan: CheckedPlan,
}

/// Mixes on their own dies. The plan of each has passed the legality check.
struct DieReport<'a> {
    rows: Vec<Row<'a>>,
    names: Vec<&'a str>,
    figures: &'a [FigureColumn],
    objectives: &'a DieObjectives,
    /// The figure of a mix that is an objective, or else has a lower limit.
    goal: Option<&'a Objective>,
    /// Whether the budget ended before every mix that might join the rows was tried.
    is_sampled: bool,
    partial: bool,
}

impl<'a> DieReport<'a> {
    fn write(&self, outputs: &Outputs<Format>, job: &Job<'_>) -> Result<Report> {
        let all = self.rows.iter().collect_vec();
        let mut shown = all.clone();
        let hidden = if job.host.is_for_people() { keep_spread(&mut shown) } else { 0 };
        let text = |out: &mut dyn Write| {
            if outputs.files.is_empty() {
                self.table(&shown, significant).write_text(out)?;
            }
            if outputs.files.is_empty() && hidden > 0 {
                writeln!(out, "These are spread over the front; -o FILE.csv also gives the other {hidden}")?;
            }
            Ok(())
        };
        let page = self.page(&all).saying(format!("{}{}", partial_mark(self.partial), self.summary()));
        job.write(outputs, |_, format, out| match format {
            Format::Json => self.write_json(out),
            Format::Csv => self.table(&all, |number| number).write_csv(out),
            Format::Jsonl => self.rows.iter().try_for_each(|row| self.write_plan(row, out)),
            Format::Html => job.write_page(&page, out),
        })?;
        job.finish(Verdict::Done, &Presentation { page: &page, json: &|out| self.write_json(out), text: &text })
    }

    fn summary(&self) -> String {
        let mixes = counted(self.rows.len(), "mix");
        let is_at_bound = |row: &&Row<'_>| row.mix.objective_bound == self.objectives.figure.of(&row.mix.counts);
        let at_bound = self.rows.iter().filter(is_at_bound).count();
        let best = self.rows[0].mix;
        let die = self.objectives.die;
        let found = match (self.objectives.wanted, self.goal) {
            (Wanted::Highest(_), Some(goal)) => {
                let value = goal.number(self.objectives.figure.of(&best.counts));
                format!("{} {value} is the best found", goal.column.name)
            }
            (Wanted::Cheapest(_), _) => {
                format!("{} {} is the best found", die.name(), significant(best.price.get(die).unwrap_or_default()))
            }
            _ if self.is_sampled => format!("{mixes} sample the front; a higher --effort or closer limits give more"),
            _ => format!("{mixes} on the front that was found"),
        };
        match self.goal {
            Some(_) => {
                format!("{found}\nfor {at_bound} of {}, no die of that area holds a better mix", self.rows.len())
            }
            None => found,
        }
    }

    /// The cells of the die and the price. `round` is applied to the area and the cost.
    fn die_cells(row: &Row<'_>, round: fn(f64) -> f64) -> Vec<(&'static str, Cell<'static>)> {
        let plan = row.plan.plan();
        let die = plan.die.bounds().size();
        let [width, height] = [die.width, die.height].map(|side| Cell::Number(plan.library.units().microns(side)));
        let area = Cell::Number(round(rounded(row.mix.price.get(DieFigure::Area).unwrap_or_default())));
        let utilization = Cell::Share(rounded(row.plan.metrics().utilization));
        COLUMNS.into_iter().zip([width, height, area, utilization]).chain(row.mix.price.cells(round)).collect()
    }

    fn die_columns(&self) -> Vec<&'static str> {
        COLUMNS.into_iter().chain(self.rows[0].mix.price.figures().map(|(figure, _)| figure.name())).collect()
    }

    fn total(row: &Row<'_>, column: &FigureColumn) -> Cell<'static> {
        Cell::Number(column.number(column.figure.of(&row.mix.counts)))
    }

    fn bound(&self, row: &Row<'_>) -> Option<Cell<'static>> {
        self.goal.map(|goal| Cell::Number(goal.number(row.mix.objective_bound)))
    }

    fn table<'t>(&'t self, rows: &'t [&Row<'a>], round: fn(f64) -> f64) -> Table<'t> {
        let own = self.names.iter().copied().chain(self.die_columns()).collect_vec();
        // A figure that has the name of another column is left to the JSON.
        let figures = self.figures.iter().filter(|figure| !own.contains(&&*figure.name) && figure.name != BOUND);
        let figures = figures.collect_vec();
        let more = figures.iter().map(|figure| figure.name.as_str()).chain(self.goal.map(|_| BOUND));
        Table::new(own.iter().copied().chain(more).collect_vec(), rows, move |row| {
            let counts = row.mix.counts.iter().map(|&count| Cell::Count(count.into()));
            let die = Self::die_cells(row, round).into_iter().map(|(_, cell)| cell);
            let totals = figures.iter().map(|figure| Self::total(row, figure));
            counts.chain(die).chain(totals).chain(self.bound(row)).collect()
        })
    }

    fn write_json(&self, out: &mut dyn Write) -> output::Result {
        #[derive(Serialize)]
        struct Document<'a> {
            metrics: Object<&'a str, bool>,
            mixes: Table<'a>,
        }
        let columns =
            ["counts"].into_iter().chain(self.die_columns()).chain(["figures"]).chain(self.goal.map(|_| BOUND));
        let mixes = Table::new(columns.collect_vec(), &self.rows, |row| {
            let counts =
                self.names.iter().zip(&row.mix.counts).map(|(&name, &count)| (name, Cell::Count(count.into())));
            let totals = self.figures.iter().map(|figure| (figure.name.as_str(), Self::total(row, figure)));
            let die = Self::die_cells(row, |number| number).into_iter().map(|(_, cell)| cell);
            let [counts, totals] = [counts.collect(), totals.collect()].map(|parts| Cell::Group(Object(parts)));
            [counts].into_iter().chain(die).chain([totals]).chain(self.bound(row)).collect()
        });
        json(
            "marquetry-die-front",
            Document { metrics: Object(vec![("sampled", self.is_sampled), ("partial", self.partial)]), mixes },
            out,
        )
    }

    fn write_plan(&self, row: &Row<'_>, out: &mut dyn Write) -> output::Result {
        let price = row.mix.price;
        let summary = PackingSummary { partial: self.partial, price, ..PackingSummary::of(self.names.len()) };
        row.plan.write_packing(row.plan.metrics(), summary, out)
    }

    /// The HTML report, in which a click on a mix shows its die.
    fn page<'p>(&'p self, rows: &'p [&Row<'a>]) -> Page<'p> {
        let mut table = PageTable::new("Mixes", self.table(rows, significant));
        let die = self.objectives.die.name();
        let figure = self.goal.map_or("utilization", |goal| &goal.column.name);
        let least = self.goal.filter(|goal| goal.is_least).map(|_| figure).into_iter().chain(["die_area", "die_cost"]);
        table.plot = Some(Plot { axes: [die, figure].map(String::from), least: least.map(String::from).collect() });
        table.first = Some(0);
        let figures = vec![("mixes", Cell::count(rows.len()))];
        let tables = vec![table.showing(|at| Some(Highlight::in_picture(at)))];
        Page::new("Mixes and their dies", figures, tables).showing(rows.len(), |at| {
            let plan = &rows[at].plan;
            Some(plan_canvas(plan.plan(), plan.caption(&format!("mix {}", at + 1), plan.metrics())))
        })
    }
}
