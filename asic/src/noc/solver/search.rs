//! The default mapping search: passes of simulated annealing, each longer than the last. After each pass the archive is
//! improved by single swaps, and branch and bound tries to finish small meshes.

use std::ops::ControlFlow;
use std::sync::Arc;

use marquetry_base::{AnnealState, Cooling, Progress, Ramp, Rng, anneal, break_if_cancelled};
use rayon::prelude::*;

use super::archive::{Archive, ArchiveEntry};
use super::problem::Problem;
use super::stack::Assignment;
use super::state::{CostFunction, MappingState};
use super::temperatures::Temperatures;
use super::{exact, start};
use crate::noc::model::Terms;

/// There is one pass per entry, with the work divided by that entry, so that there is a good answer early.
const PASSES: [u64; 5] = [256, 64, 16, 4, 1];
/// The weights of the area, against 1 for the traffic, that are annealed in turn to find a front.
const AREA_WEIGHTS: [f64; 8] = [0.02, 0.25, 0.5, 1.0, 2.0, 4.0, 12.0, 60.0];
/// The shortest annealing run has this much work for each pair of a core and a tile.
const SHORTEST_RUN: u64 = 1000;
/// A force-directed start begins at the temperature of `FORCE_DIRECTED_ROUND`. A mapping from the archive is reheated
/// to that of each of `REHEAT_ROUNDS`.
const FORCE_DIRECTED_ROUND: u64 = 14;
const REHEAT_ROUNDS: [u64; 4] = [6, 10, 14, 18];
/// A unit of load over the cap costs as much as this many hops: for a new mapping, for a reheated one, and at the end.
const NEW_PENALTY: f64 = 0.5;
const REHEAT_PENALTY: f64 = 2.0;
const LAST_PENALTY: f64 = 20.0;
/// The states that are annealed in parallel take at most about this many bytes.
const MEMORY: usize = 40_000_000;

struct LiveMesh {
    mesh: usize,
    /// The lowest final cost of a run on this mesh.
    cost: f64,
}

pub struct MappingSearch<'a> {
    problems: &'a [Problem<'a>],
    pub archive: Archive,
    /// For each mesh, whether it is proved to have no mapping that the archive lacks.
    pub exhausted: Vec<bool>,
    /// The meshes that are still searched.
    live: Vec<LiveMesh>,
    rng: Rng,
    progress: &'a dyn Progress,
}

pub fn search<'a>(
    problems: &'a [Problem<'a>],
    archive: Archive,
    work: u64,
    rng: Rng,
    progress: &'a dyn Progress,
) -> MappingSearch<'a> {
    let exhausted = vec![false; problems.len()];
    let live = (0..problems.len()).map(|mesh| LiveMesh { mesh, cost: f64::INFINITY }).collect();
    let mut search = MappingSearch { problems, archive, exhausted, live, rng, progress };
    progress.start("mapping", PASSES.iter().map(|share| work / share).sum());
    let _ = PASSES.iter().enumerate().try_for_each(|(pass, share)| search.pass(pass, work / share));
    search
}

