//! Finds which mixes of cores fit a die: `marquetry explore`.
//!
//! A mix is a count of each core. For every mix of the other cores, the exploration gives the most instances of the
//! fill core that were packed beside them, and an upper bound. With objectives, such as performance and power, it gives
//! only the best mixes or their Pareto front. With no die, each of those has its own.
//!
//! ```
//! use marquetry::{Effort, explore};
//!
//! let mut request = explore::Request::default();
//! request.cores.core = vec!["big=50x50".parse()?, "small=25x25".parse()?];
//! request.packing.die.die = Some("100x100".parse()?);
//! request.packing.search.effort = Some(Effort::Quick);
//! let report = explore::run(&request, &())?;
//! // From none to four big cores, with small ones in the rest.
//! assert!(report.summary[0].starts_with("5 mixes by area: 5 placed"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The model and the solver are those of `pack`, and the check is the shared one in `crate::model`. `read` chooses the
// cores and their counts, `goals` has the objectives and limits, `shards` and `shard_file` split the search over
// machines, and `write` writes the table of mixes. With no die, `own_dies` takes over.
mod goals;
mod own_dies;
mod read;
mod shard_file;
mod shards;
mod write;

pub use crate::flags::LimitArg;
pub use goals::{GoalOptions, TopArg};
pub use marquetry_report::Report;
pub use shards::ShardOptions;
pub use write::Format;

use clap::{Args, ValueEnum};
use marquetry_base::flags::{FlagRule, OutputOptions};
use marquetry_base::output::Outputs;
use marquetry_base::{Failure, Result, Size, SourceLocation, given};
use marquetry_report::{Host, Job, Search, Verdict};
use serde::{Deserialize, Serialize};

use crate::flags::{AspectArg, CoreCountArg, CoreOptions};
use crate::pack::{Exploration, Mix, PackingOptions, Scope, Status, explore, optimize, refuse_die};
use read::{entries, scope};
use write::{check_columns, write_exploration};

/// Find every mix of cores that fits a die, or the best. With no die, choose mix and die together
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .csv and .json with the table, .jsonl with a plan for each placed row, .html with both

Example:
  marquetry explore --die 16mmx16mm --cores cores.csv --fill A7 -o mixes.csv -o plans.jsonl")]
pub struct Request {
    /// The core that fills what the others leave [default: the smallest]
    #[arg(long, value_name = "CORE")]
    pub fill: Option<String>,

    /// Explore this core and the fill, and not every block. May be repeated
    #[arg(long, value_name = "CORE")]
    pub only: Vec<String>,

    /// Keep to mixes with this many of a core, or within a range, of which either end may be left out. May be repeated
    #[arg(long, value_name = "CORE=LEAST..MOST")]
    pub count: Vec<CoreCountArg>,

    /// List every mix that fits by area, and not only the non-dominated ones
    #[arg(long)]
    pub all: bool,

    /// With no die: the range of its width over its height [default: 0.5..2]
    #[arg(long, value_name = "LEAST..MOST")]
    pub aspect: Option<AspectArg>,

    /// Objectives and limits.
    #[command(flatten)]
    pub goals: GoalOptions,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// The die, the rules and the method.
    #[command(flatten)]
    pub packing: PackingOptions,

    /// The split of the search over machines.
    #[command(flatten)]
    pub shards: ShardOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let objectives = given!(self.goals; maximize, minimize);
        let mut rules = self.packing.flag_rules();
        rules.extend([
            FlagRule::Excludes(given!(self; aspect), self.packing.die.shape_flags()),
            FlagRule::AtMostOne(given!(self.shards; shard, merge)),
            FlagRule::Excludes(given!(self.shards; shard, merge), objectives.clone()),
            FlagRule::Excludes(objectives, given!(self; all)),
            FlagRule::Needs(given!(self.shards; shard), self.output.flags()),
        ]);
        rules
    }
}

