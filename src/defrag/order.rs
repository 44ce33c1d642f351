//! An order of moves that leads to a layout.
//!
//! A piece moves as soon as its target is free. When all that are left wait for each other, one on a cycle is parked in
//! free space. Only if none can be is one unloaded.

use super::board::Board;
use super::floor::{BARRED, Floor, Price, Spot};
use super::route::{Limits, Route, Step};
use crate::search::Budget;
use crate::search::Dice;

/// How often one piece may be parked.
const MOST_DETOURS: usize = 3;

/// The least steps for which places to park are looked for at one standstill, and the smallest pieces that are
/// still tried after those.
const PATIENCE: usize = 1_000_000;
const SMALLEST: usize = 3;
/// The steps for which pieces are still parked once the budget is spent. After that they are unloaded.
const GRACE: usize = 20_000_000;

/// The best of a few orders, if any keeps to the limits.
pub fn route_to(
    board: &Board,
    targets: &[Spot],
    limits: Limits,
    tries: usize,
    dice: &mut Dice,
    budget: &mut Budget<'_>,
) -> Option<Route> {
    let targets = with_twins_at_home(board, targets);
    let moving =
        board.pieces.iter().zip(&targets).filter(|&(piece, &to)| piece.module.is_some() && piece.home != Some(to));
    let least = moving.count();
    let mut best = None::<Route>;
    for attempt in 0..if least <= limits.steps { tries } else { 0 } {
        let mut order = Order::new(board, &targets, limits.is_live);
        let is_done = order.run(if attempt == 0 { 0.0 } else { 1.0 }, dice, budget);
        let route = Route::new(board, targets.clone(), order.steps);
        let goes_on = budget.spend(order.work);
        if is_done && route.steps.len() <= limits.steps {
            route.challenge(&mut best);
        }
        if !goes_on || best.as_ref().is_some_and(|best| best.steps.len() == least) {
            break;
        }
    }
    best
}

/// Pieces with the same shapes may exchange their targets. Any whose home is one of those takes it.
fn with_twins_at_home(board: &Board, targets: &[Spot]) -> Vec<Spot> {
    let mut targets = targets.to_vec();
    let corner = |spot: Spot| (spot.x, spot.y);
    let mut owners: std::collections::HashMap<_, _> = targets.iter().copied().map(corner).zip(0..).collect();
    for (piece, own) in board.pieces.iter().enumerate() {
        let Some(&twin) = own.home.and_then(|home| owners.get(&corner(home))) else { continue };
        let other = &board.pieces[twin];
        if own.home == Some(targets[twin]) && other.shapes == own.shapes && other.module.is_some() {
            targets.swap(piece, twin);
            owners.extend([piece, twin].map(|at| (corner(targets[at]), at)));
        }
    }
    targets
}

struct Order<'a> {
    board: &'a Board,
    targets: &'a [Spot],
    is_live: bool,
    /// The pieces, and after them the targets that are not reached yet.
    floor: Floor,
    /// For each piece: how many lie on its target, and those on whose targets it lies.
    blockers: Vec<usize>,
    waiting: Vec<Vec<usize>>,
    detours: Vec<usize>,
    ready: Vec<usize>,
    steps: Vec<Step>,
    work: usize,
}

impl<'a> Order<'a> {
    fn new(board: &'a Board, targets: &'a [Spot], is_live: bool) -> Self {
        let count = targets.len();
        let unreached = board.pieces.iter().zip(targets).map(|(piece, &to)| (piece.home != Some(to)).then_some(to));
        let mut order = Self {
            board,
            targets,
            is_live,
            floor: Floor::new(board.size(), board.homes().into_iter().chain(unreached)),
            blockers: vec![0; count],
            waiting: vec![Vec::new(); count],
            detours: vec![0; count],
            ready: Vec::new(),
            steps: Vec::new(),
            work: 600 * count + 100 * board.width,
        };
        (0..count).for_each(|piece| order.block(piece));
        order.ready = (0..count).rev().filter(|&piece| order.is_pending(piece) && order.blockers[piece] == 0).collect();
        order
    }

    fn is_pending(&self, piece: usize) -> bool {
        self.floor.spots()[self.targets.len() + piece].is_some()
    }

    /// Notes whose targets a piece lies on.
    fn block(&mut self, piece: usize) {
        let beneath = self.floor.spots()[piece].map(|spot| self.floor.overlapping(&spot)).unwrap_or_default();
        let owners = beneath.into_iter().filter_map(|number| number.checked_sub(self.targets.len()));
        self.waiting[piece] = owners.filter(|&owner| self.is_live || owner != piece).collect();
        self.waiting[piece].iter().for_each(|&owner| self.blockers[owner] += 1);
    }

