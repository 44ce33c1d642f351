//! The corner heuristic as the paper states it: list every Young diagram, and test every cell against the R-tree.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use marquetry::geometry::{Occupancy, Point, Rect, Size};

/// Cores to pack. The last is the fill.
#[derive(Debug, Clone)]
pub struct Case {
    pub die: Size,
    pub cores: Vec<Size>,
    pub turns: bool,
    pub contiguous: bool,
}

/// For each count of the other cores that has a placement, the most instances of the fill.
pub fn most_fill(case: &Case) -> BTreeMap<Vec<u32>, u32> {
    let mut best = BTreeMap::new();
    for turned in 0..if case.turns { 1 << case.cores.len() } else { 1 } {
        let turn = |(core, size): (usize, &Size)| if turned >> core & 1 == 1 { size.turned() } else { *size };
        let case = Case { cores: case.cores.iter().enumerate().map(turn).collect(), ..case.clone() };
        place(&case, &[(true, false), (true, true), (false, true)], &[], &[], &mut best);
    }
    best
}

/// Puts the next core in each of the free `corners`, which say whether they are on the right and at the top.
fn place(case: &Case, corners: &[(bool, bool)], counts: &[u32], placed: &[Rect], best: &mut BTreeMap<Vec<u32>, u32>) {
    let size = case.cores[counts.len()];
    let occupancy = placed.iter().copied().collect::<Occupancy>();
    if counts.len() == case.cores.len() - 1 {
        let most = best.entry(counts.to_vec()).or_default();
        *most = fill(case, size, &occupancy).max(*most);
        return;
    }
    for &(right, top) in corners {
        let others: Vec<_> = corners.iter().copied().filter(|&corner| corner != (right, top)).collect();
        for rows in diagrams(case.die.width / size.width, case.die.height / size.height) {
            let cell = |column: i64, row: i64| {
                let x = if right { case.die.width - (column + 1) * size.width } else { column * size.width };
                let y = if top { case.die.height - (row + 1) * size.height } else { row * size.height };
                Rect::at(Point::new(x, y), size)
            };
            let cells =
                rows.iter().zip(0..).flat_map(|(&length, row)| (0..length).map(move |column| cell(column, row)));
            let cells: Vec<_> = cells.collect();
            if cells.iter().all(|&cell| occupancy.is_free(cell)) {
                place(case, &others, &[counts, &[cells.len() as u32]].concat(), &[placed, &cells].concat(), best);
            }
        }
    }
}

/// Every list of up to `rows` lengths from `longest` down.
fn diagrams(longest: i64, rows: i64) -> Vec<Vec<i64>> {
    let firsts = (1..=longest).filter(|_| rows > 0);
    let longer =
        firsts.flat_map(|first| diagrams(first, rows - 1).into_iter().map(move |rest| [vec![first], rest].concat()));
    longer.chain([Vec::new()]).collect()
}

fn fill(case: &Case, size: Size, occupancy: &Occupancy) -> u32 {
    let cells = (0..case.die.width / size.width).cartesian_product(0..case.die.height / size.height);
    let is_free = |&(x, y): &(i64, i64)| occupancy.is_free(Rect::at(Point::new(x * size.width, y * size.height), size));
    let mut free: BTreeSet<_> = cells.filter(is_free).collect();
    if !case.contiguous {
        return free.len() as u32;
    }
    let mut largest = 0;
    while let Some(seed) = free.pop_first() {
        let mut open = vec![seed];
        let mut piece = 0;
        while let Some((x, y)) = open.pop() {
            piece += 1;
            open.extend([(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].into_iter().filter(|next| free.remove(next)));
        }
        largest = largest.max(piece);
    }
    largest
}
