//! The ways to split the count of each core into upright and turned instances.
//!
//! Even if no single scale rules a mix out, each of its splits may have a scale that does.

use smallvec::SmallVec;

use super::relaxation::Scale;
use crate::model::Turning;
use crate::pack::solver::problem::Problem;

/// A set of splits: for each core, the least and the most instances that are turned.
#[derive(Clone)]
pub struct Splits<'a> {
    counts: &'a [u32],
    turned: SmallVec<[[u32; 2]; 6]>,
}

impl<'a> Splits<'a> {
    pub fn all(problem: &Problem, counts: &'a [u32]) -> Self {
        let turned = |(core, &count): (usize, &u32)| [0, if problem.turns(core).count() > 1 { count } else { 0 }];
        Self { counts, turned: counts.iter().enumerate().map(turned).collect() }
    }

    /// The split that turns half of each core with mixed rotation, and nothing else. It is the hardest to rule out.
    pub fn even(&self, problem: &Problem) -> Self {
        let half = |(core, &[_, most]): (usize, &[u32; 2])| {
            [if problem.turning[core] == Turning::Mixed { most / 2 } else { 0 }; 2]
        };
        Self { counts: self.counts, turned: self.turned.iter().enumerate().map(half).collect() }
    }

    /// The capacity of `scale` minus the weight of the lightest split. It is negative if the scale rules all the splits
    /// out.
    pub fn slack(&self, scale: &Scale) -> i128 {
        let weight = |((&count, range), &[upright, turned]): ((&u32, &[u32; 2]), &[i64; 2])| {
            let some = range[usize::from(turned < upright)];
            i128::from(count - some) * i128::from(upright) + i128::from(some) * i128::from(turned)
        };
        scale.capacity - self.counts.iter().zip(&self.turned).zip(&scale.weights).map(weight).sum::<i128>()
    }

    /// Halves the set at the core with the most undecided `area`. `None` if the set holds a single split.
    pub fn halves(&self, problem: &Problem, area: &Scale) -> Option<[Self; 2]> {
        let open =
            |core: usize| i128::from(self.turned[core][1] - self.turned[core][0]) * i128::from(area.weights[core][0]);
        let core = (0..self.counts.len()).max_by_key(|&core| open(core)).filter(|&core| open(core) > 0)?;
        let [least, most] = self.turned[core];
        let middle = least.midpoint(most);
        let ranges = match problem.turning[core] {
            Turning::Mixed => [[least, middle], [middle + 1, most]],
            _ => [[least; 2], [most; 2]],
        };
        Some(ranges.map(|range| {
            let mut half = self.clone();
            half.turned[core] = range;
            half
        }))
    }

    /// The non-empty groups of a single split, as (core, 0 for upright or 1 for turned, count).
    pub fn groups(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        let both =
            |(core, (&count, &[turned, _])): (usize, (&u32, &[u32; 2]))| [(core, 0, count - turned), (core, 1, turned)];
        self.counts.iter().zip(&self.turned).enumerate().flat_map(both).filter(|&(.., count)| count > 0)
    }
}
