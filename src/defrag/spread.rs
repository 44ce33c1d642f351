//! A search for which columns to use. It forgets the rows, and spreads the pieces so that no bay is overfull.
//!
//! It exchanges a few open columns for closed ones, lets the pieces settle, and keeps the change if not much more then
//! overflows. A step costs far less than one of [`repair`](super::repair), which takes over from it.

use super::bays::{Bays, Berth};
use super::board::{Board, Goal};
use crate::search::Budget;
use crate::search::Dice;

const UNSETTLED: usize = usize::MAX / 2;

/// How many sets of columns are kept for another try, and the share of tries that goes to them.
const FAVOURITES: usize = 8;
const RETURN: f64 = 0.05;
/// Moves for each piece: on new columns, and on a favourite.
const GLANCE: usize = 3;
const VISIT: usize = 60;
/// The most columns that one exchange takes.
const EXCHANGED: usize = 8;
const LIGHT: i32 = 64;

#[derive(Clone)]
struct State {
    /// For each piece, the number of its choice.
    chosen: Vec<usize>,
    is_open: Vec<bool>,
    /// For each bay, its rows less those of its pieces.
    slack: Vec<i32>,
}

impl State {
    fn overflow(&self) -> usize {
        self.slack.iter().map(|&slack| (-slack).max(0) as usize).sum()
    }

    fn load(&mut self, bays: &Bays<'_>, berth: &Berth, sign: i32) {
        bays.of(berth).for_each(|bay| self.slack[bay] -= sign * berth.spot.height as i32);
    }

    fn admits(&self, berth: &Berth) -> bool {
        !self.is_open[berth.spot.columns()].contains(&false)
    }
}

pub struct Spread<'a> {
    board: &'a Board,
    pub bays: Bays<'a>,
    goal: Goal,
    /// For each piece.
    choices: Vec<Vec<Berth>>,
    state: State,
    /// The overflow of the state, once it has settled.
    overflow: usize,
    /// The sets of columns with the least overflow so far, each after that.
    favourites: Vec<(usize, State)>,
    dice: Dice,
    work: usize,
}

impl<'a> Spread<'a> {
    pub fn new(board: &'a Board, goal: Goal, is_open: Vec<bool>, mut dice: Dice) -> Self {
        let mut bays = Bays::new(board, [].into_iter());
        let mut choices = vec![Vec::new(); board.pieces.len()];
        board.pieces.iter().zip(&mut choices).for_each(|(piece, own)| bays.find_berths(&piece.shapes, own));
        let slack = bays.all.iter().map(|bay| bay.rows as i32).collect();
        let mut state = State { chosen: choices.iter().map(|own| dice.below(own.len())).collect(), is_open, slack };
        (0..choices.len()).for_each(|piece| state.load(&bays, &choices[piece][state.chosen[piece]], 1));
        let work = 3 * board.is_blocked.len() + 60 * choices.iter().map(Vec::len).sum::<usize>();
        Self { board, bays, goal, choices, state, overflow: UNSETTLED, favourites: Vec::new(), dice, work }
    }

    /// Berths with which no bay is overfull. A later call finds others.
    pub fn search(&mut self, budget: &mut Budget<'_>) -> Option<Vec<Berth>> {
        while budget.spend(std::mem::take(&mut self.work)) {
            let is_return = !self.favourites.is_empty() && self.dice.chance(RETURN);
            let Some(settled) = (if is_return { self.revisit() } else { self.wander() }) else { continue };
            let overflow = settled.overflow();
            let favourites = &mut self.favourites;
            if favourites.iter().all(|(least, own)| own.is_open != settled.is_open || overflow <= *least) {
                favourites.retain(|(_, own)| own.is_open != settled.is_open);
                favourites.insert(favourites.partition_point(|own| own.0 < overflow), (overflow, settled.clone()));
                favourites.truncate(FAVOURITES);
            }
            if overflow == 0 {
                return Some(self.choices.iter().zip(&settled.chosen).map(|(own, &at)| own[at]).collect());
            }
        }
        None
    }

    /// Settles afresh, and for longer, in the columns of a favourite.
    fn revisit(&mut self) -> Option<State> {
        let at = self.dice.below(self.favourites.len()).min(self.dice.below(self.favourites.len()));
        let (overflow, mut state) = self.favourites[at].clone();
        for (piece, own) in self.choices.iter().enumerate() {
            state.load(&self.bays, &own[state.chosen[piece]], -1);
            state.chosen[piece] = self.dice.below(own.len());
            state.load(&self.bays, &own[state.chosen[piece]], 1);
        }
        self.settle(state, overflow, VISIT)
    }

