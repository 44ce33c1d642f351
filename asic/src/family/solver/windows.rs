//! The window search, for demands that are not nested.
//!
//! Each product has a *window*: an interval along some consecutive shelves. A product may be short of blocks in its
//! window, at a penalty that rises from round to round. A region can thus move across the floorplan and draw its blocks
//! after it, which the bounding box of a full set of blocks cannot.

use itertools::Itertools;
use marquetry_base::{AnnealState, Ramp, Rng};

use super::bbox::{Bbox, EMPTY_BBOX, ProductSet, larger, union};
use super::cut::{Placement, ToPlacement};
use super::shelves::Shelves;
use super::shortfalls::{Interval, Shortfalls, share};

/// The penalty for a missing block, as a multiple of the cost of its area, in the first round and in the last.
const PENALTY: Ramp = Ramp { first: 3.0, last: 16.0 };
/// [`Shortfalls::strictness`] in the first round and in the last.
const STRICTNESS: Ramp = Ramp { first: 1.0, last: 2.5 };

/// Where an instance lies: its shelf, and its interval along the shelf.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct Position {
    pub shelf: usize,
    pub interval: Interval,
}

#[derive(Clone)]
pub struct WindowSearch<'a> {
    pub shelves: Shelves<'a>,
    pub shortfalls: Shortfalls,
    /// For each shelf, the products whose windows cross it.
    pub crossing: Vec<ProductSet>,
    /// The position of each instance before the current move.
    pub positions: Vec<Position>,
    penalty: f64,
    /// The total price of the missing blocks, before and after the current move.
    missing_price: [f64; 2],
    /// The positions that the current move gives; or the product whose window it changes, with the old window.
    moved: Vec<(usize, Position)>,
    old_window: Option<(usize, Interval)>,
    crossing_before: Vec<ProductSet>,
    /// Scratch memory.
    missing: Vec<f32>,
    regions: Vec<Bbox>,
}

impl<'a> WindowSearch<'a> {
    /// Starts with every window covering the whole floorplan.
    pub fn new(mut shelves: Shelves<'a>) -> Self {
        let count = shelves.instances.model.products.len();
        let length = shelves.all.iter().map(|shelf| shelf.length);
        let shortfalls = Shortfalls::new(&shelves.instances, [0.0, length.fold(0.0, larger) as f32]);
        let crossing = vec![ProductSet::MAX >> (64 - count); shelves.all.len()];
        let mut positions = Vec::new();
        for shelf in 0..shelves.all.len() {
            measure_shelf(&mut shelves, shelf, &mut positions);
        }
        let positions =
            positions.into_iter().sorted_by_key(|&(instance, _)| instance).map(|(_, position)| position).collect();
        let regions = vec![EMPTY_BBOX; count];
        let (penalty, missing_price, moved, old_window, crossing_before, missing) = Default::default();
        Self {
            shelves,
            shortfalls,
            crossing,
            positions,
            penalty,
            missing_price,
            moved,
            old_window,
            crossing_before,
            missing,
            regions,
        }
    }

