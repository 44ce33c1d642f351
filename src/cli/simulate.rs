//! `marquetry simulate`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueEnum};
use rayon::prelude::*;

use super::answer::Answer;
use super::device::DeviceOptions;
use super::limited::Limited;
use super::options::{OutputOptions, SearchOptions};
use super::recipe::RecipeOptions;
use super::{Console, Verdict};
use crate::Progress;
use crate::export::{CheckedSchedule, Format, Outputs, Schedules, Table, write_stream};
use crate::fabric::{Sorts, TICKS, Time};
use crate::failure::{Place, Result};
use crate::import::{self, Warn, first_and_rest, read_stream};
use crate::online::{Eviction, Policy, Simulator, System};

const ALL: &str = "all";

/// Run a stream of tasks through a placement policy, or compare the policies
#[derive(Args)]
#[command(group = ArgGroup::new("stream").args(["file", "generate"]).required(true), after_help = "\
Writes: .json .csv .svg .html

Example:
  marquetry simulate --device xc7z020 --generate small --policy all -o policies.svg")]
pub struct Arguments {
    /// The tasks, in JSON or CSV
    file: Option<PathBuf>,

    /// How a task's place is chosen. Several, or `all`, are compared
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', default_value = Policy::default().name(), ignore_case = true, value_parser = policies())]
    policy: Vec<Policies>,

    /// Put the time per decision in the table and the files, which then do not repeat
    #[arg(long)]
    timings: bool,

    #[command(flatten)]
    system: SystemOptions,

    #[command(flatten)]
    recipe: RecipeOptions,

    #[command(flatten)]
    device: DeviceOptions,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Reconfiguration")]
struct SystemOptions {
    /// The time to write one column through the one port. It interrupts the tasks that run in that column
    #[arg(long, value_name = "TIME", default_value = "0", value_parser = column_time, allow_hyphen_values = true)]
    column_time: Time,

    /// Keep a task's `module` for reuse when it ends, and evict first the least recently or the least often used
    #[arg(long, value_enum)]
    keep: Option<Keep>,

    /// Move modules: into the fewest columns when the system is idle, or to make room before a task is rejected
    #[arg(long, value_enum, value_delimiter = ',', value_name = "WHEN,...")]
    defrag: Vec<When>,

    /// Before an idle system is defragmented, evict the kept modules that have run fewer tasks than this
    #[arg(long, value_name = "COUNT", requires = "keep")]
    drop_below: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Keep {
    Lru,
    Usage,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum When {
    Idle,
    Reject,
}

#[derive(Clone)]
struct Policies(Vec<Policy>);

fn policies() -> impl TypedValueParser<Value = Policies> {
    let names = Policy::NAMED.map(|(name, _)| name).into_iter().chain([ALL]);
    PossibleValuesParser::new(names).map(|name| {
        let named =
            Policy::NAMED.into_iter().filter(|own| [own.0, ALL].iter().any(|own| name.eq_ignore_ascii_case(own)));
        Policies(named.map(|(_, policy)| policy).collect())
    })
}

fn column_time(text: &str) -> std::result::Result<Time, String> {
    Some(import::time(text.trim())?)
        .filter(|&time| time <= 10_i128.pow(9) * TICKS)
        .ok_or_else(|| "it may be at most 1e9".into())
}

impl SystemOptions {
    fn system(&self, search: &SearchOptions) -> Result<System> {
        if self.drop_below.is_some() && !self.defrag.contains(&When::Idle) {
            return Err(Place::flag("--drop-below").fail("this needs --defrag idle"));
        }
        Ok(System {
            column_time: self.column_time,
            keep: self.keep.map(|order| if order == Keep::Lru { Eviction::LeastRecent } else { Eviction::Usage }),
            defrags_when_idle: self.defrag.contains(&When::Idle),
            drop_below: self.drop_below.unwrap_or(0),
            defrags_for_room: self.defrag.contains(&When::Reject),
            seed: search.seed(),
            effort: search.effort(),
        })
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let device = arguments.device.read()?;
    let system = arguments.system.system(&arguments.search)?;
    let inputs = arguments.file.iter().chain([&arguments.device.name]);
    let outputs = Outputs::new(
        &arguments.output.outputs,
        &[Format::Json, Format::Csv, Format::Svg, Format::Html],
        inputs.clone(),
    )?;
    let saved = Outputs::new(arguments.recipe.save_tasks.as_slice(), &[Format::Json, Format::Csv], inputs)?;
    let outputs = outputs.and(1, saved)?;
    let sorts = Sorts::new(&device);
    let stream = match &arguments.file {
        Some(path) => read_stream(path, &device, &sorts, console)?,
        None => arguments.recipe.generate(&device, &sorts, arguments.search.seed())?,
    };
    if stream.tasks.is_empty() {
        console.warn("the stream has no task".into());
    } else if system.keep.is_some() && stream.modules.is_empty() {
        console.no_effect("--keep", "no task names its `module`")?;
    }
    let is_idle = |flag: &&str| *flag == "--effort" || *flag == "--seed" && arguments.file.is_some();
    for flag in arguments.search.given().filter(is_idle).filter(|_| arguments.system.defrag.is_empty()) {
        console.no_effect(flag, "only --defrag searches")?;
    }
    let simulator =
        Simulator::new(&device, &stream, &system).map_err(|error| Place::file(&arguments.device.name).fail(error))?;

    let mut policies = Vec::new();
    arguments
        .policy
        .iter()
        .flat_map(|own| &own.0)
        .for_each(|own| policies.extend((!policies.contains(own)).then_some(*own)));
    let progress = Limited::new(console, arguments.search.time_limit);
    progress.start("tasks", (policies.len() * stream.tasks.len()) as u64);
    let schedule = |&policy: &Policy| {
        let checked = CheckedSchedule::new(&simulator, &sorts, policy, &progress)?;
        Ok(if policies.len() > 1 && !outputs.has(Format::Html) { checked.without_tasks() } else { checked })
    };
    let all: Vec<_> = policies.par_iter().with_max_len(1).map(schedule).collect::<Result<_>>()?;
    let schedules =
        Schedules { device: &device, sorts: &sorts, stream: &stream, all: &all, has_timings: arguments.timings };
    if schedules.is_partial() {
        progress.warn_of_partial_result();
    }
    if let Some(misfits) = first_and_rest(&all[0].misfits(&stream)) {
        console.warn(format!("{misfits} rejected for fitting nowhere on the empty device"));
    }

    let answer = Answer {
        page: schedules.page(figures(&schedules, &system)),
        json: &|out| schedules.write_json(out),
        text: &|out| figures(&schedules, &system).write_text(out),
    };
    answer.give_each((&arguments.output, &outputs), console, |group, format, out| match format {
        _ if group == 1 => write_stream(&stream, &sorts, format, out),
        Format::Svg => schedules.write_svg(out),
        _ => schedules.write_csv(out),
    })?;
    if arguments.output.is_for_people() && !arguments.timings && !console.is_job() {
        let times = all.iter().map(|own| format!("{} {}", own.policy.name(), own.stopwatch.microseconds()[0]));
        console.say(&format!("microseconds per decision: {}", times.collect::<Vec<_>>().join(", ")));
    }
    Ok(Verdict::Done)
}

/// The figures that this system can change.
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
