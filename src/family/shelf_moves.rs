//! The moves of the search over shelves.

use std::ops::Range;

use super::shelves::Shelves;
use super::stock::{Users, bits};
use crate::search::Dice;

impl Shelves<'_> {
    /// Makes a random move. False if it changes nothing.
    pub fn propose(&mut self, dice: &mut Dice) -> bool {
        let instance = self.any_instance(dice);
        let shelf = self.home[instance];
        match dice.below(100) {
            0..35 => self.carry(instance, dice),
            35..65 => self.exchange(instance, dice),
            65..75 => self.reverse(instance, dice),
            75..80 => self.reorder(dice),
            80..85 => self.turn(instance, dice),
            85..93 => {
                let length = if dice.chance(0.5) { self.length(dice) } else { self.all[shelf].length * scale(dice) };
                let limit = self.limit_for(shelf, length, dice);
                self.refit(shelf, limit, dice);
                true
            }
            93..95 => self.is_coarse && self.rebalance(dice) || self.stretch(instance, dice),
            _ => self.slide(shelf, dice),
        }
    }

    /// When coarse, each block is as likely as any other.
    fn any_instance(&self, dice: &mut Dice) -> usize {
        let problem = self.stock.guide.problem;
        let first = dice.pick(&problem.ranges).filter(|all| self.is_coarse && !all.is_empty()).map(|all| all.start);
        first.unwrap_or_else(|| dice.below(problem.kinds.len()))
    }

    /// The length of some shelf.
    fn length(&self, dice: &mut Dice) -> f64 {
        self.all[self.home[dice.below(self.home.len())]].length
    }

    fn place_of(&self, instance: usize) -> usize {
        self.all[self.home[instance]].items.iter().position(|&item| item == instance).unwrap_or(0)
    }

    /// A stretch of the shelf with this instance: itself, its array, an end of that, or any.
    fn part(&self, instance: usize, dice: &mut Dice) -> Range<usize> {
        let shelf = self.home[instance];
        let at = self.place_of(instance);
        let run = self.run(shelf, at);
        let last = self.all[shelf].items.len() - 1;
        let further = |dice: &mut Dice| (at + 1 + dice.below(8) * dice.below(last + 1) / 8).min(last);
        match dice.below(10) {
            0 if self.is_coarse => run.start..self.run(shelf, further(dice)).end,
            _ if self.is_coarse => run,
            0 => at..further(dice) + 1,
            1 => run,
            2 => run.start..at + 1,
            3 => at..run.end,
            _ => at..at + 1,
        }
    }

    /// Moves a part of a shelf to another place, or to a new shelf.
    fn carry(&mut self, instance: usize, dice: &mut Dice) -> bool {
        let from = self.home[instance];
        let part = self.part(instance, dice);
        let length = self.length(dice);
        let mut carried = std::mem::take(&mut self.carried[0]);
        self.touch(from);
        carried.clear();
        carried.extend(self.all[from].items.drain(part));
        if dice.chance(0.3) {
            carried.reverse();
        }
        let is_new = dice.chance(0.04);
        let to = if is_new { self.open(dice.below(self.order.len() + 1)) } else { self.near(from, dice) };
        self.touch(to);
        let count = self.all[to].items.len();
        let mut at = dice.below(count + 1);
        if at < count && (self.is_coarse || dice.chance(0.3)) {
            let run = self.run(to, at);
            at = if dice.chance(0.5) { run.start } else { run.end };
        }
        self.all[to].items.splice(at..at, carried.iter().copied());
        let part = at..at + carried.len();
        self.carried[0] = carried;
        if is_new {
            self.all[to].offset = self.all[from].offset;
            let limit = self.limit_for(to, length, dice);
            self.refit(to, limit, dice);
        } else if from != to {
            self.adapt([(from, 0..0), (to, part)], length, dice);
        }
        true
    }

    /// Some shelf, and often this one or one beside it.
    fn near(&self, shelf: usize, dice: &mut Dice) -> usize {
        let at = self.order.iter().position(|&own| own == shelf).unwrap_or(0);
        let at = if dice.chance(0.4) { (at + dice.below(3)).saturating_sub(1) } else { dice.below(self.order.len()) };
        self.order[at.min(self.order.len() - 1)]
    }

    /// Fits the parts that have come to two shelves, or gives the shelves the heights that make them `length` long.
    fn adapt(&mut self, parts: [(usize, Range<usize>); 2], length: f64, dice: &mut Dice) {
        let rebalance = dice.chance(if self.is_coarse { 0.5 } else { 0.02 });
        for (shelf, part) in parts {
            if rebalance {
                let limit = self.limit_for(shelf, length, dice);
                self.refit(shelf, limit, dice);
            } else if dice.chance(0.9) {
                self.fit(shelf, part, false, dice);
            }
        }
    }

    /// Swaps two parts.
    fn exchange(&mut self, instance: usize, dice: &mut Dice) -> bool {
        let other = self.any_instance(dice);
        let sides = [instance, other].map(|own| (self.home[own], self.part(own, dice)));
        self.swap(sides, dice)
    }

    pub fn swap(&mut self, mut sides: [(usize, Range<usize>); 2], dice: &mut Dice) -> bool {
        sides.sort_by_key(|(shelf, part)| (*shelf, part.start));
        let [(first, early), (second, late)] = sides;
        if first == second && early.end > late.start {
            return false;
        }
        let length = self.length(dice);
        let [mut going, mut coming] = std::mem::take(&mut self.carried);
        for (carried, shelf, part) in [(&mut going, first, &early), (&mut coming, second, &late)] {
            self.touch(shelf);
            carried.clear();
            carried.extend(&self.all[shelf].items[part.clone()]);
        }
        self.all[second].items.splice(late.clone(), going.iter().copied());
        self.all[first].items.splice(early.clone(), coming.iter().copied());
        self.carried = [going, coming];
        if first != second {
            let parts =
                [(first, early.start..early.start + late.len()), (second, late.start..late.start + early.len())];
            self.adapt(parts, length, dice);
        }
        true
    }

    fn reverse(&mut self, instance: usize, dice: &mut Dice) -> bool {
        let shelf = self.home[instance];
        let part = if dice.chance(0.2) { 0..self.all[shelf].items.len() } else { self.part(instance, dice) };
        self.touch(shelf);
        self.all[shelf].items[part.clone()].reverse();
        part.len() > 1
    }

    fn reorder(&mut self, dice: &mut Dice) -> bool {
        let [from, to] = [(); 2].map(|()| dice.below(self.order.len()));
        let shelf = self.order.remove(from);
        self.order.insert(to, shelf);
        from != to
    }

    fn turn(&mut self, instance: usize, dice: &mut Dice) -> bool {
        let shelf = self.home[instance];
        let block = self.stock.block(instance);
        let turned = self.stock.turned[instance];
        if self.stock.turns_as_one(block) {
            self.touch_block(block)
        } else {
            self.touch(shelf)
        }
        let mut changed = false;
        for at in self.part(instance, dice) {
            let item = self.all[shelf].items[at];
            changed |= self.stock.block(item) == block && self.stock.turned[item] == turned && self.stock.turn(item);
        }
        changed
    }

    fn stretch(&mut self, instance: usize, dice: &mut Dice) -> bool {
        let block = self.stock.block(instance);
        self.stock.stretch(block, 0.2 * dice.fraction(), dice) && {
            self.touch_block(block);
            true
        }
    }

    /// Gives all the shelves one length.
    fn rebalance(&mut self, dice: &mut Dice) -> bool {
        let length = self.length(dice) * scale(dice);
        for at in 0..self.order.len() {
            let limit = self.limit_for(self.order[at], length, dice);
            self.refit(self.order[at], limit, dice);
        }
        true
    }

    /// Moves a shelf along: a little, or until it starts or ends with another.
    fn slide(&mut self, shelf: usize, dice: &mut Dice) -> bool {
        let own = &self.all[shelf];
        let other = &self.all[self.near(shelf, dice)];
        let offset = self.on_grid(match dice.below(4) {
            0 => other.offset,
            1 => other.offset + other.length - own.length,
            _ => own.offset + own.length * (scale(dice) - 1.0),
        });
        self.touch(shelf);
        // A shelf that no product uses could drift for ever.
        offset.abs() < 16.0 * self.stock.guide.side && std::mem::replace(&mut self.all[shelf].offset, offset) != offset
    }

    /// Lets one product, or some, use another instance of the same block.
    pub fn trade(&mut self, dice: &mut Dice) -> bool {
        let instance = self.any_instance(dice);
        let other = self.stock.any_like(instance, dice);
        let own = self.stock.users[instance];
        let theirs = self.stock.users[other];
        let products: Users = match dice.below(4) {
            0 => own & !theirs,
            1 => Users::MAX,
            _ => bits(own ^ theirs).nth(dice.below((own ^ theirs).count_ones() as usize)).map_or(0, |bit| 1 << bit),
        };
        self.stock.trade([instance, other], products) && {
            [instance, other].into_iter().for_each(|own| self.touch(self.home[own]));
            true
        }
    }
}

/// A factor around 1, and mostly near it.
fn scale(dice: &mut Dice) -> f64 {
    let factor = 1.0 + dice.fraction() * dice.fraction() * dice.fraction();
    if dice.chance(0.5) { factor } else { 1.0 / factor }
}
