//! Places the macros of an existing DEF: `marquetry place`.
//!
//! The design has its die, rows, I/O pins and nets. The placer gives each macro a legal location and orientation, with
//! its pins on the routing tracks. It places the standard cells too, to judge the half-perimeter wirelength (HPWL) and
//! the routing overflow, but writes only the macros.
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
// `model` has the answer, `legality` checks it, `stubs` finds the rows that the power grid cannot reach,
// and `write` writes the files with their `figures` and `picture`. The
// design and the check of its rules are the shared ones in `crate::model`.
mod default_halos;
mod figures;
mod fit;
mod incremental;
mod legality;
mod model;
mod net_weights;
mod picture;
mod read;
mod solver;
mod space;
mod strap_fit;
mod stubs;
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
use marquetry_base::{Outcome, Progress, Result, Warn, given};
use marquetry_report::{Host, Job, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{ChannelOption, CoreOptions, PowerOptions, RuleOptions, TurnOptions};
use crate::model::{Design, StubPolicy};
use default_halos::{Cause, reconsider};
use fit::{Stage, cells_refusal, check_cut_rows};
use read::{read, read_lane_config};
use strap_fit::{hint_of_straps, straps_refusal};
use stubs::Stubs;
use wishes::{Wishes, read_statements, reconcile};
use write::{Target, refusal, write_placement};

const NO_ROOM_FOR_ANY_GRID: &str = "no floorplan was found that is safe for every usual power grid, so this one \
    only has room for a pair of straps in each channel; with --straps it is made for yours";

/// Place the macros of an existing DEF, for the least wirelength
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .def, with the macros placed and no stubs of rows; .svg .html .json .csv;
.tcl for OpenROAD; .yaml or .librelane.json with MACROS for LibreLane

Example:
  marquetry place --lef tech.lef --lef soc.lef --def soc.def \\
      --halo 1 -o out.def -o macros.tcl")]
pub struct Request {
    /// The design, with its die and rows in place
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
    /// together, edge, region, guide, orient and halo; for nets weight; and for I/O pins that are not placed pin_region
    /// and pin_avoid. May be repeated
    #[arg(long, value_name = "WISH")]
    pub wish: Vec<String>,

    /// A table with the columns net and weight, as marquetry::write_net_weights writes it from the slacks
    #[arg(long, value_name = "FILE")]
    pub net_weights: Option<PathBuf>,

    /// Your LibreLane configuration, in JSON or YAML. It gives the halo, and a .yaml or .librelane.json output is then
    /// a copy of it with the placement merged in
    #[arg(long, value_name = "FILE")]
    pub librelane: Option<PathBuf>,

    /// Remove no stubs from the rows, since your power grid reaches all of them
    #[arg(long)]
    pub keep_rows: bool,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// Halos, symmetry, margin and grid.
    #[command(flatten)]
    pub rules: RuleOptions,

    /// The least width of a channel.
    #[command(flatten)]
    pub channel: ChannelOption,

    /// The power grid.
    #[command(flatten)]
    pub power: PowerOptions,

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
    let inputs = request
        .cores
        .files()
        .chain([&request.def])
        .chain(&request.constraints)
        .chain(&request.net_weights)
        .chain(&request.librelane);
    let outputs = Outputs::new(&request.output.paths, inputs)?;
    let lane = read_lane_config(request, &outputs)?;
    let statements = read_statements(request.constraints.as_deref(), &request.wish)?;
    let catalog = request.cores.read(&[], &request.output, job)?;
    let text = Text::verbatim(&request.def, LARGE)?;
    let mut input = read(request, lane.as_ref(), &statements, &text, &catalog, job)?;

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
    if let Some(refusal) = straps_refusal(&input, &reconciled.wishes) {
        return job.refuse(refusal);
    }
    input.design.is_stricter |= reconciled.is_stricter;
    input.design.site_rules.power.stub_policy = if request.keep_rows {
        StubPolicy::Keep
    } else if outputs.has(Format::Def) {
        StubPolicy::Avoid
    } else {
        StubPolicy::Remove
    };
    input.design.site_rules.are_halos_blocked = outputs.has(Format::Tcl);

    let search = Search::begin_since(job, &request.search, started);
    let settings = request.search.options();
    let solve =
        |design: &mut Design, wishes: &Wishes| solver::solve(design, &input.turning, wishes, &settings, &search);
    let place = |design: &mut Design| -> Result<_> {
        if !request.incremental {
            return Ok((solve(design, &reconciled.wishes)?, None));
        }
        let problem = incremental::Problem::new(design, &input.stated, &reconciled, &request.turns);
        Ok((problem.place(design, &solve, &search)?, Some(problem.changes(design))))
    };
    let given = input.design.plan.clone();
    let (mut outcome, mut changes) = place(&mut input.design)?;
    // A design is not refused for a grid that is only assumed.
    if let Some(rule) = input.design.site_rules.power.rule_of_removal().filter(|rule| rule.is_assumed)
        && matches!(outcome, Outcome::Placed(_))
        && Stubs::of(&input.design, &input.source).refusal(&input.design).is_some()
    {
        job.warn(NO_ROOM_FOR_ANY_GRID.into());
        input.design.site_rules.power.stub_rule = Some(rule.for_any_pitch());
        if !search.is_cancelled() {
            input.design.plan = given;
            (outcome, changes) = place(&mut input.design)?;
        }
    }
    match outcome.answer() {
        Ok(placement) => {
            check_cut_rows(&input.design, &input.source, Stage::Placed)?;
            if let Some(refusal) = cells_refusal(&input.design, Stage::Placed) {
                return job.refuse(refusal);
            }
            if placement.partial {
                search.warn_of_partial_result();
            }
            let lane = lane.unwrap_or_default();
            let target = Target { text: &text, outputs: &outputs, lane: &lane };
            write_placement(input, &placement, changes.as_ref(), target, job)
        }
        Err((failed, proved)) => {
            let of_straps = hint_of_straps(&input, &reconciled.wishes, proved, &search)?;
            let Cause { failed, proved, hint } = reconsider(&mut input, &reconciled.wishes, failed, proved, &search)?;
            let mut refusal = refusal(&input, request, failed, proved, search.record_stop());
            refusal.hints.extend(of_straps.into_iter().chain(hint));
            job.refuse(refusal)
        }
    }
}
