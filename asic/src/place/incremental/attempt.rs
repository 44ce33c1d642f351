//! Runs the solver with most macros fixed, and the others bound to a spot or free.

use itertools::Itertools;
use marquetry_base::{Outcome, Rect, Sides};

use super::release::Status;
use super::relocate::Relocated;
use super::{Problem, Solve};
use crate::model::Design;
use crate::pack::Error;
use crate::place::model::Answer;
use crate::place::wishes::{MacroGroup, MacroWishes, Spot, Wishes, track_period, unmet_wishes};

/// With up to so many blocks that geometry found no room for, the solver may still find some without more moves.
pub const FEW: usize = 4;

/// What one run of the solver may do with an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    /// It stays at its given spot.
    Stays,
    /// It stays within these distances of a spot.
    Near(Spot, Sides),
    Anywhere,
}

impl Problem<'_> {
    /// Each macro that was placed stays near its relocated spot. A new one is free to follow its nets, unless others
    /// made room for it, or it `binds_all`.
    pub(super) fn as_relocated(
        &self,
        design: &Design,
        statuses: &[Status],
        relocated: &Relocated,
        binds_all: bool,
    ) -> Vec<Freedom> {
        let freedom = |at: usize| {
            let block = self.block_of(&at);
            if relocated.spots[at].is_some() && relocated.spots[at] == self.given[at] && statuses[at] != Status::Illegal
            {
                return Freedom::Stays;
            }
            let is_in_kept_array = block.iter().any(|&other| statuses[other].stays());
            let is_new = block.iter().all(|&other| statuses[other] == Status::New);
            // Each macro may have to shift onto its tracks, or open a channel.
            let shifts = if block.len() > 1 { 1 + block.len().isqrt() as i64 } else { 1 };
            let slack = |axis| shifts * (track_period(design, block, axis) + design.plan.rules.min_channel);
            let slack = [0, 1, 0, 1].map(slack).into();
            match relocated.spots[at] {
                Some(spot) if is_in_kept_array && block.len() > 1 => Freedom::Near(spot, Sides::NONE),
                Some(spot) if binds_all || relocated.has_pushed[at] || !is_new => Freedom::Near(spot, slack),
                _ => Freedom::Anywhere,
            }
        };
        (0..statuses.len()).map(freedom).collect()
    }

    /// Runs in which the released macros may go anywhere, and ever more of their neighbours may move by their own size.
    pub(super) fn widenings(&self, design: &Design, statuses: &[Status], relocated: &Relocated) -> Vec<Vec<Freedom>> {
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
        let mut count = if relocated.homeless > FEW { relocated.homeless } else { 0 };
        loop {
            for &at in neighbours.iter().take(count) {
                freedoms[at] = self.given[at].map_or(Freedom::Anywhere, |spot| {
                    Freedom::Near(spot, Sides::all(spot.rect.size().half_perimeter() / 2))
                });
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
            count = if count < FEW { (2 * count).max(1) } else { 4 * count };
        }
    }

    /// Runs the solver with these `freedoms`. A group of which all move is placed as one if it `keeps_groups`.
    ///
    /// The design changes only if the result is legal.
    pub(super) fn attempt(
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
            let region = own.region.into_iter().try_fold(slack.around(spot.rect), Rect::intersection)?;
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
        // The solver rates the spots that it is given as the input's own.
        for (at, instance) in design.plan.instances.iter_mut().enumerate() {
            self.given[at].inspect(|given| (instance.rect, instance.orient) = (given.rect, given.orient));
            instance.fixed |= !moves(at);
        }
        // A channel starts at a halo, so the solver must see the halos that the check will see.
        let has_channels = design.plan.rules.min_channel > 0;
        design.drop_default_halos(|at| has_channels && self.is_cramped[at] && !moves(at));
        let outcome = solve(design, &Wishes { macros, groups, are_met_as_given: false });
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
        design.drop_default_halos(|at| self.goes_without_halo(at, &spots));
        Ok(Some(answer))
    }

    /// Returns each single macro that moved needlessly to its given spot. If any does, this gives the new rating.
    pub(super) fn with_returns(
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
        let freedom =
            |(&spot, &given)| if given == Some(spot) { Freedom::Stays } else { Freedom::Near(spot, Sides::NONE) };
        self.attempt(design, &spots.iter().zip(&self.given).map(freedom).collect_vec(), false, solve)
    }
}
