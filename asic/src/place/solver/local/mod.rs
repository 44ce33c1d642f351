//! Local search among legal layouts: swaps, flips, slides and mirrors of blocks.

mod anneal;
mod area_price;
mod hpwl;
mod moves;

pub use anneal::{Annealer, STAGES, contact_share};
pub use area_price::AreaPrice;
