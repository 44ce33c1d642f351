//! Routes that are built move by move, for when the moves are what is limited.
//!
//! To move a piece, it chooses a spot and first moves whatever lies there, and so on down a chain. Nothing is unloaded,
//! so every route can be carried out. Columns are emptied one by one; then the route is cut back and grown again.

use super::board::{Board, Goal};
use super::floor::{BARRED, Floor, Price, Spot};
use crate::search::Budget;

use super::route::{Limits, Route};
use crate::search::Dice;

/// The longest chain, and the spots that are tried for each link.
const DEPTH: usize = 4;
const TRIES: usize = 2;
/// How many columns a move tries for each shape, once it has a free spot.
const SAMPLE: usize = 32;

pub struct Chains<'a> {
    board: &'a Board,
    limits: Limits,
    /// The pieces, and after them the spots that those in the chain are about to take.
    floor: Floor,
    /// Each move, with where it started.
    moves: Vec<(usize, Option<Spot>, Spot)>,
    is_in_chain: Vec<bool>,
    /// For each column: the rows that pieces take, and whether it is to be free.
    loads: Vec<usize>,
    is_closed: Vec<bool>,
    dice: Dice,
    work: usize,
}

impl<'a> Chains<'a> {
    pub fn new(board: &'a Board, limits: Limits, dice: Dice) -> Self {
        let count = board.pieces.len();
        let floor = Floor::new(board.size(), vec![None; 2 * count]);
        let loads = vec![0; board.width];
        let is_in_chain = vec![false; count];
        let is_closed = vec![false; board.width];
        let mut chains = Self { board, limits, floor, moves: Vec::new(), is_in_chain, loads, is_closed, dice, work: 0 };
        board.homes().into_iter().enumerate().for_each(|(piece, home)| chains.put(piece, home));
        chains
    }

    /// The best route that it finds. `wanted` tells the columns of the best layout that is known. It stops at a route
    /// that `is_enough`.
    pub fn search(
        &mut self,
        wanted: &[bool],
        is_enough: impl Fn(&Route) -> bool,
        budget: &mut Budget<'_>,
    ) -> Option<Route> {
        let board = self.board;
        let mut new: Vec<_> = (0..board.pieces.len()).filter(|&piece| board.pieces[piece].home.is_none()).collect();
        let makes_room = board.has_room();
        let mut best = None::<Route>;
        let mut kept = Vec::new();
        let mut kept_columns = usize::MAX;
        while budget.spend(std::mem::take(&mut self.work) + 100 * (board.pieces.len() + board.width)) {
            let length = if makes_room || self.dice.chance(0.1) { 0 } else { self.dice.below(kept.len() + 1) };
            self.undo(0);
            kept.iter().take(length).for_each(|&(piece, _, to)| self.step(piece, to));
            let guide = if self.dice.chance(0.5) { wanted } else { &[] };
            self.is_closed.fill(false);
            new.sort_by_cached_key(|&piece| usize::MAX - board.pieces[piece].area * (8 + self.dice.below(8)));
            if !new.iter().all(|&piece| self.floor.spots()[piece].is_some() || self.evict(piece, 0, budget)) {
                continue;
            }
            if !makes_room {
                self.empty_columns(guide, budget);
            }
            let spots = self.floor.spots()[..board.pieces.len()].iter().flatten().copied().collect();
            let route = Route::new(board, spots, self.moves.iter().map(|&(piece, _, to)| (piece, Some(to))).collect());
            let is_worse = route.reached.columns > kept_columns || self.moves.len() > kept.len() + 2;
            if !is_worse || route.reached.columns < kept_columns || self.dice.chance(0.02) {
                (kept, kept_columns) = (self.moves.clone(), route.reached.columns);
            }
            if route.steps.len() <= self.limits.steps
                && route.challenge(&mut best)
                && best.as_ref().is_some_and(&is_enough)
            {
                break;
            }
        }
        best
    }

    fn is_used(&self, x: usize) -> bool {
        self.loads[x] > 0 || self.board.is_held[x]
    }

    /// Tries each column once, the easiest first.
    fn empty_columns(&mut self, guide: &[bool], budget: &mut Budget<'_>) {
        let board = self.board;
        let mut is_tried = board.is_held.clone();
        let noise: Vec<_> = (0..board.width).map(|_| 16 + self.dice.below(16)).collect();
        let mut failures = 0;
        while failures < 4 + board.width / 8 && budget.spend(std::mem::take(&mut self.work) + 12 * board.width) {
            let is_used: Vec<_> = (0..board.width).map(|x| self.is_used(x)).collect();
            let effort = |x: usize| {
                let is_edge = [x.wrapping_sub(1), x + 1].iter().any(|&beside| is_used.get(beside) != Some(&true));
                (guide.get(x) == Some(&true), self.loads[x] * noise[x] * if is_edge { 2 } else { 3 })
            };
            let Some(column) = (0..board.width).filter(|&x| is_used[x] && !is_tried[x]).min_by_key(|&x| effort(x))
            else {
                break;
            };
            self.is_closed = (0..board.width).map(|x| x == column || !is_used[x]).collect();
            is_tried[column] = true;
            let mark = self.moves.len();
            let before = Goal::of(&is_used).columns;
            self.clear_closed(budget);
            if (0..board.width).filter(|&x| self.is_used(x)).count() >= before {
                self.undo(mark);
                failures += 1;
            }
        }
    }

