//! What limits the mixes of `codesign`: an area alone, a given die, or any die within the limits. The last two ask the
//! packer for a floorplan.

use std::collections::HashMap;

use marquetry_base::{Effort, Failure, Progress, Result, Silent, Size};

use super::model::{Chip, Fit};
use crate::model::{Plan, Price, Pricing};
use crate::pack::{self, Bounds, Demand, FreeDie, Options, Outcome, covers};

/// At normal effort, how many mixes may get the packer's full search. The others get its quick one.
const FULL_SEARCHES: u64 = 20;
/// The rounds of the search for the die of a mix that has to meet limits, or is a point of a front.
const DIE_ROUNDS: u64 = 8;

/// Where the cores go.
pub enum Space<'a> {
    /// They have no floorplan, and at most this area together.
    Area(i128),
    Given(&'a GivenDie<'a>),
    Free,
}

/// A die that the user states.
pub struct GivenDie<'a> {
    problem: &'a pack::Problem,
    bounds: Bounds<'a>,
    /// While it has no cores.
    price: Price,
}

impl<'a> GivenDie<'a> {
    pub fn new(problem: &'a pack::Problem, pricing: &Pricing) -> Self {
        Self { problem, bounds: Bounds::new(problem), price: pricing.of_plan(problem.floor()) }
    }
}

/// Finds floorplans for mixes, and remembers them.
pub struct Floorplanner<'a> {
    space: Space<'a>,
    /// The cores, the rules and the pricing.
    free: &'a FreeDie<'a>,
    areas: Vec<i128>,
    capacity: i128,
    /// For each core, whether only its area is stated. It is packed as a square, on which no proof may rest.
    is_shapeless: Vec<bool>,
    placed: HashMap<Vec<u32>, Plan>,
    /// The mixes that have no floorplan, and so rule out all larger ones.
    failed: Vec<(Vec<u32>, Fit)>,
    full_searches: u64,
    options: Options,
    progress: &'a dyn Progress,
}

/// A mix as it goes on a chip.
pub struct Floorplan {
    /// `None` if only an area is given.
    pub plan: Option<Plan>,
    /// The area of the cores with their halos.
    pub area: i128,
    pub price: Price,
}

impl<'a> Floorplanner<'a> {
    /// `bare_areas` has the area of each core that has no shape.
    pub fn new(
        space: Space<'a>,
        free: &'a FreeDie<'a>,
        bare_areas: &[Option<i128>],
        options: Options,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let logic = free.rules.logic.map_or(0, |rule| rule.area);
        let limit = if let Space::Given(die) = &space { die.bounds.area() } else { free.area_limit()? };
        let capacity = match space {
            Space::Area(area) => area.min(free.pricing.largest_area(free.library.units())) - logic,
            Space::Given(_) | Space::Free => limit.most,
        };
        let cores = limit.figure.0.iter().zip(free.library.cores()).zip(bare_areas);
        let areas = cores.map(|((&packed, core), bare)| i128::from(packed) - bare.map_or(0, |bare| core.area() - bare));
        Ok(Self {
            areas: areas.collect(),
            is_shapeless: bare_areas.iter().map(Option::is_some).collect(),
            placed: HashMap::new(),
            failed: Vec::new(),
            full_searches: options.effort.scale(FULL_SEARCHES),
            space,
            free,
            capacity,
            options,
            progress,
        })
    }

    fn pricing(&self) -> &Pricing {
        self.free.pricing
    }

    /// The verdict on a mix that the packer has proved impossible.
    fn refuted(&self, counts: &[u32]) -> Fit {
        let has_square = counts.iter().zip(&self.is_shapeless).any(|(&count, &is_shapeless)| count > 0 && is_shapeless);
        if has_square { Fit::Unknown } else { Fit::Impossible }
    }

    /// The price of a square die that has just the area of a mix and of the logic.
    fn price_of_square(&self, counts: &[u32]) -> Price {
        let area = self.area_of(counts) + self.free.rules.logic.map_or(0, |rule| rule.area);
        let side = area.isqrt() as i64;
        self.pricing().of(Size::new(side, side), &self.free.library, counts)
    }

    fn meets_limits(&self, plan: &Plan) -> bool {
        self.pricing().broken_limit(&self.pricing().of_plan(plan)).is_none()
    }

