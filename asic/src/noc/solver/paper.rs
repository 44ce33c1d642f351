//! The annealer of Joseph and others, section 3.2, with the parameters of their Table 2.

use marquetry_base::{Progress, Rng, exponential};

use super::archive::Archive;
use super::loads::Loads;
use super::problem::Problem;
use super::size::{Unsolved, solve};
use super::stack::Assignment;
use super::start;
use crate::noc::model::{Solver, Terms};

pub const STEPS: u64 = 15_000;
/// The paper gives no unit for the temperature. Here it is a percent of a term of weight 1.
const FIRST_TEMPERATURE: f64 = 30.0;
const COOLING: f64 = 0.98;
/// The paper has no link cap. Exceeding one costs as much as this weight on the busiest link would.
const CAP_PENALTY: f64 = 10.0;

/// Anneals a mapping on one mesh. As in the paper, each step sizes the whole mesh anew.
pub fn run(
    mesh: usize,
    problem: &Problem<'_>,
    solver: Solver,
    steps: u64,
    archive: &mut Archive,
    rng: &mut Rng,
    progress: &dyn Progress,
) -> Result<(), Unsolved> {
    let penalty = Terms { link: CAP_PENALTY, ..Terms::default() }.prices(problem.network).link;
    let mut cost_of = |assignment: &Assignment| {
        let mut terms = Terms { traffic: problem.traffic(&assignment.tiles), ..Terms::default() };
        for grid in (0..problem.stack.grids()).filter(|_| archive.is_sized()) {
            let needs = problem.stack.needs(grid, assignment);
            let [height, width] = needs.sides(&solve(problem.network, &needs, solver)?);
            terms.area += height * width * problem.stack.layers_of(grid).len() as f64;
        }
        let loads = archive.is_loaded().then(|| Loads::new(problem, &assignment.tiles));
        terms.link = loads.as_ref().map_or(0.0, Loads::busiest);
        archive.offer(mesh, assignment, terms);
        Ok(100.0 * (terms.at(archive.prices) + loads.map_or(0.0, |loads| penalty * loads.excess(archive.cap))))
    };
    let mut assignment = start::by_falling_size(problem);
    let mut cost = cost_of(&assignment)?;
    let mut temperature = FIRST_TEMPERATURE;
    for _ in (0..steps).take_while(|_| !progress.is_cancelled()) {
        let Some(&core) = rng.pick(&problem.movable) else { break };
        let from = assignment.tiles[core];
        let to = (from + 1 + rng.below(problem.tiles() - 1)) % problem.tiles();
        if problem.may_swap(&assignment, from, to) {
            assignment.swap(from, to);
            match cost_of(&assignment)? {
                next if next <= cost + temperature * exponential(rng) => cost = next,
                _ => assignment.swap(from, to),
            }
        }
        temperature *= COOLING;
        progress.advance(1);
    }
    Ok(())
}
