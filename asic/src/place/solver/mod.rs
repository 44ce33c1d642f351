//! Where the macros of an existing design should lie.
//!
//! [`solve()`] has the packer find a legal [`start`], and anneals it. Every [`state`] on the way is legal.
//!
//! - What is fixed for a search: the [`scene`] of bodies and obstacles, the [`lattice`] of positions that put pins on
//!   tracks, and the [`nets`] between macros and [`cluster`]s of standard cells.
//! - What changes: the [`board`] of macros, the [`room`] that is left to the clusters, and the [`wires`].
//! - [`moves`] proposes changes, [`groups`] lets closely wired macros move as one, and [`bound`] says what no
//!   placement can beat.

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
