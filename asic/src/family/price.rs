//! Objectives and limits on the price of each product's die.
//!
//! The search knows only areas. So each product's weight is multiplied by what a little more area costs it in the
//! objective, and that of a product that breaks a limit is raised.

use marquetry_base::{Outcome, Progress, Size};

use super::model::{Answer, Family, NoSolution, Options, Product};
use super::solver::{least_areas, solve};
use crate::model::{DieFigure, Library, Price, Pricing, square_millimetres};

/// How often the search is run for the limits, and by what factor a product's weight is raised in between.
const TRIES: usize = 3;
const RAISE: f64 = 10.0;
/// The cost of more area is measured over this ratio of areas, which evens out the steps of whole dies on a wafer.
const SPAN: f64 = 1.3;

/// A product whose die breaks a limit.
pub struct OverLimit {
    pub product: usize,
    pub reason: String,
    pub is_proved: bool,
}

/// The price of a product's `die`.
pub fn price_of(library: &Library, product: &Product, die: Size, pricing: &Pricing) -> Price {
    let counts = Vec::from_iter(product.demand.iter().map(|&count| count as u32));
    pricing.of(die, library, &counts)
}

/// Like [`solve`], for the objective and within the limits of the `pricing`.
pub fn solve_priced(
    family: &Family,
    pricing: &Pricing,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Outcome<Answer, NoSolution>, OverLimit> {
    let least = least_areas(family);
    for (product, &area) in least.iter().enumerate() {
        let best = pricing.best_possible(square_millimetres(area as f64, family.library.units()));
        if let Some(reason) = pricing.broken_limit(&best) {
            return Err(OverLimit { product, reason: format!("at best, {reason}"), is_proved: true });
        }
    }
    let mut weighted = family.clone();
    if let Some(figure) = pricing.objective.filter(|&figure| figure != DieFigure::Area) {
        let slopes = family.products.iter().zip(&least).map(|(each, &area)| slope(family, each, area, figure, pricing));
        let slopes = Vec::from_iter(slopes);
        let steepest = slopes.iter().copied().fold(0.0, f64::max);
        for (product, slope) in weighted.products.iter_mut().zip(slopes).filter(|_| steepest > 0.0) {
            product.weight *= (slope / steepest).max(1e-3);
        }
    }
    let mut tries = 0;
    loop {
        let outcome = solve(&weighted, options, progress);
        let Outcome::Placed(answer) = &outcome else { return Ok(outcome) };
        let over = family.products.iter().zip(&answer.plan.cuts).enumerate().filter_map(|(product, (each, cut))| {
            let reason = pricing.broken_limit(&price_of(&answer.plan.library, each, cut.region.size(), pricing))?;
            Some(OverLimit { product, reason, is_proved: false })
        });
        let mut over = Vec::from_iter(over);
        tries += 1;
        if over.is_empty() {
            return Ok(outcome);
        } else if tries == TRIES || progress.is_cancelled() {
            return Err(over.swap_remove(0));
        }
        let heaviest = weighted.products.iter().map(|product| product.weight).fold(0.0, f64::max);
        for OverLimit { product, .. } in over {
            weighted.products[product].weight = RAISE * heaviest;
        }
    }
}

/// How much worse a `figure` gets for each unit of area, on a square die near this `area`. 0 if that is not known.
fn slope(family: &Family, product: &Product, area: i128, figure: DieFigure, pricing: &Pricing) -> f64 {
    let [low, high] = [1.0, SPAN].map(|ratio| {
        let side = (area as f64 * ratio).sqrt().ceil() as i64;
        price_of(&family.library, product, Size::new(side, side), pricing).score(figure)
    });
    Some((high - low) / area as f64).filter(|slope| slope.is_finite()).unwrap_or(0.0)
}
