//! The search behind [`Method::Best`](crate::pack::Method::Best): ruin and recreate, under simulated annealing.
//!
//! Each step removes some instances from a layout, may push the rest to one side, and then adds arrays until no more
//! fit. The result is accepted unless it is much worse than the layout before.
//!
//! - [`context`]: the goal of a run, and the tables that all runs share.
//! - [`ruin`]: removes instances, and pushes the rest together.
//! - [`recreate`]: adds arrays.
//! - [`anneal`]: one annealing run.
//! - [`mix_search`]: parallel runs for one mix.
//! - [`table_search`]: runs for a table of mixes, whose rows start from each other's layouts.
//! - [`tuning`]: the probabilities and weights.

mod anneal;
mod context;
mod mix_search;
mod recreate;
mod ruin;
mod table_search;
mod tuning;

pub use anneal::{AnnealParams, AnnealResult, AnnealRun, budget};
pub use context::{AnnealContext, Goal};
pub use mix_search::MixSearch;
pub use ruin::push_to_origin;
pub use table_search::TableSearch;
