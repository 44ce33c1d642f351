//! `marquetry explore`.

use std::io::Write;
use std::ops::RangeInclusive;

use clap::{ArgMatches, Args};

use super::answer::Answer;
use super::goals::GoalOptions;
use super::limited::Limited;
use super::options::{CoreOptions, OutputOptions, find_once};
use super::packing::{PackingOptions, blocks, failure};
use super::shards::{self, ShardOptions};
use super::words::shell_line;
use super::{Console, Verdict, counted, partial_mark, values};
use crate::export::{Format, Goal, MixReport, Outputs};
use crate::failure::{Failure, Place, Result, printable};
use crate::import::{Catalog, Column, Entry, Floor};
use crate::pack::{Exploration, Mix, Objectives, Problem, Scope, Status, explore, optimize};

/// How many rows people are shown, unless they ask for all.
const SHORT_TABLE: usize = 20;

/// Find every mix of cores that fits a die, or the best
#[derive(Args)]
#[command(after_help = "\
Writes: .csv and .json with the table, .jsonl with a plan for each placed row, .html with both

Example:
  marquetry explore --die 16mmx16mm --cores cores.csv --fill A7 -o mixes.csv -o plans.jsonl")]
pub struct Arguments {
    /// The core that fills what the others leave [default: the smallest]
    #[arg(long, value_name = "CORE")]
    fill: Option<String>,

    /// Explore this core and the fill, and not every block. May be repeated
    #[arg(long, value_name = "CORE")]
    only: Vec<String>,

    /// Keep to mixes with this many of a core, or within a range, of which either end may be left out. May be repeated
    #[arg(long, value_name = "CORE=LEAST..MOST", value_parser = values::named_counts)]
    count: Vec<(String, RangeInclusive<u32>)>,

    /// List every mix that fits by area, and not only the non-dominated ones
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    goals: GoalOptions,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    packing: PackingOptions,

