//! `marquetry pack`.

use std::cmp::Reverse;
use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;

use super::answer::Answer;
use super::limited::Limited;
use super::options::{CoreOptions, OutputOptions, find_once};
use super::packing::{PackingOptions, Setting, blocks, failure};
use super::plan_writer::{FORMATS, PlanWriter};
use super::refusal::{Nearby, Refusal, explain};
use super::values::FixedBlock;
use super::{Console, Verdict, counted, partial_mark, values};
use crate::Progress;
use crate::export::{Cell, Checked, Object, Outputs, PackFigures};
use crate::failure::{Failure, Place, Result, printable};
use crate::floorplan::{Metrics, Plan};
use crate::geometry::Aspect;
use crate::import::{Catalog, Entry, Floor, RuleChoices, Text, read_plans};
use crate::pack::{self, Demand, Method, Outcome, Proof, nearby, smallest_die, solve};

/// Place given counts of cores on a die, and fill the rest. With no die, find the smallest
#[derive(Args)]
#[command(after_help = "\
Writes: .def .gds .svg .html .json .csv; .lef with abstracts of the cores that have none;
.tcl for OpenROAD; .yaml or .librelane.json with MACROS for LibreLane

Example:
  marquetry pack --die 1400x1500 --lef tech.lef --lef ip.lef --gds ip.gds \\
      --count cpu=4 --fill sram --halo 5 -o top.def -o top.gds -o top.svg")]
pub struct Arguments {
    /// How many instances of a core to place; or LEAST..MOST, for as many as fit. May be repeated
    #[arg(long, value_name = "CORE=N", value_parser = values::named_counts)]
    count: Vec<(String, RangeInclusive<u32>)>,

    /// Fill what is left with this core. One number as its --count is then the least that will do
    #[arg(long, value_name = "CORE")]
    fill: Option<String>,

    /// With no die: the range of its width over its height [default: 0.5..2]
    #[arg(long, value_name = "LEAST..MOST", value_parser = values::aspect, conflicts_with = "floor")]
    aspect: Option<Aspect>,

    /// Start from the plan in this file that best suits the counts, such as one of those from explore
    #[arg(long, value_name = "FILE", requires = "floor")]
    start: Option<PathBuf>,

    /// Place just these instances, with no search, as the report of explore has them. May be repeated
    #[arg(long, value_name = "CORE@X,Y,CxR[,ORIENT]", value_parser = values::array, requires = "floor", conflicts_with_all = ["count", "fill", "start"])]
    array: Vec<(FixedBlock, [u32; 2])>,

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

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let packing = &arguments.packing;
    let options = arguments.packing.options(console)?;
    let inputs = arguments.cores.files().chain(&packing.die.def).chain(&arguments.start);
    let outputs = Outputs::new(&arguments.output.outputs, &FORMATS, inputs)?;
    let catalog = arguments.cores.read(&arguments.output, console)?;
    let floor = packing.die.read(&catalog, console)?;
    if let Some(floor) = floor.as_ref().filter(|_| !arguments.array.is_empty()) {
        packing.check_no_search("--array places its instances with no search", console)?;
        let (setting, plan) = packing.arrange(&arguments.array, &catalog, floor, console)?;
        let figures = PackFigures {
            fill: None,
            exhaustive: true,
            partial: false,
            cores: setting.turning.len(),
            area_bound: None,
        };
        return write(arguments, plan, figures, &setting, &outputs, console).map(|()| Verdict::Done);
    }
    let (entries, mut demand) = demand(arguments, &catalog, floor.as_ref(), console)?;
    let is_counted = |name: &str| arguments.count.iter().any(|(counted, _)| counted == name);
    let setting = packing.setting(&catalog, entries, floor.as_ref(), &[], is_counted, console)?;
    demand.start =
        arguments.start.as_ref().map(|path| start(path, &catalog, &setting, &demand, console)).transpose()?;

