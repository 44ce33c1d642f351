//! The state of one annealing run: a mapping, and its cost, updated move by move. A move is judged by its traffic
//! first, and by the terms that are slower to compute only if it may still be accepted.

use marquetry_base::{AnnealState, Ramp, Rng};

use super::archive::Archive;
use super::area::AreaTracker;
use super::loads::Loads;
use super::moves::{self, Move};
use super::problem::{Partner, Problem};
use super::stack::Assignment;
use super::traffic::TrafficTable;
use crate::noc::model::Terms;

/// The cost that a run minimizes, which may differ from the cost that the archive ranks by.
#[derive(Clone, Copy)]
pub struct CostFunction {
    pub prices: Terms,
    pub cap: f64,
    /// The price of the load over `cap`, in the first round and in the last.
    pub first_penalty: f64,
    pub last_penalty: f64,
}

#[derive(Clone)]
pub struct MappingState<'a> {
    problem: &'a Problem<'a>,
    mesh: usize,
    cost_function: CostFunction,
    penalty: f64,
    pub archive: Archive,
    pub assignment: Assignment,
    traffic: TrafficTable,
    area_tracker: Option<AreaTracker>,
    /// The link loads before and after the current move.
    loads: Option<[Loads; 2]>,
    /// The terms before and after the current move.
    terms: [Terms; 2],
    /// The load over the cap, before and after the current move.
    excess: [f64; 2],
    /// The move that has been made on `assignment`, the occupants that it affects, and the tile of each occupant before
    /// it.
    pending: Move,
    moved: Vec<usize>,
    before: Vec<usize>,
    work: u64,
}

impl<'a> MappingState<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        mesh: usize,
        assignment: Assignment,
        cost_function: CostFunction,
        mut archive: Archive,
    ) -> Self {
        let area_tracker = archive.is_sized().then(|| AreaTracker::new(&problem.stack, &assignment));
        let loads = archive.is_loaded().then(|| Loads::new(problem, &assignment.tiles));
        let terms = Terms {
            area: area_tracker.as_ref().map_or(0.0, AreaTracker::area),
            traffic: problem.traffic(&assignment.tiles),
            link: loads.as_ref().map_or(0.0, Loads::busiest),
        };
        archive.offer(mesh, &assignment, terms);
        Self {
            problem,
            mesh,
            cost_function,
            penalty: 0.0,
            archive,
            traffic: TrafficTable::new(problem, &assignment.tiles),
            area_tracker,
            terms: [terms; 2],
            excess: [loads.as_ref().map_or(0.0, |loads| loads.excess(cost_function.cap)); 2],
            loads: loads.map(|loads| [loads.clone(), loads]),
            pending: Move::default(),
            moved: Vec::new(),
            before: assignment.tiles.clone(),
            assignment,
            work: 0,
        }
    }

    /// Offers the archive every mapping that swaps `tile` with a later tile.
    pub fn offer_swaps(&mut self, tile: usize) {
        for other in tile + 1..self.problem.tiles() {
            self.swap([tile, other], |state, terms, _| state.archive.accepts(terms));
            self.end_move(false);
        }
    }

    fn cost(&self, terms: Terms, excess: f64) -> f64 {
        terms.at(self.cost_function.prices) + self.penalty * excess
    }

    /// Lower bounds on the terms after a move that adds `gain` to the traffic.
    fn least(&self, gain: f64) -> Terms {
        let Terms { area, link, .. } = self.problem.least;
        let area = if self.area_tracker.is_some() { area } else { 0.0 };
        let link = if self.loads.is_some() { link } else { 0.0 };
        Terms { area, traffic: self.terms[0].traffic + gain, link }
    }

    /// Swaps two tiles. This is the commonest move, and is usually rejected before it is made.
    #[inline]
    fn swap(&mut self, tiles @ [s, t]: [usize; 2], may_accept: impl Fn(&Self, Terms, f64) -> bool) -> Option<f64> {
        let [a, b] = tiles.map(|tile| self.assignment.occupants[tile]);
        self.work += 30;
        if s == t || a.min(b) >= self.problem.cores() || !self.problem.admits(a, t) || !self.problem.admits(b, s) {
            return None;
        }
        // Each gain counts the other core as if it stayed, which leaves out the traffic between the two.
        let gain = self.traffic.gain(a, s, t) + self.traffic.gain(b, t, s);
        if !may_accept(self, self.least(gain), 0.0) {
            return Some(f64::INFINITY);
        }
        let least = self.least(gain + 2.0 * self.problem.graph.bandwidth(a, b) * f64::from(self.problem.hops(s, t)));
        self.work += 25;
        if !may_accept(self, least, 0.0) {
            return Some(f64::INFINITY);
        }
        self.pending.swaps.push(tiles);
        self.moved.extend([a, b]);
        self.assignment.swap(s, t);
        Some(self.evaluate(least, may_accept).unwrap_or(f64::INFINITY))
    }

    /// Makes the pending move, of any kind, and returns its cost.
    fn make(&mut self, may_accept: impl Fn(&Self, Terms, f64) -> bool) -> Option<f64> {
        let problem = self.problem;
        let assignment = &mut self.assignment;
        self.pending.make(&problem.stack, assignment, false);
        self.moved.extend(self.pending.swaps.iter().flatten().map(|&tile| assignment.occupants[tile]));
        self.moved.extend(self.pending.turn.iter().flat_map(|&group| &problem.stack.groups[group]));
        self.moved.sort_unstable();
        self.moved.dedup();
        self.work += 60 + 20 * self.moved.len() as u64;
        if self.moved.is_empty()
            || self.moved.iter().any(|&occupant| !problem.admits(occupant, assignment.tiles[occupant]))
        {
            return None;
        }
        let mut gain = 0.0;
        let tiles = &assignment.tiles;
        let before = &self.before;
        for &core in self.moved.iter().filter(|&&core| tiles[core] != before[core]) {
            let partners = problem.graph.of(core);
            for &Partner { core: other, bandwidth } in
                partners.iter().filter(|partner| tiles[partner.core] == before[partner.core] || core < partner.core)
            {
                let hops = [tiles, before].map(|at| f64::from(problem.hops(at[core], at[other])));
                gain += bandwidth * (hops[0] - hops[1]);
            }
            self.work += 7 * partners.len() as u64;
        }
        let least = Some(self.least(gain)).filter(|&least| may_accept(self, least, 0.0));
        Some(least.and_then(|least| self.evaluate(least, may_accept)).unwrap_or(f64::INFINITY))
    }

    /// The cost after the move, or `None` as soon as a lower bound fails `may_accept`.
    fn evaluate(&mut self, mut terms: Terms, may_accept: impl Fn(&Self, Terms, f64) -> bool) -> Option<f64> {
        let problem = self.problem;
        let mut excess = 0.0;
        if let Some(area_tracker) = &mut self.area_tracker {
            let tiles = self.moved.iter().map(|&occupant| self.assignment.tiles[occupant]);
            terms.area = area_tracker.propose(&problem.stack, &self.assignment, tiles).max(terms.area);
            self.work += 50 * self.moved.len() as u64;
            may_accept(self, terms, 0.0).then_some(())?;
        }
        if let Some([now, next]) = &mut self.loads {
            let tiles = &self.assignment.tiles;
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
            excess = if terms.link > self.cost_function.cap { next.excess(self.cost_function.cap) } else { 0.0 };
            self.work += 20 + next.0.len() as u64;
            may_accept(self, terms, excess).then_some(())?;
        }
        if let Some(area_tracker) = &mut self.area_tracker {
            terms.area = area_tracker.solve(&mut self.work);
        }
        self.terms[1] = terms;
        self.excess[1] = excess;
        self.archive.offer(self.mesh, &self.assignment, terms);
        Some(self.cost(terms, excess))
    }
}