/// Reads the cores and the die, explores the mixes, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("explore", &request.flag_rules(), host)?;
    let packing = &request.packing;
    let options = packing.options(job)?;
    job.refuse_idle(&given!(packing.tracks; row_margin), "explore writes no DEF")?;
    let inputs = request.cores.files().chain(&packing.die.def).chain(&request.shards.merge);
    let formats = if request.shards.shard.is_some() { &[Format::Json] } else { Format::value_variants() };
    let outputs = Outputs::among(&request.output.paths, formats, inputs)?;
    let catalog = request.cores.read(&request.goals.figures(), &request.output, job)?;
    let die = packing.die.read(&catalog, job)?;
    if die.is_none() && request.goals.maximize.is_empty() && request.goals.minimize.is_empty() {
        let help = "give --die WxH, --outline or --def; or choose it too, as with --maximize perf --minimize die_area";
        return Err(Failure::new("no die is given").help(help));
    }
    let entries = entries(request, &catalog, die.as_ref(), job)?;
    let input = packing.read_input(&catalog, entries, die.as_ref(), &[], |_| false, job)?;
    if outputs.has(Format::Csv) {
        check_columns(input.packed())?;
    }
    let mut pricing = packing.price.read(job)?;
    let scope = request.goals.limit(scope(request, &input, &pricing), input.packed(), &mut pricing)?;
    // Shards that were searched off the tracks are merged so.
    let is_merged = |die| shards::are_of(&input.problem(die, job)?, &scope, &options, &request.shards.merge);
    let input = match input.on_tracks(&packing.tracks) {
        Some(on_tracks) if packing.tracks.is_required() || !die.as_ref().map_or(Ok(false), is_merged)? => on_tracks,
        _ => input,
    };
    let Some(die) = die else { return own_dies::run(request, &input, &scope, pricing, &options, &outputs, job) };
    let problem = input.problem(&die, job)?;
    if !pricing.limits.is_empty() && !pricing.spares.is_empty() {
        let failure = SourceLocation::flag("--limit").fail("with --spare, the price of a given die is not limited");
        return Err(failure.help("filter the table by its columns, or leave the die out"));
    } else if let Some(refusal) = refuse_die(&problem, &pricing, ()) {
        return job.refuse(refusal);
    }
    pricing.warn_of_reticle(&pricing.of_plan(problem.floor()), job);
    let objectives = request.goals.objectives(input.packed(), &pricing)?;

    let search = Search::begin(job, &packing.search);
    let exploration = match (&objectives, request.shards.shard.as_deref()) {
        (_, Some(&shard)) => return shards::search_shard(&problem, &scope, &options, shard, &outputs, &search, job),
        _ if !request.shards.merge.is_empty() => shards::merge(&problem, &scope, &options, &request.shards.merge, job)?,
        (Some((objectives, _)), _) => optimize(&problem, &scope, objectives, &options, &search)?,
        (None, _) => explore(&problem, &scope, &options, &search)?,
    };
    packing.warn_if_short(exploration.is_partial(), exploration.is_exhaustive() || objectives.is_some(), &search, job);
    if let Some(verdict) = verdict_if_empty(&exploration, objectives.is_some()) {
        job.note(match (verdict, scope == Scope::new(exploration.fill())) {
            (Verdict::Impossible, true) => "it is proved that not one core fits",
            (Verdict::Impossible, false) => "it is proved that no mix within these counts and limits fits",
            _ => "no mix was found, which is not proved impossible",
        });
        packing.turns.hints(input.packed()).iter().for_each(|hint| job.note(hint));
        if verdict != Verdict::Impossible && input.rules.track_period != Size::new(1, 1) {
            job.note("the macros were kept on their tracks; --on-tracks no lets them leave");
        }
        return Ok(job.finish_without_answer(verdict));
    }
    write_exploration(request, &exploration, objectives.as_ref(), input.packed(), &pricing, &outputs, job)
}

/// The verdict if no mix has an instance, since a die that stays empty is no solution.
fn verdict_if_empty(exploration: &Exploration<'_>, is_optimized: bool) -> Option<Verdict> {
    let mixes = exploration.mixes();
    let is_empty = |mix: &Mix| mix.counts().iter().all(|&count| count == 0);
    let is_out = |mix: &Mix| mix.fill_bound().is_none_or(|most| most == 0 && is_empty(mix));
    let is_proved = if is_optimized { exploration.is_exhaustive() } else { mixes.iter().all(is_out) };
    mixes.iter().all(|mix| mix.status() != Status::Placed || is_empty(mix)).then_some(Verdict::no_solution(is_proved))
}
