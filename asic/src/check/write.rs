//! The violations of the plans in a file, as a table, a list for a terminal and a page.

use std::io::Write;

use marquetry_base::failure::printable;
use marquetry_base::input::Text;
use marquetry_base::output;
use marquetry_base::phrases::counted;
use marquetry_report::{Cell, Highlight, Page, PageTable, Table, edges};
use serde::Serialize;

use crate::model::{Plan, Violation};
use crate::write::plan_canvas;
use marquetry_base::failure::Result;
use marquetry_base::output::{Outputs, TableFormat};
use marquetry_report::{Job, Presentation, Report, Verdict};

/// How many errors and warnings a terminal is shown.
const SHOWN_ERRORS: usize = 50;
const SHOWN_WARNINGS: usize = 5;

/// A violation, with what is needed of its plan.
pub struct Finding {
    /// Counted from 1.
    plan: usize,
    pub violation: Violation,
    names: Vec<String>,
    /// In microns.
    place: [f64; 4],
}

#[derive(Default, Serialize)]
pub struct Totals {
    plans: usize,
    instances: usize,
    /// Standard cells, covers, and components that are not placed.
    pub not_checked: usize,
}

#[derive(Default)]
pub struct Tally {
    pub totals: Totals,
    pub findings: Vec<Finding>,
    /// Each with its number. The first plan is kept only until one has a violation.
    pub drawn: Vec<(usize, Plan)>,
    pub most_drawn: usize,
}

impl Tally {
    pub fn record(&mut self, violations: Vec<Violation>, plan: Plan) {
        let number = self.totals.plans + 1;
        let is_faulty = !violations.is_empty();
        self.totals.plans = number;
        self.totals.instances += plan.instances.len();
        if is_faulty && self.findings.is_empty() {
            self.drawn.clear();
        }
        self.findings.extend(violations.into_iter().map(|violation| {
            let place = violation.place.location_and_size().map(|length| plan.library.units().microns(length));
            let names = violation.instances.iter().map(|&index| plan.instances[index].name.clone()).collect();
            Finding { plan: number, violation, names, place }
        }));
        if number == 1 || is_faulty && self.drawn.len() < self.most_drawn {
            self.drawn.push((number, plan));
        }
    }

    /// Writes the `outputs` for the checked `text`, and ends the job. Warnings alone leave it legal.
    pub fn write(&self, text: &Text, outputs: &Outputs<TableFormat>, job: &Job<'_>) -> Result<Report> {
        #[derive(Serialize)]
        struct CheckDocument<'a> {
            legal: bool,
            #[serde(flatten)]
            totals: &'a Totals,
            violations: Table<'a>,
        }
        let Self { totals, findings, .. } = self;
        let legal = findings.iter().all(|finding| finding.violation.is_warning);
        let document = CheckDocument { legal, totals, violations: table(findings) };
        let json = |out: &mut dyn Write| output::json("marquetry-check", &document, out);
        let answer = Presentation { page: &self.page(text), json: &json, text: &|out| list(totals, findings, out) };
        job.write_table(outputs, &document.violations, &answer)?;
        job.finish(Verdict::of_check(legal), &answer)
    }

    fn page<'a>(&'a self, text: &Text) -> Page<'a> {
        let Self { totals, findings, drawn, .. } = self;
        let path = printable(&text.path().display().to_string());
        let warnings = findings.iter().filter(|finding| finding.violation.is_warning).count();
        let errors = findings.len() - warnings;
        let verdict = [
            format!("{path}: {}", counted(errors, "violation")),
            if warnings > 0 { format!(" and {}", counted(warnings, "warning")) } else { String::new() },
            format!(" in {}", counted(totals.instances, "instance")),
            if totals.plans > 1 { format!(" of {} plans", totals.plans) } else { String::new() },
            match totals.not_checked {
                0 => String::new(),
                count => format!("; not checked: {count} (standard cells, covers or unplaced)"),
            },
        ];
        let spot = |at: usize| {
            let scene = drawn.binary_search_by_key(&findings[at].plan, |&(number, _)| number).ok()?;
            Some(Highlight { marks: vec![edges(findings[at].violation.place)], ..Highlight::in_scene(scene) })
        };
        let hidden =
            ["x", "y", "width", "height", "instances"].into_iter().chain((totals.plans == 1).then_some("plan"));
        let sheet =
            PageTable::new("Violations", table(findings).without(&Vec::from_iter(hidden))).showing(spot).marked();
        let figures = [("violations", errors), ("warnings", warnings), ("instances", totals.instances)];
        let caption = |number: usize, path: &str| if totals.plans > 1 { format!("plan {number}") } else { path.into() };
        Page::new(&path, figures.map(|(name, count)| (name, Cell::count(count))).into(), vec![sheet])
            .showing(drawn.len(), move |at| Some(plan_canvas(&drawn[at].1, caption(drawn[at].0, &path))))
            .saying(verdict.concat())
    }
}

fn table(findings: &[Finding]) -> Table<'_> {
    let columns = ["rule", "severity", "plan", "instances", "x", "y", "width", "height", "message"];
    Table::new(columns, findings, |Finding { plan, violation, names, place }| {
        let names = Cell::List(names.iter().map(|name| name.as_str().into()).collect());
        let severity = if violation.is_warning { "warning" } else { "error" };
        let first = [violation.rule.name().into(), severity.into(), Cell::count(*plan), names];
        first.into_iter().chain(place.map(Cell::Number)).chain([violation.message.as_str().into()]).collect()
    })
}

/// Lists the first errors and warnings for a terminal.
fn list(totals: &Totals, findings: &[Finding], out: &mut dyn Write) -> output::Result {
    let those = |is_warning| findings.iter().filter(move |finding| finding.violation.is_warning == is_warning);
    let shown: Vec<_> = those(false).take(SHOWN_ERRORS).chain(those(true).take(SHOWN_WARNINGS)).collect();
    for Finding { plan, violation, .. } in &shown {
        let plan = if totals.plans > 1 { format!("plan {plan}: ") } else { String::new() };
        let severity = if violation.is_warning { "warning: " } else { "" };
        writeln!(out, "{plan}{severity}{}: {}", violation.rule.name(), printable(&violation.message))?;
    }
    if findings.len() > shown.len() {
        writeln!(out, "-o FILE.csv also gives the other {}", findings.len() - shown.len())?;
    }
    Ok(())
}
