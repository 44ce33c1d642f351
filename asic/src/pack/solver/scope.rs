//! The scope of an exploration: ranges of counts, and limits on figures.

use std::ops::RangeInclusive;

use super::layout::Counts;
use super::problem::Problem;
use crate::model::Figure;
use crate::pack::model::Error;

/// An upper limit on a figure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Limit {
    pub figure: Figure,
    pub most: i128,
}

impl Limit {
    pub fn holds(&self, counts: &[u32]) -> bool {
        self.figure.of(counts) <= self.most
    }

    /// Narrows `least..=most` to the counts of `core` that add no more than `left` to the figure. Returns the new least
    /// and most, which cross if there is no such count.
    pub fn confine(&self, core: usize, left: i128, least: i128, most: i128) -> (i128, i128) {
        match i128::from(self.figure.0[core]) {
            0 => (least, if left < 0 { -1 } else { most }),
            each @ 1.. => (least, most.min(left.div_euclid(each))),
            each => (least.max(-left.div_euclid(-each)), most),
        }
    }
}

/// The mixes to look at: a range of counts for each core, and limits on their figures.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scope {
    pub(super) fill: usize,
    counts: Vec<(usize, RangeInclusive<u32>)>,
    pub(super) limits: Vec<Limit>,
}

impl Scope {
    /// Every mix. The core `fill` fills the space that the others leave.
    pub fn new(fill: usize) -> Self {
        Self { fill, counts: Vec::new(), limits: Vec::new() }
    }

    /// Keeps only the mixes whose count of `core` is in `range`.
    pub fn with_counts(mut self, core: usize, range: RangeInclusive<u32>) -> Self {
        self.counts.push((core, range));
        self
    }

    /// Keeps only the mixes whose `figure` is at most `most`. To ask for at least some value, negate both.
    pub fn with_limit(mut self, figure: Figure, most: i128) -> Self {
        // No figure comes near this, and sums with it cannot overflow.
        self.limits.push(Limit { figure, most: most.clamp(-1 << 120, 1 << 120) });
        self
    }

    /// Whether each of so many `cores` has a most, or adds to a figure that has an upper limit.
    pub(crate) fn is_bounded(&self, cores: usize) -> bool {
        let has_most = |core| self.counts.iter().any(|(at, range)| *at == core && *range.end() < u32::MAX);
        (0..cores).all(|core| has_most(core) || self.limits.iter().any(|limit| limit.figure.0[core] > 0))
    }

    /// The least and the most count of each core.
    pub(super) fn ranges(&self, problem: &Problem) -> Result<(Counts, Counts), Error> {
        let cores = problem.cores().len();
        let is_unknown = self.counts.iter().any(|&(core, _)| core >= cores) || self.fill >= cores;
        if is_unknown || self.limits.iter().any(|limit| limit.figure.0.len() != cores) {
            return Err(Error::Mismatch);
        }
        let mut least = Counts::from_elem(0, cores);
        let mut most = Counts::from_elem(u32::MAX, cores);
        for (core, range) in &self.counts {
            least[*core] = least[*core].max(*range.start());
            most[*core] = most[*core].min(*range.end());
        }
        check_ranges(problem, &least, &most).map(|()| (least, most))
    }
}

pub fn check_ranges(problem: &Problem, least: &[u32], most: &[u32]) -> Result<(), Error> {
    let wrong = problem.cores().iter().zip(least.iter().zip(most)).find(|(_, (least, most))| least > most);
    wrong.map_or(Ok(()), |(core, (&least, &most))| Err(Error::Counts { core: core.name.clone(), least, most }))
}

/// The counts of `core` in `range` with which the others of `counts` meet all `limits`. `None` if there are none.
pub fn allowed<'a>(
    limits: impl IntoIterator<Item = &'a Limit>,
    counts: &[u32],
    core: usize,
    range: RangeInclusive<u32>,
) -> Option<RangeInclusive<u32>> {
    let mut least = i128::from(*range.start());
    let mut most = i128::from(*range.end());
    for limit in limits {
        let each = i128::from(limit.figure.0[core]);
        let left = limit.most - limit.figure.of(counts) + each * i128::from(counts[core]);
        (least, most) = limit.confine(core, left, least, most);
    }
    (least <= most).then_some(least as u32..=most as u32)
}
