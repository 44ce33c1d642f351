//! Which cores fit a die.
//!
//! [`solve()`] places given counts of cores, [`explore()`] finds every mix, [`optimize()`] the best mixes, and
//! [`smallest_die()`] the least area for given counts. Each answer has a bound that holds for any method.
//!
//! The problem, and the corner and onion heuristics, are those of Litzinger, Keller and Kessler, "Packing Multiple
//! Types of Cores for Energy-Optimized Heterogeneous Hardware-Software Co-Design of Moldable Streaming Computations".

mod array;
mod attempt;
mod best;
mod block;
mod bounds;
mod corner;
mod error;
mod explore;
mod frame;
mod layout;
mod mix;
mod nearby;
mod onion;
mod optimize;
mod options;
mod parts;
mod pose;
mod problem;
mod published;
mod scope;
mod share;
mod smallest;
mod solve;
mod space;
mod sums;
mod table;

pub use crate::floorplan::{Figure, Turning};
pub(crate) use array::arrange;
pub use bounds::Proof;
pub use error::Error;
pub use explore::explore;
pub use mix::{Exploration, Mix, Status};
pub use nearby::nearby;
pub use optimize::{Objectives, optimize};
pub use options::{Method, Options, Order};
pub use problem::Problem;
pub use scope::Scope;
pub(crate) use share::{Merger, explore_shard, fingerprint};
pub use smallest::{Smallest, smallest_die};
pub use solve::{Answer, Demand, Obstacle, Outcome, solve};
