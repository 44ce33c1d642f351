//! The share of an exploration that one machine has found, with each layout as a list of arrays.

use crate::model::Array;

/// The counts of a row, its bound and its layout.
pub type SharedRow<A> = (Vec<u32>, Option<u32>, Option<Vec<A>>);

/// The rows and layouts that one shard has found.
pub struct Share {
    /// How many parts the whole table has.
    pub parts: usize,
    /// Whether every corner placement was tried.
    pub swept: bool,
    pub partial: bool,
    pub rows: Vec<SharedRow<Array>>,
    /// Layouts for the rows of other parts, each with the part that found it.
    pub foreign_layouts: Vec<(usize, Vec<Array>)>,
}
