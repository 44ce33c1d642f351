//! Bays: the stretches of columns with nothing fixed in them.
//!
//! The heights of the pieces in a bay add up to no more than its rows. The searches that leave rows for later keep to
//! that, so a piece chooses its bays as well as its columns.

use super::board::{Board, NO_ROW};
use super::floor::Spot;

#[derive(Debug, Clone, Copy)]
pub struct Bay {
    pub x: usize,
    pub rows: usize,
    top: usize,
    /// The free rows of its column above it.
    above: usize,
}

/// The spots of one shape that lie in the same bays.
#[derive(Debug, Clone, Copy)]
pub struct Berth {
    /// The lowest of them, and the highest row that one may have.
    pub spot: Spot,
    pub last_row: usize,
    /// Where its bays are listed.
    first: usize,
}

pub struct Bays<'a> {
    pub board: &'a Board,
    /// By column, and then from the bottom.
    pub all: Vec<Bay>,
    /// By column and then by row: the bay there, or else the next in the column.
    from: Vec<u32>,
    lists: Vec<u32>,
}

const NONE: u32 = u32::MAX;

impl<'a> Bays<'a> {
    pub fn new(board: &'a Board, pinned: impl Iterator<Item = Spot>) -> Self {
        let height = board.height;
        let mut is_blocked = board.is_blocked.clone();
        pinned.for_each(|spot| spot.columns().for_each(|x| is_blocked[x * height..][spot.y..spot.top()].fill(true)));
        let mut bays = Self { board, all: Vec::new(), from: vec![NONE; board.width * (height + 1)], lists: Vec::new() };
        for (x, (column, from)) in is_blocked.chunks(height).zip(bays.from.chunks_mut(height + 1)).enumerate() {
            let mut above = column.iter().filter(|&&is_blocked| !is_blocked).count();
            let mut top = 0;
            let mut reached = 0;
            for cells in column.chunk_by(|a, b| a == b) {
                top += cells.len();
                if !cells[0] {
                    from[std::mem::replace(&mut reached, top)..top].fill(bays.all.len() as u32);
                    above -= cells.len();
                    bays.all.push(Bay { x, rows: cells.len(), top, above });
                }
            }
        }
        bays
    }

    fn from(&self, x: usize, y: usize) -> u32 {
        self.from[x * (self.board.height + 1) + y]
    }

    /// The free rows of a column from row `y` up.
    pub fn room_above(&self, x: usize, y: usize) -> usize {
        self.all.get(self.from(x, y) as usize).map_or(0, |bay| bay.above + bay.rows.min(bay.top - y))
    }

    /// Adds those of some shapes to `berths`.
    pub fn find_berths(&mut self, shapes: &[usize], berths: &mut Vec<Berth>) {
        let board = self.board;
        for (shape, x) in shapes.iter().flat_map(|&shape| board.shapes[shape].starts.iter().map(move |&x| (shape, x))) {
            let mut spot = board.spot(shape, x as usize, 0);
            let rows = board.rows(shape, x as usize);
            while let Some(&y) = rows.get(spot.y).filter(|&&y| y != NO_ROW) {
                let mut bottom = y as usize;
                let mut top = board.height;
                for x in spot.columns() {
                    let bay = self.all.get(self.from(x, y as usize) as usize);
                    let (low, high) = bay.map_or((usize::MAX, 0), |bay| (bay.top - bay.rows, bay.top));
                    (bottom, top) = (bottom.max(low), top.min(high));
                }
                if bottom == y as usize && bottom + spot.height <= top {
                    let first = self.lists.len();
                    berths.push(Berth { spot: Spot { y: bottom, ..spot }, last_row: top - spot.height, first });
                    self.lists.extend(spot.columns().map(|x| self.from[x * (board.height + 1) + bottom]));
                }
                spot.y = if bottom > y as usize { bottom } else { top };
            }
        }
    }

    /// The numbers of a berth's bays.
    pub fn of(&self, berth: &Berth) -> impl Iterator<Item = usize> + use<'_> {
        self.lists[berth.first..][..berth.spot.width].iter().map(|&bay| bay as usize)
    }
}
