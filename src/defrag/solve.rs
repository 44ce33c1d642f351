//! From a layout to its moves.

use super::board::{Board, Goal};
use super::budget::Budget;
use super::chain::Chains;
use super::compact::{Aim, Compaction, Standing};
use super::floor::{BARRED, Floor, Price, Spot};
use super::keep::Keeper;
use super::route::{Limits, Route};
use super::shelf::{Fit, shelves};
use super::{bound, knob};
use crate::fabric::{Device, Layout, Move, Seat, Terms};
use crate::geometry::Rect;
use crate::search::Dice;
use crate::{Effort, Progress};

/// The steps of each lane for the columns, at normal effort. Every other part has a share of this.
const STEPS: u64 = 2_400_000_000;

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub seed: u64,
    pub effort: Effort,
}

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
) -> Result<Answer, Obstacle> {
    let _ = super::START.elapsed();
    let board = Board::new(device, layout, terms.room.as_ref());
    if let Some(piece) = board.pieces.iter().find(|piece| piece.shapes.is_empty()) {
        return Err(Obstacle::Footprint(piece.module));
    }
    let (needed, free) =
        (board.pieces.iter().map(|own| own.area).sum(), (0..board.width).map(|x| board.capacity(x)).sum());
    if needed > free {
        return Err(Obstacle::Area(needed, free));
    }
    let dropped = layout.modules.iter().enumerate().filter(|(_, module)| module.is_dropped && module.is_loaded);
    let mut moves: Vec<_> = dropped.map(|(module, _)| Move { module, to: None }).collect();
    let steps = terms.max_moves.unwrap_or(usize::MAX).checked_sub(moves.len()).ok_or(Obstacle::Moves)?;
    let limits = Limits { is_live: terms.is_live, steps };
    let solver = Solver { board: &board, limits, seed: options.seed, steps: options.effort.scale(STEPS), progress };
    let shelves = board.is_strip.then(|| Fit::ALL.map(|fit| shelves(&board, fit)));
    let Solution { route, bound, frames_bound, run_bound } = match terms.room {
        Some(_) => solver.make_room(shelves.iter().flatten()),
        None => solver.compact(shelves.iter().flatten()),
    }?;

    if knob(19) > 0 {
        eprintln!("{:?} end", super::START.elapsed());
    }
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

struct Solution {
    route: Route,
    bound: usize,
    frames_bound: u64,
    run_bound: usize,
}

struct Solver<'a> {
    board: &'a Board,
    limits: Limits,
    seed: u64,
    steps: u64,
    progress: &'a dyn Progress,
}