impl AnnealState for MappingState<'_> {
    #[inline]
    fn step(&mut self, ceiling: f64, rng: &mut Rng) -> Option<f64> {
        let may_accept = |state: &Self, terms, excess| state.cost(terms, excess) <= ceiling;
        match moves::draw(self.problem, &self.assignment, self.area_tracker.is_some(), rng, &mut self.pending) {
            Some(tiles) => self.swap(tiles, may_accept),
            None => self.make(may_accept),
        }
    }

    #[inline]
    fn end_move(&mut self, keep: bool) {
        if self.moved.is_empty() {
            return;
        } else if keep {
            for &occupant in &self.moved {
                let to = self.assignment.tiles[occupant];
                let from = std::mem::replace(&mut self.before[occupant], to);
                self.work += 30 + self.traffic.shift(self.problem, occupant, Some(from), to);
            }
            self.area_tracker.iter_mut().for_each(AreaTracker::keep);
            self.loads.iter_mut().for_each(|loads| loads.swap(0, 1));
            self.terms[0] = self.terms[1];
            self.excess[0] = self.excess[1];
        } else {
            self.pending.make(&self.problem.stack, &mut self.assignment, true);
        }
        self.pending.clear();
        self.moved.clear();
    }

    fn begin(&mut self, round: u64, _: f64) -> f64 {
        self.penalty =
            Ramp { first: self.cost_function.first_penalty, last: self.cost_function.last_penalty }.at(round);
        self.cost(self.terms[0], self.excess[0])
    }

    fn work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Copies `leader`, but keeps the mappings in this state's archive.
    fn follow(&mut self, leader: &Self) {
        let old = std::mem::replace(self, leader.clone());
        self.archive.merge(&old.archive);
    }
}
