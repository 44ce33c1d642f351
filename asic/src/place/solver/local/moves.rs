//! The changes to the blocks that the search tries.

use marquetry_base::{Orient, Point, Rect, Rng};

use crate::place::solver::block::Position;
use crate::place::solver::layout::{Change, Layout, Leeway};

/// The most blocks that one landing drives out, that one slide pushes, and that one mirror takes.
const MOST_DRIVEN: usize = 3;
const MOST_PUSHED: usize = 12;
const MOST_MIRRORED: usize = 24;
/// Up to so many blocks are now and then mirrored all at once, which is the only way that the largest change sides.
const MOST_AT_ONCE: usize = 100;

/// A change around `block`, if the one that is drawn can be made. `aim` is a point that it is wired to. If the cells
/// `lack_rows`, halos may leave the core area.
pub fn propose(
    layout: &Layout<'_>,
    block: usize,
    aim: Option<Point>,
    lack_rows: bool,
    rng: &mut Rng,
) -> Option<Change> {
    let own = &layout.problem.blocks[block];
    let is_cramped =
        own.off_track(layout.positions[block]) > 0 || !layout.problem.area.contains(layout.footprint(block));
    let leeway = if lack_rows && rng.chance(0.8) {
        Leeway::PastEdge
    } else if is_cramped && rng.chance(0.5) {
        Leeway::OffTracks
    } else {
        Leeway::None
    };
    let change = Change { leeway, ..Change::lifting(block) };
    let mut proposer = Proposer { layout, block, aim, rng, change };
    let count = layout.positions.len();
    let is_made = match proposer.rng.below(100) {
        0..15 => proposer.flip(),
        15..50 => proposer.swap(),
        50..75 => proposer.dock(),
        75..90 => proposer.slide(),
        99 if count <= MOST_AT_ONCE && proposer.rng.below(count) < 4 => proposer.mirror_all(),
        _ => proposer.mirror(),
    };
    is_made.then_some(proposer.change)
}

struct Proposer<'a, 'b> {
    layout: &'a Layout<'b>,
    block: usize,
    aim: Option<Point>,
    rng: &'a mut Rng,
    change: Change,
}

impl Proposer<'_, '_> {
    /// Another orientation in the same place.
    fn flip(&mut self) -> bool {
        let pose = self.any_pose(self.block);
        pose != self.layout.positions[self.block].pose
            && self.put_around(self.block, pose, self.layout.footprint(self.block).centre())
    }

    /// Two blocks change places.
    fn swap(&mut self) -> bool {
        let Some(other) = self.other() else { return false };
        self.change.lifted.push(other);
        let mut pair = [(self.block, other), (other, self.block)];
        pair.sort_by_key(|&(block, _)| std::cmp::Reverse(self.layout.footprint(block).size().area()));
        pair.into_iter().all(|(block, there)| self.put_within(block, self.layout.footprint(there)))
    }

    /// The block goes beside another, against a wall or anywhere, and those that it lands on go where it was.
    fn dock(&mut self) -> bool {
        let layout = self.layout;
        let block = self.block;
        let pose = self.any_pose(self.block);
        let own = &layout.problem.blocks[block];
        let axis = self.rng.below(2);
        let size = own.poses[pose].footprint().size();
        let halo = own.poses[pose].halo;
        let target = self.target();
        let mut corner = Point::new(target.x - size.width / 2, target.y - size.height / 2);
        match self.rng.below(8) {
            0 => {}
            1 | 2 => {
                let (low, high) = layout.problem.area.along(axis);
                corner = corner.with(axis, if self.rng.chance(0.5) { low } else { high - size.along(axis) });
            }
            _ => {
                let Some(beside) = self.other().map(|other| layout.footprint(other)) else { return false };
                let (low, high) = beside.along(axis);
                let (from, to) = beside.along(1 - axis);
                corner = corner.with(axis, if self.rng.chance(0.5) { high } else { low - size.along(axis) });
                corner = corner.with(1 - axis, if self.rng.chance(0.5) { from } else { to - size.along(1 - axis) });
            }
        }
        // Blocks that it only grazes push it aside instead.
        let graze = (size.width.min(size.height) / 4)
            .min(layout.problem.widest_forced_gap + halo.widest() + size.width.min(size.height) / 8);
        layout.each_in(Rect::at(corner, size).grown(-graze), |other| {
            self.change.lifted.extend((other != block).then_some(other))
        });
        let at = Point::new(corner.x + halo.left, corner.y + halo.bottom);
        self.change.lifted.len() <= 1 + MOST_DRIVEN
            && layout.put(&mut self.change, block, Position { pose, at })
            && (1..self.change.lifted.len())
                .all(|driven| self.put_within(self.change.lifted[driven], layout.footprint(block)))
    }

