//! DEF: a design's floorplan, its components and how they are connected.
//!
//! The readers pass over everything else. [`write()`] makes a new design, and [`rewrite()`] changes the placements in
//! an existing one and keeps every other byte.
//!
//! ```
//! use marquetry_formats::Orient;
//! use marquetry_formats::def::{self, Placement, Status};
//!
//! let text = b"DESIGN a ; UNITS DISTANCE MICRONS 1000 ; COMPONENTS 1 ; - u ram ; END COMPONENTS END DESIGN";
//! let (design, mut moved) = (def::read(text)?, Vec::new());
//! let placement = Placement { status: Status::Fixed, location: [10, 20], orient: Orient::FS };
//! def::rewrite(text, &[(&design.components[0], placement)], &mut moved)?;
//! assert!(String::from_utf8(moved)?.contains("- u ram + FIXED ( 10 20 ) FS ;"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blockages;
mod components;
mod grids;
mod items;
mod points;
mod read;
mod regions;
mod rewrite;
mod special_nets;
mod wiring;
mod write;

use std::ops::Range;

pub use grids::{Row, Tracks};
pub use read::{read, read_with_pins, read_with_wiring};
pub use regions::{Group, GroupRegion, Region, RegionType};
pub use rewrite::{Changes, rewrite};
pub use special_nets::{SpecialConnection, SpecialNet, Wire};
pub use wiring::{Connection, Net, Pin, Wiring};
pub use write::write;

use crate::Orient;

/// A design. Coordinates are database units.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Design {
    /// The name after `DESIGN`.
    pub name: String,
    /// `UNITS DISTANCE MICRONS`.
    pub units_per_micron: u32,
    /// The byte offset of `units_per_micron`. Not written.
    pub units_offset: usize,
    /// `DIEAREA`: two opposite corners of a rectangle, or all the corners of a polygon. Empty if there is none.
    pub die_area: Vec<[i32; 2]>,
    /// The byte offset of `DIEAREA`, or of `END DESIGN` if there is none. Not written.
    pub die_offset: usize,
    /// The `COMPONENTS`, in the file's order.
    pub components: Vec<Component>,
    /// The shapes of the `PLACEMENT` blockages that are neither `SOFT` nor `PARTIAL`.
    pub blockages: Vec<Blockage>,
    /// The shapes of the `SOFT` and `PARTIAL` placement blockages. Not written.
    pub soft_blockages: Vec<SoftBlockage>,
    /// The shapes of the `LAYER` blockages that hold for wires. Not written.
    pub routing_blockages: Vec<RoutingBlockage>,
    /// The `COMPONENT` of each blockage that has one, be it for placement or for routing. Not written.
    pub blockage_owners: Vec<String>,
    /// The rows.
    pub rows: Vec<Row>,
    /// The routing tracks.
    pub tracks: Vec<Tracks>,
    /// How many `REGIONS` there are. Not written.
    pub regions: usize,
    /// The `REGIONS`, in the file's order. Not written.
    pub region_list: Vec<Region>,
    /// What is assigned to a region. Not written.
    pub groups: Vec<Group>,
    /// `BUSBITCHARS`, if it is stated. Not written.
    pub bus_brackets: Option<[char; 2]>,
}

impl Design {
    /// A design with nothing in it.
    pub fn new(name: impl Into<String>, units_per_micron: u32) -> Self {
        Self { name: name.into(), units_per_micron, ..Self::default() }
    }
}

/// An area in which nothing may be placed.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blockage {
    /// Two opposite corners of a rectangle, or all the corners of a polygon.
    pub corners: Vec<[i32; 2]>,
    /// The index among the design's `blockage_owners` of the component that it belongs to. Not written.
    pub owner: Option<usize>,
    /// The byte offset of the shape. Not written.
    pub offset: usize,
    /// The byte offset of the word after the shape. Not written.
    pub end: usize,
}

impl Blockage {
    /// A blockage that belongs to no component.
    pub fn new(corners: Vec<[i32; 2]>) -> Self {
        Self { corners, ..Self::default() }
    }
}

/// An area that the first placement of the standard cells fills only in part.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SoftBlockage {
    /// How much of it cells may fill, in hundredths of a percent. It is 0 for `SOFT`.
    pub max_density: u32,
    /// The area.
    pub shape: Blockage,
}

/// An area of a layer that wires stay out of.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoutingBlockage {
    /// The name of the layer.
    pub layer: String,
    /// The area.
    pub shape: Blockage,
}

/// An instance of a macro.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// Its name as spelt, backslashes included.
    pub name: String,
    /// The name of its macro.
    pub model: String,
    /// The byte offset of the macro's name. Not written.
    pub offset: usize,
    /// The placement, or `None` if the component is unplaced.
    pub placement: Option<Placement>,
    /// The bytes that state its placement, from their `+`; or where they would go. Not written.
    pub placement_bytes: Range<usize>,
    /// `HALO`: the space kept free on its left, bottom, right and top, before it is turned.
    pub halo: Option<[i32; 4]>,
    /// Whether the halo is `SOFT`, and so holds only in the first placement of the standard cells.
    pub is_halo_soft: bool,
}

impl Component {
    /// An unplaced component.
    pub fn new(name: impl Into<String>, model: impl Into<String>) -> Self {
        Self { name: name.into(), model: model.into(), ..Self::default() }
    }
}

/// The placement of a component.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Placement {
    /// Whether tools may move it.
    pub status: Status,
    /// The lower-left corner of its box, after turning.
    pub location: [i32; 2],
    /// Its orientation.
    pub orient: Orient,
}

/// Whether tools may move a component.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// Tools may move the component.
    Placed,
    /// Only a person may move the component. `SOFTFIXED` is read as this.
    Fixed,
    /// Nobody may move the component.
    Cover,
}

impl Status {
    fn keyword(self) -> &'static str {
        ["PLACED", "FIXED", "COVER"][self as usize]
    }
}
