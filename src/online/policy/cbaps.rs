//! The continuous block aware placement strategy: Section IV-B of Zhou and others.
//!
//! Equation 2 divides the intervals that a task leaves by the area of those that it takes. The least wins, though the
//! text of Figure 12 calls 0.14 larger than 0.25.

use super::{Choice, Intervals, Rule, Spot};

pub struct Cbaps;

impl Rule for Cbaps {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot> {
        let space = choice.space;
        choice.least(|shape, spot| {
            let Intervals { length, pieces } = Intervals::under(space, shape, spot);
            pieces as f64 / length as f64
        })
    }
}
