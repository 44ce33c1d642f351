//! The electric potential and field of a density map, by cosine transforms: Lu and others, "ePlace", section 4.
//!
//! The paper transforms back three times, for the potential and each part of the field. Here the field is the central
//! difference of the potential, which takes one.

use std::f64::consts::PI;
use std::sync::Arc;

use rustdct::TransformType2And3;
use rustdct::algorithm::Type2And3SplitRadix;
use rustdct::algorithm::type2and3_butterflies::{Type2And3Butterfly8, Type2And3Butterfly16};

use super::grid::Grid;
use crate::place::solver::graph::Xy;

type Transform = Arc<dyn TransformType2And3<f32>>;

/// Solves ∇²φ = −(ρ − mean ρ), with no field across the border. Lengths are DBU.
pub struct Poisson {
    grid: Grid,
    along_rows: Transform,
    along_columns: Transform,
    /// What each frequency is multiplied by, column by column.
    gains: Vec<f32>,
    transposed: Vec<f32>,
    scratch: Vec<f32>,
    potential: Vec<f32>,
    pub field: Vec<Xy>,
}

/// `rustdct`'s planner would choose the same, but it links every FFT for sizes that are not powers of two.
fn transform(length: usize) -> Transform {
    match length {
        8 => Arc::new(Type2And3Butterfly8::new()),
        16 => Arc::new(Type2And3Butterfly16::new()),
        _ => Arc::new(Type2And3SplitRadix::new(transform(length / 2), transform(length / 4))),
    }
}

impl Poisson {
    pub fn new(grid: Grid) -> Self {
        let Grid { columns, rows, pitch, .. } = grid;
        // The eigenvalue of the second difference.
        let curvature = |frequency: usize, bins: usize, pitch: f32| {
            (2.0 * (PI * frequency as f64 / (2 * bins) as f64).sin() / f64::from(pitch)).powi(2)
        };
        let gain = |at: usize| {
            let curvature = curvature(at / rows, columns, pitch[0]) + curvature(at % rows, rows, pitch[1]);
            if at == 0 { 0.0 } else { (4.0 / (columns * rows) as f64 / curvature) as f32 }
        };
        Self {
            grid,
            along_rows: transform(columns),
            along_columns: transform(rows),
            gains: (0..columns * rows).map(gain).collect(),
            transposed: grid.map(),
            scratch: vec![0.0; columns.max(rows)],
            potential: grid.map(),
            field: vec![[0.0; 2]; columns * rows],
        }
    }

    pub fn solve(&mut self, density: &[f32]) {
        let Self { grid: Grid { columns, rows, pitch, .. }, potential, transposed, scratch, .. } = self;
        potential.copy_from_slice(density);
        potential.chunks_mut(*columns).for_each(|row| self.along_rows.process_dct2_with_scratch(row, scratch));
        transpose::transpose(potential, transposed, *columns, *rows);
        for (column, gains) in transposed.chunks_mut(*rows).zip(self.gains.chunks(*rows)) {
            self.along_columns.process_dct2_with_scratch(column, scratch);
            column.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
            self.along_columns.process_dct3_with_scratch(column, scratch);
        }
        transpose::transpose(transposed, potential, *rows, *columns);
        potential.chunks_mut(*columns).for_each(|row| self.along_rows.process_dct3_with_scratch(row, scratch));

        let [across, up] = pitch.map(|pitch| 0.5 / pitch);
        let last = *columns - 1;
        let row_of = |row: usize| &potential[row * *columns..][..*columns];
        for (row, field) in self.field.chunks_mut(*columns).enumerate() {
            let own = row_of(row);
            let vertical = row_of(row.saturating_sub(1)).iter().zip(row_of((row + 1).min(*rows - 1)));
            field.iter_mut().zip(vertical).for_each(|(field, (below, above))| field[1] = (below - above) * up);
            field[1..]
                .iter_mut()
                .zip(own.windows(3))
                .for_each(|(field, three)| field[0] = (three[0] - three[2]) * across);
            field[0][0] = (own[0] - own[1]) * across;
            field[last][0] = (own[last - 1] - own[last]) * across;
        }
    }
}

#[cfg(test)]
mod tests {
    use marquetry_base::{Rect, Rng};

    use super::*;

    #[test]
    fn the_second_differences_of_the_potential_give_the_density_back() {
        let grid = Grid::new(Rect::new(0, 0, 900, 200), 1024);
        let Grid { columns, rows, pitch, .. } = grid;
        assert_eq!([columns, rows], [64, 16]);
        let mut rng = Rng::new(1, &[]);
        let density: Vec<f32> = (0..1024).map(|_| rng.fraction() as f32).collect();
        let mean = density.iter().sum::<f32>() / 1024.0;
        let mut poisson = Poisson::new(grid);
        poisson.solve(&density);
        let at = |x: usize, y: usize| poisson.potential[y.min(rows - 1) * columns + x.min(columns - 1)];
        for (bin, density) in density.iter().enumerate() {
            let [x, y] = [bin % columns, bin / columns];
            let across = (at(x.saturating_sub(1), y) + at(x + 1, y) - 2.0 * at(x, y)) / pitch[0].powi(2);
            let up = (at(x, y.saturating_sub(1)) + at(x, y + 1) - 2.0 * at(x, y)) / pitch[1].powi(2);
            assert!((across + up + density - mean).abs() < 1e-3);
            assert!((poisson.field[bin][0] * 2.0 * pitch[0] - at(x.saturating_sub(1), y) + at(x + 1, y)).abs() < 1e-2);
        }
    }
}
