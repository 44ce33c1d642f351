//! The cores of one mix as a crown of groups, with the prices of their time.

use std::ops::Range;

use itertools::Itertools;
use marquetry_base::Rng;

use super::modes::Mode;

/// How many sets of prices there are.
pub const SETS: usize = 24;
/// In turn for each set, a factor on all its prices, and how far each price strays at random besides.
const FACTORS: [f64; 12] = [1.0, 1.0, 1.0, 1.0, 1.0, 0.8, 1.25, 1.0, 0.5, 2.0, 1.0, 30.0];
const SPREADS: [f64; 7] = [0.04, 0.1, 0.2, 0.5, 0.1, 0.1, 1.0];

/// A number for each set of prices.
pub type PerSet = [f64; SETS];

pub struct Crown {
    /// For each type, its cores among those of the mix.
    pub cores: Vec<Range<usize>>,
    /// By type. The first set is the best for all the tasks. The others lie around it, for the partial schedules in
    /// which one type has more or less time left.
    pub prices: Vec<PerSet>,
    /// How many sets have been replaced.
    learned: usize,
}

/// A task in a mode, on the group of cores from `first` of its type.
#[derive(Clone, Copy)]
pub struct Placed {
    pub mode: Mode,
    pub first: u32,
}

pub fn cost_of(places: &[Placed]) -> f64 {
    places.iter().map(|placed| placed.mode.cost).sum()
}

impl Crown {
    /// The crown of a mix on which these `tasks` are to run, whose best prices are `best`.
    pub fn new(counts: &[u32], tasks: &[Vec<Mode>], best: &[f64], rng: &mut Rng) -> Self {
        let ends = counts.iter().scan(0, |end, &count| {
            *end += count as usize;
            Some(*end)
        });
        let cores = [0].into_iter().chain(ends).tuple_windows().map(|(start, end)| start..end).collect();
        let of_core = |(core, &price): (usize, &f64)| {
            let own = || tasks.iter().flatten().filter(|mode| mode.core == core);
            // A type with time to spare has no price, so its cost per time gives the scale.
            let usual = own().map(|mode| mode.cost).sum::<f64>() / own().map(Mode::usage).sum::<f64>().max(1e-300);
            std::array::from_fn(|set| {
                let spread = if set == 0 { 0.0 } else { SPREADS[set % SPREADS.len()] };
                let shift = spread * (2.0 * rng.fraction() - 1.0) * (price + usual);
                (FACTORS[set % FACTORS.len()] * (price + shift)).max(0.0)
            })
        };
        Self { cores, prices: best.iter().enumerate().map(of_core).collect(), learned: 0 }
    }

    /// The number of its cores.
    pub fn size(&self) -> usize {
        self.cores.last().map_or(0, |last| last.end)
    }

    /// How many groups a task in this mode can choose from.
    pub fn groups(&self, mode: &Mode) -> u32 {
        self.cores[mode.core].len() as u32 / mode.width
    }

    /// The cores of a task, among those of the mix.
    pub fn cores_of(&self, Placed { mode, first }: &Placed) -> Range<usize> {
        let start = self.cores[mode.core].start + *first as usize;
        start..start + mode.width as usize
    }

    /// For each group of a mode, the time that all its cores have `left`.
    pub fn time_of_groups<'a>(&self, mode: &Mode, left: &'a [f64]) -> impl Iterator<Item = f64> + use<'a> {
        let groups = left[self.cores[mode.core].clone()].chunks_exact(mode.width as usize);
        groups.map(|group| group.iter().copied().fold(f64::INFINITY, f64::min))
    }

    /// One set of prices.
    pub fn set(&self, set: usize) -> Vec<f64> {
        self.prices.iter().map(|prices| prices[set]).collect()
    }

    /// Puts new `prices` in the place of the oldest set but the first, and returns its index.
    pub fn replace_oldest(&mut self, prices: &[f64]) -> usize {
        let set = 1 + self.learned % (SETS - 1);
        self.learned += 1;
        self.prices.iter_mut().zip(prices).for_each(|(sets, &price)| sets[set] = price);
        set
    }

    /// The best price of the time of a type.
    pub fn price(&self, core: usize) -> f64 {
        self.prices[core][0]
    }

    /// The cost of a mode at the best prices.
    pub fn priced(&self, mode: &Mode) -> f64 {
        mode.cost + self.price(mode.core) * mode.usage()
    }
}
