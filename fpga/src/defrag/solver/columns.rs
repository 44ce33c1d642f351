//! A local search for the set of columns to use. It ignores rows, and gives each module a slot such that no free
//! interval is overfull.
//!
//! A move swaps a few open columns for closed ones and rebalances the modules. It is kept unless the overflow rises by
//! much. It costs far less than a move of [overlap removal](super::overlap), which takes over from here.

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::intervals::{FreeIntervals, Slot};
use super::problem::{DefragProblem, Goal};

const UNBALANCED: usize = usize::MAX / 2;

/// How many of the best sets of columns are kept for another try, and the share of tries that goes to them.
const ELITE_SIZE: usize = 8;
const REVISIT_CHANCE: f64 = 0.05;
/// Moves per module: on a new set of columns, and on an elite set.
const NEW_MOVES: usize = 3;
const REVISIT_MOVES: usize = 60;
/// The most columns that one exchange takes.
const EXCHANGED: usize = 8;
const BASE_WEIGHT: i32 = 64;

#[derive(Clone)]
struct Assignment {
    /// For each movable, the index of its slot.
    chosen: Vec<usize>,
    is_open: Vec<bool>,
    /// For each interval, its rows less the heights of its modules.
    slack: Vec<i32>,
}

impl Assignment {
    fn overflow(&self) -> usize {
        self.slack.iter().map(|&slack| (-slack).max(0) as usize).sum()
    }

    fn load(&mut self, intervals: &FreeIntervals<'_>, slot: &Slot, sign: i32) {
        intervals.of(slot).for_each(|interval| self.slack[interval] -= sign * slot.placement.height as i32);
    }

    fn admits(&self, slot: &Slot) -> bool {
        !self.is_open[slot.placement.columns()].contains(&false)
    }
}

pub struct ColumnSearch<'a> {
    problem: &'a DefragProblem,
    pub intervals: FreeIntervals<'a>,
    goal: Goal,
    /// The slots of each movable.
    choices: Vec<Vec<Slot>>,
    state: Assignment,
    /// The overflow of the state, once it has been balanced.
    overflow: usize,
    /// The best sets of columns so far, each with its overflow, the least first.
    elite: Vec<(usize, Assignment)>,
    rng: Rng,
    work: usize,
}

impl<'a> ColumnSearch<'a> {
    pub fn new(problem: &'a DefragProblem, goal: Goal, is_open: Vec<bool>, mut rng: Rng) -> Self {
        let mut intervals = FreeIntervals::new(problem, [].into_iter());
        let mut choices = vec![Vec::new(); problem.movables.len()];
        problem
            .movables
            .iter()
            .zip(&mut choices)
            .for_each(|(movable, slots)| intervals.find_slots(&movable.shapes, slots));
        let slack = intervals.all.iter().map(|interval| interval.rows as i32).collect();
        let mut state =
            Assignment { chosen: choices.iter().map(|slots| rng.below(slots.len())).collect(), is_open, slack };
        (0..choices.len()).for_each(|movable| state.load(&intervals, &choices[movable][state.chosen[movable]], 1));
        let work = 3 * problem.is_blocked.len() + 60 * choices.iter().map(Vec::len).sum::<usize>();
        Self { problem, intervals, goal, choices, state, overflow: UNBALANCED, elite: Vec::new(), rng, work }
    }

    /// A slot for each movable, such that no interval is overfull. A later call finds others.
    pub fn search(&mut self, budget: &mut Budget<'_>) -> Option<Vec<Slot>> {
        while budget.spend(std::mem::take(&mut self.work)) {
            let is_revisit = !self.elite.is_empty() && self.rng.chance(REVISIT_CHANCE);
            let Some(balanced) = (if is_revisit { self.revisit() } else { self.try_neighbour() }) else { continue };
            let overflow = balanced.overflow();
            let elite = &mut self.elite;
            if elite.iter().all(|(least, state)| state.is_open != balanced.is_open || overflow <= *least) {
                elite.retain(|(_, state)| state.is_open != balanced.is_open);
                elite.insert(elite.partition_point(|entry| entry.0 < overflow), (overflow, balanced.clone()));
                elite.truncate(ELITE_SIZE);
            }
            if overflow == 0 {
                return Some(self.choices.iter().zip(&balanced.chosen).map(|(slots, &at)| slots[at]).collect());
            }
        }
        None
    }

    /// Rebalances from a random start, and for longer, in an elite set of columns.
    fn revisit(&mut self) -> Option<Assignment> {
        let at = self.rng.below(self.elite.len()).min(self.rng.below(self.elite.len()));
        let (overflow, mut state) = self.elite[at].clone();
        for (movable, slots) in self.choices.iter().enumerate() {
            state.load(&self.intervals, &slots[state.chosen[movable]], -1);
            state.chosen[movable] = self.rng.below(slots.len());
            state.load(&self.intervals, &slots[state.chosen[movable]], 1);
        }
        self.balance(state, overflow, REVISIT_MOVES)
    }

