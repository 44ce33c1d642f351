//! From the flags of `pack` and `explore` to a packing problem.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::Path;

use itertools::Itertools;
use marquetry_base::flags::Named;
use marquetry_base::input::Text;
use marquetry_base::{Aspect, Failure, Point, Result, Size, SourceLocation, Warn};
use marquetry_formats::Length;
use marquetry_report::Job;

use super::Request;
use super::flags::PackingOptions;
use super::model::{self, Demand};
use super::solver::{self, FreeDie, Problem};
use crate::flags::{ArrayArg, StatedArray, TrackOptions, YesNo, find_once};
use crate::model::{Array, Plan, Pricing, Rules, Turning};
use crate::read::{Catalog, Cores, Entry, RuleChoices, StatedDie, has_entry, packable_blocks, read_plans};

/// The cores and rules of a packing job, in DBU.
pub struct PackerInput<'a> {
    /// The cores to pack, and then the cores of the fixed blocks.
    pub cores: Cores<'a>,
    pub turning: Vec<Turning>,
    pub rules: Rules,
}

impl PackerInput<'_> {
    /// The input for a search that keeps macros on their tracks, if that is wanted and makes a difference.
    pub fn on_tracks(&self, option: &TrackOptions) -> Option<Self> {
        let (cores, rules) = option.apply(&self.cores, &self.turning, self.rules)?;
        Some(Self { cores, turning: self.turning.clone(), rules })
    }

    /// The problem whose die is still to be chosen.
    pub fn free_die<'p>(&'p self, aspect: Option<Aspect>, pricing: &'p Pricing) -> FreeDie<'p> {
        let library = self.cores.library.clone();
        FreeDie { library, turning: &self.turning, rules: self.rules, aspect: aspect.unwrap_or_default(), pricing }
    }

    pub fn problem(&self, die: &StatedDie, job: &Job<'_>) -> Result<Problem> {
        Ok(Problem::on(die.plan(&self.cores, self.rules, job)?, &self.turning)?)
    }

    /// The entries of the cores that are packed.
    pub fn packed(&self) -> &[Entry] {
        &self.cores.entries[..self.turning.len()]
    }
}

/// The cores that `--count` and `--fill` ask for, in the order of the flags, and their counts.
pub fn read_demand<'a>(
    request: &Request,
    catalog: &'a Catalog,
    die: Option<&StatedDie>,
    job: &Job<'_>,
) -> Result<(PackerInput<'a>, Demand)> {
    let mut entries = Vec::new();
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
    let is_counted = |name: &str| request.count.iter().any(|count| count.name == name);
    match &request.fill {
        Some(name) if is_counted(name) => {}
        Some(name) => add(catalog.find_for_flag(name, "--fill")?, &(0..=0)),
        None if !request.count.is_empty() => {}
        None => {
            if let Ok(only) = packable_blocks(catalog, die, job)?.into_iter().exactly_one() {
                add(only, &(0..=0));
            }
        }
    }
    if entries.is_empty() {
        return Err(Failure::new("nothing is to be placed").help("give --count CORE=N, or --fill CORE"));
    } else if die.is_none() && demand.counts.iter().all(|&count| count == 0) {
        return Err(Failure::new("neither a die nor a count is given")
            .help("give --die WxH, or --count CORE=N to find the smallest"));
    }

    let input = request.packing.read_input(catalog, entries, die, &[], is_counted, job)?;
    for (core, entry) in input.packed().iter().enumerate() {
        let spares = request.packing.price.spare.iter().find(|spare| spare.name == entry.name);
        let working = spares.map_or(0, |spares| spares.value + 1);
        if demand.most[core] < working {
            return Err(SourceLocation::flag("--spare").fail(format!("every `{}` would be spare", entry.name)));
        }
        demand.counts[core] = demand.counts[core].max(working);
    }
    demand.start = request.start.as_ref().map(|path| read_start(path, catalog, &input, &demand, job)).transpose()?;

    Ok((input, demand))
}

/// The plan in a `--start` file that lacks the fewest instances, then has the most that are wanted, then the fewest
/// others.
fn read_start(path: &Path, catalog: &Catalog, input: &PackerInput<'_>, demand: &Demand, job: &Job<'_>) -> Result<Plan> {
    let text = Text::read_large(path)?;
    let choices = RuleChoices::default();
    let mut best = None;
    for plan in read_plans(&text, catalog, &choices, job) {
        let plan = plan?;
        let counts: HashMap<_, _> =
            plan.library.cores().iter().map(|core| &core.name).zip(plan.packed_counts()).collect();
        let counts = input.packed().iter().map(|entry| counts.get(&entry.name).copied().unwrap_or(0));
        let within =
            |most: &[u32]| counts.clone().zip(most).map(|(count, &most)| count.min(most as usize)).sum::<usize>();
        let rank = (within(&demand.counts), within(&demand.most), Reverse(plan.instances.len()));
        best = best.filter(|(best, _)| *best >= rank).or(Some((rank, plan)));
    }
    best.map(|(_, plan)| plan).ok_or_else(|| SourceLocation::file(path).fail("it holds no plan"))
}

