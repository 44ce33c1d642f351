//! Devices, needs and constraints of FPGAs.
//!
//! - [`parts`]: what `--device` names, which is our own [`device`] XML, a [`vtr`] architecture or a [`dump`].
//! - [`demand`]: a design file with the flags that add to it, its modules' [`needs`] and [`headroom`], its
//!   [`connections`], and the [`places`] it names.
//! - [`constraints`]: the Pblocks of some [`xdc_files`], with their [`cells`] and [`partition_pins`], and what such
//!   [`existing`] ones leave to new regions.
//! - [`layout`]: the modules that are on a device, from JSON, or as the [`tenants`] of those Pblocks.
//! - [`stream`]: tasks, from [`stream_json`] or [`stream_csv`], with their times and blocks as [`task_text`].

mod cells;
mod connections;
mod constraints;
mod demand;
mod device;
mod dump;
mod existing;
mod headroom;
mod layout;
mod needs;
mod partition_pins;
mod parts;
mod places;
mod stream;
mod stream_csv;
mod stream_json;
mod task_text;
mod tenants;
mod vtr;
mod xdc_files;

pub use constraints::{Roles, read_floorplan};
pub use demand::{Choices, read_demand};
pub use existing::reserve_existing;
pub use layout::{has_several_kinds, new_footprint, read_layout};
pub use needs::{amounts_of, read_report};
pub use parts::{DeviceChoice, DeviceError, built_in_parts};
pub use places::areas;
pub use stream::read_stream;
pub use task_text::time;
pub use tenants::{layout_of, read_legal};
pub use xdc_files::XdcFiles;
