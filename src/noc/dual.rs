//! Lower bounds on the size of a grid, from the multipliers of a forest.
//!
//! Split each row's height among its tiles and the ground by any shares, and each column's width likewise. The ground's
//! shares are at least those of the least lengths. Of the rest, by Cauchy and Schwarz, the height times the width is at
//! least the square of a weighted sum of the roots of the areas. This holds for any shares and any areas, so the shares
//! of one forest bound the grids around it too. Those of a solved forest meet its side.

use super::forest::{FREE, Forest, GROUND};
use super::needs::Need;

/// What is taken off a bound for the rounding of its sums.
const SAFETY: f64 = 1.0 - 1e-13;

#[derive(Clone, Default)]
pub struct Dual {
    /// For each line, the weight of the tile to its parent, or its share for the ground.
    weights: Vec<f64>,
    pub parts: Parts,
}

#[derive(Clone, Copy, Default)]
pub struct Parts {
    /// The height and width that the gaps and the ground take.
    fixed: [f64; 2],
    /// The weighted sum of roots.
    roots: f64,
}

impl Dual {
    pub fn of(forest: &Forest) -> Self {
        let mut dual = Self::default();
        dual.update(forest);
        dual
    }

    pub fn update(&mut self, forest: &Forest) {
        let flow = |line: usize| if forest.parents[line] == FREE { 0.0 } else { forest.flow(line).max(0.0) };
        let mut totals: smallvec::SmallVec<[f64; 32]> = (0..forest.parents.len()).map(flow).collect();
        for (line, &parent) in forest.parents.iter().enumerate().filter(|(_, parent)| **parent < GROUND) {
            totals[parent] += flow(line);
        }
        self.weights.clear();
        self.weights.resize(totals.len(), 0.0);
        self.parts = Parts { fixed: forest.needs.gaps, roots: 0.0 };
        for (line, &parent) in forest.parents.iter().enumerate().filter(|&(line, _)| flow(line) > 0.0) {
            if parent == GROUND {
                self.weights[line] = flow(line) / totals[line];
                self.parts.fixed[usize::from(line >= forest.needs.shape[0])] += self.weights[line] * forest.least[line];
            } else {
                self.weights[line] = flow(line) / (totals[line] * totals[parent]).sqrt();
                self.parts.roots += self.weights[line] * forest.tile(line, parent).area.sqrt();
            }
        }
    }

    /// Makes `parts` hold if a tile of the forest had another `need`. Each tile is changed at most once.
    pub fn change(&self, forest: &Forest, [row, column]: [usize; 2], need: Need, parts: &mut Parts) {
        let lines = [row, forest.needs.shape[0] + column];
        let old = forest.tile(lines[0], lines[1]);
        for (axis, line) in lines.into_iter().enumerate() {
            if forest.parents[line] == lines[1 - axis] {
                parts.roots += self.weights[line] * (need.area.sqrt() - old.area.sqrt());
            } else if forest.parents[line] == GROUND && old.sides[axis] == forest.least[line] {
                parts.fixed[axis] -= self.weights[line] * (old.sides[axis] - need.sides[axis]).max(0.0);
            }
        }
    }

    /// No square with a shorter side holds the tiles of its forest.
    pub fn side(&self, forest: &Forest) -> f64 {
        let Parts { fixed: [height, width], roots } = self.parts;
        let (rows, columns) = forest.least.split_at(forest.needs.shape[0]);
        let half = (height - width) / 2.0;
        let least = [rows, columns].into_iter().zip(forest.needs.gaps).map(|(own, gap)| own.iter().sum::<f64>() + gap);
        SAFETY * least.fold((height + width) / 2.0 + (half * half + roots * roots).sqrt(), f64::max)
    }
}

impl Parts {
    /// No grid that holds the tiles has less area.
    pub fn area(self) -> f64 {
        let root = self.roots.max(0.0) + (self.fixed[0].max(0.0) * self.fixed[1].max(0.0)).sqrt();
        root * root
    }
}
