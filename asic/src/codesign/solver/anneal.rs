//! Schedules tasks on a given mix by simulated annealing.
//!
//! A core may be overloaded on the way, at a penalty. The penalty of a core rises while it is overloaded, and all fall
//! while none is. So the search stays near the border of the schedules, where the best ones are.

use std::ops::ControlFlow;

use itertools::Itertools;
use marquetry_base::{Budget, ROUNDS, Ramp, Rng, run_at_temperature};

use super::crown::{Crown, Placed};
use super::modes::{CAPACITY, Mode};

/// The work of one move.
const MOVE_WORK: u64 = 60;
/// The temperature, as a share of the mean priced cost of a task.
const TEMPERATURE: Ramp = Ramp { first: 0.1, last: 0.005 };
/// The chance that a move is of two tasks.
const SWAP: f64 = 0.6;
/// The first, the least and the most penalty, as shares of the mean priced cost of a core's time.
const FIRST_PENALTY: f64 = 0.3;
const PENALTIES: [f64; 2] = [1e-2, 1e3];
/// After so many moves for each task, the penalties rise or fall by these factors.
const MOVES_PER_TASK: u64 = 2;
const RISE: f64 = 1.1;
const FALL: f64 = 0.9;

/// The cheapest schedule that annealing meets with this much `work`, if it meets any.
pub fn anneal(
    crown: &Crown,
    tasks: &[Vec<Mode>],
    work: u64,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Option<Vec<Placed>> {
    let mut state = State::new(crown, tasks)?;
    let usual = state.places.iter().map(|placed| crown.priced(&placed.mode)).sum::<f64>() / tasks.len() as f64;
    let usage = state.places.iter().map(|placed| placed.mode.usage()).sum::<f64>() / tasks.len() as f64;
    let unit = usual / usage.max(1e-100);
    state.penalties.fill(FIRST_PENALTY * unit);
    let interval = MOVE_WORK * MOVES_PER_TASK * tasks.len() as u64;
    let work = work.min(budget.left()) / ROUNDS;
    for temperature in TEMPERATURE.values() {
        state.count_loads();
        for _ in 0..work.div_ceil(interval) {
            let _ = run_at_temperature(temperature * usual, interval, rng, &(), |allowance, rng| {
                if rng.chance(SWAP) {
                    state.swap(allowance, rng)
                } else {
                    state.shift(allowance, rng)
                }
                ControlFlow::Continue(MOVE_WORK)
            });
            for (penalty, &load) in state.penalties.iter_mut().zip(&state.loads) {
                let factor = if state.overloaded == 0 {
                    FALL
                } else if load > CAPACITY {
                    RISE
                } else {
                    1.0
                };
                *penalty = (*penalty * factor).clamp(PENALTIES[0] * unit, PENALTIES[1] * unit);
            }
            if !budget.spend(interval as usize + crown.size()) {
                return state.best;
            }
        }
    }
    state.best
}

struct State<'a> {
    crown: &'a Crown,
    /// The modes of each task that the mix allows, the cheapest at the crown's prices first.
    modes: Vec<Vec<Mode>>,
    places: Vec<Placed>,
    loads: Vec<f64>,
    /// What a unit of overload costs on each core, beyond the price of its time.
    penalties: Vec<f64>,
    overloaded: usize,
    cost: f64,
    best: Option<Vec<Placed>>,
    best_cost: f64,
}

