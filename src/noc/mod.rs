//! The tiles of a mesh network on chip: their sizes, and which core takes which.
//!
//! It follows Joseph and others, "Area Optimization with Non-linear Models in Core Mapping for System-on-Chips".
//!
//! - [`needs`] of one grid, from the cores in a [`stack`]. [`forest`] sizes it, and [`dual`] bounds that. [`cone`] has
//!   the paper's models for a general solver.
//! - [`mod@size`]: the sizes for a mapping, with the [`turns`] of its hard cores. [`mod@draw`] rounds them to plans.
//! - [`problem`], [`objective`] and [`bound`]: a network on one of the [`meshes`], what a mapping costs, and at least.
//! - [`walk`], with [`moves`] and a [`start`]: a mapping that changes. [`pull`], [`floor`] and [`loads`] keep its
//!   traffic, its area and its links up to date.
//! - [`search`], [`exact`] and [`paper`]: the default search at its [`heat`], its proofs, and the paper's. All fill the
//!   [`records`], and [`mod@solve`] makes the answer of those.

mod bound;
mod cone;
mod draw;
mod dual;
mod exact;
mod floor;
mod forest;
mod heat;
mod loads;
mod meshes;
mod moves;
mod needs;
mod objective;
mod paper;
mod problem;
mod pull;
mod records;
mod search;
mod size;
mod solve;
mod stack;
mod start;
#[cfg(test)]
mod tests;
mod turns;
mod walk;

pub use draw::draw;
pub use meshes::{choices, left_out};
pub use objective::Terms;
pub use size::{Sizing, Solver, size};
pub use solve::{Answer, Method, Obstacle, Options, solve};
