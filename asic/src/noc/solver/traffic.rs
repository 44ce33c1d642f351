//! A table of the traffic that each core would have on any tile, which prices a swap in constant time. Hops add up over
//! the axes, so the table has an entry for each row, column and layer instead of one for each tile.

use super::problem::{Partner, Problem};

#[derive(Clone)]
pub struct TrafficTable {
    /// For each occupant, its traffic along one axis in each row, then in each column, and then in each layer.
    table: Vec<f64>,
    /// For each tile, the indices of its row, column and layer among an occupant's entries.
    entries: Vec<[u16; 3]>,
    /// Scratch memory for the change in hops.
    change: Vec<f64>,
}

impl TrafficTable {
    /// The table with the cores on these tiles.
    pub fn new(problem: &Problem<'_>, tiles: &[usize]) -> Self {
        let [rows, columns, layers] = problem.stack.mesh.0;
        let entries = problem
            .stack
            .positions
            .iter()
            .map(|position| [position[0], rows + position[1], rows + columns + position[2]]);
        let entries = entries.map(|indices| indices.map(|at| at as u16)).collect();
        let width = rows + columns + layers;
        let mut table = Self { table: vec![0.0; width * problem.tiles()], entries, change: vec![0.0; width] };
        for (core, &tile) in tiles[..problem.cores()].iter().enumerate() {
            table.shift(problem, core, None, tile);
        }
        table
    }

    /// How much an occupant's traffic grows if it alone moves from one tile to another.
    pub fn gain(&self, occupant: usize, from: usize, to: usize) -> f64 {
        let row = &self.table[occupant * self.change.len()..][..self.change.len()];
        let at = |tile: usize| self.entries[tile].map(|entry| row[usize::from(entry)]);
        let from = at(from);
        let to = at(to);
        (to[0] - from[0]) + (to[1] - from[1]) + (to[2] - from[2])
    }

    /// Updates the entries of the partners of an occupant that has moved. Returns the work done.
    pub fn shift(&mut self, problem: &Problem<'_>, occupant: usize, from: Option<usize>, to: usize) -> u64 {
        let positions = &problem.stack.positions;
        let partners = problem.graph.of(occupant);
        let width = self.change.len();
        let mut first = 0;
        let mut changed = width..0;
        for (axis, count) in problem.stack.mesh.0.into_iter().enumerate() {
            let from = from.map(|from| positions[from][axis] as i32);
            let to = positions[to][axis] as i32;
            for (change, at) in self.change[first..first + count].iter_mut().zip(0_i32..) {
                *change = f64::from((at - to).abs() - from.map_or(0, |from| (at - from).abs()));
            }
            if from != Some(to) {
                changed = changed.start.min(first)..first + count;
            }
            first += count;
        }
        let change = self.change.get(changed.clone()).unwrap_or_default();
        for &Partner { core, bandwidth } in partners {
            let row = &mut self.table[core * width + changed.start..][..change.len()];
            row.iter_mut().zip(change).for_each(|(entry, hops)| *entry += bandwidth * hops);
        }
        (width + partners.len() * (4 + change.len() / 3)) as u64
    }
}
