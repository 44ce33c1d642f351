//! The writers that several problems share. They take a [`CheckedPlan`], which has passed the legality check.
//!
//! `plan` writes JSON and tables, `layout` DEF, LEF and GDS, and `openroad` and `librelane` the files for those.
//! `picture` draws SVG, and `page` and `canvas` make the HTML report. `files` chooses among them by [`PlanFormat`].

mod canvas;
mod files;
mod layout;
mod librelane;
mod openroad;
mod page;
mod picture;
mod plan;
mod price;
mod refusal;

pub use canvas::{OrientedCores, plan_canvas};
pub use files::PlanFormat;
pub use files::{DESIGN_NAME, PlanWriter};
pub use openroad::ScriptedDesign;
pub use picture::describe_logic;
pub use plan::{CheckedPlan, PackingSummary};
pub use price::limit_refusal;
pub use refusal::explain_proof;
