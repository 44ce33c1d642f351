//! What a design asks of a device.

use clap::ValueEnum;
use marquetry_base::geometry::{Point, Rect};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::device::Amounts;

#[derive(Debug, Clone, Default)]
pub struct Demand {
    pub partitions: Vec<Partition>,
    /// What must stay outside all regions for the static design, with headroom.
    pub reserve: Amounts,
    /// What the static design uses, without headroom.
    pub static_need: Vec<Decimal>,
    /// What reconfigurable Pblocks that exist already take from the static design.
    pub taken: Amounts,
    pub keep_outs: Vec<Rect>,
    /// Tiles that a region may cover but not use, in order.
    pub prohibited: Vec<usize>,
    pub connections: Vec<Connection>,
    /// The most irregular that a region may be.
    pub shapes: Shapes,
}

/// A place in the design that holds one module at a time.
#[derive(Debug, Clone, Default)]
pub struct Partition {
    pub name: String,
    pub cell: String,
    /// Its own, and those of the partitions that share its footprint.
    pub modules: Vec<ModuleNeeds>,
    /// The least that its region must offer, with headroom.
    pub required: Amounts,
    /// The most that the rows may be of the columns, or the columns of the rows, in thousandths.
    pub max_aspect: Option<i64>,
    /// The least height, which a carry chain may need.
    pub min_rows: i64,
    /// Partitions with the same number get identical regions.
    pub footprint: Option<usize>,
    /// The tiles in which cells of its modules are fixed.
    pub fixed: Vec<Rect>,
    /// Those of its own: all that lies outside a static Pblock that holds its cell, or inside one that holds another's.
    pub keep_outs: Vec<Rect>,
}

#[derive(Debug, Clone)]
pub struct ModuleNeeds {
    pub name: String,
    /// For each of the device's resources.
    pub needs: Vec<Decimal>,
}

impl Partition {
    pub fn pblock_name(&self) -> String {
        pblock_name(&self.name)
    }

    /// The most that a module needs of a resource, and the first module that does.
    pub fn need(&self, resource: usize) -> (Decimal, &str) {
        let most = self.modules.iter().rev().max_by_key(|module| module.needs[resource]);
        most.map_or((Decimal::ZERO, ""), |module| (module.needs[resource], &module.name))
    }
}

/// Wires that should be short.
#[derive(Debug, Clone, Copy)]
pub struct Connection {
    pub from: usize,
    pub to: End,
    /// Thousandths of a frame for each column or row between the centres.
    pub weight: i64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Partition(usize),
    /// In half columns and half rows.
    Fixed(Point),
}

/// Each allows those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shapes {
    /// Rectangles of logic.
    Plain,
    /// Rectangles that pass over other columns and holes.
    Crossing,
    /// L-shapes.
    #[default]
    Any,
}

impl Shapes {
    pub const NAMES: [&str; 3] = ["plain", "crossing", "any"];

    pub fn named(name: &str) -> Option<Self> {
        Some([Self::Plain, Self::Crossing, Self::Any][Self::NAMES.iter().position(|own| *own == name)?])
    }
}

/// The name of the Pblock of a partition, or of a module.
pub fn pblock_name(name: &str) -> String {
    format!("pblock_{name}")
}
