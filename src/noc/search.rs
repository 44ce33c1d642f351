//! The default search: passes of annealing, each longer than the last, with a try at a proof between them.

use std::ops::ControlFlow;
use std::sync::Arc;

use rayon::prelude::*;

use super::heat::Heat;
use super::objective::Terms;
use super::problem::Problem;
use super::records::{Found, Records};
use super::stack::Seating;
use super::walk::{Course, Walker};
use super::{exact, start};
use crate::Progress;
use crate::search::anneal::{Cooling, Walk, anneal, glide};
use crate::search::{Dice, go_on};

/// Each pass has this many times less work than the last. So there is a good answer early.
const PASSES: [u64; 5] = [256, 64, 16, 4, 1];
/// The weights of the area, beside 1 for the traffic, with which a front is approached.
const LEANS: [f64; 8] = [0.02, 0.25, 0.5, 1.0, 2.0, 4.0, 12.0, 60.0];
/// The shortest walk has this much work for each pair of a core and a tile.
const SHORTEST: u64 = 1000;
/// A start that has a shape begins at the temperature of this round, and a record is warmed to those of these.
const PULLED: u64 = 14;
const WARMINGS: [u64; 4] = [6, 10, 14, 18];
/// A unit of load over the cap costs as much as so many hops: for a new mapping, a warmed one, and at the end.
const FINES: [f64; 3] = [0.5, 2.0, 20.0];
/// The walkers that are side by side take at most about this many bytes.
const MEMORY: usize = 40_000_000;

pub struct Search<'a> {
    problems: &'a [Problem<'a>],
    pub records: Records,
    /// For each mesh, whether it is proved to have no mapping that the records lack.
    pub exhausted: Vec<bool>,
    /// The meshes that are still searched, each with the lowest cost that a walk on it has ended at.
    live: Vec<(usize, f64)>,
    dice: Dice,
    progress: &'a dyn Progress,
}

pub fn search<'a>(
    problems: &'a [Problem<'a>],
    records: Records,
    work: u64,
    dice: Dice,
    progress: &'a dyn Progress,
) -> Search<'a> {
    let exhausted = vec![false; problems.len()];
    let live = (0..problems.len()).map(|at| (at, f64::INFINITY)).collect();
    let mut search = Search { problems, records, exhausted, live, dice, progress };
    progress.start("mapping", PASSES.iter().map(|share| work / share).sum());
    let _ = PASSES.iter().enumerate().try_for_each(|(pass, share)| search.pass(pass, work / share));
    search
}