    fn pack(&mut self, problem: &pack::Problem, counts: &[u32]) -> std::result::Result<Plan, Fit> {
        let demand = Demand::new(counts.to_vec());
        let quiet = Silent(self.progress);
        let solve = |effort| pack::solve(problem, &demand, &Options { effort, ..self.options }, &quiet);
        let mut outcome = solve(Effort::Quick);
        if matches!(outcome, Ok(Outcome::Unknown(_))) && self.options.effort != Effort::Quick && self.full_searches > 0
        {
            outcome = solve(self.options.effort);
            self.full_searches -= 1;
        }
        match outcome {
            Ok(Outcome::Placed(answer)) => Ok(answer.plan),
            Ok(Outcome::Impossible(_)) => Err(self.refuted(counts)),
            Ok(Outcome::Unknown(_)) | Err(_) => Err(Fit::Unknown),
        }
    }

    /// The floorplan of a mix that was [placed](Chip::place). Only an answer that `is_alone` gets the packer's full
    /// search.
    pub fn floorplan(&self, counts: &[u32], is_alone: bool) -> Result<Floorplan> {
        let area = self.area_of(counts);
        let known = self.placed.get(counts).cloned();
        let mut demand = Demand::new(counts.to_vec());
        let plan = match &self.space {
            Space::Area(_) => return Ok(Floorplan { plan: None, area, price: self.price_of_square(counts) }),
            Space::Given(die) if is_alone => {
                demand.start.clone_from(&known);
                let outcome = pack::solve(die.problem, &demand, &self.options, self.progress)?;
                if let Outcome::Placed(answer) = outcome { Some(answer.plan) } else { None }
            }
            Space::Given(_) => None,
            Space::Free if is_alone => {
                self.free.best(&demand, &self.options, self.progress)?.map(|best| best.packing.plan)
            }
            Space::Free => self.free.roughly(counts, DIE_ROUNDS, &self.options, self.progress)?,
        };
        let plan = plan.filter(|plan| self.meets_limits(plan)).or(known);
        let plan = plan.ok_or_else(|| Failure::bug("a mix was chosen that has no floorplan"))?;
        Ok(Floorplan { price: self.pricing().of_plan(&plan), plan: Some(plan), area })
    }
}

impl Chip for Floorplanner<'_> {
    fn areas(&self) -> &[i128] {
        &self.areas
    }

    fn capacity(&self) -> i128 {
        self.capacity
    }

    fn objection(&self, counts: &[u32]) -> Option<Fit> {
        if matches!(&self.space, Space::Given(die) if die.bounds.most_added(counts, 0).is_err()) {
            return Some(self.refuted(counts));
        }
        let smaller = || self.failed.iter().filter(|(failed, _)| covers(counts, failed)).map(|&(_, fit)| fit);
        smaller().find(|&fit| fit == Fit::Impossible).or(smaller().next())
    }

    fn place(&mut self, counts: &[u32]) -> Fit {
        if self.placed.contains_key(counts) {
            return Fit::Placed;
        } else if let Some(fit) = self.objection(counts) {
            return fit;
        }
        let plan = match self.space {
            // A die of another shape might meet the limits.
            Space::Area(_) if self.pricing().broken_limit(&self.price_of_square(counts)).is_some() => Err(Fit::Unknown),
            Space::Area(_) => return Fit::Placed,
            Space::Given(GivenDie { problem, price, .. }) => {
                // More cores with spares raise the yield of the same die, so this rules out no larger mix.
                if self.pricing().broken_limit(&self.pricing().of_mix(price, problem.floor(), counts)).is_some() {
                    return self.refuted(counts);
                }
                self.pack(problem, counts)
            }
            Space::Free => {
                let rounds = if self.pricing().limits.is_empty() { 0 } else { DIE_ROUNDS };
                self.free.roughly(counts, rounds, &self.options, self.progress).ok().flatten().ok_or(Fit::Unknown)
            }
        };
        match plan.and_then(|plan| Some(plan).filter(|plan| self.meets_limits(plan)).ok_or(Fit::Unknown)) {
            Ok(plan) => {
                self.placed.insert(counts.to_vec(), plan);
                Fit::Placed
            }
            Err(fit) => {
                self.failed.push((counts.to_vec(), fit));
                fit
            }
        }
    }
}
