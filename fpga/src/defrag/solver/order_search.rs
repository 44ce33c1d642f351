//! Searches for an order of the modules in which the [`skyline`](super::skyline) packer places them all. A move swaps
//! two entries of the order.

use std::cmp::Reverse;

use marquetry_base::{Budget, Rng};

use super::occupancy::ModulePlacement;
use super::problem::DefragProblem;
use super::skyline::{OrderItem, Skyline, has_tail};

pub struct OrderSearch<'a> {
    problem: &'a DefragProblem,
    is_transposed: bool,
    rng: Rng,
    /// The number of columns being tried, and the packer for that number.
    task: Option<(usize, Skyline<'a>)>,
    /// The area that the present order leaves unplaced, and the number of swaps tried since the last start.
    unplaced: usize,
    tried: usize,
    starts: usize,
}

impl<'a> OrderSearch<'a> {
    pub fn new(problem: &'a DefragProblem, is_transposed: bool, rng: Rng) -> Self {
        Self { problem, is_transposed, rng, task: None, unplaced: usize::MAX, tried: 0, starts: 0 }
    }

    /// A layout in `columns`, from at most `tries` orders. A later call resumes where this one stops.
    pub fn search(&mut self, columns: usize, tries: usize, budget: &mut Budget<'_>) -> Option<Vec<ModulePlacement>> {
        let problem = self.problem;
        let area = problem.movables.iter().map(|movable| movable.area).sum();
        for _ in 0..tries {
            if budget.is_spent() {
                break;
            }
            let count = self.task.as_ref().map_or(0, |(_, skyline)| skyline.repacked.len());
            let is_stuck = self.tried > 10 * count * count;
            if is_stuck || self.task.as_ref().is_none_or(|task| task.0 != columns) {
                let order = self.task.take().filter(|_| !is_stuck).map_or_else(|| self.order(), |task| task.1.order);
                let mut skyline = Skyline::new(problem, &open_columns(problem, columns), self.is_transposed, order);
                let mut work = skyline.setup_steps();
                self.unplaced = skyline.pack(usize::MAX, &mut work);
                self.tried = 0;
                budget.spend(work);
                self.task = Some((columns, skyline));
            } else {
                self.step(area, budget);
            }
            if self.unplaced == 0 {
                return self.task.as_ref().map(|(_, skyline)| skyline.placements.clone());
            }
        }
        None
    }

    /// Swaps two entries of the order, and keeps the swap unless it leaves much more area unplaced.
    fn step(&mut self, area: usize, budget: &mut Budget<'_>) {
        let Some((_, skyline)) = &mut self.task else { return };
        let count = skyline.order.len();
        let mut work = 150;
        let places = [(); 2].map(|()| skyline.repacked[self.rng.below(skyline.repacked.len())]);
        self.tried += 1;
        if skyline.order[places[0]].shape != skyline.order[places[1]].shape {
            let temperature = 0.3 * area as f64 / count as f64;
            let most = self.unplaced + (temperature * self.rng.fraction().powi(4)) as usize;
            skyline.swap(places);
            let unplaced = skyline.pack(most, &mut work);
            if unplaced <= most {
                self.unplaced = unplaced;
            } else {
                skyline.swap(places);
            }
        }
        budget.spend(work);
    }

    /// A starting order: large modules and those with few positions come first. Each restart measures size differently.
    fn order(&mut self) -> Vec<OrderItem> {
        let problem = self.problem;
        let shapes = problem.movables.iter().enumerate();
        let mut order: Vec<_> = shapes
            .flat_map(|(movable, entry)| entry.shapes.iter().map(move |&shape| OrderItem { movable, shape }))
            .collect();
        let width_weight = if self.starts == 0 { 0.5 } else { self.rng.fraction() };
        order.sort_by_cached_key(|item| {
            let shape = &problem.shapes[item.shape];
            let width = shape.width as f64;
            let height = shape.height as f64;
            let area = shape.width * shape.height;
            let size = (width_weight * width + (1.0 - width_weight) * height) * (area as f64).sqrt();
            let scarcity =
                if problem.is_strip { 1.0 } else { (problem.width as f64 / shape.starts.len() as f64).sqrt() };
            // The tail is easier to pack if it has modules of all sizes.
            let size = if has_tail(problem) { size * self.rng.fraction() } else { size };
            (area * 8 / problem.movables[item.movable].area, Reverse((size * scarcity * 64.0) as u64))
        });
        self.starts += 1;
        order
    }
}

/// Chooses `columns` columns to use, including those of fixed modules. The other columns lie close together, with few
/// fixed ones between them.
pub fn open_columns(problem: &DefragProblem, columns: usize) -> Vec<bool> {
    let repacked: Vec<_> = (0..problem.width).filter(|&x| !problem.has_fixed[x]).collect();
    let closed = repacked.windows((problem.width - columns).max(1)).rev().min_by_key(|run| run[run.len() - 1] - run[0]);
    let mut is_open = vec![true; problem.width];
    closed.into_iter().flatten().for_each(|&x| is_open[x] = columns == problem.width);
    is_open
}
