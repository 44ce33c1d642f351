//! The bodies where they lie, and the test of a change to that.

use std::ops::{Add, AddAssign};

use marquetry_base::{Occupancy, Point, Rect, round_down, round_up};
use smallvec::SmallVec;

use super::scene::{Scene, Spot};

/// How often a body is pushed aside before its place is given up.
const NUDGES: usize = 4;
/// What a stretch of shared edge counts, beside one with a wall or an unlike macro: between equal macros in line, and
/// across the widest gap that is still taken as shared.
const IN_LINE: f64 = 2.0;
const APART: f64 = 0.8;
/// The share of its half-perimeter that counts as contact for a body in its first pose, so that none flips for nothing.
const UNFLIPPED: f64 = 0.02;

/// How well some bodies lie among their neighbours.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Fit {
    /// Gaps that are neither closed nor a channel.
    pub slivers: u32,
    /// Pins that a shift would put on tracks.
    pub lost: u32,
    /// The weighted length of shared edges.
    pub contact: f64,
}

impl Fit {
    /// What no gain in anything else makes up for.
    pub fn faults(self) -> (u32, u32) {
        (self.slivers, self.lost)
    }
}

impl Add for Fit {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            slivers: self.slivers + other.slivers,
            lost: self.lost + other.lost,
            contact: self.contact + other.contact,
        }
    }
}

impl AddAssign for Fit {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Some bodies lifted off the board, and the new spots of those that are put down again.
#[derive(Debug, Clone, Default)]
pub struct Draft {
    pub lifted: SmallVec<[usize; 8]>,
    pub put: SmallVec<[(usize, Spot); 8]>,
    /// That of the bodies that are put.
    pub fit: Fit,
    /// Whether they may leave their tracks, and their halos the area. That is for floorplans with no room to spare.
    pub is_loose: bool,
}

/// Something that a body is too near to.
#[derive(Clone, Copy)]
struct Conflict {
    /// What its halo has to keep out of.
    with: Rect,
    /// How far the halo may reach in all the same.
    give: i64,
    is_overlap: bool,
}

pub struct Board<'a> {
    pub scene: &'a Scene,
    pub spots: Vec<Spot>,
    /// The claim of each body, by its index.
    index: Occupancy,
}

impl<'a> Board<'a> {
    /// `spots` overlap nothing.
    pub fn new(scene: &'a Scene, spots: Vec<Spot>) -> Self {
        let index = scene.bodies.iter().zip(&spots).map(|(body, &spot)| body.claim(spot)).collect();
        Self { scene, spots, index }
    }

    pub fn claim(&self, body: usize) -> Rect {
        self.scene.bodies[body].claim(self.spots[body])
    }

    /// Visits the bodies whose claims share area with `rect`.
    pub fn each_in(&self, rect: Rect, mut visit: impl FnMut(usize)) {
        self.index.each_overlapping(rect, |body, _| visit(body));
    }

    /// The fit of all bodies. `None` if any overlap.
    pub fn fit(&self) -> Option<Fit> {
        (0..self.spots.len()).try_fold(Fit::default(), |all, body| {
            let (fit, conflict) = self.survey(body, self.spots[body], |other| other >= body, &[]);
            conflict.is_none_or(|conflict| !conflict.is_overlap).then_some(all + fit)
        })
    }

    /// The fit of the lifted bodies where they were.
    pub fn fit_before(&self, draft: &Draft) -> Fit {
        let each = draft.lifted.iter().enumerate();
        let fits = each
            .map(|(at, &body)| self.survey(body, self.spots[body], |other| draft.lifted[at..].contains(&other), &[]));
        fits.fold(Fit::default(), |all, (fit, _)| all + fit)
    }

    /// Puts a lifted body down at exactly `spot`, if it overlaps nothing there.
    pub fn put_exactly(&self, draft: &mut Draft, body: usize, spot: Spot) -> bool {
        let (fit, conflict) = self.survey(body, spot, |other| draft.lifted.contains(&other), &draft.put);
        let is_free = conflict.is_none_or(|conflict| !conflict.is_overlap)
            && self.scene.area.contains(self.scene.bodies[body].rect(spot));
        if is_free {
            draft.put.push((body, spot));
            draft.fit += fit;
        }
        is_free
    }

    /// Puts a lifted body down as near to `wanted` as its tracks and a few pushes from its neighbours allow.
    pub fn put(&self, draft: &mut Draft, body: usize, wanted: Spot) -> bool {
        let ranges = [0, 1].map(|axis| self.range(body, wanted.pose, axis, draft.is_loose));
        let [Some(across), Some(up)] = ranges else { return false };
        let pose = &self.scene.bodies[body].poses[wanted.pose];
        let ranges = [across, up];
        let near = |axis: usize| {
            let step = self.scene.step.along(axis);
            let at = wanted.at.along(axis);
            let at = if draft.is_loose { round_down(at + step / 2, step) } else { pose.lattices[axis].nearest(at) };
            at.clamp(ranges[axis].0, ranges[axis].1)
        };
        let mut spot = Spot { at: Point::new(near(0), near(1)), ..wanted };
        for nudge in 0..=NUDGES {
            let (fit, conflict) = self.survey(body, spot, |other| draft.lifted.contains(&other), &draft.put);
            let aside = conflict
                .filter(|_| nudge < NUDGES)
                .and_then(|with| self.aside(body, spot, with, ranges, draft.is_loose));
            match (aside, conflict) {
                (Some(at), _) => spot.at = at,
                (None, Some(Conflict { is_overlap: true, .. })) => break,
                (None, _) => {
                    draft.put.push((body, spot));
                    draft.fit += fit;
                    return true;
                }
            }
        }
        false
    }

