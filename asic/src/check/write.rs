//! The violations of the plans in a file, as a table, a list for a terminal and a page.

use std::io::Write;

use marquetry_base::input::Text;
use marquetry_base::output::{self, Outputs, TableFormat};
use marquetry_base::{Result, counted, printable};
use marquetry_report::{Cell, Highlight, Job, Page, PageTable, Presentation, Report, Table, Verdict, edges};
use serde::Serialize;

use crate::model::{Plan, Violation};
use crate::write::plan_canvas;

/// How many errors and warnings a terminal is shown.
const SHOWN_ERRORS: usize = 50;
const SHOWN_WARNINGS: usize = 5;

/// A violation, with the names and lengths that reporting it needs, so that its plan can be dropped.
pub struct Finding {
    /// The number of the plan in the file, counted from 1.
    plan: usize,
    pub violation: Violation,
    names: Vec<String>,
    /// The x, y, width and height of the violation, in microns.
    bounds: [f64; 4],
}

#[derive(Default, Serialize)]
pub struct CheckCounts {
    plans: usize,
    instances: usize,
    /// Standard cells, covers, and components that are not placed.
    pub not_checked: usize,
}

/// The violations of all the plans in a file.
#[derive(Default)]
pub struct CheckResults {
    pub totals: CheckCounts,
    pub findings: Vec<Finding>,
    /// The plans that the page draws, each with its number. The first plan is kept only until some plan has a
    /// violation.
    pub drawn: Vec<(usize, Plan)>,
    pub most_drawn: usize,
}

impl CheckResults {
    pub fn record(&mut self, violations: Vec<Violation>, plan: Plan) {
        let number = self.totals.plans + 1;
        let is_faulty = !violations.is_empty();
        self.totals.plans = number;
        self.totals.instances += plan.instances.len();
        if is_faulty && self.findings.is_empty() {
            self.drawn.clear();
        }
        self.findings.extend(violations.into_iter().map(|violation| {
            let bounds = violation.place.location_and_size().map(|length| plan.library.units().microns(length));
            let names = violation.instances.iter().map(|&index| plan.instances[index].name.clone()).collect();
            Finding { plan: number, violation, names, bounds }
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
            totals: &'a CheckCounts,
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
        let highlight = |at: usize| {
            let canvas = drawn.binary_search_by_key(&findings[at].plan, |&(number, _)| number).ok()?;
            Some(Highlight { marks: vec![edges(findings[at].violation.place)], ..Highlight::in_picture(canvas) })
        };
        let hidden =
            ["x", "y", "width", "height", "instances"].into_iter().chain((totals.plans == 1).then_some("plan"));
        let page_table =
            PageTable::new("Violations", table(findings).without(&Vec::from_iter(hidden))).showing(highlight).marked();
        let figures = [("violations", errors), ("warnings", warnings), ("instances", totals.instances)];
        let caption = |number: usize, path: &str| if totals.plans > 1 { format!("plan {number}") } else { path.into() };
        Page::new(&path, figures.map(|(name, count)| (name, Cell::count(count))).into(), vec![page_table])
            .showing(drawn.len(), move |at| Some(plan_canvas(&drawn[at].1, caption(drawn[at].0, &path))))
            .saying(verdict.concat())
    }
}

fn table(findings: &[Finding]) -> Table<'_> {
    let columns = ["rule", "severity", "plan", "instances", "x", "y", "width", "height", "message"];
    Table::new(columns, findings, |Finding { plan, violation, names, bounds }| {
        let names = Cell::List(names.iter().map(|name| name.as_str().into()).collect());
        let severity = if violation.is_warning { "warning" } else { "error" };
        let first = [violation.rule.name().into(), severity.into(), Cell::count(*plan), names];
        first.into_iter().chain(bounds.map(Cell::Number)).chain([violation.message.as_str().into()]).collect()
    })
}

/// Lists the first errors and warnings for a terminal.
fn list(totals: &CheckCounts, findings: &[Finding], out: &mut dyn Write) -> output::Result {
    let of_severity = |is_warning| findings.iter().filter(move |finding| finding.violation.is_warning == is_warning);
    let shown: Vec<_> = of_severity(false).take(SHOWN_ERRORS).chain(of_severity(true).take(SHOWN_WARNINGS)).collect();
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
