//! The blocks where they lie, and the test of a change to that.

use std::borrow::Cow;
use std::ops::{Add, AddAssign};

use marquetry_base::{Occupancy, Point, Rect, Sides};
use smallvec::SmallVec;

use super::block::{Pose, Position};
use super::problem::{ObstacleKind, Problem};
use super::rows::RowFaults;
use crate::model::Lattice;

/// How often a block is pushed aside before its place is given up.
const NUDGES: usize = 4;
/// What a stretch of shared edge counts, beside one with a keep-out or an unlike macro: between equal macros in line,
/// and across the widest gap that is still taken as shared.
const IN_LINE: f64 = 2.0;
const APART: f64 = 0.8;
/// The share of its half-perimeter that counts as contact for a block in its first pose, so that none flips for nothing.
const UNFLIPPED: f64 = 0.02;

/// What no gain in anything else makes up for, the worst first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Faults {
    /// Gaps that are neither closed nor a channel.
    pub narrow_gaps: u32,
    /// Only the rating of a whole floorplan knows them.
    pub rows: RowFaults,
    /// The area that lies on soft obstacles.
    pub on_soft: i128,
    /// Pins that a shift would put on tracks.
    pub off_track: u32,
}

/// How well some blocks lie among their neighbours.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Fit {
    pub faults: Faults,
    /// The weighted length of shared edges.
    pub contact: f64,
}

impl Add for Fit {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let faults = Faults {
            narrow_gaps: self.faults.narrow_gaps + other.faults.narrow_gaps,
            rows: self.faults.rows.max(other.faults.rows),
            on_soft: self.faults.on_soft + other.faults.on_soft,
            off_track: self.faults.off_track + other.faults.off_track,
        };
        Self { faults, contact: self.contact + other.contact }
    }
}

impl AddAssign for Fit {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// A block and its new position.
#[derive(Debug, Clone, Copy)]
pub struct Put {
    pub block: usize,
    pub position: Position,
}

/// Some blocks taken out of the layout, and the new positions of those that are put down again.
#[derive(Debug, Clone, Default)]
pub struct Change {
    pub lifted: SmallVec<[usize; 8]>,
    pub put: SmallVec<[Put; 8]>,
    /// That of the blocks that are put.
    pub fit: Fit,
    pub leeway: Leeway,
}

/// What a block may do in a floorplan with no room to spare. Each allows what the one before does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Leeway {
    #[default]
    None,
    /// Its halo may leave the core area.
    PastEdge,
    /// It may leave its tracks, and its halo the die.
    OffTracks,
}

impl Change {
    pub fn lifting(block: usize) -> Self {
        Self { lifted: [block].into_iter().collect(), ..Self::default() }
    }
}

/// A piece of a block, and something that it must keep off.
#[derive(Clone, Copy)]
pub struct Neighbour {
    /// The piece with its halo, from the block's location.
    pub piece: Rect,
    pub rect: Rect,
    /// How far the halo may reach into `rect` all the same.
    pub give: Sides,
}

/// How a block would lie somewhere.
pub struct Survey {
    pub fit: Fit,
    pub is_overlapping: bool,
    /// What it overlaps, or else something that it is too near to.
    conflict: Option<Neighbour>,
}

pub struct Layout<'a> {
    pub problem: &'a Problem,
    pub positions: Vec<Position>,
    /// The footprint of each block that is placed, by its index.
    index: Occupancy,
}

impl<'a> Layout<'a> {
    pub fn new(problem: &'a Problem, positions: Vec<Position>) -> Self {
        let index = problem.blocks.iter().zip(&positions).map(|(block, &position)| block.footprint(position)).collect();
        Self { problem, positions, index }
    }

    /// A layout in which no block is placed yet.
    pub fn empty(problem: &'a Problem) -> Self {
        Self { problem, positions: vec![Position::default(); problem.blocks.len()], index: Occupancy::default() }
    }

