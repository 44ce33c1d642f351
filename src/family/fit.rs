//! Turning and shaping arrays to the height of their shelf.

use std::ops::Range;

use super::shelves::Shelves;
use crate::geometry::Size;
use crate::search::Dice;

/// How much longer than the shortest an array may come out, so that near ties go either way.
const NOISE: f64 = 0.03;

impl Shelves<'_> {
    /// The instances of one block that lie side by side with the one at this place on a shelf.
    pub fn run(&self, shelf: usize, at: usize) -> Range<usize> {
        let items = &self.all[shelf].items;
        let own = &self.stock.guide.problem.ranges[self.stock.block(items[at])];
        let before = items[..at].iter().rev().take_while(|item| own.contains(item)).count();
        at - before..at + items[at..].iter().take_while(|item| own.contains(item)).count()
    }

    /// Makes each array in a part of a touched shelf as short as the limit allows. A change that concerns all the
    /// instances of a block is made only if `is_free`, or if the array has them all.
    pub fn fit(&mut self, shelf: usize, part: Range<usize>, is_free: bool, dice: &mut Dice) {
        let mut at = part.start;
        while at < part.end {
            let run = at..self.run(shelf, at).end.min(part.end);
            at = run.end;
            self.fit_array(shelf, run, is_free, dice);
        }
    }

    fn fit_array(&mut self, shelf: usize, run: Range<usize>, is_free: bool, dice: &mut Dice) {
        let problem = self.stock.guide.problem;
        let first = self.all[shelf].items[run.start];
        let block = self.stock.block(first);
        let limit = self.all[shelf].limit;
        let count = run.len() as f64;
        let is_free = is_free || run.len() == problem.ranges[block].len();
        let may_turn = self.stock.may_turn(block) && (is_free || !self.stock.turns_as_one(block));
        let along = self.axis;
        let up = 1 - self.axis;
        // Too tall a block raises the whole shelf, which counts as much as a long array.
        let mut length = |footprint: [f64; 2]| {
            let stacked = (limit / footprint[up]) as u64;
            let excess = (footprint[up] - limit).max(0.0);
            let columns = (count as u64).div_ceil(stacked.max(1)) as f64;
            (columns * footprint[along] + 8.0 * excess) * (1.0 + NOISE * dice.fraction())
        };
        let mut best: (f64, bool, Option<Size>) = (f64::INFINITY, false, None);
        for turned in [false, true].into_iter().filter(|&turned| may_turn || turned == self.stock.turned[first]) {
            let mut offer = |footprint: [f64; 2], shape: Option<Size>| {
                best = Some((length(footprint), turned, shape)).filter(|own| own.0 < best.0).unwrap_or(best);
            };
            let own = self.stock.footprints[block][usize::from(turned)];
            let Some(soft) = problem.family.blocks[block].soft.filter(|_| is_free) else {
                offer(own, None);
                continue;
            };
            let square = ((limit / (own[0] * own[1]).sqrt()) as usize).clamp(1, run.len());
            for stacked in square.saturating_sub(1).max(1)..=(square + 2).min(run.len()) {
                let shape = problem.soft_shape_within(block, soft, turned, up, limit as i64 / stacked as i64);
                let footprint = problem.footprint(block, if turned { shape.turned() } else { shape });
                offer([footprint.width as f64, footprint.height as f64], Some(shape));
                self.work += 50;
            }
        }
        self.work += 20 + run.len() as u64;
        let (_, turned, shape) = best;
        if shape.is_some() || self.stock.turns_as_one(block) && turned != self.stock.turned[first] {
            self.touch_block(block);
        }
        shape.into_iter().for_each(|shape| self.stock.reshape(block, shape));
        for &instance in &self.all[shelf].items[run] {
            if self.stock.turned[instance] != turned {
                self.stock.turn(instance);
            }
        }
    }

    /// Gives a shelf another limit, and fits all of it to that.
    pub fn refit(&mut self, shelf: usize, limit: f64, dice: &mut Dice) {
        self.touch(shelf);
        self.all[shelf].limit = limit.ceil();
        let is_free = self.is_coarse || dice.chance(0.2);
        self.fit(shelf, 0..self.all[shelf].items.len(), is_free, dice);
    }

    /// A limit that makes a shelf about this long: a whole number of one of its blocks, unless that is soft.
    pub fn limit_for(&self, shelf: usize, length: f64, dice: &mut Dice) -> f64 {
        let items = &self.all[shelf].items;
        let area: f64 = items.iter().map(|&item| self.stock.footprint(item).iter().product::<f64>()).sum();
        let Some(&item) = dice.pick(items) else { return 0.0 };
        let block = self.stock.block(item);
        if self.stock.guide.problem.family.blocks[block].soft.is_some() && (self.is_coarse || dice.chance(0.2)) {
            return area / length;
        }
        let side = self.stock.footprint(item)[if self.stock.may_turn(block) { dice.below(2) } else { 1 - self.axis }];
        side * (area / length / side + dice.fraction()).floor().max(1.0)
    }
}
