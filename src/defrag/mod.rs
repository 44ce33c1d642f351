//! Defragmentation: the fewest columns for the modules of a device, and the moves that get there. After van der Veen,
//! Fekete, Majer, Ahmadinia, Bobda, Hannig and Teich, "Defragmenting the Module Layout of a Partially Reconfigurable
//! Device".
//!
//! - [`board`]: the pieces that can move, and the [`places`] that have their footprints. [`floor`] indexes them.
//! - [`compact`]: the fewest columns and the widest free run, between a [`bound`] and the paper's [`shelf`] packings.
//!   It runs the [`exact`] search, with its [`bays`], its [`stack`] and its form for a [`strip`]; the [`skyline`] packer
//!   under [`shuffle`]; and [`mend`], which has a [`repair`] of overlaps and a [`spread`] over columns.
//! - [`route`]: moves. [`order`] finds those to a layout, [`keep`] the layout that needs fewest, and [`chain`] builds
//!   them one by one where they are limited.
//! - [`solve`](mod@solve): from a layout to its moves, through [`phases`] that each have a budget.

mod bays;
mod board;
mod bound;
mod chain;
mod compact;
mod exact;
mod floor;
mod keep;
mod mend;
mod order;
mod phases;
mod places;
mod repair;
mod route;
mod shelf;
mod shuffle;
mod skyline;
mod solve;
mod spread;
mod stack;
mod strip;
#[cfg(test)]
mod tests;

pub use solve::{Answer, Obstacle, solve, solve_within};
