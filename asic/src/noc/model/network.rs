//! The cores of a network on chip, and the flows between them.

use std::collections::BTreeMap;

use marquetry_base::{Orient, Rect};
use rust_decimal::Decimal;
use rust_decimal::prelude::{FromPrimitive, ToPrimitive};

use super::mesh::{Mapping, TilePosition, Tiling};
use crate::model::{Library, Plan, Rules};

/// The cores and flows of a network on chip, with the rules of its tiles.
#[derive(Clone)]
pub struct Network {
    /// The cores. The size of a soft node's core is a placeholder until a plan shapes it.
    pub library: Library,
    pub rules: Rules,
    /// The DBU in the unit of the mesh's lengths.
    pub unit: f64,
    pub tiling: Tiling,
    pub nodes: Vec<Node>,
    /// The flows. No two have the same source and destination.
    pub flows: Vec<Flow>,
    /// A bandwidth counts in units of ten to this power.
    pub exponent: i32,
    /// The most that a link may carry in one direction.
    pub cap: Option<u64>,
}

/// The occupant of one tile. Users call it a core, and in a plan it is an instance.
#[derive(Clone)]
pub struct Node {
    pub name: String,
    pub shape: NodeShape,
    /// The row, the column and the layer that the node is pinned to, if any.
    pub pin: [Option<usize>; 3],
}

/// The shape of a node. `core` is an index in the library.
#[derive(Clone, Copy)]
pub enum NodeShape {
    /// A node with no area, which gets no instance.
    Point,
    Soft {
        core: usize,
        area: f64,
    },
    Hard {
        core: usize,
        /// The orientation when upright, and when turned by 90°. At least one is allowed.
        orients: [Option<Orient>; 2],
        /// Whether all nodes of its core turn together.
        together: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub bandwidth: u64,
}

/// One layer of a sized mesh, in DBU.
pub struct LayerPlan<P = Plan> {
    /// A `CheckedPlan` once the layer has passed its check.
    pub plan: P,
    /// The tiles, row by row.
    pub tiles: Vec<Rect>,
}

impl Node {
    pub fn admits(&self, position: TilePosition) -> bool {
        self.pin.iter().zip(position).all(|(pin, at)| pin.is_none_or(|pin| pin == at))
    }
}

impl Network {
    pub fn has_pins(&self) -> bool {
        self.nodes.iter().any(|node| node.pin != [None; 3])
    }

    /// The least number of rows, columns or layers that includes every pinned position along this `axis`.
    pub fn reach(&self, axis: usize) -> usize {
        self.nodes.iter().filter_map(|node| node.pin[axis]).max().map_or(1, |last| last + 1)
    }

    /// By how much the halo of a core is wider than that of all tiles.
    pub fn extra_halo(&self, core: usize) -> i64 {
        self.library.cores()[core].halo.map_or(0, |halo| (halo - self.rules.halo).max(0))
    }

    /// The height and width that an upright hard core takes of its tile.
    pub fn sides(&self, core: usize) -> [f64; 2] {
        let size = self.library.cores()[core].size;
        [size.height, size.width].map(|side| (side + 2 * self.extra_halo(core)) as f64 / self.unit)
    }

    /// The area that a node takes of its tile.
    pub fn area(&self, node: usize) -> f64 {
        match self.nodes[node].shape {
            NodeShape::Point => 0.0,
            NodeShape::Soft { area, .. } => area,
            NodeShape::Hard { core, .. } => self.sides(core).iter().product(),
        }
    }

    /// The length that halos and margins add to so many rows or columns.
    pub fn gaps(&self, lines: usize) -> f64 {
        2.0 * (self.rules.halo * (lines as i64 - 1) + self.rules.margin) as f64 / self.unit
    }

    /// Converts an `area` to square DBU, rounding up. The arithmetic is decimal, so that 1.44 mm² does not gain a DBU.
    pub fn in_units(&self, area: f64) -> i128 {
        let decimals = Decimal::from_f64(area).zip(Decimal::from_f64(self.unit));
        let exact = decimals.and_then(|(area, unit)| area.checked_mul(unit)?.checked_mul(unit)?.ceil().to_i128());
        exact.unwrap_or((area * self.unit * self.unit).ceil() as i128).max((area > 0.0).into())
    }

    /// A bandwidth in the user's unit.
    pub fn bandwidth(&self, count: u64) -> f64 {
        format!("{count}e{}", self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The load on each link that has one. A flow runs along its row, then along a column, and then across the layers.
    pub fn loads(&self, mapping: &Mapping) -> BTreeMap<[TilePosition; 2], u64> {
        let mut loads = BTreeMap::new();
        for flow in &self.flows {
            let mut at = mapping.positions[flow.from];
            let end = mapping.positions[flow.to];
            while let Some(axis) = [1, 0, 2].into_iter().find(|&axis| at[axis] != end[axis]) {
                let from = at;
                at[axis] = if at[axis] < end[axis] { at[axis] + 1 } else { at[axis] - 1 };
                *loads.entry([from, at]).or_insert(0) += flow.bandwidth;
            }
        }
        loads
    }
}