impl Solver<'_> {
    /// Starts a phase, with a share of the steps for each of so many lanes. Small problems need few.
    fn phase(&self, name: &'static str, lanes: u64, share: u64) -> u64 {
        let count = self.board.pieces.len() as u64;
        let steps = self.steps / share / (knob(17) as u64).pow(2) * count.clamp(4, knob(17) as u64).pow(2);
        let steps = if knob(20) > 3 { knob(20) as u64 * 1000 } else { steps };
        if knob(19) > 0 {
            eprintln!("{:?} {name} {steps}", super::START.elapsed());
        }
        self.progress.start(name, lanes * steps);
        steps
    }

    fn budget(&self, steps: u64) -> Budget<'_> {
        Budget::new(steps, self.progress)
    }

    fn compaction(&self, aim: Aim) -> Compaction<'_> {
        Compaction { board: self.board, aim, seed: self.seed, progress: self.progress }
    }

    fn keeper(&self, goal: Goal, best: Option<Route>) -> Keeper<'_> {
        Keeper::new(self.board, goal, self.limits, best, Dice::new(self.seed, &[2]))
    }

    /// The present layout if it has every piece, or a better one on shelves.
    fn start<'s>(&self, shelves: impl Iterator<Item = &'s Vec<Spot>>) -> Standing {
        let board = self.board;
        let shelves = shelves.filter(|spots| spots.iter().all(|spot| spot.right() <= board.width)).cloned();
        let layouts = board.homes().into_iter().collect::<Option<Vec<_>>>().into_iter().chain(shelves);
        let best = layouts.min_by_key(|spots| board.reached(spots).columns);
        Standing { best, bound: bound::lower_bound(board, &mut self.budget(0)) }
    }

    /// The route with no moves, if every piece is loaded.
    fn staying(&self) -> Option<Route> {
        Some(Route::new(self.board, self.board.homes().into_iter().collect::<Option<_>>()?, Vec::new()))
    }

    fn layout_of(&self, standing: Standing) -> Result<Vec<Spot>, Obstacle> {
        standing.best.ok_or(if standing.bound > self.board.width { Obstacle::Crowd } else { Obstacle::Unknown })
    }

    fn compact<'s>(&self, shelves: impl Iterator<Item = &'s Vec<Spot>>) -> Result<Solution, Obstacle> {
        let board = self.board;
        let has_loaded = board.pieces.iter().any(|piece| piece.home.is_some());
        let is_limited = self.limits.is_live && has_loaded || self.limits.steps < 2 * board.pieces.len();
        let steps = self.steps / if is_limited { 4 } else { 1 };
        self.progress.start("columns", 2 * steps);
        let fewest = self.compaction(Aim::Columns).improve(self.start(shelves), steps);
        let (mut bound, spots) = (fewest.bound, self.layout_of(fewest)?);
        let (spots, run_bound) = self.widen(spots);
        let goal = board.reached(&spots);
        let (mut best, mut frames_bound) = self.economise(goal, &spots, self.staying());
        if best.as_ref().is_some_and(|best| best.reached.columns <= goal.columns && best.reached.run >= goal.run) {
            let route = best.ok_or(Obstacle::NoRoute)?;
            let is_same = route.reached.columns == goal.columns;
            let run_bound = if is_same { run_bound } else { run_bound.min(board.width - route.reached.columns) };
            return Ok(Solution { route, bound, frames_bound: frames_bound.unwrap_or(0), run_bound });
        }

        self.chains(&board.used(&spots), |route| route.reached == goal, &mut best);
        // The exact search asks for one column less each time, and at last for the same with fewer frames.
        let mut budget = self.budget(self.phase("limits", 1, 8));
        let mut columns = best.as_ref().map_or(board.width + 1, |best| best.reached.columns);
        while columns > bound {
            let mut keeper = self.keeper(Goal { columns: columns - 1, run: 0 }, best);
            let may_exist = budget.part(budget.left() / 2, |budget| keeper.search(None, budget)).is_some();
            (best, bound) = (keeper.best, if may_exist { bound } else { columns });
            let reached = best.as_ref().map_or(columns, |best| best.reached.columns);
            if std::mem::replace(&mut columns, reached) == reached {
                break;
            }
        }
        let mut route = best.ok_or(if bound > board.width { Obstacle::Moves } else { Obstacle::NoRoute })?;
        let mut run_bound = self.longest_run(route.reached.columns);
        for is_wider in [true, false] {
            while !is_wider || route.reached.run < run_bound {
                let goal = Goal { run: route.reached.run + usize::from(is_wider), ..route.reached };
                let mut keeper = self.keeper(goal, Some(route.clone()));
                let known = (!is_wider).then_some(&route.spots[..]);
                frames_bound = budget.part(budget.left() / 2, |budget| keeper.search(known, budget));
                let before = std::mem::replace(&mut route, keeper.best.ok_or(Obstacle::NoRoute)?).reached;
                run_bound = if frames_bound.is_some() { run_bound } else { before.run };
                if !is_wider || route.reached == before {
                    break;
                }
            }
        }
        Ok(Solution {
            bound,
            frames_bound: frames_bound.unwrap_or(0),
            run_bound: run_bound.max(route.reached.run),
            route,
        })
    }

    /// The widest run that the fixed modules and the number of free columns allow.
    fn longest_run(&self, columns: usize) -> usize {
        Goal::of(&self.board.is_held).run.min(self.board.width - columns)
    }

    /// A layout with no more columns and the widest run, and a bound on that.
    fn widen(&self, mut spots: Vec<Spot>) -> (Vec<Spot>, usize) {
        let (board, is_used) = (self.board, self.board.used(&spots));
        let columns = Goal::of(&is_used).columns;
        if board.is_strip {
            let mut before = vec![0; board.width + 1];
            (0..board.width).for_each(|x| before[x + 1] = before[x] + usize::from(is_used[x]));
            spots.iter_mut().for_each(|spot| spot.x = before[spot.x]);
        }
        let start = Standing { best: Some(spots.clone()), bound: board.width - self.longest_run(columns) };
        let widest = self.compaction(Aim::Run(columns)).improve(start, self.phase("free run", 2, 4));
        (widest.best.unwrap_or(spots), board.width - widest.bound)
    }

    /// The route with the fewest frames to a goal that `spots` reach, and a bound on those.
    fn economise(&self, goal: Goal, spots: &[Spot], best: Option<Route>) -> (Option<Route>, Option<u64>) {
        let (mut keeper, mut budget) = (self.keeper(goal, best), self.budget(self.phase("frames", 1, 4)));
        keeper.offer(spots, 4, &mut budget);
        let is_small = self.board.pieces.len() <= knob(18);
        if !is_small {
            budget.part(budget.left() / 8 * 7, |budget| keeper.settle(spots.to_vec(), budget));
        }
        let frames_bound = keeper.search(Some(spots), &mut budget);
        (keeper.best, frames_bound)
    }

    fn chains(&self, wanted: &[bool], is_enough: impl Fn(&Route) -> bool + Sync, best: &mut Option<Route>) {
        let steps = self.phase("moves", 2, 2);
        let lane = |number: u64| {
            let mut chains = Chains::new(self.board, self.limits, Dice::new(self.seed, &[3, number]));
            chains.search(wanted, &is_enough, &mut self.budget(steps))
        };
        for route in <[_; 2]>::from(rayon::join(|| lane(0), || lane(1))).into_iter().flatten() {
            let mut keeper = self.keeper(route.reached, best.take());
            keeper.offer(&route.spots, 8, &mut self.budget(steps / 8));
            route.challenge(&mut keeper.best);
            *best = keeper.best;
        }
    }

    fn make_room<'s>(&self, shelves: impl Iterator<Item = &'s Vec<Spot>>) -> Result<Solution, Obstacle> {
        let (board, start) = (self.board, self.start(shelves));
        let (goal, least) = (Goal { columns: board.width, run: 0 }, self.least_for_room());
        if start.bound > board.width {
            return Err(Obstacle::Crowd);
        }
        let (mut best, mut known) = (None, None);
        self.chains(&[], |route| route.frames <= least, &mut best);
        if best.is_none() {
            let any = Standing { bound: board.width, ..start };
            let any = self.compaction(Aim::Columns).improve(any, self.phase("room", 2, 2));
            known = Some(self.layout_of(any)?);
        }
        let frames_bound = match best
            .as_ref()
            .map(|best| (best.frames, best.spots.clone()))
            .or(known.map(|spots| (u64::MAX, spots)))
        {
            Some((frames, spots)) if frames > least => {
                let (better, bound) = self.economise(goal, &spots, best);
                best = better;
                bound.ok_or(Obstacle::Moves)?
            }
            _ => least,
        };
        let (route, frames_bound) = (best.ok_or(Obstacle::NoRoute)?, frames_bound.max(least));
        let mut modules = board.clone();
        modules.pieces.pop();
        let (bound, run_bound) =
            (bound::lower_bound(&modules, &mut self.budget(0)), self.longest_run(route.reached.columns));
        Ok(Solution { route, bound, frames_bound, run_bound })
    }

    /// The frames of the new modules, and of those that lie where the room would displace least.
    fn least_for_room(&self) -> u64 {
        let (board, mut floor) = (self.board, Floor::new(self.board.size(), self.board.homes()));
        let (mut least, price) = (BARRED, |piece: usize| Price::flat(board.pieces[piece].frames as i64));
        for &shape in board.pieces.last().into_iter().flat_map(|room| &room.shapes) {
            for x in board.shapes[shape].starts.iter().map(|&x| x as usize) {
                least =
                    least.min(floor.cheapest(&board.spot(shape, x, 0), board.rows(shape, x), false, &mut 0, price).0);
            }
        }
        least as u64 + board.pieces.iter().filter(|piece| piece.home.is_none()).map(|piece| piece.frames).sum::<u64>()
    }
}
