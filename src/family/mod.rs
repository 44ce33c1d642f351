//! One floorplan from which every product of a family is cut.
//!
//! - [`problem`]: the sizes and spacings that a search works with. [`bound`] has what no floorplan can beat.
//! - [`scan`], with [`edge`], and [`shrink`]: the paper's exact and greedy regions.
//! - [`cut`]: from a draft to an answer with exact regions.
//! - [`stock`]: the instances, with their shapes and the products that use them. [`guide`] and [`wires`] price them.
//! - [`shelves`], with [`starts`], [`shelf_moves`] and [`fit`]: rows of arrays.
//! - [`frames`], with [`frame_moves`] and [`tally`]: shelves on which a product may lack blocks for a time.
//! - [`loose`]: single blocks, in a [`pair`].
//! - [`paper`]: the paper's three methods.
//! - [`search`]: the stages in which they are annealed. [`mod@solve`] has the budget.

mod bound;
mod cut;
mod edge;
mod fit;
mod frame_moves;
mod frames;
mod guide;
mod loose;
mod pair;
mod paper;
mod problem;
mod scan;
mod search;
mod shelf_moves;
mod shelves;
mod shrink;
mod solve;
mod starts;
mod stock;
mod tally;
#[cfg(test)]
mod tests;
mod wires;

pub use cut::{Limit, Obstacle};
pub use solve::{Answer, Figures, Method, Options, solve};
