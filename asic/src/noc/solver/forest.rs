//! Sizes the rows and columns of one grid exactly, by the network simplex method with a convex cost.
//!
//! A *line* is a row or a column. Each tile that is filled exactly joins its row and its column, so the lines form a
//! forest. A line at its least length joins its tree to the *ground*. A tree that is not grounded is *free*, and has
//! one way to move: its rows grow by a factor, and its columns shrink by the same. Its cost is least where both cost
//! the same. On the way there another tile may fill up, which joins it to another tree. A subtree that would gain by
//! moving away from its parent is cut off. When neither happens, the heights plus the priced widths are at their
//! minimum. The price of width is then changed until the grid is square.
//!
//! A change to a few tiles leaves most of the forest as it is, so solving again is quick.

use super::needs::{Lines, Need, Needs};

/// The values of `parents` for the root of a free tree and of a grounded one.
pub const FREE: usize = usize::MAX;
pub const GROUND: usize = usize::MAX - 1;

/// Two sums that differ by this share are equal.
const EQUAL: f64 = 1e-13;
/// A subtree is cut off if its multiplier is negative by more than this share of its cost.
const CUT_TOLERANCE: f64 = 1e-11;
/// Iteration limits, which no known input reaches. If one did, the lengths would still be valid, and the bound would
/// show the gap.
const MOST_PRICES: usize = 200;
const MOST_PIVOTS_PER_LINE: usize = 1000;

/// The basis of the simplex method, and the lengths that it gives. Lines are numbered with the rows first.
#[derive(Clone)]
pub struct Forest {
    pub needs: Needs,
    /// See [`perturbed_area`](Self::perturbed_area).
    areas: Vec<f64>,
    pub least: Vec<f64>,
    lengths: Vec<f64>,
    pub parents: Vec<usize>,
    /// The cost of a unit of width, where a unit of height costs 1.
    price: f64,
    /// The summed heights and widths of each subtree, and the lines in an order with children before parents.
    sums: Vec<[f64; 2]>,
    order: Vec<usize>,
    /// Scratch memory, with an entry for each line.
    counts: Vec<usize>,
    inverses: Vec<f64>,
    /// The work done, in units of about a nanosecond.
    pub work: u64,
}

impl Forest {
    /// The solved forest for `needs`.
    pub fn new(needs: Needs) -> Self {
        let [rows, columns] = needs.shape;
        let lines = (0..2).flat_map(|axis| (0..needs.shape[axis]).map(move |line| (axis, line)));
        let least: Vec<_> = lines.map(|(axis, line)| needs.least(axis, line)).collect();
        let mut forest = Self {
            areas: Vec::new(),
            lengths: least.clone(),
            least,
            parents: vec![GROUND; rows + columns],
            price: 1.0,
            sums: vec![[0.0; 2]; rows + columns],
            order: Vec::with_capacity(rows + columns),
            counts: vec![0; rows + columns],
            inverses: vec![0.0; rows + columns],
            work: 500 + 10 * needs.tiles.len() as u64,
            needs,
        };
        let positions = (0..rows).flat_map(|row| (0..columns).map(move |column| [row, column]));
        forest.areas = positions.map(|position| forest.perturbed_area(position)).collect();
        for (row, areas) in forest.areas.chunks(columns).enumerate() {
            let height = (areas.iter().copied().fold(0.0, f64::max) * columns as f64 / rows as f64).sqrt();
            if height > forest.least[row] {
                forest.lengths[row] = height;
                forest.parents[row] = FREE;
            }
            for (line, area) in (rows..).zip(areas) {
                if *area > forest.lengths[row] * forest.lengths[line] {
                    forest.lengths[line] = area / forest.lengths[row];
                    forest.parents[line] = row;
                }
            }
        }
        forest.solve();
        forest
    }

    /// The area of a tile, reduced by a tiny share that grows with its distance from the diagonal. Equal tiles would
    /// fill up at once, and the method could then cycle. [`Self::lines`] uses only the forest and the true areas.
    fn perturbed_area(&self, [row, column]: [usize; 2]) -> f64 {
        let [rows, columns] = self.needs.shape;
        let off = (row as f64 + 0.5) / rows as f64 - (column as f64 + 0.5) / columns as f64;
        self.needs.tiles[row * columns + column].area * (1.0 - 2e-14 * (rows * columns) as f64 * (1.0 + off * off))
    }

