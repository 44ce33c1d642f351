//! How Marquetry gives an answer. This crate knows no problem.
//!
//! - A [`Table`] is written for a terminal, as CSV or as JSON.
//! - A [`Picture`] and a [`chart`] are written as SVG.
//! - A [`Page`] is one HTML file with tables and pictures. Its script and style are in `web/`.
//! - Every problem runs as a [`Job`] for some [`Host`], and ends in a [`Report`].

mod annotations;
mod canvas;
pub mod chart;
mod job;
mod list;
mod overlay;
mod page;
mod style;
mod svg;
mod table;
mod timeline;

pub use annotations::{Annotations, Connections, HeatMap, NamedPoint, Zone, ZoneKind};
pub use canvas::{Canvas, Edges, InstanceArray, OrientedCore, all_edges, edges, point};
pub use job::{Headline, Host, Job, Presentation, Refusal, Report, Search, Verdict, Writer};
pub use list::List;
pub use overlay::{Arrow, Overlay};
pub use page::{Drawing, Highlight, Page, PageTable, Plot};
pub use style::escaped;
pub use svg::{Backdrop, Inset, Measure, Picture, Tile};
pub use table::{Cell, Table};
pub use timeline::Timeline;
