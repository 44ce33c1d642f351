//! Places the macros of an existing DEF: `marquetry place`.
//!
//! The design has its die, rows, I/O pins and nets. The placer gives each macro a legal location and orientation, with
//! its pins on the routing tracks. It places the standard cells too, to judge the half-perimeter wirelength (HPWL) and
//! the routing overflow, but writes only the macros. Nothing else in the DEF changes.
//!
//! ```
//! # std::env::set_current_dir("..")?;
//! use marquetry::{Effort, place};
//!
//! let mut request = place::Request { def: "fixtures/soc.def".into(), ..Default::default() };
//! request.cores.lef = vec!["fixtures/tech.lef".into(), "fixtures/soc.lef".into()];
//! request.rules.halo = vec!["1".parse()?];
//! request.search.effort = Some(Effort::Quick);
//! let report = place::run(&request, &())?;
//! assert!(report.summary[0].starts_with("8 macros placed"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `read` prepares the design and its `wishes`, and `solver` places its macros, or with `incremental` only some of them.
// `model` has the answer, `legality` checks it, and `write` writes the files with their `figures` and `picture`. The
// design and the check of its rules are the shared ones in `crate::model`.
mod default_halos;
mod figures;
mod fit;
mod incremental;
mod legality;
mod model;
mod picture;
mod read;
mod solver;
mod space;
mod wishes;
mod write;

pub use marquetry_report::Report;
pub use write::Format;

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use marquetry_base::flags::{FlagRule, OutputOptions, SearchOptions};
use marquetry_base::input::{LARGE, Text};
use marquetry_base::output::Outputs;
use marquetry_base::{Result, given};
use marquetry_report::{Host, Job, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{ChannelOption, CoreOptions, RuleOptions, TurnOptions};
use crate::model::Design;
use default_halos::{Cause, reconsider};
use fit::{Stage, cells_refusal, check_cut_rows};
use read::read;
use wishes::{Wishes, read_statements, reconcile};
use write::{refusal, write_placement};

/// Place the macros of an existing DEF, for the least wirelength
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

    /// Place only the macros whose names match; * and ? are wild. May be repeated
    #[arg(long, value_name = "PATTERN")]
    pub only: Vec<String>,

    /// Keep each macro that is placed and legal, and move as few others as will do. With --unfix, fixed ones count as
    /// placed
    #[arg(long)]
    pub incremental: bool,

    /// Wishes in TOML, by pattern: arrays, groups, edges, regions, orientations, halos and net weights
    #[arg(long, value_name = "FILE")]
    pub constraints: Option<PathBuf>,

    /// One more wish, as patterns and KEY=VALUE words: 'bank* columns=4 edge=top'. The keys are columns, rows,
    /// together, edge, region, orient and halo, or for nets weight. May be repeated
    #[arg(long, value_name = "WISH")]
    pub wish: Vec<String>,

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

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        vec![FlagRule::Required(given!(self; def))]
    }
}

/// Reads the design, places and checks its macros, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let started = Instant::now();
    let job = &Job::start("place", &request.flag_rules(), host)?;
    let inputs = request.cores.files().chain([&request.def]).chain(&request.constraints);
    let outputs = Outputs::new(&request.output.paths, inputs)?;
    let statements = read_statements(request.constraints.as_deref(), &request.wish)?;
    let catalog = request.cores.read(&[], &request.output, job)?;
    let text = Text::verbatim(&request.def, LARGE)?;
    let mut input = read(request, &statements, &text, &catalog, job)?;

    let reconciled = match reconcile(&input, &request.turns, &text) {
        Ok(reconciled) => reconciled,
        Err(conflict) => return job.refuse(conflict.refusal()),
    };
    if !request.incremental {
        check_cut_rows(&input.design, &input.source, Stage::Unplaced)?;
    }
    if let Some(refusal) = cells_refusal(&input.design, Stage::Unplaced) {
        return job.refuse(refusal);
    }
    input.design.is_stricter |= reconciled.is_stricter;

    let search = Search::begin_since(job, &request.search, started);
    let settings = request.search.options();
    let solve =
        |design: &mut Design, wishes: &Wishes| solver::solve(design, &input.turning, wishes, &settings, &search);
    let (outcome, changes) = if request.incremental {
        let problem = incremental::Problem::new(&input.design, &input.stated, &reconciled, &request.turns);
        (problem.place(&mut input.design, &solve, &search)?, Some(problem.changes(&input.design)))
    } else {
        (solve(&mut input.design, &reconciled.wishes)?, None)
    };
    match outcome.answer() {
        Ok(placement) => {
            check_cut_rows(&input.design, &input.source, Stage::Placed)?;
            if let Some(refusal) = cells_refusal(&input.design, Stage::Placed) {
                return job.refuse(refusal);
            }
            if placement.partial {
                search.warn_of_partial_result();
            }
            write_placement(input, &placement, changes.as_ref(), &text, &outputs, job)
        }
        Err((failed, proved)) => {
            let Cause { failed, proved, hint } = reconsider(&mut input, &reconciled.wishes, failed, proved, &search)?;
            let mut refusal = refusal(&input, request, failed, proved, search.record_stop());
            refusal.hints.extend(hint);
            job.refuse(refusal)
        }
    }
}
