//! First fit: the leftmost position, and of those the lowest. It is the Interval-FF of Zhou and others.

use super::{PlacementQuery, Rule};
use crate::online::solver::space::ShapePosition;

pub struct FirstFit;

impl Rule for FirstFit {
    fn choose(&mut self, query: &mut PlacementQuery<'_>) -> Option<ShapePosition> {
        query.first()
    }
}
