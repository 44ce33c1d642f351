//! A block: a macro, or a group of macros that moves as one, with every way in which it may lie.

use std::sync::Arc;

use marquetry_base::{Orient, Outline, Point, Rect, Sides, Size};

use crate::model::Lattice;

/// What the search places.
#[derive(Clone)]
pub struct Block {
    /// The indices of its macros among the instances of the plan.
    pub instances: Vec<usize>,
    /// Never empty. The upright ones come first.
    pub poses: Arc<[Pose]>,
    /// The core whose instances must all be upright or all turned, if it has one of them.
    pub turns_with: Option<usize>,
    /// The index of the DEF region that it belongs to.
    pub region: Option<usize>,
    /// Whether a region or an edge limits where it may lie.
    pub is_confined: bool,
}

/// One way in which a block may lie. Rectangles are given from the lower-left corner of its box.
#[derive(Clone)]
pub struct Pose {
    /// For each of the block's instances.
    pub members: Vec<Member>,
    pub size: Size,
    pub halo: Sides,
    /// What it occupies, with the halo. Empty if that is just the box and the halo.
    pub pieces: Vec<Rect>,
    /// For x and for y.
    pub lattices: Arc<[Lattice; 2]>,
    /// The least and the greatest location, which the corners of this rectangle are.
    pub locations: Rect,
}

/// A macro within a pose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Member {
    pub orient: Orient,
    pub rect: Rect,
}

/// Where a block is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Position {
    /// An index into its poses.
    pub pose: usize,
    /// The lower-left corner of its box.
    pub at: Point,
}

impl Member {
    pub fn moved(self, by: Point) -> Self {
        Self { rect: self.rect.moved(by), ..self }
    }
}

impl Pose {
    /// The orientation of its first macro.
    pub fn orient(&self) -> Orient {
        self.members[0].orient
    }

    /// Its box and its halo.
    pub fn footprint(&self) -> Rect {
        self.halo.around(self.size.into())
    }

    /// The area that it occupies with its halo.
    pub fn area(&self) -> i128 {
        Outline::union(&self.pieces).map_or(self.footprint().size().area(), |outline| outline.area())
    }

    /// Where a `pin` of a member lies. The pin is given in its macro's box before that is turned.
    pub fn locate(&self, member: usize, pin: Point) -> Point {
        let Member { orient, rect } = self.members[member];
        let Point { x, y } = orient.locate(pin, orient.size(rect.size()));
        Point::new(rect.left + x, rect.bottom + y)
    }

    /// The same for a rectangle.
    pub fn locate_rect(&self, member: usize, rect: Rect) -> Rect {
        Rect::spanning(self.locate(member, rect.location()), self.locate(member, Point::new(rect.right, rect.top)))
    }

    /// Whether it has any location under its straps.
    pub fn has_room(&self) -> bool {
        [0, 1].into_iter().all(|axis| {
            let (first, last) = self.locations.along(axis);
            first <= last && self.lattices[axis].meets_straps_within(first, last)
        })
    }

    /// The farthest that it may have to shift along an axis to meet its tracks, on a grid of `step`.
    pub fn snap_distance(&self, axis: usize, step: Size) -> i64 {
        self.lattices[axis].widest_gap() - step.along(axis)
    }
}

impl Block {
    pub fn pose_of(&self, orient: Orient) -> Option<usize> {
        self.poses.iter().position(|pose| pose.orient() == orient)
    }

    /// The first pose that is turned, or the first that is upright.
    pub fn first_pose(&self, is_turned: bool) -> Option<usize> {
        self.poses.iter().position(|pose| pose.orient().is_turned() == is_turned)
    }

    /// The pose with an orientation, or else one that is turned as that is, or else the first.
    pub fn nearest_pose(&self, orient: Orient) -> usize {
        self.pose_of(orient).or_else(|| self.first_pose(orient.is_turned())).unwrap_or(0)
    }

    /// The position at which each of its instances lies as `placed` says, if it has one.
    pub fn position_of(&self, placed: impl Fn(usize) -> Member) -> Option<Position> {
        let first = placed(self.instances[0]).rect;
        self.poses.iter().enumerate().find_map(|(pose, own)| {
            let at = Point::new(first.left - own.members[0].rect.left, first.bottom - own.members[0].rect.bottom);
            let mut members = self.instances.iter().zip(&own.members);
            members.all(|(&instance, member)| placed(instance) == member.moved(at)).then_some(Position { pose, at })
        })
    }

    pub fn rect(&self, position: Position) -> Rect {
        Rect::at(position.at, self.poses[position.pose].size)
    }

    /// Its box and its halo.
    pub fn footprint(&self, position: Position) -> Rect {
        self.poses[position.pose].footprint().moved(position.at)
    }

    /// How many more of its pins a shift could put on tracks.
    pub fn off_track(&self, position: Position) -> u32 {
        let [across, up] = &*self.poses[position.pose].lattices;
        across.lost(position.at.x) + up.lost(position.at.y)
    }

    /// Whether a strap crosses each of its power pins.
    pub fn meets_straps(&self, position: Position) -> bool {
        let [across, up] = &*self.poses[position.pose].lattices;
        across.meets_straps_within(position.at.x, position.at.x) && up.meets_straps_within(position.at.y, position.at.y)
    }

    /// The greatest [`Pose::snap_distance`].
    pub fn snap_distance(&self, axis: usize, step: Size) -> i64 {
        self.poses.iter().map(|pose| pose.snap_distance(axis, step)).max().unwrap_or(0)
    }

    /// Whether it may change from one pose to another while all other blocks stay as they are.
    pub fn may_change(&self, from: usize, to: usize) -> bool {
        self.turns_with.is_none() || self.poses[from].orient().is_turned() == self.poses[to].orient().is_turned()
    }

    /// The poses with the size of `pose`, among which a block flips in place.
    pub fn flips_of(&self, pose: usize) -> impl Iterator<Item = usize> {
        let is_flip = move |&other: &usize| self.poses[other].size == self.poses[pose].size;
        (0..self.poses.len()).filter(is_flip).filter(move |&other| self.may_change(pose, other))
    }
}
