//! The question of a mapping, the answer, and the budget.

use super::objective::Terms;
use super::paper;
use super::problem::{Graph, Problem};
use super::records::{Found, Records};
use super::search::search;
use super::size::{Sizing, Solver, Unsolved, size_seating};
use crate::floorplan::{Mesh, Network};
use crate::search::{Dice, Outcome};
use crate::{Effort, Progress};

/// The work of the last pass is this times the square of the cores. A network with fewer than the first number of them
/// needs less. From the second it grows only as they do, and from the third no more.
const WORK: u64 = 1_300_000;
const USUAL: [u64; 3] = [24, 40, 400];
const TURNING_WORK: u64 = 100_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Best,
    Paper,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub method: Method,
    /// One of the exact model. It sizes the answer, and each step of the paper's method.
    pub solver: Solver,
    pub weights: Terms,
    /// Whether the front of area against traffic is asked for. The weights then only steer.
    pub has_front: bool,
    pub effort: Effort,
    pub seed: u64,
}

pub struct Answer {
    /// The best mapping, or else the front by rising area.
    pub sizings: Vec<Sizing>,
    pub prices: Terms,
    /// No mapping on any of the meshes that meets the cap is lower in any term, or in its cost. A front has no cost.
    pub least: Terms,
    pub least_cost: Option<f64>,
    /// Whether the cost is proved to be the least, or the front to be whole.
    pub optimal: bool,
    /// Whether the search was stopped.
    pub partial: bool,
}

/// No mapping that was found meets the cap.
#[derive(Debug)]
pub struct Obstacle {
    /// The lowest load on the busiest link that was reached, and that can be.
    pub reached: u64,
    pub bound: u64,
}

fn budget(network: &Network, effort: Effort) -> u64 {
    let cores = (network.nodes.len() as u64).clamp(12, USUAL[2]);
    effort.scale(WORK * cores.min(USUAL[0]) / USUAL[0] * cores * cores.min(USUAL[1]))
}

/// Each of the `meshes` has a tile for every core, with its pins. Of equal mappings, that on the earlier is given.
pub fn solve(
    network: &Network,
    meshes: &[Mesh],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Outcome<Answer, Obstacle>, Unsolved> {
    let graph = Graph::new(network);
    let prices = options.weights.prices(network);
    let problems: Vec<_> = meshes.iter().map(|&mesh| Problem::new(network, &graph, mesh)).collect();
    let mut records = Records::new(prices, network.cap, options.has_front);
    let mut dice = Dice::new(options.seed, &[]);
    let mut exhausted = vec![false; meshes.len()];
    if options.method == Method::Paper {
        let steps = options.effort.scale(paper::STEPS);
        progress.start("mapping", steps * meshes.len() as u64);
        let mut run = |own| paper::run(own, (options.solver, steps), &mut records, &mut dice, progress);
        problems.iter().enumerate().try_for_each(&mut run)?;
    } else {
        let search = search(&problems, records, budget(network, options.effort), dice, progress);
        (records, exhausted) = (search.records, search.exhausted);
    }
    let best = records.best.as_ref().expect("each method offers its start");
    let partial = progress.is_cancelled();
    let open = || problems.iter().zip(&exhausted).filter(|(_, is_done)| !**is_done).map(|(problem, _)| problem.least);
    if !records.meets_cap() {
        let bound = open().map(|least| least.link).fold(best.terms.link, f64::min);
        let obstacle = Obstacle { reached: best.terms.link as u64, bound: bound as u64 };
        return Ok(Outcome::refused(network.cap.is_some_and(|cap| cap < obstacle.bound), obstacle));
    }

    let finish = |found: &Found| {
        // Turns are left to the sizing only if the area has no price.
        let work = (!records.is_sized()).then(|| options.effort.scale(TURNING_WORK));
        size_seating(&problems[found.mesh].stack, found.seating.clone(), options.solver, work, progress)
    };
    let found = records.front.as_deref().unwrap_or(std::slice::from_ref(best));
    let sizings: Vec<_> = found.iter().map(|found| finish(found)).collect::<Result<_, _>>()?;

    let lowest = |term: fn(Terms) -> f64| problems.iter().map(|own| term(own.least)).fold(f64::INFINITY, f64::min);
    let area = sizings.iter().map(Sizing::area).fold(lowest(|own| own.area), f64::min);
    let mut least = Terms { area, traffic: lowest(|own| own.traffic), link: lowest(|own| own.link) };
    let cost = Terms { area: sizings[0].area(), ..found[0].terms }.at(prices);
    let optimal = open().all(|least| !records.wants(least));
    if optimal && (options.has_front || prices.area == 0.0 && prices.link == 0.0) {
        least.traffic = found[found.len() - 1].terms.traffic;
    }
    let least_cost = (!options.has_front).then(|| open().map(|least| least.at(prices)).fold(cost, f64::min));
    Ok(Outcome::Placed(Answer { sizings, prices, least, least_cost, optimal, partial }))
}
