//! The fewest frames for a goal: which pieces can stay where they are.

use std::ops::Range;

use super::board::{Board, Goal, Piece, Verdict};
use super::exact;
use super::floor::Spot;
use super::order::route_to;
use super::repair::Repair;
use super::route::{Limits, Route};
use crate::search::Budget;
use crate::search::Dice;

/// With more pieces the branching is left out, as each pin is a level of recursion.
const MOST_LOADED: usize = 400;

pub struct Keeper<'a> {
    board: &'a Board,
    goal: Goal,
    limits: Limits,
    dice: Dice,
    /// The loaded pieces, those with most frames first.
    loaded: Vec<usize>,
    pins: Vec<Option<Spot>>,
    /// The free run that is being tried.
    closed: Range<usize>,
    pub best: Option<Route>,
    /// No route to the goal has fewer frames, unless it is the best.
    floor: u64,
    /// When the steps run out, the layout at hand is still offered, once.
    has_run_out: bool,
}

/// What the pieces that are not pinned cost at least.
#[derive(Clone, Copy)]
struct Cost {
    frames: u64,
    steps: usize,
}

impl Cost {
    fn with(self, piece: &Piece) -> Self {
        Self { frames: self.frames + piece.frames, steps: self.steps + 1 }
    }
}

impl<'a> Keeper<'a> {
    /// The `best` so far need not reach the goal.
    pub fn new(board: &'a Board, goal: Goal, limits: Limits, best: Option<Route>, dice: Dice) -> Self {
        let mut loaded: Vec<_> = (0..board.pieces.len()).filter(|&piece| board.pieces[piece].home.is_some()).collect();
        loaded.sort_by_key(|&piece| std::cmp::Reverse(board.pieces[piece].frames));
        Self {
            board,
            goal,
            limits,
            dice,
            loaded,
            closed: 0..0,
            pins: vec![None; board.pieces.len()],
            best,
            floor: u64::MAX,
            has_run_out: false,
        }
    }

    /// The frames to beat.
    fn ceiling(&self) -> u64 {
        self.best.as_ref().filter(|best| best.reached.meets(self.goal)).map_or(u64::MAX, |best| best.frames)
    }

    /// Orders the moves to a layout, and keeps the route if it is the best.
    pub fn offer(&mut self, spots: &[Spot], tries: usize, budget: &mut Budget<'_>) {
        let route = route_to(self.board, spots, self.limits, tries, &mut self.dice, budget);
        route.map(|route| route.challenge(&mut self.best));
    }

    /// Sends one piece after another home, and keeps that if the rest can be repaired around it.
    pub fn settle(&mut self, mut spots: Vec<Spot>, budget: &mut Budget<'_>) {
        let board = self.board;
        let mut is_pinned: Vec<_> = board.pieces.iter().zip(&spots).map(|(own, &at)| own.home == Some(at)).collect();
        let mut is_used = board.used(&spots);
        let opened = |is_used: &[bool], home: Spot| is_used[home.columns()].iter().filter(|&&is_used| !is_used).count();
        let mut hopefuls = self.loaded.clone();
        hopefuls.retain(|&piece| board.pieces[piece].home.is_some_and(|home| opened(&is_used, home) <= 1));
        let share = (budget.left() / (hopefuls.len() as u64 + 1)).max(budget.left() / 64);
        for piece in hopefuls {
            let home = board.pieces[piece].home;
            if !is_pinned[piece] && !budget.is_spent() && home.is_some_and(|home| opened(&is_used, home) <= 1) {
                let mut start: Vec<_> = spots.iter().copied().map(Some).collect();
                (start[piece], is_pinned[piece]) = (home, true);

                let found = Repair::new(board, self.goal, start, self.dice.fork()).and_then(|mut repair| {
                    repair.is_pinned[..is_pinned.len()].copy_from_slice(&is_pinned);
                    budget.part(share, |budget| repair.search(budget))
                });
                is_pinned[piece] = found.is_some();
                spots = found.unwrap_or(spots);
                is_used = board.used(&spots);
            }
        }
        self.offer(&spots, 4, budget);
    }

