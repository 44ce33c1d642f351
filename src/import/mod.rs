//! From files to models, validated once.
//!
//! - How files are saved, once for all readers: the bytes of an [`input`], which may be [`compressed`], its [`text`], the
//!   [`rows`] of a [`spreadsheet`] or [`workbook`] with their [`title`]s, the [`fields`] of TOML, [`json`], and each [`quantity`].
//! - [`catalog`]: an [`entry`] for every core that the inputs state, from [`macros`] of LEF, [`layouts`] in GDS and a [`table`].
//! - [`cores`]: some of those cores in one database unit, as a library.
//! - [`figures`]: their power, cost and the like.
//! - [`floor`] and [`rules`]: a die with its fixed blocks, and what a plan on it obeys.
//! - [`design`]: a design from DEF, from its [`sheet`], [`components`], pad [`ring`], [`pins`] and [`netlist`].
//! - [`plan_file`]: a plan from JSON. [`shard`]: the parts of an exploration.
//! - [`family`]: products and their blocks. [`noc`]: the cores and flows of a mesh.
//! - [`fpga`]: devices, the needs of modules, Pblocks, layouts and task streams.
//! - For a batch: its [`manifest`]; the files in [`folders`], a [`survey`] of each and their [`pairing`]; and the
//!   [`shelf`] that keeps them parsed.

mod catalog;
mod components;
mod compressed;
mod cores;
mod design;
mod entry;
mod family;
mod fields;
mod figures;
mod floor;
pub mod folders;
mod fpga;
mod input;
mod json;
mod layouts;
mod macros;
pub mod manifest;
mod netlist;
pub mod noc;
pub mod pairing;
mod pins;
mod plan_file;
mod quantity;
mod ring;
mod rows;
mod rules;
mod shard;
mod sheet;
mod shelf;
mod spreadsheet;
pub mod survey;
mod table;
mod text;
mod title;
mod workbook;

pub use catalog::{Catalog, Sources};
pub use cores::{Cores, Scale};
pub use design::{Source, read_design, read_to_place};
pub use entry::{Entry, Kind, SizeSource};
pub use family::{Limits, Sheets};
pub use figures::Column;
pub use floor::{Floor, Region};
pub use fpga::{
    Choices, DeviceChoice, DeviceError, Roles, XdcFiles, amounts_of, areas, built_in_parts, has_several_kinds,
    layout_of, new_footprint, read_demand, read_floorplan, read_layout, read_legal, read_report, read_stream,
    reserve_existing, time,
};
pub use input::{LARGE, SMALL};
pub use layouts::Layout;
pub use plan_file::read_plans;
pub use quantity::{Parsed, TIMES, aspect, counts, decimal, length, offset, share, size};
pub use rules::RuleChoices;
pub use shard::read_shards;
pub use shelf::Shelf;
pub use text::Text;

use crate::failure::{Failure, Place, Result};
use crate::geometry::Orient;
use crate::schema::VERSION;

/// Where warnings go. They never stop a run.
pub trait Warn: Sync {
    fn warn(&self, message: String);

    /// Refuses a `flag` that changes nothing in this job, for this `cause`.
    fn no_effect(&self, flag: &str, cause: &str) -> Result<()> {
        Err(no_effect(flag, cause))
    }
}

pub fn no_effect(flag: &str, cause: &str) -> Failure {
    Place::flag(flag).fail(format!("it has no effect, since {cause}")).help("leave it out")
}

/// It hears none.
impl Warn for () {
    fn warn(&self, _: String) {}
}

/// Refuses a file of another version, which is stated at `place`.
fn check_version(noun: &str, version: &str, place: &Place) -> Result<()> {
    if decimal(version) == Some(VERSION.into()) {
        return Ok(());
    }
    let failure = place.fail(format!("this {noun} has version {version}, and this release reads version {VERSION}"));
    Err(failure.help("if a later release of Marquetry wrote it, use that"))
}

/// A warning for each of a few names, or one for many.
pub fn warn_of_each(names: &[&str], fault: &str, warn: &dyn Warn) {
    match names {
        [first, rest @ ..] if rest.len() > 4 => {
            warn.warn(format!("`{first}`, like {} more cores, {fault}", rest.len()))
        }
        _ => names.iter().for_each(|name| warn.warn(format!("`{name}` {fault}"))),
    }
}

/// The first of some names and how many others there are, with the verb "to be" that suits them.
pub fn first_and_rest(names: &[&str]) -> Option<String> {
    match names {
        [] => None,
        [only] => Some(format!("`{only}` is")),
        [first, rest @ ..] => Some(format!("`{first}` and {} more are", rest.len())),
    }
}

impl From<marquetry_formats::Orient> for Orient {
    fn from(orient: marquetry_formats::Orient) -> Self {
        Self::ALL[orient as usize]
    }
}
