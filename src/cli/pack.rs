//! `marquetry pack`.

use std::io::Write;

use clap::Args;
use serde::Serialize;

use super::console::Limited;
use super::options::{CoreOptions, OutputOptions};
use super::packing::{PackingOptions, blocks, failure, find_once, flag, shell_word};
use super::{Console, Verdict, counted, values};
use crate::export::{self, Cell, Checked, Format, Object, Outputs, PackFigures, Table};
use crate::failure::{Failure, Result, printable};
use crate::floorplan::{Metrics, Plan};
use crate::import::{Catalog, Cores, Entry, Warn};
use crate::pack::{Demand, Outcome, Packing, Problem, Proof, nearby, solve};

/// Place given counts of cores on a die, and fill the rest
#[derive(Args)]
#[command(after_help = "\
Writes: .def .gds .svg .json .csv, and .lef with abstracts of the cores that have none

Example:
  marquetry pack --die 1400x1500 --lef tech.lef --lef ip.lef --gds ip.gds \\
      --count cpu=4 --fill sram --halo 5 -o top.def -o top.gds -o top.svg")]
pub struct Arguments {
    /// How many instances of a core to place. May be repeated
    #[arg(long, value_name = "CORE=N", value_parser = values::named_count)]
    count: Vec<(String, u32)>,

    /// Fill what is left with this core. Its --count is then the least that will do
    #[arg(long, value_name = "CORE")]
    fill: Option<String>,

    /// The name of the design and of the top cell
    #[arg(long, default_value = "top")]
    name: String,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    packing: PackingOptions,

    #[command(flatten)]
    output: OutputOptions,
}

const FORMATS: [Format; 6] = [Format::Def, Format::Gds, Format::Svg, Format::Json, Format::Csv, Format::Lef];

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let outputs = Outputs::new(&arguments.output.outputs, &FORMATS, arguments.cores.files())?;
    let catalog = arguments.cores.read(console)?;
    let (entries, demand) = demand(arguments, &catalog, console)?;
    let (problem, cores) = arguments.packing.problem(&catalog, entries, console)?;
    let progress = Limited::new(console, arguments.packing.search.time_limit);
    let (proof, exhaustive) =
        match solve(&problem, &demand, &arguments.packing.options(), &progress).map_err(failure)? {
            // A die that is only to be filled, and stays empty, is no solution.
            Outcome::Placed(packing) if packing.plan.instances.is_empty() => {
                (demand.fill.filter(|_| packing.fill_bound == Some(0)).map(Proof::TooLarge), packing.exhaustive)
            }
            Outcome::Placed(packing) => {
                if !packing.exhaustive {
                    console.warn(format!("{}; more may fit", progress.why_stopped()));
                }
                return write(arguments, packing, demand.fill, &cores, &outputs, console).map(|()| Verdict::Done);
            }
            Outcome::Impossible(proof) => (Some(proof), true),
            Outcome::Unknown { exhaustive } => (None, exhaustive),
        };
    let reason = match proof {
        Some(proof) => explain(proof, &problem),
        None if exhaustive => "no arrangement of the corner heuristic holds them".into(),
        None => progress.why_stopped().into(),
    };
    let nearby = nearby(&problem, &demand, &arguments.packing.options(), &progress);
    refuse(arguments, proof.is_some(), &reason, nearby, &cores, console).map(|()| Verdict::Negative)
}

/// The cores that are asked for, in the order of the flags.
fn demand(arguments: &Arguments, catalog: &Catalog, console: &Console) -> Result<(Vec<Entry>, Demand)> {
    let (mut entries, mut counts): (Vec<Entry>, _) = (Vec::new(), Vec::new());
    for (at, (name, count)) in arguments.count.iter().enumerate() {
        let entry = find_once(catalog, name, &arguments.count[..at], "--count")?;
        if *count > 0 {
            entries.push(entry);
            counts.push(*count);
        }
    }
    let fill = match &arguments.fill {
        Some(name) => catalog.find(name, || flag("--fill"))?,
        None if !entries.is_empty() => return Ok((entries, Demand::new(counts))),
        None => match <[Entry; 1]>::try_from(blocks(catalog, console)?) {
            Ok([only]) if arguments.count.is_empty() => only,
            _ => return Err(Failure::new("nothing is to be placed").help("give --count CORE=N, or --fill CORE")),
        },
    };
    let index = entries.iter().position(|entry| entry.name == fill.name).unwrap_or(entries.len());
    if index == entries.len() {
        entries.push(fill);
        counts.push(0);
    }
    Ok((entries, Demand::new(counts).filled_with(index)))
}