    /// For each place of the free run in turn, this branches on whether each piece stays. Gives the fewest frames that a
    /// route to the goal may have, if there may be one.
    pub fn search(&mut self, known: Option<&[Spot]>, budget: &mut Budget<'_>) -> Option<u64> {
        let board = self.board;
        let run = self.goal.run;
        let all = self.loaded.clone();
        let lies_on = |spot: &Spot, x: usize| run > 0 && spot.x < x + run && x < spot.right();
        let cost = |x: usize| {
            let moving =
                board.pieces.iter().filter(|own| own.module.is_some() && own.home.is_none_or(|home| lies_on(&home, x)));
            moving.fold(Cost { frames: 0, steps: 0 }, |cost, piece| cost.with(piece))
        };
        let starts =
            (0..=if run > 0 { board.width - run } else { 0 }).filter(|&x| !board.is_held[x..x + run].contains(&true));
        let mut starts: Vec<_> = starts.map(|x| (cost(x), x)).collect();
        let known_at = |x: usize| known.filter(|known| !known.iter().any(|spot| lies_on(spot, x)));
        starts.sort_by_key(|&(cost, x)| (cost.frames, x));
        for (cost, x) in starts {
            if all.len() > MOST_LOADED || !budget.spend(20 * all.len()) {
                self.floor = self.floor.min(cost.frames);
            } else if cost.frames < self.ceiling() {
                (self.closed, self.loaded) = (x..x + run, all.clone());
                self.loaded.retain(|&piece| board.pieces[piece].home.is_some_and(|home| !lies_on(&home, x)));
                self.explore(0, cost, known_at(x), budget);
            }
        }
        self.loaded = all;
        Some(self.floor.max(self.lightest_columns()).min(self.ceiling())).filter(|&frames| frames < u64::MAX)
    }

    /// The frames that lie in the columns that are to be free, if those are the lightest.
    fn lightest_columns(&self) -> u64 {
        let mut loads: Vec<_> = self.board.is_held.iter().map(|&is_held| (!is_held).then_some(0)).collect();
        for (home, frames) in self.board.pieces.iter().filter_map(|piece| Some((piece.home?, piece.frames))) {
            loads[home.columns()].iter_mut().flatten().for_each(|load| *load += frames / home.width as u64);
        }
        loads.sort_unstable();
        loads.into_iter().flatten().take(self.board.width - self.goal.columns).sum()
    }

    /// Those from `first` on are undecided. A `known` layout meets the goal with the pins so far.
    fn branch(&mut self, first: usize, mut cost: Cost, known: Option<&[Spot]>, budget: &mut Budget<'_>) {
        for at in first..=self.loaded.len() {
            if cost.frames >= self.ceiling() || cost.steps > self.limits.steps {
                return;
            } else if at == self.loaded.len() || !budget.spend(50 + 6 * self.loaded.len()) {
                break;
            }
            let piece = self.loaded[at];
            self.pins[piece] = self.board.pieces[piece].home;
            self.explore(at + 1, cost, known.filter(|known| Some(known[piece]) == self.pins[piece]), budget);
            self.pins[piece] = None;
            cost = cost.with(&self.board.pieces[piece]);
        }
        let found = match known {
            _ if std::mem::replace(&mut self.has_run_out, budget.is_spent()) => Verdict::Unknown,
            Some(known) => Verdict::Found(known.to_vec()),
            None => self.decide(budget),
        };
        if let Verdict::Found(spots) = &found {
            self.offer(spots, 2, budget);
        }
        // The order of these spots may have detours that other spots would not need.
        self.floor = if found == Verdict::Impossible { self.floor } else { self.floor.min(cost.frames) };
    }

    /// Branches from `first` on, unless the pins cannot all stay. Pieces that are too dear to move are pinned at once.
    fn explore(&mut self, first: usize, cost: Cost, mut known: Option<&[Spot]>, budget: &mut Budget<'_>) {
        let board = self.board;
        let spare = self.ceiling() - cost.frames;
        let is_forced = |&&piece: &&usize| board.pieces[piece].frames >= spare || cost.steps >= self.limits.steps;
        let next = first + self.loaded[first..].iter().take_while(is_forced).count();
        for &piece in &self.loaded[first..next] {
            self.pins[piece] = board.pieces[piece].home;
            known = known.filter(|known| Some(known[piece]) == self.pins[piece]);
        }
        match known.is_none().then(|| self.decide(budget)) {
            Some(Verdict::Impossible) => {}
            Some(Verdict::Found(found)) => self.branch(next, cost, Some(&found), budget),
            _ => self.branch(next, cost, known, budget),
        }
        self.loaded[first..next].iter().for_each(|&piece| self.pins[piece] = None);
    }

    fn decide(&self, budget: &mut Budget<'_>) -> Verdict {
        let steps = (budget.left() / 8).max(20_000);
        budget.part(steps, |budget| {
            exact::decide(self.board, Goal { run: 0, ..self.goal }, self.closed.clone(), &self.pins, budget)
        })
    }
}
