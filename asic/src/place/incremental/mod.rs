//! `--incremental`: keeps the macros that are placed and legal, and moves as few others as it can.
//!
//! `release` chooses the macros that cannot stay, and `relocate` finds them spots by geometry. The solver then places
//! them with all others fixed. It runs once if those spots hold. Otherwise more neighbours are released each time.

mod release;
mod relocate;

use itertools::Itertools;
use marquetry_base::{Orient, Outcome, Progress, Rect};
use serde::Serialize;

use super::model::{Answer, NoSolution};
use super::wishes::{
    MacroGroup, MacroWishes, Reconciled, Spot, StatedWishes, Wishes, box_around, track_period, unmet_wishes,
};
use crate::flags::TurnOptions;
use crate::model::{Design, Rule, check_placed};
use crate::pack::Error;
use release::Status;
use relocate::{Relocated, Relocation};

/// So many neighbours are released first if the spots do not hold, and so many times more after each further failure.
const WIDENING: usize = 4;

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
    /// For each instance, the index of its group in `wishes`.
    group_of: Vec<Option<usize>>,
}

/// What one run of the solver may do with an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Freedom {
    /// It stays at its given spot.
    Stays,
    /// It stays within so many DBU of this spot.
    Near(Spot, i64),
    Anywhere,
}

