//! The annealer of section 3.2 of the paper, with the figures of its Table 2.

use super::loads::Loads;
use super::objective::Terms;
use super::problem::Problem;
use super::records::Records;
use super::size::{Solver, Unsolved, solve};
use super::stack::Seating;
use super::start;
use crate::Progress;
use crate::search::Dice;
use crate::search::anneal::exponential;

pub const STEPS: u64 = 15_000;
/// The paper gives no unit for the temperature. Here it is a percent of a term of weight 1.
const FIRST_HEAT: f64 = 30.0;
const COOLING: f64 = 0.98;
/// The paper has no cap. Going over one costs as much as this weight on the busiest link would.
const FINE: f64 = 10.0;

/// As in the paper, each step sizes the whole mesh anew.
pub fn run(
    (mesh, problem): (usize, &Problem<'_>),
    (solver, steps): (Solver, u64),
    records: &mut Records,
    dice: &mut Dice,
    progress: &dyn Progress,
) -> Result<(), Unsolved> {
    let fine = Terms { link: FINE, ..Terms::default() }.prices(problem.network).link;
    let mut cost_of = |seating: &Seating| {
        let mut terms = Terms { traffic: problem.traffic(&seating.tiles), ..Terms::default() };
        for grid in (0..problem.stack.grids()).filter(|_| records.is_sized()) {
            let needs = problem.stack.needs(grid, seating);
            let [height, width] = needs.sides(&solve(problem.network, &needs, solver)?);
            terms.area += height * width * problem.stack.layers_of(grid).len() as f64;
        }
        let loads = records.is_loaded().then(|| Loads::new(problem, &seating.tiles));
        terms.link = loads.as_ref().map_or(0.0, Loads::busiest);
        records.offer(mesh, seating, terms);
        Ok(100.0 * (terms.at(records.prices) + loads.map_or(0.0, |loads| fine * loads.excess(records.cap))))
    };
    let mut seating = start::by_falling_size(problem);
    let mut cost = cost_of(&seating)?;
    let mut heat = FIRST_HEAT;
    for _ in (0..steps).take_while(|_| !progress.is_cancelled()) {
        let Some(&core) = dice.pick(&problem.movable) else { break };
        let from = seating.tiles[core];
        let to = (from + 1 + dice.below(problem.tiles() - 1)) % problem.tiles();
        if problem.may_swap(&seating, from, to) {
            seating.swap(from, to);
            match cost_of(&seating)? {
                next if next <= cost + heat * exponential(dice) => cost = next,
                _ => seating.swap(from, to),
            }
        }
        heat *= COOLING;
        progress.advance(1);
    }
    Ok(())
}
