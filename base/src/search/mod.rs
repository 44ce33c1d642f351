//! What all solvers share.
//!
//! Each has a `solve` that takes a validated model, its settings and a [`Progress`]. It gives an [`Outcome`]: an `Answer`
//! with its bounds, or a `NoSolution` that is proved or is not. A search counts its steps in a [`Budget`] and draws from
//! an [`Rng`], so that its result repeats.

mod anneal;
mod budget;
mod outcome;
mod rng;

pub use anneal::run_at_temperature;
pub use anneal::{AnnealState, Cooling, ROUNDS, Ramp, anneal, exponential};
pub use budget::Budget;
pub use outcome::Outcome;
pub use rng::Rng;

use std::ops::ControlFlow;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// The settings of a search. Equal settings give equal answers, on any number of threads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct SearchSettings {
    /// The seed of all random choices.
    pub seed: u64,
    /// The budget.
    pub effort: Effort,
}

/// How much work a search may do. Budgets count steps, not seconds, so results repeat.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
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
    pub fn scale(self, normal: u64) -> u64 {
        match self {
            Self::Quick => normal / 10,
            Self::Normal => normal,
            Self::Thorough => normal * 10,
        }
    }
}

/// One of several machines that share some work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    /// From 1 to `count`.
    pub number: usize,
    /// How many machines there are.
    pub count: usize,
}

impl Shard {
    /// The one machine that does all the work.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// The shard, of `count`, that does the piece of work with this index. Each round starts one shard further on, so
    /// that no shard gets every piece of one kind.
    pub fn of(index: usize, count: usize) -> Self {
        Self { number: (index + index / count) % count + 1, count }
    }

    /// Whether this shard does the piece of work with this index.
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
pub struct Silent<'a>(pub &'a dyn Progress);

impl Progress for Silent<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// Breaks if the search is cancelled.
pub fn break_if_cancelled(progress: &dyn Progress) -> ControlFlow<()> {
    if progress.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
