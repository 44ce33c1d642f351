//! The entry point of mapping: its options, its budget, and its answer with bounds.

use itertools::Itertools;
use marquetry_base::{Effort, Outcome, Progress, Rng};

use super::archive::{Archive, ArchiveEntry};
use super::paper;
use super::problem::{CommunicationGraph, Problem};
use super::search::search;
use super::size::{Unsolved, size_assignment};
use crate::noc::model::{Answer, Mesh, Method, Network, NoSolution, Options, Sizing, Terms};

/// The work of the last pass is `WORK` times the square of the number of cores. A network with fewer than `FEW_CORES`
/// gets less. From `MANY_CORES` on the work grows only linearly, and from `MOST_CORES` on no more.
const WORK: u64 = 1_300_000;
const FEW_CORES: u64 = 24;
const MANY_CORES: u64 = 40;
const MOST_CORES: u64 = 400;
const TURNING_WORK: u64 = 100_000_000;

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
) -> Result<Outcome<Answer, NoSolution>, Unsolved> {
    let graph = CommunicationGraph::new(network);
    let prices = options.weights.prices(network);
    let problems = meshes.iter().map(|&mesh| Problem::new(network, &graph, mesh)).collect_vec();
    let mut archive = Archive::new(prices, network.cap, options.has_front);
    let mut rng = Rng::new(options.seed, &[]);
    let mut exhausted = vec![false; meshes.len()];
    if options.method == Method::Paper {
        let steps = options.effort.scale(paper::STEPS);
        progress.start("mapping", steps * meshes.len() as u64);
        for (mesh, problem) in problems.iter().enumerate() {
            paper::run(mesh, problem, options.solver, steps, &mut archive, &mut rng, progress)?;
        }
    } else {
        let search = search(&problems, archive, budget(network, options.effort), rng, progress);
        archive = search.archive;
        exhausted = search.exhausted;
    }
    let best = archive.best.as_ref().expect("each method offers its start");
    let partial = progress.is_cancelled();
    let open = || problems.iter().zip(&exhausted).filter(|(_, is_done)| !**is_done).map(|(problem, _)| problem.least);
    if !archive.meets_cap() {
        let bound = open().map(|least| least.link).fold(best.terms.link, f64::min);
        let obstacle = NoSolution { reached: best.terms.link as u64, bound: bound as u64 };
        return Ok(Outcome::refused(network.cap.is_some_and(|cap| cap < obstacle.bound), obstacle));
    }

    let finish = |found: &ArchiveEntry| {
        // Turns are left to the sizing only if the area has no price.
        let work = (!archive.is_sized()).then(|| options.effort.scale(TURNING_WORK));
        size_assignment(&problems[found.mesh].stack, found.assignment.clone(), options.solver, work, progress)
    };
    let found = archive.front.as_deref().unwrap_or(std::slice::from_ref(best));
    let sizings: Vec<_> = found.iter().map(|found| finish(found)).try_collect()?;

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
