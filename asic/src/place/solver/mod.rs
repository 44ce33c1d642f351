//! Places the macros of a design by simulated annealing over legal placements.
//!
//! The packer first finds a legal placement to begin with ([`start`]). Macros that are wired mostly to each other are
//! at first placed as one box ([`groups`]). The annealer then proposes changes ([`moves`]), and every [`state`] that it
//! passes through is legal. It shortens the HPWL of the nets ([`wires`]), and prefers positions that put pins on
//! routing tracks ([`lattice`]).
//!
//! Standard cells are not placed one by one. They are merged into a few [`cluster`]s, which sit in the bins that the
//! macros leave free ([`room`]) and stand for the cells in the [`nets`]. [`bound`] gives a lower bound on the HPWL of
//! any placement.
//!
//! [`solve()`] drives the search. [`scene`] holds the macros' shapes and the obstacles, which do not change, and
//! [`board`] the current positions of the macros.

mod board;
mod bound;
mod cluster;
mod groups;
mod lattice;
mod moves;
mod nets;
mod room;
mod scene;
mod solve;
mod start;
mod state;
mod wires;

pub use solve::solve;