    fn step(&mut self, piece: usize, to: Option<Spot>) {
        self.floor.put(piece, to);
        self.steps.push((piece, to));
        let released = std::mem::take(&mut self.waiting[piece]);
        self.block(piece);
        for owner in released {
            self.blockers[owner] -= 1;
            self.ready.extend((self.blockers[owner] == 0).then_some(owner));
        }
    }

    /// Gives whether all reach their targets.
    fn run(&mut self, noise: f64, dice: &mut Dice, budget: &mut Budget<'_>) -> bool {
        let patience = PATIENCE.max(budget.left() as usize / self.targets.len().max(1));
        let mut grace = GRACE;
        loop {
            while let Some(piece) = self.ready.pop() {
                self.floor.put(self.targets.len() + piece, None);
                self.step(piece, Some(self.targets[piece]));
            }
            let knots = self.knots(noise, dice);
            let Some(&first) = knots.first() else { return true };
            let work = std::mem::take(&mut self.work);
            grace = if budget.spend(work) { grace } else { grace.saturating_sub(work) };
            match (grace > 0).then(|| self.detour(&knots, patience)).flatten() {
                Some((piece, spot)) => {
                    self.detours[piece] += 1;
                    self.step(piece, Some(spot));
                }
                None if self.is_live => return false,
                None => self.step(first, None),
            }
        }
    }

    /// The pieces on cycles and between them. Those come first that break most cycles for their frames.
    fn knots(&mut self, noise: f64, dice: &mut Dice) -> Vec<usize> {
        let count = self.targets.len();
        let mut blocking = vec![Vec::new(); count];
        (0..count).for_each(|piece| self.waiting[piece].iter().for_each(|&owner| blocking[owner].push(piece)));
        let mut awaited: Vec<_> = self.waiting.iter().map(Vec::len).collect();
        let mut loose: Vec<_> = (0..count).filter(|&piece| awaited[piece] == 0).collect();
        while let Some(piece) = loose.pop() {
            for &blocker in &blocking[piece] {
                awaited[blocker] -= 1;
                loose.extend((awaited[blocker] == 0).then_some(blocker));
            }
        }
        self.work += 60 * count;
        let mut knots: Vec<_> = (0..count).filter(|&piece| awaited[piece] > 0).collect();
        knots.sort_by_cached_key(|&piece| {
            let cycles = (awaited[piece] * self.blockers[piece]) as f64 * (1.0 + noise * dice.fraction());
            let frames = (self.board.pieces[piece].frames.max(1) as f64).sqrt();
            (!self.waiting[piece].contains(&piece), (1e9 * frames / cycles) as u64)
        });
        knots
    }

    /// The first that can be parked clear of all targets, or else the one that then lies on the fewest.
    fn detour(&mut self, knots: &[usize], patience: usize) -> Option<(usize, Spot)> {
        let board = self.board;
        let count = self.targets.len();
        let mut best: Option<(i64, usize, Spot)> = None;
        let mut hopefuls: Vec<_> = knots.iter().copied().filter(|&piece| self.detours[piece] < MOST_DETOURS).collect();
        let in_turn = hopefuls.clone();
        let limit = self.work + patience;
        hopefuls.sort_by_key(|&piece| board.pieces[piece].area);
        hopefuls.truncate(SMALLEST);
        for piece in in_turn {
            if self.work > limit && (best.is_some() || !hopefuls.contains(&piece)) {
                continue;
            }
            let waiting = &self.waiting[piece];
            let is_live = self.is_live;
            // Staying on a target that it blocks now is worse than blocking another, and staying on all is no use.
            let price = |number: usize| match number.checked_sub(count) {
                _ if number % count == piece => Price::flat(if is_live { BARRED } else { 0 }),
                None => Price::flat(BARRED),
                Some(owner) => Price::flat(if waiting.contains(&owner) { 1 << 16 } else { 1 }),
            };
            for &shape in &board.pieces[piece].shapes {
                for x in board.shapes[shape].starts.iter().rev().map(|&x| x as usize) {
                    let spot = board.spot(shape, x, 0);
                    let (cost, y) = self.floor.cheapest(&spot, board.rows(shape, x), false, &mut self.work, price);
                    if cost == 0 {
                        return Some((piece, Spot { y, ..spot }));
                    } else if cost >> 16 < waiting.len() as i64 && best.is_none_or(|best| cost < best.0) {
                        best = Some((cost, piece, Spot { y, ..spot }));
                    }
                }
            }
        }
        best.map(|(_, piece, spot)| (piece, spot))
    }
}
