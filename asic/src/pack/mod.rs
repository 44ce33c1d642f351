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
// demand and the answer, `solver` searches, and `write` writes the plan. The plan and its check are the shared ones in
// `crate::model`.
mod flags;
mod model;
mod read;
mod solver;
mod write;

pub use crate::model::{Figure, Turning};
pub use flags::PackingOptions;
pub use marquetry_report::Report;
pub use model::{Answer, Demand, Error, Method, Obstacle, Options, Order, Outcome, Proof};
pub(crate) use model::{Share, SharedRow, instance_count};
pub use solver::{
    Exploration, Mix, Objectives, Problem, Scope, Smallest, Status, explore, nearby, optimize, smallest_die, solve,
};
pub(crate) use solver::{Merger, explore_shard, fingerprint};

use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{FlagRule, OutputOptions};
use marquetry_base::output::{Object, Outputs};
use marquetry_base::{Progress, Result, SourceLocation, given};
use marquetry_report::{Host, Job, Refusal, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{ArrayArg, AspectArg, CoreCountArg, CoreOptions};
use crate::read::StatedDie;
use crate::write::{PackingSummary, PlanFormat};
use read::{PackerInput, read_demand};
use write::{NearbyMix, refusal, why_no_packing, write_plan};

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

    /// The name of the design and of the top cell [default: top]
    #[arg(long)]
    pub name: Option<String>,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// The die, the rules and the method.
    #[command(flatten)]
    pub packing: PackingOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let die = &self.packing.die;
        let mut rules = die.flag_rules();
        rules.extend([
            FlagRule::Excludes(given!(self; aspect), die.shape_flags()),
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
    let outputs =
        Outputs::new(&request.output.paths, request.cores.files().chain(&packing.die.def).chain(&request.start))?;
    let catalog = request.cores.read(&[], &request.output, job)?;
    let die = packing.die.read(&catalog, job)?;
    if let Some(die) = die.as_ref().filter(|_| !request.array.is_empty()) {
        let search_flags = [given!(packing; method, order), packing.search.flags()].concat();
        job.refuse_idle(&search_flags, "--array places its instances with no search")?;
        let (input, plan) = packing.arrange(&request.array, &catalog, die, job)?;
        let cores = input.turning.len();
        let figures = PackingSummary { fill: None, exhaustive: true, partial: false, cores, area_bound: None };
        return write_plan(request, plan, figures, &input, &outputs, job);
    }
    let (input, demand) = read_demand(request, &catalog, die.as_ref(), job)?;
    solve_and_write(request, &input, die.as_ref(), &demand, &options, &outputs, job)
}

/// Packs the `demand` onto the `die`, or with none onto the smallest die, and writes the plan or why there is none.
fn solve_and_write(
    request: &Request,
    input: &PackerInput<'_>,
    die: Option<&StatedDie>,
    demand: &Demand,
    options: &Options,
    outputs: &Outputs<PlanFormat>,
    job: &Job<'_>,
) -> Result<Report> {
    let packing = &request.packing;
    let search = Search::begin(job, &packing.search);
    let refuse = |mut refusal: Refusal<NearbyMix<'_>>| {
        refusal.hints.extend(refusal.details.hint(search.is_cancelled() || die.is_none()));
        refusal.hints.extend(packing.turns.hints(input.packed()));
        job.refuse(refusal)
    };
    let (answer, area_bound) = if let Some(die) = die {
        let problem = input.problem(die, job)?;
        let outcome = solve(&problem, demand, options, &search).map_err(|error| match (&error, &request.start) {
            (Error::Start(_), Some(path)) => SourceLocation::file(path).fail(error),
            _ => error.into(),
        })?;
        let Outcome::Placed(answer) = outcome else {
            let reason = why_no_packing(&outcome, &problem, search.record_stop());
            let names = input.packed().iter().map(|entry| entry.name.as_str());
            let nearby = nearby(&problem, demand, options, &search).map(|counts| Object(names.zip(counts).collect()));
            return refuse(refusal(matches!(outcome, Outcome::Impossible(_)), reason, NearbyMix { nearby }));
        };
        (answer, None)
    } else {
        let library = input.cores.library.clone();
        let aspect = request.aspect.as_deref().copied().unwrap_or_default();
        let smallest = smallest_die(library, &input.turning, input.rules, (demand, aspect), options, &search);
        let reason = search.record_stop().unwrap_or("the method joins them on no die");
        let Some(smallest) = smallest? else {
            return refuse(refusal(false, reason.into(), NearbyMix { nearby: None }));
        };
        (smallest.packing, Some(smallest.area_bound))
    };
    let Answer { plan, fill_bound, exhaustive, partial } = answer;
    packing.warn_if_short(partial, exhaustive || die.is_none(), &search, job);
    let fill = demand.fill.zip(fill_bound);
    let figures = PackingSummary { fill, exhaustive, partial, cores: demand.counts.len(), area_bound };
    write_plan(request, plan, figures, input, outputs, job)
}
