//! Marquetry's problems on a chip. The crate `marquetry` re-exports them.
//!
//! Each of [`pack`], [`explore`], [`codesign`], [`place`], [`family`] and [`noc`] is one problem, with a `Request` and a
//! `run`. [`check`] verifies anybody's DEF or plan, and [`library`] lists cores. They share four modules:
//!
//! - [`model`]: cores, plans and designs in database units (DBU), with their legality check.
//! - [`flags`]: the parts of a request that give cores, a die and placement rules.
//! - [`read`]: from LEF, GDS, DEF, tables and plan files to the model.
//! - `write`: from a checked plan to DEF, GDS, LEF, Tcl, JSON and pictures.

pub mod check;
pub mod codesign;
pub mod explore;
pub mod family;
pub mod flags;
pub mod library;
pub mod model;
pub mod noc;
pub mod pack;
pub mod place;
pub mod read;
mod write;

pub use write::PlanFormat;