    fn try_neighbour(&mut self) -> Option<Assignment> {
        let temperature = 0.8 * self.problem.height as f64 * self.rng.fraction().powi(4);
        let state = self.exchange_columns()?;
        // Until a set of columns has a slot for every module, every move is accepted.
        if self.overflow == UNBALANCED {
            self.state = state.clone();
        }
        self.state = self.balance(state, self.overflow + temperature as usize, NEW_MOVES)?;
        self.overflow = self.state.overflow();
        Some(self.state.clone())
    }

    /// Closes a few columns side by side, mostly at an edge of the open ones, and opens as many. The run of closed
    /// columns must stay long enough.
    fn exchange_columns(&mut self) -> Option<Assignment> {
        let problem = self.problem;
        let most = 1 + self.rng.below(EXCHANGED).min(self.rng.below(EXCHANGED));
        let [closing, opening] = [true, false].map(|is_open| {
            let states = &self.state.is_open;
            let is_alike = |x: &usize| states.get(*x) == Some(&is_open) && !problem.has_fixed[*x];
            let inwards = (0..problem.width).filter(is_alike).flat_map(|x| [(x, 1), (x, -1)]);
            let is_edge = |&(x, way): &(usize, isize)| states.get(x.wrapping_add_signed(-way)) != Some(&is_open);
            let edges: Vec<_> = inwards.filter(|edge| is_edge(edge) || self.rng.below(16) == 0).collect();
            let along =
                |&(x, way): &(usize, isize)| (0..most as isize).map(move |step| x.wrapping_add_signed(way * step));
            self.rng.pick(&edges).into_iter().flat_map(along).take_while(is_alike).collect_vec()
        });
        let mut state = self.state.clone();
        for (close, open) in closing.into_iter().zip(opening) {
            state.is_open[close] = false;
            state.is_open[open] = true;
        }
        self.work += 300 + 20 * problem.width;
        (Goal::of(&state.is_open).run >= self.goal.run).then_some(state)
    }

    /// Moves modules out of closed columns and off overfull intervals, whose weights keep rising. Returns the state
    /// with the least overflow, if that is at most `most`. It makes `moves` moves per module, and more after a new
    /// best.
    fn balance(&mut self, mut state: Assignment, most: usize, moves: usize) -> Option<Assignment> {
        let admitted = |slots: &Vec<Slot>| {
            self.work += 40 + 6 * slots.len();
            Some((0..slots.len()).filter(|&at| state.admits(&slots[at])).collect_vec())
                .filter(|slots| !slots.is_empty())
        };
        let admitted: Vec<_> = self.choices.iter().map(admitted).collect::<Option<_>>()?;
        let mut weights = vec![BASE_WEIGHT; state.slack.len()];
        let mut best = None;
        let mut left = moves * admitted.len();
        let mut least = most + 1;
        while left > 0 && least > 0 {
            let first = self.rng.below(admitted.len());
            for movable in (first..admitted.len()).chain(0..first) {
                let slots = &self.choices[movable];
                let here = &self.choices[movable][state.chosen[movable]];
                let is_legal = state.admits(here) && self.intervals.of(here).all(|interval| state.slack[interval] >= 0);
                self.work += 20;
                if is_legal && self.rng.chance(0.5) {
                    continue;
                }
                state.load(&self.intervals, here, -1);
                let cost = |&at: &usize| {
                    let height = slots[at].placement.height as i32;
                    let rise = |interval: usize| {
                        i64::from((height - state.slack[interval].max(0)).max(0)) * i64::from(weights[interval])
                    };
                    self.intervals.of(&slots[at]).map(rise).sum::<i64>()
                };
                let (earlier, later) = admitted[movable].split_at(self.rng.below(admitted[movable].len()));
                state.chosen[movable] = later.iter().chain(earlier).copied().min_by_key(cost)?;
                state.load(&self.intervals, &slots[state.chosen[movable]], 1);
                self.work += 40 + admitted[movable].len() * (8 + 2 * here.placement.width);
                left = left.saturating_sub(1);
            }
            if state.overflow() < least {
                best = Some(state.clone());
                least = state.overflow();
                left = 3 * moves * admitted.len();
            }
            weights.iter_mut().zip(&state.slack).for_each(|(weight, &slack)| {
                *weight = if slack < 0 {
                    (*weight + *weight * 7 / 10).min(1 << 24)
                } else {
                    (*weight - *weight / 32 - 1).max(BASE_WEIGHT)
                }
            });
            self.work += 50 + 2 * weights.len();
        }
        best
    }
}