    let progress = Limited::new(console, packing.search.time_limit);
    let answer = match &floor {
        Some(floor) => on_die(arguments, floor, &setting, &demand, &progress, console)?,
        None => {
            let library = setting.cores.library.clone();
            let asked = (&demand, arguments.aspect.unwrap_or_default());
            let smallest = smallest_die(library, &setting.turning, setting.rules, asked, &options, &progress);
            let reason = progress.why_stopped().unwrap_or("the method joins them on no die").into();
            let found = smallest.map_err(failure)?.map(|smallest| (smallest.packing, Some(smallest.area_bound)));
            found.ok_or(Refusal { proved: false, reason, more: Nearby { nearby: None } })
        }
    };
    match answer {
        Ok((found, area_bound)) => {
            let pack::Answer { plan, fill_bound, exhaustive, partial } = found;
            packing.warn_if_short(partial, exhaustive || floor.is_none(), &progress, console);
            let fill = demand.fill.zip(fill_bound);
            let cores = demand.counts.len();
            let figures = PackFigures { fill, exhaustive, partial, cores, area_bound };
            write(arguments, plan, figures, &setting, &outputs, console).map(|()| Verdict::Done)
        }
        Err(refusal) => {
            refusal.say("these counts are proved not to fit", console);
            refusal.more.say(progress.is_cancelled() || floor.is_none(), console);
            packing.turns.suggest(setting.packed(), console);
            refusal.print(&arguments.output, console).map(|()| Verdict::Negative)
        }
    }
}

/// A plan, with the bound on the area if its die was searched for; or why there is none.
type Attempt<'a> = std::result::Result<(pack::Answer, Option<i128>), Refusal<Nearby<'a>>>;

fn on_die<'a>(
    arguments: &Arguments,
    floor: &Floor,
    setting: &'a Setting<'_>,
    demand: &Demand,
    progress: &Limited<'_>,
    console: &Console,
) -> Result<Attempt<'a>> {
    let problem = setting.problem(floor, console)?;
    let options = arguments.packing.options(console)?;
    let outcome = solve(&problem, demand, &options, progress).map_err(|error| match (&error, &arguments.start) {
        (pack::Error::Start(_), Some(path)) => Place::file(path).fail(error),
        _ => failure(error),
    });
    let (proof, exhaustive) = match outcome? {
        // A die that is only to be filled, and stays empty, is no solution.
        Outcome::Placed(packing) if packing.plan.instances.iter().all(|instance| instance.fixed) => {
            let is_proved = packing.exhaustive && (options.method == Method::Best || packing.fill_bound == Some(0));
            (is_proved.then_some(Proof::TooLarge(demand.fill.unwrap_or(0))), packing.exhaustive)
        }
        Outcome::Placed(packing) => return Ok(Ok((packing, None))),
        Outcome::Impossible(proof) => (Some(proof), true),
        Outcome::Unknown(obstacle) => (None, obstacle.exhaustive),
    };
    let reason = match (proof, progress.why_stopped()) {
        (Some(proof), _) => {
            let floor = problem.floor();
            let is_plain = floor.die.pieces().len() == 1 && floor.keep_outs.is_empty() && floor.instances.is_empty();
            let free = if is_plain && floor.rules.margin == 0 { "" } else { "the free part of " };
            explain(
                proof,
                floor,
                "cores",
                &format!("{free}the die of {}", floor.library.units().describe_size(problem.die())),
            )
        }
        (None, Some(cause)) => cause.into(),
        (None, None) if exhaustive => "no arrangement of the corner heuristic holds them".into(),
        (None, None) => "the search found none at this --effort".into(),
    };
    let names = setting.packed().iter().map(|entry| entry.name.as_str());
    let nearby = nearby(&problem, demand, &options, progress).map(|counts| Object(names.zip(counts).collect()));
    Ok(Err(Refusal { proved: proof.is_some(), reason, more: Nearby { nearby } }))
}

/// The cores that are asked for, in the order of the flags.
fn demand(
    arguments: &Arguments,
    catalog: &Catalog,
    floor: Option<&Floor>,
    console: &Console,
) -> Result<(Vec<Entry>, Demand)> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut demand: _ = Demand::new(Vec::new());
    let mut add = |entry: Entry, range: &RangeInclusive<u32>| {
        let is_fill = arguments.fill.as_ref() == Some(&entry.name) || arguments.count.is_empty();
        demand.fill = demand.fill.or(is_fill.then_some(entries.len()));
        demand.counts.push(*range.start());
        demand.most.push(if is_fill && range.start() == range.end() { u32::MAX } else { *range.end() });
        entries.push(entry);
    };
    for (at, (name, range)) in arguments.count.iter().enumerate() {
        let entry = find_once(catalog, name, &arguments.count[..at], "--count")?;
        if *range.end() > 0 || arguments.fill.as_ref() == Some(name) {
            add(entry, range);
        }
    }
    match &arguments.fill {
        Some(name) if arguments.count.iter().any(|(counted, _)| counted == name) => {}
        Some(name) => add(catalog.find(name, || Place::flag("--fill"))?, &(0..=0)),
        None if !arguments.count.is_empty() => {}
        None => {
            <[Entry; 1]>::try_from(blocks(catalog, floor, console)?).into_iter().for_each(|[only]| add(only, &(0..=0)))
        }
    }
    if entries.is_empty() {
        return Err(Failure::new("nothing is to be placed").help("give --count CORE=N, or --fill CORE"));
    } else if floor.is_none() && demand.counts.iter().all(|&count| count == 0) {
        return Err(Failure::new("neither a die nor a count is given")
            .help("give --die WxH, or --count CORE=N to find the smallest"));
    }
    Ok((entries, demand))
}

