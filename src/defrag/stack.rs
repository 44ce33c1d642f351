//! The second half of the exact search: rows for pieces whose columns are chosen.
//!
//! Any layout can be let fall until each piece rests on another or on the first row that it may have. So pieces are
//! dropped in the order of the rows on which they come to rest, and every such order is tried.

use super::board::{Board, NO_ROW, Verdict};
use super::budget::Budget;
use super::floor::Spot;

/// What stays put while pieces are stacked.
pub struct Stacker<'a> {
    board: &'a Board,
    /// By column and then by row: how many free rows there are from there up.
    room: Vec<u32>,
}

struct Pile<'a> {
    stacker: &'a Stacker<'a>,
    spots: Vec<Spot>,
    /// For each spot, its table of rows.
    rows: Vec<u32>,
    /// For each column: the rows of the pieces still to come, and the lowest that one of them can be.
    loads: Vec<usize>,
    lowest: Vec<usize>,
    /// For each depth in turn: the pieces still to come, each after the row to which it would fall.
    falling: Vec<(usize, usize)>,
}

impl<'a> Stacker<'a> {
    pub fn new(board: &'a Board, pinned: impl Iterator<Item = Spot>) -> Self {
        let stride = board.height + 1;
        let column = |x| board.column(x).iter().map(|&is_blocked| u32::from(!is_blocked)).chain([0]);
        let mut room: Vec<_> = (0..board.width).flat_map(column).collect();
        for spot in pinned {
            spot.columns().for_each(|x| room[x * stride..][spot.y..spot.top()].fill(0));
        }
        for column in room.chunks_mut(stride) {
            (0..board.height).rev().for_each(|y| column[y] += column[y + 1]);
        }
        Self { board, room }
    }

    pub fn room_above(&self, x: usize, y: usize) -> usize {
        self.room[x * (self.board.height + 1) + y] as usize
    }

    /// The first row from `y` up that a spot may have in its columns.
    pub fn first_row(&self, spot: &Spot, y: usize) -> Option<usize> {
        let rows = self.board.rows(spot.shape, spot.x);
        let is_free =
            |y| spot.columns().all(|x| self.room_above(x, y) - self.room_above(x, y + spot.height) == spot.height);
        let mut y = rows[y];
        while y != NO_ROW && !is_free(y as usize) {
            y = rows[y as usize + 1];
        }
        (y != NO_ROW).then_some(y as usize)
    }

    /// These spots, in their order, with rows on which none overlaps another.
    pub fn stack(&self, spots: &[Spot], budget: &mut Budget<'_>) -> Verdict {
        let (width, stride) = (self.board.width, self.board.height + 1);
        let mut order: Vec<_> = (0..spots.len()).collect();
        order.sort_unstable_by_key(|&at| (spots[at].x, std::cmp::Reverse(spots[at].width), spots[at].shape, at));
        let sorted: Vec<_> = order.iter().map(|&at| spots[at]).collect();
        let (mut rows, mut loads) = (vec![NO_ROW; spots.len() * stride], vec![0; width]);
        for (spot, rows) in sorted.iter().zip(rows.chunks_mut(stride)) {
            let mut from = 0;
            while let Some(y) = self.first_row(spot, from) {
                rows[from..=y].fill(y as u32);
                from = y + 1;
            }
            loads[spot.columns()].iter_mut().for_each(|load| *load += spot.height);
            budget.spend(stride * (2 + spot.width) + 30);
        }
        let falling = (0..spots.len()).map(|at| (rows[at * stride] as usize, at)).collect();

        let mut pile = Pile { stacker: self, spots: sorted, rows, loads, lowest: vec![0; width], falling };
        if !pile.drop_rest(0, (0, 0), budget) {
            return if budget.is_spent() { Verdict::Unknown } else { Verdict::Impossible };
        }
        let mut stacked = spots.to_vec();
        order.into_iter().zip(pile.spots).for_each(|(at, spot)| stacked[at] = spot);
        Verdict::Found(stacked)
    }
}

impl Pile<'_> {
    fn row(&self, piece: usize, from: usize) -> usize {
        let stride = self.stacker.board.height + 1;
        if from < stride { self.rows[piece * stride + from] as usize } else { NO_ROW as usize }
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
            let is_twin = |&(_, other): &(usize, usize)| {
                other + 1 == piece
                    && (self.spots[other].shape, self.spots[other].x) == (self.spots[piece].shape, self.spots[piece].x)
            };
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
        self.lowest.fill(self.stacker.board.height);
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
        budget.spend(work) && (0..self.loads.len()).all(|x| self.loads[x] <= self.stacker.room_above(x, self.lowest[x]))
    }
}
