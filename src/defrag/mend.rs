//! The heuristic for any board: [`repair`](super::repair) from the best layout, and from what
//! [`spread`](super::spread) finds in other columns.

use super::board::{Board, Goal, Verdict};
use super::exact::decide;
use super::floor::Spot;
use super::repair::{Calm, Repair, open_for};
use super::spread::Spread;
use super::stack::stack;
use crate::search::Budget;
use crate::search::Dice;

/// With more pieces, or more starts for them all, one set of columns takes too long to judge.
const MOST_SPREAD: usize = 150;
const MOST_STARTS: usize = 100_000;
/// Steps for each piece: before a repair starts afresh, and for one try at a spread.
const PATIENCE: u64 = 2_000_000;
const TRY: u64 = 200_000;

/// The least that the exact search places anew, to finish a repair.
const LOOSE: usize = 10;

/// Each search is kept with the goal that it is working on, and goes on where it stopped.
pub struct Mender<'a> {
    board: &'a Board,
    dice: Dice,
    repair: Option<(Goal, Repair<'a>)>,
    spread: Option<(Goal, Spread<'a>)>,
}

impl<'a> Mender<'a> {
    pub fn new(board: &'a Board, dice: Dice) -> Self {
        Self { board, dice, repair: None, spread: None }
    }

    /// A layout that meets the goal, from a `start` that does not.
    pub fn search(&mut self, goal: Goal, start: &[Option<Spot>], budget: &mut Budget<'_>) -> Option<Vec<Spot>> {
        let board = self.board;
        let count = self.board.pieces.len();
        let shapes = board.pieces.iter().flat_map(|piece| &piece.shapes);
        let starts: usize = shapes.map(|&shape| board.shapes[shape].starts.len()).sum();
        if count > MOST_SPREAD || starts > MOST_STARTS || budget.left() < 2 * TRY * count as u64 {
            return self.repair(goal, start, budget);
        }
        budget
            .part(budget.left() / 4, |budget| self.repair(goal, start, budget))
            .or_else(|| self.spread(goal, start, budget))
    }

    fn repair(&mut self, goal: Goal, start: &[Option<Spot>], budget: &mut Budget<'_>) -> Option<Vec<Spot>> {
        let patience = PATIENCE * (self.board.pieces.len() as u64 + 1);
        while !budget.is_spent() {
            let going = self.repair.take().filter(|(own, _)| *own == goal).map(|(_, repair)| repair);
            let mut repair = going.or_else(|| Repair::new(self.board, goal, start.to_vec(), self.dice.fork()))?;
            let is_short = budget.left() <= patience;
            if let Some(found) = budget.part(patience, |budget| repair.search(budget)) {
                return Some(found);
            }
            self.repair = is_short.then_some((goal, repair));
        }
        None
    }

    /// What it spreads is given rows by the exact search, by a repair within the columns or between them, or by both.
    fn spread(&mut self, goal: Goal, start: &[Option<Spot>], budget: &mut Budget<'_>) -> Option<Vec<Spot>> {
        let board = self.board;
        let steps = TRY * self.board.pieces.len() as u64;
        if self.spread.as_ref().is_none_or(|(own, _)| *own != goal) {
            let (is_open, _) = open_for(board, goal, start, &mut self.dice)?;
            self.spread = Some((goal, Spread::new(board, goal, is_open, self.dice.fork())));
        }
        let (_, spread) = self.spread.as_mut()?;
        while let Some(berths) = spread.search(budget) {
            if let Verdict::Found(found) = budget.part(steps / 32, |budget| stack(&spread.bays, &berths, budget)) {
                return Some(found);
            }
            let mut repair =
                Repair::new(board, goal, berths.iter().map(|berth| Some(berth.spot)).collect(), self.dice.fork())?;
            repair.is_pinned[board.pieces.len()..].fill(true);
            for (keeps_columns, steps) in [(true, steps / 10), (false, steps / 2)] {
                repair.keeps_columns = keeps_columns;
                if let Some(found) = budget.part(steps, |budget| repair.search(budget)) {
                    return Some(found);
                }
            }
            let Some(calmest) = &repair.calmest else { continue };
            if let Some(found) = budget.part(steps, |budget| finish(board, goal, calmest, &mut self.dice, budget)) {
                return Some(found);
            }
        }
        None
    }
}

/// Gives the pieces that overlap to the exact search, with some that lie near them or anywhere.
fn finish(board: &Board, goal: Goal, calmest: &Calm, dice: &mut Dice, budget: &mut Budget<'_>) -> Option<Vec<Spot>> {
    let Calm { overlapping, spots } = calmest;
    let centres: Vec<_> = overlapping.iter().filter_map(|&piece| *spots.get(piece)?).collect();

    while budget.spend(60 * spots.len()) {
        let mut pins: _ = spots.clone();
        let mut order: Vec<_> = (0..spots.len()).collect();
        let noise = 1 + dice.below(4 * board.height);
        order.sort_by_cached_key(|&piece| {
            let gap = |centre: &Spot| {
                spots[piece].map_or(0, |own| {
                    4 * (own.x + own.right()).abs_diff(centre.x + centre.right())
                        + (own.y + own.top()).abs_diff(centre.y + centre.top())
                })
            };
            (!overlapping.contains(&piece), centres.iter().map(gap).min().unwrap_or(0) + dice.below(noise))
        });
        order.into_iter().take(LOOSE + dice.below(LOOSE / 2)).for_each(|piece| pins[piece] = None);
        if let Verdict::Found(found) = budget.part(TRY, |budget| decide(board, goal, 0..0, &pins, budget)) {
            return Some(found);
        }
    }
    None
}
