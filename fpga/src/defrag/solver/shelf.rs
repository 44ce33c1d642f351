//! The paper's three shelf heuristics. A shelf is a band of columns, as wide as its first module, filled from below.

use super::occupancy::ModulePlacement;
use super::problem::DefragProblem;

/// Which of the shelves that have room a module takes.
#[derive(Debug, Clone, Copy)]
pub enum ShelfFit {
    /// Only the latest is tried.
    Next,
    First,
    /// The fullest.
    Best,
}

impl ShelfFit {
    pub const ALL: [Self; 3] = [Self::Next, Self::First, Self::Best];
}

/// Packs the modules of a strip by decreasing width, each in its smallest shape. They may run past the last column.
pub fn shelves(problem: &DefragProblem, fit: ShelfFit) -> Vec<ModulePlacement> {
    let smallest = |shapes: &[usize]| {
        shapes
            .iter()
            .map(|&shape| problem.placement(shape, 0, 0))
            .min_by_key(|placement| (placement.width * placement.height, placement.width))
    };
    let mut placements: Vec<_> = problem.movables.iter().filter_map(|movable| smallest(&movable.shapes)).collect();
    let mut order: Vec<_> = placements.iter_mut().collect();
    order.sort_by_key(|placement| std::cmp::Reverse((placement.width, placement.height)));
    // Each shelf's column and the rows that are taken; and for each number of rows taken, the shelves, earliest first.
    let mut shelves = Vec::<(usize, usize)>::new();
    let mut right = 0;
    let mut by_rows = vec![std::collections::BTreeSet::new(); problem.height + 1];
    for placement in order {
        let most = problem.height - placement.height;
        let mut roomy = by_rows[..=most].iter().filter_map(|alike| alike.first().copied());
        let chosen = match fit {
            ShelfFit::Next => shelves.len().checked_sub(1).filter(|&last| shelves[last].1 <= most),
            ShelfFit::First => roomy.min(),
            ShelfFit::Best => roomy.next_back(),
        };
        let shelf = chosen.unwrap_or_else(|| {
            shelves.push((right, 0));
            right += placement.width;
            shelves.len() - 1
        });
        (placement.x, placement.y) = shelves[shelf];
        shelves[shelf].1 = placement.top();
        by_rows[placement.y].remove(&shelf);
        by_rows[placement.top()].insert(shelf);
    }
    placements
}
