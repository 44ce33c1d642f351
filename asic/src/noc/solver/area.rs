//! Keeps the area of a stack up to date while a search moves its cores.

use super::dual::Dual;
use super::forest::Forest;
use super::needs::Need;
use super::stack::{Assignment, Stack};

#[derive(Clone)]
struct SizedGrid {
    forest: Forest,
    dual: Dual,
    /// The tiles that the current move changes, and the forest with those changes.
    changes: Vec<([usize; 2], Need)>,
    trial: Forest,
}

#[derive(Clone)]
pub struct AreaTracker {
    grids: Vec<SizedGrid>,
    /// How many layers share each grid.
    layers: f64,
}

fn area(forest: &Forest) -> f64 {
    forest.sides().iter().product()
}

impl AreaTracker {
    pub fn new(stack: &Stack<'_>, assignment: &Assignment) -> Self {
        let sized = |grid| {
            let forest = Forest::new(stack.needs(grid, assignment));
            SizedGrid { dual: Dual::of(&forest), changes: Vec::new(), trial: forest.clone(), forest }
        };
        Self { grids: (0..stack.grids()).map(sized).collect(), layers: stack.layers_of(0).len() as f64 }
    }

    pub fn area(&self) -> f64 {
        self.layers * self.grids.iter().map(|grid| area(&grid.forest)).sum::<f64>()
    }

    /// Starts a move that may have changed these tiles of `assignment`. Returns a lower bound on the new area.
    pub fn propose(&mut self, stack: &Stack<'_>, assignment: &Assignment, tiles: impl Iterator<Item = usize>) -> f64 {
        self.grids.iter_mut().for_each(|grid| grid.changes.clear());
        for [row, column, layer] in tiles.map(|tile| stack.positions[tile]) {
            let at = stack.grid_of(layer);
            let position = [row, column];
            let need = stack.need(at, position, assignment);
            let grid = &mut self.grids[at];
            let is_new = self.layers == 1.0 || grid.changes.iter().all(|change| change.0 != position);
            if is_new && need != grid.forest.needs.tiles[row * stack.mesh.0[1] + column] {
                grid.changes.push((position, need));
            }
        }
        let least = |grid: &SizedGrid| {
            let mut terms = grid.dual.terms;
            grid.changes
                .iter()
                .for_each(|&(position, need)| grid.dual.change(&grid.forest, position, need, &mut terms));
            if grid.changes.is_empty() { area(&grid.forest) } else { terms.area() }
        };
        self.layers * self.grids.iter().map(least).sum::<f64>()
    }

    /// Sizes the changed grids, and returns the area after the move.
    pub fn solve(&mut self, work: &mut u64) -> f64 {
        let solve = |grid: &mut SizedGrid| {
            if grid.changes.is_empty() {
                return area(&grid.forest);
            }
            grid.trial.copy(&grid.forest);
            grid.changes.iter().for_each(|&(position, need)| grid.trial.set(position, need));
            grid.trial.solve();
            *work += grid.trial.work;
            area(&grid.trial)
        };
        self.layers * self.grids.iter_mut().map(solve).sum::<f64>()
    }

    /// Commits the move, after [`Self::solve`].
    pub fn keep(&mut self) {
        for grid in self.grids.iter_mut().filter(|grid| !grid.changes.is_empty()) {
            std::mem::swap(&mut grid.forest, &mut grid.trial);
            grid.dual.update(&grid.forest);
        }
    }
}
