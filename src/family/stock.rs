//! The instances apart from their places: their shapes, their turns, and the products that use each.
//!
//! The default search does not look for a product's region after each move. It keeps which instances each product
//! uses, so that a region is the box around those, and changes that choice by moves of its own.

use super::cut::Draft;
use super::guide::Guide;
use crate::floorplan::Turning;
use crate::geometry::{Point, Rect, Size};
use crate::search::Dice;

/// A set of the guide's products.
pub type Users = u64;

/// A box as its left and bottom, both negated, and its right and top. A union is thus four maxima. The numbers are
/// whole, and far below 2⁵³, so they are exact; as floats they go into vector registers on any x86-64.
pub type Span = [f64; 4];

pub const NOWHERE: Span = [f64::NEG_INFINITY; 4];

pub fn span_of(rect: Rect) -> Span {
    [-rect.left, -rect.bottom, rect.right, rect.top].map(|side| side as f64)
}

pub fn rect_of(span: &Span) -> Rect {
    Rect::new(-span[0] as i64, -span[1] as i64, span[2] as i64, span[3] as i64)
}

pub fn bits(mut users: Users) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (users != 0).then(|| users.trailing_zeros() as usize);
        users &= users.wrapping_sub(1);
        lowest
    })
}

/// Unlike `f64::max`, this is one instruction.
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub fn union(a: Span, b: Span) -> Span {
    std::array::from_fn(|side| larger(a[side], b[side]))
}

#[derive(Clone, Copy)]
enum Change {
    Shape(usize, Size),
    Turn(usize),
    Users(usize, Users),
}

#[derive(Clone)]
pub struct Stock<'a> {
    pub guide: &'a Guide<'a>,
    /// For each block, its shape, and its footprints when upright and turned.
    shapes: Vec<Size>,
    pub footprints: Vec<[[f64; 2]; 2]>,
    /// These two are for each instance.
    pub turned: Vec<bool>,
    pub users: Vec<Users>,
    /// What the current move has replaced.
    log: Vec<Change>,
}

impl<'a> Stock<'a> {
    /// Each product uses the first instances of each block.
    pub fn new(guide: &'a Guide<'a>) -> Self {
        let problem = guide.problem;
        let blocks = guide.problem.ranges.len();
        let users = |(at, &block): (usize, &usize)| {
            let needing = guide.products.iter().map(|product| product.demand[block] > at - problem.ranges[block].start);
            needing.enumerate().map(|(bit, is_needed)| Users::from(is_needed) << bit).sum()
        };
        let turned = problem.kinds.iter().map(|&block| problem.orients[block][0].is_none()).collect();
        let shapes = vec![Size::default(); blocks];
        let footprints = vec![Default::default(); blocks];
        let users = problem.kinds.iter().enumerate().map(users).collect();
        let mut stock = Self { guide, shapes, footprints, turned, users, log: Vec::new() };
        (0..blocks).for_each(|block| stock.set_shape(block, problem.first_shape(block)));
        stock
    }

    pub fn block(&self, instance: usize) -> usize {
        self.guide.problem.kinds[instance]
    }

    pub fn footprint(&self, instance: usize) -> [f64; 2] {
        self.footprints[self.block(instance)][usize::from(self.turned[instance])]
    }

    fn set_shape(&mut self, block: usize, shape: Size) {
        let footprint = |size| self.guide.problem.footprint(block, size);
        let sides = [shape, shape.turned()].map(footprint).map(|size| [size.width as f64, size.height as f64]);
        (self.shapes[block], self.footprints[block]) = (shape, sides);
    }

    pub fn reshape(&mut self, block: usize, shape: Size) {
        self.log.push(Change::Shape(block, self.shapes[block]));
        self.set_shape(block, shape);
    }

    /// Gives a soft block a height within a factor of about `1 + spread` of its own. False for a hard one.
    pub fn stretch(&mut self, block: usize, spread: f64, dice: &mut Dice) -> bool {
        let Some(soft) = self.guide.problem.family.blocks[block].soft else { return false };
        let factor = 1.0 + spread * dice.fraction();
        let height = self.shapes[block].height as f64 * if dice.chance(0.5) { factor } else { 1.0 / factor };
        self.reshape(block, self.guide.problem.soft_shape(soft, height as i64));
        true
    }

    pub fn may_turn(&self, block: usize) -> bool {
        self.guide.problem.orients[block].iter().all(Option::is_some)
    }

    /// Whether its instances can only turn all together.
    pub fn turns_as_one(&self, block: usize) -> bool {
        self.guide.problem.family.blocks[block].turning == Turning::PerType
    }

    /// Turns an instance, with any that have to follow it. False if it may not turn.
    pub fn turn(&mut self, instance: usize) -> bool {
        let block = self.block(instance);
        let all =
            if self.turns_as_one(block) { self.guide.problem.ranges[block].clone() } else { instance..instance + 1 };
        let may_turn = self.may_turn(block);
        for instance in all.filter(|_| may_turn) {
            self.turned[instance] ^= true;
            self.log.push(Change::Turn(instance));
        }
        may_turn
    }

    /// In these `products`, each of two instances of one block takes the part of the other. False if nothing changes.
    pub fn trade(&mut self, pair: [usize; 2], products: Users) -> bool {
        let differing = (self.users[pair[0]] ^ self.users[pair[1]]) & products;
        for instance in pair {
            self.log.push(Change::Users(instance, self.users[instance]));
            self.users[instance] ^= differing;
        }
        differing != 0
    }

    /// Another instance of the same block, or this one.
    pub fn any_like(&self, instance: usize, dice: &mut Dice) -> usize {
        let all = &self.guide.problem.ranges[self.block(instance)];
        all.start + dice.below(all.len())
    }

    /// Lets each of `products` that uses `instance` take a spare one instead, and gives those that find none. `holders`
    /// tells which of some products have an instance in their regions.
    pub fn hand_over(
        &mut self,
        (instance, products): (usize, Users),
        holders: impl Fn(usize, Users) -> Users,
        dice: &mut Dice,
    ) -> Users {
        let all = self.guide.problem.ranges[self.block(instance)].clone();
        let mut open = self.users[instance] & products;
        let first = all.start + dice.below(all.len());
        for other in (first..all.end).chain(all.start..first).take(64) {
            let taken = holders(other, open & !self.users[other]);
            if taken != 0 {
                self.trade([instance, other], taken);
                open &= !taken;
            }
            if open == 0 {
                break;
            }
        }
        open
    }

    /// Ends a move, and undoes it unless it is kept.
    pub fn settle(&mut self, keep: bool) {
        while let Some(change) = self.log.pop() {
            match change {
                _ if keep => self.log.clear(),
                Change::Shape(block, shape) => self.set_shape(block, shape),
                Change::Turn(instance) => self.turned[instance] ^= true,
                Change::Users(instance, users) => self.users[instance] = users,
            }
        }
    }

    /// With the footprints at `spans`.
    pub fn draft(&self, spans: &[Span]) -> Draft {
        let placed = |(at, span): (usize, &Span)| {
            let block = self.block(at);
            let corner = Point::new(-span[0] as i64, -span[1] as i64);
            let size = if self.turned[at] { self.shapes[block].turned() } else { self.shapes[block] };
            self.guide.problem.placed(block, corner, size)
        };
        let rects = spans.iter().enumerate().map(placed).collect();
        Draft { shapes: self.shapes.clone(), rects, turned: self.turned.clone() }
    }
}
