//! The changes to the bodies that the search tries.

use marquetry_base::{Orient, Point, Rect, Rng};

use super::board::{Board, Draft};
use super::scene::Spot;

/// The most bodies that one landing drives out, that one slide pushes, and that one mirror takes.
const MOST_DRIVEN: usize = 3;
const MOST_PUSHED: usize = 12;
const MOST_MIRRORED: usize = 24;
/// Up to so many bodies are now and then mirrored all at once, which is the only way that the largest change sides.
const MOST_AT_ONCE: usize = 100;

/// A change around `body`, if the one that is drawn can be made. `aim` is a point that it is wired to.
pub fn propose(board: &Board<'_>, body: usize, aim: Option<Point>, rng: &mut Rng) -> Option<Draft> {
    let own = &board.scene.bodies[body];
    let is_cramped = own.lost(board.spots[body]) > 0 || !board.scene.area.contains(board.claim(body));
    let draft =
        Draft { lifted: [body].into_iter().collect(), is_loose: is_cramped && rng.chance(0.5), ..Draft::default() };
    let mut maker = Maker { board, body, aim, rng, draft };
    let count = board.spots.len();
    let is_made = match maker.rng.below(100) {
        0..15 => maker.flip(),
        15..50 => maker.swap(),
        50..75 => maker.dock(),
        75..90 => maker.slide(),
        99 if count <= MOST_AT_ONCE && maker.rng.below(count) < 4 => maker.mirror_all(),
        _ => maker.mirror(),
    };
    is_made.then_some(maker.draft)
}

struct Maker<'a, 'b> {
    board: &'a Board<'b>,
    body: usize,
    aim: Option<Point>,
    rng: &'a mut Rng,
    draft: Draft,
}

impl Maker<'_, '_> {
    /// Another orientation in the same place.
    fn flip(&mut self) -> bool {
        let pose = self.any_pose(self.body);
        pose != self.board.spots[self.body].pose
            && self.put_around(self.body, pose, self.board.claim(self.body).centre())
    }

    /// Two bodies change places.
    fn swap(&mut self) -> bool {
        let Some(other) = self.other() else { return false };
        self.draft.lifted.push(other);
        let mut pair = [(self.body, other), (other, self.body)];
        pair.sort_by_key(|&(body, _)| std::cmp::Reverse(self.board.claim(body).size().area()));
        pair.into_iter().all(|(body, there)| self.put_within(body, self.board.claim(there)))
    }

    /// The body goes beside another, against a wall or anywhere, and those that it lands on go where it was.
    fn dock(&mut self) -> bool {
        let board = self.board;
        let body = self.body;
        let pose = self.any_pose(self.body);
        let own = &board.scene.bodies[body];
        let axis = self.rng.below(2);
        let size = own.claim(Spot { pose, at: Point::default() }).size();
        let target = self.target();
        let mut corner = Point::new(target.x - size.width / 2, target.y - size.height / 2);
        match self.rng.below(8) {
            0 => {}
            1 | 2 => {
                let (low, high) = board.scene.area.along(axis);
                corner = corner.with(axis, if self.rng.chance(0.5) { low } else { high - size.along(axis) });
            }
            _ => {
                let Some(beside) = self.other().map(|other| board.claim(other)) else { return false };
                let (low, high) = beside.along(axis);
                let (from, to) = beside.along(1 - axis);
                corner = corner.with(axis, if self.rng.chance(0.5) { high } else { low - size.along(axis) });
                corner = corner.with(1 - axis, if self.rng.chance(0.5) { from } else { to - size.along(1 - axis) });
            }
        }
        // Bodies that it only grazes push it aside instead.
        let graze =
            (size.width.min(size.height) / 4).min(board.scene.reach + own.halo + size.width.min(size.height) / 8);
        board.each_in(Rect::at(corner, size).grown(-graze), |other| {
            self.draft.lifted.extend((other != body).then_some(other))
        });
        let at = Point::new(corner.x + own.halo, corner.y + own.halo);
        self.draft.lifted.len() <= 1 + MOST_DRIVEN
            && board.put(&mut self.draft, body, Spot { pose, at })
            && (1..self.draft.lifted.len()).all(|driven| self.put_within(self.draft.lifted[driven], board.claim(body)))
    }

    /// The body slides along an axis until it meets another, or takes along those in its way or all that it touches.
    fn slide(&mut self) -> bool {
        let board = self.board;
        let axis = self.rng.below(2);
        let claim = self.board.claim(self.body);
        let way = claim.size().along(axis) as f64 * 2.0 * self.rng.fraction().powi(3);
        let mut way = if self.rng.chance(0.5) { way as i64 } else { -way as i64 };
        let style = self.rng.below(3);
        let mut next = 0;
        while let Some(&body) = self.draft.lifted.get(next).filter(|_| style > 0) {
            let own = board.claim(body);
            let (low, high) = board.scene.area.along(axis);
            way = way.clamp((low - own.along(axis).0).min(0), (high - own.along(axis).1).max(0));
            let swept = own.union(own.moved(Point::default().with(axis, way)));
            self.lift_all_in(if style == 1 { swept } else { swept.grown(board.scene.reach + 1) });
            if self.draft.lifted.len() > MOST_PUSHED {
                return false;
            }
            next += 1;
        }
        let mut order = self.draft.lifted.clone();
        order.sort_by_key(|&body| -way.signum() * board.spots[body].at.along(axis));
        way != 0
            && order.into_iter().all(|body| {
                let spot = board.spots[body];
                board.put(&mut self.draft, body, Spot { at: spot.at.with(axis, spot.at.along(axis) + way), ..spot })
            })
    }

