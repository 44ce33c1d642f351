//! Analytical placement of the standard cells, with the blocks or among them, and what is measured on it.

mod cluster;
mod congestion;
mod grid;
mod model;
mod placer;
mod poisson;
mod wirelength;

pub use cluster::Clusters;
pub use congestion::Congestion;
pub use grid::Grid;
pub use model::CellModel;
pub use placer::GlobalPlacer;
