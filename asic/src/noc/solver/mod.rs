//! Sizes the tiles of a mesh network on chip, and maps cores onto them. It follows Joseph and others, "Area
//! Optimization with Non-linear Models in Core Mapping for System-on-Chips".
//!
//! **Sizing** ([`mod@size`]) finds the row heights and column widths for a given mapping:
//!
//! 1. [`stack`] works out the area and sides that each tile [`needs`].
//! 2. [`turns`] chooses the orientations of hard cores, by local search and branch and bound.
//! 3. [`forest`] sizes each grid by the network simplex method, and [`dual`] gives a lower bound. [`cone`] solves the
//!    paper's models with a general solver instead.
//! 4. [`mod@draw`] rounds the sizes to plans.
//!
//! **Mapping** ([`mod@solve`]) chooses the tile of each core, on one of some [`meshes`]:
//!
//! 1. [`problem`] prepares the tables and lower bounds of each mesh. [`Terms`](super::model::Terms) defines the cost.
//! 2. [`search`] runs passes of simulated annealing from a [`start`], with the branch and bound of [`exact`] between
//!    them. [`paper`] is the paper's annealer instead. All put their best mappings in the [`archive`].
//! 3. The best mapping, or each one on the Pareto front, is sized.
//!
//! The annealer changes a [`state`] by [`moves`] at its [`temperatures`]. [`traffic`], [`area`] and [`loads`] update
//! the three terms of the cost incrementally.

mod archive;
mod area;
mod cone;
mod draw;
mod dual;
mod exact;
mod forest;
mod loads;
mod meshes;
mod moves;
mod needs;
mod paper;
mod problem;
mod search;
mod size;
mod solve;
mod stack;
mod start;
mod state;
mod temperatures;
#[cfg(test)]
mod tests;
mod traffic;
mod turns;

pub use draw::draw;
pub use meshes::{candidate_meshes, unplaceable_core};
pub use size::size;
pub use solve::solve;
