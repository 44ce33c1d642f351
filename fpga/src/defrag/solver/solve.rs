//! The entry point: builds the problem from a layout, runs the phases, and converts the plan to moves on the device.

use marquetry_base::{Outcome, Progress, SearchSettings, Size};

use super::bound;
use super::occupancy::ModulePlacement;
use super::phases::{Solution, Solver};
use super::plan::MoveLimits;
use super::problem::DefragProblem;
use super::shelf::{ShelfFit, shelves};
use crate::defrag::model::{Answer, Layout, ModulePosition, Move, MoveOptions, NoSolution};
use crate::model::Device;

/// The steps of each worker in the first phase, at normal effort. Each later phase has a share of this.
const STEPS: u64 = 2_000_000_000;

pub fn solve(
    device: &Device,
    layout: &Layout,
    move_options: &MoveOptions,
    options: &SearchSettings,
    progress: &dyn Progress,
) -> Outcome<Answer, NoSolution> {
    let answer = solve_within(device, layout, move_options, options.seed, options.effort.scale(STEPS), progress);
    match (answer, layout.certain_area) {
        (Ok(answer), None) => Outcome::Placed(answer),
        (Ok(answer), Some(area)) => {
            let Size { width, height } = device.grid.size;
            let lower_bound = ((area as u128).div_ceil(height as u128) as usize).min(answer.lower_bound);
            let run_bound = width as usize - lower_bound;
            Outcome::Placed(Answer { lower_bound, area_bound: lower_bound, frames_bound: 0, run_bound, ..answer })
        }
        (Err(no_solution), area) => Outcome::refused(
            area.is_none() && !matches!(no_solution, NoSolution::NoPlan | NoSolution::Unknown),
            no_solution,
        ),
    }
}

/// Like [`solve`], with `budget` steps instead of [`STEPS`]. A caller that asks thousands of times gives far fewer.
pub fn solve_within(
    device: &Device,
    layout: &Layout,
    move_options: &MoveOptions,
    seed: u64,
    budget: u64,
    progress: &dyn Progress,
) -> Result<Answer, NoSolution> {
    let problem = DefragProblem::new(device, layout, move_options.room.as_ref());
    if let Some(movable) = problem.movables.iter().find(|movable| movable.shapes.is_empty()) {
        return Err(NoSolution::Footprint(movable.module));
    }
    let needed = problem.movables.iter().map(|movable| movable.area).sum();
    let free = (0..problem.width).map(|x| problem.capacity(x)).sum();
    if needed > free {
        return Err(NoSolution::Area { needed, free });
    }
    let dropped = layout.modules.iter().enumerate().filter(|(_, module)| module.is_dropped && module.is_loaded);
    let mut moves: Vec<_> = dropped.map(|(module, _)| Move { module, to: None }).collect();
    let max_moves = move_options.max_moves.unwrap_or(usize::MAX).checked_sub(moves.len()).ok_or(NoSolution::Moves)?;
    let limits = MoveLimits { is_live: move_options.is_live, max_moves };
    let solver = Solver { problem: &problem, limits, seed, steps: budget, progress };
    let shelves = problem.is_strip.then(|| ShelfFit::ALL.map(|fit| shelves(&problem, fit)));
    let present = problem.homes().into_iter().collect::<Option<_>>();
    let start = solver.start(present.into_iter().chain(shelves.iter().flatten().cloned()));
    let Solution { plan, bound, frames_bound, run_bound } = match move_options.room {
        Some(_) => solver.make_room(start),
        None => solver.compact(start),
    }?;

    let dropping: u64 =
        moves.iter().map(|step| device.frames(layout.modules[step.module].home().map(|at| at.cells))).sum();
    moves.extend(plan.moves.iter().filter_map(|&(movable, to)| {
        let module = problem.movables[movable].module?;
        let on_device = |placement: ModulePlacement| {
            let footprint = problem.footprint(movable, &placement);
            ModulePosition {
                footprint,
                cells: problem.cells(&layout.modules[module].footprints[footprint], &placement),
            }
        };
        Some(Move { module, to: to.map(on_device) })
    }));
    Ok(Answer {
        moves,
        room: move_options
            .room
            .as_ref()
            .zip(plan.placements.last())
            .map(|(room, placement)| problem.cells(room, placement)),
        columns: plan.reached.columns,
        lower_bound: bound,
        frames_bound: dropping + frames_bound,
        run_bound,
        area_bound: bound::area_bound(&problem),
        shelves: shelves
            .map(|all| all.map(|placements| placements.iter().map(ModulePlacement::right).max().unwrap_or(0))),
        partial: progress.is_cancelled(),
    })
}