impl Search<'_> {
    fn pass(&mut self, pass: usize, work: u64) -> ControlFlow<()> {
        let each = work / self.live.len() as u64;
        for at in 0..self.live.len() {
            let mesh = self.live[at].0;
            self.live[at].1 = self.live[at].1.min(self.approach(mesh, each)?);
        }
        self.polish(work / 4)?;
        for (mesh, problem) in self.problems.iter().enumerate() {
            let is_tried = (1..4).contains(&pass) && problem.tiles() <= exact::MOST_TILES;
            self.exhausted[mesh] = self.exhausted[mesh]
                || !self.records.wants(problem.least)
                || is_tried && exact::exhaust(problem, mesh, &mut self.records, each, self.progress);
        }
        self.live.retain(|&(mesh, _)| !self.exhausted[mesh]);
        // A mesh that cannot meet the cap is searched only for its lowest load.
        let misses = |mesh: usize| self.problems[mesh].least.link > self.records.cap;
        self.live.sort_by(|a, b| misses(a.0).cmp(&misses(b.0)).then(a.1.total_cmp(&b.1)));
        // Two meshes get the last pass but one, and one the last.
        if self.records.front.is_none() && pass >= 2 {
            self.live.truncate(PASSES.len() - 1 - pass.min(PASSES.len() - 2));
        }
        if self.live.is_empty() { ControlFlow::Break(()) } else { go_on(self.progress) }
    }

    /// Anneals on one mesh, and gives the lowest cost that a walk ends at.
    fn approach(&mut self, mesh: usize, mut work: u64) -> ControlFlow<(), f64> {
        let problem = &self.problems[mesh];
        let &Records { prices, cap, .. } = &self.records;
        // Until the cap is met, most work goes to lowering the busiest link.
        if let Some(best) = self.records.best.as_ref().filter(|best| best.terms.link > cap) {
            let prices = Terms { area: 0.0, traffic: 0.1, link: 1.0 }.prices(problem.network);
            let cost = self.run(mesh, prices, cap.max(0.85 * best.terms.link), work / 4 * 3)?;
            if !self.records.meets_cap() && problem.least.link > cap {
                return ControlFlow::Continue(cost);
            }
            work /= 4;
        }
        if self.records.front.is_none() {
            return self.run(mesh, prices, cap, work);
        }
        for area in LEANS {
            let prices = Terms { area, traffic: 1.0, link: 0.0 }.prices(problem.network);
            self.run(mesh, prices, cap, work / LEANS.len() as u64)?;
        }
        ControlFlow::Continue(0.0)
    }

    /// Cools new mappings, and then warms and cools the best record on this mesh.
    fn run(&mut self, mesh: usize, prices: Terms, cap: f64, work: u64) -> ControlFlow<(), f64> {
        let problem = &self.problems[mesh];
        let heat = Heat::of(&self.problems[mesh], prices, cap);
        let course = |first: f64| Course { prices, cap, fines: (first * heat.hop, FINES[2] * heat.hop) };
        // Few moves change the busiest link, so new walks pay a little for each link that is nearly as busy.
        let guide = self.records.best.as_ref().filter(|_| prices.link > 0.0 && cap.is_infinite());
        let fines = (0.05 * prices.link, 0.05 * prices.link);
        let first = guide.map_or(course(FINES[0]), |best| Course { prices, cap: 0.9 * best.terms.link, fines });

        let fresh = work / 10 * 7;
        let places = (problem.cores() * problem.tiles()) as u64;
        // The pairs of walks are as many as the shortest ones that would fit, to the power of 3/4.
        let lengths = (fresh / SHORTEST / places).isqrt();
        let pairs = (lengths * lengths.isqrt()) as usize;
        let bytes = problem.tiles() * (300 + 8 * problem.stack.mesh.0.iter().sum::<usize>());
        let count = 2 * pairs.min(MEMORY / bytes / 2).clamp(1, 8);
        let batches = (2 * pairs / count).max(1) as u64;
        let mut lowest = f64::INFINITY;
        for _ in 0..batches {
            let starts = (0..count).map(|_| start::at_random(problem, &mut self.dice)).collect();
            let cooling =
                Cooling { heat: (heat.hot, heat.cool), work: fresh / batches / 4 * 3, culled: (count + 4) / 8 };
            let (mut ends, _) = self.cool(mesh, starts, first, cooling)?;
            ends.truncate(2.max(count / 4));
            let cooling = Cooling { heat: (heat.cool, heat.cold), work: fresh / batches / 4, culled: 0 };
            lowest = lowest.min(self.cool(mesh, ends, course(FINES[2]), cooling)?.1);
        }

        let pulled = |(is_weighted, mut dice): (bool, Dice)| {
            start::by_pull(problem, is_weighted, work / 50, &mut dice, self.progress)
        };
        let starts =
            [false, true].map(|is_weighted| (is_weighted, self.dice.fork())).into_par_iter().map(pulled).collect();
        let cooling = Cooling { heat: (glide((heat.hot, heat.cool), PULLED), heat.cool), work: work / 10, culled: 0 };
        lowest = lowest.min(self.cool(mesh, starts, course(FINES[0]), cooling)?.1);

        for round in WARMINGS {
            let own = self.records.all().filter(|found| found.mesh == mesh);
            let Some(found) = own.min_by(|a, b| a.terms.at(prices).total_cmp(&b.terms.at(prices))) else { break };
            let cooling =
                Cooling { heat: (glide((heat.hot, heat.cold), round), heat.cold), work: work / 20, culled: 0 };
            self.cool(mesh, vec![found.seating.clone(); 2], course(FINES[1]), cooling)?;
        }
        ControlFlow::Continue(lowest)
    }

    /// Gives the mappings that the walks end at, the best first, and its cost.
    fn cool(
        &mut self,
        mesh: usize,
        starts: Vec<Seating>,
        course: Course,
        cooling: Cooling,
    ) -> ControlFlow<(), (Vec<Seating>, f64)> {
        let walker = |start| Walker::new(&self.problems[mesh], mesh, start, course, self.records.clone());
        let (walkers, cost) = anneal(starts.into_iter().map(walker).collect(), cooling, &mut self.dice, self.progress);
        walkers.iter().for_each(|walker| self.records.merge(&walker.records));
        go_on(self.progress)?;
        ControlFlow::Continue((walkers.into_iter().map(|walker| walker.seating).collect(), cost))
    }

    /// Tries every swap in each record, and in those that this finds. It fills the dents of a front, which no weights
    /// reach.
    fn polish(&mut self, work: u64) -> ControlFlow<()> {
        let mut seen: Vec<Arc<Found>> = Vec::new();
        let mut done: _ = 0;
        while done < work {
            let is_new = |own: &&Arc<Found>| !seen.iter().any(|old| Arc::ptr_eq(old, own));
            let new: Vec<_> = self.records.all().filter(is_new).take(8).cloned().collect();
            let look = |found: &Arc<Found>| {
                let problem = &self.problems[found.mesh];
                let &Records { prices, cap, .. } = &self.records;
                let course = Course { prices, cap, fines: (1.0, 1.0) };
                let mut walker = Walker::new(problem, found.mesh, found.seating.clone(), course, self.records.clone());
                let mut own = 0;
                for tile in (0..problem.tiles()).take_while(|_| !self.progress.is_cancelled()) {
                    walker.look_around(tile);
                    own += walker.work() + 500;
                    if own > work / 4 {
                        break;
                    }
                }
                (walker.records, own)
            };
            for (records, own) in new.par_iter().map(look).collect::<Vec<_>>() {
                self.records.merge(&records);
                done += own;
            }
            go_on(self.progress)?;
            if new.is_empty() {
                break;
            }
            seen.extend(new);
        }
        ControlFlow::Continue(())
    }
}
