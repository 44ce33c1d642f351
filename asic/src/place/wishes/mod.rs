//! The designer's wishes for a placement, with their patterns resolved to instances. Lengths are DBU.
//!
//! `read` takes the statements of `--constraints` and `--wish`, and `stated` and `pins` match them against the design.
//! `conflict` turns them into the solver's [`Wishes`] or finds a contradiction, with `block` and `room` for geometry,
//! and `anchor` for an array with a fixed macro. `check` holds a placement to the wishes as they were stated.

mod anchor;
mod block;
mod check;
mod conflict;
mod pattern;
mod pins;
mod read;
mod room;
mod stated;
mod values;

pub use anchor::{array_pitch, complete_array};
pub use check::{Spot, box_around, unmet_wishes};
pub use conflict::{Reconciled, reconcile};
pub use pattern::{Pattern, unescaped};
pub use read::{Statement, read_statements};
pub use stated::{StatedWishes, track_period};
pub use values::weight;

use marquetry_base::{Orient, Rect};

/// What the designer asks for, beyond the rules of the design. It names only instances that are not fixed.
#[derive(Clone, Default)]
pub struct Wishes {
    /// For each instance of the plan.
    pub macros: Vec<MacroWishes>,
    /// No instance is in two of them.
    pub groups: Vec<MacroGroup>,
    /// Whether the placement that the design comes with meets them all.
    pub are_met_as_given: bool,
}

/// The wishes for one instance.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct MacroWishes {
    /// The orientations that it may take, in place of those of its core. Not empty.
    pub orients: Option<Vec<Orient>>,
    /// Its box lies in this.
    pub region: Option<Rect>,
    /// Its box, or the box around its group, lies at these edges of the box around the core area.
    pub edges: Vec<AtEdge>,
}

impl MacroWishes {
    /// The wishes that bind an instance to one spot.
    pub fn at(spot: Spot) -> Self {
        Self { orients: Some(vec![spot.orient]), region: Some(spot.rect), edges: Vec::new() }
    }
}

/// A wish to lie at an edge of the core area.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct AtEdge {
    /// 0 for the left and the right edge, 1 for the bottom and the top.
    pub axis: usize,
    /// Whether it is the right or the top edge.
    pub is_upper: bool,
    /// The greatest distance from the edge, which leaves room for the halo, the margin and a shift onto the tracks.
    pub tolerance: i64,
}

/// Instances that are placed side by side, with no other macro in the box around them.
#[derive(Clone)]
pub struct MacroGroup {
    pub instances: Vec<usize>,
    /// If given, the instances form an array in their order, from the lower left, row by row. The locations in a
    /// column share their x, and those in a row their y.
    pub columns: Option<usize>,
}
