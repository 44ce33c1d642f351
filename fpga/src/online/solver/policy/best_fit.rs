//! Best fit: the position that leaves the least of the free intervals in which the task lies.

use super::{Intervals, Request, Rule};
use crate::online::solver::space::ShapePosition;

pub struct BestFit;

impl Rule for BestFit {
    fn choose(&mut self, request: &mut Request<'_>) -> Option<ShapePosition> {
        let space = request.space;
        request.least(|shape, position| Intervals::under(space, shape, position).length - shape.area())
    }
}