    /// The block slides along an axis until it meets another, or takes along those in its way or all that it touches.
    fn slide(&mut self) -> bool {
        let layout = self.layout;
        let axis = self.rng.below(2);
        let footprint = self.layout.footprint(self.block);
        let way = footprint.size().along(axis) as f64 * 2.0 * self.rng.fraction().powi(3);
        let mut way = if self.rng.chance(0.5) { way as i64 } else { -way as i64 };
        let style = self.rng.below(3);
        let mut next = 0;
        while let Some(&block) = self.change.lifted.get(next).filter(|_| style > 0) {
            let own = layout.footprint(block);
            let (low, high) = layout.problem.area.along(axis);
            way = way.clamp((low - own.along(axis).0).min(0), (high - own.along(axis).1).max(0));
            let swept = own.union(own.moved(Point::default().with(axis, way)));
            self.lift_all_in(if style == 1 { swept } else { swept.grown(layout.problem.widest_forced_gap + 1) });
            if self.change.lifted.len() > MOST_PUSHED {
                return false;
            }
            next += 1;
        }
        let mut order = self.change.lifted.clone();
        order.sort_by_key(|&block| -way.signum() * layout.positions[block].at.along(axis));
        way != 0
            && order.into_iter().all(|block| {
                let position = layout.positions[block];
                layout.put(
                    &mut self.change,
                    block,
                    Position { at: position.at.with(axis, position.at.along(axis) + way), ..position },
                )
            })
    }

    /// The blocks in the box around two are mirrored in it. A row of them is thus reversed.
    fn mirror(&mut self) -> bool {
        let (layout, Some(other)) = (self.layout, self.other()) else { return false };
        self.change.lifted.push(other);
        let mut window = layout.footprint(self.block);
        let mut known = 0;
        while known < self.change.lifted.len() {
            known = self.change.lifted.len();
            window = self.change.lifted.iter().map(|&block| layout.footprint(block)).fold(window, Rect::union);
            self.lift_all_in(window.grown(-layout.problem.widest_forced_gap));
            if self.change.lifted.len() > MOST_MIRRORED {
                return false;
            }
        }
        self.mirror_in(window)
    }

    fn mirror_all(&mut self) -> bool {
        self.change.lifted = (0..self.layout.positions.len()).collect();
        let footprints = self.change.lifted.iter().map(|&block| self.layout.footprint(block));
        self.mirror_in(footprints.fold(self.layout.footprint(self.block), Rect::union))
    }

    /// Puts the lifted blocks down mirrored in `window`.
    fn mirror_in(&mut self, window: Rect) -> bool {
        let layout = self.layout;
        let flip = [Orient::FN, Orient::FS, Orient::S][self.rng.below(3)];
        (0..self.change.lifted.len()).all(|at| {
            let block = self.change.lifted[at];
            let own = &layout.problem.blocks[block];
            let position = layout.positions[block];
            let pose = own.pose_of(flip.after(own.poses[position.pose].orient())).unwrap_or(position.pose);
            let within = own.rect(position).moved(Point::new(-window.left, -window.bottom));
            let at = flip.apply_to_rect(within).moved(flip.origin(window.size())).moved(window.location()).location();
            layout.put(&mut self.change, block, Position { pose, at })
        })
    }

    fn lift_all_in(&mut self, rect: Rect) {
        let lifted = &mut self.change.lifted;
        self.layout.each_in(rect, |other| {
            if lifted.len() <= MOST_MIRRORED && !lifted.contains(&other) {
                lifted.push(other);
            }
        });
    }

    /// Any pose that the block may change to on its own.
    fn any_pose(&mut self, block: usize) -> usize {
        let own = &self.layout.problem.blocks[block];
        let old = self.layout.positions[block].pose;
        let new = self.rng.below(own.poses.len());
        if own.may_change(old, new) { new } else { old }
    }

    /// A point near the block or its aim, or sometimes anywhere.
    fn target(&mut self) -> Point {
        let footprint = self.layout.footprint(self.block);
        let area = self.layout.problem.area;
        let (middle, spread) = match self.aim {
            _ if self.rng.chance(0.1) => (area.centre(), area.size()),
            Some(aim) if self.rng.chance(0.6) => (aim, footprint.grown(footprint.size().half_perimeter() / 2).size()),
            _ => (footprint.centre(), footprint.grown(footprint.size().half_perimeter()).size()),
        };
        let mut near = |axis: usize| {
            let (low, high) = area.along(axis);
            (middle.along(axis) + ((self.rng.fraction() - 0.5) * spread.along(axis) as f64) as i64).clamp(low, high)
        };
        Point::new(near(0), near(1))
    }

    /// Another block: one at a target, or else any.
    fn other(&mut self) -> Option<usize> {
        let mut found = None;
        let around = Rect::from(self.target()).grown(1);
        self.layout.each_in(around, |other| found = found.or(Some(other).filter(|&other| other != self.block)));
        Some(found.unwrap_or_else(|| self.rng.below(self.layout.positions.len()))).filter(|&other| other != self.block)
    }

    fn put_around(&mut self, block: usize, pose: usize, middle: Point) -> bool {
        let offset = self.layout.problem.blocks[block].poses[pose].footprint().centre();
        let at = Point::new(middle.x - offset.x, middle.y - offset.y);
        self.layout.put(&mut self.change, block, Position { pose, at })
    }

    /// Puts a block into one corner of a footprint that another has left.
    fn put_within(&mut self, block: usize, left: Rect) -> bool {
        let pose = if self.rng.chance(0.5) { self.any_pose(block) } else { self.layout.positions[block].pose };
        let own = &self.layout.problem.blocks[block];
        let mut corner = |axis: usize| {
            let (low, high) = left.along(axis);
            let (before, after) = own.poses[pose].footprint().along(axis);
            if self.rng.chance(0.5) { low - before } else { high - after }
        };
        let at = Point::new(corner(0), corner(1));
        self.layout.put(&mut self.change, block, Position { pose, at })
    }
}