    /// The bodies in the box around two are mirrored in it. A row of them is thus reversed.
    fn mirror(&mut self) -> bool {
        let (board, Some(other)) = (self.board, self.other()) else { return false };
        self.draft.lifted.push(other);
        let mut window = board.claim(self.body);
        let mut known = 0;
        while known < self.draft.lifted.len() {
            known = self.draft.lifted.len();
            window = self.draft.lifted.iter().map(|&body| board.claim(body)).fold(window, Rect::union);
            self.lift_all_in(window.grown(-board.scene.reach));
            if self.draft.lifted.len() > MOST_MIRRORED {
                return false;
            }
        }
        self.mirror_in(window)
    }

    fn mirror_all(&mut self) -> bool {
        self.draft.lifted = (0..self.board.spots.len()).collect();
        let claims = self.draft.lifted.iter().map(|&body| self.board.claim(body));
        self.mirror_in(claims.fold(self.board.claim(self.body), Rect::union))
    }

    /// Puts the lifted bodies down mirrored in `window`.
    fn mirror_in(&mut self, window: Rect) -> bool {
        let board = self.board;
        let flip = [Orient::FN, Orient::FS, Orient::S][self.rng.below(3)];
        (0..self.draft.lifted.len()).all(|at| {
            let body = self.draft.lifted[at];
            let own = &board.scene.bodies[body];
            let spot = board.spots[body];
            let pose = own.pose_of(flip.after(own.poses[spot.pose].orient)).unwrap_or(spot.pose);
            let within = own.rect(spot).moved(Point::new(-window.left, -window.bottom));
            let at = flip.apply_to_rect(within).moved(flip.origin(window.size())).moved(window.location()).location();
            board.put(&mut self.draft, body, Spot { pose, at })
        })
    }

    fn lift_all_in(&mut self, rect: Rect) {
        let lifted = &mut self.draft.lifted;
        self.board.each_in(rect, |other| {
            if lifted.len() <= MOST_MIRRORED && !lifted.contains(&other) {
                lifted.push(other);
            }
        });
    }

    /// Any pose that the body may change to on its own.
    fn any_pose(&mut self, body: usize) -> usize {
        let own = &self.board.scene.bodies[body];
        let old = self.board.spots[body].pose;
        let new = self.rng.below(own.poses.len());
        let turns = own.poses[new].orient.is_turned() != own.poses[old].orient.is_turned();
        if turns && own.turns_with.is_some() { old } else { new }
    }

    /// A point near the body or its aim, or sometimes anywhere.
    fn target(&mut self) -> Point {
        let claim = self.board.claim(self.body);
        let area = self.board.scene.area;
        let (middle, spread) = match self.aim {
            _ if self.rng.chance(0.1) => (area.centre(), area.size()),
            Some(aim) if self.rng.chance(0.6) => (aim, claim.grown(claim.size().half_perimeter() / 2).size()),
            _ => (claim.centre(), claim.grown(claim.size().half_perimeter()).size()),
        };
        let mut near = |axis: usize| {
            let (low, high) = area.along(axis);
            (middle.along(axis) + ((self.rng.fraction() - 0.5) * spread.along(axis) as f64) as i64).clamp(low, high)
        };
        Point::new(near(0), near(1))
    }

    /// Another body: one at a target, or else any.
    fn other(&mut self) -> Option<usize> {
        let mut found = None;
        let around = Rect::from(self.target()).grown(1);
        self.board.each_in(around, |other| found = found.or(Some(other).filter(|&other| other != self.body)));
        Some(found.unwrap_or_else(|| self.rng.below(self.board.spots.len()))).filter(|&other| other != self.body)
    }

    fn put_around(&mut self, body: usize, pose: usize, middle: Point) -> bool {
        let size = self.board.scene.bodies[body].poses[pose].size;
        let at = Point::new(middle.x - size.width / 2, middle.y - size.height / 2);
        self.board.put(&mut self.draft, body, Spot { pose, at })
    }

    /// Puts a body into one corner of a claim that another has left.
    fn put_within(&mut self, body: usize, left: Rect) -> bool {
        let pose = if self.rng.chance(0.5) { self.any_pose(body) } else { self.board.spots[body].pose };
        let own = &self.board.scene.bodies[body];
        let mut corner = |axis: usize| {
            let (low, high) = left.along(axis);
            if self.rng.chance(0.5) { low + own.halo } else { high - own.halo - own.poses[pose].size.along(axis) }
        };
        let at = Point::new(corner(0), corner(1));
        self.board.put(&mut self.draft, body, Spot { pose, at })
    }
}