/// Sets the margins so that new rows run around all cores, if there is logic and macros need power. Without that
/// `pdngen` often fails, and macros on the edge leave the I/O pins no place. Returns whether it did.
fn keep_rows_around(cores: &mut Cores<'_>, rules: &mut Rules) -> bool {
    let grid = &mut cores.cell_grid;
    let is_wanted = rules.logic.is_some()
        && grid.has_supply.contains(&true)
        && grid.rows.iter().all(|rows| rows.stated.is_empty())
        && cores.library.cores().iter().all(|core| core.edge.is_none());
    let Some(ring) = grid.ring_of_rows(&cores.library, *rules).filter(|_| is_wanted) else { return false };
    rules.margin = ring.margin;
    grid.row_margin = Some(ring.row_margin);
    true
}

impl PackingOptions {
    /// Converts the `entries` to pack, the fixed blocks of the `die` and the rules to a DBU in which the further
    /// `lengths` are whole too. A core that `is_named` by the job may have rules of its own, even if no instance of it
    /// is packed.
    pub(crate) fn read_input<'a>(
        &self,
        catalog: &'a Catalog,
        mut entries: Vec<Entry>,
        die: Option<&StatedDie>,
        lengths: &[Length],
        is_named: impl Fn(&str) -> bool,
        job: &Job<'_>,
    ) -> Result<PackerInput<'a>> {
        let turning = self.turns.of(&entries);
        for fixed in die.iter().flat_map(|die| &die.entries) {
            if !has_entry(&entries[..turning.len()], &fixed.name) {
                entries.push(fixed.clone());
            }
        }
        let is_among = |entries: &[Entry], name: &str| is_named(name) || has_entry(entries, name);
        self.turns.check_names(catalog, |name| is_among(&entries[..turning.len()], name), job)?;
        self.price.check_names(catalog, |name| is_among(&entries, name), job)?;
        let choices = RuleChoices { contiguous: self.contiguity.choice().or(Some(true)), ..self.rules.choices()? };
        let choices = self.room.added_to(choices);
        choices.check_names(catalog, |name| is_among(&entries, name), job)?;
        let lengths = die.into_iter().flat_map(StatedDie::lengths).chain(lengths.iter().copied()).collect_vec();
        let (mut cores, mut rules) = Cores::for_search(catalog, entries, &turning, &choices, &lengths, job)?;
        if let Some(grid) = die.and_then(|die| die.grid.as_ref()) {
            grid.replace_in(&mut cores.cell_grid, catalog, &cores.scale)?;
        }
        self.tracks.read(&mut cores, rules, job)?;
        if choices.margin.is_none() && keep_rows_around(&mut cores, &mut rules) && die.is_some() {
            let margin = cores.library.units().microns(rules.margin);
            job.warn(format!(
                "cores keep {margin} um from the edge, for the power grid and the I/O pins of the logic; \
                bounds and proofs hold for that margin, which --margin replaces"
            ));
        }
        Ok(PackerInput { cores, turning, rules })
    }

    /// Builds the plan that the `--array` flags state, with no search. With a `track_period` they state the padded
    /// boxes of macros on their tracks.
    pub(crate) fn arrange<'a>(
        &self,
        stated: &[ArrayArg],
        track_period: Option<marquetry_formats::Point>,
        catalog: &'a Catalog,
        die: &StatedDie,
        job: &Job<'_>,
    ) -> Result<(PackerInput<'a>, Plan)> {
        let here = SourceLocation::flag("--array");
        let mut entries = Vec::<Entry>::new();
        let mut cores = Vec::new();
        for core in stated.iter().map(|array| &array.first.core) {
            let known = entries.iter().position(|entry| entry.name == *core);
            cores.push(known.unwrap_or(entries.len()));
            entries.extend(known.is_none().then(|| catalog.find_for_flag(core, "--array")).transpose()?);
        }
        let lengths = stated.iter().flat_map(|array| array.first.location).collect_vec();
        // A row of `explore` comes with the rules of all the cores, of which it may have only some.
        let is_known = |name: &str| catalog.find_for_flag(name, "--array").is_ok();
        let mut input = self.read_input(catalog, entries, Some(die), &lengths, is_known, job)?;
        if let Some(period) = track_period {
            let flag = SourceLocation::flag("--track-period");
            let [across, up] = period.map(|side| input.cores.scale.whole(side, "the period", &flag));
            input.rules.track_period = Size::new(across?, up?);
            input = input.on_tracks(&TrackOptions { on_tracks: Some(YesNo::Yes), row_margin: None }).unwrap_or(input);
        } else {
            input.cores.cell_grid.ignores_pins = true;
        }
        let array = |(stated, core): (&ArrayArg, usize)| {
            let StatedArray { first, columns, rows } = &**stated;
            let [x, y] = first.location.map(|length| input.cores.scale.whole(length, "a coordinate", &here));
            Ok(Array { core, orient: first.orient, at: Point::new(x?, y?), columns: *columns, rows: *rows })
        };
        let arrays: Vec<_> = stated.iter().zip(cores).map(array).collect::<Result<_>>()?;
        let plan = solver::arrange(&input.problem(die, job)?, &arrays).map_err(|error| match error {
            model::Error::Start(cause) => here.fail(cause),
            other => other.into(),
        })?;
        Ok((input, plan))
    }
}
