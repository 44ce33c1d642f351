//! The best mixes placed so far, as a top list or a Pareto front, and the gaps in which a better mix would lie.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::Objectives;
use crate::model::Figure;
use crate::pack::solver::layout::{Counts, Layout, with};
use crate::pack::solver::scope::{Limit, allowed};

/// The first and the second objective. With only one, the second is 0.
pub type Values = [i128; 2];

#[derive(Clone)]
pub struct FrontPoint {
    pub values: Values,
    pub counts: Counts,
    pub layout: Layout,
}

/// A region of objective space: the mixes that exceed both values. `None` sets no limit.
pub type Gap = [Option<i128>; 2];

pub struct Front<'a> {
    objectives: &'a Objectives,
    fill: usize,
    /// In falling order of the first objective, and so in rising order of the second.
    pub points: Vec<FrontPoint>,
}

impl<'a> Front<'a> {
    pub fn new(objectives: &'a Objectives, fill: usize) -> Self {
        Self { objectives, fill, points: Vec::new() }
    }

    pub fn values(&self, counts: &[u32]) -> Values {
        [0, 1].map(|at| self.objectives.figures().get(at).map_or(0, |figure| figure.of(counts)))
    }

    /// With one objective, the point that differs from `counts` in the fill alone.
    fn same_but_fill(&self, counts: &[u32]) -> Option<usize> {
        let is_same = |point: &FrontPoint| point.counts == with(counts, self.fill, point.counts[self.fill]);
        matches!(self.objectives, Objectives::Best { .. }).then(|| self.points.iter().position(is_same))?
    }

    /// Whether a layout with these counts would join the front.
    pub fn accepts(&self, counts: &[u32]) -> bool {
        let [first, second] = self.values(counts);
        let as_good = self.points.partition_point(|point| point.values[0] >= first);
        match self.objectives {
            Objectives::Best { top, .. } => {
                as_good < *top && self.same_but_fill(counts).is_none_or(|same_but_fill| same_but_fill >= as_good)
            }
            Objectives::Front(_) => self.points[..as_good].last().is_none_or(|point| point.values[1] < second),
        }
    }

    pub fn offer(&mut self, counts: &Counts, layout: &Layout) {
        if !self.accepts(counts) {
            return;
        }
        let values = self.values(counts);
        match self.objectives {
            Objectives::Best { top, .. } => {
                let dropped = self.same_but_fill(counts).or((self.points.len() == *top).then(|| top - 1));
                dropped.map(|at| self.points.remove(at));
            }
            Objectives::Front(_) => {
                self.points.retain(|point| point.values[0] > values[0] || point.values[1] > values[1])
            }
        }
        let at = self.points.partition_point(|point| point.values[0] >= values[0]);
        self.points.insert(at, FrontPoint { values, counts: counts.clone(), layout: layout.clone() });
    }

    /// The part of a `range` of the fill in which the mix would beat the point that differs from it only in the fill.
    pub fn improving_fills(&self, counts: &[u32], range: RangeInclusive<u32>) -> Option<RangeInclusive<u32>> {
        let limit = self
            .same_but_fill(counts)
            .map(|same_but_fill| above(&self.objectives.figures()[0], self.points[same_but_fill].values[0]));
        allowed(&limit, counts, self.fill, range)
    }

    /// The gaps that hold every mix that would join the front, the widest first. Each is paired with its half that is
    /// better in the second objective.
    pub fn gaps(&self) -> Vec<(Gap, Gap)> {
        if let Objectives::Best { top, .. } = self.objectives {
            let gap = [self.points.get(top - 1).map(|point| point.values[0]), None];
            return vec![(gap, gap)];
        }
        let points = self.points.iter().map(|point| Some(point.values));
        let pairs = [None].into_iter().chain(points).chain([None]).tuple_windows();
        let width = |(a, b): &(Option<Values>, Option<Values>)| {
            a.zip(*b).map(|(a, b)| (a[0] - b[0]).saturating_mul(b[1] - a[1]))
        };

        let gap = |(before, after): (Option<Values>, Option<Values>)| {
            let gap = [after.map(|values| values[0]), before.map(|values| values[1])];
            (gap, [gap[0], before.zip(after).map(|(a, b)| a[1].midpoint(b[1])).or(gap[1])])
        };
        pairs.sorted_by_key(|pair| Reverse(width(pair).unwrap_or(i128::MAX))).map(gap).collect()
    }

    pub fn limits(&self, gap: Gap) -> Vec<Limit> {
        self.objectives.figures().iter().zip(gap).filter_map(|(figure, value)| Some(above(figure, value?))).collect()
    }
}

fn above(figure: &Figure, value: i128) -> Limit {
    Limit { figure: figure.negated(), most: -value - 1 }
}
