//! Reads the input files that several problems share into the [model](crate::model).
//!
//! Cores pass through three stages. A `Catalog` collects every core of the LEF files, GDS files, tables and flags, each
//! as an `Entry` with exact lengths. A `DbuScale` chooses the database unit (DBU). `Cores` then holds a job's cores in
//! that unit.
//!
//! A die comes from flags or a DEF (`die`), a whole design from a DEF (`design`, `design_to_place`), and a plan from
//! JSON (`plan_file`).
//! For a batch, [`Survey`] summarizes each file of a folder, and [`pair`] matches the macros with their layouts.

mod catalog;
mod cell_grid;
mod components;
mod cores;
mod def_geometry;
mod design;
mod design_to_place;
mod die;
mod entry;
mod figures;
mod gds_layouts;
mod halos;
mod lef_macros;
mod librelane;
mod netlist;
mod own_blockages;
mod pad_ring;
mod pairing;
mod pin_access;
mod pins;
mod plan_file;
mod power;
mod regions;
mod routing;
mod row_lines;
mod rows;
mod rules;
mod scale;
mod survey;
mod table;

pub(crate) use catalog::{Catalog, Sources};
pub(crate) use cores::Cores;
pub(crate) use design::read_design;
pub(crate) use design_to_place::{DesignSource, Selection, read_to_place};
pub(crate) use die::{StatedDie, StatedRegion, packable_blocks};
pub(crate) use entry::Entry;
pub(crate) use entry::MacroClass;
pub(crate) use entry::SizeSource;
pub(crate) use entry::{edge_distance, has_entry, refuse_edges};
pub(crate) use figures::FigureColumn;
pub(crate) use librelane::{LaneConfig, MACROS, OBSTRUCTIONS};
pub use pairing::{File, Pair, pair};
pub(crate) use plan_file::read_plans;
pub(crate) use power::PowerChoices;
pub use power::StatedStraps;
pub(crate) use row_lines::RowChange;
pub(crate) use rules::RuleChoices;
pub use survey::{FileKind, Survey};