impl<'a> State<'a> {
    /// Each task takes its cheapest mode, the largest first, on the group with the least load.
    fn new(crown: &'a Crown, tasks: &[Vec<Mode>]) -> Option<Self> {
        let allowed = |modes: &Vec<Mode>| {
            let modes = modes.iter().copied().filter(|mode| crown.groups(mode) > 0);
            modes.sorted_by(|a, b| crown.priced(a).total_cmp(&crown.priced(b))).collect_vec()
        };
        let modes = tasks.iter().map(allowed).collect_vec();
        let places = modes.iter().map(|modes| Some(Placed { mode: *modes.first()?, first: 0 }));
        let mut places = places.collect::<Option<Vec<_>>>()?;
        let mut loads = vec![0.0; crown.size()];
        for placed in places.iter_mut().sorted_by(|a, b| b.mode.time.total_cmp(&a.mode.time)) {
            let groups =
                (0..crown.groups(&placed.mode)).map(|group| Placed { first: group * placed.mode.width, ..*placed });
            let load = |placed: &Placed| loads[crown.cores_of(placed)].iter().copied().fold(0.0, f64::max);
            *placed = groups.min_by(|a, b| load(a).total_cmp(&load(b)))?;
            loads[crown.cores_of(placed)].iter_mut().for_each(|load| *load += placed.mode.time);
        }
        let penalties = loads.clone();
        Some(Self {
            crown,
            modes,
            places,
            loads,
            penalties,
            overloaded: 0,
            cost: 0.0,
            best: None,
            best_cost: f64::INFINITY,
        })
    }

    /// Sums the loads and the cost anew, so that rounding does not add up.
    fn count_loads(&mut self) {
        self.loads.fill(0.0);
        self.overloaded = 0;
        self.cost = 0.0;
        for task in 0..self.places.len() {
            self.add(self.places[task], 1.0);
        }
        self.keep_if_best();
    }

    fn keep_if_best(&mut self) {
        if self.overloaded == 0 && self.cost < self.best_cost * (1.0 - 1e-12) {
            self.best_cost = self.cost;
            self.best.get_or_insert_default().clone_from(&self.places);
        }
    }

    /// Adds a task, or with a `sign` of -1 takes it away. Returns the change of the cost with its penalties.
    fn add(&mut self, placed: Placed, sign: f64) -> f64 {
        let price = self.crown.price(placed.mode.core);
        let mut change = sign * placed.mode.cost;
        self.cost += change;
        for core in self.crown.cores_of(&placed) {
            let before = self.loads[core] - CAPACITY;
            self.loads[core] += sign * placed.mode.time;
            let after = self.loads[core] - CAPACITY;
            change += (price + self.penalties[core]) * (after.max(0.0) - before.max(0.0));
            self.overloaded = self.overloaded + usize::from(after > 0.0) - usize::from(before > 0.0);
        }
        change
    }

    /// Gives tasks new places, unless that raises the cost by more than the `allowance`.
    fn try_places<const N: usize>(&mut self, moves: [(usize, Placed); N], allowance: f64) {
        let mut change = 0.0;
        for (task, placed) in moves {
            change += self.add(self.places[task], -1.0) + self.add(placed, 1.0);
        }
        for (task, placed) in moves {
            if change <= allowance {
                self.places[task] = placed;
            } else {
                self.add(placed, -1.0);
                self.add(self.places[task], 1.0);
            }
        }
        self.keep_if_best();
    }

    /// Moves a task to a random mode and group. Cheap modes are likelier.
    fn shift(&mut self, allowance: f64, rng: &mut Rng) {
        let task = rng.below(self.places.len());
        let modes = &self.modes[task];
        let share = rng.fraction();
        let mode = modes[(share * share * share * modes.len() as f64) as usize];
        let old = self.places[task];
        let stays = (old.mode.core, old.mode.width) == (mode.core, mode.width) && old.mode.level != mode.level;
        let first = if stays { old.first } else { rng.below(self.crown.groups(&mode) as usize) as u32 * mode.width };
        self.try_places([(task, Placed { mode, first })], allowance);
    }

    /// Lets two tasks change groups, or changes the frequencies of two on one group.
    fn swap(&mut self, allowance: f64, rng: &mut Rng) {
        let [one, other] = [(); 2].map(|()| rng.below(self.places.len()));
        let mut in_place_of = |task: usize, Placed { mode: like, first }: Placed| {
            let alike = self.modes[task].iter().filter(|mode| (mode.core, mode.width) == (like.core, like.width));
            let skipped = [0, 0, 0, 0, 0, 1, 1, 2][rng.below(8)];
            Some((task, Placed { mode: *alike.take(skipped + 1).last()?, first }))
        };
        if one != other
            && let Some(first) = in_place_of(one, self.places[other])
            && let Some(second) = in_place_of(other, self.places[one])
        {
            self.try_places([first, second], allowance);
        }
    }
}
