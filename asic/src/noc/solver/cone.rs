//! The paper's two sizing models, as cone programs for the solver `clarabel`.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::needs::{Lines, Needs};

/// The constraints, as a sparse matrix in triplets and a constant for each row. The variables are the heights, the
/// widths, and the side.
#[derive(Default)]
struct ConeProgram {
    rows: Vec<usize>,
    variables: Vec<usize>,
    factors: Vec<f64>,
    constants: Vec<f64>,
}

impl ConeProgram {
    fn push(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, constant: f64) {
        for (variable, factor) in terms {
            self.rows.push(self.constants.len());
            self.variables.push(variable);
            self.factors.push(-factor);
        }
        self.constants.push(constant);
    }
}

/// Solves the exact model of section 2.2, whose semidefinite blocks are second-order cones. If `chord` gives an aspect
/// limit, it solves the linear model of section 2.1 instead. The error is the status with which the solver gave up.
pub fn solve(needs: &Needs, chord: Option<f64>) -> Result<Lines, SolverStatus> {
    let [rows, columns] = needs.shape;
    let mut program = ConeProgram::default();
    let side = rows + columns;
    let largest = needs.tiles.iter().map(|need| need.area).fold(0.0, f64::max);
    if largest == 0.0 {
        return Ok(needs.shape.map(|count| vec![0.0; count]));
    }
    let unit = largest.sqrt();
    for (axis, lines) in [0..rows, rows..side].into_iter().enumerate() {
        program.push(lines.clone().map(|line| (line, -1.0)).chain([(side, 1.0)]), -needs.gaps[axis] / unit);
        lines.enumerate().for_each(|(at, line)| program.push([(line, 1.0)], -needs.least(axis, at) / unit));
    }
    let linear = program.constants.len();
    for (tile, need) in needs.tiles.iter().enumerate().filter(|(_, need)| need.area > 0.0) {
        let row = tile / columns;
        let column = rows + tile % columns;
        let root = need.area.sqrt() / unit;
        if let Some(eta) = chord {
            program.push([(row, 1.0), (column, -eta)], 0.0);
            program.push([(row, -eta), (column, 1.0)], 0.0);
            program.push([(row, 1.0), (column, 1.0)], -root * (eta.sqrt() + 1.0 / eta.sqrt()));
        } else {
            program.push([(row, 1.0), (column, 1.0)], 0.0);
            program.push([(row, 1.0), (column, -1.0)], 0.0);
            program.push([], 2.0 * root);
        }
    }
    let ConeProgram { rows: entry_rows, variables, factors, constants } = program;
    let mut cost = vec![0.0; side + 1];
    let linear = if chord.is_some() { constants.len() } else { linear };
    let mut cones = vec![SupportedConeT::NonnegativeConeT(linear)];
    cones.resize(1 + (constants.len() - linear) / 3, SupportedConeT::SecondOrderConeT(3));
    cost[side] = 1.0;
    let matrix = CscMatrix::new_from_triplets(constants.len(), side + 1, entry_rows, variables, factors);
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let solver =
        DefaultSolver::new(&CscMatrix::zeros((side + 1, side + 1)), &cost, &matrix, &constants, &cones, settings);
    let mut solver = solver.map_err(|_| SolverStatus::Unsolved)?;
    solver.solve();
    if !matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
        return Err(solver.solution.status);
    }
    let lines = [0..rows, rows..side].map(|lines| lines.map(|line| solver.solution.x[line] * unit).collect());
    Ok(needs.hold(lines, chord.is_none()))
}
