//! Exact search: tries every arrangement of a few rectangles, to prove that they do not fit.
//!
//! The rectangles of any packing can be ordered so that none lies below and left of a part of an earlier one. Each can
//! then be pushed into an inner corner of the staircase over those before it. An obstacle takes its turn in that order
//! too, but stays where it is.

use std::collections::HashSet;

use marquetry_base::{Budget, Point, Rect, Size};
use smallvec::SmallVec;

use crate::pack::solver::sums::SideSums;

/// The work of examining one staircase.
const WORK: usize = 40;

/// The inner corners of a staircase, from the upper left to the lower right.
type Corners = SmallVec<[Point; 8]>;

/// Rectangles of one size that are still to be placed. An obstacle has a `fixed` location.
#[derive(Clone, Copy)]
pub struct RectGroup {
    pub size: Size,
    pub count: u32,
    pub fixed: Option<Point>,
}

/// A conservative scale as two tables, for widths and for heights: the measure of each sum of sides.
pub type Measure = [Vec<i64>; 2];

/// The measured area of some rectangles, in each scale.
type Weights = SmallVec<[i64; 4]>;

pub struct ExactSearch<'a, 'b> {
    pub extent: Size,
    pub sums: [&'a SideSums; 2],
    /// A staircase is pruned if, in one of these scales, the remaining rectangles do not fit above it.
    pub measures: &'a [Measure],
    pub groups: Vec<RectGroup>,
    /// The staircases and remaining counts that are known to be infeasible.
    pub infeasible: HashSet<Vec<u32>>,
    pub budget: &'a mut Budget<'b>,
}

impl ExactSearch<'_, '_> {
    /// Whether it is proved, within the budget, that `groups` do not fit `extent`.
    pub fn rules_out(mut self) -> bool {
        let weights = |group: &RectGroup| {
            let [across, up] = self.indices(group.size);
            self.measures.iter().map(|measure| measure[0][across] * measure[1][up]).collect()
        };
        let weights: Vec<Weights> = self.groups.iter().map(weights).collect();
        let needed = |scale| {
            self.groups.iter().zip(&weights).map(|(group, weight)| weight[scale] * i64::from(group.count)).sum()
        };
        let needed: Weights = (0..self.measures.len()).map(needed).collect();
        self.is_infeasible(Corners::from_slice(&[Point::default()]), &needed, &weights)
    }

    fn indices(&self, size: Size) -> [usize; 2] {
        [self.sums[0].index(size.width), self.sums[1].index(size.height)]
    }

    fn space_beyond(&self, corner: Point) -> Size {
        Size::new(self.extent.width - corner.x, self.extent.height - corner.y)
    }

    /// Whether the remaining rectangles are proved not to fit above the staircase. `needed` is their measured area.
    fn is_infeasible(&mut self, mut corners: Corners, needed: &[i64], weights: &[Weights]) -> bool {
        self.budget.spend(WORK);
        let remaining = || self.groups.iter().filter(|group| group.count > 0);
        let fits = |group: &RectGroup, corner: Point| {
            group.fixed.map_or(group.size.fits(self.space_beyond(corner)), |at| corner.x <= at.x && corner.y <= at.y)
        };
        if self.budget.is_spent()
            || remaining().all(|group| group.fixed.is_some() && corners.iter().any(|&at| fits(group, at)))
        {
            return false;
        }
        corners.retain(|&mut corner| remaining().any(|group| fits(group, corner)));
        let steps: SmallVec<[_; 8]> = corners.iter().map(|&corner| self.indices(self.space_beyond(corner))).collect();
        let capacity = |[across, up]: &Measure| {
            let add =
                |(sum, above), &[width, height]: &[usize; 2]| (sum + across[width] * (up[height] - above), up[height]);
            steps.iter().fold((0, 0), add).0
        };
        if self.measures.iter().zip(needed).any(|(measure, &needed)| needed > capacity(measure))
            || !remaining().all(|group| corners.iter().any(|&corner| fits(group, corner)))
        {
            return true;
        }
        let places = corners.iter().flat_map(|corner| [corner.x as u32, corner.y as u32]);
        let state: Vec<_> = self.groups.iter().map(|group| group.count).chain(places).collect();
        if self.infeasible.contains(&state) {
            return true;
        }
        for at in 0..self.groups.len() {
            let RectGroup { size, count, fixed } = self.groups[at];
            if count == 0 {
                continue;
            }
            self.groups[at].count -= 1;
            let rest: Weights = needed.iter().zip(&weights[at]).map(|(all, weight)| all - weight).collect();
            for &location in if fixed.is_some() { fixed.as_slice() } else { &corners } {
                if size.fits(self.space_beyond(location))
                    && !self.is_infeasible(covering(&corners, Rect::at(location, size)), &rest, weights)
                {
                    return false;
                }
            }
            self.groups[at].count += 1;
        }
        self.infeasible.insert(state);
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
