//! Analytical placement of the standard cells, with the blocks or among them, and what is measured on it.
//!
//! What moves is a *cluster*. That is one cell, unless the design is huge or the effort is quick.

mod cluster;
mod congestion;
mod flips;
mod grid;
mod model;
mod nodes;
mod placer;
mod poisson;
mod wirelength;

pub use cluster::Clusters;
pub use congestion::Congestion;
pub use grid::Grid;
pub use model::CellModel;
pub use placer::{GlobalPlacer, Motion};
