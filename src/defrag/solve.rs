//! From a layout to its moves.

use super::board::Board;
use super::bound;
use super::floor::Spot;
use super::phases::{Solution, Solver};
use super::route::Limits;
use super::shelf::{Fit, shelves};
use crate::fabric::{Device, Layout, Move, Seat, Terms};
use crate::geometry::{Rect, Size};
use crate::search::{Options, Outcome, Progress};

/// The steps of each lane for the columns, at normal effort. Every other part has a share of this.
const STEPS: u64 = 2_000_000_000;

#[derive(Debug, Clone)]
pub struct Answer {
    pub moves: Vec<Move>,
    pub room: Option<Rect>,
    pub columns: usize,
    /// No moves within the limits lead to fewer columns.
    pub lower_bound: usize,
    /// No moves within the limits write fewer frames and lead to as good a layout, or make the room.
    pub frames_bound: u64,
    /// No layout with as few columns has a wider run of free ones.
    pub run_bound: usize,
    /// The paper's bounds: from the area, and on a strip from next fit, first fit and best fit.
    pub area_bound: usize,
    pub shelves: Option<[usize; 3]>,
    pub partial: bool,
}

/// Why there are no moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// No place has a footprint of this module, or of the room, clear of what is fixed.
    Footprint(Option<usize>),
    /// The area that the modules need, and that there is, in cells of the board.
    Area(usize, usize),
    /// They are proved not to fit together.
    Crowd,
    /// More moves than are allowed are proved to be needed.
    Moves,
    /// A layout is known, and no moves to one within the limits.
    NoRoute,
    Unknown,
}

pub fn solve(
    device: &Device,
    layout: &Layout,
    terms: &Terms,
    options: &Options,
    progress: &dyn Progress,
) -> Outcome<Answer, Obstacle> {
    let answer = solve_within(device, layout, terms, (options.seed, options.effort.scale(STEPS)), progress);
    match (answer, layout.certain_area) {
        (Ok(answer), None) => Outcome::Placed(answer),
        (Ok(answer), Some(area)) => {
            let Size { width, height } = device.grid.size;
            let lower_bound = ((area as u128).div_ceil(height as u128) as usize).min(answer.lower_bound);
            let run_bound = width as usize - lower_bound;
            Outcome::Placed(Answer { lower_bound, area_bound: lower_bound, frames_bound: 0, run_bound, ..answer })
        }
        (Err(obstacle), area) => {
            Outcome::refused(area.is_none() && !matches!(obstacle, Obstacle::NoRoute | Obstacle::Unknown), obstacle)
        }
    }
}

/// With a seed, and other steps than [`STEPS`]. A caller that asks thousands of times gives far fewer.
pub fn solve_within(
    device: &Device,
    layout: &Layout,
    terms: &Terms,
    (seed, budget): (u64, u64),
    progress: &dyn Progress,
) -> Result<Answer, Obstacle> {
    let board = Board::new(device, layout, terms.room.as_ref());
    if let Some(piece) = board.pieces.iter().find(|piece| piece.shapes.is_empty()) {
        return Err(Obstacle::Footprint(piece.module));
    }
    let needed = board.pieces.iter().map(|own| own.area).sum();
    let free = (0..board.width).map(|x| board.capacity(x)).sum();
    if needed > free {
        return Err(Obstacle::Area(needed, free));
    }
    let dropped = layout.modules.iter().enumerate().filter(|(_, module)| module.is_dropped && module.is_loaded);
    let mut moves: Vec<_> = dropped.map(|(module, _)| Move { module, to: None }).collect();
    let steps = terms.max_moves.unwrap_or(usize::MAX).checked_sub(moves.len()).ok_or(Obstacle::Moves)?;
    let limits = Limits { is_live: terms.is_live, steps };
    let solver = Solver { board: &board, limits, seed, steps: budget, progress };
    let shelves = board.is_strip.then(|| Fit::ALL.map(|fit| shelves(&board, fit)));
    let present = board.homes().into_iter().collect::<Option<_>>();
    let start = solver.start(present.into_iter().chain(shelves.iter().flatten().cloned()));
    let Solution { route, bound, frames_bound, run_bound } = match terms.room {
        Some(_) => solver.make_room(start),
        None => solver.compact(start),
    }?;

    let dropping: u64 =
        moves.iter().map(|own| device.frames(layout.modules[own.module].home().map(|at| at.cells))).sum();
    moves.extend(route.steps.iter().filter_map(|&(piece, to)| {
        let module = board.pieces[piece].module?;
        let seat = |spot: Spot| {
            let footprint = board.footprint(piece, &spot);
            Seat { footprint, cells: board.cells(&layout.modules[module].footprints[footprint], &spot) }
        };
        Some(Move { module, to: to.map(seat) })
    }));
    Ok(Answer {
        moves,
        room: terms.room.as_ref().zip(route.spots.last()).map(|(room, spot)| board.cells(room, spot)),
        columns: route.reached.columns,
        lower_bound: bound,
        frames_bound: dropping + frames_bound,
        run_bound,
        area_bound: bound::area_bound(&board),
        shelves: shelves.map(|all| all.map(|spots| spots.iter().map(Spot::right).max().unwrap_or(0))),
        partial: progress.is_cancelled(),
    })
}
