//! The entry point of the family floorplanner: its answer, its budget, and the comparison with each product alone.

use marquetry_base::{Outcome, Progress, Rng, Silent};
use rayon::prelude::*;

use super::bound::{impossible, least_area};
use super::problem::Problem;
use super::search::search;
use crate::family::model::{Answer, Family, Method, NoSolution, Options, Product, ProductFigures};

/// The work per instance. It is lower for a family with fewer than `FEW_INSTANCES`, which needs less, and for one with
/// more than `MANY_INSTANCES`.
const WORK: u64 = 20_000_000;
const FEW_INSTANCES: u64 = 32;
const MANY_INSTANCES: u64 = 200;

fn budget(problem: &Problem<'_>, options: &Options) -> u64 {
    let count = problem.block_of.len() as u64;
    let each = WORK * count.min(FEW_INSTANCES) / FEW_INSTANCES;
    options.effort.scale(each * count.min((count * MANY_INSTANCES).isqrt())) * options.percent / 100
}

pub fn solve(family: &Family, options: &Options, progress: &dyn Progress) -> Outcome<Answer, NoSolution> {
    let problem = &Problem::new(family);
    if let Some(obstacle) = impossible(problem) {
        return Outcome::Impossible(obstacle);
    }
    let rng = &mut Rng::new(options.seed, &[]);
    let best = match search(problem, options.method, budget(problem, options), rng, progress) {
        Ok(best) => best,
        Err(obstacle) => return Outcome::Unknown(obstacle),
    };
    progress.start("products alone", family.products.len() as u64);
    let figures = |(at, product): (usize, &Product)| {
        let bound = least_area(problem, product);
        let area = best.cuts[at].region.size().area();
        let is_known = area == bound || family.products.len() == 1;
        let alone =
            if is_known { Some(area) } else { alone(family, at, options, progress).map(|alone| alone.min(area)) };
        progress.advance(1);
        ProductFigures { bound, alone, wirelength: best.wires[at] }
    };
    let figures = family.products.par_iter().enumerate().with_max_len(1).map(figures).collect();
    Outcome::Placed(Answer { plan: best.plan(problem), figures, partial: progress.is_cancelled() })
}

/// A lower bound on the area of each product's die.
pub fn least_areas(family: &Family) -> Vec<i128> {
    let problem = Problem::new(family);
    family.products.iter().map(|product| least_area(&problem, product)).collect()
}

/// The least area that a short search finds for one product, with its own limits and any shapes of its soft blocks.
pub fn alone(family: &Family, product: usize, options: &Options, progress: &dyn Progress) -> Option<i128> {
    if progress.is_cancelled() {
        return None;
    }

    let products = vec![Product { weight: 1.0, ..family.products[product].clone() }];
    let single = Family {
        products,
        library: family.library.clone(),
        blocks: family.blocks.clone(),
        connections: family.connections.clone(),
        ..*family
    };
    let problem = &Problem::new(&single);
    let rng = &mut Rng::new(options.seed, &[product as u64]);
    let work = budget(problem, options) / (4 * family.products.len() as u64).max(24);
    let found = search(problem, Method::Best, work, rng, &Silent(progress));
    (!progress.is_cancelled()).then(|| found.map_or(i128::MAX, |found| found.cuts[0].region.size().area()))
}
