//! Packs instances of several types of core into a die.
//!
//! [`solve()`] places given counts of cores, [`explore()`] finds every mix, [`optimize()`] the best mixes, and
//! [`smallest_die()`] the least area for given counts. Each answer has a bound that holds for any method.
//!
//! The problem, and the corner and onion heuristics, are those of Litzinger, Keller and Kessler, "Packing Multiple
//! Types of Cores for Energy-Optimized Heterogeneous Hardware-Software Co-Design of Moldable Streaming Computations".
//!
//! The default method runs these phases:
//!
//! 1. Quick bounds rule out the counts that cannot fit (`bounds`).
//! 2. The paper's heuristics give the first layouts (`paper`, which runs `corner` and `onion` in a `packing_area`).
//! 3. Simulated annealing improves them by ruin and recreate (`best`).
//! 4. Where it falls short of a bound, linear programs and exact search tighten the bound (`bounds`), and the annealing
//!    goes on.
//!
//! The other files:
//!
//! - Requests: `solve`, `explore`, `optimize`, `smallest` and `nearby`. `attempt` is one short try at a mix.
//! - Input: `problem`, `pose` and `scope`.
//! - Geometry: `layout`, `placed_array`, `array`, `space` and `sums`. `logic` keeps room for standard cells.
//! - The table of mixes: `table`, `row` and `mix`. `parts` and `share` divide it among machines.

mod array;
mod attempt;
mod best;
mod bounds;
mod corner;
mod explore;
mod layout;
mod logic;
mod mix;
mod nearby;
mod onion;
mod optimize;
mod packing_area;
mod paper;
mod parts;
mod placed_array;
mod pose;
mod problem;
mod row;
mod scope;
mod share;
mod smallest;
mod solve;
mod space;
mod sums;
mod table;

pub use array::arrange;
pub use bounds::Bounds;
pub use explore::explore;
pub use layout::covers;
pub use mix::{Exploration, Mix, Status};
pub use nearby::nearby;
pub use optimize::{Objectives, optimize};
pub use problem::Problem;
pub use scope::{Scope, check_ranges};
pub use share::{Merger, explore_shard, fingerprint};
pub use smallest::{DieObjectives, FreeDie, MixOnDie, Smallest, Wanted, smallest_die};
pub use solve::solve;
