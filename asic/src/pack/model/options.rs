//! The settings of a packing search: method, order of the cores, seed and effort.

use clap::ValueEnum;
use marquetry_base::Effort;
use serde::{Deserialize, Serialize};

/// How cores are packed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Simulated annealing from the layouts of the other two methods, with stronger proofs.
    #[default]
    Best,
    /// The paper's corner heuristic, for up to four cores.
    Corner,
    /// The paper's onion heuristic, which for up to four cores is the corner heuristic.
    Onion,
}

/// Which core goes to which corner.
///
/// The paper's three orders repeat its experiments: one order for each mix, in which the first and third cores are
/// turned if they may be, and the others are not.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Order {
    /// The best over all orders, and both orientations of each core that may turn.
    #[default]
    Best,
    /// By falling area of one instance.
    CoreArea,
    /// By falling area of all instances together.
    TotalArea,
    /// A random order for each mix.
    Random,
}

/// The settings of a search. Equal settings give equal answers, on any number of threads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How cores are packed.
    pub method: Method,
    /// Which core goes to which corner, for [`Method::Corner`].
    pub order: Order,
    /// The seed of random choices.
    pub seed: u64,
    /// How much work the search may do.
    pub effort: Effort,
}
