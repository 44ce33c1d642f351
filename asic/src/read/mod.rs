//! TODO

mod catalog;
mod components;
mod cores;
mod def_geometry;
mod design;
mod die;
mod entry;
mod figures;
mod layouts;
mod macros;
mod netlist;
mod pad_ring;
mod pairing;
mod pins;
mod plan_file;
mod rules;
mod scale;
mod survey;
mod table;

pub(crate) use catalog::{Catalog, Sources};
pub(crate) use cores::Cores;
pub(crate) use design::{Source, read_design, read_to_place};
pub(crate) use die::{Region, StatedDie, packable_blocks};
pub(crate) use entry::{Entry, Kind, Layout, SizeSource};
pub(crate) use figures::Column;

pub use pairing::{File, Pair, pair};
pub(crate) use plan_file::read_plans;
pub(crate) use rules::RuleChoices;
pub use survey::{FileKind, Survey};
