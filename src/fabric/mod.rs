//! The model of an FPGA, and the legality checks of regions on it. Coordinates count columns and rows.
//!
//! - [`device`]: tiles of several kinds, in clock regions and dies. [`family`] knows the names of parts.
//! - [`sites`]: Vivado's names for the tiles' sites, and ranges of them.
//! - [`demand`]: the partitions of a design, what their modules need, and the options.
//! - [`region`]: a region for each partition, and its check on any device.
//! - [`pblock`]: Pblocks as Vivado sees them. [`holding`] finds what it offers of one, and [`rules`] what it refuses,
//!   with a [`report`] for each.
//! - [`layout`]: modules that are loaded, and moves. [`replay`](mod@replay) checks those, and [`vacancy`] measures them.

mod demand;
mod device;
mod family;
mod holding;
mod layout;
mod pblock;
mod region;
mod replay;
mod report;
mod rules;
mod sites;
mod vacancy;

pub use demand::{Connection, Demand, End, Module, Partition, Shapes, pblock_name};
pub use device::{Amounts, Device, Kind, MILLI, Role, Tiling};
pub use family::{Family, bare_part, family_name};
pub use holding::Holding;
pub use layout::{Footprint, Ground, Layout, Move, Seat, Tenant, Terms};
pub use pblock::{Finding, Floorplan, Location, Pblock};
pub use region::{Region, check_regions};
pub use replay::replay;
pub use rules::Checker;
pub use sites::{Counts, Numbering, Range, SiteSet};
pub use vacancy::{Bill, Vacancy};