    pub fn commit(&mut self, draft: &Draft) {
        for &(body, spot) in &draft.put {
            self.index.relocate(body, self.claim(body), self.scene.bodies[body].claim(spot));
            self.spots[body] = spot;
        }
    }

    /// The least and the greatest location along an axis. The halo stays in the area unless `is_loose`, or it cannot.
    fn range(&self, body: usize, pose: usize, axis: usize, is_loose: bool) -> Option<(i64, i64)> {
        let body = &self.scene.bodies[body];
        let step = self.scene.step.along(axis);
        let pose = &body.poses[pose];
        let (low, high) = self.scene.area.along(axis);
        let high = high - pose.size.along(axis);
        let lattice = &pose.lattices[axis];
        let on_tracks = |border: i64| (lattice.up(low + border), lattice.down(high - border));
        let choices = [body.halo, 0].into_iter().filter(|_| !is_loose).map(on_tracks);
        choices.chain([(round_up(low, step), round_down(high, step))]).find(|(low, high)| low <= high)
    }

    /// The nearest other location, along one axis, that settles a conflict.
    fn aside(
        &self,
        body: usize,
        spot: Spot,
        conflict: Conflict,
        ranges: [(i64, i64); 2],
        is_loose: bool,
    ) -> Option<Point> {
        let halo = self.scene.bodies[body].halo;
        let pose = &self.scene.bodies[body].poses[spot.pose];
        let mut best: Option<(i64, Point)> = None;
        for (axis, sign) in [(0, 1), (0, -1), (1, 1), (1, -1)] {
            let (low, high) = conflict.with.along(axis);
            let step = self.scene.step.along(axis);
            let touching = if sign > 0 { high + halo } else { low - halo - pose.size.along(axis) };
            let beyond = |gap: i64| match (sign > 0, is_loose) {
                (true, false) => pose.lattices[axis].up(touching + gap),
                (false, false) => pose.lattices[axis].down(touching - gap),
                (true, true) => round_up(touching + gap, step),
                (false, true) => round_down(touching - gap, step),
            };
            let channel = self.scene.channel.along(axis);
            let is_sliver = |to: i64| self.scene.slivers(axis, conflict.give).contains(&(sign * (to - touching)));
            let closed = Some(beyond(if is_loose { -conflict.give } else { 0 })).filter(|&to| !is_sliver(to));
            let closed = closed.or_else(|| Some(beyond(-conflict.give)).filter(|&to| !is_sliver(to)));
            for to in closed.into_iter().chain((channel > 0).then(|| beyond(channel))) {
                let distance = (to - spot.at.along(axis)).abs();
                if distance > 0
                    && (ranges[axis].0..=ranges[axis].1).contains(&to)
                    && best.is_none_or(|best| distance < best.0)
                {
                    best = Some((distance, spot.at.with(axis, to)));
                }
            }
        }
        best.map(|(_, at)| at)
    }

    /// How a body would lie at `spot`, among the solids, the bodies that are not `lifted`, and those that are `put`.
    /// Of its conflicts it gives an overlap if there is one.
    fn survey(
        &self,
        body: usize,
        spot: Spot,
        lifted: impl Fn(usize) -> bool,
        put: &[(usize, Spot)],
    ) -> (Fit, Option<Conflict>) {
        let scene = self.scene;
        let own = &self.scene.bodies[body];
        let claim = own.claim(spot);
        let mut fit = Fit { lost: own.lost(spot), ..Fit::default() };
        let mut conflict = None;
        if spot.pose == 0 {
            fit.contact = UNFLIPPED * claim.size().half_perimeter() as f64;
        }
        let mut meet = |with: Rect, give: i64| {
            let gaps = [
                (with.left - claim.right).max(claim.left - with.right),
                (with.bottom - claim.top).max(claim.bottom - with.top),
            ];
            let axis = usize::from(gaps[1] > gaps[0]);
            let gap = gaps[axis];
            let (low, high) = with.along(1 - axis);
            let (own_low, own_high) = claim.along(1 - axis);
            if gap < -give {
                conflict = Some(Conflict { with, give, is_overlap: true });
            } else if gaps[1 - axis] >= 0 || gap > scene.reach {
            } else if scene.slivers(axis, give).contains(&gap) {
                fit.slivers += 1;
                conflict.get_or_insert(Conflict { with, give, is_overlap: false });
            } else {
                let is_in_line = (low, high) == (own_low, own_high) && with.size() == claim.size();
                let nearness = 1.0 - (1.0 - APART) * gap.max(0) as f64 / scene.reach as f64;
                fit.contact +=
                    (high.min(own_high) - low.max(own_low)) as f64 * nearness * if is_in_line { IN_LINE } else { 1.0 };
            }
        };
        let around = claim.grown(scene.reach + 1);
        scene.index.each_overlapping(
            around,
            |at, solid| {
                if at < scene.walls { meet(solid, own.halo) } else { meet(solid, 0) }
            },
        );
        self.index.each_overlapping(around, |other, with| {
            if !lifted(other) {
                meet(with, 0);
            }
        });
        put.iter().for_each(|&(other, spot)| meet(scene.bodies[other].claim(spot), 0));
        (fit, conflict)
    }
}
