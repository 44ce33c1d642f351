//! Packs given counts of cores onto a die: `marquetry pack`.
//!
//! The cores are blocks that are already laid out, and no nets join them. The packer places the counts that are asked
//! for, keeps equal cores together, and may fill the rest of the die with one more core. With no die, it finds the
//! smallest. Each answer comes with a bound that no packing beats.
//!
//! ```
//! use marquetry::{Effort, pack};
//!
//! let mut request = pack::Request { fill: Some("ram".into()), ..Default::default() };
//! request.cores.core = vec!["ram=50x25".parse()?];
//! request.packing.die.die = Some("100x100".parse()?);
//! request.packing.search.effort = Some(Effort::Quick);
//! let report = pack::run(&request, &())?;
//! assert_eq!(report.summary[1], "8 x ram is proved to be the most that fit");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The solver also works on a [`Problem`] in memory, with no files:
//!
//! ```
//! use marquetry::floorplan::{Core, Library, Rules};
//! use marquetry::geometry::{Aspect, Size, Units};
//! use marquetry::pack::{self, Demand, Figure, Objectives, Options, Problem, Scope, Turning};
//!
//! let cores = vec![Core::new("big", Size::new(4, 3)), Core::new("small", Size::new(2, 2))];
//! let library = Library::new(Units::NANOMETRES, 1, cores)?;
//! let (turning, rules, options) = ([Turning::PerType; 2], Rules::default(), Options::default());
//! let problem = Problem::new(library.clone(), Size::new(8, 6), &turning, rules)?;
//!
//! // For each count of big cores, the most small ones. `&()` shows no progress, and never cancels.
//! let table = pack::explore(&problem, &Scope::new(1), &options, &())?;
//! assert_eq!(table.mixes()[0].counts(), [0, 12]);
//!
//! // A big core is worth four small ones.
//! let worth = Objectives::Best { figure: Figure(vec![4, 1]), top: 1 };
//! let best = pack::optimize(&problem, &Scope::new(1), &worth, &options, &())?;
//! assert_eq!(best.plan(&best.mixes()[0]).unwrap().counts(), [4, 0]);
//!
//! // Five big cores do not fit: what does, and what die do they need?
//! let five = Demand::new(vec![5, 0]);
//! assert_eq!(pack::nearby(&problem, &five, &options, &()), Some(vec![4, 0]));
//! let smallest = pack::smallest_die(library, &turning, rules, (&five, Aspect::default()), &options, &())?.unwrap();
//! assert!(smallest.packing.plan.die.area() >= smallest.area_bound && smallest.area_bound >= 60);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `flags` has the flags that `explore` shares, and `read` turns them into a problem and a demand. `model` has the
// demand and the answer, `search` runs the `solver` for a request, and `write` writes the plan. The plan and its check are the shared ones in
// `crate::model`.
mod flags;
mod model;
mod read;
mod search;
mod solver;
mod write;

pub use crate::model::{Figure, Turning};
pub use flags::PackingOptions;
pub use marquetry_report::Report;
pub use model::{Answer, Demand, Error, Method, Obstacle, Options, Order, Outcome, Proof};
pub(crate) use model::{Share, SharedRow, instance_count};
pub(crate) use read::PackerInput;
pub(crate) use solver::{Bounds, DieObjectives, FreeDie, Merger, MixOnDie, Wanted, covers, explore_shard, fingerprint};
pub use solver::{
    Exploration, Mix, Objectives, Problem, Scope, Smallest, Status, explore, nearby, optimize, smallest_die, solve,
};
pub(crate) use write::refuse_die;

