//! One row of the table of an exploration: a mix, its best layout so far, and its bound.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::layout::{Counts, Layout};
use super::problem::Problem;

/// A layout of a row, with its count of the fill and its spread.
#[derive(Clone)]
pub struct RowLayout {
    pub layout: Layout,
    pub fill: u32,
    pub spread: i64,
}

impl RowLayout {
    pub fn new(layout: Layout, fill: u32, problem: &Problem) -> Self {
        Self { spread: layout.spread(problem), layout, fill }
    }

    /// Higher is better.
    pub fn rank(&self) -> (u32, Reverse<i64>) {
        (self.fill, Reverse(self.spread))
    }
}

#[derive(Clone)]
pub struct Row {
    /// The count of each core, with 0 for the fill.
    pub counts: Counts,
    /// The counts of the fill that the scope allows, if any.
    pub wanted: Option<RangeInclusive<u32>>,
    /// The most of the fill that any packing holds. `None` if no packing holds the other cores.
    pub bound: Option<u32>,
    pub found: Option<RowLayout>,
}

impl Row {
    /// The most of the fill that a layout keeps. A row outside the scope keeps all of it, to pass it on to other rows.
    pub fn cap(&self) -> u32 {
        self.wanted.as_ref().map_or(u32::MAX, |wanted| *wanted.end())
    }

    /// The most of the fill that is both possible and wanted.
    pub fn most(&self) -> Option<u32> {
        let wanted = self.wanted.as_ref()?;
        Some(self.bound?.min(*wanted.end())).filter(|most| wanted.contains(most))
    }

    /// Whether a search or a proof could still change what is known.
    pub fn is_open(&self) -> bool {
        self.most() > self.fill()
    }

    /// How many instances of the fill the best layout so far holds.
    pub fn fill(&self) -> Option<u32> {
        self.found.as_ref().map(|found| found.fill)
    }
}
