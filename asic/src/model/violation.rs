//! The rules of the legality check, and the report of a broken one.

use std::ops::ControlFlow;

use marquetry_base::Rect;

use super::plan::{Instance, Plan};

/// After this many colliding pairs the check looks for no more: `n` instances in one spot would give `n²`.
pub const MOST_COLLISIONS: usize = 10_000;

/// A rule that a plan can break.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Two instances have one name.
    Name,
    /// An instance's box is not its core's.
    Size,
    /// An instance's core does not allow its orientation.
    Orientation,
    /// An instance is off the manufacturing grid or the placement grid.
    Grid,
    /// An instance leaves the die.
    Outside,
    /// Two instances overlap.
    Overlap,
    /// The halos of two instances overlap.
    Halo,
    /// A core's instances lie in several pieces.
    Contiguity,
    /// An instance is nearer to the edge of the die than the margin.
    Margin,
    /// An instance reaches into a keep-out.
    KeepOut,
    /// An instance leaves the core area, which is the part of the die that has rows.
    CoreArea,
    /// A gap beside an instance is neither closed nor as wide as the least channel.
    Channel,
    /// Pins of an instance lie between the tracks of their layers.
    Track,
    /// The region of a product leaves the die, or does not hold an instance that the product uses.
    Region,
    /// An instance leaves the DEF region of its group, or reaches into a fence of which it is no member.
    Fence,
    /// A macro lies on a soft or partial placement blockage.
    SoftBlockage,
    /// A macro stands in front of I/O pins, or against the pins of another.
    PinAccess,
    /// No strap crosses a power pin of a macro.
    PowerPin,
    /// A piece of the rows is out of reach of the power grid.
    RowStub,
    /// An instance of a core that is bound to the edge of the die is not there.
    Edge,
    /// The region for standard cells is not free, too small or too narrow.
    Logic,
}

impl Rule {
    /// The name of the rule in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Size => "size",
            Self::Orientation => "orientation",
            Self::Grid => "grid",
            Self::Outside => "outside",
            Self::Overlap => "overlap",
            Self::Halo => "halo",
            Self::Contiguity => "contiguity",
            Self::Margin => "margin",
            Self::KeepOut => "keep-out",
            Self::CoreArea => "core-area",
            Self::Channel => "channel",
            Self::Track => "track",
            Self::Region => "region",
            Self::Fence => "fence",
            Self::SoftBlockage => "soft-blockage",
            Self::PinAccess => "pin-access",
            Self::PowerPin => "power-pin",
            Self::RowStub => "row-stub",
            Self::Edge => "edge",
            Self::Logic => "logic",
        }
    }
}

/// One breach of a rule.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// The indices of the instances at fault.
    pub instances: Vec<usize>,
    /// The part of the die where the rule is broken.
    pub place: Rect,
    /// What is wrong, with names, and coordinates in microns.
    pub message: String,
    /// Whether this is only a warning, which leaves the plan legal. [`check`](super::check()) gives no warnings.
    pub(crate) is_warning: bool,
}

impl Violation {
    pub(super) fn new(rule: Rule, instances: Vec<usize>, place: Rect, message: String) -> Self {
        Self { rule, instances, place, message, is_warning: false }
    }

    pub(super) fn warning(self) -> Self {
        Self { is_warning: true, ..self }
    }
}

/// The name and box of an instance, for a message.
pub fn describe(plan: &Plan, instance: &Instance) -> String {
    format!("`{}` at {}", instance.name, plan.library.units().describe_rect(plan.macro_box(instance)))
}

/// Stops a search for faults once it has found [`MOST_COLLISIONS`].
pub fn break_at_limit(found: usize) -> ControlFlow<()> {
    if found < MOST_COLLISIONS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}
