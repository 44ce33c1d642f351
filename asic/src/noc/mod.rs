//! `marquetry noc`: what [`size`] and [`map`] share, with the [`values`] of their flags.

mod check;
mod flags;
pub mod map;
mod model;
mod read;
pub mod size;
mod solver;
mod values;
mod write;

pub use flags::TileOptions;
pub use marquetry_report::Report;
pub use model::{Method, Solver};
pub use values::{AmountArg, AreaArg, AreaUnitArg, EtaArg, LayersArg, MeshArg, PinArg, PointArg, RouterArg, SpareArg};
