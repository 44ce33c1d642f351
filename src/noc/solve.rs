//! The entry point of mapping: its options, its budget, and its answer with bounds.

use super::archive::{Archive, ArchiveEntry};
use super::objective::Terms;
use super::paper;
use super::problem::{Graph, Problem};
use super::search::search;
use super::size::{Sizing, Solver, Unsolved, size_assignment};
use crate::floorplan::{Mesh, Network};
use crate::search::{Dice, Outcome};
use crate::{Effort, Progress};

/// The work of the last pass is `WORK` times the square of the number of cores. A network with fewer than `FEW_CORES`
/// gets less. From `MANY_CORES` on the work grows only linearly, and from `MOST_CORES` on no more.
const WORK: u64 = 1_300_000;
const FEW_CORES: u64 = 24;
const MANY_CORES: u64 = 40;
const MOST_CORES: u64 = 400;
const TURNING_WORK: u64 = 100_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Best,
    Paper,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub method: Method,
    /// A solver of the exact model. It sizes the answer, and each step of the paper's method.
    pub solver: Solver,
    pub weights: Terms,
    /// Whether to find the Pareto front of area against traffic. The weights then only steer the search.
    pub has_front: bool,
    pub effort: Effort,
    pub seed: u64,
}

pub struct Answer {
    /// The best mapping, or else the front by rising area.
    pub sizings: Vec<Sizing>,
    pub prices: Terms,
    /// Lower bounds on each term and on the cost, over all mappings on the meshes that meet the cap. A front has no
    /// cost.
    pub least: Terms,
    pub least_cost: Option<f64>,
    /// Whether the cost is proved to be the least, or the front to be complete.
    pub optimal: bool,
    /// Whether the search was stopped.
    pub partial: bool,
}

/// No mapping that was found meets the cap.
#[derive(Debug)]
pub struct Obstacle {
    /// The lowest load on the busiest link that was reached, and a lower bound on it.
    pub reached: u64,
    pub bound: u64,
}

fn budget(network: &Network, effort: Effort) -> u64 {
    let cores = (network.nodes.len() as u64).clamp(12, MOST_CORES);
    effort.scale(WORK * cores.min(FEW_CORES) / FEW_CORES * cores * cores.min(MANY_CORES))
}

/// Maps the network onto the best of `meshes`, each of which must have a tile for every core, with its pins. A tie goes
/// to the earlier mesh.
pub fn solve(
    network: &Network,
    meshes: &[Mesh],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Outcome<Answer, Obstacle>, Unsolved> {
    let graph = Graph::new(network);
    let prices = options.weights.prices(network);
    let problems: Vec<_> = meshes.iter().map(|&mesh| Problem::new(network, &graph, mesh)).collect();
    let mut archive = Archive::new(prices, network.cap, options.has_front);
    let mut dice = Dice::new(options.seed, &[]);
    let mut exhausted = vec![false; meshes.len()];
    if options.method == Method::Paper {
        let steps = options.effort.scale(paper::STEPS);
        progress.start("mapping", steps * meshes.len() as u64);
        for (mesh, problem) in problems.iter().enumerate() {
            paper::run(mesh, problem, options.solver, steps, &mut archive, &mut dice, progress)?;
        }
    } else {
        let search = search(&problems, archive, budget(network, options.effort), dice, progress);
        archive = search.archive;
        exhausted = search.exhausted;
    }
    let best = archive.best.as_ref().expect("each method offers its start");
    let partial = progress.is_cancelled();
    let open = || problems.iter().zip(&exhausted).filter(|(_, is_done)| !**is_done).map(|(problem, _)| problem.least);
    if !archive.meets_cap() {
        let bound = open().map(|least| least.link).fold(best.terms.link, f64::min);
        let obstacle = Obstacle { reached: best.terms.link as u64, bound: bound as u64 };
        return Ok(Outcome::refused(network.cap.is_some_and(|cap| cap < obstacle.bound), obstacle));
    }

    let finish = |found: &ArchiveEntry| {
        // Turns are left to the sizing only if the area has no price.
        let work = (!archive.is_sized()).then(|| options.effort.scale(TURNING_WORK));
        size_assignment(&problems[found.mesh].stack, found.assignment.clone(), options.solver, work, progress)
    };
    let found = archive.front.as_deref().unwrap_or(std::slice::from_ref(best));
    let sizings: Vec<_> = found.iter().map(|found| finish(found)).collect::<Result<_, _>>()?;

    let lowest =
        |term: fn(Terms) -> f64| problems.iter().map(|problem| term(problem.least)).fold(f64::INFINITY, f64::min);
    let area = sizings.iter().map(Sizing::area).fold(lowest(|terms| terms.area), f64::min);
    let mut least = Terms { area, traffic: lowest(|terms| terms.traffic), link: lowest(|terms| terms.link) };
    let cost = Terms { area: sizings[0].area(), ..found[0].terms }.at(prices);
    let optimal = open().all(|least| !archive.accepts(least));
    if optimal && (options.has_front || prices.area == 0.0 && prices.link == 0.0) {
        least.traffic = found[found.len() - 1].terms.traffic;
    }
    let least_cost = (!options.has_front).then(|| open().map(|least| least.at(prices)).fold(cost, f64::min));
    Ok(Outcome::Placed(Answer { sizings, prices, least, least_cost, optimal, partial }))
}
