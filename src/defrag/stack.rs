//! The second half of the exact search: rows for pieces whose berths are chosen.
//!
//! Any layout can be let fall until each piece rests on another or on the first row that it may have. So pieces are
//! dropped in the order of the rows on which they come to rest, and every such order is tried.

use super::bays::{Bays, Berth};
use super::board::{NO_ROW, Verdict};
use super::floor::Spot;
use crate::search::Budget;

struct Pile<'a> {
    bays: &'a Bays<'a>,
    berths: Vec<Berth>,
    spots: Vec<Spot>,
    /// For each column: the rows of the pieces still to come, and the lowest that one of them can be.
    loads: Vec<usize>,
    lowest: Vec<usize>,
    /// For each depth in turn: the pieces still to come, each after the row to which it would fall.
    falling: Vec<(usize, usize)>,
}

/// A spot in each of these berths, in their order, such that none overlaps another.
pub fn stack(bays: &Bays<'_>, berths: &[Berth], budget: &mut Budget<'_>) -> Verdict {
    let mut order: Vec<_> = berths.iter().map(|berth| berth.spot).zip(0_usize..).collect();
    order.sort_unstable_by_key(|&(spot, at)| (spot.x, std::cmp::Reverse(spot.width), spot.shape, spot.y, at));
    let spots: Vec<_> = order.iter().map(|&(spot, _)| spot).collect();
    let mut loads: _ = vec![0; bays.board.width];
    spots.iter().for_each(|spot| loads[spot.columns()].iter_mut().for_each(|load| *load += spot.height));
    let mut falling = Vec::with_capacity(spots.len().pow(2) / 2 + spots.len());
    falling.extend(spots.iter().map(|spot| spot.y).zip(0..));
    let sorted = order.iter().map(|&(_, at)| berths[at]).collect();
    let mut pile = Pile { bays, berths: sorted, spots, lowest: loads.clone(), loads, falling };
    budget.spend(200 + 40 * berths.len());
    if !pile.drop_rest(0, (0, 0), budget) {
        return if budget.is_spent() { Verdict::Unknown } else { Verdict::Impossible };
    }
    let mut stacked = pile.spots.clone();
    order.into_iter().zip(pile.spots).for_each(|((_, at), spot)| stacked[at] = spot);
    Verdict::Found(stacked)
}

impl Pile<'_> {
    /// The first that a piece may have, from this one up.
    fn row(&self, piece: usize, from: usize) -> usize {
        let Berth { spot, last_row, .. } = self.berths[piece];
        let row = if from <= last_row { self.bays.board.rows(spot.shape, spot.x)[from.max(spot.y)] } else { NO_ROW };
        if row as usize <= last_row { row as usize } else { NO_ROW as usize }
    }

    /// Drops those of `falling` from `first` on. None may come before `least` in the order of rows and numbers.
    fn drop_rest(&mut self, first: usize, least: (usize, usize), budget: &mut Budget<'_>) -> bool {
        let end = self.falling.len();
        if first == end {
            return true;
        }
        let top = |&(y, piece): &(usize, usize)| y + self.spots[piece].height;
        // A piece that is dropped above this leaves a gap into which another would fit.
        let ceiling = self.falling[first..].iter().map(top).min().unwrap_or(0);
        let next_top = self.falling[first..].iter().filter(|&&fall| fall >= least).map(top).min();
        if !next_top.is_some_and(|next_top| self.has_room(first, least, next_top, budget)) {
            return false;
        }
        let mut from = least;
        while let Some(&(y, piece)) =
            self.falling[first..].iter().filter(|&&fall| fall >= from && fall.0 < ceiling).min()
        {
            from = (y, piece + 1);
            let is_twin =
                |&(_, other): &(usize, usize)| other + 1 == piece && self.berths[other].spot == self.berths[piece].spot;
            if self.falling[first..].iter().any(is_twin) {
                continue;
            }
            self.spots[piece].y = y;
            let spot = self.spots[piece];
            for at in first..end {
                let (row, other) = self.falling[at];
                let is_lifted = spot.shared_columns(&self.spots[other]) > 0;
                let row = if is_lifted { row.max(self.row(other, spot.top())) } else { row };
                self.falling.extend((other != piece).then_some((row, other)));
            }
            self.loads[spot.columns()].iter_mut().for_each(|load| *load -= spot.height);
            if self.drop_rest(end, from, budget) {
                return true;
            }
            self.loads[spot.columns()].iter_mut().for_each(|load| *load += spot.height);
            self.falling.truncate(end);
            if budget.is_spent() {
                break;
            }
        }
        false
    }

    /// Whether each column has room for the pieces still to come. One that was passed over must rest on another.
    fn has_room(&mut self, first: usize, least: (usize, usize), next_top: usize, budget: &mut Budget<'_>) -> bool {
        self.lowest.fill(self.bays.board.height);
        let mut work = 30 + 2 * self.lowest.len();
        for &(y, piece) in &self.falling[first..] {
            let y = if (y, piece) < least { self.row(piece, next_top) } else { y };
            if y == NO_ROW as usize {
                budget.spend(work);
                return false;
            }
            self.lowest[self.spots[piece].columns()].iter_mut().for_each(|lowest| *lowest = y.min(*lowest));
            work += 15 + self.spots[piece].width;
        }
        budget.spend(work) && (0..self.loads.len()).all(|x| self.loads[x] <= self.bays.room_above(x, self.lowest[x]))
    }
}
