//! Every arrangement of a few rectangles.
//!
//! The rectangles of any packing can be ordered so that none lies below and left of a part of an earlier one. Each can
//! then be pushed into an inner corner of the staircase over those before it. An obstacle takes its turn in that order
//! too, but stays where it is.

use std::collections::HashSet;

use smallvec::SmallVec;

use crate::geometry::{Point, Rect, Size};
use crate::pack::sums::Sums;
use crate::search::Budget;

/// The work of looking at one staircase.
const WORK: usize = 40;

/// The inner corners of a staircase, from the upper left to the lower right.
type Corners = SmallVec<[Point; 8]>;

/// Rectangles of one size that are still to be placed, and their place if they have no choice.
#[derive(Debug, Clone, Copy)]
pub struct Kind {
    pub size: Size,
    pub count: u32,
    pub fixed: Option<Point>,
}

/// For each sum of sides across and up, what it measures in a conservative scale.
pub type Measure = [Vec<i64>; 2];

/// What rectangles measure in each scale.
type Weights = SmallVec<[i64; 4]>;

pub struct Search<'a, 'b> {
    pub room: Size,
    pub sums: [&'a Sums; 2],
    /// A staircase leads nowhere if what is left does not fit above it in one of these.
    pub measures: &'a [Measure],
    pub kinds: Vec<Kind>,
    /// The staircases and counts that are known to lead nowhere.
    pub dead: HashSet<Vec<u32>>,
    pub budget: &'a mut Budget<'b>,
}

impl Search<'_, '_> {
    /// Whether it is proved, within the budget, that `kinds` do not fit `room`.
    pub fn rules_out(mut self) -> bool {
        let weights = |kind: &Kind| {
            let [across, up] = self.indices(kind.size);
            self.measures.iter().map(|measure| measure[0][across] * measure[1][up]).collect()
        };
        let weights: Vec<Weights> = self.kinds.iter().map(weights).collect();
        let needed =
            |scale: usize| self.kinds.iter().zip(&weights).map(|(kind, own)| own[scale] * i64::from(kind.count)).sum();
        let needed: Weights = (0..self.measures.len()).map(needed).collect();
        self.is_dead(Corners::from_slice(&[Point::default()]), &needed, &weights)
    }

    fn indices(&self, size: Size) -> [usize; 2] {
        [self.sums[0].index(size.width), self.sums[1].index(size.height)]
    }

    fn beyond(&self, corner: Point) -> Size {
        Size::new(self.room.width - corner.x, self.room.height - corner.y)
    }

    /// `needed` is what the rectangles that are left measure.
    fn is_dead(&mut self, mut corners: Corners, needed: &[i64], weights: &[Weights]) -> bool {
        self.budget.spend(WORK);
        let left = || self.kinds.iter().filter(|kind| kind.count > 0);
        let fits = |kind: &Kind, corner: Point| {
            kind.fixed.map_or(kind.size.fits(self.beyond(corner)), |at| corner.x <= at.x && corner.y <= at.y)
        };
        if self.budget.is_spent() || left().all(|kind| kind.fixed.is_some() && corners.iter().any(|&at| fits(kind, at)))
        {
            return false;
        }
        corners.retain(|&mut corner| left().any(|kind| fits(kind, corner)));
        let steps: SmallVec<[_; 8]> = corners.iter().map(|&corner| self.indices(self.beyond(corner))).collect();
        let capacity = |[across, up]: &Measure| {
            let add =
                |(sum, above), &[width, height]: &[usize; 2]| (sum + across[width] * (up[height] - above), up[height]);
            steps.iter().fold((0, 0), add).0
        };
        if self.measures.iter().zip(needed).any(|(measure, &needed)| needed > capacity(measure))
            || !left().all(|kind| corners.iter().any(|&corner| fits(kind, corner)))
        {
            return true;
        }
        let places = corners.iter().flat_map(|corner| [corner.x as u32, corner.y as u32]);
        let state: Vec<_> = self.kinds.iter().map(|kind| kind.count).chain(places).collect();
        if self.dead.contains(&state) {
            return true;
        }
        for at in 0..self.kinds.len() {
            let Kind { size, count, fixed } = self.kinds[at];
            if count == 0 {
                continue;
            }
            self.kinds[at].count -= 1;
            let rest: Weights = needed.iter().zip(&weights[at]).map(|(all, own)| all - own).collect();
            for &location in if fixed.is_some() { fixed.as_slice() } else { &corners } {
                if size.fits(self.beyond(location))
                    && !self.is_dead(covering(&corners, Rect::at(location, size)), &rest, weights)
                {
                    return false;
                }
            }
            self.kinds[at].count += 1;
        }
        self.dead.insert(state);
        true
    }
}

/// The staircase that also covers `rect` and all below and left of it.
fn covering(corners: &Corners, rect: Rect) -> Corners {
    let raised = corners.iter().filter(|at| at.x < rect.right).map(|at| Point::new(at.x, at.y.max(rect.top)));
    let pushed = corners.iter().filter(|at| at.y < rect.top || at.x >= rect.right);
    let mut covered = Corners::new();
    for corner in raised.chain(pushed.map(|at| Point::new(at.x.max(rect.right), at.y))) {
        if covered.last().is_none_or(|last| corner.y < last.y) {
            if covered.last().is_some_and(|last| last.x == corner.x) {
                covered.pop();
            }
            covered.push(corner);
        }
    }
    covered
}
