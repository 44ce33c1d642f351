//! Branch and bound over the counts of the cores.
//!
//! Each round opens more mixes, those with the lowest bound first, and schedules the open ones with a wider beam. A mix
//! needs a floorplan only once it would be the best so far, or has lasted some rounds.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::beam::{Crown, Placed, cost_of};
use super::improve::improve;
use super::modes::{CAPACITY, Costs, Measure, Mode};
use super::prices::{Priced, Range, Relaxation, cheapest};
use crate::codesign::model::{Chip, Design, Fit, Problem};

/// The mixes that the first round opens, and the width of a mix's first beam. Both grow with each round.
const FIRST_MIXES: usize = 2;
const FIRST_WIDTH: usize = 8;
const WIDENING: usize = 4;
/// A mix gets this many beams before it needs a floorplan.
const BEAMS_UNPLACED: u32 = 2;
/// Costs count as equal within this share, which covers the rounding of their sums.
const EQUAL: f64 = 1e-10;

/// One search for a design.
pub struct Question<'a> {
    /// The factor on the deadlines.
    pub stretch: f64,
    /// The most area of a mix.
    pub area: i128,
    pub measure: Measure<'a>,
    /// The search ends once its design is within this share of the bound.
    pub gap: f64,
}

pub struct Found {
    pub design: Option<Design>,
    /// No design has less of the measure. Infinite if it is proved that there is none.
    pub bound: f64,
}

/// A range of mixes that is still to be split. The heap gives the lowest bound first, and of equal ones the latest.
struct OpenRange {
    range: Range,
    priced: Priced,
    number: usize,
}

