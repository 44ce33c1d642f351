//! The [`exact`](super::exact) search on a strip (a uniform device with nothing fixed), where most positions can be
//! skipped.

use itertools::Itertools;
use marquetry_base::Budget;

use super::exact::{MOST_MOVABLES, run};
use super::problem::{DefragProblem, Feasibility, Goal};

/// Decides whether the modules fit in `columns`. Whether the transposed strip is faster depends on the modules.
///
/// Thin modules multiply the positions of all others, and are seldom why a goal fails. So the search first runs without
/// them.
pub fn decide_strip(
    problem: &DefragProblem,
    columns: usize,
    is_transposed: bool,
    budget: &mut Budget<'_>,
) -> Feasibility {
    if problem.movables.len() > MOST_MOVABLES {
        return Feasibility::Unknown;
    }
    let sides = problem
        .shapes
        .iter()
        .map(|shape| if is_transposed { shape.height } else { shape.width })
        .sorted_unstable()
        .dedup()
        .collect_vec();
    let attempt = |least: usize, budget: &mut Budget<'_>| {
        let across = if is_transposed { problem.height } else { columns };
        if !budget.spend(problem.shapes.len() * (problem.movables.len() * across + 200) + columns * problem.height) {
            return Feasibility::Unknown;
        }
        let narrow = problem.narrowed(columns, is_transposed, least);
        run(&narrow, Goal { columns: narrow.width, run: 0 }, 0..0, &vec![None; narrow.movables.len()], true, budget)
    };
    for &least in sides.iter().skip(1).take(3).rev() {
        if budget.part(budget.left() / 8, |budget| attempt(least, budget)) == Feasibility::Impossible {
            return Feasibility::Impossible;
        }
    }
    match attempt(0, budget) {
        Feasibility::Found(placements) if is_transposed => Feasibility::Found(
            placements.iter().map(|placement| problem.placement(placement.shape, placement.y, placement.x)).collect(),
        ),
        feasibility => feasibility,
    }
}
