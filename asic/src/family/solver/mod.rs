//! Floorplans a product family: finds one master floorplan from which every product is cut as a rectangle, with the
//! least weighted area. The problem is that of Ma, Wong and Chao, "Configurable Multi-Product Floorplanning".
//!
//! The default method is simulated annealing, in these phases:
//!
//! 1. Areas and block sizes may prove a limit impossible ([`bound`]).
//! 2. Each of three passes of growing length ([`search`]) anneals a shelf packing in two ways: by moving whole arrays
//!    ([`shelves`]), and by moving a window for each product ([`windows`]).
//! 3. Both results are refined on the shelves, and then as single instances in a sequence pair ([`pair_search`]).
//! 4. After each stage, the paper's scan gives each product its exact region ([`cut`]), and the best floorplan is kept.
//! 5. Each product is floorplanned alone, for comparison ([`mod@solve`]).
//!
//! The other files:
//!
//! - [`problem`]: the input. [`instances`]: their shapes, orientations and products.
//! - [`cost`], [`wires`] and [`bbox`]: the cost function.
//! - [`starts`], [`shelf_moves`] and [`fit`] serve the shelves; [`window_moves`] and [`shortfalls`] the windows.
//! - [`scan`], with [`edge`], and [`shrink`]: the paper's exact and greedy regions.
//! - [`paper`]: the paper's three annealers. [`sequence_pair`]: their representation.

mod bbox;
mod bound;
mod cost;
mod cut;
mod edge;
mod fit;
mod instances;
mod pair_search;
mod paper;
mod problem;
mod scan;
mod search;
mod sequence_pair;
mod shelf_moves;
mod shelves;
mod shortfalls;
mod shrink;
mod solve;
mod starts;
#[cfg(test)]
mod tests;
mod window_moves;
mod windows;
mod wires;

pub use solve::{least_areas, solve};
