//! From files to models, validated once.
//!
//! - [`input`]: the bytes of a file, unzipped and decoded.
//! - [`catalog`]: every core that the inputs state, from [`macros`] of LEF, [`layouts`] in GDS and a [`table`].
//! - [`cores`]: some of those cores in one database unit, as a library.
//! - [`design`] and [`plan_file`]: a plan from DEF or JSON.

mod catalog;
mod cores;
mod design;
mod input;
mod layouts;
mod macros;
mod plan_file;
mod table;

pub use catalog::{Catalog, Entry, Kind, SizeSource, Sources};
pub use cores::{Cores, Scale};
pub use design::read_design;
pub use input::Text;
pub use layouts::Layout;
pub use plan_file::read_plans;

use crate::geometry::Orient;

/// Where warnings go. They never stop a run.
pub trait Warn: Sync {
    fn warn(&self, message: String);
}

/// What the user says about the rules of a plan that is read. `None` leaves it to the file.
#[derive(Debug, Clone, Copy)]
pub struct RuleChoices {
    pub halo: Option<marquetry_formats::Length>,
    pub contiguous: Option<bool>,
}

impl From<marquetry_formats::Orient> for Orient {
    fn from(orient: marquetry_formats::Orient) -> Self {
        Self::ALL[orient as usize]
    }
}
