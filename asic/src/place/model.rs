//! The answer of the macro placer, and why there may be none. The problem is the shared
//! [`Design`](crate::model::Design).

use marquetry_base::{Point, Rect};

use crate::pack::Proof;

/// How good a placement is. Lengths are DBU.
#[derive(Clone, Default)]
pub struct Answer {
    /// The placement as rated with the standard cells placed. `None` if there are no macros to place.
    pub estimate: Option<Estimate>,
    /// The same for the placement that the design came with, if all its macros were placed.
    pub given: Option<Estimate>,
    /// Whether the placement that the design came with was kept, because none found was rated better.
    pub is_given_kept: bool,
    /// A lower bound on the [HPWL](crate::model::Design::hpwl) of any placement.
    pub bound: i64,
    /// How many more pins would lie on tracks if macros had room to shift.
    pub crowded_pins: u32,
    /// Whether the search was cancelled.
    pub partial: bool,
}

/// The rating of a placement, from a global placement of the standard cells around its macros.
#[derive(Clone, Default)]
pub struct Estimate {
    /// The HPWL of all nets, not weighted.
    pub hpwl: f64,
    /// The length of wire that finds no track in its bin. `None` if the design has no routing layers.
    pub overflow: Option<f64>,
    /// The share of the free space that lies in its largest region.
    pub one_region: f64,
    pub map: BinMap,
    /// Where the nets of each macro lead.
    pub connections: Vec<Connection>,
}

/// Figures for a grid of equal bins, row by row from the lower left.
#[derive(Clone, Default)]
pub struct BinMap {
    pub area: Rect,
    pub columns: usize,
    /// The share of each bin that standard cells cover.
    pub cell_density: Vec<f32>,
    /// Routing demand over supply, in the worse direction. Empty if the design has no routing layers.
    pub congestion: Vec<f32>,
}

/// Nets from the pins of an instance to about one place. Each instance has a dozen at most.
#[derive(Clone, Copy)]
pub struct Connection {
    pub instance: usize,
    pub from: Point,
    pub to: Point,
    pub nets: u32,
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
