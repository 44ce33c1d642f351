//! The area and sides that each tile of one grid must have. Axis 0 has the rows and their heights, and axis 1 the
//! columns and their widths.

/// The heights of the rows, and the widths of the columns.
pub type Lines = [Vec<f64>; 2];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Need {
    pub area: f64,
    /// The least height and width. Both are above zero if the area is.
    pub sides: [f64; 2],
}

impl Need {
    /// Equations 9, 21 and 24 of the paper: the tile holds a rectangle of this area and of an aspect of at least `eta`.
    pub fn soft(area: f64, eta: f64) -> Self {
        Self { area, sides: [eta.sqrt() * area.sqrt(); 2] }
    }

    /// The least need that meets both.
    pub fn and(self, other: Self) -> Self {
        Self { area: self.area.max(other.area), sides: [0, 1].map(|axis| self.sides[axis].max(other.sides[axis])) }
    }
}

#[derive(Debug, Clone)]
pub struct Needs {
    pub shape: [usize; 2],
    /// The need of each tile, row by row.
    pub tiles: Vec<Need>,
    /// The height and the width that halos and margins add to the tiles.
    pub gaps: [f64; 2],
}

impl Needs {
    /// The tiles of a row or a column.
    pub fn along(&self, axis: usize, line: usize) -> impl Iterator<Item = &Need> {
        let columns = self.shape[1];
        let (first, stride) = if axis == 0 { (line * columns, 1) } else { (line, columns) };
        self.tiles[first..].iter().step_by(stride).take(self.shape[1 - axis])
    }

    /// The least length of a row or a column, however long the others are.
    pub fn least(&self, axis: usize, line: usize) -> f64 {
        self.along(axis, line).map(|need| need.sides[axis]).fold(0.0, f64::max)
    }

    /// The height and the width of the whole grid.
    pub fn sides(&self, lines: &Lines) -> [f64; 2] {
        [0, 1].map(|axis| lines[axis].iter().sum::<f64>() + self.gaps[axis])
    }

    /// Corrects nearly valid lengths so that they hold every tile, to the last bit. If `tight`, none is longer than it
    /// has to be.
    pub fn hold(&self, mut lines: Lines, tight: bool) -> Lines {
        lines[0].iter_mut().enumerate().for_each(|(row, height)| *height = height.max(self.least(0, row)));
        for axis in [1, 0] {
            for line in 0..self.shape[axis] {
                let needed = |(need, &other): (&Need, &f64)| {
                    let length = if need.area > 0.0 { need.area / other } else { 0.0 };
                    (if length * other < need.area { length.next_up() } else { length }).max(need.sides[axis])
                };
                let least = self.along(axis, line).zip(&lines[1 - axis]).map(needed).fold(0.0, f64::max);
                lines[axis][line] = if tight { least } else { least.max(lines[axis][line]) };
            }
        }
        lines
    }
}
