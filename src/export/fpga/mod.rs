//! Devices and the regions on them.
//!
//! - [`device`]: its figures and its map, and the [`picture`] on which regions are drawn.
//! - [`regions`]: checked regions as a table and as JSON, and their [`constraints`] for Vivado, VPR and nextpnr.
//! - [`moves`]: checked moves as tables, JSON and a picture, and their [`relocation`] of Pblocks.
//! - [`schedule`]: checked schedules of one policy or of several, and the [`tasks`] of a generated stream.
//! - [`playback`]: the pages of moves and of schedules, on which time passes.

mod constraints;
mod device;
mod moves;
mod picture;
mod playback;
mod regions;
mod relocation;
mod schedule;
mod tasks;

pub use device::{DeviceView, parts_table};
pub use moves::CheckedMoves;
use picture::{Panels, draw_panels, shown};
pub use picture::{device_picture, mark};
pub use regions::{CheckedRegions, amounts_cell, counts_cell};
pub use relocation::Rewrite;
pub use schedule::{CheckedSchedule, Schedules};
pub use tasks::write_stream;
