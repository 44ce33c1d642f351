//! Which hard cores of one grid to turn: a descent from three starts, and then branch and bound.

use super::dual::Dual;
use super::forest::Forest;
use super::stack::{Seating, Stack};
use crate::Progress;

/// Lengths that differ by this share are equal.
const SAME: f64 = 1e-9;
/// With more groups than this, branching gets nowhere.
const MOST_BRANCHED: usize = 400;

struct Turner<'a> {
    stack: &'a Stack<'a>,
    grid: usize,
    /// Those that are to be chosen.
    groups: Vec<&'a [usize]>,
    seating: Seating,
    forest: Forest,
    /// The side, the area, and the turn of each group.
    best: ([f64; 2], Vec<Option<bool>>),
    work: u64,
    progress: &'a dyn Progress,
}

/// Gives the cores of a grid that have no turn yet the ones that make its side the least. Also gives a bound on that.
pub fn choose(stack: &Stack<'_>, grid: usize, seating: &mut Seating, work: u64, progress: &dyn Progress) -> f64 {
    let is_here = |&core: &usize| stack.grid_of(stack.spots[seating.tiles[core]][2]) == grid;
    let groups = stack.groups.iter().filter(|group| seating.turned[group[0]].is_none() && group.iter().any(is_here));
    let groups = groups.map(Vec::as_slice).collect();
    let forest = Forest::new(stack.needs(grid, seating));
    let root = Dual::of(&forest).side(&forest);
    let best = ([f64::INFINITY; 2], Vec::new());
    let mut turner = Turner { stack, grid, groups, seating: seating.clone(), forest, best, work, progress };
    if turner.groups.is_empty() {
        return root;
    }
    let all = 0..turner.groups.len();
    let by_tiles: Vec<_> = all.clone().map(|group| turner.misfit(group, true) < turner.misfit(group, false)).collect();
    let is_tall = |group: usize| stack.sides(turner.groups[group][0], Some(false)).is_some_and(|own| own[0] > own[1]);
    let flat = all.clone().map(is_tall).collect();
    let tall = all.clone().map(|group| !is_tall(group)).collect();
    for (start, turns) in (1..).zip([by_tiles, flat, tall]) {
        turner.work = work / 6 * start;
        turner.descend(&turns);
    }
    turner.work = if all.len() <= MOST_BRANCHED { work } else { 0 };
    all.for_each(|group| turner.set(group, None));
    let bound = turner.branch();
    turner.groups.iter().zip(turner.best.1).for_each(|(group, turned)| seating.turn(group, turned));
    bound.max(root)
}

impl Turner<'_> {
    /// The cores of a group that lie in this grid, with their rows and columns.
    fn members(&self, group: usize) -> impl Iterator<Item = (usize, [usize; 2])> {
        let spots = self.groups[group].iter().map(|&core| (core, self.stack.spots[self.seating.tiles[core]]));
        spots
            .filter(|(_, spot)| self.stack.grid_of(spot[2]) == self.grid)
            .map(|(core, spot)| (core, [spot[0], spot[1]]))
    }

    fn set(&mut self, group: usize, turned: Option<bool>) {
        self.seating.turn(self.groups[group], turned);
        for (_, spot) in self.members(group).collect::<Vec<_>>() {
            self.forest.set(spot, self.stack.need(self.grid, spot, &self.seating));
            self.forest.work += 100;
        }
    }

    /// The largest ratio of a side of one of a group's cores to that of its tile.
    fn misfit(&self, group: usize, turned: bool) -> f64 {
        let ratios = self.members(group).flat_map(|(core, spot)| {
            let sides = self.stack.sides(core, Some(turned)).unwrap_or_default();
            let room = self.forest.room(spot);
            [sides[0] / room[0], sides[1] / room[1]]
        });
        ratios.fold(0.0, f64::max)
    }

    fn is_spent(&self) -> bool {
        self.forest.work > self.work || self.progress.is_cancelled()
    }

    fn solve(&mut self) -> [f64; 2] {
        self.forest.solve();
        let [height, width] = self.forest.sides();
        [height.max(width), height * width]
    }

    /// Turns one group at a time while that helps.
    fn descend(&mut self, start: &[bool]) {
        let mut turns = start.to_vec();
        self.groups.iter().zip(start).for_each(|(group, &turned)| self.seating.turn(group, Some(turned)));
        let done = self.forest.work;
        self.forest = Forest::new(self.stack.needs(self.grid, &self.seating));
        self.forest.work += done;
        let mut figures = self.solve();
        let mut failed = 0;
        for group in (0..turns.len()).cycle() {
            if failed == turns.len() || self.is_spent() {
                break;
            }
            self.set(group, Some(!turns[group]));
            let next = self.solve();
            if is_better(next, figures) {
                (figures, failed, turns[group]) = (next, 0, !turns[group]);
            } else {
                failed += 1;
                self.set(group, Some(turns[group]));
            }
        }
        if is_better(figures, self.best.0) {
            self.best = (figures, turns.into_iter().map(Some).collect());
        }
    }

    /// Gives a bound on the side for any turns of the groups that have none.
    fn branch(&mut self) -> f64 {
        let figures = self.solve();
        let bound = Dual::of(&self.forest).side(&self.forest);
        if figures[0] >= self.best.0[0] * (1.0 - SAME) || self.is_spent() {
            return bound;
        }
        let mut turns: Vec<_> = self.groups.iter().map(|group| self.seating.turned[group[0]]).collect();
        let mut worst = 1.0 + SAME;
        let mut next = None;
        for (group, turn) in turns.iter_mut().enumerate().filter(|(_, turn)| turn.is_none()) {
            let [upright, turned] = [false, true].map(|turned| self.misfit(group, turned));
            *turn = Some(turned < upright && upright > 1.0 + SAME);
            if upright.min(turned) > worst {
                (worst, next) = (upright.min(turned), Some((group, turned < upright)));
            }
        }
        self.forest.work += 40 * turns.len() as u64;
        let Some((group, first)) = next else {
            self.best = (figures, turns);
            return bound;
        };
        let bounds = [first, !first].map(|turned| {
            self.set(group, Some(turned));
            self.branch()
        });
        self.set(group, None);
        bounds[0].min(bounds[1])
    }
}

/// By the side, and then by the area.
fn is_better([side, area]: [f64; 2], other: [f64; 2]) -> bool {
    side < other[0] * (1.0 - SAME) || side <= other[0] * (1.0 + SAME) && area < other[1] * (1.0 - 1e3 * SAME)
}
