//! The settings of the family floorplanner.

use crate::Effort;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Best,
    /// This and the next two are the paper's methods. They support neither connections nor blocks for the edge.
    Exact,
    Greedy,
    Hybrid,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub method: Method,
    pub effort: Effort,
    /// The percentage of the effort's budget to use.
    pub percent: u64,
    pub seed: u64,
}
