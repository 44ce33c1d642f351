//! `marquetry check`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::answer::Answer;
use super::options::{ChannelOption, ContiguityOption, CoreOptions, LISTS, OutputOptions, RuleOptions};
use super::{Console, Verdict, check_xdc, counted};
use crate::export::{self, Cell, Format, Outputs, Page, Scene, Sheet, Spot, Table, sides};
use crate::failure::{Place, Result, printable};
use crate::file_name::extension;
use crate::floorplan::{Plan, Violation, check_design, check_given};
use crate::import::{RuleChoices, Text, Warn, read_design, read_plans};

/// How many errors people are shown, and how many warnings.
const SHORT_LIST: (usize, usize) = (50, 5);
/// A page draws no more plans than this: the first of those that have violations.
const MOST_DRAWN: usize = 200;

/// Verify a DEF, a plan or an XDC, whoever wrote it
#[derive(Args)]
#[command(after_help = "\
Writes: .csv .json .html, and for an XDC .svg
A plan is checked by its own rules, unless flags replace them. A DEF is checked against its rows,
blockages and tracks, and the rules of the flags. An XDC is checked against Vivado's rules, of
which most bind only reconfigurable Pblocks. Warnings leave the exit status at 0.

Example:
  marquetry check --lef tech.lef --lef ip.lef --halo 5 top.def
  marquetry check --device xc7z020 --design design.toml pblocks.xdc")]
pub struct Arguments {
    /// A DEF file, a plan in JSON, or plans in JSON Lines; or with --device the XDC files of a design, in order
    #[arg(required = true)]
    file: Vec<PathBuf>,

    /// Also check the standard cells of a DEF
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    contiguity: ContiguityOption,

    #[command(flatten)]
    channel: ChannelOption,

    #[command(flatten)]
    xdc: check_xdc::Arguments,

    #[command(flatten)]
    output: OutputOptions,
}

/// A violation, with what is needed of its plan.
struct Finding {
    /// Counted from 1.
    plan: usize,
    violation: Violation,
    names: Vec<String>,
    /// In microns.
    place: [f64; 4],
}

#[derive(Default, Serialize)]
struct Totals {
    plans: usize,
    instances: usize,
    /// Standard cells, covers, and components that are not placed.
    not_checked: usize,
}

#[derive(Default)]
struct Tally {
    totals: Totals,
    findings: Vec<Finding>,
    /// Each with its number. The first plan is kept only until one has a violation.
    drawn: Vec<(usize, Plan)>,
    most_drawn: usize,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let file = &arguments.file[0];
    if let Some(device) = &arguments.xdc.device {
        return check_xdc::run(&arguments.xdc, &arguments.file, device, &arguments.output, console);
    } else if extension(file) == "xdc" {
        return Err(Place::file(file).fail("an XDC is checked against a part").help("name it with --device"));
    } else if let Some(second) = arguments.file.get(1) {
        return Err(Place::file(second).fail("only XDC files are checked together").help("check each by itself"));
    }
    let inputs = arguments.cores.files().chain([file]);
    let outputs = Outputs::new(&arguments.output.outputs, &LISTS, inputs)?;
    let text = Text::read_large(file)?;
    let catalog = arguments.cores.read_any(&[], &arguments.output, console)?;
    let contiguous = arguments.contiguity.choice();
    let min_channel = arguments.channel.min_channel;
    let choices = &RuleChoices { contiguous, min_channel, ..arguments.rules.choices()? };
    let mut unknown: Vec<_> =
        choices.named().filter(|(flag, name)| catalog.find(name, || Place::flag(flag)).is_err()).collect();
    let mut tally = Tally { most_drawn: if outputs.has(Format::Html) { MOST_DRAWN } else { 1 }, ..Tally::default() };
    if text.looks_like_json() {
        if arguments.all {
            console.no_effect("--all", "a plan has no standard cells")?;
        }
        for plan in read_plans(&text, &catalog, choices, console) {
            let plan = plan?;
            unknown.retain(|(_, name)| plan.library.cores().iter().all(|core| core.name != *name));
            tally.record(check_given(&plan), plan);
        }
    } else {
        let design;
        (design, tally.totals.not_checked) = read_design(&text, &catalog, choices, arguments.all, console)?;
        tally.record(check_design(&design), design.plan);
    }
    unknown.iter().try_for_each(|(flag, name)| catalog.find(name, || Place::flag(flag)).map(drop))?;
    let Tally { totals, findings, .. } = &tally;

    #[derive(Serialize)]
    struct Body<'a, 'b> {
        legal: bool,
        #[serde(flatten)]
        totals: &'a Totals,
        violations: &'a Table<'b>,
    }
    let table = table(findings);
    let legal = findings.iter().all(|finding| finding.violation.is_warning);
    let body = Body { legal, totals, violations: &table };
    let json = |out: &mut dyn Write| export::json("marquetry-check", &body, out);
    let answer = Answer { page: tally.page(&text), json: &json, text: &|out| list(totals, findings, out) };
    answer.give((&arguments.output, &outputs), console, |_, out| table.write_csv(out))?;
    Ok(if legal { Verdict::Done } else { Verdict::Negative })
}

impl Tally {
    fn record(&mut self, violations: Vec<Violation>, plan: Plan) {
        let number = self.totals.plans + 1;
        let is_faulty = !violations.is_empty();
        (self.totals.plans, self.totals.instances) = (number, self.totals.instances + plan.instances.len());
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
            Some(Spot { marks: vec![sides(findings[at].violation.place)], ..Spot::in_scene(scene) })
        };
        let hidden =
            ["x", "y", "width", "height", "instances"].into_iter().chain((totals.plans == 1).then_some("plan"));
        let sheet = Sheet::new("Violations", table(findings).without(&Vec::from_iter(hidden))).showing(spot).marked();
        let figures = [("violations", errors), ("warnings", warnings), ("instances", totals.instances)];
        let caption = |number: usize, path: &str| if totals.plans > 1 { format!("plan {number}") } else { path.into() };
        Page::new(&path, figures.map(|(name, count)| (name, Cell::count(count))).into(), vec![sheet])
            .showing(drawn.len(), move |at| Some(Scene::of_plan(&drawn[at].1, caption(drawn[at].0, &path))))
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

fn list(totals: &Totals, findings: &[Finding], out: &mut dyn Write) -> export::Result {
    let those = |is_warning| findings.iter().filter(move |finding| finding.violation.is_warning == is_warning);
    let shown: Vec<_> = those(false).take(SHORT_LIST.0).chain(those(true).take(SHORT_LIST.1)).collect();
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
