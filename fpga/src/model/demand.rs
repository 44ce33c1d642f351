//! What a design asks of a device: its reconfigurable partitions, their modules' needs, and the static design's share.

use clap::ValueEnum;
use marquetry_base::{Point, Rect};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::tiling::Amounts;

/// The input of `pblock`, which `check --design` shares.
#[derive(Debug, Clone, Default)]
pub struct Demand {
    pub partitions: Vec<Partition>,
    /// The resources that must stay outside all regions for the static design, with headroom.
    pub reserve: Amounts,
    /// The resources that the static design uses, without headroom.
    pub static_need: Vec<Decimal>,
    /// The resources that existing reconfigurable Pblocks take from the static design.
    pub taken: Amounts,
    pub keep_outs: Vec<Rect>,
    /// The tiles that a region may cover but not use, sorted.
    pub prohibited: Vec<usize>,
    pub connections: Vec<Connection>,
    /// The least regular class of shapes that a region may have.
    pub shapes: ShapeClass,
}

/// A reconfigurable partition: a cell of the design that holds one module at a time.
#[derive(Debug, Clone, Default)]
pub struct Partition {
    pub name: String,
    pub cell: String,
    /// The partition's modules, and those of the partitions that share its footprint.
    pub modules: Vec<ModuleNeeds>,
    /// The least that the partition's region must offer, with headroom.
    pub required: Amounts,
    /// The largest ratio of the region's longer side to its shorter, in thousandths.
    pub max_aspect: Option<i64>,
    /// The least height, which a carry chain may need.
    pub min_rows: i64,
    /// Partitions with the same number get identical regions.
    pub footprint: Option<usize>,
    /// The tiles in which cells of its modules are fixed.
    pub fixed: Vec<Rect>,
    /// The keep-outs of this partition alone: all that lies outside a static Pblock that holds its cell, or inside one
    /// that holds another partition's cell.
    pub keep_outs: Vec<Rect>,
}

/// The resources that one reconfigurable module uses.
#[derive(Debug, Clone)]
pub struct ModuleNeeds {
    pub name: String,
    /// One amount for each of the device's resources.
    pub needs: Vec<Decimal>,
}

impl Partition {
    pub fn pblock_name(&self) -> String {
        pblock_name(&self.name)
    }

    /// The largest need of a resource among the modules, and the name of the first module with that need.
    pub fn need(&self, resource: usize) -> (Decimal, &str) {
        let most = self.modules.iter().rev().max_by_key(|module| module.needs[resource]);
        most.map_or((Decimal::ZERO, ""), |module| (module.needs[resource], &module.name))
    }
}

/// Wires that should be short.
#[derive(Debug, Clone, Copy)]
pub struct Connection {
    /// The index of a partition.
    pub from: usize,
    pub to: End,
    /// Thousandths of a frame for each column or row between the centres.
    pub weight: i64,
}

/// The far end of a [`Connection`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Partition(usize),
    /// A point on the device, in half columns and half rows.
    Fixed(Point),
}

/// The shapes that a region may take. Each class includes the classes before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ShapeClass {
    /// Rectangles of logic.
    Plain,
    /// Rectangles that pass over other columns and holes.
    Crossing,
    /// L-shapes.
    #[default]
    Any,
}

/// The name of the Pblock of a partition, or of a module.
pub fn pblock_name(name: &str) -> String {
    format!("pblock_{name}")
}
