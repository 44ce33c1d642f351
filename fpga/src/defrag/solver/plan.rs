//! A plan of moves from the present layout to another, and how plans are ranked.

use std::cmp::Reverse;

use super::occupancy::ModulePlacement;
use super::problem::{DefragProblem, Goal};

/// A movable and its new placement, or `None` to unload it.
pub type PlannedMove = (usize, Option<ModulePlacement>);

/// The user's limits on the moves.
#[derive(Debug, Clone, Copy)]
pub struct MoveLimits {
    pub is_live: bool,
    pub max_moves: usize,
}

#[derive(Debug, Clone)]
pub struct MovePlan {
    /// The final placement of each movable.
    pub placements: Vec<ModulePlacement>,
    /// The moves in order. The room has none.
    pub moves: Vec<PlannedMove>,
    pub reached: Goal,
    pub frames: u64,
    unloads: usize,
    makes_room: bool,
}

impl MovePlan {
    pub fn new(problem: &DefragProblem, placements: Vec<ModulePlacement>, mut moves: Vec<PlannedMove>) -> Self {
        moves.retain(|&(movable, _)| problem.movables[movable].module.is_some());
        let mut places = problem.homes();
        let written = moves.iter().filter_map(|&(movable, to)| to.or(std::mem::replace(&mut places[movable], to)));
        Self {
            reached: problem.reached(&placements),
            frames: written.map(|placement| problem.shapes[placement.shape].frames).sum(),
            unloads: moves.iter().filter(|(_, to)| to.is_none()).count(),
            makes_room: problem.has_room(),
            placements,
            moves,
        }
    }

    /// The sort key: a lower rank is a better plan.
    fn rank(&self) -> impl Ord + use<> {
        let layout = (self.reached.columns, Reverse(self.reached.run));
        let cost = (self.frames, self.unloads);
        ((!self.makes_room).then_some(layout), cost, self.moves.len(), layout)
    }

    /// Replaces `best` if this plan is better, and returns whether it is.
    pub fn replace_if_better(self, best: &mut Option<Self>) -> bool {
        let is_better = best.as_ref().is_none_or(|best| self.rank() < best.rank());
        if is_better {
            *best = Some(self);
        }
        is_better
    }
}
