//! Ranges of mixes, which branch and bound splits until single mixes are left.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use marquetry_base::Budget;

use super::modes::{Costs, Mode};
use super::prices::{CoreRange, Priced, Relaxation};
use crate::codesign::model::{Chip, Fit, Problem};

/// The least and the most count of each core.
#[derive(Clone)]
struct Range {
    least: Vec<u32>,
    most: Vec<u32>,
}

/// A range with its bound. A heap gives the lowest bound first, and of equal ones the latest.
struct PricedRange {
    range: Range,
    priced: Priced,
    number: usize,
}

impl Ord for PricedRange {
    fn cmp(&self, other: &Self) -> Ordering {
        other.priced.bound.total_cmp(&self.priced.bound).then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for PricedRange {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for PricedRange {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for PricedRange {}

/// A single mix with its best prices.
pub struct PricedMix {
    pub counts: Vec<u32>,
    pub priced: Priced,
}

/// The mixes that are not yet given out, in the order of their bounds.
pub struct Ranges<'a> {
    problem: &'a Problem,
    costs: &'a Costs,
    /// The most area of a mix.
    area: i128,
    /// The share of its time that each core is taken to have. Only at 1 do the bounds hold.
    usable: f64,
    open: BinaryHeap<PricedRange>,
    made: usize,
    /// The least bound of the ranges that were dropped since no floorplan was found for a smaller mix.
    pub unplaced: f64,
}

impl<'a> Ranges<'a> {
    /// The stated counts, up to as many as give each task of an application its own cores.
    pub fn new(problem: &'a Problem, costs: &'a Costs, area: i128, usable: f64) -> Self {
        let most = problem.cores.iter().enumerate().map(|(core, stated)| {
            let widest = |modes: &Vec<Mode>| modes.iter().filter(|mode| mode.core == core).map(|mode| mode.width).max();
            let useful = costs.modes.iter().map(|tasks| tasks.iter().filter_map(widest).sum::<u32>()).max();
            useful.unwrap_or(0).clamp(stated.least, stated.most)
        });
        let range = Range { least: problem.cores.iter().map(|core| core.least).collect(), most: most.collect() };
        let priced = Priced::at(vec![vec![0.0; problem.cores.len()]; costs.modes.len()]);
        let open = BinaryHeap::from([PricedRange { range, priced, number: 0 }]);
        Self { problem, costs, area, usable, open, made: 0, unplaced: f64::INFINITY }
    }

    /// No open mix has a lower bound.
    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |open| open.priced.bound)
    }

    /// The most that the cores of any open mix cost.
    pub fn dearest_base(&self) -> f64 {
        self.open.iter().map(|open| self.costs.base_of(&open.range.most)).fold(0.0, f64::max)
    }

    /// The open mix with the lowest bound, if that is below `enough`. Those that reach the `ceiling` are dropped. A
    /// search that `dives` keeps only the better half of each range, and so gives some good mix soon.
    pub fn next(
        &mut self,
        chip: &dyn Chip,
        [enough, ceiling]: [f64; 2],
        dives: bool,
        budget: &mut Budget<'_>,
    ) -> Option<PricedMix> {
        while self.bound() < enough && !budget.is_spent() {
            let PricedRange { range, priced, number } = self.open.pop()?;
            if dives {
                self.open.clear();
            }
            // A range is halved in the count that spans the most area.
            let span = |core: usize| chip.areas()[core].max(1) * i128::from(range.most[core] - range.least[core]);
            match (0..range.least.len()).filter(|&core| span(core) > 0).max_by_key(|&core| span(core)) {
                _ if number == 0 => self.add(range, &priced, chip, ceiling, budget),
                None => return Some(PricedMix { counts: range.least, priced }),
                Some(core) => {
                    let middle = range.least[core].midpoint(range.most[core]);
                    let [mut lower, mut upper] = [range.clone(), range];
                    lower.most[core] = middle;
                    upper.least[core] = middle + 1;
                    self.add(lower, &priced, chip, ceiling, budget);
                    self.add(upper, &priced, chip, ceiling, budget);
                }
            }
        }
        None
    }

    /// Narrows a range to the area, bounds it, and keeps it unless it is ruled out.
    fn add(&mut self, mut range: Range, wider: &Priced, chip: &dyn Chip, ceiling: f64, budget: &mut Budget<'_>) {
        let on_die = self.problem.with_spares(&range.least);
        let free = self.area - chip.area_of(&on_die);
        let objection = chip.objection(&on_die);
        if free < 0 || objection == Some(Fit::Impossible) {
            return;
        }
        for (core, stated) in self.problem.cores.iter().enumerate() {
            let spares = if on_die[core] == 0 { stated.spares } else { 0 };
            let more = (free / chip.areas()[core].max(1) - i128::from(spares)).clamp(0, u32::MAX.into()) as u32;
            range.most[core] = range.most[core].min(range.least[core].saturating_add(more));
        }
        let room = (free + chip.area_of(&range.least)).max(1) as f64;
        let areas = chip.areas().iter().map(|&area| area as f64 / room);
        let priced = self.relaxation(&range, areas).solve(wider, ceiling, budget);
        if objection.is_some() {
            self.unplaced = self.unplaced.min(priced.bound);
        } else if priced.bound < ceiling {
            self.made += 1;
            self.open.push(PricedRange { range, priced, number: self.made });
        }
    }

    fn relaxation(&self, range: &Range, areas: impl Iterator<Item = f64>) -> Relaxation<'a> {
        let core = |(core, area): (usize, f64)| CoreRange {
            least: f64::from(range.least[core]) * self.usable,
            most: f64::from(range.most[core]) * self.usable,
            widest: range.most[core],
            base: self.costs.base[core] / self.usable,
            area: area / self.usable,
        };
        let applications = self.costs.modes.iter().map(|tasks| tasks.iter().map(Vec::as_slice).collect()).collect();
        Relaxation { applications, cores: areas.enumerate().map(core).collect() }
    }

    /// A `mix` from other ranges, with the bound and the prices that it has in these.
    pub fn repriced(&self, mix: PricedMix, budget: &mut Budget<'_>) -> PricedMix {
        let range = Range { least: mix.counts.clone(), most: mix.counts };
        let start = Priced::at(mix.priced.prices.of_time);
        let priced = self.relaxation(&range, range.least.iter().map(|_| 0.0)).solve(&start, f64::INFINITY, budget);
        PricedMix { counts: range.least, priced }
    }
}
