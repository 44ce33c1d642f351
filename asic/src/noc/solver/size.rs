//! Row heights and column widths for a given mapping.

use itertools::Itertools;
use marquetry_base::{Effort, Progress};
use rayon::prelude::*;

use super::dual::Dual;
use super::forest::Forest;
use super::needs::{Lines, Needs};
use super::stack::{Assignment, Stack};
use super::{cone, turns};
use crate::noc::model::{LayerGrid, Mapping, Network, Sizing, Solver};

/// The work for choosing turns.
const WORK: u64 = 500_000_000;

/// The status with which `clarabel` gave up.
#[derive(Debug, Clone, thiserror::Error)]
#[error("the numbers span too much for the cone solver, which ended with the status {0}")]
pub struct Unsolved(String);

/// Sizes the tiles of a mapping, and chooses the turns of its cores.
pub fn size(
    network: &Network,
    mapping: &Mapping,
    solver: Solver,
    effort: Effort,
    progress: &dyn Progress,
) -> Result<Sizing, Unsolved> {
    let stack = Stack::new(network, mapping.shapes.clone());
    let assignment = stack.assignment(mapping.positions.iter().map(|&position| stack.mesh.tile(position)).collect());
    size_assignment(&stack, assignment, solver, Some(effort.scale(WORK)), progress)
}

/// Sizes the tiles of `assignment`, and spends `work` on choosing turns. With `None`, the cores keep their turns. The
/// bounds hold for any turns.
pub fn size_assignment(
    stack: &Stack<'_>,
    mut assignment: Assignment,
    solver: Solver,
    work: Option<u64>,
    progress: &dyn Progress,
) -> Result<Sizing, Unsolved> {
    let mut open = assignment.clone();
    let mut bounds = vec![0.0; stack.grids()];
    for group in &stack.groups {
        open.turn(group, None);
    }
    if let Some(work) = work.filter(|_| !stack.groups.is_empty()) {
        assignment = open.clone();
        for (grid, bound) in bounds.iter_mut().enumerate() {
            // Cores that turn together may already have been given their turn on an earlier layer.
            let is_open = stack.needs(grid, &assignment).tiles == stack.needs(grid, &open).tiles;
            let found = turns::choose(stack, grid, &mut assignment, work / stack.grids() as u64, progress);
            *bound = if is_open { found } else { 0.0 };
        }
    }
    let size_grid = |(grid, bound): (usize, f64)| {
        let relaxed = Forest::new(stack.needs(grid, &open));
        let needs = stack.needs(grid, &assignment);
        let is_known = solver == Solver::Forest && stack.groups.is_empty();
        let lines = if is_known { relaxed.lines() } else { solve(stack.network, &needs, solver)? };
        let sides = needs.sides(&lines);
        Ok(LayerGrid { lines, sides, side_bound: bound.max(Dual::of(&relaxed).side(&relaxed)) })
    };
    let grids: Vec<_> = bounds.into_par_iter().enumerate().map(size_grid).collect();
    let grids = (0..stack.mesh.0[2]).map(|layer| grids[stack.grid_of(layer)].clone()).try_collect()?;
    Ok(Sizing { mapping: stack.mapping(&assignment), grids })
}

pub fn solve(network: &Network, needs: &Needs, solver: Solver) -> Result<Lines, Unsolved> {
    let chord = (solver == Solver::Linear).then_some(network.tiling.eta);
    match solver {
        Solver::Forest => Ok(Forest::new(needs.clone()).lines()),
        _ => cone::solve(needs, chord).map_err(|status| Unsolved(status.to_string())),
    }
}
