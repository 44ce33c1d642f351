//! Devices and the regions on them.
//!
//! - [`device`]: its figures, its map, and the picture on which regions are drawn.
//! - [`regions`]: checked regions as a table and as JSON, and their [`constraints`] for Vivado, VPR and nextpnr.
//! - [`moves`]: checked moves as tables, JSON and a picture, and their [`relocation`] of Pblocks.

mod constraints;
mod device;
mod moves;
mod regions;
mod relocation;

use device::draw_each;
pub use device::{DeviceView, draw, parts_table};
pub use moves::CheckedMoves;
pub use regions::{CheckedRegions, amounts_cell, counts_cell};
pub use relocation::Rewrite;
