//! The paper's three shelf heuristics. A shelf is a band of columns, as wide as its first module, filled from below.

use super::board::Board;
use super::floor::Spot;

/// Which of the shelves that have room a module takes.
#[derive(Debug, Clone, Copy)]
pub enum Fit {
    /// Only the latest is tried.
    Next,
    First,
    /// The fullest.
    Best,
}

impl Fit {
    pub const ALL: [Self; 3] = [Self::Next, Self::First, Self::Best];
}

/// The pieces of a strip by decreasing width, each in its smallest shape. They may run past the last column.
pub fn shelves(board: &Board, fit: Fit) -> Vec<Spot> {
    let smallest = |shapes: &[usize]| {
        shapes.iter().map(|&shape| board.spot(shape, 0, 0)).min_by_key(|spot| (spot.width * spot.height, spot.width))
    };
    let mut spots: Vec<_> = board.pieces.iter().filter_map(|piece| smallest(&piece.shapes)).collect();
    let mut order: Vec<_> = spots.iter_mut().collect();
    order.sort_by_key(|spot| std::cmp::Reverse((spot.width, spot.height)));
    // Each shelf's column and the rows that are taken; and for each number of rows taken, the shelves, earliest first.
    let mut shelves = Vec::<(usize, usize)>::new();
    let mut right = 0;
    let mut by_rows = vec![std::collections::BTreeSet::new(); board.height + 1];
    for spot in order {
        let most = board.height - spot.height;
        let mut roomy = by_rows[..=most].iter().filter_map(|alike| alike.first().copied());
        let chosen = match fit {
            Fit::Next => shelves.len().checked_sub(1).filter(|&last| shelves[last].1 <= most),
            Fit::First => roomy.min(),
            Fit::Best => roomy.next_back(),
        };
        let shelf = chosen.unwrap_or_else(|| {
            shelves.push((right, 0));
            right += spot.width;
            shelves.len() - 1
        });
        (spot.x, spot.y) = shelves[shelf];
        shelves[shelf].1 = spot.top();
        by_rows[spot.y].remove(&shelf);
        by_rows[spot.top()].insert(shelf);
    }
    spots
}
