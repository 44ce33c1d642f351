//! A mapping that changes by moves. A move is judged by its traffic first, and by the dearer terms only if it may still
//! be kept.

use super::floor::Floor;
use super::loads::Loads;
use super::moves::{self, Move};
use super::objective::Terms;
use super::problem::Problem;
use super::pull::Pull;
use super::records::Records;
use super::stack::Seating;
use crate::search::Dice;
use crate::search::anneal::{Walk, glide};

/// What a walk steers by, which need not be what its records are kept by.
#[derive(Clone, Copy)]
pub struct Course {
    pub prices: Terms,
    pub cap: f64,
    /// The price of the excess over that cap, in the first round and the last.
    pub fines: (f64, f64),
}

#[derive(Clone)]
pub struct Walker<'a> {
    problem: &'a Problem<'a>,
    mesh: usize,
    course: Course,
    fine: f64,
    pub records: Records,
    pub seating: Seating,
    pull: Pull,
    floor: Option<Floor>,
    /// Now, and after the move.
    loads: Option<[Loads; 2]>,
    /// The terms and the excess over the cap, likewise.
    states: [(Terms, f64); 2],
    /// The move that is made on `seating`, the occupants that it concerns, and the tile of each occupant before it.
    pending: Move,
    moved: Vec<usize>,
    before: Vec<usize>,
    work: u64,
}

impl<'a> Walker<'a> {
    pub fn new(problem: &'a Problem<'a>, mesh: usize, seating: Seating, course: Course, mut records: Records) -> Self {
        let floor = records.is_sized().then(|| Floor::new(&problem.stack, &seating));
        let loads = records.is_loaded().then(|| Loads::new(problem, &seating.tiles));
        let terms = Terms {
            area: floor.as_ref().map_or(0.0, Floor::area),
            traffic: problem.traffic(&seating.tiles),
            link: loads.as_ref().map_or(0.0, Loads::busiest),
        };
        records.offer(mesh, &seating, terms);
        Self {
            problem,
            mesh,
            course,
            fine: 0.0,
            records,
            pull: Pull::new(problem, &seating.tiles),
            floor,
            states: [(terms, loads.as_ref().map_or(0.0, |loads| loads.excess(course.cap))); 2],
            loads: loads.map(|loads| [loads.clone(), loads]),
            pending: Move::default(),
            moved: Vec::new(),
            before: seating.tiles.clone(),
            seating,
            work: 0,
        }
    }

    /// Offers the records every mapping that is one swap away.
    pub fn look_around(&mut self, tile: usize) {
        for other in tile + 1..self.problem.tiles() {
            self.swap([tile, other], |walker, terms, _| walker.records.wants(terms));
            self.settle(false);
        }
    }

    fn cost(&self, terms: Terms, excess: f64) -> f64 {
        terms.at(self.course.prices) + self.fine * excess
    }

    /// The least that the terms can be with this change in traffic.
    fn least(&self, gain: f64) -> Terms {
        let Terms { area, link, .. } = self.problem.least;
        let area = if self.floor.is_some() { area } else { 0.0 };
        let link = if self.loads.is_some() { link } else { 0.0 };
        Terms { area, traffic: self.states[0].0.traffic + gain, link }
    }

    /// The commonest move, which is mostly refused before it is made.
    #[inline]
    fn swap(&mut self, tiles @ [s, t]: [usize; 2], is_worth: impl Fn(&Self, Terms, f64) -> bool) -> Option<f64> {
        let [a, b] = tiles.map(|tile| self.seating.occupants[tile]);
        self.work += 30;
        if s == t || a.min(b) >= self.problem.cores() || !self.problem.admits(a, t) || !self.problem.admits(b, s) {
            return None;
        }
        // Each gain counts the other core as if it stayed, which leaves out their own traffic.
        let gain = self.pull.gain(a, s, t) + self.pull.gain(b, t, s);
        if !is_worth(self, self.least(gain), 0.0) {
            return Some(f64::INFINITY);
        }
        let least = self.least(gain + 2.0 * self.problem.graph.bandwidth(a, b) * f64::from(self.problem.hops(s, t)));
        self.work += 25;
        if !is_worth(self, least, 0.0) {
            return Some(f64::INFINITY);
        }
        self.pending.swaps.push(tiles);
        self.moved.extend([a, b]);
        self.seating.swap(s, t);
        Some(self.judge(least, is_worth).unwrap_or(f64::INFINITY))
    }

