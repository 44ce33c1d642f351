//! The search for a design with standard cells: several mixed-size placements, of which the best are made again.
//!
//! The user's cell placer starts with the macros fixed and all cells in one heap, where their nets are shortest. Cells
//! that must then pass macros on their way out get tangled, which costs up to a tenth of the HPWL. So a floorplan ends
//! with a placement in which the macros first stay, until the heap has found that spot, and then yield to it.

use marquetry_base::{Point, Progress, Rng, Silent};
use rayon::prelude::*;

use super::block::{Block, Position};
use super::budget::Budget;
use super::global::{CellModel, GlobalPlacer, Motion};
use super::layout::Layout;
use super::legalize::legalize;
use super::rating::Floorplan;
use super::refine::{HOT, WARM, annealed};
use super::rows::RowFaults;
use crate::model::StubPolicy;

/// So many blocks are legalized well within a second, so that is still done once the search is cancelled.
const FEW_BLOCKS: usize = 500;
/// How many floorplans go on to the rounds.
const FINALISTS: usize = 2;
/// The [pulls](Motion::pull) that take turns in the rounds: a weak one, and the true one.
const PULLS: [f32; 2] = [0.5, 1.0];
/// Macros with less than this share of the pins have little of the HPWL, and do best out of the cells' way.
const FEW_PINS: f32 = 0.01;
/// The stage at which the heap of cells has settled and starts to spread.
const RELEASE: f64 = 0.4;
/// The stage at which the blocks have found their order.
const ORDERED: f64 = 0.75;
/// How many times as long an anneal takes that frees the blocks.
const HOT_WORK: u64 = 8;
/// The factor on the cost that a floorplan with no stubs is worth, where they are avoided.
const FOR_WHOLE_ROWS: f64 = 1.15;
/// How far the middle of a start may lie from that of the area, and a block from it, as shares of the area's side.
const OFF_CENTRE: f64 = 0.2;
const SCATTER: f64 = 0.05;

pub struct MixedSizeSearch<'a> {
    pub model: &'a CellModel<'a>,
    pub budget: Budget,
    pub seed: u64,
    pub progress: &'a dyn Progress,
}

