//! A policy with the free space on which it works. The embedded placer and the simulator both drive one.

use std::ops::Range;

use super::policy::{Choice, Policy, Rule, Stay};
use super::shape::{Shape, Spot};
use super::space::{ANYWHERE, Lattice, Scratch, Space};
use crate::fabric::Block;

pub struct Chooser {
    pub space: Space,
    rule: Box<dyn Rule>,
    scratch: Scratch,
}

impl Chooser {
    pub fn new(lattice: &Lattice, policy: Policy) -> Self {
        Self { space: lattice.empty.clone(), rule: policy.rule(lattice), scratch: lattice.scratch() }
    }

    /// Those of a task's checked shapes that fit the empty device.
    pub fn shapes<'a>(&mut self, lattice: &Lattice, shapes: impl Iterator<Item = &'a [Block]>) -> Vec<Shape> {
        let made = shapes.zip(0..).filter_map(|(blocks, number)| Shape::new(lattice, blocks, number));
        made.filter(|shape| lattice.first_fit(&lattice.empty, shape, ANYWHERE, &mut self.scratch).is_some()).collect()
    }

    /// Changes nothing.
    pub fn choose(&mut self, lattice: &Lattice, shapes: &[Shape], widest: usize, stay: Stay) -> Option<Spot> {
        self.rule.choose(&mut Choice { lattice, space: &self.space, shapes, widest, stay, scratch: &mut self.scratch })
    }

    /// Whether a shape that is no wider than this has a place that touches the columns `near`, in another `space` or
    /// else in its own.
    pub fn fits(
        &mut self,
        lattice: &Lattice,
        space: Option<&Space>,
        shapes: &[Shape],
        widest: usize,
        near: Range<usize>,
    ) -> bool {
        let space = space.unwrap_or(&self.space);
        let mut shapes = shapes.iter().filter(|shape| shape.width <= widest);
        shapes.any(|shape| lattice.first_fit(space, shape, near.clone(), &mut self.scratch).is_some())
    }

    /// Tells the policy that a task runs here.
    pub fn enter(&mut self, lattice: &Lattice, shape: &Shape, spot: Spot, stay: Stay) {
        self.rule.enter(lattice, shape, spot, stay);
    }

    /// Tells it that the task runs here no more.
    pub fn leave(&mut self, lattice: &Lattice, shape: &Shape, spot: Spot) {
        self.rule.leave(lattice, shape, spot);
    }
}
