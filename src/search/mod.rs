//! What every engine's search takes: a budget, random choices, and a way to be watched and stopped.

pub(crate) mod anneal;

use std::ops::ControlFlow;

use rand::seq::SliceRandom;
use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// How much work a search may do. Budgets count steps, not seconds, so results repeat.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// About a tenth of the normal budget.
    Quick,
    /// The default.
    #[default]
    Normal,
    /// Ten times the normal budget.
    Thorough,
}

impl Effort {
    /// This effort's share of a `normal` budget.
    pub(crate) fn scale(self, normal: u64) -> u64 {
        match self {
            Self::Quick => normal / 10,
            Self::Normal => normal,
            Self::Thorough => normal * 10,
        }
    }
}

/// One of several machines that share some work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shard {
    /// From 1 to `count`.
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Of so many, the one that has the piece of work with this index. Each round starts one further on, so that no
    /// shard gets every piece of one kind.
    pub fn of(index: usize, count: usize) -> Self {
        Self { number: (index + index / count) % count + 1, count }
    }

    pub fn has(self, index: usize) -> bool {
        Self::of(index, self.count) == self
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// Watches a search, and may stop it. It is called from any thread. `()` does neither.
pub trait Progress: Sync {
    /// A phase of `steps` steps begins.
    fn start(&self, _phase: &'static str, _steps: u64) {}

    /// More steps of the current phase are done.
    fn advance(&self, _steps: u64) {}

    /// Whether the search should stop and give what it has.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Progress for () {}

/// For a search within a search, which is stopped with it and reports nothing of its own.
pub(crate) struct Silent<'a>(pub &'a dyn Progress);

impl Progress for Silent<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// Breaks if the search is cancelled.
pub(crate) fn go_on(progress: &dyn Progress) -> ControlFlow<()> {
    if progress.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// Random choices that depend only on a seed and on which part of a search makes them.
pub(crate) struct Dice(Pcg64Mcg);

impl Dice {
    pub fn new(seed: u64, part: &[u64]) -> Self {
        let mixed = part.iter().fold(seed, |mixed, &number| Pcg64Mcg::seed_from_u64(mixed).next_u64() ^ number);
        Self(Pcg64Mcg::seed_from_u64(mixed))
    }

    /// Dice for a search within this one.
    pub fn fork(&mut self) -> Self {
        Self::new(self.0.next_u64(), &[])
    }

    /// From 0 up to but not including `count`, or 0 if that is 0.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// From 0 up to but not including 1.
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.fraction() < probability
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }
}
