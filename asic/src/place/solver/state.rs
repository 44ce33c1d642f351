//! The bodies and the clusters, as they are annealed together.
//!
//! What it lowers is `wire length × (1 - regular × contact + ROOMY × √stranded)`, where `contact` is the length of the
//! bodies' shared edges, and `stranded` the share of free space outside its largest region. A change that adds a
//! sliver or takes a pin off its track is never made.

use std::ops::ControlFlow;

use marquetry_base::{Point, Progress, ROUNDS, Ramp, Rng};

use super::board::{Board, Draft, Fit};
use super::moves::propose;
use super::nets::Nets;
use super::room::{Bin, Free, Room};
use super::scene::{Scene, Spot};
use super::wires::{Graph, Wires};
use marquetry_base::run_at_temperature;

/// The share of the wire length that contact is worth: as much of it as the area has border, and at most all that the
/// bodies have. Many macros thus gather into arrays, and a few keep their freedom.
const REGULAR: (f64, f64) = (0.1, 0.5);
/// The share of the wire length that all the free space is worth. By the root, a small pocket costs much too.
const ROOMY: f64 = 0.14;
/// The first and the last temperature, beside the mean length for a node and what one short step changes of that.
const HEAT: (f64, f64) = (0.5, 0.1);
/// How many times as often a body is tried as a cluster.
const BODY_TURNS: usize = 2;
/// The rounds of an anneal, and one at zero, which has half their work.
pub const STAGES: u64 = ROUNDS + 1;
/// What a change to the bodies costs beside the ends of its nets, for itself and for each body, and one to a cluster.
const WORK: (u64, u64, u64) = (100, 150, 20);

pub struct State<'a> {
    pub board: Board<'a>,
    room: Room,
    wires: Wires<'a>,
    stranded: f64,
    /// What a unit of contact is worth, and all the free space, as lengths of wire.
    prices: (f64, f64),
    /// Kept only for their memory.
    after: Free,
    evicted: Vec<(usize, Bin)>,
}

/// What a state is judged by. Less is better.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Score {
    pub slivers: u32,
    pub lost: u32,
    pub cost: f64,
}

impl<'a> State<'a> {
    /// The bodies at `spots`, which overlap nothing, and the clusters at random.
    pub fn new(scene: &'a Scene, nets: &Nets, graph: &'a Graph, spots: Vec<Spot>, rng: &mut Rng) -> Self {
        let board = Board::new(scene, spots);
        let claims: Vec<_> = (0..scene.bodies.len()).map(|body| board.claim(body)).collect();
        let room = Room::new(scene, &claims, nets.clusters, nets.cell_area, rng);
        let mut wires = Wires::new(graph);
        board.spots.iter().enumerate().for_each(|(body, &spot)| wires.move_body(scene, body, spot));
        room.bins.iter().enumerate().for_each(|(cluster, &bin)| wires.move_cluster(cluster, room.middle(bin)));
        wires.growth();
        wires.finish(true);
        let stranded = room.free.stranded();
        let after = Free::default();
        Self { board, room, wires, stranded, prices: (0.0, 0.0), after, evicted: Vec::new() }
    }

    /// The length of the wires, by the clusters' places.
    pub fn length(&self) -> f64 {
        self.wires.total()
    }

    /// The share of the free space that lies outside its largest region.
    pub fn stranded(&self) -> f64 {
        self.stranded
    }

    pub fn score(&self) -> Score {
        let Fit { slivers, lost, contact } = self.board.fit().unwrap_or_default();
        let prices = self.current_prices();
        Score { slivers, lost, cost: self.length() - prices.0 * contact + prices.1 * self.stranded.sqrt() }
    }

    /// Bodies with no nets are still worth lining up, so the length has a floor.
    fn scale(&self) -> f64 {
        self.length() + self.board.scene.area.size().half_perimeter() as f64
    }

    fn current_prices(&self) -> (f64, f64) {
        let edges: i64 =
            (0..self.board.spots.len()).map(|body| 2 * self.board.claim(body).size().half_perimeter()).sum();
        let border = 2 * self.board.scene.area.size().half_perimeter();
        let regular = f64::min(REGULAR.0 / border.max(1) as f64, REGULAR.1 / edges.max(1) as f64);
        (regular * self.scale(), ROOMY * self.scale())
    }

    /// The temperatures at which everything is fluid, and at which nothing is. The state has to be a random one.
    pub fn temperatures(&self) -> (f64, f64) {
        let area = (self.board.scene.area.size().area() as f64).sqrt();
        let bodies = self.board.spots.len();
        let side = |body: usize| (self.board.claim(body).size().area() as f64).sqrt();
        let stride = if self.room.bins.is_empty() {
            (0..bodies).map(side).sum::<f64>() / bodies as f64
        } else {
            self.room.pitch()
        };
        let each = self.scale() / (bodies + self.room.bins.len()) as f64;
        (HEAT.0 * each, HEAT.1 * each * (stride / area).min(0.1))
    }

