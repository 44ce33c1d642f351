//! Simulated annealing: the temperature falls in [`rounds`], and a search [`hold`]s each for some work. Several [`Walk`]s
//! [`anneal`] side by side, and now and then the best replace the worst.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::rng::Rng;
use super::{Progress, go_on};

/// The steps in which the temperature falls.
pub const ROUNDS: u64 = 32;
/// The work between two looks at whether to stop.
const LOOK: u64 = 1 << 16;

/// An answer that changes by moves.
pub trait Walk: Clone + Send + Sync {
    /// Makes a move and gives the cost after it, or `None` if there was none to make. Any number above `ceiling` will
    /// do for a cost above it.
    fn step(&mut self, ceiling: f64, rng: &mut Rng) -> Option<f64>;

    /// Ends the move, and undoes it unless it is kept.
    fn settle(&mut self, keep: bool);

    /// Starts a round, and gives the cost. `uphill` is the share of the worse moves that the last one took.
    fn begin(&mut self, round: u64, uphill: f64) -> f64;

    /// The work since the last call. A unit takes a few nanoseconds.
    fn work(&mut self) -> u64;

    /// Goes on from where a better walk is.
    fn follow(&mut self, leader: &Self) {
        self.clone_from(leader);
    }
}

/// One fall of the temperature.
#[derive(Clone, Copy)]
pub struct Cooling {
    /// The first and the last temperature.
    pub heat: (f64, f64),
    /// For all the walkers together.
    pub work: u64,
    /// How many of the worst are replaced after each round.
    pub culled: usize,
}

struct Walker<W> {
    walk: W,
    cost: f64,
    uphill: f64,
}

impl<W: Walk> Walker<W> {
    fn run(&mut self, round: u64, heat: f64, work: u64, rng: &mut Rng, progress: &dyn Progress) {
        self.cost = self.walk.begin(round, self.uphill);
        let mut taken = 0_u32;
        let mut refused = 1_u32;
        let _ = hold(heat, work, rng, progress, |allowance, rng| {
            let ceiling = self.cost + allowance;
            let cost = self.walk.step(ceiling, rng);
            let kept = cost.filter(|&cost| cost <= ceiling);
            self.walk.settle(kept.is_some());
            taken = taken.saturating_add(kept.is_some_and(|cost| cost > self.cost).into());
            refused = refused.saturating_add((cost.is_some() && kept.is_none()).into());
            self.cost = kept.unwrap_or(self.cost);
            ControlFlow::Continue(self.walk.work() + 1)
        });
        self.uphill = f64::from(taken) / (f64::from(taken) + f64::from(refused));
        progress.advance(work);
    }
}

/// Makes moves at one temperature for this much `work`. A `step` is told by how much it may raise the cost, and gives
/// its work. It breaks if a step does, or the search is cancelled.
#[inline]
pub fn hold(
    heat: f64,
    work: u64,
    rng: &mut Rng,
    progress: &dyn Progress,
    mut step: impl FnMut(f64, &mut Rng) -> ControlFlow<(), u64>,
) -> ControlFlow<()> {
    let mut done = 0;
    let mut looked = 0;
    while done < work {
        done += step(heat * exponential(rng), rng)?;
        if done >= looked + LOOK {
            looked = done;
            go_on(progress)?;
        }
    }
    ControlFlow::Continue(())
}

/// The temperature of each round, from the first to the last.
pub fn rounds(heat: (f64, f64)) -> impl Iterator<Item = f64> {
    (0..ROUNDS).map(move |round| glide(heat, round))
}

/// About `-ln(u)` for a random `u`, without the platform's logarithm, whose last bit varies.
pub fn exponential(rng: &mut Rng) -> f64 {
    let bits = (1.0 - rng.fraction()).to_bits() as f64 / (1_u64 << 52) as f64;
    (1023.0 - bits) * std::f64::consts::LN_2
}

/// The value in a round of something that goes from `first` to `last` by equal factors. It uses no `powf`, as above.
pub fn glide((first, last): (f64, f64), round: u64) -> f64 {
    let factor = (0..ROUNDS.ilog2()).fold(last / first, |ratio, _| ratio.sqrt());
    (0..=round).fold(first, |value, _| value * factor)
}

/// Gives the walks back, the best first, and its cost.
pub fn anneal<W: Walk>(walks: Vec<W>, cooling: Cooling, rng: &mut Rng, progress: &dyn Progress) -> (Vec<W>, f64) {
    let mut walkers: Vec<_> = walks.into_iter().map(|walk| Walker { walk, cost: f64::INFINITY, uphill: 1.0 }).collect();
    let count = walkers.len();
    for round in 0..ROUNDS {
        let heat = glide(cooling.heat, round);
        let work = cooling.work / ROUNDS / count as u64;
        let rng: Vec<_> = (0..count).map(|_| rng.fork()).collect();
        let runs = walkers.par_iter_mut().zip(rng).with_max_len(1);
        runs.for_each(|(walker, mut rng)| walker.run(round, heat, work, &mut rng, progress));
        walkers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        if progress.is_cancelled() {
            break;
        }
        for rank in (0..cooling.culled.min(count / 2)).filter(|_| round + 1 < ROUNDS) {
            let [leader, last] = walkers.get_disjoint_mut([rank, count - 1 - rank]).expect("the halves are apart");
            last.walk.follow(&leader.walk);
            (last.cost, last.uphill) = (leader.cost, leader.uphill);
        }
    }
    let cost = walkers[0].cost;
    (walkers.into_iter().map(|walker| walker.walk).collect(), cost)
}
