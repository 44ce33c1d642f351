//! Chooses a mix of cores and its crown schedules together, for the least energy.
//!
//! The model is that of Keller, Litzinger and Kessler, "Integrating Energy-Optimizing Scheduling of Moldable Streaming
//! Tasks with Design Space Exploration for Multiple Core Types on Configurable Platforms". They solve it as one integer
//! program. Here it is taken apart:
//!
//! 1. [`modes`] lists the ways in which each task can run, and [`prices`] bounds the energy of a range of mixes by
//!    putting a price on the time of each type of core.
//! 2. [`mixes`] is branch and bound over the counts, with that bound.
//! 3. [`beam`] schedules one mix, and proves its schedule the best if no state had to be dropped. [`improve`] has it
//!    schedule a few tasks again at a time.
//!
//! [`goals`] builds the other answers from that search: the shortest deadline, the least area, and the fronts.

mod beam;
mod goals;
mod improve;
mod mixes;
mod modes;
mod prices;
#[cfg(test)]
mod tests;

pub use goals::{Goal, NoSolution, Shortest, Solver};
