//! `marquetry pack`.

mod flags;
mod model;
mod read;
mod solver;
mod write;

pub use crate::model::Figure;
pub use crate::model::Turning;
pub use flags::PackingOptions;
pub use marquetry_report::Report;
pub use model::{Answer, Demand, Error, Method, Obstacle, Options, Order, Outcome, Proof};
pub(crate) use model::{Share, SharedRow};

pub use solver::{
    Exploration, Mix, Objectives, Problem, Scope, Smallest, Status, explore, nearby, optimize, smallest_die, solve,
};
pub(crate) use solver::{Merger, explore_shard, fingerprint};

use std::path::PathBuf;

use clap::Args;
use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::flags::{FlagRule, OutputOptions};
use marquetry_base::given;
use marquetry_base::output::{Object, Outputs};
use marquetry_base::search::Progress;
use marquetry_report::{Host, Job, Refusal, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{ArrayArg, AspectArg, CoreCountArg, CoreOptions};
use crate::read::StatedDie;
use crate::write::PackFigures;
use crate::write::PlanFormat;
use read::Setting;
use read::read_demand;
use write::{Nearby, refusal, why_no_packing, write_plan};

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
        let (setting, plan) = packing.arrange(&request.array, &catalog, die, job)?;
        let cores = setting.turning.len();
        let figures = PackFigures { fill: None, exhaustive: true, partial: false, cores, area_bound: None };
        return write_plan(request, plan, figures, &setting, &outputs, job);
    }
    let (setting, demand) = read_demand(request, &catalog, die.as_ref(), job)?;
    solve_and_write(request, &setting, die.as_ref(), &demand, &options, &outputs, job)
}

/// Packs the `demand` onto the `die`, or with none onto the smallest die, and writes the plan or why there is none.
fn solve_and_write(
    request: &Request,
    setting: &Setting<'_>,
    die: Option<&StatedDie>,
    demand: &Demand,
    options: &Options,
    outputs: &Outputs<PlanFormat>,
    job: &Job<'_>,
) -> Result<Report> {
    let packing = &request.packing;
    let search = Search::begin(job, &packing.search);
    let refuse = |mut refusal: Refusal<Nearby<'_>>| {
        refusal.hints.extend(refusal.details.hint(search.is_cancelled() || die.is_none()));
        refusal.hints.extend(packing.turns.hints(setting.packed()));
        job.refuse(refusal)
    };
    let (answer, area_bound) = if let Some(die) = die {
        let problem = setting.problem(die, job)?;
        let outcome = solve(&problem, demand, options, &search).map_err(|error| match (&error, &request.start) {
            (Error::Start(_), Some(path)) => SourceLocation::file(path).fail(error),
            _ => error.into(),
        })?;
        let Outcome::Placed(answer) = outcome else {
            let reason = why_no_packing(&outcome, &problem, search.record_stop());
            let names = setting.packed().iter().map(|entry| entry.name.as_str());
            let nearby = nearby(&problem, demand, options, &search).map(|counts| Object(names.zip(counts).collect()));
            return refuse(refusal(matches!(outcome, Outcome::Impossible(_)), reason, Nearby { nearby }));
        };
        (answer, None)
    } else {
        let library = setting.cores.library.clone();
        let aspect = request.aspect.as_deref().copied().unwrap_or_default();
        let smallest = smallest_die(library, &setting.turning, setting.rules, (demand, aspect), options, &search);
        let reason = search.record_stop().unwrap_or("the method joins them on no die");
        let Some(smallest) = smallest? else {
            return refuse(refusal(false, reason.into(), Nearby { nearby: None }));
        };
        (smallest.packing, Some(smallest.area_bound))
    };
    let Answer { plan, fill_bound, exhaustive, partial } = answer;
    packing.warn_if_short(partial, exhaustive || die.is_none(), &search, job);
    let fill = demand.fill.zip(fill_bound);
    let figures = PackFigures { fill, exhaustive, partial, cores: demand.counts.len(), area_bound };
    write_plan(request, plan, figures, setting, outputs, job)
}