    /// Cools from the first temperature to the second in about this much `work`. The bodies stay where they are unless `moves_bodies`.
    pub fn anneal(&mut self, heat: (f64, f64), work: u64, moves_bodies: bool, rng: &mut Rng, progress: &dyn Progress) {
        let bodies = if moves_bodies { self.board.spots.len() } else { 0 };
        let clusters = self.room.bins.len();
        let share = (BODY_TURNS * bodies) as f64 / (BODY_TURNS * bodies + clusters) as f64;
        let stages = Ramp { first: heat.0, last: heat.1 }.values().map(|heat| (heat, 2)).chain([(0.0, 1)]);
        for (heat, halves) in stages.take_while(|_| bodies + clusters > 0 && !progress.is_cancelled()) {
            self.prices = self.current_prices();
            let _ = run_at_temperature(heat, halves * work / (2 * ROUNDS + 1), rng, progress, |allowance, rng| {
                if rng.chance(share) {
                    self.try_bodies(rng.below(bodies), allowance, rng);
                } else {
                    self.try_cluster(rng.below(clusters), allowance, rng);
                }
                ControlFlow::Continue(std::mem::take(&mut self.wires.work))
            });
            progress.advance(1);
        }
    }

    /// Shifts bodies that are off their best tracks as far as their neighbours allow.
    pub fn snap(&mut self) {
        let scene = self.board.scene;
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for (body, axis) in (0..scene.bodies.len()).flat_map(|body| [(body, 0), (body, 1)]) {
                let spot = self.board.spots[body];
                let better = scene.bodies[body].poses[spot.pose].lattices[axis].better_near(spot.at.along(axis));
                has_moved |= better.into_iter().any(|to| {
                    let mut draft = Draft { lifted: [body].into_iter().collect(), ..Draft::default() };
                    self.board.put_exactly(&mut draft, body, Spot { at: spot.at.with(axis, to), ..spot })
                        && self.try_draft(&draft, f64::INFINITY)
                });
            }
        }
    }

    fn try_bodies(&mut self, body: usize, allowance: f64, rng: &mut Rng) {
        let area = self.board.scene.area;
        let aim = self
            .wires
            .partner_of_body(body, rng)
            .map(|[x, y]| Point::new(area.left + x as i64, area.bottom + y as i64));
        self.wires.work += WORK.0;
        if let Some(draft) = propose(&self.board, body, aim, rng) {
            self.wires.work += WORK.1 * draft.put.len() as u64;
            self.try_draft(&draft, allowance);
        }
    }

    /// Makes a change if it mends a fault, or adds none and costs no more than `allowance`.
    fn try_draft(&mut self, draft: &Draft, allowance: f64) -> bool {
        let Self { board, room, wires, after, evicted, .. } = self;
        let scene = board.scene;
        let before = board.fit_before(draft);
        if draft.fit.faults() > before.faults() {
            return false;
        }
        let mends = draft.fit.faults() < before.faults();
        let new_claims = draft.put.iter().map(|&(body, spot)| scene.bodies[body].claim(spot));
        after.reset(&room.free);
        room.shift(after, draft.lifted.iter().map(|&body| board.claim(body)), new_claims);
        evicted.clear();
        if !room.evict(after, evicted) && !mends {
            return false;
        }
        draft.put.iter().for_each(|&(body, spot)| wires.move_body(scene, body, spot));
        evicted.iter().for_each(|&(cluster, bin)| wires.move_cluster(cluster, room.middle(bin)));

        let spare = allowance - wires.growth()
            + self.prices.0 * (draft.fit.contact - before.contact)
            + self.prices.1 * self.stranded.sqrt();
        let stranded = (mends || spare >= 0.0).then(|| after.stranded());
        let stranded = stranded.filter(|stranded| mends || self.prices.1 * stranded.sqrt() <= spare);
        wires.finish(stranded.is_some());
        if let Some(stranded) = stranded {
            board.commit(draft);
            room.rehouse(evicted);
            std::mem::swap(&mut room.free, after);
            self.stranded = stranded;
        }
        stranded.is_some()
    }

    fn try_cluster(&mut self, cluster: usize, allowance: f64, rng: &mut Rng) {
        let Self { room, wires, .. } = self;
        let from = room.bins[cluster];
        wires.work += WORK.2;
        let aim = rng.chance(0.5).then(|| wires.partner_of_cluster(cluster, rng)).flatten();
        let spread = room.pitch() * if rng.chance(0.1) { 16.0 } else { 4.0 };
        let to =
            room.bin_at(aim.unwrap_or(room.middle(from).map(f64::from)).map(|at| at + (rng.fraction() - 0.5) * spread));
        if to == from || !room.is_usable(to) {
            return;
        }
        let both = [(cluster, to), (room.tenant(to).unwrap_or(cluster), from)];
        let moves = &both[..if both[1].0 == cluster { 1 } else { 2 }];
        moves.iter().for_each(|&(cluster, bin)| wires.move_cluster(cluster, room.middle(bin)));
        let keep = wires.growth() <= allowance || moves.len() == 1 && !room.is_usable(from);
        wires.finish(keep);
        if keep {
            room.rehouse(moves);
        }
    }
}
