//! The search for a design with standard cells: several mixed-size placements, of which the best are refined.

use itertools::Itertools;
use marquetry_base::{Point, Progress, Rng, Silent};
use rayon::prelude::*;

use super::block::{Block, Position};
use super::budget::Budget;
use super::global::{CellModel, GlobalPlacer};
use super::layout::Layout;
use super::legalize::legalize;
use super::rating::Floorplan;
use super::refine::annealed;

/// So many blocks are legalized well within a second, so that is still done once the search is cancelled.
const FEW_BLOCKS: usize = 500;

pub struct MixedSizeSearch<'a> {
    pub model: &'a CellModel<'a>,
    pub budget: Budget,
    pub seed: u64,
    pub progress: &'a dyn Progress,
}

impl MixedSizeSearch<'_> {
    /// The best floorplan. `packed` is legal and disregards the nets; `given` is the design's own, made legal.
    pub fn run(&self, packed: Option<Vec<Position>>, given: Option<Vec<Position>>) -> Option<Floorplan> {
        let Budget { starts, finalists, rounds, .. } = self.budget;
        self.progress.start("placing", (starts + finalists * (rounds + 1)) as u64);
        let placed =
            (0..starts).into_par_iter().with_max_len(1).map(|number| self.start(number as u64, packed.as_deref()));
        let mut all: Vec<_> = placed.flatten().collect();
        // The packer's floorplan counts where legalization fails, or leaves faults that the packer avoids.
        let fit =
            |positions: &Vec<Position>| Layout::new(self.model.problem, positions.clone()).fit().map(|fit| fit.faults);
        let packed = packed.filter(|packed| all.iter().all(|other| fit(packed) < Some(other.rating.faults)));
        all.extend(given.into_iter().chain(packed).map(|positions| self.from_nothing(positions)));
        all.sort_by(Floorplan::compare);
        all.truncate(finalists);
        let refined: Vec<_> = all
            .into_par_iter()
            .with_max_len(1)
            .enumerate()
            .map(|(rank, each)| self.refined(rank as u64, each))
            .collect();
        let best = refined.into_iter().reduce(Floorplan::or_better)?;
        Some(best)
    }

    /// One mixed-size placement, from a heap at a random place, and then legalized.
    fn start(&self, number: u64, packed: Option<&[Position]>) -> Option<Floorplan> {
        let Self { model, progress, .. } = *self;
        if progress.is_cancelled() {
            return None;
        }
        let rng = &mut Rng::new(self.seed, &[0, number]);
        let area = model.problem.area;
        let middle = [0; 2].map(|_| 0.5 + 0.4_f64 * (rng.fraction() - 0.5));
        let scatter = 0.1_f64;
        let position = |(index, block): (usize, &Block)| {
            let pose = packed.map_or(0, |packed| packed[index].pose);
            // Every other start tries other shapes. The blocks of a core that turns as a whole draw the same one.
            let pose = match block.turns_with {
                _ if number.is_multiple_of(2) => pose,
                Some(core) => {
                    let is_turned = Rng::new(self.seed, &[1, number, core as u64]).chance(0.5);
                    block.poses.iter().position(|pose| pose.orient().is_turned() == is_turned).unwrap_or(pose)
                }
                None => rng.below(block.poses.len()),
            };
            let mut along = |axis: usize| {
                let share = middle[axis] + scatter * (rng.fraction() - 0.5);
                area.along(axis).0 + (share * area.size().along(axis) as f64) as i64
                    - block.poses[pose].size.along(axis) / 2
            };
            Position { pose, at: Point::new(along(0), along(1)) }
        };
        let heap = model.problem.blocks.iter().enumerate().map(position).collect_vec();
        let mut placer = GlobalPlacer::mixed_size(model, &heap, &model.heap(middle, rng), rng);
        placer.run(0.0, self.budget.iterations, progress);
        let positions =
            legalize(model.problem, &placer.positions(), if heap.len() <= FEW_BLOCKS { &() } else { progress });
        let positions = positions.filter(|positions| model.problem.turns_agree(positions))?;
        let floorplan = Floorplan::from_clusters(model, positions, placer.clusters(), self.budget.iterations, progress);
        progress.advance(1);
        Some(floorplan)
    }

    /// Anneals the blocks and places the cells again, in turns, and keeps each round that is a gain.
    fn refined(&self, rank: u64, mut best: Floorplan) -> Floorplan {
        let Self { model, budget, progress, .. } = *self;
        for round in (0..budget.rounds as u64).take_while(|_| !progress.is_cancelled()) {
            let rng = &mut Rng::new(self.seed, &[2, rank, round]);
            let positions = annealed(model, &best, budget.anneal, rng, &Silent(progress));
            let next = Floorplan::from_clusters(model, positions, best.clusters(model), budget.iterations, progress);
            best = best.or_better(next);
            progress.advance(1);
        }
        // The user's cell placer starts from nothing, and may not find the arrangement that the macros were placed for.
        let last = self.from_nothing(best.positions.clone());
        progress.advance(1);
        if last.is_rated() { last } else { best }
    }

    fn from_nothing(&self, positions: Vec<Position>) -> Floorplan {
        Floorplan::from_nothing(self.model, positions, self.budget.iterations, self.progress)
    }
}