impl Ord for OpenRange {
    fn cmp(&self, other: &Self) -> Ordering {
        other.priced.bound.total_cmp(&self.priced.bound).then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for OpenRange {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OpenRange {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for OpenRange {}

/// A mix that is being scheduled.
struct OpenMix {
    counts: Vec<u32>,
    base: f64,
    parts: Vec<Part>,
    beams: u32,
}

/// One application on a mix.
struct Part {
    crown: Crown,
    bound: f64,
    places: Option<Vec<Placed>>,
    /// The work of its last beam.
    work: u64,
}

impl OpenMix {
    fn bound(&self) -> f64 {
        self.base + self.parts.iter().map(|part| part.bound).sum::<f64>()
    }

    fn cost(&self) -> Option<f64> {
        Some(self.base + self.parts.iter().map(|part| part.places.as_deref().map(cost_of)).sum::<Option<f64>>()?)
    }
}

struct MixSearch<'a> {
    problem: &'a Problem,
    chip: &'a mut dyn Chip,
    question: &'a Question<'a>,
    costs: &'a Costs,
    ranges: BinaryHeap<OpenRange>,
    made: usize,
    mixes: Vec<OpenMix>,
    best: Option<Design>,
    /// The cost of the best design. Until there is one, it is above that of any.
    ceiling: f64,
    /// The least bound of the mixes for which no floorplan was found.
    unplaced: f64,
    rng: &'a mut Rng,
}

/// Searches for the design with the least of the measure. It does no worse than `start`, which must be a design.
pub fn search(
    problem: &Problem,
    chip: &mut dyn Chip,
    question: &Question<'_>,
    start: Option<Design>,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Found {
    let costs = &Costs::new(problem, question.stretch, question.measure);
    let range = whole_range(problem, costs);
    let ceiling = start.as_ref().map_or(2.0 + costs.base_of(&range.most), |start| cost_of_design(start, costs));
    let (ranges, mixes) = Default::default();
    let unplaced = f64::INFINITY;
    let mut search = MixSearch { problem, chip, question, costs, ranges, made: 0, mixes, best: start, ceiling, unplaced, rng };
    search.add_range(range, None, budget);
    let mut wanted = FIRST_MIXES;
    while !search.is_done() && !budget.is_spent() {
        search.open_mixes(wanted, budget);
        search.schedule_mixes(budget);
        wanted = (2 * wanted).min(1 << 10);
    }
    let bound = search.open_bound().min(search.unplaced);
    let bound = match search.best {
        Some(_) => bound.min(search.ceiling),
        None if bound >= search.ceiling * (1.0 - EQUAL) => f64::INFINITY,
        None => bound,
    };
    Found { design: search.best, bound: bound * costs.unit }
}

/// The stated counts, up to as many as give each task of an application its own cores.
fn whole_range(problem: &Problem, costs: &Costs) -> Range {
    let most = problem.cores.iter().enumerate().map(|(core, stated)| {
        let widest = |modes: &Vec<Mode>| modes.iter().filter(|mode| mode.core == core).map(|mode| mode.width).max();
        let useful = costs.modes.iter().map(|tasks| tasks.iter().filter_map(widest).sum::<u32>()).max();
        useful.unwrap_or(0).clamp(stated.least, stated.most)
    });
    Range { least: problem.cores.iter().map(|core| core.least).collect(), most: most.collect() }
}

/// The cost of a design from another search. Its modes are among the useful ones, whatever that search measured.
fn cost_of_design(design: &Design, costs: &Costs) -> f64 {
    let schedules = design.schedules.iter().zip(&costs.modes).flat_map(|(schedule, tasks)| schedule.iter().zip(tasks));
    let each = schedules.map(|(assigned, modes)| {
        let same = modes.iter().find(|mode| mode.on(assigned.first) == *assigned);
        same.map_or(1.0, |mode| mode.cost)
    });
    costs.base_of(&design.working) + each.sum::<f64>()
}

impl MixSearch<'_> {
    /// The least bound of the ranges and mixes that are open.
    fn open_bound(&self) -> f64 {
        let of_ranges = self.ranges.peek().map(|open| open.priced.bound);
        self.mixes.iter().map(OpenMix::bound).chain(of_ranges).fold(f64::INFINITY, f64::min)
    }

    /// What has a bound of at least this is not worth more work.
    fn enough(&self) -> f64 {
        self.ceiling * (1.0 - if self.best.is_some() { self.question.gap.max(EQUAL) } else { EQUAL })
    }

    fn is_done(&self) -> bool {
        self.open_bound() >= self.enough() || self.best.is_some() && matches!(self.question.measure, Measure::Any { .. })
    }

    /// Narrows a range to the area, bounds it, and keeps it unless it is ruled out.
    fn add_range(&mut self, mut range: Range, wider: Option<&Priced>, budget: &mut Budget<'_>) {
        let on_die = self.problem.with_spares(&range.least);
        let areas = self.chip.areas();
        let free = self.question.area - self.chip.area_of(&on_die);
        let objection = self.chip.objection(&on_die);
        if free < 0 || objection == Some(Fit::Impossible) {
            return;
        }
        for (core, stated) in self.problem.cores.iter().enumerate() {
            let spares = if on_die[core] == 0 { stated.spares } else { 0 };
            let more = (free / areas[core].max(1) - i128::from(spares)).clamp(0, u32::MAX.into()) as u32;
            range.most[core] = range.most[core].min(range.least[core].saturating_add(more));
        }
        let room = (free + self.chip.area_of(&range.least)).max(1) as f64;
        let areas = areas.iter().map(|&area| area as f64 / room).collect();
        let priced = Relaxation { costs: self.costs, areas, range: &range }.solve(wider, self.ceiling, budget);
        if objection.is_some() {
            self.unplaced = self.unplaced.min(priced.bound);
        } else if priced.bound < self.ceiling {
            self.made += 1;
            self.ranges.push(OpenRange { range, priced, number: self.made });
        }
    }

    /// Splits ranges until so many more mixes are open. A range is halved in the count that spans the most area.
    fn open_mixes(&mut self, wanted: usize, budget: &mut Budget<'_>) {
        let end = self.mixes.len() + wanted;
        while self.mixes.len() < end && !budget.is_spent() {
            if self.ranges.peek().is_none_or(|open| open.priced.bound >= self.enough()) {
                return;
            }
            let Some(OpenRange { range, priced, .. }) = self.ranges.pop() else { return };
            let span = |core: usize| self.chip.areas()[core].max(1) * i128::from(range.most[core] - range.least[core]);
            let Some(core) = (0..range.least.len()).filter(|&core| span(core) > 0).max_by_key(|&core| span(core)) else {
                let mix = self.open_mix(range.least, &priced);
                self.mixes.push(mix);
                continue;
            };
            let middle = range.least[core].midpoint(range.most[core]);
            let [mut lower, mut upper] = [range.clone(), range];
            lower.most[core] = middle;
            upper.least[core] = middle + 1;
            self.add_range(lower, Some(&priced), budget);
            self.add_range(upper, Some(&priced), budget);
        }
    }

    fn open_mix(&mut self, counts: Vec<u32>, priced: &Priced) -> OpenMix {
        let parts = self.costs.modes.iter().zip(&priced.prices.of_time).map(|(tasks, prices)| {
            let own = |modes: &Vec<_>| cheapest(modes, &counts, prices).map_or(f64::INFINITY, |mode| mode.priced(prices));
            let earned: f64 = prices.iter().zip(&counts).map(|(price, &count)| price * CAPACITY * f64::from(count)).sum();
            let bound = (tasks.iter().map(own).sum::<f64>() - earned).max(0.0);
            Part { crown: Crown::new(&counts, tasks, prices, self.rng), bound, places: None, work: 0 }
        });
        OpenMix { parts: parts.collect(), base: self.costs.base_of(&counts), counts, beams: 0 }
    }

    /// Gives the open mixes their next beam. The further down a mix is by its bound, the more rounds it waits.
    fn schedule_mixes(&mut self, budget: &mut Budget<'_>) {
        let mixes = std::mem::take(&mut self.mixes).into_iter().sorted_by(|a, b| a.bound().total_cmp(&b.bound()));
        let mut leading = None;
        for (rank, mut mix) in mixes.enumerate() {
            let lead = *leading.get_or_insert(mix.beams);
            let is_due = mix.beams == 0 || mix.beams + (rank + 1).ilog2() / 2 <= lead;
            let has_design = self.best.is_some() && matches!(self.question.measure, Measure::Any { .. });
            if is_due && !has_design && mix.bound() < self.enough() && !budget.is_spent() {
                self.schedule(&mut mix, budget);
                let is_better = mix.cost().is_some_and(|cost| cost < self.ceiling);
                let lasts = mix.beams >= BEAMS_UNPLACED && mix.bound() < self.enough();
                match (is_better || lasts).then(|| self.chip.place(&self.problem.with_spares(&mix.counts))) {
                    Some(Fit::Impossible) => continue,
                    Some(Fit::Unknown) => {
                        self.unplaced = self.unplaced.min(mix.bound());
                        continue;
                    }
                    Some(Fit::Placed) if is_better => self.accept(&mix),
                    Some(Fit::Placed) | None => {}
                }
            }
            if mix.bound() < self.ceiling * (1.0 - EQUAL) {
                self.mixes.push(mix);
            }
        }
    }

    /// Runs the next beam for each application, and then improves its schedule for as long.
    fn schedule(&mut self, mix: &mut OpenMix, budget: &mut Budget<'_>) {
        let width = FIRST_WIDTH.saturating_mul(WIDENING.saturating_pow(mix.beams));
        mix.beams += 1;
        for (at, tasks) in self.costs.modes.iter().enumerate() {
            let others = mix.bound() - mix.parts[at].bound;
            let part = &mut mix.parts[at];
            let own = part.places.as_deref().map(cost_of);
            if own.is_some_and(|own| own * (1.0 - EQUAL) <= part.bound) || !others.is_finite() {
                continue;
            }
            // The first beam looks for any schedule, so that there is one to improve.
            let to_beat = if mix.beams == 1 { f64::MAX } else { self.ceiling - others };
            let ceiling = own.map_or(to_beat, |own| own.min(to_beat)).min(2.0);
            let before = budget.left();
            let work = part.work * WIDENING as u64;
            if work < before || own.is_none() {
                let modes = tasks.iter().map(Vec::as_slice).collect_vec();
                let left = vec![CAPACITY; part.crown.size()];
                let Some(found) = part.crown.schedule(&modes, &left, ceiling, width, budget) else { return };
                part.bound = part.bound.max(if found.bound >= 2.0 { f64::INFINITY } else { found.bound });
                part.places = found.places.or(part.places.take());
            }
            part.work = work.max(before - budget.left());
            let is_open = others + part.bound < self.ceiling && matches!(self.question.measure, Measure::Energy);
            if let Some(places) = part.places.as_mut().filter(|_| is_open) {
                let enough = part.bound + self.question.gap.max(EQUAL) * (others + part.bound) / self.costs.modes.len() as f64;
                budget.part(part.work, |budget| improve(&part.crown, tasks, places, enough, self.rng, budget));
            }
        }
    }

    fn accept(&mut self, mix: &OpenMix) {
        let schedule = |part: &Part| part.places.iter().flatten().map(|placed| placed.mode.on(placed.first)).collect();
        self.best = Some(Design { working: mix.counts.clone(), schedules: mix.parts.iter().map(schedule).collect() });
        self.ceiling = mix.cost().unwrap_or(self.ceiling);
    }
}
