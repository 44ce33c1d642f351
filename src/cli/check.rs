//! `marquetry check`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::options::{ChannelOption, ContiguityOption, CoreOptions, OutputOptions, RuleOptions};
use super::{Console, Verdict, check_xdc, counted};
use crate::export::{self, Cell, Format, Outputs, Table};
use crate::failure::{Place, Result, printable};
use crate::floorplan::{Plan, Violation, check, check_design};
use crate::import::{RuleChoices, Text, read_design, read_plans};

/// How many errors people are shown, and how many warnings.
const SHORT_LIST: (usize, usize) = (50, 5);

/// Verify a DEF, a plan or an XDC, whoever wrote it
#[derive(Args)]
#[command(after_help = "\
Writes: .csv .json, and for an XDC .svg
A plan is checked by its own rules, unless flags replace them. A DEF is checked against its rows,
blockages and tracks, and the rules of the flags. An XDC is checked against Vivado's rules for
reconfigurable Pblocks. Warnings leave the exit status at 0.

Example:
  marquetry check --lef tech.lef --lef ip.lef --halo 5 top.def
  marquetry check --device xc7z020 --design design.toml pblocks.xdc")]
pub struct Arguments {
    /// A DEF file, a plan in JSON, plans in JSON Lines, or with --device an XDC
    file: PathBuf,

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

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    if let Some(device) = &arguments.xdc.device {
        return check_xdc::run(&arguments.xdc, [&arguments.file, device], &arguments.output, console);
    } else if arguments.file.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".xdc") {
        return Err(Place::file(&arguments.file)
            .fail("an XDC is checked against a part")
            .help("name it with --device"));
    }
    let inputs = arguments.cores.files().chain([&arguments.file]);
    let outputs = Outputs::new(&arguments.output.outputs, &[Format::Csv, Format::Json], inputs)?;
    let (text, catalog) = (Text::read(&arguments.file)?, arguments.cores.read_any(console)?);
    let (contiguous, min_channel) = (arguments.contiguity.choice(), arguments.channel.min_channel);
    let choices = &RuleChoices { contiguous, min_channel, ..arguments.rules.choices()? };
    if !catalog.entries().is_empty() {
        choices.check_names(&catalog)?;
    }
    let (mut totals, mut findings) = (Totals::default(), Vec::new());
    if matches!(text.bytes().trim_ascii_start(), [b'{' | b'[', ..]) {
        for plan in read_plans(&text, &catalog, choices, console) {
            let plan = plan?;
            record(&plan, check(&plan), &mut totals, &mut findings);
        }
    } else {
        let design;
        (design, totals.not_checked) = read_design(&text, &catalog, choices, arguments.all, console)?;
        record(&design.plan, check_design(&design), &mut totals, &mut findings);
    }

    #[derive(Serialize)]
    struct Body<'a, 'b> {
        legal: bool,
        #[serde(flatten)]
        totals: &'a Totals,
        violations: &'a Table<'b>,
    }
    let (table, legal) = (table(&findings), findings.iter().all(|finding| finding.violation.is_warning));
    let body = Body { legal, totals: &totals, violations: &table };
    let json = |out: &mut dyn Write| export::json("marquetry-check", &body, out);
    outputs.write(|format, out| if format == Format::Csv { table.write_csv(out) } else { json(out) })?;
    arguments.output.print(console, json, |out| summarise(&text, &totals, &findings, out))?;
    Ok(if legal { Verdict::Done } else { Verdict::Negative })
}

fn record(plan: &Plan, violations: Vec<Violation>, totals: &mut Totals, findings: &mut Vec<Finding>) {
    totals.plans += 1;
    totals.instances += plan.instances.len();
    findings.extend(violations.into_iter().map(|violation| {
        let place = violation.place.location_and_size().map(|length| plan.library.units().microns(length));
        let names = violation.instances.iter().map(|&index| plan.instances[index].name.clone()).collect();
        Finding { plan: totals.plans, violation, names, place }
    }));
}

fn table(findings: &[Finding]) -> Table<'_> {
    let columns = ["rule", "severity", "plan", "instances", "x", "y", "width", "height", "message"];
    Table::new(columns, findings, |Finding { plan, violation, names, place }| {
        let names = Cell::List(names.iter().map(|name| name.as_str().into()).collect());
        let severity = if violation.is_warning { "warning" } else { "error" };
        let first = [violation.rule.name().into(), severity.into(), Cell::Count(*plan as u64), names];
        first.into_iter().chain(place.map(Cell::Number)).chain([violation.message.as_str().into()]).collect()
    })
}

fn summarise(text: &Text, totals: &Totals, findings: &[Finding], out: &mut dyn Write) -> export::Result {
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
    let warnings = those(true).count();
    let (violations, instances) =
        (counted(findings.len() - warnings, "violation"), counted(totals.instances, "instance"));
    let warnings = if warnings > 0 { format!(" and {}", counted(warnings, "warning")) } else { String::new() };
    write!(out, "{}: {violations}{warnings} in {instances}", printable(&text.path().display().to_string()))?;
    if totals.plans > 1 {
        write!(out, " of {} plans", totals.plans)?;
    }
    if totals.not_checked > 0 {
        write!(out, "; not checked: {} (standard cells, covers or unplaced)", totals.not_checked)?;
    }
    Ok(writeln!(out)?)
}
