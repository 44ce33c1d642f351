//! Builds a plan move by move with ejection chains, for when the moves are limited.
//!
//! To move a module, the search chooses a target and first moves the modules that lie there, recursively. Nothing is
//! unloaded, so every plan can be carried out. Columns are emptied one by one. Then the plan is cut back to a random
//! prefix and extended again.

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::occupancy::{ColumnOccupancy, FORBIDDEN, ModulePlacement, OverlapCost};
use super::plan::{MoveLimits, MovePlan};
use super::problem::{DefragProblem, Goal};

/// The longest chain, and the number of targets that are tried for each link.
const MAX_DEPTH: usize = 4;
const TRIES: usize = 2;
/// How many columns a move tries for each shape, once it has found a free target.
const SAMPLE: usize = 32;

#[derive(Clone)]
struct ChainMove {
    movable: usize,
    from: Option<ModulePlacement>,
    to: ModulePlacement,
}

pub struct EjectionChains<'a> {
    problem: &'a DefragProblem,
    limits: MoveLimits,
    /// The movables, followed by the targets that the movables in the chain have reserved.
    occupancy: ColumnOccupancy,
    moves: Vec<ChainMove>,
    is_in_chain: Vec<bool>,
    /// For each column: the rows that movables take, and whether the column must end up free.
    loads: Vec<usize>,
    is_closed: Vec<bool>,
    rng: Rng,
    work: usize,
}

impl<'a> EjectionChains<'a> {
    pub fn new(problem: &'a DefragProblem, limits: MoveLimits, rng: Rng) -> Self {
        let count = problem.movables.len();

        let mut chains = Self {
            problem,
            limits,
            occupancy: ColumnOccupancy::new(problem.size(), vec![None; 2 * count]),
            moves: Vec::new(),
            is_in_chain: vec![false; count],
            loads: vec![0; problem.width],
            is_closed: vec![false; problem.width],
            rng,
            work: 0,
        };
        problem.homes().into_iter().enumerate().for_each(|(movable, home)| chains.put(movable, home));
        chains
    }

    /// Returns the best plan found, and stops early at a plan that `is_enough`. `wanted` marks the columns in use in
    /// the best known layout.
    pub fn search(
        &mut self,
        wanted: &[bool],
        is_enough: impl Fn(&MovePlan) -> bool,
        budget: &mut Budget<'_>,
    ) -> Option<MovePlan> {
        let problem = self.problem;
        let mut new: Vec<_> = problem.movables.iter().positions(|movable| movable.home.is_none()).collect();
        let makes_room = problem.has_room();
        let mut best = None::<MovePlan>;
        let mut kept = Vec::new();
        let mut kept_columns = usize::MAX;
        while budget.spend(std::mem::take(&mut self.work) + 100 * (problem.movables.len() + problem.width)) {
            let length = if makes_room || self.rng.chance(0.1) { 0 } else { self.rng.below(kept.len() + 1) };
            self.undo(0);
            kept.iter().take(length).for_each(|&ChainMove { movable, to, .. }| self.step(movable, to));
            let guide = if self.rng.chance(0.5) { wanted } else { &[] };
            self.is_closed.fill(false);
            new.sort_by_cached_key(|&movable| usize::MAX - problem.movables[movable].area * (8 + self.rng.below(8)));
            if !new
                .iter()
                .all(|&movable| self.occupancy.placements()[movable].is_some() || self.evict(movable, 0, budget))
            {
                continue;
            }
            if !makes_room {
                self.empty_columns(guide, budget);
            }
            let placements = self.occupancy.placements()[..problem.movables.len()].iter().flatten().copied().collect();
            let plan = MovePlan::new(
                problem,
                placements,
                self.moves.iter().map(|&ChainMove { movable, to, .. }| (movable, Some(to))).collect(),
            );
            let is_worse = plan.reached.columns > kept_columns || self.moves.len() > kept.len() + 2;
            if !is_worse || plan.reached.columns < kept_columns || self.rng.chance(0.02) {
                kept = self.moves.clone();
                kept_columns = plan.reached.columns;
            }
            if plan.moves.len() <= self.limits.max_moves
                && plan.replace_if_better(&mut best)
                && best.as_ref().is_some_and(&is_enough)
            {
                break;
            }
        }
        best
    }

    fn is_used(&self, x: usize) -> bool {
        self.loads[x] > 0 || self.problem.has_fixed[x]
    }

    /// Tries once to empty each column, the easiest first. Columns that `guide` marks come last.
    fn empty_columns(&mut self, guide: &[bool], budget: &mut Budget<'_>) {
        let problem = self.problem;
        let mut is_tried = problem.has_fixed.clone();
        let noise: Vec<_> = (0..problem.width).map(|_| 16 + self.rng.below(16)).collect();
        let mut failures = 0;
        while failures < 4 + problem.width / 8 && budget.spend(std::mem::take(&mut self.work) + 12 * problem.width) {
            let is_used: Vec<_> = (0..problem.width).map(|x| self.is_used(x)).collect();
            let effort = |x: usize| {
                let is_edge = [x.wrapping_sub(1), x + 1].iter().any(|&beside| is_used.get(beside) != Some(&true));
                (guide.get(x) == Some(&true), self.loads[x] * noise[x] * if is_edge { 2 } else { 3 })
            };
            let Some(column) = (0..problem.width).filter(|&x| is_used[x] && !is_tried[x]).min_by_key(|&x| effort(x))
            else {
                break;
            };
            self.is_closed = (0..problem.width).map(|x| x == column || !is_used[x]).collect();
            is_tried[column] = true;
            let mark = self.moves.len();
            let before = Goal::of(&is_used).columns;
            self.clear_closed(budget);
            if (0..problem.width).filter(|&x| self.is_used(x)).count() >= before {
                self.undo(mark);
                failures += 1;
            }
        }
    }

