//! Initial mappings for the annealers. All respect the pins.

use std::collections::VecDeque;

use itertools::Itertools;
use marquetry_base::{Progress, Rng};

use super::problem::{Partner, Problem};
use super::stack::Assignment;
use crate::noc::model::{Mesh, Network};

/// How often [`force_directed`] spreads the cores.
const SPREADS: usize = 64;

/// Gives each of `cores` in turn the first free one of `tiles` that it may take, and moves earlier cores aside along an
/// augmenting path where it has to. The error is a core for which no tile is left.
pub fn assign(network: &Network, mesh: Mesh, mut cores: Vec<usize>, tiles: &[usize]) -> Result<Vec<usize>, usize> {
    let positions = mesh.positions().collect_vec();
    let nodes = &network.nodes;
    let mut taken = vec![None; positions.len()];
    let mut given = vec![usize::MAX; nodes.len()];
    cores.sort_by_key(|&core| nodes[core].pin.iter().filter(|pin| pin.is_none()).count());
    let mut rest = tiles.iter().copied();
    for core in cores {
        let mut queue = VecDeque::from([core]);
        let mut wanted_by = std::collections::HashMap::new();
        let mut free = (nodes[core].pin == [None; 3]).then(|| rest.find(|&tile| taken[tile].is_none())).flatten();
        wanted_by.extend(free.map(|tile| (tile, core)));
        while free.is_none() {
            let mover = queue.pop_front().ok_or(core)?;
            let open = || tiles.iter().copied().filter(|&tile| nodes[mover].admits(positions[tile]));
            free = open().find(|&tile| taken[tile].is_none());
            for tile in free.into_iter().chain(open().filter(|_| free.is_none())) {
                wanted_by.entry(tile).or_insert_with(|| {
                    queue.extend(taken[tile]);
                    mover
                });
            }
        }
        while let Some(tile) = free {
            let mover = wanted_by[&tile];
            taken[tile] = Some(mover);
            free = Some(std::mem::replace(&mut given[mover], tile)).filter(|_| mover != core);
        }
    }
    Ok(given)
}

fn assigned_in_order(problem: &Problem<'_>, cores: Vec<usize>, tiles: &[usize]) -> Assignment {
    let tiles = assign(problem.network, problem.stack.mesh, cores, tiles);
    problem.stack.assignment(tiles.expect("a mesh is tried only if it keeps the pins"))
}

/// The paper's start: row by row, the largest first.
pub fn by_falling_size(problem: &Problem<'_>) -> Assignment {
    let cores =
        (0..problem.cores()).sorted_by(|&a, &b| problem.network.area(b).total_cmp(&problem.network.area(a))).collect();
    assigned_in_order(problem, cores, &Vec::from_iter(0..problem.tiles()))
}

pub fn at_random(problem: &Problem<'_>, rng: &mut Rng) -> Assignment {
    let mut tiles = (0..problem.tiles()).collect_vec();
    rng.shuffle(&mut tiles);
    assigned_in_order(problem, (0..problem.cores()).collect(), &tiles)
}

/// Force-directed placement: repeatedly moves each core to the mean of its partners, and spreads all cores over the
/// tiles again. That finds the shape of a large sparse graph, which single swaps leave folded. If `is_weighted`,
/// partners count by their bandwidth.
pub fn force_directed(
    problem: &Problem<'_>,
    is_weighted: bool,
    work: u64,
    rng: &mut Rng,
    progress: &dyn Progress,
) -> Assignment {
    let mut assignment = at_random(problem, rng);
    let mut best = assignment.clone();
    let mut least = f64::INFINITY;
    let sweep = 20 * problem.cores() + 8 * problem.network.flows.len();
    let sweeps = work as usize / sweep / SPREADS;
    for round in (0..SPREADS.min(work as usize / (1000 * problem.tiles()))).take_while(|_| !progress.is_cancelled()) {
        let mut places =
            assignment.tiles.iter().map(|&tile| problem.stack.positions[tile].map(|at| at as f64)).collect_vec();
        // Later rounds make fewer sweeps, so that fine detail comes last.
        for _ in 0..(sweeps.min(problem.tiles() / 8) * (SPREADS - round) / SPREADS).max(1) {
            for &core in &problem.movable {
                let mut sum = [0.0; 3];
                let mut weight = 0.0;
                for &Partner { core: other, bandwidth } in problem.graph.of(core) {
                    let factor = if is_weighted { bandwidth } else { 1.0 };
                    (0..3).for_each(|axis| sum[axis] += factor * places[other][axis]);
                    weight += factor;
                }
                places[core] = if weight > 0.0 { sum.map(|sum| sum / weight) } else { places[core] };
            }
        }
        let mut occupants = assignment.occupants.clone();
        let mut tiles = Vec::from_iter(0..problem.tiles());
        spread(problem, &places, &mut occupants, &mut tiles, round % 2);
        for (occupant, to) in occupants.into_iter().zip(tiles) {
            let from = assignment.tiles[occupant];
            if problem.may_swap(&assignment, from, to) {
                assignment.swap(from, to);
            }
        }
        let traffic = problem.traffic(&assignment.tiles);
        if traffic < least {
            best = assignment.clone();
            least = traffic;
        }
    }
    best
}

/// Sorts the occupants and a box of as many tiles into matching order, by recursive bisection across the box's longest
/// side. `turn` picks between equal sides.
fn spread(problem: &Problem<'_>, places: &[[f64; 3]], occupants: &mut [usize], tiles: &mut [usize], turn: usize) {
    let [first, .., last] = *tiles else { return };
    let positions = &problem.stack.positions;
    let low = positions[first];
    let high = positions[last];
    let axis = [2, turn, 1 - turn].into_iter().max_by_key(|&axis| high[axis] - low[axis]).unwrap_or(0);
    tiles.sort_unstable_by_key(|&tile| (2 * positions[tile][axis] > low[axis] + high[axis], tile));
    occupants.sort_by(|&a, &b| places[a][axis].total_cmp(&places[b][axis]));
    let half = tiles.partition_point(|&tile| 2 * positions[tile][axis] <= low[axis] + high[axis]);
    for part in [0..half, half..tiles.len()] {
        spread(problem, places, &mut occupants[part.clone()], &mut tiles[part], turn);
    }
}
