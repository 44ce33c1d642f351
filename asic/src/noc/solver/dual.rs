//! Lower bounds on the size of a grid, from the Lagrange multipliers of a [`Forest`].
//!
//! Split each row's height, by any shares, among its tiles and its least length (the *ground*), and each column's width
//! likewise. The ground's shares are at least those of the least lengths. For the rest, by the Cauchy-Schwarz
//! inequality, the height times the width is at least the square of a weighted sum of the square roots of the tiles'
//! areas. This holds for any shares and any areas, so the shares of one forest also bound the grids that differ from it
//! in a few tiles. For a solved forest the bound equals its side.

use super::forest::{FREE, Forest, GROUND};
use super::needs::Need;

/// A bound is scaled by this factor, to allow for the rounding of its sums.
const SAFETY: f64 = 1.0 - 1e-13;

#[derive(Clone, Default)]
pub struct Dual {
    /// For each line, the weight of the tile to its parent, or its share for the ground.
    weights: Vec<f64>,
    pub terms: DualTerms,
}

#[derive(Clone, Copy, Default)]
pub struct DualTerms {
    /// The height and width that the gaps and the ground take.
    fixed: [f64; 2],
    /// The weighted sum of the square roots of the areas.
    roots: f64,
}

impl Dual {
    pub fn of(forest: &Forest) -> Self {
        let mut dual = Self::default();
        dual.update(forest);
        dual
    }

    pub fn update(&mut self, forest: &Forest) {
        let flow = |line| if forest.parents[line] == FREE { 0.0 } else { forest.flow(line).max(0.0) };
        let mut totals: smallvec::SmallVec<[f64; 32]> = (0..forest.parents.len()).map(flow).collect();
        for (line, &parent) in forest.parents.iter().enumerate().filter(|(_, parent)| **parent < GROUND) {
            totals[parent] += flow(line);
        }
        self.weights.clear();
        self.weights.resize(totals.len(), 0.0);
        self.terms = DualTerms { fixed: forest.needs.gaps, roots: 0.0 };
        for (line, &parent) in forest.parents.iter().enumerate().filter(|&(line, _)| flow(line) > 0.0) {
            if parent == GROUND {
                self.weights[line] = flow(line) / totals[line];
                self.terms.fixed[usize::from(line >= forest.needs.shape[0])] += self.weights[line] * forest.least[line];
            } else {
                self.weights[line] = flow(line) / (totals[line] * totals[parent]).sqrt();
                self.terms.roots += self.weights[line] * forest.tile(line, parent).area.sqrt();
            }
        }
    }

    /// Updates `terms` for one tile of the forest having another `need`. Each tile may be changed at most once.
    pub fn change(&self, forest: &Forest, [row, column]: [usize; 2], need: Need, terms: &mut DualTerms) {
        let lines = [row, forest.needs.shape[0] + column];
        let old = forest.tile(lines[0], lines[1]);
        for (axis, line) in lines.into_iter().enumerate() {
            if forest.parents[line] == lines[1 - axis] {
                terms.roots += self.weights[line] * (need.area.sqrt() - old.area.sqrt());
            } else if forest.parents[line] == GROUND && old.sides[axis] == forest.least[line] {
                terms.fixed[axis] -= self.weights[line] * (old.sides[axis] - need.sides[axis]).max(0.0);
            }
        }
    }

    /// A lower bound on the side of any square that holds the tiles of `forest`.
    pub fn side(&self, forest: &Forest) -> f64 {
        let DualTerms { fixed: [height, width], roots } = self.terms;
        let (rows, columns) = forest.least.split_at(forest.needs.shape[0]);
        let half = (height - width) / 2.0;
        let least =
            [rows, columns].into_iter().zip(forest.needs.gaps).map(|(lengths, gap)| lengths.iter().sum::<f64>() + gap);
        SAFETY * least.fold((height + width) / 2.0 + (half * half + roots * roots).sqrt(), f64::max)
    }
}

impl DualTerms {
    /// A lower bound on the area of any grid that holds the tiles.
    pub fn area(self) -> f64 {
        let root = self.roots.max(0.0) + (self.fixed[0].max(0.0) * self.fixed[1].max(0.0)).sqrt();
        root * root
    }
}
