//! `marquetry explore`.

use std::io::Write;

use clap::Args;

use super::console::Limited;
use super::options::{CoreOptions, OutputOptions};
use super::packing::{PackingOptions, blocks, failure, flag};
use super::{Console, Verdict, counted};
use crate::export::{self, Format, MixReport, Outputs};
use crate::failure::Result;
use crate::floorplan::Core;
use crate::import::{Catalog, Entry, Warn};
use crate::pack::{Exploration, Mix, Status, explore};

/// How many rows people are shown, unless they ask for all.
const SHORT_TABLE: usize = 20;

/// Find every mix of cores that fits a die
#[derive(Args)]
#[command(after_help = "\
Writes: .csv and .json with the table, .jsonl with a plan for each placed row

Example:
  marquetry explore --die 16mmx16mm --cores cores.csv --fill A7 -o mixes.csv -o plans.jsonl")]
pub struct Arguments {
    /// The core that fills what the others leave [default: the smallest]
    #[arg(long, value_name = "CORE")]
    fill: Option<String>,

    /// Explore this core and the fill, and not every block. May be repeated
    #[arg(long, value_name = "CORE")]
    only: Vec<String>,

    /// List every mix that fits by area, and not only the non-dominated ones
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    packing: PackingOptions,

    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let outputs =
        Outputs::new(&arguments.output.outputs, &[Format::Csv, Format::Json, Format::Jsonl], arguments.cores.files())?;
    let catalog = arguments.cores.read(console)?;
    let (problem, cores) = arguments.packing.problem(&catalog, entries(arguments, &catalog, console)?, console)?;
    if outputs.has(Format::Csv) {
        MixReport::check_columns(&cores.library)?;
    }
    let candidates = cores.library.cores().iter().enumerate().rev();
    let candidates = candidates.filter(|(_, core)| arguments.fill.as_ref().is_none_or(|fill| *fill == core.name));
    let fill = candidates.min_by_key(|(_, core)| core.area()).map_or(0, |(index, _)| index);

    let progress = Limited::new(console, arguments.packing.search.time_limit);
    let exploration = explore(&problem, fill, &arguments.packing.options(), &progress).map_err(failure)?;
    if !exploration.is_exhaustive() {
        console.warn(format!("{}; more may fit", progress.why_stopped()));
    }
    let is_empty = |mix: &Mix| (0..cores.entries.len()).all(|core| mix.count(core) == 0);
    if exploration.mixes().iter().all(|mix| mix.status() != Status::Placed || is_empty(mix)) {
        let proved =
            exploration.mixes().iter().all(|mix| mix.fill_bound().is_none_or(|most| most == 0 && is_empty(mix)));
        console.say(if proved {
            "it is proved that not one core fits"
        } else {
            "no mix was found, which is not proved impossible"
        });
        arguments.packing.suggest_turns(&cores, console);
        return Ok(Verdict::Negative);
    }

    let mut mixes: Vec<_> = exploration.mixes().iter().filter(|mix| arguments.all || mix.is_non_dominated()).collect();
    let is_short = outputs.is_empty() && !arguments.output.json && !arguments.all;
    let hidden = if is_short { keep_fullest(&mut mixes, cores.library.cores()) } else { 0 };
    let report = MixReport::new(&exploration, &mixes, console)?;
    outputs.write(|format, out| match format {
        Format::Csv => report.write_csv(out),
        Format::Jsonl => report.write_plans(console, out),
        _ => report.write_json(out),
    })?;
    let text = |out: &mut dyn Write| {
        if outputs.is_empty() {
            report.write_text(out)?;
        }
        if hidden > 0 {
            writeln!(out, "These are the fullest; -o FILE.csv also gives the other {hidden}")?;
        }
        summarise(&exploration, out)
    };
    arguments.output.print(console, |out| report.write_json(out), text)?;
    Ok(Verdict::Done)
}

fn entries(arguments: &Arguments, catalog: &Catalog, console: &Console) -> Result<Vec<Entry>> {
    let mut entries = if arguments.only.is_empty() { blocks(catalog, console)? } else { Vec::new() };
    let named =
        arguments.only.iter().map(|name| (name, "--only")).chain(arguments.fill.iter().map(|name| (name, "--fill")));
    for (name, asked) in named {
        if !entries.iter().any(|entry| entry.name == *name) {
            entries.push(catalog.find(name, || flag(asked))?);
        }
    }
    Ok(entries)
}

/// Cuts a long list down to a short table. Says how many mixes it drops.
fn keep_fullest(mixes: &mut Vec<&Mix>, cores: &[Core]) -> usize {
    let dropped = mixes.len().saturating_sub(SHORT_TABLE);
    if dropped > 0 {
        let area = |mix: &Mix| {
            cores.iter().enumerate().map(|(at, core)| core.area() * i128::from(mix.count(at))).sum::<i128>()
        };
        mixes.sort_by_cached_key(|mix| -area(mix));
        mixes.truncate(SHORT_TABLE);
    }
    dropped
}

fn summarise(exploration: &Exploration<'_>, out: &mut dyn Write) -> export::Result {
    let mixes = exploration.mixes();
    let [placed, impossible, unknown] = [Status::Placed, Status::Impossible, Status::Unknown]
        .map(|status| mixes.iter().filter(|mix| mix.status() == status).count());
    let (all, best) = (counted(mixes.len(), "mix"), mixes.iter().filter(|mix| mix.is_non_dominated()).count());
    Ok(writeln!(
        out,
        "{all} by area: {placed} placed ({best} non-dominated), {impossible} proved impossible, {unknown} unknown"
    )?)
}