    /// Ends the window search: each product takes the instances for which its window has to grow least.
    pub fn into_shelves(mut self) -> Shelves<'a> {
        self.area_cost();
        self.shelves.compute_bboxes();
        let Shelves { instances, bboxes, .. } = &mut self.shelves;
        instances.users.fill(0);
        for (bit, (product, &region)) in instances.model.products.iter().zip(&self.regions).enumerate() {
            let grown = |instance| {
                let [left, bottom, right, top] = union(region, bboxes[instance]);
                (left + right) * (bottom + top)
            };
            for (of_block, &count) in instances.model.problem.ranges.iter().zip(&product.demand) {
                for instance in of_block.clone().sorted_by(|&a, &b| grown(a).total_cmp(&grown(b))).take(count) {
                    instances.users[instance] |= 1 << bit;
                }
            }
        }
        self.shelves.lay_out_all();
        self.shelves
    }

    fn area_cost(&mut self) -> f64 {
        for (product, region) in self.regions.iter_mut().enumerate() {
            let [start, end] = self.shortfalls.window(product).map(f64::from);
            *region = self.shelves.bbox([-start, end], [0.0; 2]);
        }
        let master = self.shelves.stack(&mut self.regions, |shelf| self.crossing[shelf]);
        self.shelves.work += 4 * (self.shelves.order.len() + self.regions.len()) as u64 + 30;
        self.shelves.instances.model.area_cost(&mut self.regions, master)
    }

    /// The cost after a change to the shelves.
    fn cost_after_shelf_move(&mut self, ceiling: f64, rng: &mut Rng) -> f64 {
        let shelves = &mut self.shelves;
        self.crossing.resize(shelves.all.len(), 0);
        for at in 0..shelves.touched.len() {
            let shelf = shelves.touched[at];
            let before = shelves.before[at].length;
            let first = self.moved.len();
            measure_shelf(shelves, shelf, &mut self.moved);
            if before == 0.0 {
                let rank = shelves.order.iter().position(|&other| other == shelf).unwrap_or(0);
                let beside = [rank.wrapping_sub(1), rank + 1].map(|rank| shelves.order.get(rank));
                let [below, above] = beside.map(|shelf| shelf.map_or(0, |&shelf| self.crossing[shelf]));
                self.crossing[shelf] = [below, above, below | above][rng.below(3)];
            } else if before != shelves.all[shelf].length && rng.chance(0.5) {
                // The end of the shelf stays, and its start moves.
                let by = before - shelves.all[shelf].length;
                shelves.all[shelf].offset += by;
                self.moved[first..]
                    .iter_mut()
                    .flat_map(|(_, position)| &mut position.interval)
                    .for_each(|end| *end += by as f32);
            }
        }
        shelves.order.retain(|&shelf| !shelves.all[shelf].items.is_empty());
        let area = self.area_cost();
        if area > ceiling {
            return area;
        }
        for &(instance, new) in self.moved.iter().filter(|&&(instance, new)| new != self.positions[instance]) {
            for (position, sign) in [(self.positions[instance], -1.0), (new, 1.0)] {
                self.shortfalls.count(
                    self.shelves.instances.block(instance),
                    position.interval,
                    self.crossing[position.shelf],
                    sign,
                );
            }
            self.shelves.work += self.regions.len() as u64 / 2 + 5;
        }
        self.missing_price[1] += self.shortfalls.change();
        area + self.penalty * self.missing_price[1]
    }

    /// Changes one window at random, and returns the new cost.
    fn move_window(&mut self, ceiling: f64, rng: &mut Rng) -> Option<f64> {
        let product = rng.below(self.regions.len());
        let (window, ranks) = self.propose_window(product, rng)?;
        self.old_window = Some((product, self.shortfalls.window(product)));
        self.crossing_before.clone_from(&self.crossing);
        self.shortfalls.set_window(product, window);
        for (rank, &shelf) in self.shelves.order.iter().enumerate() {
            self.crossing[shelf] &= !(1 << product);
            self.crossing[shelf] |= ProductSet::from(ranks.contains(&rank)) << product;
        }
        let area = self.area_cost();
        if area > ceiling {
            return Some(area);
        }
        self.count_missing(product);
        self.missing_price[1] += self.shortfalls.change_to(product, &self.missing);
        Some(area + self.penalty * self.missing_price[1])
    }

    /// Sets `missing` to how many instances of each block the window of `product` lacks.
    fn count_missing(&mut self, product: usize) {
        let model = self.shelves.instances.model;
        let window = self.shortfalls.window(product);
        let held = |position: &Position| {
            (self.crossing[position.shelf] >> product & 1) as u8 as f32
                * share(position.interval, window, self.shortfalls.strictness)
        };
        let blocks = model.problem.ranges.iter().zip(&model.products[product].demand);
        self.missing.clear();
        self.missing.extend(
            blocks.map(|(all, &count)| count as f32 - self.positions[all.clone()].iter().map(held).sum::<f32>()),
        );
        self.shelves.work += self.positions.len() as u64;
    }
}

/// Updates the height and length of a shelf, and appends the position of each of its instances to `positions`.
fn measure_shelf(shelves: &mut Shelves<'_>, at: usize, positions: &mut Vec<(usize, Position)>) {
    let shelf = &mut shelves.all[at];
    let mut height = 0.0;
    let mut end = shelf.offset;
    shelf.each_instance(&shelves.instances, shelves.axis, |instance, [x, y], [along, up], _| {
        height = larger(height, y + up);
        end = larger(end, x + along);
        positions.push((instance, Position { shelf: at, interval: [x as f32, (x + along) as f32] }));
    });
    shelf.height = height;
    shelf.length = end - shelf.offset;
    shelves.work += 3 * shelf.items.len() as u64 + 20;
}

impl AnnealState for WindowSearch<'_> {
    fn step(&mut self, ceiling: f64, rng: &mut Rng) -> Option<f64> {
        self.shelves.start_move();
        self.missing_price[1] = self.missing_price[0];
        match rng.below(4) {
            0 => self.shelves.propose(rng).then(|| self.cost_after_shelf_move(ceiling, rng)),
            1 => self.swap_columns(rng).then(|| self.cost_after_shelf_move(ceiling, rng)),
            _ => self.move_window(ceiling, rng),
        }
    }

    fn end_move(&mut self, keep: bool) {
        self.shelves.end_move(keep);
        self.shortfalls.end_move(keep);
        self.missing_price[0] = self.missing_price[usize::from(keep)];
        self.moved.drain(..).filter(|_| keep).for_each(|(instance, position)| self.positions[instance] = position);
        match self.old_window.take() {
            Some((product, _)) if keep => self.shortfalls.set_missing(product, &self.missing),
            Some((product, window)) => {
                self.shortfalls.set_window(product, window);
                std::mem::swap(&mut self.crossing, &mut self.crossing_before);
            }
            None => {}
        }
    }

    fn begin(&mut self, round: u64, _: f64) -> f64 {
        self.penalty = PENALTY.at(round);
        self.shortfalls.strictness = STRICTNESS.at(round) as f32;
        for product in 0..self.regions.len() {
            self.count_missing(product);
            self.shortfalls.set_missing(product, &self.missing);
        }
        self.missing_price[0] = self.shortfalls.total();
        self.area_cost() + self.penalty * self.missing_price[0]
    }

    fn work(&mut self) -> u64 {
        self.shelves.work()
    }
}

impl ToPlacement for WindowSearch<'_> {
    fn placement(&mut self) -> Placement {
        self.shelves.placement()
    }
}
