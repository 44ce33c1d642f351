//! Overlap removal: a local search that lets modules overlap, and moves them until none does.
//!
//! Each column that must stay free is a dummy module as high as the grid, so the search also chooses the columns. The
//! weight of a pair that keeps overlapping rises, as in guided local search.

use std::ops::Range;

use marquetry_base::{Budget, Rng};

use super::occupancy::{ColumnOccupancy, ModulePlacement, OverlapCost};
use super::problem::{DefragProblem, Goal};

/// The shape of a dummy module that stands for free columns.
const GAP: usize = usize::MAX;
/// The weight of a pair that has not overlapped.
const BASE_WEIGHT: i64 = 64;
const MAX_WEIGHT: i64 = 1 << 26;
/// A state with more overlapping modules than this is not worth recording.
const MOST_OVERLAPPING: usize = 6;
/// How many columns a move tries for each shape.
const SAMPLE: usize = 48;

/// A layout in which only a few modules overlap.
pub struct NearlyLegal {
    pub overlapping: Vec<usize>,
    pub placements: Vec<Option<ModulePlacement>>,
}

pub struct OverlapRemoval<'a> {
    problem: &'a DefragProblem,
    occupancy: ColumnOccupancy,
    pub is_locked: Vec<bool>,
    /// Whether modules move only up and down.
    pub keeps_columns: bool,
    /// For each module, the others whose weight with it is not [`BASE_WEIGHT`].
    weights: Vec<Vec<(usize, i64)>>,
    /// The weights of the module that is moving, with every other module.
    moving_weights: Vec<i64>,
    /// Every module that overlaps another is among these.
    suspects: Vec<usize>,
    /// The latest state with the fewest overlapping modules.
    pub nearly_legal: Option<NearlyLegal>,
    rng: Rng,
    work: usize,
}

impl<'a> OverlapRemoval<'a> {
    /// Starts from these placements, which may overlap. A module without one starts where it overlaps least.
    pub fn new(
        problem: &'a DefragProblem,
        goal: Goal,
        mut placements: Vec<Option<ModulePlacement>>,
        mut rng: Rng,
    ) -> Option<Self> {
        let (is_open, window) = choose_open_columns(problem, goal, &placements, &mut rng)?;
        let gap = |x, width| Some(ModulePlacement { shape: GAP, x, y: 0, width, height: problem.height });
        let singles = (0..problem.width).filter(|x| !is_open[*x] && !window.contains(x)).map(|x| gap(x, 1));
        placements.extend(singles.chain((goal.run > 0).then(|| gap(window.start, goal.run))));
        let count = placements.len();
        Some(Self {
            problem,
            occupancy: ColumnOccupancy::new(problem.size(), placements),
            is_locked: vec![false; count],
            keeps_columns: false,
            weights: vec![Vec::new(); count],
            moving_weights: vec![BASE_WEIGHT; count],
            suspects: (0..count).collect(),
            nearly_legal: None,
            rng,
            work: 150 * (count + problem.width) + goal.run * problem.width,
        })
    }

    /// A layout that meets the goal. A later call resumes where this one stops.
    pub fn search(&mut self, budget: &mut Budget<'_>) -> Option<Vec<ModulePlacement>> {
        loop {
            let mut suspects = std::mem::take(&mut self.suspects);
            suspects.sort_unstable();
            suspects.dedup();
            suspects.retain(|&movable| self.update_weights(movable));
            if suspects.is_empty() {
                budget.spend(std::mem::take(&mut self.work));
                return self.occupancy.placements()[..self.problem.movables.len()].iter().copied().collect();
            }
            if suspects.len() <= self.nearly_legal.as_ref().map_or(MOST_OVERLAPPING, |best| best.overlapping.len()) {
                let placements = self.occupancy.placements()[..self.problem.movables.len()].to_vec();
                self.nearly_legal = Some(NearlyLegal { overlapping: suspects.clone(), placements });
                self.work += 2 * self.problem.movables.len();
            }
            self.rng.shuffle(&mut suspects);
            self.suspects.extend(&suspects);
            for movable in suspects {
                if !budget.spend(std::mem::take(&mut self.work)) {
                    return None;
                }
                if !self.is_locked[movable] {
                    self.relocate(movable);
                }
            }
        }
    }

