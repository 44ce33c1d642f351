//! The model of a chip: cores, plans, and what makes a plan legal and good.
//!
//! A *core* is a type of block that is already laid out. An *instance* is one placed copy of it.
//!
//! ```
//! use marquetry::floorplan::{Core, Instance, Library, Metrics, Plan, Rule, Rules, check};
//! use marquetry::geometry::{Orient, Rect, Size, Units};
//!
//! let library = Library::new(Units::NANOMETRES, 1, vec![Core::new("ram", Size::new(40, 50))])?;
//! let mut plan = Plan::new(library.into(), Rect::new(0, 0, 100, 50).into(), Rules::default());
//! plan.instances.push(Instance::new("left", 0, Rect::new(0, 0, 40, 50), Orient::N));
//! assert_eq!(Metrics::of(&plan).utilization, 0.4);
//!
//! plan.instances.push(Instance::new("right", 0, Rect::new(30, 0, 70, 50), Orient::FN));
//! assert_eq!(check(&plan)[0].rule, Rule::Overlap);
//! # Ok::<(), marquetry::floorplan::LibraryError>(())
//! ```

mod cell_demand;
mod cell_grid;
mod channel;
mod check;
mod contact;
mod defects;
mod design;
mod design_check;
mod edge;
mod figure;
mod grid_joins;
mod lattice;
mod library;
mod logic_check;
mod metrics;
mod new_rows;
mod pin_access;
mod plan;
mod plan_file;
mod power_grid;
mod price;
mod row_channels;
mod row_cutter;
mod row_stubs;
mod site_check;
mod site_rules;
mod strap_lines;
mod violation;
mod wafer;

pub(crate) use cell_demand::CellDemand;
pub(crate) use cell_grid::{CellGrid, TrackLayer};
pub use check::check;
pub(crate) use defects::Defects;
pub(crate) use design::{
    ComponentAttributes, Design, FloatingPin, MacroPin, Netlist, Port, Terminal, TrackPattern, Tracks,
};
pub(crate) use design_check::{check_design, check_given, check_placed};
pub use figure::Figure;
pub(crate) use grid_joins::connected_parts;
pub(crate) use lattice::{Lattice, Windows};
pub use library::{Core, Library, LibraryError, Symmetry, Turning};
pub use metrics::Metrics;
pub(crate) use new_rows::{SiteRow, SiteRows};
pub(crate) use pin_access::{EdgePin, EscapeTracks, IoPin, Side};
pub(crate) use plan::{Array, ChosenHalo, Cut, InstanceHalo, LogicRule};
pub use plan::{Instance, Plan, Rules};
pub(crate) use plan_file::{InstanceEntry, PLAN_FORMAT, PlanFile, ProductEntry};
pub(crate) use power_grid::{PowerGrid, PowerPin, Strap, StubPolicy};
pub(crate) use price::{DieFigure, DieLimit, Price, Pricing, Reticle, Spares, square_millimetres};
pub(crate) use row_cutter::RowCutter;
pub(crate) use row_stubs::{CutRows, StubRule};
pub(crate) use site_check::{region_violations, site_warnings};
pub(crate) use site_rules::{Region, RegionKind, RoutingLayer, SiteRules, SoftBlockage};
pub(crate) use strap_lines::StrapLines;
pub(crate) use violation::MOST_COLLISIONS;
pub use violation::{Rule, Violation};
pub(crate) use wafer::Wafer;