impl MappingSearch<'_> {
    fn pass(&mut self, pass: usize, work: u64) -> ControlFlow<()> {
        let each = work / self.live.len() as u64;
        for at in 0..self.live.len() {
            let LiveMesh { mesh, cost } = self.live[at];
            self.live[at].cost = cost.min(self.search_mesh(mesh, each)?);
        }
        self.try_all_swaps(work / 4)?;
        // Branch and bound runs on small meshes, after every pass but the first and the last.
        for (mesh, problem) in self.problems.iter().enumerate() {
            let is_tried = (1..4).contains(&pass) && problem.tiles() <= exact::MOST_TILES;
            self.exhausted[mesh] = self.exhausted[mesh]
                || !self.archive.accepts(problem.least)
                || is_tried && exact::exhaust(problem, mesh, &mut self.archive, each, self.progress);
        }
        self.live.retain(|live| !self.exhausted[live.mesh]);
        // A mesh that cannot meet the cap is searched only for its lowest load.
        let misses = |mesh: usize| self.problems[mesh].least.link > self.archive.cap;
        self.live.sort_by(|a, b| misses(a.mesh).cmp(&misses(b.mesh)).then(a.cost.total_cmp(&b.cost)));
        // Only two meshes get the last pass but one, and only one the last.
        if self.archive.front.is_none() && pass >= 2 {
            self.live.truncate(PASSES.len() - 1 - pass.min(PASSES.len() - 2));
        }
        if self.live.is_empty() { ControlFlow::Break(()) } else { break_if_cancelled(self.progress) }
    }

    /// Anneals on one mesh, with the prices that the goal calls for. Returns the lowest final cost of a run.
    fn search_mesh(&mut self, mesh: usize, mut work: u64) -> ControlFlow<(), f64> {
        let problem = &self.problems[mesh];
        let &Archive { prices, cap, .. } = &self.archive;
        // Until the cap is met, most work goes to lowering the busiest link.
        if let Some(best) = self.archive.best.as_ref().filter(|best| best.terms.link > cap) {
            let prices = Terms { area: 0.0, traffic: 0.1, link: 1.0 }.prices(problem.network);
            let cost = self.run(mesh, prices, cap.max(0.85 * best.terms.link), work / 4 * 3)?;
            if !self.archive.meets_cap() && problem.least.link > cap {
                return ControlFlow::Continue(cost);
            }
            work /= 4;
        }
        if self.archive.front.is_none() {
            return self.run(mesh, prices, cap, work);
        }
        for area in AREA_WEIGHTS {
            let prices = Terms { area, traffic: 1.0, link: 0.0 }.prices(problem.network);
            self.run(mesh, prices, cap, work / AREA_WEIGHTS.len() as u64)?;
        }
        ControlFlow::Continue(0.0)
    }

    /// Anneals random and force-directed starts, and then reheats the best archived mapping on this mesh. Returns the
    /// lowest final cost of the new starts.
    fn run(&mut self, mesh: usize, prices: Terms, cap: f64, work: u64) -> ControlFlow<(), f64> {
        let problem = &self.problems[mesh];
        let Temperatures { hop, hot, cool, cold } = Temperatures::of(problem, prices, cap);
        let cost_function =
            |first: f64| CostFunction { prices, cap, first_penalty: first * hop, last_penalty: LAST_PENALTY * hop };
        // Few moves change the busiest link, so new runs pay a little for each link that is nearly as busy.
        let best = self.archive.best.as_ref().filter(|_| prices.link > 0.0 && cap.is_infinite());
        let penalty = 0.05 * prices.link;
        let first = best.map_or(cost_function(NEW_PENALTY), |best| CostFunction {
            prices,
            cap: 0.9 * best.terms.link,
            first_penalty: penalty,
            last_penalty: penalty,
        });

        let hot_to_cool = Ramp { first: hot, last: cool };
        let fresh = work / 10 * 7;
        let places = (problem.cores() * problem.tiles()) as u64;
        // The number of pairs of runs is the number of shortest runs that would fit the work, to the power of 3/4.
        let lengths = (fresh / SHORTEST_RUN / places).isqrt();
        let pairs = (lengths * lengths.isqrt()) as usize;
        let bytes = problem.tiles() * (300 + 8 * problem.stack.mesh.0.iter().sum::<usize>());
        let count = 2 * pairs.min(MEMORY / bytes / 2).clamp(1, 8);
        let batches = (2 * pairs / count).max(1) as u64;
        let mut lowest = f64::INFINITY;
        for _ in 0..batches {
            let starts = (0..count).map(|_| start::at_random(problem, &mut self.rng)).collect();
            let cooling = Cooling { temperature: hot_to_cool, work: fresh / batches / 4 * 3, culled: (count + 4) / 8 };
            let (mut ends, _) = self.cool(mesh, starts, first, cooling)?;
            ends.truncate(2.max(count / 4));
            let cooling =
                Cooling { temperature: Ramp { first: cool, last: cold }, work: fresh / batches / 4, culled: 0 };
            lowest = lowest.min(self.cool(mesh, ends, cost_function(LAST_PENALTY), cooling)?.1);
        }

        let force_directed =
            |(is_weighted, mut rng)| start::force_directed(problem, is_weighted, work / 50, &mut rng, self.progress);
        let starts = [false, true]
            .map(|is_weighted| (is_weighted, self.rng.fork()))
            .into_par_iter()
            .map(force_directed)
            .collect();
        let cooling = Cooling {
            temperature: Ramp { first: hot_to_cool.at(FORCE_DIRECTED_ROUND), last: cool },
            work: work / 10,
            culled: 0,
        };
        lowest = lowest.min(self.cool(mesh, starts, cost_function(NEW_PENALTY), cooling)?.1);

        for round in REHEAT_ROUNDS {
            let on_mesh = self.archive.all().filter(|found| found.mesh == mesh);
            let Some(found) = on_mesh.min_by(|a, b| a.terms.at(prices).total_cmp(&b.terms.at(prices))) else { break };
            let cooling = Cooling {
                temperature: Ramp { first: Ramp { first: hot, last: cold }.at(round), last: cold },
                work: work / 20,
                culled: 0,
            };
            self.cool(mesh, vec![found.assignment.clone(); 2], cost_function(REHEAT_PENALTY), cooling)?;
        }
        ControlFlow::Continue(lowest)
    }

    /// Anneals `starts`. Returns the final mappings, the best first, and the cost of the best.
    fn cool(
        &mut self,
        mesh: usize,
        starts: Vec<Assignment>,
        cost_function: CostFunction,
        cooling: Cooling,
    ) -> ControlFlow<(), (Vec<Assignment>, f64)> {
        let state = |start| MappingState::new(&self.problems[mesh], mesh, start, cost_function, self.archive.clone());
        let (states, cost) = anneal(starts.into_iter().map(state).collect(), cooling, &mut self.rng, self.progress);
        for state in &states {
            self.archive.merge(&state.archive);
        }
        break_if_cancelled(self.progress)?;
        ControlFlow::Continue((states.into_iter().map(|state| state.assignment).collect(), cost))
    }

    /// Tries every swap in each archived mapping, and in the mappings that this adds. It finds the points in the
    /// concave parts of a front, which no weights reach.
    fn try_all_swaps(&mut self, work: u64) -> ControlFlow<()> {
        let mut seen: Vec<Arc<ArchiveEntry>> = Vec::new();
        let mut done = 0;
        while done < work {
            let is_new = |found: &&Arc<ArchiveEntry>| !seen.iter().any(|old| Arc::ptr_eq(old, found));
            let new: Vec<_> = self.archive.all().filter(is_new).take(8).cloned().collect();
            let try_swaps = |found: &Arc<ArchiveEntry>| {
                let problem = &self.problems[found.mesh];
                let &Archive { prices, cap, .. } = &self.archive;
                let cost_function = CostFunction { prices, cap, first_penalty: 1.0, last_penalty: 1.0 };
                let mut state = MappingState::new(
                    problem,
                    found.mesh,
                    found.assignment.clone(),
                    cost_function,
                    self.archive.clone(),
                );
                let mut spent = 0;
                for tile in (0..problem.tiles()).take_while(|_| !self.progress.is_cancelled()) {
                    state.offer_swaps(tile);
                    spent += state.work() + 500;
                    if spent > work / 4 {
                        break;
                    }
                }
                (state.archive, spent)
            };
            for (archive, spent) in new.par_iter().map(try_swaps).collect::<Vec<_>>() {
                self.archive.merge(&archive);
                done += spent;
            }
            break_if_cancelled(self.progress)?;
            if new.is_empty() {
                break;
            }
            seen.extend(new);
        }
        ControlFlow::Continue(())
    }
}
