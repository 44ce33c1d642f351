//! Marquetry's problems on an FPGA. The crate `marquetry` re-exports them.
//!
//! Each of [`pblock`], [`defrag`] and [`online`] is one problem, with a `Request` and a `run`. [`check`] verifies the
//! Pblocks of anybody's XDC, [`device`] describes parts, and [`utilization`] lists what Vivado's reports state. They
//! share four modules:
//!
//! - [`model`]: a device as columns of tiles, Vivado's sites, and its rules for Pblocks.
//! - [`flags`]: the parts of a request that give the device and the roles of Pblocks.
//! - `read`: from device files, XDC and utilization reports to the model. The built-in parts are in `parts/`.
//! - `write`: the picture of a device, and the XDC of a Pblock.

pub mod check;
pub mod defrag;
pub mod device;
pub mod flags;
pub mod model;
pub mod online;
pub mod pblock;
mod read;
pub mod utilization;
mod write;

pub use read::DeviceError;