use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{FlagRule, OutputOptions};
use marquetry_base::output::Outputs;
use marquetry_base::{Result, given};
use marquetry_report::{Host, Job, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{ArrayArg, AspectArg, CoreCountArg, CoreOptions, DieGoalOptions, SizeArg};
use crate::write::PackingSummary;
use read::read_demand;
use search::{Packed, PackingTask};
use write::write_plan;

/// Place given counts of cores on a die, and fill the rest. With no die, find the smallest
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .def .gds .svg .html .json .csv; .lef with abstracts of the cores that have none;
.tcl for OpenROAD; .yaml or .librelane.json with MACROS for LibreLane

Example:
  marquetry pack --die 1400x1500 --lef tech.lef --lef ip.lef --gds ip.gds \\
      --count cpu=4 --fill sram --halo 5 -o top.def -o top.gds -o top.svg")]
pub struct Request {
    /// How many instances of a core to place; or LEAST..MOST, for as many as fit. May be repeated
    #[arg(long, value_name = "CORE=N")]
    pub count: Vec<CoreCountArg>,

    /// Fill what is left with this core. One number as its --count is then the least that will do
    #[arg(long, value_name = "CORE")]
    pub fill: Option<String>,

    /// With no die: the range of its width over its height [default: 0.5..2]
    #[arg(long, value_name = "LEAST..MOST")]
    pub aspect: Option<AspectArg>,

    /// Start from the plan in this file that best suits the counts, such as one of those from explore
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,

    /// Place just these instances, with no search, as the report of explore has them. May be repeated
    #[arg(long, value_name = "CORE@X,Y,CxR[,ORIENT]")]
    pub array: Vec<ArrayArg>,

    /// With --array: the period of the tracks on which explore has kept the macros, as its report gives it
    #[arg(long, value_name = "WxH")]
    pub track_period: Option<SizeArg>,

    /// The name of the design and of the top cell [default: top]
    #[arg(long)]
    pub name: Option<String>,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// The die, the rules and the method.
    #[command(flatten)]
    pub packing: PackingOptions,

    /// Objectives and limits on the die.
    #[command(flatten)]
    pub goals: DieGoalOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let die = &self.packing.die;
        let mut rules = self.packing.flag_rules();
        rules.extend([
            FlagRule::Excludes(given!(self; aspect), die.shape_flags()),
            FlagRule::Excludes(self.goals.objective_flags(), die.shape_flags()),
            FlagRule::Needs(given!(self; track_period), given!(self; array)),
            FlagRule::Excludes(given!(self; array), given!(self.packing.tracks; on_tracks)),
            FlagRule::Needs(given!(self; start, array), die.shape_flags()),
            FlagRule::Excludes(given!(self; array), given!(self; count, fill, start)),
        ]);
        rules
    }
}

/// Reads the cores and the die, packs them, checks the plan and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("pack", &request.flag_rules(), host)?;
    let packing = &request.packing;
    let options = packing.options(job)?;
    let pricing = &request.goals.apply(packing.price.read(job)?)?;
    let outputs =
        Outputs::new(&request.output.paths, request.cores.files().chain(&packing.die.def).chain(&request.start))?;
    let catalog = request.cores.read(&[], &request.output, job)?;
    let die = packing.die.read(&catalog, job)?;
    if let Some(die) = die.as_ref().filter(|_| !request.array.is_empty()) {
        let search_flags = [given!(packing; method, order), packing.search.flags()].concat();
        job.refuse_idle(&search_flags, "--array places its instances with no search")?;
        let (input, plan) =
            packing.arrange(&request.array, request.track_period.as_deref().copied(), &catalog, die, job)?;
        let summary = PackingSummary { exhaustive: true, ..PackingSummary::of(input.turning.len()) };
        let is_only_choice = true;
        return write_plan(request, Packed { plan, summary, is_only_choice }, &input, pricing, &outputs, job);
    }
    let (input, demand) = read_demand(request, &catalog, die.as_ref(), job)?;
    let search = Search::begin(job, &packing.search);
    let task = PackingTask { request, die: die.as_ref(), demand: &demand, pricing, options: &options, search: &search };
    let on_tracks = input.on_tracks(&packing.tracks);
    match task.run(on_tracks.as_ref(), &input, job)? {
        Ok((packed, input)) => write_plan(request, packed, input, pricing, &outputs, job),
        Err(refusal) => job.refuse(refusal),
    }
}
