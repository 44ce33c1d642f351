//! Chooses which hard cores of one grid to turn: local search from three starts, and then branch and bound.

use itertools::Itertools;
use marquetry_base::Progress;

use super::dual::Dual;
use super::forest::Forest;
use super::stack::{Assignment, Stack};

/// Lengths that differ by this share are equal.
const SAME: f64 = 1e-9;
/// With more groups than this, branch and bound is hopeless and is skipped.
const MOST_BRANCHED: usize = 400;

struct TurnSearch<'a> {
    stack: &'a Stack<'a>,
    grid: usize,
    /// The groups whose turn is to be chosen.
    groups: Vec<&'a [usize]>,
    assignment: Assignment,
    forest: Forest,
    /// The side and the area of the best choice so far, and the turn of each group in it.
    best: [f64; 2],
    best_turns: Vec<Option<bool>>,
    work: u64,
    progress: &'a dyn Progress,
}

/// Turns the undecided cores of a grid so that its side is the least. Returns a lower bound on that side.
pub fn choose(stack: &Stack<'_>, grid: usize, assignment: &mut Assignment, work: u64, progress: &dyn Progress) -> f64 {
    let is_here = |&core: &usize| stack.grid_of(stack.positions[assignment.tiles[core]][2]) == grid;
    let groups = stack.groups.iter().filter(|group| assignment.turned[group[0]].is_none() && group.iter().any(is_here));
    let groups = groups.map(Vec::as_slice).collect();
    let forest = Forest::new(stack.needs(grid, assignment));
    let root = Dual::of(&forest).side(&forest);
    let mut search = TurnSearch {
        stack,
        grid,
        groups,
        assignment: assignment.clone(),
        forest,
        best: [f64::INFINITY; 2],
        best_turns: Vec::new(),
        work,
        progress,
    };
    if search.groups.is_empty() {
        return root;
    }
    let all = 0..search.groups.len();
    let by_tiles = all.clone().map(|group| search.overfill(group, true) < search.overfill(group, false)).collect_vec();
    let is_tall =
        |group: usize| stack.sides(search.groups[group][0], Some(false)).is_some_and(|sides| sides[0] > sides[1]);
    let flat = all.clone().map(is_tall).collect();
    let tall = all.clone().map(|group| !is_tall(group)).collect();
    for (start, turns) in (1..).zip([by_tiles, flat, tall]) {
        search.work = work / 6 * start;
        search.descend(&turns);
    }
    search.work = if all.len() <= MOST_BRANCHED { work } else { 0 };
    all.for_each(|group| search.set(group, None));
    let bound = search.branch();
    search.groups.iter().zip(search.best_turns).for_each(|(group, turned)| assignment.turn(group, turned));
    bound.max(root)
}

impl TurnSearch<'_> {
    /// The cores of a group that lie in this grid, with their rows and columns.
    fn members(&self, group: usize) -> impl Iterator<Item = (usize, [usize; 2])> {
        let positions =
            self.groups[group].iter().map(|&core| (core, self.stack.positions[self.assignment.tiles[core]]));
        positions
            .filter(|(_, position)| self.stack.grid_of(position[2]) == self.grid)
            .map(|(core, position)| (core, [position[0], position[1]]))
    }

    fn set(&mut self, group: usize, turned: Option<bool>) {
        self.assignment.turn(self.groups[group], turned);
        for (_, position) in self.members(group).collect_vec() {
            self.forest.set(position, self.stack.need(self.grid, position, &self.assignment));
            self.forest.work += 100;
        }
    }

    /// The largest ratio of a side of a core in the group to that side of its tile.
    fn overfill(&self, group: usize, turned: bool) -> f64 {
        let ratios = self.members(group).flat_map(|(core, position)| {
            let sides = self.stack.sides(core, Some(turned)).unwrap_or_default();
            let tile_size = self.forest.tile_size(position);
            [sides[0] / tile_size[0], sides[1] / tile_size[1]]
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

    /// Local search from `start`: turns one group at a time while that helps.
    fn descend(&mut self, start: &[bool]) {
        let mut turns = start.to_vec();
        self.groups.iter().zip(start).for_each(|(group, &turned)| self.assignment.turn(group, Some(turned)));
        let done = self.forest.work;
        self.forest = Forest::new(self.stack.needs(self.grid, &self.assignment));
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
                figures = next;
                failed = 0;
                turns[group] ^= true;
            } else {
                failed += 1;
                self.set(group, Some(turns[group]));
            }
        }
        if is_better(figures, self.best) {
            self.best = figures;
            self.best_turns = turns.into_iter().map(Some).collect();
        }
    }

    /// Branches on the undecided groups. Returns a lower bound on the side for any of their turns.
    fn branch(&mut self) -> f64 {
        let figures = self.solve();
        let bound = Dual::of(&self.forest).side(&self.forest);
        if figures[0] >= self.best[0] * (1.0 - SAME) || self.is_spent() {
            return bound;
        }
        let mut turns = self.groups.iter().map(|group| self.assignment.turned[group[0]]).collect_vec();
        let mut worst = 1.0 + SAME;
        let mut next = None;
        for (group, turn) in turns.iter_mut().enumerate().filter(|(_, turn)| turn.is_none()) {
            let [upright, turned] = [false, true].map(|turned| self.overfill(group, turned));
            *turn = Some(turned < upright && upright > 1.0 + SAME);
            if upright.min(turned) > worst {
                worst = upright.min(turned);
                next = Some((group, turned < upright));
            }
        }
        self.forest.work += 40 * turns.len() as u64;
        let Some((group, first)) = next else {
            self.best = figures;
            self.best_turns = turns;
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

/// Compares by the side, and then by the area.
fn is_better([side, area]: [f64; 2], other: [f64; 2]) -> bool {
    side < other[0] * (1.0 - SAME) || side <= other[0] * (1.0 + SAME) && area < other[1] * (1.0 - 1e3 * SAME)
}
