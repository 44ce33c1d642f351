//! The result of [`explore()`](super::explore()) and [`optimize()`](super::optimize()): mixes with their plans and
//! bounds.

use super::layout::{Counts, Layout};
use super::problem::Problem;
use crate::model::{Array, Plan};

/// Whether a mix is placed, impossible or undecided.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// The mix has a plan.
    Placed,
    /// It is proved that no packing holds the mix.
    Impossible,
    /// No plan was found, though one may exist.
    Unknown,
}

/// Counts of all cores but the fill, and how many of the fill fit beside them.
#[derive(Debug, Clone)]
pub struct Mix {
    pub(super) counts: Counts,
    pub(super) fill_bound: Option<u64>,
    pub(super) objective_bound: Option<i128>,
    pub(super) dominated: bool,
    pub(super) layout: Option<Layout>,
}

impl Mix {
    /// The count of a core. For the fill, it is the most found, or 0 if the mix is not placed.
    pub fn count(&self, core: usize) -> u32 {
        self.counts.get(core).copied().unwrap_or(0)
    }

    /// The counts of all cores that are packed.
    pub fn counts(&self) -> &[u32] {
        &self.counts
    }

    /// Whether the mix is placed, impossible or undecided.
    pub fn status(&self) -> Status {
        match (&self.layout, self.fill_bound) {
            (Some(_), _) => Status::Placed,
            (None, Some(_)) => Status::Unknown,
            (None, None) => Status::Impossible,
        }
    }

    /// The most instances of the fill that any packing of the mix within the scope can hold, by any method. `None` if
    /// the mix is impossible.
    pub fn fill_bound(&self) -> Option<u64> {
        self.fill_bound
    }

    /// From [`optimize()`](super::optimize()): an upper bound on the first objective, over the packings within the
    /// scope that are as good as this mix in the second objective.
    pub fn objective_bound(&self) -> Option<i128> {
        self.objective_bound
    }

    /// Whether the mix is placed, and no other placed mix has at least as many of every core.
    pub fn is_non_dominated(&self) -> bool {
        self.layout.is_some() && !self.dominated
    }
}

/// The mixes of a die. Plans are drawn on demand, so that memory does not grow with their size.
#[derive(Debug, Clone)]
pub struct Exploration<'a> {
    pub(super) problem: &'a Problem,
    pub(super) fill: usize,
    pub(super) mixes: Vec<Mix>,
    pub(super) exhaustive: bool,
    pub(super) partial: bool,
}

impl<'a> Exploration<'a> {
    /// The die and cores.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The core that fills the space that the others leave.
    pub fn fill(&self) -> usize {
        self.fill
    }

    /// From [`explore()`](super::explore()), every mix of the scope that fits by area, in rising order of counts. From
    /// [`optimize()`](super::optimize()), the best, in falling order of the first objective.
    pub fn mixes(&self) -> &[Mix] {
        &self.mixes
    }

    /// Whether the method can do no better, however long it searches.
    pub fn is_exhaustive(&self) -> bool {
        self.exhaustive
    }

    /// Whether the search was cancelled. Its plans and bounds still hold.
    pub fn is_partial(&self) -> bool {
        self.partial
    }

    /// The plan of one of [its mixes](Self::mixes), if that is placed.
    pub fn plan(&self, mix: &Mix) -> Option<Plan> {
        Some(mix.layout.as_ref()?.plan(self.problem))
    }

    /// The arrays of one of its mixes, if that is placed.
    pub(crate) fn arrays(&self, mix: &Mix) -> Option<Vec<Array>> {
        Some(mix.layout.as_ref()?.arrays(self.problem))
    }

    /// How many of the mixes have this status.
    pub(crate) fn count(&self, status: Status) -> usize {
        self.mixes.iter().filter(|mix| mix.status() == status).count()
    }
}
