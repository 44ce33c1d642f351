//! Turns and reshapes the arrays on a shelf to suit the shelf's height limit.

use std::ops::Range;

use marquetry_base::{Rng, Size};

use super::bbox::floats;
use super::shelves::Shelves;

/// The random share that is added to the length of an array, so that near ties go either way.
const NOISE: f64 = 0.03;

impl Shelves<'_> {
    /// The array around the index `at` of a shelf: the consecutive instances of the same block.
    pub fn run(&self, shelf: usize, at: usize) -> Range<usize> {
        let items = &self.all[shelf].items;
        let same_block = &self.instances.model.problem.ranges[self.instances.block(items[at])];
        let before = items[..at].iter().rev().take_while(|item| same_block.contains(item)).count();
        at - before..at + items[at..].iter().take_while(|item| same_block.contains(item)).count()
    }

    /// Makes each array in `part` of a touched shelf as short as the height limit allows. A change that affects all
    /// instances of a block is made only if `may_change_block`, or if the array holds them all.
    pub fn fit(&mut self, shelf: usize, part: Range<usize>, may_change_block: bool, rng: &mut Rng) {
        let mut at = part.start;
        while at < part.end {
            let run = at..self.run(shelf, at).end.min(part.end);
            at = run.end;
            self.fit_array(shelf, run, may_change_block, rng);
        }
    }

    fn fit_array(&mut self, shelf: usize, run: Range<usize>, may_change_block: bool, rng: &mut Rng) {
        let problem = self.instances.model.problem;
        let first = self.all[shelf].items[run.start];
        let block = self.instances.block(first);
        let limit = self.all[shelf].limit;
        let count = run.len() as f64;
        let may_change_block = may_change_block || run.len() == problem.ranges[block].len();
        let may_turn = self.instances.may_turn(block) && (may_change_block || !self.instances.turns_as_one(block));
        let up = 1 - self.axis;
        // A block over the limit raises the whole shelf, so its excess height is charged as extra length.
        let mut length = |footprint: [f64; 2]| {
            let stacked = (limit / footprint[up]) as u64;
            let excess = (footprint[up] - limit).max(0.0);
            let columns = (count as u64).div_ceil(stacked.max(1)) as f64;
            (columns * footprint[self.axis] + 8.0 * excess) * (1.0 + NOISE * rng.fraction())
        };
        let mut best: (f64, bool, Option<Size>) = (f64::INFINITY, false, None);
        for turned in [false, true].into_iter().filter(|&turned| may_turn || turned == self.instances.turned[first]) {
            let mut offer = |footprint, shape| {
                best = Some((length(footprint), turned, shape)).filter(|option| option.0 < best.0).unwrap_or(best);
            };
            let current = self.instances.footprints[block][usize::from(turned)];
            let Some(soft) = problem.family.blocks[block].soft.filter(|_| may_change_block) else {
                offer(current, None);
                continue;
            };
            let square = ((limit / (current[0] * current[1]).sqrt()) as usize).clamp(1, run.len());
            for stacked in square.saturating_sub(1).max(1)..=(square + 2).min(run.len()) {
                let shape = problem.soft_shape_within(block, soft, turned, up, limit as i64 / stacked as i64);
                let footprint = problem.footprint(block, if turned { shape.turned() } else { shape });
                offer(floats(footprint), Some(shape));
                self.work += 50;
            }
        }
        self.work += 20 + run.len() as u64;
        let (_, turned, shape) = best;
        if shape.is_some() || self.instances.turns_as_one(block) && turned != self.instances.turned[first] {
            self.touch_block(block);
        }
        shape.into_iter().for_each(|shape| self.instances.reshape(block, shape));
        for &instance in &self.all[shelf].items[run] {
            if self.instances.turned[instance] != turned {
                self.instances.turn(instance);
            }
        }
    }

    /// Gives a shelf a new height limit, and fits all its arrays to it.
    pub fn refit(&mut self, shelf: usize, limit: f64, rng: &mut Rng) {
        self.touch(shelf);
        self.all[shelf].limit = limit.ceil();
        let may_change_block = self.is_coarse || rng.chance(0.2);
        self.fit(shelf, 0..self.all[shelf].items.len(), may_change_block, rng);
    }

    /// A height limit that makes a shelf about `length` long. It is a multiple of the side of one of its blocks, unless
    /// that block is soft.
    pub fn limit_for(&self, shelf: usize, length: f64, rng: &mut Rng) -> f64 {
        let items = &self.all[shelf].items;
        let area: f64 = items.iter().map(|&item| self.instances.footprint(item).iter().product::<f64>()).sum();
        let Some(&item) = rng.pick(items) else { return 0.0 };
        let block = self.instances.block(item);
        if self.instances.model.problem.family.blocks[block].soft.is_some() && (self.is_coarse || rng.chance(0.2)) {
            return area / length;
        }
        let side =
            self.instances.footprint(item)[if self.instances.may_turn(block) { rng.below(2) } else { 1 - self.axis }];
        side * (area / length / side + rng.fraction()).floor().max(1.0)
    }
}