    /// A chain may leave pieces in closed columns, and they are moved in their turn.
    fn clear_closed(&mut self, budget: &mut Budget<'_>) {
        let mut left = 8 + self.board.height / 2;
        while let Some(x) = (0..self.board.width).find(|&x| self.is_closed[x] && self.loads[x] > 0) {
            let mut largest = (0, 0);
            self.floor.each_in(x..x + 1, |piece, spot| largest = largest.max((spot.width * spot.height, piece)));
            self.work += self.board.width;
            if left == 0 || !self.evict(largest.1, 0, budget) {
                return;
            }
            left -= 1;
        }
    }

    /// Moves a piece, after those that are in its way. If that fails, nothing has changed.
    fn evict(&mut self, piece: usize, depth: usize, budget: &mut Budget<'_>) -> bool {
        let mark = self.moves.len();
        let claim = self.board.pieces.len() + piece;
        // Each piece in the chain has a move to come, except the room.
        let spare = self.limits.steps.saturating_add(usize::from(self.board.has_room())).saturating_sub(mark + depth);
        self.is_in_chain[piece] = true;
        for attempt in 0..TRIES {
            let may_push = depth < DEPTH && spare > 1;
            let is_worth_it = spare > 0 && (may_push || attempt == 0) && budget.spend(std::mem::take(&mut self.work));
            let Some(spot) = is_worth_it.then(|| self.choose(piece, depth, may_push)).flatten() else { break };
            let mut blockers = self.floor.overlapping(&spot);
            blockers.retain(|&other| other != piece);
            blockers.sort_unstable_by_key(|&other| (usize::MAX - self.board.pieces[other].area, other));
            self.floor.put(claim, Some(spot));
            let is_clear = blockers.into_iter().all(|other| {
                !self.floor.spots()[other].is_some_and(|its| its.overlaps(&spot))
                    || self.evict(other, depth + 1, budget)
            });
            self.floor.put(claim, None);
            if is_clear {
                self.step(piece, spot);
                break;
            }
            self.undo(mark);
        }
        self.is_in_chain[piece] = false;
        self.moves.len() > mark
    }

    /// The spot that moves the fewest frames, give or take, and then the one in the fullest columns.
    fn choose(&mut self, piece: usize, depth: usize, may_push: bool) -> Option<Spot> {
        let board = self.board;
        let is_live = self.limits.is_live;
        let goes_up = self.dice.chance(0.5);
        let is_in_chain = &self.is_in_chain;
        let salt = self.dice.below(1 << 30) | 1;
        // A frame costs 256 to 511 here, so the last 256 of a cost only break ties.
        let price = |other: usize| match board.pieces.get(other) {
            _ if other == piece && !is_live => Price::default(),
            Some(own) if may_push && !is_in_chain[other] => {
                Price::flat((own.frames as i64 + 1) * (256 + (((other + 1) * salt) >> 12 & 255) as i64))
            }
            _ => Price::flat(BARRED),
        };
        let mut best = None::<(i64, Spot)>;
        let toll = (board.pieces[piece].frames as i64 + 1) * 400;
        for &shape in &board.pieces[piece].shapes {
            let starts = &board.shapes[shape].starts;
            let (earlier, later) = starts.split_at(self.dice.below(starts.len()));
            for (tried, &x) in later.iter().chain(earlier).enumerate() {
                let spot = board.spot(shape, x as usize, 0);
                let is_closed = self.is_closed[spot.columns()].contains(&true);
                if tried >= SAMPLE && best.is_some_and(|best| best.0 < 256) {
                    break;
                } else if is_closed && depth == 0 {
                    continue;
                }
                let (cost, y) = self.floor.cheapest(&spot, board.rows(shape, spot.x), goes_up, &mut self.work, price);
                let load = self.loads[spot.columns()].iter().sum::<usize>() * 128 / (spot.width * board.height);
                let cost = cost + if is_closed { toll } else { 0 } + (128 - load + self.dice.below(64)) as i64;
                if cost < BARRED && best.is_none_or(|best| cost < best.0) {
                    best = Some((cost, Spot { y, ..spot }));
                }
            }
        }
        best.map(|(_, spot)| spot)
    }

    fn put(&mut self, piece: usize, to: Option<Spot>) {
        if let Some(from) = self.floor.spots()[piece] {
            self.loads[from.columns()].iter_mut().for_each(|load| *load -= from.height);
        }
        if let Some(to) = to {
            self.loads[to.columns()].iter_mut().for_each(|load| *load += to.height);
        }
        self.floor.put(piece, to);
        self.work += 80;
    }

    fn step(&mut self, piece: usize, to: Spot) {
        self.moves.push((piece, self.floor.spots()[piece], to));
        self.put(piece, Some(to));
    }

    fn undo(&mut self, length: usize) {
        self.moves.split_off(length).into_iter().rev().for_each(|(piece, from, _)| self.put(piece, from));
    }
}
