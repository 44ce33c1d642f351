//! A floorplanner for blocks that are already laid out.
//!
//! [`floorplan`] holds the model of a chip and its legality check, and [`pack`] finds which cores fit a die. Both work
//! in the integer units of [`geometry`] and do no I/O. [`online`] places tasks on an FPGA while it runs. The crate
//! `marquetry-formats` reads and writes the files.
//!
//! ```
//! use marquetry::floorplan::{Core, Library, Rules, check};
//! use marquetry::geometry::{Size, Units};
//! use marquetry::pack::{Demand, Options, Outcome, Problem, Turning, solve};
//!
//! let cores = vec![Core::new("big", Size::new(5_000, 3_800)), Core::new("small", Size::new(2_100, 1_810))];
//! let library = Library::new(Units::NANOMETRES, 5, cores)?;
//! let problem = Problem::new(library, Size::new(16_000, 16_000), &[Turning::PerType; 2], Rules::default())?;
//!
//! // Four big cores, and as many small ones as fit.
//! let demand = Demand::new(vec![4, 0]).filled_with(1);
//! let Outcome::Placed(packing) = solve(&problem, &demand, &Options::default(), &())? else { panic!() };
//! assert!(check(&packing.plan).is_empty());
//! assert!(packing.plan.counts()[1] >= 42);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cli;
mod defrag;
mod digest;
mod export;
pub mod fabric;
mod failure;
mod family;
mod file_name;
pub mod floorplan;
pub mod geometry;
mod import;
mod noc;
pub mod online;
pub mod pack;
mod pblock;
mod place;
mod schema;
mod search;

#[doc(hidden)]
pub use cli::main;
#[cfg(fuzzing)]
pub use cli::run_job;
pub use import::DeviceError;
pub use search::{Effort, Outcome, Progress};
