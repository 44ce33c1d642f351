//! The annealer of Ma, Wong and Chao: it moves single blocks, and finds every product's region after each move.
//!
//! The paper's slides name no representation, moves or schedule. These are the usual ones for a sequence pair.

use marquetry_base::{AnnealState, MAX_COORDINATE, ROUNDS, Rng, Size};

use super::bbox::{Bbox, EMPTY_BBOX, bbox_of, rect_of};
use super::cut::{Placement, ToPlacement};
use super::instances::Instances;
use super::scan::{Cutlines, RegionSpec, Scan};
use super::sequence_pair::SequencePair;
use super::shrink::shrink;
use crate::family::model::Method;

/// The hybrid switches to exact regions once it accepts less than this share of the uphill moves, or in the last round.
const SWITCH: f64 = 0.002;

#[derive(Clone)]
pub struct PaperSearch<'a> {
    instances: Instances<'a>,
    pair: SequencePair,
    method: Method,
    bboxes: Vec<Bbox>,
    work: u64,
}

impl<'a> PaperSearch<'a> {
    pub fn new(instances: Instances<'a>, method: Method, rng: &mut Rng) -> Self {
        let count = instances.turned.len();
        Self { instances, pair: SequencePair::random(count, rng), method, bboxes: vec![EMPTY_BBOX; count], work: 0 }
    }

    fn cost(&mut self) -> f64 {
        let model = self.instances.model;
        let problem = model.problem;
        self.work += self.pair.pack(&self.instances, &mut self.bboxes);
        let cutlines = Cutlines::new(self.bboxes.iter().map(rect_of).collect());
        self.work += 40 * self.bboxes.len() as u64;
        let mut regions = Vec::new();
        for product in &model.products {
            let mut region = shrink(&cutlines, &problem.block_of, &product.demand);
            self.work += 8 * self.bboxes.len() as u64;
            if self.method == Method::Exact {
                // The scan ignores the largest die. The cost model penalizes it instead, which gives the search a
                // gradient.
                let spec = RegionSpec {
                    max_die: Size::new(MAX_COORDINATE, MAX_COORDINATE),
                    ..RegionSpec::of(problem, product)
                };
                let mut scan = Scan::new(problem, &cutlines, spec);
                region = scan.smallest(Some(region)).unwrap_or(region);
                self.work += 3 * scan.work;
            }
            regions.push(bbox_of(region));
        }
        model.area_cost(&mut regions, bbox_of(cutlines.all))
    }
}

impl AnnealState for PaperSearch<'_> {
    fn step(&mut self, _: f64, rng: &mut Rng) -> Option<f64> {
        let pair @ [instance, other] = [(); 2].map(|()| rng.below(self.bboxes.len()));
        let is_changed = match rng.below(5) {
            0 => {
                rng.chance(0.5) && self.instances.change_aspect(self.instances.block(instance), 0.3, rng)
                    || self.instances.turn(instance)
            }
            1 => {
                (0..2).for_each(|sequence| self.pair.swap(sequence, pair));
                instance != other
            }
            2 => {
                self.pair.swap(rng.below(2), pair);
                instance != other
            }
            _ if instance == other => false,
            _ => {
                self.pair.put(rng.below(2), pair, rng.chance(0.5));
                true
            }
        };
        self.work += 20;
        is_changed.then(|| self.cost())
    }

    fn end_move(&mut self, keep: bool) {
        self.instances.end_move(keep);
        self.pair.end_move(keep);
    }

    fn begin(&mut self, round: u64, uphill: f64) -> f64 {
        if self.method == Method::Hybrid && (uphill < SWITCH || round + 1 == ROUNDS) {
            self.method = Method::Exact;
        }
        self.cost()
    }

    fn work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

impl ToPlacement for PaperSearch<'_> {
    fn placement(&mut self) -> Placement {
        self.pair.pack(&self.instances, &mut self.bboxes);
        self.instances.placement(&self.bboxes)
    }
}
