//! `marquetry place`.

mod model;
mod solver;
mod write;

pub use write::Format;

use std::path::PathBuf;

use clap::Args;
use marquetry_base::failure::Result;
use marquetry_base::flags::{FlagRule, OutputOptions, SearchOptions};
use marquetry_base::given;
use marquetry_base::input::{LARGE, Text};
use marquetry_base::output::Outputs;
use marquetry_base::phrases::counted;
use marquetry_base::warn::Warn;
use marquetry_report::{Host, Job, Report, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{ChannelOption, CoreOptions, RuleOptions, TurnOptions};
use crate::pack::{self, Proof, failure};
use crate::read::{RuleChoices, read_to_place};
use write::{refusal, write_placement};

/// Place the macros of an existing DEF, with short wires
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .def, in which only the macros' placements change; .svg .html .json .csv;
.tcl for OpenROAD; .yaml or .librelane.json with MACROS for LibreLane

Example:
  marquetry place --lef tech.lef --lef soc.lef --def soc.def \\
      --halo 1 -o out.def -o macros.tcl")]
pub struct Request {
    /// The design, with its die, rows and pins in place
    #[arg(long, value_name = "FILE")]
    pub def: PathBuf,

    /// Also move the macros that the design has fixed
    #[arg(long)]
    pub unfix: bool,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// Halos, symmetry, margin and grid.
    #[command(flatten)]
    pub rules: RuleOptions,

    /// The least width of a channel.
    #[command(flatten)]
    pub channel: ChannelOption,

    /// How cores may be rotated.
    #[command(flatten)]
    pub turns: TurnOptions,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

/// Reads the design, places and checks its macros, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("place", &request.flag_rules(), host)?;
    let outputs = Outputs::new(&request.output.paths, request.cores.files().chain([&request.def]))?;
    let catalog = request.cores.read(&[], &request.output, job)?;
    let text = Text::verbatim(&request.def, LARGE)?;
    let choices =
        RuleChoices { min_channel: request.channel.min_channel.as_deref().copied(), ..request.rules.choices()? };
    let (mut design, source) = read_to_place(&text, &catalog, &choices, request.unfix, job)?;
    let counts = design.plan.packed_counts();
    let moved: Vec<_> = (0..counts.len()).filter(|&core| counts[core] > 0).collect();
    let turning = request.turns.of(&source.cores.entries);
    let is_moved = |name: &str| moved.iter().any(|&core| source.cores.entries[core].name == name);
    request.turns.check_names(&catalog, is_moved, job)?;
    design.plan.library = design.plan.library.for_turning(&turning).into();
    for (core, turning) in moved.iter().map(|&core| (&design.plan.library.cores()[core], turning[core])) {
        if let Some(orient) = turning.forbidden_by(core.symmetry) {
            return Err(failure(pack::Error::Orientation(core.name.clone(), orient)));
        }
    }
    if moved.is_empty() {
        let hint =
            if design.plan.instances.is_empty() || request.unfix { "" } else { "; --unfix moves those that are fixed" };
        job.warn(format!("the design has no macro to place{hint}"));
    } else if choices.halo.is_none()
        && moved.iter().any(|&core| design.plan.halo(core) == 0 && !design.pins[core].is_empty())
    {
        job.warn("no --halo is given, so macros may abut and cover each other's pins".into());
    }

    let progress = Search::begin(job, &request.search);
    match solver::solve(&mut design, &turning, &request.search.options(), &progress).map_err(failure)?.answer() {
        Ok(placement) => {
            if placement.partial {
                progress.warn_of_partial_result();
            }
            write_placement(design, placement, &text, &source, &moved, &outputs, job)
        }
        Err((shortage, proved)) => {
            let mut refusal = refusal(shortage, proved, &design.plan, progress.record_stop());
            if source.fixed_cells > 0 {
                let cells = counted(source.fixed_cells, "fixed standard cell");
                refusal.hints.push(format!("macros keep clear of {cells}; place them before tap and filler cells"));
            }
            if shortage.proof != Some(Proof::Area) {
                refusal.hints.extend(request.turns.hints(moved.iter().map(|&core| &source.cores.entries[core])));
            }
            job.refuse(refusal)
        }
    }
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        vec![FlagRule::Required(given!(self; def))]
    }
}
