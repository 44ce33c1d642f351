//! The area of a stack while its cores move.

use super::dual::Dual;
use super::forest::Forest;
use super::needs::Need;
use super::stack::{Seating, Stack};

#[derive(Clone)]
struct Level {
    forest: Forest,
    dual: Dual,
    /// The tiles that the move changes, and the forest with them.
    changes: Vec<([usize; 2], Need)>,
    trial: Forest,
}

#[derive(Clone)]
pub struct Floor {
    grids: Vec<Level>,
    /// The layers that share each grid.
    layers: f64,
}

fn area(forest: &Forest) -> f64 {
    forest.sides().iter().product()
}

impl Floor {
    pub fn new(stack: &Stack<'_>, seating: &Seating) -> Self {
        let sized = |grid: usize| {
            let forest = Forest::new(stack.needs(grid, seating));
            Level { dual: Dual::of(&forest), changes: Vec::new(), trial: forest.clone(), forest }
        };
        Self { grids: (0..stack.grids()).map(sized).collect(), layers: stack.layers_of(0).len() as f64 }
    }

    pub fn area(&self) -> f64 {
        self.layers * self.grids.iter().map(|grid| area(&grid.forest)).sum::<f64>()
    }

    /// Starts a move after which these tiles of `seating` may differ. Gives a bound on the area then.
    pub fn propose(&mut self, stack: &Stack<'_>, seating: &Seating, tiles: impl Iterator<Item = usize>) -> f64 {
        self.grids.iter_mut().for_each(|grid| grid.changes.clear());
        for [row, column, layer] in tiles.map(|tile| stack.spots[tile]) {
            let at = stack.grid_of(layer);
            let spot = [row, column];
            let need = stack.need(at, spot, seating);
            let grid = &mut self.grids[at];
            let is_new = self.layers == 1.0 || grid.changes.iter().all(|change| change.0 != spot);
            if is_new && need != grid.forest.needs.tiles[row * stack.mesh.0[1] + column] {
                grid.changes.push((spot, need));
            }
        }
        let least = |grid: &Level| {
            let mut parts = grid.dual.parts;
            grid.changes.iter().for_each(|&(spot, need)| grid.dual.change(&grid.forest, spot, need, &mut parts));
            if grid.changes.is_empty() { area(&grid.forest) } else { parts.area() }
        };
        self.layers * self.grids.iter().map(least).sum::<f64>()
    }

    /// The area after the move.
    pub fn solve(&mut self, work: &mut u64) -> f64 {
        let solve = |grid: &mut Level| {
            if grid.changes.is_empty() {
                return area(&grid.forest);
            }
            grid.trial.copy(&grid.forest);
            grid.changes.iter().for_each(|&(spot, need)| grid.trial.set(spot, need));
            grid.trial.solve();
            *work += grid.trial.work;
            area(&grid.trial)
        };
        self.layers * self.grids.iter_mut().map(solve).sum::<f64>()
    }

    /// Keeps a move that is solved.
    pub fn keep(&mut self) {
        for grid in self.grids.iter_mut().filter(|grid| !grid.changes.is_empty()) {
            std::mem::swap(&mut grid.forest, &mut grid.trial);
            grid.dual.update(&grid.forest);
        }
    }
}
