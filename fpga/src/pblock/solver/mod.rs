//! Floorplanning for partial reconfiguration: a region (Pblock) for each partition, with the fewest configuration
//! frames.
//!
//! Regions are made of *units*: a pair of columns in one clock region. [`solve()`] runs these phases:
//!
//! 1. Count resources, which may prove at once that the design does not fit.
//! 2. List each partition's minimal shapes as its candidates.
//! 3. Select one candidate for each partition, with no overlap. This is weighted set packing. Simulated annealing runs
//!    beside branch and bound on a Lagrangian relaxation, whose prices come from Barahona and Anbil's volume algorithm.
//! 4. If nothing fits, repeat 2 and 3 with the next class of shapes: plain rectangles, rectangles that cross other
//!    columns, then L-shapes.
//! 5. Solve a relaxed problem, so that the lower bounds also hold for regions that are not whole units.
//!
//! `docs/pblocks.md` describes the method for users. The files:
//!
//! - [`mod@solve`]: the driver.
//! - [`unit_grid`]: the device as a grid of units, with prefix sums of its resources.
//! - [`shapes`]: the minimal rectangles and L-shapes of one partition.
//! - [`candidates`]: turns the shapes of all partitions into a set-packing problem, with costs.
//! - [`set_packing`]: that problem, and its two searches.
//! - [`relaxed`]: the relaxed problem of phase 5.
//! - [`infeasible`]: explains why nothing fits.
//! - [`legalize`]: apart from the search, suggests legal ranges for a Pblock that breaks a rule.

mod candidates;
mod infeasible;
mod legalize;
mod relaxed;
mod set_packing;
mod shapes;
mod solve;
#[cfg(test)]
mod tests;
mod unit_grid;

pub use legalize::nearest_legal;
pub use solve::solve;
