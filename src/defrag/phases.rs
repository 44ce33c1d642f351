//! The searches in their order: for the fewest columns, within limits on the moves, and for room.

use super::board::{Board, Goal};
use super::bound::lower_bound;
use super::chain::Chains;
use super::compact::{Aim, Compaction, Standing};
use super::floor::{BARRED, Floor, Price, Spot};
use super::keep::Keeper;
use super::route::{Limits, Route};
use super::solve::Obstacle;
use crate::Progress;
use crate::search::Budget;
use crate::search::Dice;

/// From so many pieces up, the phases after the first have their whole share. Below, it falls as the cube.
const MANY: u64 = 50;
/// With no more pieces than this, the exact search alone decides which stay.
const FEW: usize = 24;

pub struct Solution {
    pub route: Route,
    pub bound: usize,
    pub run_bound: usize,
    pub frames_bound: u64,
}

pub struct Solver<'a> {
    pub board: &'a Board,
    pub limits: Limits,
    pub seed: u64,
    /// Those of each lane for the columns.
    pub steps: u64,
    pub progress: &'a dyn Progress,
}

impl Solver<'_> {
    /// Starts a later phase, and gives the steps for each of its lanes.
    fn phase(&self, name: &'static str, lanes: u64, share: u64) -> u64 {
        let steps = self.steps / share / MANY.pow(3) * (self.board.pieces.len() as u64).clamp(10, MANY).pow(3);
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

    /// The best of some whole layouts, and the bound that is quick to find.
    pub fn start(&self, layouts: impl Iterator<Item = Vec<Spot>>) -> Standing {
        let layouts = layouts.filter(|spots| spots.iter().all(|spot| spot.right() <= self.board.width));
        let best = layouts.min_by_key(|spots| self.board.reached(spots).columns);
        Standing { best, bound: lower_bound(self.board, &mut self.budget(0)) }
    }

    /// The layout with the fewest columns, and its bound.
    fn fewest(&self, start: Standing, steps: u64) -> Result<(Vec<Spot>, usize), Obstacle> {
        self.progress.start("columns", 2 * steps);
        let Standing { best, bound } = self.compaction(Aim::Columns).improve(start, steps);
        Ok((best.ok_or(if bound > self.board.width { Obstacle::Crowd } else { Obstacle::Unknown })?, bound))
    }

    pub fn compact(&self, start: Standing) -> Result<Solution, Obstacle> {
        let board = self.board;
        let Limits { is_live, steps } = self.limits;
        let loaded = board.pieces.iter().filter(|piece| piece.home.is_some()).count();
        if steps < board.pieces.len() - loaded {
            return Err(Obstacle::Moves);
        }
        let is_limited = loaded > 0 && (is_live || steps < board.pieces.len() + loaded);
        let (spots, bound) = self.fewest(start, self.steps / if is_limited { 3 } else { 1 })?;
        let (spots, run_bound) = self.widen(spots);
        let staying =
            board.homes().into_iter().collect::<Option<_>>().map(|homes| Route::new(board, homes, Vec::new()));
        let goal = board.reached(&spots);
        match self.economise(goal, &spots, staying) {
            (Some(route), Some(frames_bound)) if route.reached.meets(goal) => Ok(Solution {
                bound,
                run_bound: run_bound.min(board.width - route.reached.columns),
                frames_bound,
                route,
            }),
            (mut best, _) => {
                self.chains(&board.used(&spots), |route| route.reached.meets(goal), &mut best);
                self.tighten(best, bound)
            }
        }
    }

    /// Within the limits, the exact search asks for one column less each time, then for a wider run, and at last for
    /// the same with fewer frames.
    fn tighten(&self, mut best: Option<Route>, mut bound: usize) -> Result<Solution, Obstacle> {
        let width = self.board.width;
        let mut budget = self.budget(self.phase("limits", 1, 8));
        let mut ask = |goal: Goal, best: &mut Option<Route>| {
            let known = best.as_ref().filter(|best| best.reached.meets(goal)).map(|best| best.spots.clone());
            let mut keeper = self.keeper(goal, best.take());
            let frames_bound = budget.part(budget.left() / 2, |budget| keeper.search(known.as_deref(), budget));
            *best = keeper.best;
            frames_bound
        };
        let reached =
            |best: &Option<Route>| best.as_ref().map_or(Goal { columns: width + 1, run: 0 }, |own| own.reached);
        while let Goal { columns, .. } = reached(&best)
            && columns > bound
        {
            bound = ask(Goal { columns: columns - 1, run: 0 }, &mut best).map_or(columns, |_| bound);
            if reached(&best).columns == columns {
                break;
            }
        }
        best.as_ref().ok_or(if bound > width { Obstacle::Moves } else { Obstacle::NoRoute })?;
        let mut run_bound = self.longest_run(reached(&best).columns);
        while let before = reached(&best)
            && before.run < run_bound
        {
            run_bound = ask(Goal { run: before.run + 1, ..before }, &mut best).map_or(before.run, |_| run_bound);
            if reached(&best) == before {
                break;
            }
        }
        let frames_bound = ask(reached(&best), &mut best).unwrap_or(0);
        let route = best.ok_or(Obstacle::NoRoute)?;
        Ok(Solution { bound, run_bound: run_bound.max(route.reached.run), frames_bound, route })
    }

    /// The widest run that the fixed modules and the number of free columns allow.
    fn longest_run(&self, columns: usize) -> usize {
        Goal::of(&self.board.is_held).run.min(self.board.width - columns)
    }

    /// A layout with no more columns and the widest run, and a bound on that.
    fn widen(&self, mut spots: Vec<Spot>) -> (Vec<Spot>, usize) {
        let board = self.board;
        let is_used = self.board.used(&spots);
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

    /// The route with the fewest frames to a goal that `spots` reach, and a bound on those if there may be one.
    fn economise(&self, goal: Goal, spots: &[Spot], best: Option<Route>) -> (Option<Route>, Option<u64>) {
        let mut keeper = self.keeper(goal, best);
        let mut budget = self.budget(self.phase("frames", 1, 4));
        keeper.offer(spots, 4, &mut budget);
        // A room displaces few pieces, and the exact search pins the rest at once.
        if self.board.pieces.len() > FEW && !(self.board.has_room() && keeper.best.is_some()) {
            budget.part(budget.left() / 8 * 7, |budget| keeper.settle(spots.to_vec(), budget));
        }
        let frames_bound = keeper.search(Some(spots), &mut budget);
        (keeper.best, frames_bound)
    }

    fn chains(&self, wanted: &[bool], is_enough: impl Fn(&Route) -> bool + Sync, best: &mut Option<Route>) {
        let steps = self.phase("moves", 2, 3);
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

    pub fn make_room(&self, start: Standing) -> Result<Solution, Obstacle> {
        let board = self.board;
        let least = self.least_for_room();
        let mut best = None;
        if start.bound > board.width {
            return Err(Obstacle::Crowd);
        }
        self.chains(&[], |route| route.frames <= least, &mut best);
        let mut frames_bound = least;
        if best.as_ref().is_none_or(|best| best.frames > least) {
            let spots = match &best {
                Some(best) => best.spots.clone(),
                None => self.fewest(Standing { bound: board.width, ..start }, self.steps / 2)?.0,
            };
            let (better, bound) = self.economise(Goal { columns: board.width, run: 0 }, &spots, best);
            (best, frames_bound) = (better, bound.ok_or(Obstacle::Moves)?.max(least));
        }
        let route = best.ok_or(Obstacle::NoRoute)?;
        let mut modules = board.clone();
        modules.pieces.pop();
        let bound = lower_bound(&modules, &mut self.budget(0));
        let run_bound = self.longest_run(route.reached.columns);
        Ok(Solution { route, bound, run_bound, frames_bound })
    }

    /// The frames of the new modules, and of those that lie where the room would displace least.
    fn least_for_room(&self) -> u64 {
        let board = self.board;
        let mut floor = Floor::new(self.board.size(), self.board.homes());
        let mut least = BARRED;
        let price = |piece: usize| Price::flat(board.pieces[piece].frames as i64);
        for &shape in board.pieces.last().into_iter().flat_map(|room| &room.shapes) {
            for x in board.shapes[shape].starts.iter().map(|&x| x as usize) {
                least =
                    least.min(floor.cheapest(&board.spot(shape, x, 0), board.rows(shape, x), false, &mut 0, price).0);
            }
        }
        least as u64 + board.pieces.iter().filter(|piece| piece.home.is_none()).map(|piece| piece.frames).sum::<u64>()
    }
}
