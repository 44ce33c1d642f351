//! Runs the annealing stages in order, and keeps the best floorplan.

use std::ops::ControlFlow;

use marquetry_base::{AnnealState, Cooling, Progress, Ramp, Rng, anneal, break_if_cancelled};

use super::bound::least_area;
use super::cost::CostModel;
use super::cut::{MasterFloorplan, Placement, ToPlacement, cut_products};
use super::instances::Instances;
use super::pair_search::PairSearch;
use super::paper::PaperSearch;
use super::problem::Problem;
use super::shelves::Shelves;
use super::windows::WindowSearch;
use crate::family::model::{Method, NoSolution, UnmetLimit};

/// The default method makes one pass per entry, with the work divided by that entry, so that it has a good answer
/// early.
const PASSES: [u64; 3] = [100, 10, 1];
/// The share of a pass that the array search gets after a tie with the window search, which gains more from more work.
const ARRAY_SHARE: f64 = 0.3;
/// The array search's share grows by this much for each percent by which it won the last pass.
const ARRAY_SHARE_GAIN: f64 = 0.05;
/// A floorplan within this share of the lower bound ends the search. Rounding keeps soft blocks from the bound itself.
const TOLERANCE: f64 = 1e-4;

struct Stages<'a> {
    model: &'a CostModel<'a>,
    /// The best floorplan so far, or else the limit that the last one missed.
    best: Result<MasterFloorplan, NoSolution>,
    bound: f64,
    rng: &'a mut Rng,
    progress: &'a dyn Progress,
}

pub fn search(
    problem: &Problem<'_>,
    method: Method,
    work: u64,
    rng: &mut Rng,
    progress: &dyn Progress,
) -> Result<MasterFloorplan, NoSolution> {
    let model = &CostModel::new(problem);
    let bound =
        problem.family.products.iter().map(|product| product.weight * least_area(problem, product) as f64).sum();
    let mut search =
        Stages { model, best: Err(NoSolution { product: None, limit: UnmetLimit::Die }), bound, rng, progress };
    if method == Method::Best {
        progress.start("annealing", PASSES.iter().map(|share| work / share).sum());
        let _ = search.passes(work as f64);
    } else {
        progress.start("annealing", work);
        let states = vec![PaperSearch::new(Instances::new(model), method, search.rng)];
        let _ = search.cool(states, search.per_instance(3.0), search.per_instance(0.05), work as f64, 0);
    }
    search.best
}

impl<'a> Stages<'a> {
    fn passes(&mut self, work: f64) -> ControlFlow<()> {
        let first = Shelves::arrays(Instances::new(self.model), 0, self.rng).placement();
        self.offer(first);
        let mut share: f64 = 0.5;
        for work in PASSES.map(|pass| work / pass as f64) {
            if self.model.products.len() == 1 {
                self.by_arrays(work)?;
                continue;
            }
            let arrays = self.by_arrays(share * work)?;
            let windows = self.by_windows((1.0 - share) * work)?;
            share = (ARRAY_SHARE + 100.0 * ARRAY_SHARE_GAIN * (windows / arrays - 1.0)).clamp(0.05, 0.95);
        }
        ControlFlow::Continue(())
    }

    /// Anneals whole arrays on shelves, and then refines. Returns the least cost of any stage.
    fn by_arrays(&mut self, work: f64) -> ControlFlow<(), f64> {
        let model = self.model;
        let count = ((work / 2e6).sqrt() as usize).clamp(2, 32);
        let states = (0..count).map(|at| Shelves::arrays(Instances::new(model), at % 2, self.rng)).collect();
        let (mut states, cost) = self.cool(states, 0.04, 0.004, 0.4 * work, count / 8)?;
        states.truncate(4);
        for state in &mut states {
            state.is_coarse = false;
        }
        let refined = self.refine(states, 0.4, 0.1, 0.01, 0.6 * work)?;
        ControlFlow::Continue(cost.min(refined))
    }

    /// Anneals a window for each product, and then refines. Returns the least cost of the refining stages.
    fn by_windows(&mut self, work: f64) -> ControlFlow<(), f64> {
        let model = self.model;
        let count = model.products.len() as f64;
        let states = [0, 1].map(|axis| WindowSearch::new(Shelves::mixed(Instances::new(model), axis, self.rng)));
        let first = self.per_instance(1.8 / count.sqrt());
        let last = self.per_instance(0.27 / count.sqrt());
        let (states, _) = self.cool(states.into(), first, last, 0.88 * work, 1)?;
        self.refine(states.into_iter().map(WindowSearch::into_shelves).collect(), 0.05, 0.02, 0.005, 0.12 * work)
    }

    /// Anneals any parts of shelves from the temperature `first` to `shelf_last`, and then single instances in a
    /// sequence pair from `first` to `pair_last`.
    fn refine(
        &mut self,
        states: Vec<Shelves<'a>>,
        first: f64,
        shelf_last: f64,
        pair_last: f64,
        work: f64,
    ) -> ControlFlow<(), f64> {
        let first = self.per_instance(first);
        let (states, shelf_cost) = self.cool(states, first, self.per_instance(shelf_last), 0.4 * work, 1)?;
        let states = states.into_iter().map(PairSearch::new).collect();
        let (_, pair_cost) = self.cool(states, first, self.per_instance(pair_last), 0.6 * work, 1)?;
        ControlFlow::Continue(shelf_cost.min(pair_cost))
    }

    /// Scales a temperature down by the number of instances, since a move of one changes less in a larger floorplan.
    fn per_instance(&self, temperature: f64) -> f64 {
        temperature / self.model.problem.block_of.len() as f64
    }

    /// Anneals `states` from the temperature `first` to `last`, and offers the best two. Returns the states, the best
    /// first, and its cost. Breaks if the search is done or cancelled.
    fn cool<W: AnnealState + ToPlacement>(
        &mut self,
        states: Vec<W>,
        first: f64,
        last: f64,
        work: f64,
        culled: usize,
    ) -> ControlFlow<(), (Vec<W>, f64)> {
        let (mut states, cost) = anneal(
            states,
            Cooling { temperature: Ramp { first, last }, work: work as u64, culled },
            self.rng,
            self.progress,
        );
        let count = if self.progress.is_cancelled() { 1 } else { 2 };
        states.iter_mut().take(count).rev().for_each(|state| self.offer(state.placement()));
        break_if_cancelled(self.progress)?;
        if self.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue((states, cost)) }
    }

    fn offer(&mut self, placement: Placement) {
        let found = cut_products(self.model.problem, placement);
        if self.best.as_ref().is_ok_and(|best| !found.as_ref().is_ok_and(|found| found.cost < best.cost)) {
            return;
        }
        self.best = found;
    }

    /// Whether the area is at its bound, and neither wires nor elongated shapes leave much to gain.
    fn is_done(&self) -> bool {
        let (family, Ok(best)) = (self.model.problem.family, &self.best) else { return false };
        let areas = family
            .products
            .iter()
            .zip(&best.cuts)
            .map(|(product, cut)| product.weight * cut.region.size().area() as f64);
        areas.sum::<f64>() <= (1.0 + TOLERANCE) * self.bound
            && family.connections.is_empty()
            && best.cost <= 1.05 * self.bound
    }
}
