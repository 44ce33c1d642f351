//! The state of the instances apart from their locations: their shapes, their orientations, and the products that use
//! each.
//!
//! The default search does not scan for a product's region after each move. It records which instances each product
//! uses, takes their bounding box as the region, and has moves that change that choice.

use marquetry_base::{Point, Rng, Size};

use super::bbox::{Bbox, ProductSet, floats};
use super::cost::CostModel;
use super::cut::Placement;
use crate::model::Turning;

#[derive(Clone, Copy)]
enum Change {
    Shape(usize, Size),
    Turn(usize),
    Users(usize, ProductSet),
}

#[derive(Clone)]
pub struct Instances<'a> {
    pub model: &'a CostModel<'a>,
    /// For each block, its shape, and its footprints when upright and turned.
    shapes: Vec<Size>,
    pub footprints: Vec<[[f64; 2]; 2]>,
    /// `turned` and `users`, the products that use an instance, have an entry for each instance.
    pub turned: Vec<bool>,
    pub users: Vec<ProductSet>,
    /// The undo log of the current move.
    log: Vec<Change>,
}

impl<'a> Instances<'a> {
    /// Starts with each product using the first instances of each block.
    pub fn new(model: &'a CostModel<'a>) -> Self {
        let problem = model.problem;
        let blocks = problem.ranges.len();
        let users = |(at, &block): (usize, &usize)| {
            let needing = model.products.iter().map(|product| product.demand[block] > at - problem.ranges[block].start);
            needing.enumerate().map(|(bit, is_needed)| ProductSet::from(is_needed) << bit).sum()
        };
        let turned = problem.block_of.iter().map(|&block| problem.orients[block][0].is_none()).collect();
        let shapes = vec![Size::default(); blocks];
        let footprints = vec![Default::default(); blocks];
        let users = problem.block_of.iter().enumerate().map(users).collect();
        let mut instances = Self { model, shapes, footprints, turned, users, log: Vec::new() };
        for block in 0..blocks {
            instances.set_shape(block, problem.first_shape(block));
        }
        instances
    }

    pub fn block(&self, instance: usize) -> usize {
        self.model.problem.block_of[instance]
    }

    pub fn footprint(&self, instance: usize) -> [f64; 2] {
        self.footprints[self.block(instance)][usize::from(self.turned[instance])]
    }

    fn set_shape(&mut self, block: usize, shape: Size) {
        let footprint = |size| self.model.problem.footprint(block, size);
        let sides = [shape, shape.turned()].map(footprint).map(floats);
        self.shapes[block] = shape;
        self.footprints[block] = sides;
    }

    pub fn reshape(&mut self, block: usize, shape: Size) {
        self.log.push(Change::Shape(block, self.shapes[block]));
        self.set_shape(block, shape);
    }

    /// Scales the height of a soft block by a random factor of up to about `1 + spread`, either way. Returns false for
    /// a hard block.
    pub fn change_aspect(&mut self, block: usize, spread: f64, rng: &mut Rng) -> bool {
        let Some(soft) = self.model.problem.family.blocks[block].soft else { return false };
        let factor = 1.0 + spread * rng.fraction();
        let height = self.shapes[block].height as f64 * if rng.chance(0.5) { factor } else { 1.0 / factor };
        self.reshape(block, self.model.problem.soft_shape(soft, height as i64));
        true
    }

    pub fn may_turn(&self, block: usize) -> bool {
        self.model.problem.orients[block].iter().all(Option::is_some)
    }

    /// Whether the instances of a block can only turn all together.
    pub fn turns_as_one(&self, block: usize) -> bool {
        self.model.problem.family.blocks[block].turning == Turning::PerType
    }

    /// Turns an instance, with any that have to follow it. False if it may not turn.
    pub fn turn(&mut self, instance: usize) -> bool {
        let block = self.block(instance);
        let all =
            if self.turns_as_one(block) { self.model.problem.ranges[block].clone() } else { instance..instance + 1 };
        let may_turn = self.may_turn(block);
        for instance in all.filter(|_| may_turn) {
            self.turned[instance] ^= true;
            self.log.push(Change::Turn(instance));
        }
        may_turn
    }

    /// In these `products`, swaps the roles of two instances of one block. Returns false if nothing changes.
    pub fn swap_users(&mut self, pair: [usize; 2], products: ProductSet) -> bool {
        let differing = (self.users[pair[0]] ^ self.users[pair[1]]) & products;
        for instance in pair {
            self.log.push(Change::Users(instance, self.users[instance]));
            self.users[instance] ^= differing;
        }
        differing != 0
    }

    /// A random instance of the same block, possibly `instance` itself.
    pub fn random_of_same_block(&self, instance: usize, rng: &mut Rng) -> usize {
        let all = &self.model.problem.ranges[self.block(instance)];
        all.start + rng.below(all.len())
    }

    /// Makes each of `products` that uses `instance` take a spare one instead, and returns the products that find none.
    /// `containing` tells which of some products have an instance in their regions.
    pub fn reassign(
        &mut self,
        instance: usize,
        products: ProductSet,
        containing: impl Fn(usize, ProductSet) -> ProductSet,
        rng: &mut Rng,
    ) -> ProductSet {
        let all = self.model.problem.ranges[self.block(instance)].clone();
        let mut open = self.users[instance] & products;
        let first = all.start + rng.below(all.len());
        for other in (first..all.end).chain(all.start..first).take(64) {
            let taken = containing(other, open & !self.users[other]);
            if taken != 0 {
                self.swap_users([instance, other], taken);
                open &= !taken;
            }
            if open == 0 {
                break;
            }
        }
        open
    }

    /// Ends a move, and undoes it unless it is kept.
    pub fn end_move(&mut self, keep: bool) {
        while let Some(change) = self.log.pop() {
            match change {
                _ if keep => self.log.clear(),
                Change::Shape(block, shape) => self.set_shape(block, shape),
                Change::Turn(instance) => self.turned[instance] ^= true,
                Change::Users(instance, users) => self.users[instance] = users,
            }
        }
    }

    /// The placement with the footprints at `bboxes`.
    pub fn placement(&self, bboxes: &[Bbox]) -> Placement {
        let placed = |(at, bbox): (usize, &Bbox)| {
            let block = self.block(at);
            let corner = Point::new(-bbox[0] as i64, -bbox[1] as i64);
            let size = if self.turned[at] { self.shapes[block].turned() } else { self.shapes[block] };
            self.model.problem.placed(block, corner, size)
        };
        let rects = bboxes.iter().enumerate().map(placed).collect();
        Placement { shapes: self.shapes.clone(), rects, turned: self.turned.clone() }
    }
}
