//! The model of an FPGA, on which [`online`](crate::online) places tasks.
//!
//! ```
//! use marquetry::fabric::Device;
//!
//! assert!(Device::open("xc7z020clg400-1").is_ok());
//! assert!(Device::from_xml("<device/>").is_err());
//! ```

// Coordinates count columns and rows.
//
// - `device`: tiles of several kinds, in clock regions and dies. `family` knows the names of parts.
// - `sites`: Vivado's names for the tiles' sites, and ranges of them.
// - `demand`: the partitions of a design, what their modules need, and the options.
// - `region`: a region for each partition, and its check on any device.
// - `pblock`: Pblocks as Vivado sees them. `holding` finds what it offers of one, and `rules` what it refuses,
//   with a `report` for each.
// - `layout`: modules that are loaded, and moves. `replay` checks those, and `vacancy` measures them.
// - `stream`: tasks of `blocks` that arrive over time. `audit` checks what a system does with them, and `tally` measures it.

mod audit;
mod blocks;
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
mod stream;
mod tally;
mod vacancy;

pub(crate) use audit::Audit;
pub(crate) use blocks::{Block, Sorts, rows};
pub(crate) use demand::{Connection, Demand, End, Module, Partition, Shapes, pblock_name};
pub use device::Device;
pub(crate) use device::{Amounts, Kind, MILLI, Role, Tiling};
pub(crate) use family::{Family, bare_part, family_name};
pub(crate) use holding::Holding;
pub(crate) use layout::{Footprint, Ground, Layout, Move, Seat, Tenant, Terms};
pub(crate) use pblock::{Finding, Floorplan, Location, Pblock, PinRange};
pub(crate) use region::{Region, check_regions};
pub(crate) use replay::replay;
pub(crate) use rules::Checker;
pub(crate) use sites::{Counts, Numbering, Range, SiteSet};
pub(crate) use stream::{Action, Job, LONGEST, NEVER, PLACES, Position, Reason, Stream, TICKS, Time, linked};
pub(crate) use tally::{Figures, Run, Tally, units};
pub(crate) use vacancy::{Bill, Vacancy};
