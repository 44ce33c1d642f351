//! The demand that the packer is given and the answer that it returns, with its options and errors.
//!
//! The die and the cores are a [`Problem`], which is in the solver because it holds the solver's tables.

mod error;
mod options;
mod share;

pub use error::{Error, MOST_CORES, MOST_INSTANCES, MOST_MIXES};
pub use options::{Method, Options, Order};
pub use share::{Share, SharedRow};

use super::solver::{Problem, check_ranges};
use crate::model::Plan;

/// How many instances of each core are wanted.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Demand {
    /// The least count of each core that is packed.
    pub counts: Vec<u32>,
    /// The most of each core. Between the two counts, the plan that covers the most area is best.
    pub most: Vec<u32>,
    /// The core that fills the remaining space.
    pub fill: Option<usize>,
    /// A plan of the same problem to start from, for [`Method::Best`]. If that plan has the counts, the answer is no
    /// worse.
    pub start: Option<Plan>,
}

impl Demand {
    /// Exactly these counts.
    pub fn new(counts: Vec<u32>) -> Self {
        Self { most: counts.clone(), counts, fill: None, start: None }
    }

    /// The same counts, and then as many of `core` as fit.
    pub fn filled_with(mut self, core: usize) -> Self {
        self.most.get_mut(core).into_iter().for_each(|most| *most = u32::MAX);
        Self { fill: Some(core), ..self }
    }

    pub(super) fn validate(&self, problem: &Problem) -> Result<(), Error> {
        let cores = problem.cores().len();
        if self.counts.len() != cores || self.most.len() != cores || self.fill.is_some_and(|fill| fill >= cores) {
            return Err(Error::Mismatch);
        }
        check_ranges(problem, &self.counts, &self.most)
    }
}

/// A plan that meets a [`Demand`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Answer {
    /// The plan.
    pub plan: Plan,
    /// The most instances of the fill core, up to the demand's most, that any packing can hold beside the plan's other
    /// cores. `None` with no fill.
    pub fill_bound: Option<u64>,
    /// Whether the method can do no better, however long it searches.
    pub exhaustive: bool,
    /// Whether the search was cancelled.
    pub partial: bool,
}

/// Why no plan was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstacle {
    /// Whether every placement that the method knows was ruled out.
    pub exhaustive: bool,
}

/// The result of solving a [`Demand`]: a plan, a proof that there is none, or neither.
pub type Outcome = marquetry_base::Outcome<Answer, Proof, Obstacle>;

/// Why some counts of cores cannot be packed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// The core with this index fits nowhere on the die, in any orientation that it may take.
    TooLarge(usize),
    /// The cores and their halos have more area than the die.
    Area,
    /// There is area enough, but not once the sides are counted in whole rows and columns of cores.
    Rows,
    /// Every arrangement was tried.
    Search,
}

/// The number of instances of all cores together.
pub fn instance_count(counts: &[u32]) -> u64 {
    counts.iter().copied().map(u64::from).sum()
}
