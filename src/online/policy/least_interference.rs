//! Least interference fit, from Section II of van der Veen and others: the columns that the fewest running tasks use,
//! since writing a column interrupts them all.

use std::ops::ControlFlow;

use super::{Best, Choice, Lattice, Rule, Shape, Spot, Stay};

pub struct LeastInterference {
    /// For each edge between columns: the tasks that start left of it, and those that end left of it or on it.
    started: Vec<u32>,
    ended: Vec<u32>,
}

impl LeastInterference {
    pub fn new(lattice: &Lattice) -> Self {
        Self { started: vec![0; lattice.width + 1], ended: vec![0; lattice.width + 1] }
    }

    fn count(&mut self, shape: &Shape, spot: Spot, change: i32) {
        let counts = self.started[spot.x + 1..].iter_mut().chain(&mut self.ended[spot.x + shape.width..]);
        counts.for_each(|count| *count = count.wrapping_add_signed(change));
    }
}

impl Rule for LeastInterference {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot> {
        let mut best = Best::default();
        choice.each_column(|shape, lowest, _| {
            best.offer(self.started[lowest.x + shape.width] - self.ended[lowest.x], lowest);
            ControlFlow::Continue(())
        });
        best.spot()
    }

    fn enter(&mut self, _: &Lattice, shape: &Shape, spot: Spot, _: Stay) {
        self.count(shape, spot, 1);
    }

    fn leave(&mut self, _: &Lattice, shape: &Shape, spot: Spot) {
        self.count(shape, spot, -1);
    }
}