    /// Moves every module out of the closed columns. A chain may push others into them, which are moved in turn.
    fn clear_closed(&mut self, budget: &mut Budget<'_>) {
        let mut left = 8 + self.problem.height / 2;
        while let Some(x) = (0..self.problem.width).find(|&x| self.is_closed[x] && self.loads[x] > 0) {
            let mut largest = (0, 0);
            self.occupancy.each_in(x..x + 1, |movable, placement| {
                largest = largest.max((placement.width * placement.height, movable))
            });
            self.work += self.problem.width;
            if left == 0 || !self.evict(largest.1, 0, budget) {
                return;
            }
            left -= 1;
        }
    }

    /// Moves a module, after those in its way. Returns false, with nothing changed, if that fails.
    fn evict(&mut self, movable: usize, depth: usize, budget: &mut Budget<'_>) -> bool {
        let mark = self.moves.len();
        let claim = self.problem.movables.len() + movable;
        // Each movable in the chain still needs a move, except the room.
        let spare =
            self.limits.max_moves.saturating_add(usize::from(self.problem.has_room())).saturating_sub(mark + depth);
        self.is_in_chain[movable] = true;
        for attempt in 0..TRIES {
            let may_push = depth < MAX_DEPTH && spare > 1;
            let is_worth_it = spare > 0 && (may_push || attempt == 0) && budget.spend(std::mem::take(&mut self.work));
            let Some(placement) = is_worth_it.then(|| self.choose(movable, depth, may_push)).flatten() else { break };
            let mut blockers = self.occupancy.overlapping(&placement);
            blockers.retain(|&other| other != movable);
            blockers.sort_unstable_by_key(|&other| (usize::MAX - self.problem.movables[other].area, other));
            self.occupancy.put(claim, Some(placement));
            let is_clear = blockers.into_iter().all(|other| {
                !self.occupancy.placements()[other].is_some_and(|placed| placed.overlaps(&placement))
                    || self.evict(other, depth + 1, budget)
            });
            self.occupancy.put(claim, None);
            if is_clear {
                self.step(movable, placement);
                break;
            }
            self.undo(mark);
        }
        self.is_in_chain[movable] = false;
        self.moves.len() > mark
    }

    /// The target that displaces the fewest frames, with some noise. Ties go to the fullest columns.
    fn choose(&mut self, movable: usize, depth: usize, may_push: bool) -> Option<ModulePlacement> {
        let problem = self.problem;

        let goes_up = self.rng.chance(0.5);

        let salt = self.rng.below(1 << 30) | 1;
        // A frame costs 256 to 511 here, so the last 256 of a cost only break ties.
        let overlap_cost = |other: usize| match problem.movables.get(other) {
            _ if other == movable && !self.limits.is_live => OverlapCost::default(),
            Some(blocker) if may_push && !self.is_in_chain[other] => {
                OverlapCost::flat((blocker.frames as i64 + 1) * (256 + (((other + 1) * salt) >> 12 & 255) as i64))
            }
            _ => OverlapCost::flat(FORBIDDEN),
        };
        let mut best = None::<(i64, ModulePlacement)>;
        let closed_penalty = (problem.movables[movable].frames as i64 + 1) * 400;
        for &shape in &problem.movables[movable].shapes {
            let starts = &problem.shapes[shape].starts;
            let (earlier, later) = starts.split_at(self.rng.below(starts.len()));
            for (tried, &x) in later.iter().chain(earlier).enumerate() {
                let placement = problem.placement(shape, x as usize, 0);
                let is_closed = self.is_closed[placement.columns()].contains(&true);
                if tried >= SAMPLE && best.is_some_and(|best| best.0 < 256) {
                    break;
                } else if is_closed && depth == 0 {
                    continue;
                }
                let (cost, y) = self.occupancy.cheapest(
                    &placement,
                    problem.rows(shape, placement.x),
                    goes_up,
                    &mut self.work,
                    overlap_cost,
                );
                let load =
                    self.loads[placement.columns()].iter().sum::<usize>() * 128 / (placement.width * problem.height);
                let cost = cost + if is_closed { closed_penalty } else { 0 } + (128 - load + self.rng.below(64)) as i64;
                if cost < FORBIDDEN && best.is_none_or(|best| cost < best.0) {
                    best = Some((cost, ModulePlacement { y, ..placement }));
                }
            }
        }
        best.map(|(_, placement)| placement)
    }

    fn put(&mut self, movable: usize, to: Option<ModulePlacement>) {
        if let Some(from) = self.occupancy.placements()[movable] {
            self.loads[from.columns()].iter_mut().for_each(|load| *load -= from.height);
        }
        if let Some(to) = to {
            self.loads[to.columns()].iter_mut().for_each(|load| *load += to.height);
        }
        self.occupancy.put(movable, to);
        self.work += 80;
    }

    fn step(&mut self, movable: usize, to: ModulePlacement) {
        self.moves.push(ChainMove { movable, from: self.occupancy.placements()[movable], to });
        self.put(movable, Some(to));
    }

    /// Undoes all moves after the first `length`.
    fn undo(&mut self, length: usize) {
        self.moves.split_off(length).into_iter().rev().for_each(|step| self.put(step.movable, step.from));
    }
}