    #[command(flatten)]
    shards: ShardOptions,

    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(arguments: &Arguments, matches: &ArgMatches, console: &Console) -> Result<Verdict> {
    let packing = &arguments.packing;
    let options = arguments.packing.options(console)?;
    let inputs = arguments.cores.files().chain(&packing.die.def).chain(&arguments.shards.merge);
    let formats = [Format::Json, Format::Csv, Format::Jsonl, Format::Html];
    let formats = if arguments.shards.shard.is_some() { &formats[..1] } else { &formats };
    let outputs = Outputs::new(&arguments.output.outputs, formats, inputs)?;
    let catalog = arguments.cores.read_with(&arguments.goals.figures(), &arguments.output, console)?;
    let floor = packing.die.read(&catalog, console)?;
    let floor = floor.ok_or_else(|| Failure::new("no die is given").help("give --die WxH, --outline or --def"))?;
    let entries = entries(arguments, &catalog, &floor, console)?;
    let setting = packing.setting(&catalog, entries, Some(&floor), &[], |_| false, console)?;
    let problem = setting.problem(&floor, console)?;
    if outputs.has(Format::Csv) {
        MixReport::check_columns(problem.cores())?;
    }
    let scope = arguments.goals.limit(scope(arguments, &problem), setting.packed())?;
    let (objectives, goals) = arguments.goals.objectives(setting.packed())?.unzip();
    let goals = goals.unwrap_or_default();
    let question = (&problem, &scope, &options);
    let goal = goals.first();

    let progress = Limited::new(console, packing.search.time_limit);
    let exploration = match (&objectives, arguments.shards.shard) {
        (_, Some(shard)) => return shards::search(question, shard, (&arguments.output, &outputs), &progress, console),
        _ if !arguments.shards.merge.is_empty() => shards::merge(question, &arguments.shards.merge, console)?,
        (Some(objectives), _) => optimize(&problem, &scope, objectives, &options, &progress).map_err(failure)?,
        (None, _) => explore(&problem, &scope, &options, &progress).map_err(failure)?,
    };
    packing.warn_if_short(exploration.is_partial(), exploration.is_exhaustive() || goal.is_some(), &progress, console);
    if let Some(why) = why_nothing(&exploration, goal.is_some(), scope != Scope::new(exploration.fill())) {
        console.say(why);
        packing.turns.suggest(setting.packed(), console);
        return Ok(Verdict::Negative);
    }

    let is_listed = |mix: &&Mix| arguments.all || goal.is_some() || mix.is_non_dominated();
    let mut mixes: Vec<_> = exploration.mixes().iter().filter(is_listed).collect();
    let is_short = outputs.is_empty() && arguments.output.is_for_people() && !arguments.all;
    let hidden = match objectives {
        None if is_short => keep_fullest(&mut mixes, &problem),
        Some(Objectives::Front(_)) if is_short => keep_spread(&mut mixes),
        _ => 0,
    };
    let figures = Column::all(setting.packed());
    let report = MixReport::new(&exploration, &mixes, (&figures, &goals), console)?;
    let text = |out: &mut dyn Write| {
        if outputs.is_empty() {
            report.write_text(out)?;
        }
        if hidden > 0 {
            let which = if goal.is_some() { "spread over the front" } else { "the fullest" };
            writeln!(out, "These are {which}; -o FILE.csv also gives the other {hidden}")?;
        }
        Ok(())
    };
    let summary = match objectives.as_ref().zip(goal) {
        Some((objectives, goal)) => summary_of_best(&exploration, objectives, goal),
        None => summary(&exploration),
    };
    let mut page = report.page().saying(format!("{}{summary}", partial_mark(exploration.is_partial())));
    page.rebuild = Some(shell_line(&[vec!["pack".into()], PackingOptions::given(matches)].concat()));
    let answer = Answer { page, json: &|out| report.write_json(out), text: &text };
    answer.give((&arguments.output, &outputs), console, |format, out| match format {
        Format::Jsonl => report.write_plans(console, out),
        _ => report.write_csv(out),
    })?;
    Ok(Verdict::Done)
}

fn entries(arguments: &Arguments, catalog: &Catalog, floor: &Floor, console: &Console) -> Result<Vec<Entry>> {
    let mut named = Vec::new();
    for (names, asked) in [(&arguments.only[..], "--only"), (arguments.fill.as_slice(), "--fill")] {
        names.iter().try_for_each(|name| catalog.find(name, || Place::flag(asked)).map(|entry| named.push(entry)))?;
    }
    for (at, (name, _)) in arguments.count.iter().enumerate() {
        named.push(find_once(catalog, name, &arguments.count[..at], "--count")?);
    }
    let blocks = arguments.only.is_empty().then(|| blocks(catalog, Some(floor), console));
    let mut entries = match blocks {
        Some(Err(_)) if !named.is_empty() => Vec::new(),
        blocks => blocks.transpose()?.unwrap_or_default(),
    };
    for entry in named {
        if !entries.iter().any(|earlier| earlier.name == entry.name) {
            entries.push(entry);
        }
    }
    Ok(entries)
}

/// The fill and the ranges of counts.
fn scope(arguments: &Arguments, problem: &Problem) -> Scope {
    let cores = || problem.cores().iter().enumerate();
    let fills = cores().rev().filter(|(_, core)| arguments.fill.as_ref().is_none_or(|fill| *fill == core.name));
    let scope = Scope::new(fills.min_by_key(|(_, core)| core.area()).map_or(0, |(index, _)| index));
    let ranges = cores().flat_map(|(index, core)| {
        arguments.count.iter().filter(|(name, _)| *name == core.name).map(move |(_, range)| (index, range.clone()))
    });
    ranges.fold(scope, |scope, (core, range)| scope.with_counts(core, range))
}

/// A die that stays empty is no solution.
fn why_nothing(exploration: &Exploration<'_>, is_optimized: bool, is_narrowed: bool) -> Option<&'static str> {
    let mixes = exploration.mixes();
    let is_empty = |mix: &Mix| mix.counts().iter().all(|&count| count == 0);
    let is_out = |mix: &Mix| mix.fill_bound().is_none_or(|most| most == 0 && is_empty(mix));
    let is_proved = if is_optimized { exploration.is_exhaustive() } else { mixes.iter().all(is_out) };
    mixes.iter().all(|mix| mix.status() != Status::Placed || is_empty(mix)).then_some(match (is_proved, is_narrowed) {
        (true, false) => "it is proved that not one core fits",
        (true, true) => "it is proved that no mix within these counts and limits fits",
        (false, _) => "no mix was found, which is not proved impossible",
    })
}

/// Cuts a long list down to a short table. Says how many mixes it drops.
fn keep_fullest(mixes: &mut Vec<&Mix>, problem: &Problem) -> usize {
    let dropped = mixes.len().saturating_sub(SHORT_TABLE);
    if dropped > 0 {
        mixes.sort_by_cached_key(|mix| -problem.area(mix.counts()));
        mixes.truncate(SHORT_TABLE);
    }
    dropped
}

/// The same, keeping both ends and even steps between.
fn keep_spread(mixes: &mut Vec<&Mix>) -> usize {
    let dropped = mixes.len().saturating_sub(SHORT_TABLE);
    if dropped > 0 {
        *mixes = (0..SHORT_TABLE).map(|at| mixes[at * (mixes.len() - 1) / (SHORT_TABLE - 1)]).collect();
    }
    dropped
}

fn summary(exploration: &Exploration<'_>) -> String {
    let mixes = exploration.mixes();
    let [placed, impossible, unknown] = [Status::Placed, Status::Impossible, Status::Unknown]
        .map(|status| mixes.iter().filter(|mix| mix.status() == status).count());
    let all = counted(mixes.len(), "mix");
    let best = mixes.iter().filter(|mix| mix.is_non_dominated()).count();
    format!("{all} by area: {placed} placed ({best} non-dominated), {impossible} proved impossible, {unknown} unknown")
}

fn summary_of_best(exploration: &Exploration<'_>, objectives: &Objectives, goal: &Goal) -> String {
    let mixes = exploration.mixes();
    let figure = goal.figure();
    let name = printable(&goal.column.name);
    let best = goal.number(figure.of(mixes[0].counts()));
    let bound = mixes[0].objective_bound().unwrap_or_default();
    let front = counted(mixes.len(), "mix");
    let proved = mixes.iter().filter(|mix| mix.objective_bound() == Some(figure.of(mix.counts())));
    let (most, more) = if goal.is_least { ("least", "less") } else { ("most", "more") };
    match (objectives, exploration.is_exhaustive()) {
        (Objectives::Best { .. }, true) => format!("{name} {best} is proved to be the {most} of any packing"),
        (Objectives::Best { .. }, false) => {
            format!("{name} {best} is the {most} found; no packing has {more} than {}", goal.number(bound))
        }
        (_, true) => format!("{front} on the front, which is proved complete"),
        (_, false) => format!("{front} on the front that was found, {} of them at their bound", proved.count()),
    }
}