impl<'a> Problem<'a> {
    pub fn new(design: &Design, stated: &'a StatedWishes, reconciled: &'a Reconciled, turns: &'a TurnOptions) -> Self {
        let instances = design.plan.instances.iter().zip(&design.attributes);
        let given = instances.map(|(instance, attributes)| attributes.is_placed.then(|| instance.into())).collect_vec();
        let mut group_of = vec![None; given.len()];
        for (index, group) in reconciled.wishes.groups.iter().enumerate() {
            group.instances.iter().for_each(|&at| group_of[at] = Some(index));
        }
        Self { stated, wishes: &reconciled.wishes, allowed: &reconciled.allowed, turns, given, group_of }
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
        let is_complete = relocated.spots.iter().all(Option::is_some);
        let as_relocated = [false, true].map(|binds_all| self.as_relocated(design, &statuses, &relocated, binds_all));
        let widened = self.widenings(design, &statuses, &relocated);
        for freedoms in as_relocated.into_iter().filter(|_| is_complete).chain(widened) {
            if tried.contains(&freedoms) {
                continue;
            } else if let Some(answer) = self.attempt(design, &freedoms, true, solve)? {
                return Ok(Outcome::Placed(self.with_returns(design, &statuses, solve)?.unwrap_or(answer)));
            } else if progress.is_cancelled() {
                break;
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

    /// The instances of each violation of the design's rules, if those with `spots` stand there and no others do.
    /// Orientations are left to the caller.
    fn faults(&self, design: &Design, spots: &[Option<Spot>]) -> Vec<Vec<usize>> {
        let present = spots.iter().positions(Option::is_some).collect_vec();
        let mut part = design.with_only(&present);
        for (instance, spot) in part.plan.instances.iter_mut().zip(spots.iter().flatten()) {
            (instance.rect, instance.orient) = (spot.rect, spot.orient);
        }
        part.drop_default_halos(|at| spots[present[at]] == self.given[present[at]]);
        let faults = check_placed(&part).into_iter().filter(|violation| violation.rule != Rule::Orientation);
        faults.map(|violation| violation.instances.into_iter().map(|at| present[at]).collect()).collect()
    }

    /// Each macro that was placed stays near its relocated spot. A new one is free to follow its nets, unless others
    /// made room for it, or it `binds_all`.
    fn as_relocated(
        &self,
        design: &Design,
        statuses: &[Status],
        relocated: &Relocated,
        binds_all: bool,
    ) -> Vec<Freedom> {
        let freedom = |at: usize| {
            let block = self.block_of(&at);
            let is_in_kept_array = block.iter().any(|&other| statuses[other].stays());
            let is_new = block.iter().all(|&other| statuses[other] == Status::New);
            let shift = (0..2).map(|axis| track_period(design, block, axis)).max().unwrap_or(0);
            let slack = (shift + design.plan.rules.min_channel) * (1 + block.len().isqrt() as i64);
            match relocated.spots[at] {
                spot if spot == self.given[at] && statuses[at] != Status::Illegal && spot.is_some() => Freedom::Stays,
                Some(spot) if is_in_kept_array && block.len() > 1 => Freedom::Near(spot, 0),
                Some(spot) if binds_all || relocated.has_pushed[at] || !is_new => Freedom::Near(spot, slack),
                _ => Freedom::Anywhere,
            }
        };
        (0..statuses.len()).map(freedom).collect()
    }

    /// Runs in which the released macros may go anywhere, and ever more of their neighbours may move by their own size.
    fn widenings(&self, design: &Design, statuses: &[Status], relocated: &Relocated) -> Vec<Vec<Freedom>> {
        let all = 0..statuses.len();
        let homeless = all.clone().filter(|&at| relocated.spots[at].is_none()).collect_vec();
        let sources =
            if homeless.is_empty() { all.clone().filter(|&at| !statuses[at].stays()).collect() } else { homeless };
        let place_of = |&at: &usize| {
            let known = self.given[at].or(relocated.spots[at]).map(|spot| spot.rect).or(self.wishes.macros[at].region);
            known.unwrap_or(design.plan.area().bounds()).centre()
        };
        let centres = sources.iter().map(place_of).collect_vec();
        let distance = |at: &usize| {
            centres.iter().map(|&centre| Rect::spanning(centre, place_of(at)).size().half_perimeter()).min()
        };
        let neighbours =
            all.clone().filter(|&at| statuses[at] == Status::Kept).sorted_by_cached_key(distance).collect_vec();

        let mut freedoms =
            statuses.iter().map(|status| if status.stays() { Freedom::Stays } else { Freedom::Anywhere }).collect_vec();
        let mut runs = Vec::new();
        let mut count = 0;
        loop {
            for &at in neighbours.iter().take(count) {
                freedoms[at] = self.given[at]
                    .map_or(Freedom::Anywhere, |spot| Freedom::Near(spot, spot.rect.size().half_perimeter() / 2));
            }
            for group in self.wishes.groups.iter().map(|group| &group.instances) {
                if group.iter().any(|&at| freedoms[at] != Freedom::Stays) {
                    group.iter().for_each(|&at| freedoms[at] = Freedom::Anywhere);
                }
            }
            runs.push(freedoms.clone());
            if count >= neighbours.len() {
                return runs;
            }
            count = WIDENING * count.max(1);
        }
    }

    /// Runs the solver with these `freedoms`. A group of which all move is placed as one if it `keeps_groups`.
    ///
    /// The design changes only if the result is legal.
    fn attempt(
        &self,
        design: &mut Design,
        freedoms: &[Freedom],
        keeps_groups: bool,
        solve: Solve<'_>,
    ) -> Result<Option<Answer>, Error> {
        let moves = |at: usize| freedoms[at] != Freedom::Stays;
        let is_whole = |group: &MacroGroup| keeps_groups && group.instances.iter().all(|&at| moves(at));
        let groups = self.wishes.groups.iter().filter(|group| is_whole(group)).cloned().collect_vec();
        let wishes_of = |(at, own): (usize, &MacroWishes)| {
            let Freedom::Near(spot, slack) = freedoms[at] else {
                return Some(if moves(at) { own.clone() } else { MacroWishes::default() });
            };
            let region = own.region.into_iter().try_fold(spot.rect.grown(slack), Rect::intersection)?;
            let near = MacroWishes { region: Some(region), ..MacroWishes::at(spot) };
            Some(match self.group(at) {
                Some(group) if is_whole(group) => MacroWishes { region: near.region, ..own.clone() },
                Some(_) => near,
                None => MacroWishes { edges: own.edges.clone(), ..near },
            })
        };
        let Some(macros) = self.wishes.macros.iter().enumerate().map(wishes_of).collect() else { return Ok(None) };

        let before = design.plan.clone();
        let was_stricter = std::mem::replace(&mut design.is_stricter, true);
        design.plan.keep_outs.extend(self.boxes_of_groups(|at| !moves(at)));
        for (at, instance) in design.plan.instances.iter_mut().enumerate().filter(|&(at, _)| !moves(at)) {
            self.given[at].inspect(|given| (instance.rect, instance.orient) = (given.rect, given.orient));
            instance.fixed = true;
        }
        let outcome = solve(design, &Wishes { macros, groups });
        let solved = std::mem::replace(&mut design.plan, before);
        design.is_stricter = was_stricter;

        let Outcome::Placed(answer) = outcome? else { return Ok(None) };
        let spots = solved.instances.iter().map(|instance| Some(instance.into())).collect_vec();
        let is_new = |instances: &Vec<usize>| instances.iter().any(|&at| !design.plan.instances[at].fixed);
        if self.faults(design, &spots).iter().any(is_new) || !unmet_wishes(design, self.stated, &spots).is_empty() {
            return Ok(None);
        }
        for (instance, solved) in design.plan.instances.iter_mut().zip(solved.instances) {
            (instance.rect, instance.orient) = (solved.rect, solved.orient);
        }
        Ok(Some(answer))
    }

    /// Returns each single macro that moved needlessly to its given spot. If any does, this gives the new rating.
    fn with_returns(
        &self,
        design: &mut Design,
        statuses: &[Status],
        solve: Solve<'_>,
    ) -> Result<Option<Answer>, Error> {
        let mut spots = design.plan.instances.iter().map(Spot::from).collect_vec();
        let with_halo = |at: usize, spot: Spot| design.halo(at, spot.orient).around(spot.rect);
        let may_return =
            |&at: &usize| matches!(statuses[at], Status::Kept | Status::Colliding) && self.group(at).is_none();
        let mut moved = (0..spots.len()).filter(may_return).filter_map(|at| Some((at, self.given[at]?))).collect_vec();
        moved.retain(|&(at, given)| given != spots[at]);
        let count = moved.len();
        while let Some(index) = moved.iter().position(|&(at, given)| {
            (0..spots.len()).all(|other| other == at || !with_halo(other, spots[other]).overlaps(with_halo(at, given)))
        }) {
            let (at, given) = moved.remove(index);
            spots[at] = given;
        }
        if moved.len() == count {
            return Ok(None);
        }
        let freedom = |(&spot, &given)| if given == Some(spot) { Freedom::Stays } else { Freedom::Near(spot, 0) };
        self.attempt(design, &spots.iter().zip(&self.given).map(freedom).collect_vec(), false, solve)
    }
}
