//! Places the macros of a design, with its standard cells in view.
//!
//! [`solve()`] drives the search. The [`problem`] has a [`block`] for each macro, or for each of the designer's
//! [`groups`], and the obstacles. A [`layout`] holds legal positions of the blocks, on the lattice of their tracks
//! and under the power [`straps`].
//! The packer gives a legal [`start`], or proves that there is none.
//!
//! With standard cells, the search is [`mixed_size`], within a [`budget`]. Each of its floorplans is a [`global`]
//! placement of blocks and cells together, which goes through [`legalize`] and [`refine`], and gets a [`rating`], in which
//! the [`rows`] that the power grid reaches count too. A design with few cells needs [`cell_channels`]. With no
//! cells, [`macros_only`] anneals the exact HPWL. Both use the moves of [`local`], and read the [`nets`] from a flat
//! [`graph`].
//!
//! The answer is compared with the placement that was [`given`], and with a lower [`bound`].

mod block;
mod bound;
mod budget;
mod cell_channels;
mod given;
mod global;
mod graph;
mod groups;
mod layout;
mod legalize;
mod local;
mod macros_only;
mod mixed_size;
mod nets;
mod problem;
mod rating;
mod refine;
mod rows;
mod solve;
mod start;
mod straps;

pub use solve::{solve, solve_relaxed};
pub use straps::first_out_of_reach;
