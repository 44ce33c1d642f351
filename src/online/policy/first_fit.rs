//! First fit: the paper's Interval-FF.

use super::{Choice, Rule, Spot};

pub struct FirstFit;

impl Rule for FirstFit {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot> {
        choice.first()
    }
}
