//! Devices and the regions on them.
//!
//! - [`device`]: its figures and its map, and the [`picture`] on which regions are drawn.
//! - [`regions`]: checked regions as a table and as JSON, and their [`constraints`] for Vivado, VPR and nextpnr.
//! - [`moves`]: checked moves as tables, JSON and a picture, and their [`relocation`] of Pblocks.
//! - [`schedule`]: checked schedules of one policy or of several, and the [`tasks`] of a generated stream.
//! - [`playback`]: the pages of moves and of schedules, on which time passes.

mod cells;
mod picture;
mod xdc;

pub(crate) use cells::{PLACE, amounts_cell, counts_cell, place};
pub(crate) use picture::{Panels, device_picture, draw_panels, mark, shown};
pub(crate) use xdc::{query, write_pblock};
