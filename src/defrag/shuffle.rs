//! A search for an order in which the [`skyline`](super::skyline) packer leaves nothing out.

use std::cmp::Reverse;

use super::board::Board;
use super::floor::Spot;
use super::skyline::{Item, Skyline, has_tail};
use crate::search::Budget;
use crate::search::Dice;

pub struct Shuffle<'a> {
    board: &'a Board,
    is_turned: bool,
    dice: Dice,
    /// The number of columns that it is working on, and its packer.
    task: Option<(usize, Skyline<'a>)>,
    /// The area that the present order leaves out, and the exchanges that have been tried on it.
    unplaced: usize,
    tried: usize,
    starts: usize,
}

impl<'a> Shuffle<'a> {
    pub fn new(board: &'a Board, is_turned: bool, dice: Dice) -> Self {
        Self { board, is_turned, dice, task: None, unplaced: usize::MAX, tried: 0, starts: 0 }
    }

    /// A layout in so many columns, from at most so many orders. A later call goes on where this one stops.
    pub fn search(&mut self, columns: usize, tries: usize, budget: &mut Budget<'_>) -> Option<Vec<Spot>> {
        let board = self.board;
        let area = self.board.pieces.iter().map(|piece| piece.area).sum();
        for _ in 0..tries {
            if budget.is_spent() {
                break;
            }
            let count = self.task.as_ref().map_or(0, |(_, skyline)| skyline.loose.len());
            let is_stuck = self.tried > 10 * count * count;
            if is_stuck || self.task.as_ref().is_none_or(|task| task.0 != columns) {
                let order = self.task.take().filter(|_| !is_stuck).map_or_else(|| self.order(), |task| task.1.order);
                let mut skyline = Skyline::new(board, &open_columns(board, columns), self.is_turned, order);
                let mut work = skyline.setup();
                (self.unplaced, self.tried) = (skyline.pack(usize::MAX, &mut work), 0);
                budget.spend(work);
                self.task = Some((columns, skyline));
            } else {
                self.step(area, budget);
            }
            if self.unplaced == 0 {
                return self.task.as_ref().map(|(_, skyline)| skyline.spots.clone());
            }
        }
        None
    }

    /// Exchanges two in the order, and keeps that unless it leaves out much more.
    fn step(&mut self, area: usize, budget: &mut Budget<'_>) {
        let Some((_, skyline)) = &mut self.task else { return };
        let count = skyline.order.len();
        let mut work = 150;
        let places = [(); 2].map(|()| skyline.loose[self.dice.below(skyline.loose.len())]);
        self.tried += 1;
        if skyline.order[places[0]].shape != skyline.order[places[1]].shape {
            let heat = 0.3 * area as f64 / count as f64;
            let most = self.unplaced + (heat * self.dice.fraction().powi(4)) as usize;
            skyline.exchange(places);
            let unplaced = skyline.pack(most, &mut work);
            if unplaced <= most {
                self.unplaced = unplaced;
            } else {
                skyline.exchange(places);
            }
        }
        budget.spend(work);
    }

    /// Large pieces and those with few places come first. Each start has another measure of size.
    fn order(&mut self) -> Vec<Item> {
        let board = self.board;
        let shapes = board.pieces.iter().enumerate();
        let mut order: Vec<_> =
            shapes.flat_map(|(piece, own)| own.shapes.iter().map(move |&shape| Item { piece, shape })).collect();
        let lean = if self.starts == 0 { 0.5 } else { self.dice.fraction() };
        order.sort_by_cached_key(|item| {
            let shape = &board.shapes[item.shape];
            let width = shape.width as f64;
            let height = shape.height as f64;
            let area = shape.width * shape.height;
            let size = (lean * width + (1.0 - lean) * height) * (area as f64).sqrt();
            let scarcity = if board.is_strip { 1.0 } else { (board.width as f64 / shape.starts.len() as f64).sqrt() };
            // A tail is easier to pack if it has pieces of all sizes.
            let size = if has_tail(board) { size * self.dice.fraction() } else { size };
            (area * 8 / board.pieces[item.piece].area, Reverse((size * scarcity * 64.0) as u64))
        });
        self.starts += 1;
        order
    }
}

/// The columns of fixed modules, and enough others. Those that stay closed lie together, with few fixed ones between.
pub fn open_columns(board: &Board, columns: usize) -> Vec<bool> {
    let loose: Vec<_> = (0..board.width).filter(|&x| !board.is_held[x]).collect();
    let closed = loose.windows((board.width - columns).max(1)).rev().min_by_key(|run| run[run.len() - 1] - run[0]);
    let mut is_open = vec![true; board.width];
    closed.into_iter().flatten().for_each(|&x| is_open[x] = columns == board.width);
    is_open
}
