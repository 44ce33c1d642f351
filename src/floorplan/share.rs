//! Packings as lists of arrays, and the share of an exploration that one machine has found.

use crate::geometry::{Orient, Point};

/// Instances of one core, each a [pitch](crate::floorplan::Plan::pitch) from the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Array {
    pub core: usize,
    pub orient: Orient,
    /// The lower-left corner of the first.
    pub at: Point,
    pub columns: u32,
    pub rows: u32,
}

/// The counts of a row, its bound and its layout.
pub type SharedRow<A> = (Vec<u32>, Option<u32>, Option<Vec<A>>);

/// What one shard has found.
pub struct Share {
    /// How many parts the whole table has.
    pub parts: usize,
    /// Whether every corner placement was tried.
    pub swept: bool,
    pub partial: bool,
    pub rows: Vec<SharedRow<Array>>,
    /// Layouts for the rows of other parts, each with the part that found it.
    pub gifts: Vec<(usize, Vec<Array>)>,
}
