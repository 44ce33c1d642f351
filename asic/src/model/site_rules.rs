//! What a design states about where macros, cells and wires may go, besides its hard keep-outs. Lengths are DBU.

use marquetry_base::Rect;

use super::pin_access::{EdgePin, EscapeTracks, IoPin};
use super::power_grid::PowerGrid;

/// The regions, soft blockages, power grid and routing supply of a design.
#[derive(Clone, Default)]
pub struct SiteRules {
    pub regions: Vec<Region>,
    pub soft_blockages: Vec<SoftBlockage>,
    /// The space that wires need in front of I/O pins. Macros keep off it while there is other room.
    pub pin_access: Vec<Rect>,
    /// The routing layers, from the lowest.
    pub layers: Vec<RoutingLayer>,
    /// The area of the rows, as rectangles that do not overlap. Empty if there are none.
    pub rows: Vec<Rect>,
    /// The box of each row, or of several that abut. Empty unless all are horizontal.
    pub row_lines: Vec<Rect>,
    pub power: PowerGrid,
    /// Whether the halos become blockages, which keep the cells out of them. A script does that, and a DEF does not.
    pub are_halos_blocked: bool,
    pub escape: EscapeTracks,
    /// The pins at the edge of each core.
    pub edge_pins: Vec<Vec<EdgePin>>,
    pub io_pins: Vec<IoPin>,
}

/// One of a DEF's `REGIONS`. The macros of its groups lie wholly in it.
#[derive(Clone)]
pub struct Region {
    pub name: String,
    pub rects: Vec<Rect>,
    pub kind: RegionKind,
}

/// The `TYPE` of a region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RegionKind {
    /// Members lie inside, and nothing else does.
    Fence,
    /// Members lie inside, and others may.
    Untyped,
    /// Members lie inside while there is room.
    Guide,
}

impl RegionKind {
    /// What messages call such a region.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fence => "fence",
            Self::Untyped => "region",
            Self::Guide => "guide",
        }
    }
}

/// A `SOFT` or `PARTIAL` placement blockage. Macros keep off it while there is other room.
#[derive(Clone, Copy)]
pub struct SoftBlockage {
    pub rect: Rect,
    /// The share of it that standard cells may fill.
    pub cell_density: f64,
}

/// A routing layer, in its preferred direction.
#[derive(Clone)]
pub struct RoutingLayer {
    pub name: String,
    pub is_horizontal: bool,
    /// The mean distance between tracks.
    pub pitch: f64,
    /// For each core, the share of its box that its obstructions and pins take on this layer.
    pub blocked_by_core: Vec<f64>,
    /// The routing blockages.
    pub blockages: Vec<Rect>,
}

impl RoutingLayer {
    /// Whether a core takes so much of the layer that wires have to go round it.
    pub fn is_blocked_by(&self, core: usize) -> bool {
        self.blocked_by_core[core] >= 0.5
    }
}
