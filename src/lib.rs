//! A floorplanner for blocks that are already laid out.
//!
//! Each subcommand of the program is a module here, with a `Request` that holds its flags and a `run` that gives a
//! [`Report`]. `run` reads the input files, searches, checks the answer and writes the output files, exactly as the
//! command line does. Its second argument is a [`Host`], which may show progress or cancel; `&()` does neither.
//!
//! | On a chip | On an FPGA | For both |
//! |---|---|---|
//! | [`pack`], [`explore`], [`codesign`], [`place`], [`family`], [`noc`] | [`pblock`], [`defrag`], [`online`], [`device`] | [`check`], [`library`], [`batch`] |
//!
//! ```
//! use marquetry::{Verdict, place};
//!
//! let mut request = place::Request { def: "fixtures/soc.def".into(), ..Default::default() };
//! request.cores.lef = vec!["fixtures/tech.lef".into(), "fixtures/soc.lef".into()];
//! request.rules.halo = vec!["1".parse()?];
//! request.search.effort = Some(marquetry::Effort::Quick);
//! let report = place::run(&request, &())?;
//! assert_eq!(report.verdict, Verdict::Done);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Two solvers also work on models in memory, with no files. [`online::Placer`] places tasks on an FPGA while it runs.
//! [`pack`] finds which cores fit a die, with the model of [`floorplan`] and the integer units of [`geometry`]:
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
//!
//! The crate `marquetry-formats` reads and writes the files in their own terms.

pub mod batch;
pub mod check;
mod cli;
mod commands;
pub mod library;

#[doc(hidden)]
pub use cli::main;
#[cfg(fuzzing)]
pub use cli::run_job;
pub use marquetry_asic::{codesign, explore, family, model as floorplan, noc, pack, place};
pub use marquetry_base::Failure;
pub use marquetry_base::geometry;
pub use marquetry_base::{Effort, Outcome, Progress};
pub use marquetry_fpga::{DeviceError, defrag, device, model as fabric, online, pblock};
pub use marquetry_report::{Headline, Host, Presentation, Report, Verdict};

/// The groups of flags, and the types of their values, that several requests share.
pub mod flags {
    pub use marquetry_asic::flags::*;
    pub use marquetry_base::flags::{CellsArg, OutputOptions, SearchOptions, SecondsArg, ShardArg};
    pub use marquetry_fpga::flags::*;
}
