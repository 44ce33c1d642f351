//! What the Pblock floorplanner answers. The problem itself is a [`Demand`](crate::model::Demand), which `check` shares.

use rust_decimal::Decimal;

use crate::model::{Region, ShapeClass};

/// The reason why no regions were found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NoSolution {
    /// These partitions, and perhaps the static design, need more of a resource than there is.
    Amount {
        partitions: Vec<usize>,
        with_static: bool,
        resource: usize,
        needed: Decimal,
        available: u64,
        has_headroom: bool,
    },
    /// The partitions need more clock-region columns with this resource than exist. No two may share a column.
    Columns { resource: usize, needed: u64, available: u64 },
    /// No region of these shapes holds the partition. `nearest` describes the rectangle that comes closest, if any.
    Shape { partition: usize, shapes: ShapeClass, nearest: Option<NearestOffer> },
    /// These partitions do not fit together in these shapes.
    Infeasible { partitions: Vec<usize>, shapes: ShapeClass },
    /// Nothing was found, and nothing proved.
    Unknown,
}

/// The resource that a rectangle lacks most, and the amount that it offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NearestOffer {
    pub resource: usize,
    pub offered: u64,
}

/// A region for each partition, with its cost and lower bounds.
pub struct Answer {
    pub regions: Vec<Region>,
    /// Whether it is proved that no layout fits in a plainer class of shapes.
    pub is_plainest: bool,
    /// The measure of irregularity: one for each region that crosses other columns, and two for each L-shape.
    pub penalties: i64,
    pub frames: u64,
    /// No layout with equally plain shapes has fewer frames.
    pub frames_bound: u64,
    /// The frames plus the cost of the connections, in frames.
    pub cost: f64,
    pub cost_bound: f64,
    pub optimal: bool,
    /// Whether the search was stopped.
    pub partial: bool,
}