fn write(
    arguments: &Arguments,
    packing: Packing,
    fill: Option<usize>,
    cores: &Cores<'_>,
    outputs: &Outputs,
    console: &Console,
) -> Result<()> {
    let figures = PackFigures { fill: fill.zip(packing.fill_bound), exhaustive: packing.exhaustive };
    let (checked, name) = (Checked::new(packing.plan)?, &arguments.name);
    let metrics = checked.metrics();
    if outputs.has(Format::Def) && !outputs.has(Format::Lef) {
        for entry in checked.cores_without_lef(cores) {
            console
                .warn(format!("`{}` has no LEF, which tools need to read the DEF; -o FILE.lef writes one", entry.name));
        }
    }
    outputs.write(|format, out| match format {
        Format::Def => checked.write_def(name, out),
        Format::Gds => checked.write_gds(name, cores, arguments.cores.outline_layer, console, out),
        Format::Lef => checked.write_lef(cores, out),
        Format::Svg => checked.write_svg(name, metrics, out),
        Format::Csv => checked.table().write_csv(out),
        Format::Json | Format::Jsonl => checked.write_json(metrics, figures, out),
    })?;
    let json = |out: &mut dyn Write| checked.write_json(metrics, figures, out);
    arguments.output.print(console, json, |out| summarise(checked.plan(), metrics, figures, out))
}

fn summarise(plan: &Plan, metrics: Metrics, figures: PackFigures, out: &mut dyn Write) -> export::Result {
    let (units, counts) = (plan.library.units(), plan.counts());
    let rows: Vec<_> = plan.library.cores().iter().enumerate().collect();
    let table = Table::new(["core", "count", "width", "height", "orient", "share"], &rows, |&(index, core)| {
        let orient =
            plan.instances.iter().find(|instance| instance.core == index).map(|instance| instance.orient.name());
        let [width, height] = [core.size.width, core.size.height].map(|side| Cell::Number(units.microns(side)));
        let share = Cell::Share((core.area() * counts[index] as i128) as f64 / plan.die.area() as f64);
        vec![core.name.as_str().into(), Cell::Count(counts[index] as u64), width, height, orient.into(), share]
    });
    table.write_text(out)?;
    let (instances, die) = (counted(plan.instances.len(), "instance"), units.describe_size(plan.die.bounds().size()));
    writeln!(out, "{instances} on {die}, {:.1}% used", 100.0 * metrics.utilization)?;
    if let Some((fill, bound)) = figures.fill {
        let (name, count) = (printable(&plan.library.cores()[fill].name), counts[fill] as u64);
        if count == bound {
            writeln!(out, "{count} x {name} is proved to be the most that fit")?;
        } else {
            writeln!(out, "{count} x {name} is the most found; no packing holds more than {bound}")?;
        }
    }
    Ok(())
}

fn explain(proof: Proof, problem: &Problem) -> String {
    let (units, halos) = (problem.library().units(), if problem.rules().halo > 0 { " and their halos" } else { "" });
    let die = units.describe_size(problem.die());
    match proof {
        Proof::TooLarge(core) => {
            let core = &problem.library().cores()[core];
            format!("`{}`, {}, is wider or taller than the die of {die}", core.name, units.describe_size(core.size))
        }
        Proof::Area => format!("the cores{halos} have more area than the die of {die}"),
        Proof::Rows => format!("the die of {die} has too few whole rows and columns for the cores{halos}"),
    }
}

fn refuse(
    arguments: &Arguments,
    proved: bool,
    reason: &str,
    nearby: Option<Vec<u32>>,
    cores: &Cores<'_>,
    console: &Console,
) -> Result<()> {
    #[derive(Serialize)]
    struct Body<'a> {
        status: &'a str,
        reason: &'a str,
        nearby: Option<Object<&'a str, u32>>,
    }
    let names = cores.entries.iter().map(|entry| entry.name.as_str());
    let nearby = nearby.map(|counts| Object(names.zip(counts).collect()));
    let verdict =
        if proved { "these counts are proved not to fit" } else { "no plan was found, which is not proved impossible" };
    console.say(&format!("{verdict}: {reason}"));
    console.say(&nearby.as_ref().map_or("not even one of the instances fits".into(), |Object(counts)| {
        let flags = counts.iter().map(|(name, count)| format!("--count {}", shell_word(&format!("{name}={count}"))));
        format!("a nearby mix that fits: {}", flags.collect::<Vec<_>>().join(" "))
    }));
    arguments.packing.suggest_turns(cores, console);
    let body = Body { status: if proved { "impossible" } else { "unknown" }, reason, nearby };
    arguments.output.print(console, |out| export::json("marquetry-no-plan", body, out), |_| Ok(()))
}
