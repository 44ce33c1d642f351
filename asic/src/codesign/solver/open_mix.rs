//! A mix that is being scheduled, with the best schedule and the bound of each application on it.

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::anneal::anneal;
use super::beam::BeamSearch;
use super::crown::{Crown, Placed, cost_of};
use super::improve::improve;
use super::modes::{CAPACITY, Costs, Mode};
use super::prices::cheapest;
use super::ranges::PricedMix;
use crate::codesign::model::Design;

/// More than the tasks of any design cost.
pub const UNREACHED: f64 = 2.0;
/// Costs count as equal within this share, which covers the rounding of their sums.
pub const EQUAL: f64 = 1e-10;
/// In the first round: the work of annealing for each task, and the width of the beam times the number of cores. Each
/// round has so many times as much.
const WORK_PER_TASK: u64 = 10_000;
const FIRST_WIDTH: usize = 1_024;
const GROWTH: usize = 4;
/// Once a schedule is within this share of its bound, the beam does more than annealing anew.
const NEAR: f64 = 1e-3;

pub struct OpenMix {
    pub counts: Vec<u32>,
    pub rounds: u32,
    base: f64,
    parts: Vec<Part>,
}

/// One application on a mix.
struct Part {
    crown: Crown,
    bound: f64,
    places: Option<Vec<Placed>>,
}

/// When a mix needs no more work.
#[derive(Clone, Copy)]
pub struct Target {
    /// Its bound reaches this cost.
    pub ceiling: f64,
    /// Its cost is within this share of its bound.
    pub gap: f64,
    /// It has schedules, if any will do.
    pub takes_any: bool,
}

impl Part {
    fn cost(&self) -> f64 {
        self.places.as_deref().map_or(UNREACHED, cost_of)
    }
}

impl OpenMix {
    pub fn new(PricedMix { counts, priced }: PricedMix, costs: &Costs, rng: &mut Rng) -> Self {
        let parts = costs.modes.iter().zip(&priced.prices.of_time).map(|(tasks, prices)| {
            let own =
                |modes: &Vec<Mode>| cheapest(modes, &counts, prices).map_or(f64::INFINITY, |mode| mode.priced(prices));
            let earned: f64 =
                prices.iter().zip(&counts).map(|(price, &count)| price * CAPACITY * f64::from(count)).sum();
            let bound = (tasks.iter().map(own).sum::<f64>() - earned).max(0.0);
            Part { crown: Crown::new(&counts, tasks, prices, rng), bound, places: None }
        });
        Self { parts: parts.collect(), base: costs.base_of(&counts), counts, rounds: 0 }
    }

    pub fn bound(&self) -> f64 {
        self.base + self.parts.iter().map(|part| part.bound).sum::<f64>()
    }

    /// `None` until every application has a schedule.
    pub fn cost(&self) -> Option<f64> {
        Some(self.base + self.parts.iter().map(|part| part.places.as_deref().map(cost_of)).sum::<Option<f64>>()?)
    }

    pub fn design(&self) -> Design {
        let schedule = |part: &Part| part.places.iter().flatten().map(|placed| placed.mode.on(placed.first)).collect();
        Design { working: self.counts.clone(), schedules: self.parts.iter().map(schedule).collect() }
    }

    /// One round. For each application it anneals, improves the schedule, and runs the beam against it.
    pub fn schedule(&mut self, costs: &Costs, target: Target, rng: &mut Rng, budget: &mut Budget<'_>) {
        let growth = GROWTH.saturating_pow(self.rounds);
        self.rounds += 1;
        for (at, tasks) in costs.modes.iter().enumerate() {
            let bound = self.bound();
            let part = &mut self.parts[at];
            let others = bound - part.bound;
            let enough = part.bound + target.gap * bound / costs.modes.len() as f64;
            let is_open = |part: &Part| {
                bound < target.ceiling && part.cost() > enough && !(target.takes_any && part.places.is_some())
            };
            let work = (WORK_PER_TASK * tasks.len() as u64).saturating_mul(growth as u64);
            if is_open(part) && part.cost() > part.bound + NEAR * bound {
                let annealed = anneal(&part.crown, tasks, work, rng, budget);
                part.places = annealed.filter(|places| cost_of(places) < part.cost()).or(part.places.take());
            }
            if is_open(part)
                && let Some(places) = &mut part.places
            {
                budget.part(work, |budget| improve(&mut part.crown, tasks, places, enough, rng, budget));
            }
            if is_open(part) {
                let modes = tasks.iter().map(Vec::as_slice).collect_vec();
                let left = vec![CAPACITY; part.crown.size()];
                let width = (FIRST_WIDTH / left.len().max(4)).max(1).saturating_mul(growth);
                let search = BeamSearch { ceiling: part.cost().min(target.ceiling - others), width, learns: true };
                let Some(found) = search.run(&mut part.crown, &modes, &left, budget) else { return };
                part.bound = part.bound.max(if found.bound >= UNREACHED { f64::INFINITY } else { found.bound });
                part.places = found.places.or(part.places.take());
            }
        }
    }
}
