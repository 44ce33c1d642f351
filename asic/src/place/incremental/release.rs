//! Chooses the placed macros that cannot stay: those that break a rule or a wish, and as few as it can of those that
//! collide.

use std::cmp::Reverse;

use itertools::Itertools;
use marquetry_base::{Orient, Rect};

use super::Problem;
use crate::model::{Design, MOST_COLLISIONS};
use crate::place::wishes::{Spot, complete_array, unmet_wishes};

/// What becomes of an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// No run of the placer moves it.
    Fixed,
    Kept,
    /// It is legal by itself, but collides with another.
    Colliding,
    /// It cannot stay, whatever else moves.
    Illegal,
    /// The design has it unplaced.
    New,
}

impl Status {
    pub fn stays(self) -> bool {
        matches!(self, Self::Fixed | Self::Kept)
    }
}

impl Problem<'_> {
    /// The status of each instance. The members of a group stay together or not at all, but for new ones in an array.
    pub(super) fn statuses(&self, design: &Design) -> Vec<Status> {
        let status = |at: usize| match self.given[at] {
            _ if design.plan.instances[at].fixed => Status::Fixed,
            None => Status::New,
            Some(spot) if self.is_forbidden(design, at, spot.orient) => Status::Illegal,
            Some(_) => Status::Kept,
        };
        let mut statuses = (0..self.given.len()).map(status).collect_vec();
        // The macros of an array with a fixed member have one spot each.
        for (at, spot) in self.given.iter().enumerate() {
            let is_outside = |(spot, region): (Spot, Rect)| !region.contains(spot.rect);
            if spot.zip(self.wishes.macros[at].region).is_some_and(is_outside) {
                statuses[at] = Status::Illegal;
            }
        }
        for group in &self.wishes.groups {
            let breaks =
                |&at: &usize| statuses[at] == Status::Illegal || statuses[at] == Status::New && group.columns.is_none();
            if group.instances.iter().any(breaks) {
                self.release(&mut statuses, group.instances[0], Status::Illegal);
            }
        }
        // A macro that goes may open a channel that it filled, so this repeats.
        loop {
            let before = statuses.clone();
            self.release_faulty(design, &mut statuses);
            if statuses == before {
                return statuses;
            }
        }
    }

    /// Releases the kept instances in the group of an `instance`, or that alone.
    pub(super) fn release(&self, statuses: &mut [Status], instance: usize, status: Status) {
        for &at in self.block_of(&instance) {
            if statuses[at] == Status::Kept {
                statuses[at] = status;
            }
        }
    }

    /// The spots of the instances that stay.
    pub(super) fn staying(&self, statuses: &[Status]) -> Vec<Option<Spot>> {
        self.given.iter().zip(statuses).map(|(spot, status)| spot.filter(|_| status.stays())).collect()
    }

    /// Whether a flag or the core's `SYMMETRY` forbids an orientation that the design has. What a default would not
    /// choose may stay. Wishes have their own check.
    fn is_forbidden(&self, design: &Design, at: usize, orient: Orient) -> bool {
        let core = design.plan.core(&design.plan.instances[at]);
        let is_ordered = self.turns.orient.iter().any(|ordered| ordered.name == core.name);
        let is_unwanted = is_ordered || self.turns.forbids_turns() && orient.is_turned();
        !self.allowed[at].contains(&orient) && (is_unwanted || !core.lacks_symmetry && !core.symmetry.allows(orient))
    }

    fn release_faulty(&self, design: &Design, statuses: &mut [Status]) {
        let spots = self.staying(statuses);
        let faults = self.faults(design, &spots);
        let is_flood = faults.len() >= MOST_COLLISIONS;
        let mut pairs = Vec::new();
        for instances in faults {
            let movable = instances.into_iter().filter(|&at| statuses[at] != Status::Fixed);
            match movable.map(|at| self.block_of(&at)[0]).unique().collect_vec()[..] {
                [a, b] if !is_flood => pairs.push([a, b]),
                ref all => all.iter().for_each(|&at| self.release(statuses, at, Status::Illegal)),
            }
        }
        let unmet = unmet_wishes(design, self.stated, &self.with_new_members(design, statuses));
        unmet.into_iter().for_each(|unmet| self.release(statuses, unmet.instance, Status::Illegal));
        pairs.retain(|pair| pair.iter().all(|&at| self.block_of(&at).iter().any(|&own| statuses[own] == Status::Kept)));
        let area = |at: usize| design.plan.instances[at].rect.size().area();
        for at in cover(pairs.into_iter().unique().collect(), |at| self.block_of(&at).len(), area) {
            self.release(statuses, at, Status::Colliding);
        }
    }

    /// The spots of the instances that stay, and of the new ones in an array that stays.
    pub(super) fn with_new_members(&self, design: &Design, statuses: &[Status]) -> Vec<Option<Spot>> {
        let mut spots = self.staying(statuses);
        for group in &self.wishes.groups {
            group
                .columns
                .inspect(|&columns| complete_array(design, &group.instances, columns, self.allowed, &mut spots));
        }
        spots
    }
}

/// Blocks of which each of the `pairs` has one, with few `members` in all: a greedy vertex cover.
///
/// Of two that collide only with each other, it takes the one with more `area`, since a macro that grew is the likely
/// cause.
fn cover(mut pairs: Vec<[usize; 2]>, members: impl Fn(usize) -> usize, area: impl Fn(usize) -> i128) -> Vec<usize> {
    let mut chosen = Vec::new();
    let mut degrees = vec![0; pairs.iter().flatten().max().map_or(0, |last| last + 1)];
    loop {
        degrees.fill(0);
        pairs.iter().flatten().for_each(|&at| degrees[at] += 1);
        // The neighbour of a block with one collision resolves that, and others too.
        let mut both_ways = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let certain = both_ways
            .find(|&[leaf, other]| degrees[leaf] == 1 && degrees[other] > 1 && members(other) <= members(leaf));
        let merit = |&at: &usize| ((degrees[at] << 20) / members(at) as u64, area(at), Reverse(at));
        let busiest = || pairs.iter().flatten().copied().max_by_key(merit);
        let Some(next) = certain.map(|[_, other]| other).or_else(busiest) else { return chosen };
        pairs.retain(|pair| !pair.contains(&next));
        chosen.push(next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cover_takes_every_other_block_of_a_chain_and_spares_a_group() {
        let chain = (0..6).map(|at| [at, at + 1]).collect();
        assert_eq!(cover(chain, |_| 1, |_| 0), [1, 3, 5]);
        assert_eq!(cover(vec![[0, 1], [0, 2]], |at| if at == 0 { 16 } else { 1 }, |_| 0), [1, 2]);
    }
}
