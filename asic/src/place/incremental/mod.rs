//! `--incremental`: keeps the macros that are placed and legal, and moves as few others as it can.
//!
//! `release` chooses the macros that cannot stay, and `relocate` finds them spots by geometry. `attempt` then has the
//! solver place them with all others fixed. It runs once if those spots hold, and otherwise releases ever more
//! neighbours.

mod attempt;
mod release;
mod relocate;

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Orient, Outcome, Progress, Rect};
use serde::Serialize;

use super::model::{Answer, NoSolution};
use super::wishes::{MacroGroup, Reconciled, Spot, StatedWishes, Wishes, box_around};
use crate::flags::TurnOptions;
use crate::model::{Design, Rule, check_placed};
use crate::pack::Error;
use relocate::Relocation;

/// One run of the solver.
pub type Solve<'a> = &'a dyn Fn(&mut Design, &Wishes) -> Result<Outcome<Answer, NoSolution>, Error>;

/// What became of the macros that the placer could move.
#[derive(Default, Serialize)]
pub struct Changes {
    pub kept: usize,
    pub moved: usize,
    /// Those that were unplaced.
    pub added: usize,
    /// Across plus up, in DBU.
    pub longest_move: i64,
    /// For each instance, whether it is where the design had it.
    #[serde(skip)]
    pub is_kept: Vec<bool>,
}

/// The placement that a design came with, and the wishes for it.
pub struct Problem<'a> {
    stated: &'a StatedWishes,
    wishes: &'a Wishes,
    allowed: &'a [Vec<Orient>],
    turns: &'a TurnOptions,
    /// The spot of each instance that is placed.
    given: Vec<Option<Spot>>,
    /// For each instance, whether its given spot is legal only without the halo that it has by default. The user did
    /// not ask for that halo, so the instance goes without while it stays.
    is_cramped: Vec<bool>,
    /// For each instance, the index of its group in `wishes`.
    group_of: Vec<Option<usize>>,
}

impl<'a> Problem<'a> {
    pub fn new(design: &Design, stated: &'a StatedWishes, reconciled: &'a Reconciled, turns: &'a TurnOptions) -> Self {
        let instances = design.plan.instances.iter().zip(&design.attributes);
        let given = instances.map(|(instance, attributes)| attributes.is_placed.then(|| instance.into())).collect_vec();
        let mut group_of = vec![None; given.len()];
        for (index, group) in reconciled.wishes.groups.iter().enumerate() {
            group.instances.iter().for_each(|&at| group_of[at] = Some(index));
        }
        let is_cramped = cramped(design);
        Self { stated, wishes: &reconciled.wishes, allowed: &reconciled.allowed, turns, given, is_cramped, group_of }
    }

    /// Places the design as [`Solve`] would, with few changes.
    pub fn place(
        &self,
        design: &mut Design,
        solve: Solve<'_>,
        progress: &dyn Progress,
    ) -> Result<Outcome<Answer, NoSolution>, Error> {
        let statuses = self.statuses(design);
        let relocated = Relocation::run(self, design, &statuses, progress);
        let mut tried = Vec::new();
        let as_relocated = [false, true].map(|binds_all| self.as_relocated(design, &statuses, &relocated, binds_all));
        let widened = self.widenings(design, &statuses, &relocated);
        for freedoms in as_relocated.into_iter().filter(|_| relocated.homeless <= attempt::FEW).chain(widened) {
            if tried.contains(&freedoms) {
                continue;
            } else if let Some(answer) = self.attempt(design, &freedoms, true, solve)? {
                return Ok(Outcome::Placed(self.with_returns(design, &statuses, solve)?.unwrap_or(answer)));
            }
            tried.push(freedoms);
        }
        // Only this run has the user's whole problem, so only it may prove that there is no placement.
        let outcome = solve(design, self.wishes)?;
        let Outcome::Placed(answer) = outcome else { return Ok(outcome) };
        Ok(Outcome::Placed(self.with_returns(design, &statuses, solve)?.unwrap_or(answer)))
    }

    pub fn changes(&self, design: &Design) -> Changes {
        let instances = design.plan.instances.iter().zip(&self.given);
        let is_kept = instances.clone().map(|(instance, &given)| given == Some(instance.into())).collect();
        let mut changes = Changes { is_kept, ..Changes::default() };
        for (instance, given) in instances.filter(|(instance, _)| !instance.fixed) {
            match *given {
                None => changes.added += 1,
                Some(given) if given == instance.into() => changes.kept += 1,
                Some(given) => {
                    changes.moved += 1;
                    changes.longest_move = changes.longest_move.max(given.distance(instance.into()));
                }
            }
        }
        changes
    }

    fn group(&self, instance: usize) -> Option<&MacroGroup> {
        Some(&self.wishes.groups[self.group_of[instance]?])
    }

    /// The instances of its group, or else the instance alone.
    fn block_of<'b>(&'b self, instance: &'b usize) -> &'b [usize] {
        self.group(*instance).map_or(std::slice::from_ref(instance), |group| &group.instances)
    }

    /// The boxes around the groups that stay together where they are. No other macro may enter those.
    fn boxes_of_groups(&self, stays: impl Fn(usize) -> bool) -> Vec<Rect> {
        let groups = self.stated.groups.iter().filter(|group| group.columns.is_none() && stays(group.instances[0]));
        groups.filter_map(|group| box_around(&group.instances, &self.given)).collect()
    }

    fn goes_without_halo(&self, instance: usize, spots: &[Option<Spot>]) -> bool {
        self.is_cramped[instance] && spots[instance] == self.given[instance]
    }

    /// The instances of each violation of the design's rules, if those with `spots` stand there and no others do.
    /// Orientations are left to the caller.
    fn faults(&self, design: &Design, spots: &[Option<Spot>]) -> Vec<Vec<usize>> {
        let present = spots.iter().positions(Option::is_some).collect_vec();
        let mut part = design.with_only(&present);
        for (instance, spot) in part.plan.instances.iter_mut().zip(spots.iter().flatten()) {
            (instance.rect, instance.orient) = (spot.rect, spot.orient);
        }
        part.drop_default_halos(|at| self.goes_without_halo(present[at], spots));
        let faults = check_placed(&part).into_iter().filter(|violation| violation.rule != Rule::Orientation);
        faults.map(|violation| violation.instances.into_iter().map(|at| present[at]).collect()).collect()
    }
}

/// For each instance, whether it has a fault in its given spot that it would not have with no default halos.
fn cramped(design: &Design) -> Vec<bool> {
    let placed = design.attributes.iter().positions(|attributes| attributes.is_placed).collect_vec();
    let given = design.with_only(&placed);
    let mut is_cramped = vec![false; design.attributes.len()];
    let Some(bare) = given.without_default_halos() else { return is_cramped };
    let faults = |design| check_placed(design).into_iter().map(|violation| violation.instances);
    let anyway: HashSet<_> = faults(&bare).collect();
    faults(&given)
        .filter(|instances| !anyway.contains(instances))
        .flatten()
        .for_each(|at| is_cramped[placed[at]] = true);
    is_cramped
}
