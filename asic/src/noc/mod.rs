//! Floorplans a mesh network on chip: `marquetry noc`.
//!
//! A mesh is a grid of tiles, perhaps in several layers. Each tile holds a router and at most one core. The tiles of a
//! row have one height and those of a column one width, so unequal cores leave white space. [`size`] finds the best
//! heights and widths for a given mapping of cores to tiles, and [`map`] also chooses the mapping. Each of the two has
//! a `Request`, a `run` and an example.

// The two commands share the other modules. `flags` and `values` have their common flags, `read` builds the network in
// `model`, and `solver` maps and sizes it. `check` verifies the mesh, beside the shared check in `crate::model`, and
// `write` writes the files.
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