    fn wander(&mut self) -> Option<State> {
        let heat = 0.8 * self.board.height as f64 * self.dice.fraction().powi(4);
        let state = self.exchange_columns()?;
        // Columns in which some piece has no place are left by any step.
        if self.overflow == UNSETTLED {
            self.state = state.clone();
        }
        self.state = self.settle(state, self.overflow + heat as usize, GLANCE)?;
        self.overflow = self.state.overflow();
        Some(self.state.clone())
    }

    /// Closes a few columns side by side, mostly at an edge of the open ones, and opens as many. The run of closed
    /// columns must stay long enough.
    fn exchange_columns(&mut self) -> Option<State> {
        let board = self.board;
        let most = 1 + self.dice.below(EXCHANGED).min(self.dice.below(EXCHANGED));
        let [closing, opening] = [true, false].map(|is_open| {
            let states = &self.state.is_open;
            let is_alike = |x: &usize| states.get(*x) == Some(&is_open) && !board.is_held[*x];
            let inwards = (0..board.width).filter(is_alike).flat_map(|x| [(x, 1), (x, -1)]);
            let is_edge = |&(x, way): &(usize, isize)| states.get(x.wrapping_add_signed(-way)) != Some(&is_open);
            let edges: Vec<_> = inwards.filter(|edge| is_edge(edge) || self.dice.below(16) == 0).collect();
            let along =
                |&(x, way): &(usize, isize)| (0..most as isize).map(move |step| x.wrapping_add_signed(way * step));
            self.dice.pick(&edges).into_iter().flat_map(along).take_while(is_alike).collect::<Vec<_>>()
        });
        let mut state = self.state.clone();
        for (close, open) in closing.into_iter().zip(opening) {
            (state.is_open[close], state.is_open[open]) = (false, true);
        }
        self.work += 300 + 20 * board.width;
        (Goal::of(&state.is_open).run >= self.goal.run).then_some(state)
    }

    /// Moves pieces out of closed columns and off overfull bays, which weigh more and more. Gives the state with the
    /// least overflow, if that is at most `most`. It makes so many `moves` for each piece, and more after a new least.
    fn settle(&mut self, mut state: State, most: usize, moves: usize) -> Option<State> {
        let admitted = |own: &Vec<Berth>| {
            self.work += 40 + 6 * own.len();
            Some((0..own.len()).filter(|&at| state.admits(&own[at])).collect::<Vec<_>>()).filter(|own| !own.is_empty())
        };
        let admitted: Vec<_> = self.choices.iter().map(admitted).collect::<Option<_>>()?;
        let mut weights = vec![LIGHT; state.slack.len()];
        let mut best = None;
        let mut left = moves * admitted.len();
        let mut least = most + 1;
        while left > 0 && least > 0 {
            let first = self.dice.below(admitted.len());
            for piece in (first..admitted.len()).chain(0..first) {
                let own = &self.choices[piece];
                let here = &self.choices[piece][state.chosen[piece]];
                let is_content = state.admits(here) && self.bays.of(here).all(|bay| state.slack[bay] >= 0);
                self.work += 20;
                if is_content && self.dice.chance(0.5) {
                    continue;
                }
                state.load(&self.bays, here, -1);
                let cost = |&at: &usize| {
                    let height = own[at].spot.height as i32;
                    let rise =
                        |bay: usize| i64::from((height - state.slack[bay].max(0)).max(0)) * i64::from(weights[bay]);
                    self.bays.of(&own[at]).map(rise).sum::<i64>()
                };
                let (earlier, later) = admitted[piece].split_at(self.dice.below(admitted[piece].len()));
                state.chosen[piece] = later.iter().chain(earlier).copied().min_by_key(cost)?;
                state.load(&self.bays, &own[state.chosen[piece]], 1);
                self.work += 40 + admitted[piece].len() * (8 + 2 * here.spot.width);
                left = left.saturating_sub(1);
            }
            if state.overflow() < least {
                (best, least, left) = (Some(state.clone()), state.overflow(), 3 * moves * admitted.len());
            }
            weights.iter_mut().zip(&state.slack).for_each(|(weight, &slack)| {
                *weight = if slack < 0 {
                    (*weight + *weight * 7 / 10).min(1 << 24)
                } else {
                    (*weight - *weight / 32 - 1).max(LIGHT)
                }
            });
            self.work += 50 + 2 * weights.len();
        }
        best
    }
}
