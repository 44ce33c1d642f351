//! The model of a chip: cores, plans, and what makes a plan legal and good.
//!
//! A *core* is a type of block that is already laid out. An *instance* is one placed copy of it.

mod check;
mod contact;
mod library;
mod metrics;
mod plan;

pub use check::{Rule, Violation, check};
pub use library::{Core, Library, LibraryError, Symmetry};
pub use metrics::Metrics;
pub use plan::{Instance, Plan, Rules};
