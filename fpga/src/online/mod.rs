//! `marquetry simulate`.

mod check;
mod flags;
mod model;
mod read;
mod recipe;
mod solver;
mod write;

pub use solver::{Block, Error, Placement, Placer, Policy, Task};
pub use write::Format;

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::flags::{Flag, FlagRule, OutputOptions, SearchOptions};
use marquetry_base::given;
use marquetry_base::output::Outputs;
use marquetry_base::phrases::first_and_rest;
use marquetry_base::search::Progress;
use marquetry_base::warn::Warn;
use marquetry_report::{Host, Job, Presentation, Report, Search, Verdict};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::flags::DeviceOptions;
use flags::PolicyArg;
use flags::SystemOptions;
use flags::policy_names;
use model::Sorts;
use read::read_stream;
use recipe::RecipeOptions;
use solver::Simulator;
use write::{CheckedSchedule, Schedules, figures, write_stream};

/// Run a stream of tasks through a placement policy, or compare the policies
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .json .csv .svg .html

Example:
  marquetry simulate --device xc7z020 --generate small --policy all -o policies.svg")]
pub struct Request {
    /// The tasks, in JSON or CSV
    pub file: Option<PathBuf>,

    /// How a task's place is chosen. Several, or `all`, are compared [default: least-blocking]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', ignore_case = true, value_parser = policy_names())]
    pub policy: Vec<PolicyArg>,

    /// Put the time per decision in the table and the files, which then do not repeat
    #[arg(long)]
    pub timings: bool,

    /// How modules are loaded, kept and moved.
    #[command(flatten)]
    pub system: SystemOptions,

    /// A stream to generate in place of a file.
    #[command(flatten)]
    pub recipe: RecipeOptions,

    /// The FPGA.
    #[command(flatten)]
    pub device: DeviceOptions,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

/// Reads or generates the stream, simulates and checks it under each policy, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("simulate", &request.flag_rules(), host)?;
    let device = request.device.read()?;
    let system = request.system.system(&request.search)?;
    let inputs = request.file.iter().chain([&request.device.name]);
    let outputs = Outputs::new(&request.output.paths, inputs.clone())?;
    let saved = Outputs::among(request.recipe.save_tasks.as_slice(), &[Format::Json, Format::Csv], inputs)?;
    let outputs = outputs.and(SAVED_TASKS, saved)?;
    let sorts = Sorts::new(&device);
    let stream = match &request.file {
        Some(path) => read_stream(path, &device, &sorts, job)?,
        None => request.recipe.generate(&device, &sorts, request.search.options().seed)?,
    };
    if stream.tasks.is_empty() {
        job.warn("the stream has no task".into());
    } else if system.keep.is_some() && stream.modules.is_empty() {
        job.no_effect("--keep", "no task names its `module`")?;
    }
    if request.system.defrag.is_empty() {
        let idle =
            if request.file.is_some() { given!(request.search; effort, seed) } else { given!(request.search; effort) };
        job.refuse_idle(&idle, "only --defrag searches")?;
    }
    let simulator = Simulator::new(&device, &stream, &system)
        .map_err(|error| SourceLocation::file(&request.device.name).fail(error))?;

    let policies = request.policies();
    let progress = Search::begin(job, &request.search);
    progress.start("tasks", (policies.len() * stream.tasks.len()) as u64);
    let schedule = |&policy: &Policy| {
        let checked = CheckedSchedule::new(&simulator, &sorts, policy, &progress)?;
        Ok(if policies.len() > 1 && !outputs.has(Format::Html) { checked.without_tasks() } else { checked })
    };
    let all: Vec<_> = policies.par_iter().with_max_len(1).map(schedule).collect::<Result<_>>()?;
    let schedules =
        Schedules { device: &device, sorts: &sorts, stream: &stream, all: &all, has_timings: request.timings };
    if schedules.is_partial() {
        progress.warn_of_partial_result();
    }
    if let Some(misfits) = first_and_rest(&all[0].misfits(&stream)) {
        job.warn(format!("{misfits} rejected for fitting nowhere on the empty device"));
    }

    let page = schedules.page(figures(&schedules, &system));
    job.write(&outputs, |group, format, out| match format {
        _ if group == SAVED_TASKS => write_stream(&stream, &sorts, format, out),
        Format::Json => schedules.write_json(out),
        Format::Csv => schedules.write_csv(out),
        Format::Svg => schedules.write_svg(out),
        Format::Html => job.write_page(&page, out),
    })?;
    let text = |out: &mut dyn Write| figures(&schedules, &system).write_text(out);
    let report =
        job.finish(Verdict::Done, &Presentation { page: &page, json: &|out| schedules.write_json(out), text: &text })?;
    // Times do not repeat, so they stay out of the report.
    if host.is_for_people() && !request.timings {
        let times =
            all.iter().map(|schedule| format!("{} {}", schedule.policy.name(), schedule.stopwatch.microseconds()[0]));
        host.note(&format!("microseconds per decision: {}", times.collect::<Vec<_>>().join(", ")));
    }
    Ok(report)
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let file = Flag::new("FILE", &self.file);
        let mut rules = self.device.flag_rules();
        rules.extend([
            FlagRule::Required(vec![file, Flag::new("generate", &self.recipe.generate)]),
            FlagRule::Excludes(
                given!(self.recipe; generate, tasks, load, durations, deadlines, modules, save_tasks),
                vec![file],
            ),
            FlagRule::Needs(given!(self.system; drop_below), given!(self.system; keep)),
        ]);
        rules
    }

    /// Each policy that is asked for, once.
    fn policies(&self) -> Vec<Policy> {
        let mut policies = Vec::new();
        for policy in self.policy.iter().flat_map(|named| named.iter()) {
            if !policies.contains(policy) {
                policies.push(*policy);
            }
        }
        if policies.is_empty() { vec![Policy::default()] } else { policies }
    }
}

/// The group of outputs that has the file of `--save-tasks`.
const SAVED_TASKS: usize = 1;
