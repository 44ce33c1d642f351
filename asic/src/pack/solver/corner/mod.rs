//! The corner heuristic (Litzinger, Keller and Kessler, sections III-B and IV-A).
//!
//! Up to three cores each form a Young diagram in a corner of the die. The last core takes the free cells of a grid
//! that starts in the fourth corner; if cores must be contiguous, it keeps only the largest connected piece.
//!
//! 1. [`assignment`] lists the choices of a corner and an orientation for each core.
//! 2. For each assignment, [`arrays`] searches plain arrays quickly, at any count. [`graph`] and [`sweep`] find the
//!    best [`diagram`]s of every mix by dynamic programming, without listing them.
//! 3. [`draw`] turns the best diagrams into a layout.
//!
//! [`single`] runs these for one mix, and [`table`] for every mix.

mod arrays;
mod assignment;
mod diagram;
mod draw;
mod graph;
mod single;
mod sweep;
mod table;

pub use single::solve;
pub use table::explore;

use diagram::Diagram;

/// The most cores that the heuristic packs.
pub const CORNERS: usize = 4;

/// A placement as diagrams, before it has coordinates.
#[derive(Clone)]
pub struct Arrangement {
    /// The index of its corner assignment.
    pub assignment: usize,
    /// The diagram in each corner.
    pub diagrams: [Diagram; 3],
    /// How many instances of the last core fit.
    pub last: u64,
}
