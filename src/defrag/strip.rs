//! The [`exact`](super::exact) search on a strip, where it can leave out most places.

use super::board::{Board, Goal, Verdict};
use super::exact::{MOST_PIECES, run};
use crate::search::Budget;

/// Decides a goal on a strip, whose sides may be exchanged first: which way is faster depends on the modules.
///
/// Thin pieces multiply the places of all others, and are seldom why a goal fails. So it is tried without them first.
pub fn decide_strip(board: &Board, columns: usize, is_turned: bool, budget: &mut Budget<'_>) -> Verdict {
    if board.pieces.len() > MOST_PIECES {
        return Verdict::Unknown;
    }
    let mut sides: Vec<_> =
        board.shapes.iter().map(|shape| if is_turned { shape.height } else { shape.width }).collect();
    sides.sort_unstable();
    sides.dedup();
    let attempt = |least: usize, budget: &mut Budget<'_>| {
        let across = if is_turned { board.height } else { columns };
        if !budget.spend(board.shapes.len() * (board.pieces.len() * across + 200) + columns * board.height) {
            return Verdict::Unknown;
        }
        let narrow = board.narrowed(columns, is_turned, least);
        run(&narrow, Goal { columns: narrow.width, run: 0 }, 0..0, &vec![None; narrow.pieces.len()], true, budget)
    };
    for &least in sides.iter().skip(1).take(3).rev() {
        if budget.part(budget.left() / 8, |budget| attempt(least, budget)) == Verdict::Impossible {
            return Verdict::Impossible;
        }
    }
    match attempt(0, budget) {
        Verdict::Found(spots) if is_turned => {
            Verdict::Found(spots.iter().map(|spot| board.spot(spot.shape, spot.y, spot.x)).collect())
        }
        verdict => verdict,
    }
}
