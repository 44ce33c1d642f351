//! Chooses a mix of cores and its crown schedules together, for the least energy.
//!
//! The model is that of Keller, Litzinger and Kessler, "Integrating Energy-Optimizing Scheduling of Moldable Streaming
//! Tasks with Design Space Exploration for Multiple Core Types on Configurable Platforms". They solve it as one integer
//! program. Here it is taken apart:
//!
//! 1. [`modes`] lists the ways in which each task can run, and [`prices`] bounds the energy of a range of mixes by
//!    putting a price on the time of each type of core.
//! 2. [`ranges`] is branch and bound over the counts with that bound, and [`mixes`] shares the work among the mixes
//!    that it gives.
//! 3. An [`open_mix`] is scheduled on its [`crown`]. [`anneal`] finds a schedule, and [`improve`] takes a few of its
//!    tasks out at a time. A [`beam`] search over the tasks' [`steps`] puts them back. Run on all tasks, it also raises
//!    the bound, or proves the schedule the best.
//!
//! [`goals`] builds the other answers from that search: the shortest deadline, the least area, and the fronts.

mod anneal;
mod beam;
mod crown;
mod goals;
mod improve;
mod mixes;
mod modes;
mod open_mix;
mod prices;
mod ranges;
mod steps;
#[cfg(test)]
mod tests;

pub use goals::{Goal, NoSolution, Shortest, Solver};
