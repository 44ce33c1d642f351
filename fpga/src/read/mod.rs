//! Devices, needs and constraints of FPGAs.
//!
//! - [`parts`]: what `--device` names, which is our own [`device`] XML, a [`vtr`] architecture or a [`dump`].
//! - [`demand`]: a design file with the flags that add to it, its modules' [`needs`] and [`headroom`], its
//!   [`connections`], and the [`places`] it names.
//! - [`constraints`]: the Pblocks of some [`xdc_files`], with their [`cells`] and [`partition_pins`], and what such
//!   [`existing`] ones leave to new regions.
//! - [`layout`]: the modules that are on a device, from JSON, or as the [`tenants`] of those Pblocks.
//! - [`stream`]: tasks, from [`stream_json`] or [`stream_csv`], with their times and blocks as [`task_text`].

mod areas;
mod cells;
mod constraints;
mod device;
mod dump;
mod needs;
mod partition_pins;
mod parts;
mod vtr;
mod xdc_files;

pub(crate) use areas::{areas, point};
pub(crate) use cells::{is_listed, is_same, line_of};
pub(crate) use constraints::{Roles, check_sites_are_known, read_floorplan};
pub(crate) use needs::{Modules, Stated, amounts_of, number, read_report, resource, thousandths};
pub use parts::DeviceError;
pub(crate) use parts::{DeviceChoice, LayoutSize, built_in_parts};
pub(crate) use xdc_files::XdcFiles;
