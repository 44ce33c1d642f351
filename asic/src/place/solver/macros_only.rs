//! The search for a design with no standard cells to place, whose HPWL is exact and quick to update.

use marquetry_base::{Progress, Ramp, Rng, SearchSettings, Silent};
use rayon::prelude::*;

use super::block::Position;
use super::global::CellModel;
use super::graph::Graph;
use super::local::{Annealer, STAGES};
use super::nets::Nets;
use super::problem::Problem;
use super::rating::Floorplan;

/// How many anneals there are. The best one counts.
const RUNS: u64 = 2;
/// An anneal tries about this many changes, times the blocks to the power of 1.75.
const CHANGES: f64 = 150.0;
/// The least and the most work of an anneal at normal effort.
const LEAST_WORK: u64 = 40_000_000;
const MOST_WORK: u64 = 3_000_000_000;
/// The first temperature, beside the mean HPWL for a block, and the last, beside what a short step changes of that.
const HEAT: Ramp = Ramp { first: 0.5, last: 0.2 };

pub struct MacroSearch<'a> {
    pub model: &'a CellModel<'a>,
    pub settings: SearchSettings,
    pub progress: &'a dyn Progress,
}

impl MacroSearch<'_> {
    /// Anneals from the top temperature. The `start` wins if the nets gain too little by leaving its arrays.
    pub fn from(&self, start: &[Position]) -> Floorplan {
        let CellModel { problem, graph, .. } = self.model;
        let annealed = self.best_of(|rng| {
            let mut annealer = Annealer::new(problem, graph, start.to_vec());
            annealer.run(temperatures(&annealer), self.work(), rng, self.progress);
            Floorplan::without_cells(self.model, annealer.layout.positions)
        });
        annealed.or_better(self.near(start.to_vec()))
    }

    /// Anneals positions that are good already.
    pub fn near(&self, positions: Vec<Position>) -> Floorplan {
        self.polished(positions, None, &mut Rng::new(self.settings.seed, &[RUNS]))
    }

    /// Anneals the blocks of `paired` from their `start`, and then the single ones.
    pub fn in_pairs(&self, paired: &Problem, start: &[Position]) -> Floorplan {
        let graph = Graph::new(&Nets::of(self.model.design, paired, &[], 0), paired);
        self.best_of(|rng| {
            let mut annealer = Annealer::new(paired, &graph, start.to_vec());
            let temperatures = temperatures(&annealer);
            annealer.run(temperatures, self.work() / 10 * 8, rng, self.progress);
            self.polished(
                self.model.problem.positions_from(paired, &annealer.layout.positions),
                Some(temperatures),
                rng,
            )
        })
    }

    /// The work of one anneal. It grows with the blocks, and with the ends that a change to one touches.
    fn work(&self) -> u64 {
        let blocks = self.model.problem.blocks.len() as f64;
        let changes = CHANGES * blocks * (blocks * blocks.sqrt()).sqrt();
        let work = changes * (100.0 + 4.0 * self.model.graph.size() as f64 / blocks);
        self.settings.effort.scale((work as u64).clamp(LEAST_WORK, MOST_WORK))
    }

    fn best_of(&self, anneal: impl Fn(&mut Rng) -> Floorplan + Sync) -> Floorplan {
        self.progress.start("placing", RUNS * STAGES);
        let all: Vec<_> =
            (0..RUNS).into_par_iter().map(|run| anneal(&mut Rng::new(self.settings.seed, &[run]))).collect();
        all.into_iter().reduce(Floorplan::or_better).expect("there is a run")
    }

    /// Anneals at temperatures that keep the order of the blocks.
    fn polished(&self, positions: Vec<Position>, before: Option<Ramp>, rng: &mut Rng) -> Floorplan {
        let mut annealer = Annealer::new(self.model.problem, &self.model.graph, positions);
        let cold = before.unwrap_or_else(|| temperatures(&annealer)).last;
        annealer.run(Ramp { first: cold * 2.0, last: cold / 5.0 }, self.work() / 10 * 2, rng, &Silent(self.progress));
        Floorplan::without_cells(self.model, annealer.layout.positions)
    }
}

/// From where every block moves freely to where none does. The layout has to be one that disregards the nets.
fn temperatures(annealer: &Annealer<'_>) -> Ramp {
    let layout = &annealer.layout;
    let blocks = layout.positions.len();
    let side = |block: usize| (layout.footprint(block).size().area() as f64).sqrt();
    let step = (0..blocks).map(side).sum::<f64>() / blocks as f64 / (layout.problem.area.size().area() as f64).sqrt();
    let each = annealer.scale() / blocks as f64;
    Ramp { first: HEAT.first * each, last: HEAT.last * each * step.min(0.1) }
}
