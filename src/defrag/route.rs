//! A way from the present layout to another, and how ways compare.

use std::cmp::Reverse;

use super::board::{Board, Goal};
use super::floor::Spot;

/// A piece and where it goes. With nowhere, it is unloaded.
pub type Step = (usize, Option<Spot>);

/// The limits on steps.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub is_live: bool,
    pub steps: usize,
}

#[derive(Debug, Clone)]
pub struct Route {
    /// Where each piece ends.
    pub spots: Vec<Spot>,
    /// The room has none.
    pub steps: Vec<Step>,
    pub reached: Goal,
    pub frames: u64,
    unloads: usize,
    makes_room: bool,
}

impl Route {
    pub fn new(board: &Board, spots: Vec<Spot>, mut steps: Vec<Step>) -> Self {
        steps.retain(|&(piece, _)| board.pieces[piece].module.is_some());
        let mut places = board.homes();
        let written = steps.iter().filter_map(|&(piece, to)| to.or(std::mem::replace(&mut places[piece], to)));
        Self {
            reached: board.reached(&spots),
            frames: written.map(|spot| board.shapes[spot.shape].frames).sum(),
            unloads: steps.iter().filter(|(_, to)| to.is_none()).count(),
            makes_room: board.has_room(),
            spots,
            steps,
        }
    }

    /// The least is the best.
    fn rank(&self) -> impl Ord + use<> {
        let layout = (self.reached.columns, Reverse(self.reached.run));
        let cost = (self.frames, self.unloads);
        ((!self.makes_room).then_some(layout), cost, self.steps.len(), layout)
    }

    /// Takes the place of the `best` if it is better, and gives whether it is.
    pub fn challenge(self, best: &mut Option<Self>) -> bool {
        let is_better = best.as_ref().is_none_or(|best| self.rank() < best.rank());
        if is_better {
            *best = Some(self);
        }
        is_better
    }
}
