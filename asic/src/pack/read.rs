//! From the flags of `pack` and `explore` to a packing problem.

use std::cmp::Reverse;
use std::ops::RangeInclusive;
use std::path::Path;

use marquetry_base::failure::{Failure, Result, SourceLocation};
use marquetry_base::flags::Named;
use marquetry_base::input::Text;
use marquetry_report::Job;

use super::Request;
use super::model::{self, Demand};
use super::solver::Problem;
use crate::flags::find_once;
use crate::model::{Plan, Rules, Turning};
use crate::read::{Catalog, Cores, Entry, Kind, RuleChoices, StatedDie, read_plans};

/// The cores that are asked for, in the order of the flags.
pub fn read_demand(
    request: &Request,
    catalog: &Catalog,
    die: Option<&StatedDie>,
    job: &Job<'_>,
) -> Result<(Vec<Entry>, Demand)> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut demand = Demand::new(Vec::new());
    let mut add = |entry: Entry, range: &RangeInclusive<u32>| {
        let is_fill = request.fill.as_ref() == Some(&entry.name) || request.count.is_empty();
        demand.fill = demand.fill.or(is_fill.then_some(entries.len()));
        demand.counts.push(*range.start());
        demand.most.push(if is_fill && range.start() == range.end() { u32::MAX } else { *range.end() });
        entries.push(entry);
    };
    for (at, count) in request.count.iter().enumerate() {
        let Named { name, value: range } = &**count;
        let entry = find_once(catalog, &request.count, at, "--count")?;
        if *range.end() > 0 || request.fill.as_ref() == Some(name) {
            add(entry, range);
        }
    }
    match &request.fill {
        Some(name) if request.count.iter().any(|count| count.name == *name) => {}
        Some(name) => add(catalog.find(name, || SourceLocation::flag("--fill"))?, &(0..=0)),
        None if !request.count.is_empty() => {}
        None => <[Entry; 1]>::try_from(blocks(catalog, die, job)?).into_iter().for_each(|[only]| add(only, &(0..=0))),
    }
    if entries.is_empty() {
        return Err(Failure::new("nothing is to be placed").help("give --count CORE=N, or --fill CORE"));
    } else if die.is_none() && demand.counts.iter().all(|&count| count == 0) {
        return Err(Failure::new("neither a die nor a count is given")
            .help("give --die WxH, or --count CORE=N to find the smallest"));
    }
    Ok((entries, demand))
}

/// The plan of a file that lacks the fewest instances, then has the most that are wanted, then the fewest others.
pub fn read_start(
    path: &Path,
    catalog: &Catalog,
    setting: &Setting<'_>,
    demand: &Demand,
    job: &Job<'_>,
) -> Result<Plan> {
    let text = Text::read_large(path)?;
    let choices = RuleChoices::default();
    let mut best = None;
    for plan in read_plans(&text, catalog, &choices, job) {
        let plan = plan?;
        let own: Vec<_> = plan.library.cores().iter().zip(plan.packed_counts()).collect();
        let counts = setting
            .packed()
            .iter()
            .map(|entry| own.iter().find(|(core, _)| core.name == entry.name).map_or(0, |own| own.1));
        let within =
            |most: &[u32]| counts.clone().zip(most).map(|(count, &most)| count.min(most as usize)).sum::<usize>();
        let rank = (within(&demand.counts), within(&demand.most), Reverse(plan.instances.len()));
        best = best.filter(|(best, _)| *best >= rank).or(Some((rank, plan)));
    }
    best.map(|(_, plan)| plan).ok_or_else(|| SourceLocation::file(path).fail("it holds no plan"))
}

/// Cores and rules in one database unit.
pub struct Setting<'a> {
    /// Those that are packed, and then those of the fixed blocks.
    pub cores: Cores<'a>,
    pub turning: Vec<Turning>,
    pub rules: Rules,
}

impl Setting<'_> {
    pub fn problem(&self, die: &StatedDie, job: &Job<'_>) -> Result<Problem> {
        Problem::on(die.plan(&self.cores, self.rules, job)?, &self.turning).map_err(failure)
    }

    /// The entries of the cores that are packed.
    pub fn packed(&self) -> &[Entry] {
        &self.cores.entries[..self.turning.len()]
    }
}

/// The blocks of a catalog that the die does not have as fixed ones. There must be one.
pub fn blocks(catalog: &Catalog, die: Option<&StatedDie>, job: &Job<'_>) -> Result<Vec<Entry>> {
    catalog.report_unusable(job);
    let is_fixed = |entry: &Entry| die.iter().flat_map(|die| &die.entries).any(|fixed| fixed.name == entry.name);
    let blocks = catalog.entries().iter().filter(|entry| entry.kind == Kind::Block);
    let (fixed, blocks): (Vec<_>, Vec<_>) = blocks.cloned().partition(is_fixed);
    match (blocks.is_empty(), fixed.is_empty()) {
        (false, _) => Ok(blocks),
        (true, false) => {
            Err(Failure::new("every block of the inputs is a fixed one").help("name what to pack, with --fill"))
        }
        (true, true) => {
            Err(Failure::new("the inputs hold no block").help("`marquetry lib --all` lists what they hold"))
        }
    }
}

/// An engine's refusal, with the flags that get round it.
pub fn failure(error: model::Error) -> Failure {
    let failure = Failure::new(&error);
    match error {
        model::Error::Corners(_) => failure.help("leave --method out, or use --method onion"),
        model::Error::NoRows(..) => failure.help("leave --method out"),
        model::Error::TooManyInstances(_) | model::Error::TooFine(_) => {
            failure.help("check the units: a bare length is in microns")
        }
        model::Error::TooManyMixes(_) => {
            let narrow = "narrow it with --only CORE, --count CORE=LEAST..MOST or --limit FIGURE=N";
            failure.help(format!("{narrow}; or ask for just the best, with --maximize FIGURE"))
        }
        model::Error::OverBudget(_) => {
            failure.help("raise --effort, explore fewer cores with --only, or use `marquetry pack`")
        }
        _ => failure,
    }
}
