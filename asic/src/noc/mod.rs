//! `marquetry noc`: what [`size`] and [`map`] share, with the [`values`] of their flags.

mod check;
mod flags;
pub mod map;
mod model;
mod read;
pub mod size;
mod solver;
mod write;

use marquetry_base::failure::Failure;

pub fn unsolved(cause: impl std::fmt::Display) -> Failure {
    Failure::new(cause).help("the default solver and model take any range")
}
