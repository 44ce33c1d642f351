//! The question, the answer, and the budget.

use rayon::prelude::*;

use super::bound::{impossible, least_area};
use super::cut::Obstacle;
use super::problem::Problem;
use super::search::search;
use crate::floorplan::{Family, Plan, Product};
use crate::search::{Dice, Outcome, Silent};
use crate::{Effort, Progress};

/// The work for each instance. A family with fewer instances than the first number needs less for each, and one with
/// more than the second gets less.
const WORK: u64 = 20_000_000;
const USUAL: (u64, u64) = (32, 200);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Best,
    /// These three are the paper's. They know no connections and no blocks for the edge.
    Exact,
    Greedy,
    Hybrid,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub method: Method,
    pub effort: Effort,
    /// The share of that effort's budget.
    pub percent: u64,
    pub seed: u64,
}

pub struct Answer {
    /// The master floorplan.
    pub plan: Plan,
    /// One for each product.
    pub figures: Vec<Figures>,
    /// Whether the search was stopped.
    pub partial: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Figures {
    /// No die of the product has less area.
    pub bound: i128,
    /// The area of the smallest floorplan found for it alone. `None` if the search was stopped.
    pub alone: Option<i128>,
    /// The length of its wires.
    pub wires: f64,
}

fn budget(problem: &Problem<'_>, options: &Options) -> u64 {
    let count = problem.kinds.len() as u64;
    let each = WORK * count.min(USUAL.0) / USUAL.0;
    options.effort.scale(each * count.min((count * USUAL.1).isqrt())) * options.percent / 100
}

pub fn solve(family: &Family, options: &Options, progress: &dyn Progress) -> Outcome<Answer, Obstacle> {
    let problem = &Problem::new(family);
    if let Some(obstacle) = impossible(problem) {
        return Outcome::Impossible(obstacle);
    }
    let dice = &mut Dice::new(options.seed, &[]);
    let best = match search(problem, options.method, budget(problem, options), dice, progress) {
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
        Figures { bound, alone, wires: best.wires[at] }
    };
    let figures = family.products.par_iter().enumerate().with_max_len(1).map(figures).collect();
    Outcome::Placed(Answer { plan: best.master(problem), figures, partial: progress.is_cancelled() })
}

/// The least area that a short search finds for one product, with its own limits and any shapes of its soft blocks.
fn alone(family: &Family, product: usize, options: &Options, progress: &dyn Progress) -> Option<i128> {
    if progress.is_cancelled() {
        return None;
    }
    let Family { library, blocks, connections, .. } = family;
    let products = vec![Product { weight: 1.0, ..family.products[product].clone() }];
    let own = Family {
        products,
        library: library.clone(),
        blocks: blocks.clone(),
        connections: connections.clone(),
        ..*family
    };
    let problem = &Problem::new(&own);
    let dice = &mut Dice::new(options.seed, &[product as u64]);
    let work = budget(problem, options) / (4 * family.products.len() as u64).max(24);
    let found = search(problem, Method::Best, work, dice, &Silent(progress));
    (!progress.is_cancelled()).then(|| found.map_or(i128::MAX, |found| found.cuts[0].region.size().area()))
}
