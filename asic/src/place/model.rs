//! The answer of the macro placer, and why there may be none. The problem is the shared
//! [`Design`](crate::model::Design).

use crate::pack::Proof;

/// How good a placement is. Lengths are DBU.
#[derive(Clone, Copy)]
pub struct Answer {
    /// The HPWL of the nets, with the standard cells in clusters. `None` if there are no cells, or no macros to place.
    pub estimate: Option<f64>,
    /// The share of the free space that lies in its largest region. `None` if the estimate is.
    pub one_region: Option<f64>,
    /// A lower bound on the [HPWL](crate::model::Design::hpwl) of any placement.
    pub bound: i64,
    /// How many more pins would lie on tracks if macros had room to shift.
    pub crowded_pins: u32,
    /// Whether the search was cancelled.
    pub partial: bool,
}

/// Why there is no placement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NoSolution {
    /// The proof that the macros do not fit. `None` if a placement may exist.
    pub proof: Option<Proof>,
    /// Whether the macros fit, but not without a gap narrower than a channel.
    pub has_narrow_gaps: bool,
    /// The area of the macros and their halos.
    pub needed: i128,
    /// The part of the core area that is clear of blockages, and of fixed macros and their halos.
    pub available: i128,
}
