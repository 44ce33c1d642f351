//! Simulated annealing. The temperature falls along a [`Ramp`] in a fixed number of rounds.
//!
//! [`run_at_temperature`] makes the moves of one round. [`anneal`] runs several states side by side, and after each round
//! replaces the worst by copies of the best.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::rng::Rng;
use super::{Progress, break_if_cancelled};

/// The rounds in which the temperature falls.
pub const ROUNDS: u64 = 32;
/// The work between two checks of whether the search is cancelled.
const CHECK_INTERVAL: u64 = 1 << 16;

/// A solution that annealing changes by moves.
pub trait AnnealState: Clone + Send + Sync {
    /// Makes a move and gives the cost after it, or `None` if there was none to make. Any number above `ceiling` will
    /// do for a cost above it.
    fn step(&mut self, ceiling: f64, rng: &mut Rng) -> Option<f64>;

    /// Ends the move, and undoes it unless it is kept.
    fn end_move(&mut self, keep: bool);

    /// Starts a round, and gives the cost. `uphill` is the share of the worse moves that the last one took.
    fn begin(&mut self, round: u64, uphill: f64) -> f64;

    /// The work since the last call. A unit takes a few nanoseconds.
    fn work(&mut self) -> u64;

    /// Becomes a copy of a better state.
    fn follow(&mut self, leader: &Self) {
        self.clone_from(leader);
    }
}

/// The schedule of one annealing run.
#[derive(Clone, Copy)]
pub struct Cooling {
    /// The first and the last temperature.
    pub temperature: Ramp,
    /// For all the states together.
    pub work: u64,
    /// How many of the worst are replaced after each round.
    pub culled: usize,
}

/// One state on its way through the rounds.
struct Chain<W> {
    state: W,
    cost: f64,
    uphill: f64,
}

impl<W: AnnealState> Chain<W> {
    fn run(&mut self, round: u64, temperature: f64, work: u64, rng: &mut Rng, progress: &dyn Progress) {
        self.cost = self.state.begin(round, self.uphill);
        let mut taken = 0_u32;
        let mut refused = 1_u32;
        let _ = run_at_temperature(temperature, work, rng, progress, |allowance, rng| {
            let ceiling = self.cost + allowance;
            let cost = self.state.step(ceiling, rng);
            let kept = cost.filter(|&cost| cost <= ceiling);
            self.state.end_move(kept.is_some());
            taken = taken.saturating_add(kept.is_some_and(|cost| cost > self.cost).into());
            refused = refused.saturating_add((cost.is_some() && kept.is_none()).into());
            self.cost = kept.unwrap_or(self.cost);
            ControlFlow::Continue(self.state.work() + 1)
        });
        self.uphill = f64::from(taken) / (f64::from(taken) + f64::from(refused));
        progress.advance(work);
    }
}

/// Makes moves at one temperature for this much `work`. `step` is told by how much it may raise the cost, and returns
/// its work. Breaks if a step does, or the search is cancelled.
#[inline]
pub fn run_at_temperature(
    temperature: f64,
    work: u64,
    rng: &mut Rng,
    progress: &dyn Progress,
    mut step: impl FnMut(f64, &mut Rng) -> ControlFlow<(), u64>,
) -> ControlFlow<()> {
    let mut done = 0;
    let mut checked = 0;
    while done < work {
        done += step(temperature * exponential(rng), rng)?;
        if done >= checked + CHECK_INTERVAL {
            checked = done;
            break_if_cancelled(progress)?;
        }
    }
    ControlFlow::Continue(())
}

/// About `-ln(u)` for a random `u`, without the platform's logarithm, whose last bit varies.
pub fn exponential(rng: &mut Rng) -> f64 {
    let bits = (1.0 - rng.fraction()).to_bits() as f64 / (1_u64 << 52) as f64;
    (1023.0 - bits) * std::f64::consts::LN_2
}

/// Anneals the `states`. Returns them with the best first, and the cost of that.
pub fn anneal<W: AnnealState>(
    states: Vec<W>,
    cooling: Cooling,
    rng: &mut Rng,
    progress: &dyn Progress,
) -> (Vec<W>, f64) {
    let mut chains: Vec<_> =
        states.into_iter().map(|state| Chain { state, cost: f64::INFINITY, uphill: 1.0 }).collect();
    let count = chains.len();
    for round in 0..ROUNDS {
        let temperature = cooling.temperature.at(round);
        let work = cooling.work / ROUNDS / count as u64;
        let rng: Vec<_> = (0..count).map(|_| rng.fork()).collect();
        let runs = chains.par_iter_mut().zip(rng).with_max_len(1);
        runs.for_each(|(chain, mut rng)| chain.run(round, temperature, work, &mut rng, progress));
        chains.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        if progress.is_cancelled() {
            break;
        }
        for rank in (0..cooling.culled.min(count / 2)).filter(|_| round + 1 < ROUNDS) {
            let [leader, last] = chains.get_disjoint_mut([rank, count - 1 - rank]).expect("the halves are apart");
            last.state.follow(&leader.state);
            (last.cost, last.uphill) = (leader.cost, leader.uphill);
        }
    }
    let cost = chains[0].cost;
    (chains.into_iter().map(|chain| chain.state).collect(), cost)
}

/// A value that goes from `first` to `last` by equal factors over the [`ROUNDS`], such as the temperature.
#[derive(Clone, Copy)]
pub struct Ramp {
    /// The value before the first round.
    pub first: f64,
    /// The value in the last round.
    pub last: f64,
}

impl Ramp {
    /// The value in a round. It uses no `powf`, whose last bit varies between platforms.
    pub fn at(self, round: u64) -> f64 {
        let factor = (0..ROUNDS.ilog2()).fold(self.last / self.first, |ratio, _| ratio.sqrt());
        (0..=round).fold(self.first, |value, _| value * factor)
    }

    /// The value in each round.
    pub fn values(self) -> impl Iterator<Item = f64> {
        (0..ROUNDS).map(move |round| self.at(round))
    }
}
