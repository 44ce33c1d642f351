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
//! - Input: `problem`, `pose`, `scope`, `options` and `error`.
//! - Geometry: `layout`, `placed_array`, `array`, `space` and `sums`.
//! - The table of mixes: `table`, `row` and `mix`. `parts` and `share` divide it among machines.
//!
//! ```
//! use marquetry::floorplan::{Core, Library, Rules};
//! use marquetry::geometry::{Aspect, Size, Units};
//! use marquetry::pack::{self, Demand, Figure, Objectives, Options, Problem, Scope, Turning};
//!
//! let cores = vec![Core::new("big", Size::new(4, 3)), Core::new("small", Size::new(2, 2))];
//! let library = Library::new(Units::NANOMETRES, 1, cores)?;
//! let (turning, rules, options) = ([Turning::PerType; 2], Rules::default(), Options::default());
//! let problem = Problem::new(library.clone(), Size::new(8, 6), &turning, rules)?;
//!
//! // For each count of big cores, the most small ones. `&()` shows no progress, and never cancels.
//! let table = pack::explore(&problem, &Scope::new(1), &options, &())?;
//! assert_eq!(table.mixes()[0].counts(), [0, 12]);
//!
//! // A big core is worth four small ones.
//! let worth = Objectives::Best { figure: Figure(vec![4, 1]), top: 1 };
//! let best = pack::optimize(&problem, &Scope::new(1), &worth, &options, &())?;
//! assert_eq!(best.plan(&best.mixes()[0]).unwrap().counts(), [4, 0]);
//!
//! // Five big cores do not fit: what does, and what die do they need?
//! let five = Demand::new(vec![5, 0]);
//! assert_eq!(pack::nearby(&problem, &five, &options, &()), Some(vec![4, 0]));
//! let smallest = pack::smallest_die(library, &turning, rules, (&five, Aspect::default()), &options, &())?.unwrap();
//! assert!(smallest.packing.plan.die.area() >= smallest.area_bound && smallest.area_bound >= 60);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod attempt;
mod best;
mod bounds;
mod corner;
mod explore;
mod layout;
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
pub use explore::explore;
pub use mix::{Exploration, Mix, Status};
pub use nearby::nearby;
pub use optimize::{Objectives, optimize};
pub use problem::Problem;
pub use scope::{Scope, check_ranges};
pub use share::{Merger, explore_shard, fingerprint};
pub use smallest::{Smallest, smallest_die};
pub use solve::solve;
