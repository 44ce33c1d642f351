//! Devices and the regions on them.
//!
//! - [`device`]: its figures, its map, and the picture on which regions are drawn.
//! - [`regions`]: checked regions as a table and as JSON, and their [`constraints`] for Vivado, VPR and nextpnr.
//! - [`moves`]: checked moves as tables, JSON and a picture, and their [`relocation`] of Pblocks.
//! - [`schedule`]: checked schedules of one policy or of several, and the [`tasks`] of a generated stream.

mod constraints;
mod device;
mod moves;
mod regions;
mod relocation;
mod schedule;
mod tasks;

pub use device::{DeviceView, draw, parts_table};
use device::{Panels, draw_panels};
pub use moves::CheckedMoves;
pub use regions::{CheckedRegions, amounts_cell, counts_cell};
pub use relocation::Rewrite;
pub use schedule::{CheckedSchedule, Schedules};
pub use tasks::write_stream;