    /// Makes any pending move.
    fn make(&mut self, is_worth: impl Fn(&Self, Terms, f64) -> bool) -> Option<f64> {
        let problem = self.problem;
        let seating = &mut self.seating;
        self.pending.make(&problem.stack, seating, false);
        self.moved.extend(self.pending.swaps.iter().flatten().map(|&tile| seating.occupants[tile]));
        self.moved.extend(self.pending.turn.iter().flat_map(|&group| &problem.stack.groups[group]));
        self.moved.sort_unstable();
        self.moved.dedup();
        self.work += 60 + 20 * self.moved.len() as u64;
        if self.moved.is_empty() || self.moved.iter().any(|&own| !problem.admits(own, seating.tiles[own])) {
            return None;
        }
        let mut gain = 0.0;
        let tiles = &seating.tiles;
        let before = &self.before;
        for &core in self.moved.iter().filter(|&&core| tiles[core] != before[core]) {
            let partners = problem.graph.of(core);
            for &(other, bandwidth) in partners.iter().filter(|own| tiles[own.0] == before[own.0] || core < own.0) {
                let hops = [tiles, before].map(|at| f64::from(problem.hops(at[core], at[other])));
                gain += bandwidth * (hops[0] - hops[1]);
            }
            self.work += 7 * partners.len() as u64;
        }
        let least = Some(self.least(gain)).filter(|&least| is_worth(self, least, 0.0));
        Some(least.and_then(|least| self.judge(least, is_worth)).unwrap_or(f64::INFINITY))
    }

    /// The cost after the move, unless a bound on the way shows that it is not worth it.
    fn judge(&mut self, mut terms: Terms, is_worth: impl Fn(&Self, Terms, f64) -> bool) -> Option<f64> {
        let problem = self.problem;
        let mut excess = 0.0;
        if let Some(floor) = &mut self.floor {
            let tiles = self.moved.iter().map(|&own| self.seating.tiles[own]);
            terms.area = floor.propose(&problem.stack, &self.seating, tiles).max(terms.area);
            self.work += 50 * self.moved.len() as u64;
            is_worth(self, terms, 0.0).then_some(())?;
        }
        if let Some([now, next]) = &mut self.loads {
            let tiles = &self.seating.tiles;
            let before = &self.before;
            next.0.copy_from_slice(&now.0);
            for &core in self.moved.iter().filter(|&&core| core < problem.cores() && tiles[core] != before[core]) {
                let flows = problem.graph.flows[core].iter().map(|&at| problem.network.flows[at]);
                for flow in flows.filter(|flow| flow.from == core || tiles[flow.from] == before[flow.from]) {
                    let [old, new] = [before, tiles].map(|at| [at[flow.from], at[flow.to]]);
                    let bandwidth = flow.bandwidth as f64;
                    self.work += 40 + 2 * (next.add(problem, old, -bandwidth) + next.add(problem, new, bandwidth));
                }
            }
            terms.link = next.busiest();
            excess = if terms.link > self.course.cap { next.excess(self.course.cap) } else { 0.0 };
            self.work += 20 + next.0.len() as u64;
            is_worth(self, terms, excess).then_some(())?;
        }
        if let Some(floor) = &mut self.floor {
            terms.area = floor.solve(&mut self.work);
        }
        self.states[1] = (terms, excess);
        self.records.offer(self.mesh, &self.seating, terms);
        Some(self.cost(terms, excess))
    }
}

impl Walk for Walker<'_> {
    #[inline]
    fn step(&mut self, ceiling: f64, dice: &mut Dice) -> Option<f64> {
        let is_worth = |walker: &Self, terms, excess| walker.cost(terms, excess) <= ceiling;
        match moves::draw(self.problem, &self.seating, self.floor.is_some(), dice, &mut self.pending) {
            Some(tiles) => self.swap(tiles, is_worth),
            None => self.make(is_worth),
        }
    }

    #[inline]
    fn settle(&mut self, keep: bool) {
        if self.moved.is_empty() {
            return;
        } else if keep {
            for &own in &self.moved {
                let to = self.seating.tiles[own];
                let from = std::mem::replace(&mut self.before[own], to);
                self.work += 30 + self.pull.shift(self.problem, own, Some(from), to);
            }
            self.floor.iter_mut().for_each(Floor::keep);
            self.loads.iter_mut().for_each(|loads| loads.swap(0, 1));
            self.states[0] = self.states[1];
        } else {
            self.pending.make(&self.problem.stack, &mut self.seating, true);
        }
        self.pending.clear();
        self.moved.clear();
    }

    fn begin(&mut self, round: u64, _: f64) -> f64 {
        self.fine = glide(self.course.fines, round);
        self.cost(self.states[0].0, self.states[0].1)
    }

    fn work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// It keeps what it has found.
    fn follow(&mut self, leader: &Self) {
        let own = std::mem::replace(self, leader.clone());
        self.records.merge(&own.records);
    }
}