    /// Copies a forest of the same shape, without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.needs.tiles.copy_from_slice(&other.needs.tiles);
        self.areas.copy_from_slice(&other.areas);
        self.least.copy_from_slice(&other.least);
        self.lengths.copy_from_slice(&other.lengths);
        self.parents.copy_from_slice(&other.parents);
        self.price = other.price;
        self.work = 50 + self.areas.len() as u64;
    }

    /// Changes the need of a tile. The lengths stay valid, and [`solve`](Self::solve) makes them optimal again.
    pub fn set(&mut self, position @ [row, column]: [usize; 2], need: Need) {
        let tile = row * self.needs.shape[1] + column;
        let lines = [row, self.needs.shape[0] + column];
        let old = std::mem::replace(&mut self.needs.tiles[tile], need);
        self.areas[tile] = self.perturbed_area(position);
        for (axis, line) in lines.into_iter().enumerate() {
            let before = self.least[line];
            let may_fall = old.sides[axis] == before && need.sides[axis] < before;
            self.least[line] =
                if may_fall { self.needs.least(axis, position[axis]) } else { before.max(need.sides[axis]) };
            if self.parents[line] == lines[1 - axis] || self.parents[line] == GROUND && self.least[line] < before {
                self.parents[line] = FREE;
            }
            if self.lengths[line] < self.least[line] {
                self.raise(line, self.least[line], GROUND);
            }
        }
        if self.lengths[row] * self.lengths[lines[1]] < self.areas[tile] {
            self.raise(row, self.areas[tile] / self.lengths[lines[1]], lines[1]);
        }
    }

    fn raise(&mut self, line: usize, length: f64, parent: usize) {
        self.parents.iter_mut().filter(|other| **other == line).for_each(|other| *other = FREE);
        self.lengths[line] = length;
        self.parents[line] = parent;
    }

    pub fn solve(&mut self) {
        let mut low = 0.0;
        let mut high = f64::INFINITY;
        let mut stride = 1.2_f64;
        let rows = self.needs.shape[0];
        for _ in 0..MOST_PRICES {
            self.balance();
            let [height, width] = self.sides();
            let mut longer = if height > width { 0..rows } else { rows..self.lengths.len() };
            if (height - width).abs() <= 2.0 * EQUAL * (height + width)
                || longer.all(|line| self.lengths[line] <= self.least[line] * (1.0 + EQUAL))
            {
                return;
            }
            *(if height > width { &mut high } else { &mut low }) = self.price;
            let free = self.parents.iter().zip(&self.sums).filter(|(parent, _)| **parent == FREE);
            let [tall, wide] = free.fold([0.0; 2], |all, (_, subtree)| [all[0] + subtree[0], all[1] + subtree[1]]);
            let factor = if tall > 0.0 {
                // The free trees make the whole square if their rows grow by this, and their columns shrink.
                let lack = ((width - wide) - (height - tall)) / 2.0;
                let root = (lack * lack + tall * wide).sqrt();
                if lack > 0.0 { (lack + root) / tall } else { wide / (root - lack) }
            } else {
                stride = (stride * stride).min(1e4);
                if height > width { 1.0 / stride } else { stride }
            };
            let guess = (self.price * factor * factor).clamp(1e-100, 1e100);
            self.price = if low < guess && guess < high { guess } else { (low * high).sqrt().clamp(1e-100, 1e100) };
            if high <= low * (1.0 + EQUAL) {
                return;
            }
        }
    }

    /// Pivots until the cost at the current price is the least.
    fn balance(&mut self) {
        for _ in 0..MOST_PIVOTS_PER_LINE * self.lengths.len() {
            self.sum_subtrees();
            let mut worst = 0.0;
            let mut top = None;
            for (line, (&parent, [height, width])) in self.parents.iter().zip(&self.sums).enumerate() {
                let gain = -self.flow(line);
                let cost = height + self.price * width;
                if parent == FREE && gain.abs() > EQUAL * cost {
                    top = Some(line);
                    break;
                } else if gain > worst && gain > CUT_TOLERANCE * cost {
                    worst = gain;
                    top = Some(line);
                }
            }
            let Some(top) = top else { return };
            self.pivot(top);
        }
        self.sum_subtrees();
    }

    /// The multiplier of the constraint between a line and its parent. If it is negative, the subtree gains by moving
    /// away.
    pub fn flow(&self, line: usize) -> f64 {
        let surplus = self.sums[line][0] - self.price * self.sums[line][1];
        if line < self.needs.shape[0] { surplus } else { -surplus }
    }

    /// Computes `sums` and `order`.
    fn sum_subtrees(&mut self) {
        let rows = self.needs.shape[0];
        let lines = self.lengths.len();
        self.counts.fill(0);
        for (line, (sum, &length)) in self.sums.iter_mut().zip(&self.lengths).enumerate() {
            *sum = if line < rows { [length, 0.0] } else { [0.0, length] };
            if let Some(children) = self.counts.get_mut(self.parents[line]) {
                *children += 1;
            }
        }
        self.order.clear();
        self.order.extend((0..lines).filter(|&line| self.counts[line] == 0));
        for at in 0..lines {
            let line = self.order[at];
            let parent = self.parents[line];
            let subtree = self.sums[line];
            if let Some(sum) = self.sums.get_mut(parent) {
                *sum = [sum[0] + subtree[0], sum[1] + subtree[1]];
                self.counts[parent] -= 1;
                if self.counts[parent] == 0 {
                    self.order.push(parent);
                }
            }
        }
        self.work += 14 * lines as u64;
    }

    /// The pivot: cuts off the subtree of `top`, and scales it until it is balanced or a tile or the ground stops it.
    fn pivot(&mut self, top: usize) {
        let [rows, columns] = self.needs.shape;
        let [height, width] = self.sums[top];
        self.parents[top] = FREE;
        for &line in self.order.iter().rev() {
            let is_inside = line == top || self.counts.get(self.parents[line]) == Some(&1);
            self.counts[line] = is_inside.into();
            self.inverses[line] = if is_inside || self.lengths[line] == 0.0 { 0.0 } else { 1.0 / self.lengths[line] };
        }
        let by_rows = height > self.price * width;
        let ratio = self.price * width / height;
        let mut factor = (if by_rows { ratio } else { 1.0 / ratio }).sqrt();
        let mut stop = None;
        let (shrinking, others) =
            if by_rows { (0..rows, rows..rows + columns) } else { (rows..rows + columns, 0..rows) };
        for line in shrinking.clone().filter(|&line| self.counts[line] == 1) {
            let (first, stride) = if by_rows { (line * columns, 1) } else { (line - rows, columns) };
            let mut needed = self.least[line];
            let mut by = GROUND;
            for (step, inverse) in self.inverses[others.clone()].iter().enumerate() {
                let length = self.areas[first + step * stride] * inverse;
                if length > needed {
                    needed = length;
                    by = others.start + step;
                }
            }
            if needed >= factor * self.lengths[line] {
                factor = needed / self.lengths[line];
                stop = Some((line, by));
            }
            self.work += 5 + others.len() as u64;
        }
        let factors = [1.0 / factor.min(1.0), factor.min(1.0)];
        for (line, length) in self.lengths.iter_mut().enumerate().filter(|(line, _)| self.counts[*line] == 1) {
            *length *= factors[usize::from(shrinking.contains(&line))];
        }
        // The line that was stopped becomes the root of the subtree, and a child of the line or ground that stopped it.
        if let Some((mut line, mut parent)) = stop {
            self.lengths[line] = if parent == GROUND { self.least[line] } else { self.lengths[line] };
            while line != FREE {
                (parent, line) = (line, std::mem::replace(&mut self.parents[line], parent));
            }
        }
    }

    /// The height and the width of the grid, to about nine digits.
    pub fn sides(&self) -> [f64; 2] {
        let (rows, columns) = self.lengths.split_at(self.needs.shape[0]);
        [rows.iter().sum::<f64>() + self.needs.gaps[0], columns.iter().sum::<f64>() + self.needs.gaps[1]]
    }

    /// The height and the width of a tile, to about nine digits.
    pub fn tile_size(&self, [row, column]: [usize; 2]) -> [f64; 2] {
        [self.lengths[row], self.lengths[self.needs.shape[0] + column]]
    }

    /// The tile between a row and a column, in either order.
    pub fn tile(&self, line: usize, other: usize) -> &Need {
        let [rows, columns] = self.needs.shape;
        &self.needs.tiles[line.min(other) * columns + line.max(other) - rows]
    }

    /// The heights of the rows and the widths of the columns, which hold every tile exactly.
    pub fn lines(&self) -> Lines {
        let mut lengths = self.lengths.clone();
        let rows = self.needs.shape[0];
        for (line, parent) in self.order.iter().rev().map(|&line| (line, self.parents[line])) {
            if parent < GROUND {
                lengths[line] = self.tile(line, parent).area / lengths[parent];
            }
        }
        let columns = lengths.split_off(rows);
        self.needs.hold([lengths, columns], true)
    }
}
