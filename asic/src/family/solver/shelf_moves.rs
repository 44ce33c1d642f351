//! The annealing moves on a shelf packing.

use std::ops::Range;

use marquetry_base::Rng;

use super::bbox::{ProductSet, bits};
use super::shelves::Shelves;

/// Consecutive instances on one shelf.
pub struct ShelfPart {
    pub shelf: usize,
    pub range: Range<usize>,
}

impl Shelves<'_> {
    /// Makes a random move. Returns false if it changes nothing.
    pub fn propose(&mut self, rng: &mut Rng) -> bool {
        let instance = self.random_instance(rng);
        let shelf = self.shelf_of[instance];
        match rng.below(100) {
            0..35 => self.move_part(instance, rng),
            35..65 => self.exchange(instance, rng),
            65..75 => self.reverse(instance, rng),
            75..80 => self.reorder(rng),
            80..85 => self.turn(instance, rng),
            85..93 => {
                let length =
                    if rng.chance(0.5) { self.random_length(rng) } else { self.all[shelf].length * random_factor(rng) };
                let limit = self.limit_for(shelf, length, rng);
                self.refit(shelf, limit, rng);
                true
            }
            93..95 => self.is_coarse && self.rebalance(rng) || self.change_aspect(instance, rng),
            _ => self.slide(shelf, rng),
        }
    }

    /// A random instance. In coarse mode, each block is as likely as any other.
    fn random_instance(&self, rng: &mut Rng) -> usize {
        let problem = self.instances.model.problem;
        let first = rng.pick(&problem.ranges).filter(|all| self.is_coarse && !all.is_empty()).map(|all| all.start);
        first.unwrap_or_else(|| rng.below(problem.block_of.len()))
    }

    /// The length of a random shelf.
    fn random_length(&self, rng: &mut Rng) -> f64 {
        self.all[self.shelf_of[rng.below(self.shelf_of.len())]].length
    }

    fn index_of(&self, instance: usize) -> usize {
        self.all[self.shelf_of[instance]].items.iter().position(|&item| item == instance).unwrap_or(0)
    }

    /// A random range of the shelf that includes `instance`: itself, its array, an end of its array, or a longer run.
    fn part(&self, instance: usize, rng: &mut Rng) -> Range<usize> {
        let shelf = self.shelf_of[instance];
        let at = self.index_of(instance);
        let run = self.run(shelf, at);
        let last = self.all[shelf].items.len() - 1;
        let further = |rng: &mut Rng| (at + 1 + rng.below(8) * rng.below(last + 1) / 8).min(last);
        match rng.below(10) {
            0 if self.is_coarse => run.start..self.run(shelf, further(rng)).end,
            _ if self.is_coarse => run,
            0 => at..further(rng) + 1,
            1 => run,
            2 => run.start..at + 1,
            3 => at..run.end,
            _ => at..at + 1,
        }
    }

    /// Moves a part of a shelf to another place, or to a new shelf.
    fn move_part(&mut self, instance: usize, rng: &mut Rng) -> bool {
        let from = self.shelf_of[instance];
        let part = self.part(instance, rng);
        let length = self.random_length(rng);
        let mut moved = std::mem::take(&mut self.scratch_items[0]);
        self.touch(from);
        moved.clear();
        moved.extend(self.all[from].items.drain(part));
        if rng.chance(0.3) {
            moved.reverse();
        }
        let is_new = rng.chance(0.04);
        let to = if is_new { self.open(rng.below(self.order.len() + 1)) } else { self.near(from, rng) };
        self.touch(to);
        let count = self.all[to].items.len();
        let mut at = rng.below(count + 1);
        if at < count && (self.is_coarse || rng.chance(0.3)) {
            let run = self.run(to, at);
            at = if rng.chance(0.5) { run.start } else { run.end };
        }
        self.all[to].items.splice(at..at, moved.iter().copied());
        let range = at..at + moved.len();
        self.scratch_items[0] = moved;
        if is_new {
            self.all[to].offset = self.all[from].offset;
            let limit = self.limit_for(to, length, rng);
            self.refit(to, limit, rng);
        } else if from != to {
            self.fit_moved([ShelfPart { shelf: from, range: 0..0 }, ShelfPart { shelf: to, range }], length, rng);
        }
        true
    }

    /// A random shelf, often `shelf` itself or one beside it.
    fn near(&self, shelf: usize, rng: &mut Rng) -> usize {
        let at = self.order.iter().position(|&other| other == shelf).unwrap_or(0);
        let at = if rng.chance(0.4) { (at + rng.below(3)).saturating_sub(1) } else { rng.below(self.order.len()) };
        self.order[at.min(self.order.len() - 1)]
    }

    /// After a move between two shelves: fits the moved parts to their new shelves, or gives both shelves the height
    /// limit that makes them `length` long.
    fn fit_moved(&mut self, parts: [ShelfPart; 2], length: f64, rng: &mut Rng) {
        let rebalance = rng.chance(if self.is_coarse { 0.5 } else { 0.02 });
        for ShelfPart { shelf, range } in parts {
            if rebalance {
                let limit = self.limit_for(shelf, length, rng);
                self.refit(shelf, limit, rng);
            } else if rng.chance(0.9) {
                self.fit(shelf, range, false, rng);
            }
        }
    }

    /// Swaps two random parts of shelves.
    fn exchange(&mut self, instance: usize, rng: &mut Rng) -> bool {
        let other = self.random_instance(rng);
        let sides = [instance, other]
            .map(|instance| ShelfPart { shelf: self.shelf_of[instance], range: self.part(instance, rng) });
        self.swap(sides, rng)
    }

    pub fn swap(&mut self, mut sides: [ShelfPart; 2], rng: &mut Rng) -> bool {
        sides.sort_by_key(|part| (part.shelf, part.range.start));
        let [ShelfPart { shelf: first, range: early }, ShelfPart { shelf: second, range: late }] = sides;
        if first == second && early.end > late.start {
            return false;
        }
        let length = self.random_length(rng);
        let [mut first_items, mut second_items] = std::mem::take(&mut self.scratch_items);
        for (moved, shelf, part) in [(&mut first_items, first, &early), (&mut second_items, second, &late)] {
            self.touch(shelf);
            moved.clear();
            moved.extend(&self.all[shelf].items[part.clone()]);
        }
        self.all[second].items.splice(late.clone(), first_items.iter().copied());
        self.all[first].items.splice(early.clone(), second_items.iter().copied());
        self.scratch_items = [first_items, second_items];
        if first != second {
            let parts = [
                ShelfPart { shelf: first, range: early.start..early.start + late.len() },
                ShelfPart { shelf: second, range: late.start..late.start + early.len() },
            ];
            self.fit_moved(parts, length, rng);
        }
        true
    }

    fn reverse(&mut self, instance: usize, rng: &mut Rng) -> bool {
        let shelf = self.shelf_of[instance];
        let part = if rng.chance(0.2) { 0..self.all[shelf].items.len() } else { self.part(instance, rng) };
        self.touch(shelf);
        self.all[shelf].items[part.clone()].reverse();
        part.len() > 1
    }

    fn reorder(&mut self, rng: &mut Rng) -> bool {
        let [from, to] = [(); 2].map(|()| rng.below(self.order.len()));
        let shelf = self.order.remove(from);
        self.order.insert(to, shelf);
        from != to
    }

    fn turn(&mut self, instance: usize, rng: &mut Rng) -> bool {
        let shelf = self.shelf_of[instance];
        let block = self.instances.block(instance);
        let turned = self.instances.turned[instance];
        if self.instances.turns_as_one(block) {
            self.touch_block(block)
        } else {
            self.touch(shelf)
        }
        let mut changed = false;
        for at in self.part(instance, rng) {
            let item = self.all[shelf].items[at];
            changed |= self.instances.block(item) == block
                && self.instances.turned[item] == turned
                && self.instances.turn(item);
        }
        changed
    }

    fn change_aspect(&mut self, instance: usize, rng: &mut Rng) -> bool {
        let block = self.instances.block(instance);
        self.instances.change_aspect(block, 0.2 * rng.fraction(), rng) && {
            self.touch_block(block);
            true
        }
    }

    /// Gives all shelves the height limits that make them equally long.
    fn rebalance(&mut self, rng: &mut Rng) -> bool {
        let length = self.random_length(rng) * random_factor(rng);
        for at in 0..self.order.len() {
            let limit = self.limit_for(self.order[at], length, rng);
            self.refit(self.order[at], limit, rng);
        }
        true
    }

    /// Shifts a shelf along its axis: a little, or until it starts or ends where another does.
    fn slide(&mut self, shelf: usize, rng: &mut Rng) -> bool {
        let current = &self.all[shelf];
        let other = &self.all[self.near(shelf, rng)];
        let offset = self.on_grid(match rng.below(4) {
            0 => other.offset,
            1 => other.offset + other.length - current.length,
            _ => current.offset + current.length * (random_factor(rng) - 1.0),
        });
        self.touch(shelf);
        // A shelf that no product uses could drift for ever.
        offset.abs() < 16.0 * self.instances.model.side
            && std::mem::replace(&mut self.all[shelf].offset, offset) != offset
    }

    /// Makes some products use another instance of the same block.
    pub fn swap_users(&mut self, rng: &mut Rng) -> bool {
        let instance = self.random_instance(rng);
        let other = self.instances.random_of_same_block(instance, rng);
        let users = self.instances.users[instance];
        let other_users = self.instances.users[other];
        let products: ProductSet = match rng.below(4) {
            0 => users & !other_users,
            1 => ProductSet::MAX,
            _ => bits(users ^ other_users)
                .nth(rng.below((users ^ other_users).count_ones() as usize))
                .map_or(0, |bit| 1 << bit),
        };
        self.instances.swap_users([instance, other], products) && {
            [instance, other].into_iter().for_each(|instance| self.touch(self.shelf_of[instance]));
            true
        }
    }
}

/// A random factor, usually near 1.
fn random_factor(rng: &mut Rng) -> f64 {
    let factor = 1.0 + rng.fraction() * rng.fraction() * rng.fraction();
    if rng.chance(0.5) { factor } else { 1.0 / factor }
}
