//! A region for each reconfigurable partition, with the fewest frames. `docs/pblocks.md` gives the method.
//!
//! - [`units`]: the device in the steps by which a region can grow, with running sums of all that they hold.
//! - [`shapes`]: for each partition, the regions that hold it and cannot shrink.
//! - [`choice`]: one of those for each, with no overlap. [`repair`] finds good choices, [`prices`] bounds their cost,
//!   and [`branch`] closes the gap.
//! - [`mod@solve`]: plain rectangles first, and then less regular shapes. [`obstacle`] says why nothing fits.
//! - [`relaxed`]: the problem that a bound must hold for.
//! - [`mend`]: the legal ranges nearest to those of a faulty Pblock.

mod branch;
mod choice;
mod mend;
mod obstacle;
mod prices;
mod relaxed;
mod repair;
mod shapes;
mod solve;
#[cfg(test)]
mod tests;
mod units;

pub use mend::nearest_legal;
pub use obstacle::Obstacle;
pub use solve::{Answer, solve};