/// The plan of a file that lacks the fewest instances, then has the most that are wanted, then the fewest others.
fn start(path: &Path, catalog: &Catalog, setting: &Setting<'_>, demand: &Demand, console: &Console) -> Result<Plan> {
    let text = Text::read_large(path)?;
    let choices = RuleChoices::default();
    let mut best = None;
    for plan in read_plans(&text, catalog, &choices, console) {
        let plan = plan?;
        let own: Vec<_> = plan.library.cores().iter().zip(plan.packed_counts()).collect();
        let counts = setting
            .packed()
            .iter()
            .map(|entry| own.iter().find(|(core, _)| core.name == entry.name).map_or(0, |own| own.1));
        let within =
            |most: &[u32]| counts.clone().zip(most).map(|(count, &most)| count.min(most as usize)).sum::<usize>();
        let rank = (within(&demand.counts), within(&demand.most), Reverse(plan.instances.len()));
        best = best.filter(|(best, _)| *best >= rank).or(Some((rank, plan)));
    }
    best.map(|(_, plan)| plan).ok_or_else(|| Place::file(path).fail("it holds no plan"))
}

fn write(
    arguments: &Arguments,
    plan: Plan,
    figures: PackFigures,
    Setting { cores, .. }: &Setting<'_>,
    outputs: &Outputs,
    console: &Console,
) -> Result<()> {
    let checked = Checked::new(plan)?;
    let name = &arguments.name;
    let metrics = checked.metrics();
    let writer = PlanWriter { cores, options: &arguments.cores, console };
    writer.warn_of_missing_lef(&checked, outputs);
    let packed = Vec::from_iter(0..figures.cores);
    let mut page = checked.page(name, metrics, &packed).saying(verdict(checked.plan(), metrics, figures));
    page.figures.extend(figures.fill.into_iter().flat_map(|(fill, bound)| {
        [("fill", Cell::count(checked.plan().packed_counts()[fill])), ("fill_bound", Cell::Count(bound))]
    }));
    let json = |out: &mut dyn Write| checked.write_packing(metrics, figures, out);
    let answer = Answer { page, json: &json, text: &|out| checked.core_table(&packed).write_text(out) };
    answer.give((&arguments.output, outputs), console, |format, out| writer.write(&checked, name, format, out))
}

fn verdict(plan: &Plan, metrics: Metrics, figures: PackFigures) -> String {
    let units = plan.library.units();
    let counts = plan.packed_counts();
    let instances = counted(plan.instances.len(), "instance");
    let die = units.describe_size(plan.die.bounds().size());
    let fixed = plan.instances.iter().filter(|instance| instance.fixed).count();
    let fixed = if fixed > 0 { format!(", {fixed} of them fixed,") } else { String::new() };
    let partial = partial_mark(figures.partial);
    let size = format!("{partial}{instances}{fixed} on {die}, {:.1}% used", 100.0 * metrics.utilization);
    let area = figures.area_bound.map(|bound| match (plan.die.area() - bound) as f64 / plan.die.area() as f64 {
        0.0 => "this die is proved to be the smallest in the aspect range".into(),
        spare => {
            let percent = (1e4 * spare).ceil() / 1e2;
            format!("this die is the smallest found; none in the aspect range is over {percent}% smaller")
        }
    });
    let fill =
        figures.fill.map(|(fill, bound)| match (printable(&plan.library.cores()[fill].name), counts[fill] as u64) {
            (name, count) if count == bound => format!("{count} x {name} is proved to be the most that fit"),
            (name, count) => format!("{count} x {name} is the most found; no packing holds more than {bound}"),
        });
    [size].into_iter().chain(area).chain(fill).collect::<Vec<_>>().join("\n")
}
