//! The smallest die for given counts.
//!
//! 1. It tries ever larger dies until one holds the counts.
//! 2. It tries smaller [`dies`] of random shapes, starting empty or from the best layout so far. Both are in
//!    [`search`].
//! 3. It computes a lower [`bound`] on the area.
//! 4. It places the whole demand on the smallest die found.
//!
//! A [`FreeDie`] may also have a reticle, and a price that decides in place of the area. [`front`] chooses the mix too.

mod bound;
mod dies;
mod free_die;
mod front;
mod search;

pub use free_die::FreeDie;
pub use front::{DieObjectives, MixOnDie, Wanted};

use marquetry_base::{Aspect, Progress, Silent};

use super::solve::solve_from;
use crate::model::{Library, Plan, Pricing, Rules, Turning};
use crate::pack::model::{Answer, Demand, Error, MOST_INSTANCES, Options, Outcome, instance_count};
use search::{DieSearch, PackedDie};

/// At normal effort, the rounds of the search for a better die.
const ROUNDS: u64 = 80;

/// The smallest die that was found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Smallest {
    /// The plan on that die.
    pub packing: Answer,
    /// No die within the aspect range has less area and holds the counts, by any method.
    pub area_bound: i128,
}

/// Finds the smallest die from (0, 0) that holds the least counts of `demand`, and then meets all of it on that die.
///
/// The sides are on the manufacturing grid, and leave the aspect range by less than one step of it. The answer is
/// `None` if no die is found: the search was cancelled, or the method cannot join the instances.
pub fn smallest_die(
    library: Library,
    turning: &[Turning],
    rules: Rules,
    (demand, aspect): (&Demand, Aspect),
    options: &Options,
    progress: &dyn Progress,
) -> Result<Option<Smallest>, Error> {
    FreeDie { library, turning, rules, aspect, pricing: &Pricing::default() }.best(demand, options, progress)
}

impl FreeDie<'_> {
    /// Like [`smallest_die`], within the reticle, and for the figure that the pricing names.
    pub fn best(&self, demand: &Demand, options: &Options, progress: &dyn Progress) -> Result<Option<Smallest>, Error> {
        demand.validate(&self.empty_problem()?)?;
        let search = self.search(&demand.counts, options, progress)?;
        let Some(first) = search.first()? else { return Ok(None) };
        let best = search.shrink(first, options.effort.scale(ROUNDS), options.seed);
        let area = best.problem.die().area();
        let area_bound = bound::by_proofs(&search.dies, &demand.counts, area, options, progress);
        let area_bound = area_bound.max(bound::by_area(&search.dies)).min(area);
        let outcome = solve_from(&best.problem, demand, Some(best.layout), options, progress)?;
        let Outcome::Placed(mut packing) = outcome else { return Ok(None) };
        packing.exhaustive &= area_bound == area;
        packing.partial = !packing.exhaustive && progress.is_cancelled();
        Ok(Some(Smallest { packing, area_bound }))
    }

    /// The plan of these `counts` on the best die that so many of the `rounds` of [`best`](Self::best) find.
    pub fn roughly(
        &self,
        counts: &[u32],
        rounds: u64,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Option<Plan>, Error> {
        let quiet = Silent(progress);
        let search = self.search(counts, options, &quiet)?;
        let best = search.first()?.map(|first| search.shrink(first, rounds, options.seed));
        Ok(best.map(|PackedDie { problem, layout }| layout.plan(&problem)))
    }

    fn search<'s>(
        &'s self,
        counts: &[u32],
        options: &'s Options,
        progress: &'s dyn Progress,
    ) -> Result<DieSearch<'s>, Error> {
        match instance_count(counts) {
            0 => Err(Error::NoMixes),
            1..=MOST_INSTANCES => DieSearch::new(self, counts, options, progress),
            instances => Err(Error::TooManyInstances(instances)),
        }
    }
}
