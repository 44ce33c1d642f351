//! TODO

mod arrays;
mod files;
mod flows;
mod layout;
mod page;
mod picture;
mod plan;
mod refusal;

pub(crate) use arrays::{OrientedCores, plan_canvas};
pub use files::PlanFormat;
pub(crate) use files::{DESIGN_NAME, PlanWriter};
pub(crate) use plan::{CheckedPlan, PackFigures};
pub(crate) use refusal::explain_proof;