impl MixedSizeSearch<'_> {
    /// The best floorplan. `packed` is legal and disregards the nets; `given` is the design's own, made legal.
    pub fn run(&self, packed: Option<Vec<Position>>, given: Option<Vec<Position>>) -> Option<Floorplan> {
        let Budget { starts, rounds, .. } = self.budget;
        self.progress.start("placing", (starts + FINALISTS * rounds) as u64);
        let placed =
            (0..starts).into_par_iter().with_max_len(1).filter_map(|number| self.start(number, packed.as_deref()));
        let mut all: Vec<_> = placed.collect();
        // Where legalization always fails, only annealing can find the order of the blocks.
        let reheats = self.budget.reheats.max(if all.is_empty() { 2 } else { 0 });
        // The packer's floorplan counts where legalization fails, or leaves faults that the packer avoids. With
        // its blocks in one corner, it also leaves the most rows.
        let faults =
            |positions: &Vec<Position>| Layout::new(self.model.problem, positions.clone()).fit().map(|fit| fit.faults);
        let packed = packed
            .filter(|packed| all.iter().all(|other| other.lacks_rows || faults(packed) < Some(other.rating.faults)));
        all.par_extend([given, packed].into_par_iter().flatten().map(|positions| {
            let floorplan = self.rated(positions);
            self.refined(&floorplan, WARM, self.budget.anneal, &mut Rng::new(self.seed, &[2])).or_better(floorplan)
        }));
        all.sort_by(Floorplan::compare);
        all.truncate(FINALISTS);
        let finished: Vec<_> =
            all.into_par_iter().enumerate().map(|(rank, each)| self.after_rounds(rank, each, reheats)).collect();
        let best = finished.into_iter().reduce(Floorplan::or_better)?;
        Some(self.without_stubs(&best).unwrap_or(best))
    }

    /// A floorplan that is nearly as good as the `best` and has no stubs of rows, if those are to be avoided.
    fn without_stubs(&self, best: &Floorplan) -> Option<Floorplan> {
        let Self { model, budget, progress, .. } = *self;
        let is_wanted = model.design.site_rules.power.stub_policy == StubPolicy::Avoid && best.is_rated();
        let rows = model.rows.as_ref().filter(|rows| is_wanted && !rows.stubs(&best.positions).is_empty())?;
        let rows = rows.avoiding_stubs();
        let annealed_again = |start: &Floorplan, generation: u64| {
            let attempt = |number: usize| {
                let rng = &mut Rng::new(self.seed, &[5, generation, number as u64]);
                let mut anneal = |from: &Floorplan, heat| {
                    let positions = annealed(model, from, Some(&rows), heat, budget.row_anneal, rng, &Silent(progress));
                    rows.stubs(&positions).is_empty().then(|| self.rated(positions)).filter(Floorplan::is_rated)
                };
                let first = anneal(start, [WARM, HOT][number % 2])?;
                anneal(&first, WARM).into_iter().chain([first]).reduce(Floorplan::or_better)
            };
            let found: Vec<_> = (0..budget.stub_attempts).into_par_iter().filter_map(attempt).collect();
            found.into_iter().reduce(Floorplan::or_better)
        };
        let first = annealed_again(best, 0)?;
        let found = annealed_again(&first, 1).into_iter().fold(first, Floorplan::or_better);
        let is_close = found.rating.cost <= FOR_WHOLE_ROWS * best.rating.cost;
        (is_close && found.rating.faults <= best.rating.faults).then_some(found)
    }

    /// A floorplan from a heap of blocks and cells at a random place.
    fn start(&self, number: usize, packed: Option<&[Position]>) -> Option<Floorplan> {
        let Self { model, budget, progress, .. } = *self;
        if progress.is_cancelled() {
            return None;
        }
        let rng = &mut Rng::new(self.seed, &[0, number as u64]);
        let area = model.problem.area;
        let middle = [0; 2].map(|_| 0.5 + OFF_CENTRE * (2.0 * rng.fraction() - 1.0));
        let position = |(index, block): (usize, &Block)| {
            let pose = packed.map_or(0, |packed| packed[index].pose);
            // Every other start tries other shapes. The blocks of a core that turns as a whole draw the same one.
            let pose = match block.turns_with {
                _ if number.is_multiple_of(2) => pose,
                Some(core) => {
                    let is_turned = Rng::new(self.seed, &[1, number as u64, core as u64]).chance(0.5);
                    block.first_pose(is_turned).unwrap_or(pose)
                }
                None => rng.below(block.poses.len()),
            };
            let mut along = |axis: usize| {
                let share = middle[axis] + SCATTER * (2.0 * rng.fraction() - 1.0);
                area.along(axis).0 + (share * area.size().along(axis) as f64) as i64
                    - block.poses[pose].size.along(axis) / 2
            };
            Position { pose, at: Point::new(along(0), along(1)) }
        };
        let heap: Vec<_> = model.problem.blocks.iter().enumerate().map(position).collect();
        let has_few_pins =
            model.block_degrees.iter().sum::<f32>() < FEW_PINS * model.cluster_degrees.iter().sum::<f32>();
        let weak_starts = if has_few_pins { 4 } else { 2 };
        let pull = PULLS[usize::from(number % 8 >= weak_starts)];
        let mut placer =
            GlobalPlacer::mixed_size(model, &heap, &model.heap(middle, rng), Motion { pull, release: 0.0 }, rng);
        placer.run(0.0..ORDERED, budget.iterations * 4 / 3, progress);
        self.around_cells(placer.positions(), pull, rng)
    }

    /// Places a floorplan again and again, then anneals it from a high temperature, and keeps each gain.
    fn after_rounds(&self, rank: usize, mut best: Floorplan, reheats: usize) -> Floorplan {
        for round in (0..self.budget.rounds).take_while(|_| !self.progress.is_cancelled()) {
            let rng = &mut Rng::new(self.seed, &[3, rank as u64, round as u64]);
            if let Some(next) = self.around_cells(best.positions.clone(), PULLS[(rank + round) % PULLS.len()], rng) {
                best = best.or_better(next);
            }
        }
        for reheat in (0..reheats + self.budget.rescues).take_while(|_| !self.progress.is_cancelled()) {
            if reheat >= reheats && best.rating.faults.rows == RowFaults::default() {
                break;
            }
            let rng = &mut Rng::new(self.seed, &[4, rank as u64, reheat as u64]);
            let work = if best.lacks_rows { self.budget.row_anneal } else { HOT_WORK * self.budget.anneal };
            let next = self.refined(&best, HOT, work, rng);
            best = best.or_better(self.refined(&next, WARM, self.budget.anneal, rng)).or_better(next);
        }
        best
    }

    /// A floorplan in which blocks have left `positions`, where they may overlap, to make room for the heap of cells.
    fn around_cells(&self, positions: Vec<Position>, pull: f32, rng: &mut Rng) -> Option<Floorplan> {
        let Self { model, budget, progress, .. } = *self;
        let motion = Motion { pull, release: RELEASE };
        let mut placer = GlobalPlacer::mixed_size(model, &positions, &model.heap([0.5; 2], rng), motion, rng);
        let wanted = if placer.run(0.0..1.0, budget.iterations, progress) { placer.positions() } else { positions };
        let legal = legalize(model.problem, &wanted, if wanted.len() <= FEW_BLOCKS { &() } else { progress });
        let legal = legal.filter(|positions| model.problem.turns_agree(positions))?;
        let floorplan = Floorplan::from_clusters(model, legal, placer.clusters(), budget.iterations, progress);
        let floorplan = self.refined(&floorplan, WARM, budget.anneal, rng);
        progress.advance(1);
        Some(floorplan)
    }

    fn refined(&self, from: &Floorplan, heat: f64, work: u64, rng: &mut Rng) -> Floorplan {
        if !from.is_rated() {
            return from.clone();
        }
        let mut anneal = |from: &Floorplan, heat, work| {
            let rows = self.model.rows.as_ref().filter(|_| from.lacks_rows);
            self.rated(annealed(self.model, from, rows, heat, work, rng, &Silent(self.progress)))
        };
        let refined = anneal(from, heat, work);
        if refined.lacks_rows && refined.is_rated() {
            return anneal(&refined, WARM, self.budget.row_anneal).or_better(refined);
        }
        refined
    }

    fn rated(&self, positions: Vec<Position>) -> Floorplan {
        Floorplan::from_nothing(self.model, positions, self.budget.iterations, self.progress)
    }
}
