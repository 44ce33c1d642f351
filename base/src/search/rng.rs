//! Seeded random numbers.

use rand::seq::SliceRandom;
use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// A random number generator that depends only on the seed and on which part of a search uses it, never on the thread.
pub struct Rng(Pcg64Mcg);

impl Rng {
    /// The generator for the `part` of a search that these numbers identify.
    pub fn new(seed: u64, part: &[u64]) -> Self {
        let mixed = part.iter().fold(seed, |mixed, &number| Pcg64Mcg::seed_from_u64(mixed).next_u64() ^ number);
        Self(Pcg64Mcg::seed_from_u64(mixed))
    }

    /// An independent generator, for a search within this one.
    pub fn fork(&mut self) -> Self {
        Self::new(self.0.next_u64(), &[])
    }

    /// A number from 0 up to but not including `count`, or 0 if that is 0.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// A number from 0 up to but not including 1.
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.fraction() < probability
    }

    /// One of the `items`, unless there are none.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    /// Puts the `items` in random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }
}