    /// Places a block that is not placed yet.
    pub fn add(&mut self, block: usize, position: Position) {
        self.positions[block] = position;
        self.index.insert(block, self.footprint(block));
    }

    pub fn commit(&mut self, change: &Change) {
        for &Put { block, position } in &change.put {
            self.index.relocate(block, self.footprint(block), self.problem.blocks[block].footprint(position));
            self.positions[block] = position;
        }
    }

    pub fn pose(&self, block: usize) -> &'a Pose {
        &self.problem.blocks[block].poses[self.positions[block].pose]
    }

    pub fn footprint(&self, block: usize) -> Rect {
        self.problem.blocks[block].footprint(self.positions[block])
    }

    /// Visits the blocks whose footprints share area with `rect`.
    pub fn each_in(&self, rect: Rect, mut visit: impl FnMut(usize)) {
        self.index.each_overlapping(rect, |block, _| visit(block));
    }

    /// The fit of all blocks. `None` if any is out of place or overlaps something.
    pub fn fit(&self) -> Option<Fit> {
        (0..self.positions.len()).try_fold(Fit::default(), |all, block| {
            let survey = self.survey(block, self.positions[block], |other| other >= block, &[]);
            (!survey.is_overlapping && self.is_allowed(block, self.positions[block])).then_some(all + survey.fit)
        })
    }

    /// The fit of the lifted blocks where they were.
    pub fn fit_before(&self, change: &Change) -> Fit {
        let fit = |(at, &block): (usize, &usize)| {
            self.survey(block, self.positions[block], |other| change.lifted[at..].contains(&other), &[]).fit
        };
        change.lifted.iter().enumerate().map(fit).fold(Fit::default(), Add::add)
    }

    /// Whether a position is on the grid, within the bounds of its pose, and under its straps.
    pub fn is_allowed(&self, block: usize, position: Position) -> bool {
        let Position { pose, at } = position;
        let step = self.problem.step;
        self.problem.blocks[block].poses[pose].locations.contains(at.into())
            && at.x % step.width == 0
            && at.y % step.height == 0
            && self.problem.blocks[block].meets_straps(position)
    }

    /// Puts a lifted block down at exactly `position`, if it overlaps nothing there.
    pub fn put_exactly(&self, change: &mut Change, block: usize, position: Position) -> bool {
        let survey = self.survey(block, position, |other| change.lifted.contains(&other), &change.put);
        let is_free = !survey.is_overlapping && self.is_allowed(block, position);
        if is_free {
            change.put.push(Put { block, position });
            change.fit += survey.fit;
        }
        is_free
    }

    /// Puts a lifted block down as near to `wanted` as its tracks and a few pushes from its neighbours allow.
    pub fn put(&self, change: &mut Change, block: usize, wanted: Position) -> bool {
        let pose = &self.problem.blocks[block].poses[wanted.pose];
        let range = self.range(pose, change.leeway);
        let mut position = Position { at: self.snapped(pose, wanted.at, range, change.leeway), ..wanted };
        for nudge in 0..=NUDGES {
            let survey = self.survey(block, position, |other| change.lifted.contains(&other), &change.put);
            let conflict = survey.conflict.filter(|_| nudge < NUDGES);
            match conflict.and_then(|with| self.aside(pose, position.at, with, range, change.leeway)) {
                Some(at) => position.at = at,
                None if survey.is_overlapping || !self.problem.blocks[block].meets_straps(position) => break,
                None => {
                    change.put.push(Put { block, position });
                    change.fit += survey.fit;
                    return true;
                }
            }
        }
        false
    }

    /// The locations along an axis that a pose may take.
    fn lattice<'p>(&self, pose: &'p Pose, axis: usize, leeway: Leeway) -> Cow<'p, Lattice> {
        let own = &pose.lattices[axis];
        if leeway == Leeway::OffTracks { own.off_tracks(self.problem.step.along(axis)) } else { Cow::Borrowed(own) }
    }

    /// The least and the greatest location. They take no more than the `leeway`, if they can.
    pub fn range(&self, pose: &Pose, leeway: Leeway) -> Rect {
        let around_halo = match leeway {
            Leeway::None => Some(self.problem.area),
            Leeway::PastEdge => Some(self.problem.die),
            Leeway::OffTracks => None,
        };
        let along = |axis: usize| {
            let (first, last) = pose.locations.along(axis);
            let (before, after) = pose.footprint().along(axis);
            let inside = around_halo.map(|around| around.along(axis));
            let inside = inside.map(|(low, high)| [first.max(low - before), last.min(high - after)]);
            let lattice = self.lattice(pose, axis, leeway);
            let mut choices =
                inside.into_iter().chain([[first, last]]).map(|[first, last]| [lattice.up(first), lattice.down(last)]);
            choices.find(|[first, last]| first <= last).unwrap_or([first, last])
        };
        let [[left, right], [bottom, top]] = [0, 1].map(along);
        Rect { left, bottom, right, top }
    }

    /// The location in `range` that is nearest to `wanted`.
    pub fn snapped(&self, pose: &Pose, wanted: Point, range: Rect, leeway: Leeway) -> Point {
        let near = |axis: usize| {
            let at = self.lattice(pose, axis, leeway).nearest(wanted.along(axis));
            at.clamp(range.along(axis).0, range.along(axis).1)
        };
        Point::new(near(0), near(1))
    }

    /// The locations along an axis that put a piece right before or after its neighbour, or a channel away from it.
    pub fn beside(&self, pose: &Pose, with: Neighbour, axis: usize, leeway: Leeway) -> impl Iterator<Item = i64> {
        let lattice = self.lattice(pose, axis, leeway);
        let channel = self.problem.channel;
        [true, false].into_iter().flat_map(move |is_after| {
            let (low, high) = with.rect.along(axis);
            let (before, after) = with.piece.along(axis);
            let (give_before, give_after) = with.give.along(axis);
            let touching = if is_after { high - before } else { low - after };
            let give = if is_after { give_before } else { give_after };
            let beyond = |gap: i64| if is_after { lattice.up(touching + gap) } else { lattice.down(touching - gap) };
            let is_closed = |&to: &i64| {
                !self.problem.narrow_gaps(axis, give).contains(&if is_after { to - touching } else { touching - to })
            };
            let first = if leeway == Leeway::OffTracks { -give } else { 0 };
            let closed = [first, -give].into_iter().map(beyond).find(is_closed);
            closed.into_iter().chain((channel > 0).then(|| beyond(channel)))
        })
    }

    /// The nearest other location, along one axis, that settles a conflict.
    fn aside(&self, pose: &Pose, from: Point, with: Neighbour, range: Rect, leeway: Leeway) -> Option<Point> {
        let along = |axis: usize| self.beside(pose, with, axis, leeway).map(move |to| from.with(axis, to));
        let others = along(0).chain(along(1)).filter(|&to| to != from && range.contains(to.into()));
        others.min_by_key(|to| (to.x - from.x).abs() + (to.y - from.y).abs())
    }

    /// Visits what a block in this pose must keep off within `window`, with the kind of each obstacle: all but the
    /// blocks that are `lifted`, and those that are `put`.
    #[inline]
    pub fn each_neighbour(
        &self,
        Put { block, position }: Put,
        window: Rect,
        lifted: impl Fn(usize) -> bool,
        put: &[Put],
        mut visit: impl FnMut(Neighbour, Option<usize>),
    ) {
        let problem = self.problem;
        let own = &problem.blocks[block];
        let pose = &own.poses[position.pose];
        let footprint = [pose.footprint()];
        let pieces = if pose.pieces.is_empty() { &footprint[..] } else { &pose.pieces };
        let mut meet = |rect: Rect, give: Sides, obstacle: Option<usize>| {
            pieces.iter().for_each(|&piece| visit(Neighbour { piece, rect, give }, obstacle));
        };
        problem.index.each_overlapping(window, |at, rect| {
            let obstacle = &problem.obstacles[at];
            if obstacle.concerns(own) {
                meet(rect, if obstacle.kind == ObstacleKind::FixedMacro { Sides::NONE } else { pose.halo }, Some(at));
            }
        });
        let mut meet_block = |other: usize, position: Position, footprint: Rect| match &problem.blocks[other].poses
            [position.pose]
            .pieces[..]
        {
            [] => meet(footprint, Sides::NONE, None),
            pieces => pieces.iter().for_each(|piece| meet(piece.moved(position.at), Sides::NONE, None)),
        };
        self.index.each_overlapping(window, |other, footprint| {
            if !lifted(other) {
                meet_block(other, self.positions[other], footprint);
            }
        });
        for &Put { block, position } in put {
            meet_block(block, position, problem.blocks[block].footprint(position));
        }
    }

    /// How a block would lie at `position`, among the obstacles, the blocks not `lifted`, and those that are `put`.
    pub fn survey(&self, block: usize, position: Position, lifted: impl Fn(usize) -> bool, put: &[Put]) -> Survey {
        let problem = self.problem;
        let footprint = problem.blocks[block].footprint(position);
        let mut survey = Survey { fit: Fit::default(), is_overlapping: false, conflict: None };
        survey.fit.faults.off_track = problem.blocks[block].off_track(position);
        if position.pose == 0 {
            survey.fit.contact = UNFLIPPED * footprint.size().half_perimeter() as f64;
        }
        let window = footprint.grown(problem.widest_forced_gap + 1);
        self.each_neighbour(Put { block, position }, window, lifted, put, |with, obstacle| {
            let obstacle = obstacle.map(|at| &problem.obstacles[at]);
            let piece = with.piece.moved(position.at);
            let bare = with.give.within(piece);
            if !bare.overlaps(with.rect) {
                if obstacle.is_none_or(|obstacle| obstacle.is_solid()) {
                    self.rate_gap(piece, with, &mut survey);
                }
            } else if obstacle.is_some_and(|obstacle| obstacle.is_soft()) {
                survey.fit.faults.on_soft += bare.intersection(with.rect).map_or(0, |part| part.size().area());
                survey.conflict.get_or_insert(with);
            } else {
                survey.is_overlapping = true;
                survey.conflict = Some(with);
            }
        });
        survey
    }

    /// Counts the gap between a piece and a neighbour that it faces as too narrow, or as contact.
    #[inline]
    fn rate_gap(&self, piece: Rect, with: Neighbour, survey: &mut Survey) {
        let rect = with.rect;
        let before = [piece.left - rect.right, piece.bottom - rect.top];
        let after = [rect.left - piece.right, rect.bottom - piece.top];
        let gaps = [before[0].max(after[0]), before[1].max(after[1])];
        let axis = usize::from(gaps[1] > gaps[0]);
        let widest = self.problem.widest_forced_gap;
        if gaps[1 - axis] >= 0 || gaps[axis] > widest {
            return;
        }
        let give = if before[axis] > after[axis] { with.give.along(axis).0 } else { with.give.along(axis).1 };
        if self.problem.narrow_gaps(axis, give).contains(&gaps[axis]) {
            survey.fit.faults.narrow_gaps += 1;
            survey.conflict.get_or_insert(with);
            return;
        }
        let (low, high) = rect.along(1 - axis);
        let (own_low, own_high) = piece.along(1 - axis);
        let is_in_line = low == own_low && rect.size() == piece.size();
        let nearness = 1.0 - (1.0 - APART) * gaps[axis].max(0) as f64 / widest as f64;
        let shared = (high.min(own_high) - low.max(own_low)) as f64;
        survey.fit.contact += shared * nearness * if is_in_line { IN_LINE } else { 1.0 };
    }
}
