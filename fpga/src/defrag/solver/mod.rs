//! Defragmentation of an FPGA: the layout in which the modules use the fewest columns, and the moves that reach it.
//!
//! It follows van der Veen, Fekete, Majer, Ahmadinia, Bobda, Hannig and Teich, "Defragmenting the Module Layout of a
//! Partially Reconfigurable Device". The problem is strip packing, here with fixed modules and columns of mixed kinds.
//! [`solve()`] starts from the present layout or the paper's shelf packings, and runs these phases:
//!
//! 1. Minimize the columns in use. Heuristics improve the layout while an exact search raises the lower bound.
//! 2. Maximize the run of adjacent free columns, in the same way.
//! 3. Minimize the frames written, by leaving modules where they are, and put the moves in order.
//! 4. If limits on the moves make that layout unreachable, build plans move by move, and improve them exactly.
//!
//! To make room for one more module, it builds plans move by move and then runs phase 3. `docs/defrag.md` describes the
//! method for users. The files:
//!
//! - The drivers: [`solve`](mod@solve) converts the input and the answer, and [`phases`] runs the phases.
//! - The model: [`problem`], with the legal positions from [`footprints`]. [`occupancy`] indexes placements by column, and
//!   [`intervals`] lists the free rows of each column.
//! - Phases 1 and 2: [`compact`] runs the next three groups, with the lower bounds of [`bound`].
//! - Constructive packers: [`shelf`], and [`skyline`] with its [`order_search`].
//! - [`local_search`]: [`columns`] chooses the columns, and [`overlap`] moves overlapping modules apart.
//! - The exact search: [`exact`] assigns columns, and [`rows`] assigns rows. [`strip`] speeds it up on a uniform
//!   device.
//! - Phases 3 and 4: [`plan`] is a list of moves, and [`sequence`] orders the moves to a layout. [`min_frames`] chooses
//!   the modules that stay, and [`chain`] builds plans move by move.

mod bound;
mod chain;
mod columns;
mod compact;
mod exact;
mod footprints;
mod intervals;
mod local_search;
mod min_frames;
mod occupancy;
mod order_search;
mod overlap;
mod phases;
mod plan;
mod problem;
mod rows;
mod sequence;
mod shelf;
mod skyline;
mod solve;
mod strip;
#[cfg(test)]
mod tests;

pub use solve::{solve, solve_within};
