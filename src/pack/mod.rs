//! Which cores fit a die.
//!
//! [`solve()`] places given counts of cores, and [`explore()`] finds every mix. Both use the corner heuristic of
//! Litzinger, Keller and Kessler, "Packing Multiple Types of Cores for Energy-Optimized Heterogeneous
//! Hardware-Software Co-Design of Moldable Streaming Computations", and give a bound that holds for any method.

mod bounds;
mod corner;
mod explore;
mod nearby;
mod options;
mod problem;
mod solve;

pub use bounds::Proof;
pub use explore::{Exploration, Mix, Status, explore};
pub use nearby::nearby;
pub use options::{Options, Order};
pub use problem::{Error, Problem, Turning};
pub use solve::{Demand, Outcome, Packing, solve};