    /// Raises a module's weights with the modules that it overlaps, and lowers the rest. Returns whether it must move.
    fn update_weights(&mut self, movable: usize) -> bool {
        let Some(placement) = self.occupancy.placements()[movable] else { return true };
        let overlapping = self.occupancy.overlapping(&placement);
        let weights = &mut self.weights[movable];
        self.work += 80 + 10 * placement.width + 4 * weights.len();
        if overlapping.len() > 1 {
            weights.retain_mut(|(other, weight)| {
                *weight -= if overlapping.contains(other) { 0 } else { *weight / 20 + 1 };
                *weight > BASE_WEIGHT
            });
            for &other in overlapping.iter().filter(|&&other| other != movable) {
                let at = weights.iter().position(|entry| entry.0 == other).unwrap_or(weights.len());
                weights.extend((at == weights.len()).then_some((other, BASE_WEIGHT)));
                weights[at].1 = (weights[at].1 + weights[at].1 / 5 + BASE_WEIGHT / 4).min(MAX_WEIGHT);
            }
        }
        overlapping.len() > 1
    }

    /// Moves a module to the position with the least weighted overlap.
    fn relocate(&mut self, movable: usize) {
        let problem = self.problem;
        let here = self.occupancy.placements()[movable];
        if here.is_some_and(|here| self.occupancy.overlapping(&here).len() == 1) {
            return;
        }
        self.weights[movable].iter().for_each(|&(other, weight)| self.moving_weights[other] = weight);
        self.moving_weights[movable] = 0;
        let goes_up = self.rng.chance(0.5);
        let mut best = (i64::MAX, ModulePlacement::default());
        let mut consider = |this: &mut Self, placement: ModulePlacement, rows: &[u32]| {
            let weights = &this.moving_weights;
            let overlap_cost = |other: usize| OverlapCost { fixed: 4 * weights[other], per_cell: weights[other] };
            let (cost, y) = this.occupancy.cheapest(&placement, rows, goes_up, &mut this.work, overlap_cost);
            let cost = cost * 32 + this.rng.below(32) as i64;
            best = if cost < best.0 { (cost, ModulePlacement { y, ..placement }) } else { best };
        };
        match here {
            Some(placement) if self.keeps_columns => {
                consider(self, placement, problem.rows(placement.shape, placement.x))
            }
            Some(gap @ ModulePlacement { shape: GAP, .. }) => {
                for x in self.sample(problem.width + 1 - gap.width, gap.x) {
                    if !problem.has_fixed[x..x + gap.width].contains(&true) {
                        consider(self, ModulePlacement { x, ..gap }, &[0]);
                    }
                }
            }
            _ => {
                for &shape in &problem.movables[movable].shapes {
                    let starts = &problem.shapes[shape].starts;
                    let near = starts.partition_point(|&x| (x as usize) < here.map_or(0, |here| here.x));
                    for x in self.sample(starts.len(), near).map(|at| starts[at] as usize) {
                        consider(self, problem.placement(shape, x, 0), problem.rows(shape, x));
                    }
                }
            }
        }
        self.weights[movable].iter().for_each(|&(other, _)| self.moving_weights[other] = BASE_WEIGHT);
        self.moving_weights[movable] = BASE_WEIGHT;
        self.occupancy.put(movable, Some(best.1));
        self.suspects.extend(self.occupancy.overlapping(&best.1));
        self.work += 250;
    }

    /// Some numbers below `count`: those around `near`, and others spread evenly.
    fn sample(&mut self, count: usize, near: usize) -> impl Iterator<Item = usize> + use<> {
        let stride = count.div_ceil(SAMPLE);
        let around = if stride > 1 { near.saturating_sub(4)..count.min(near + 5) } else { 0..0 };
        around.chain((self.rng.below(stride)..count).step_by(stride))
    }
}

/// Chooses the least loaded columns to empty for a goal. Returns whether each column stays in use, and the free run.
pub fn choose_open_columns(
    problem: &DefragProblem,
    goal: Goal,
    placements: &[Option<ModulePlacement>],
    rng: &mut Rng,
) -> Option<(Vec<bool>, Range<usize>)> {
    let mut loads: Vec<_> = problem.has_fixed.iter().map(|&has_fixed| (!has_fixed).then_some(0)).collect();
    for placement in placements.iter().flatten() {
        loads[placement.columns()]
            .iter_mut()
            .flatten()
            .for_each(|load| *load += placement.height * (64 + rng.below(32)));
    }
    let load = |x: usize| loads[x..x + goal.run].iter().copied().sum::<Option<usize>>();
    let (_, left) = (0..=problem.width - goal.run).filter_map(|x| Some((load(x)?, x))).min()?;
    let window = left..left + goal.run;
    let mut is_open = vec![true; problem.width];
    let mut lightest: Vec<_> =
        (0..problem.width).filter(|x| !window.contains(x)).filter_map(|x| Some((loads[x]?, x))).collect();
    lightest.sort_unstable();
    let singles = lightest.get(..(problem.width - goal.columns).saturating_sub(goal.run))?;
    singles.iter().map(|&(_, x)| x).chain(window.clone()).for_each(|x| is_open[x] = false);
    Some((is_open, window))
}
