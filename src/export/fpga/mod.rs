//! Devices and the regions on them.
//!
//! - [`device`]: its figures, its map, and the picture on which regions are drawn.
//! - [`regions`]: checked regions as a table and as JSON, and their [`constraints`] for Vivado, VPR and nextpnr.

mod constraints;
mod device;
mod regions;

pub use device::{DeviceView, draw, parts_table};
pub use regions::{CheckedRegions, amounts_cell, counts_cell};
