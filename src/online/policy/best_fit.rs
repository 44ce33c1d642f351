//! Best fit: the least is left of the free intervals that the task takes.

use super::{Choice, Intervals, Rule, Spot};

pub struct BestFit;

impl Rule for BestFit {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot> {
        let space = choice.space;
        choice.least(|shape, spot| Intervals::under(space, shape, spot).length - shape.area())
    }
}
