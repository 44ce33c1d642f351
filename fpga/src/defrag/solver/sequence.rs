//! Puts the moves to a target layout in a legal order.
//!
//! A module moves as soon as its target is free. When all the remaining modules wait for each other, one on a cycle is
//! parked in free space. A module is unloaded only if none can be parked.

use marquetry_base::{Budget, Rng};

use super::occupancy::{ColumnOccupancy, FORBIDDEN, ModulePlacement, OverlapCost};
use super::plan::{MoveLimits, MovePlan, PlannedMove};
use super::problem::DefragProblem;

/// How often one module may be parked.
const MOST_PARKINGS: usize = 3;

/// The least steps spent looking for a parking place at one deadlock, and how many of the smallest modules are still
/// tried after those steps.
const PARKING_STEPS: usize = 1_000_000;
const SMALLEST: usize = 3;
/// The steps for which modules are still parked once the budget is spent. After that they are unloaded.
const GRACE_STEPS: usize = 20_000_000;

/// The best plan among up to `tries` orders of the moves to `targets`, if any keeps to the limits.
pub fn plan_moves(
    problem: &DefragProblem,
    targets: &[ModulePlacement],
    limits: MoveLimits,
    tries: usize,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Option<MovePlan> {
    let targets = with_twins_at_home(problem, targets);
    let moving = problem
        .movables
        .iter()
        .zip(&targets)
        .filter(|&(movable, &to)| movable.module.is_some() && movable.home != Some(to));
    let least = moving.count();
    let mut best = None::<MovePlan>;
    for attempt in 0..if least <= limits.max_moves { tries } else { 0 } {
        let mut sequencer = Sequencer::new(problem, &targets, limits.is_live);
        let is_done = sequencer.run(if attempt == 0 { 0.0 } else { 1.0 }, rng, budget);
        let plan = MovePlan::new(problem, targets.clone(), sequencer.moves);
        let goes_on = budget.spend(sequencer.work);
        if is_done && plan.moves.len() <= limits.max_moves {
            plan.replace_if_better(&mut best);
        }
        if !goes_on || best.as_ref().is_some_and(|best| best.moves.len() == least) {
            break;
        }
    }
    best
}

/// Swaps targets among modules with the same shapes, so that a module whose home is such a target stays there.
fn with_twins_at_home(problem: &DefragProblem, targets: &[ModulePlacement]) -> Vec<ModulePlacement> {
    let mut targets = targets.to_vec();
    let corner = |placement: ModulePlacement| (placement.x, placement.y);
    let mut owners: std::collections::HashMap<_, _> = targets.iter().copied().map(corner).zip(0..).collect();
    for (movable, this) in problem.movables.iter().enumerate() {
        let Some(&twin) = this.home.and_then(|home| owners.get(&corner(home))) else { continue };
        let other = &problem.movables[twin];
        if this.home == Some(targets[twin]) && other.shapes == this.shapes && other.module.is_some() {
            targets.swap(movable, twin);
            owners.extend([movable, twin].map(|at| (corner(targets[at]), at)));
        }
    }
    targets
}

struct Sequencer<'a> {
    problem: &'a DefragProblem,
    targets: &'a [ModulePlacement],
    is_live: bool,
    /// The movables, followed by the targets that are not reached yet.
    occupancy: ColumnOccupancy,
    /// For each movable: the number of movables that lie on its target, and the movables on whose targets it lies.
    blockers: Vec<usize>,
    waiting: Vec<Vec<usize>>,
    times_parked: Vec<usize>,
    ready: Vec<usize>,
    moves: Vec<PlannedMove>,
    work: usize,
}

impl<'a> Sequencer<'a> {
    fn new(problem: &'a DefragProblem, targets: &'a [ModulePlacement], is_live: bool) -> Self {
        let count = targets.len();
        let unreached =
            problem.movables.iter().zip(targets).map(|(movable, &to)| (movable.home != Some(to)).then_some(to));
        let mut sequencer = Self {
            problem,
            targets,
            is_live,
            occupancy: ColumnOccupancy::new(problem.size(), problem.homes().into_iter().chain(unreached)),
            blockers: vec![0; count],
            waiting: vec![Vec::new(); count],
            times_parked: vec![0; count],
            ready: Vec::new(),
            moves: Vec::new(),
            work: 600 * count + 100 * problem.width,
        };
        (0..count).for_each(|movable| sequencer.block(movable));
        sequencer.ready = (0..count)
            .rev()
            .filter(|&movable| sequencer.is_pending(movable) && sequencer.blockers[movable] == 0)
            .collect();
        sequencer
    }

    fn is_pending(&self, movable: usize) -> bool {
        self.occupancy.placements()[self.targets.len() + movable].is_some()
    }

    /// Records the targets on which a movable lies.
    fn block(&mut self, movable: usize) {
        let beneath = self.occupancy.placements()[movable]
            .map(|placement| self.occupancy.overlapping(&placement))
            .unwrap_or_default();
        let owners = beneath.into_iter().filter_map(|number| number.checked_sub(self.targets.len()));
        self.waiting[movable] = owners.filter(|&owner| self.is_live || owner != movable).collect();
        self.waiting[movable].iter().for_each(|&owner| self.blockers[owner] += 1);
    }

    fn step(&mut self, movable: usize, to: Option<ModulePlacement>) {
        self.occupancy.put(movable, to);
        self.moves.push((movable, to));
        let released = std::mem::take(&mut self.waiting[movable]);
        self.block(movable);
        for owner in released {
            self.blockers[owner] -= 1;
            self.ready.extend((self.blockers[owner] == 0).then_some(owner));
        }
    }

    /// Makes the moves. Returns whether every module reaches its target.
    fn run(&mut self, noise: f64, rng: &mut Rng, budget: &mut Budget<'_>) -> bool {
        let parking_steps = PARKING_STEPS.max(budget.left() as usize / self.targets.len().max(1));
        let mut grace = GRACE_STEPS;
        loop {
            while let Some(movable) = self.ready.pop() {
                self.occupancy.put(self.targets.len() + movable, None);
                self.step(movable, Some(self.targets[movable]));
            }
            let deadlocked = self.deadlocked(noise, rng);
            let Some(&first) = deadlocked.first() else { return true };
            let work = std::mem::take(&mut self.work);
            grace = if budget.spend(work) { grace } else { grace.saturating_sub(work) };
            match (grace > 0).then(|| self.choose_parking(&deadlocked, parking_steps)).flatten() {
                Some((movable, placement)) => {
                    self.times_parked[movable] += 1;
                    self.step(movable, Some(placement));
                }
                None if self.is_live => return false,
                None => self.step(first, None),
            }
        }
    }

    /// The movables on cycles of waiting, or between cycles. Those that break most cycles per frame come first.
    fn deadlocked(&mut self, noise: f64, rng: &mut Rng) -> Vec<usize> {
        let count = self.targets.len();
        let mut blocking = vec![Vec::new(); count];
        (0..count).for_each(|movable| self.waiting[movable].iter().for_each(|&owner| blocking[owner].push(movable)));
        let mut awaited: Vec<_> = self.waiting.iter().map(Vec::len).collect();
        let mut leaves: Vec<_> = (0..count).filter(|&movable| awaited[movable] == 0).collect();
        while let Some(movable) = leaves.pop() {
            for &blocker in &blocking[movable] {
                awaited[blocker] -= 1;
                leaves.extend((awaited[blocker] == 0).then_some(blocker));
            }
        }
        self.work += 60 * count;
        let mut deadlocked: Vec<_> = (0..count).filter(|&movable| awaited[movable] > 0).collect();
        deadlocked.sort_by_cached_key(|&movable| {
            let cycles = (awaited[movable] * self.blockers[movable]) as f64 * (1.0 + noise * rng.fraction());
            let frames = (self.problem.movables[movable].frames.max(1) as f64).sqrt();
            (!self.waiting[movable].contains(&movable), (1e9 * frames / cycles) as u64)
        });
        deadlocked
    }

    /// Chooses a movable and its parking place: the first that can avoid all targets, or else the one that then blocks
    /// the fewest.
    fn choose_parking(&mut self, deadlocked: &[usize], parking_steps: usize) -> Option<(usize, ModulePlacement)> {
        let problem = self.problem;
        let count = self.targets.len();
        let mut best: Option<(i64, usize, ModulePlacement)> = None;
        let mut smallest: Vec<_> =
            deadlocked.iter().copied().filter(|&movable| self.times_parked[movable] < MOST_PARKINGS).collect();
        let in_turn = smallest.clone();
        let limit = self.work + parking_steps;
        smallest.sort_by_key(|&movable| problem.movables[movable].area);
        smallest.truncate(SMALLEST);
        for movable in in_turn {
            if self.work > limit && (best.is_some() || !smallest.contains(&movable)) {
                continue;
            }
            let waiting = &self.waiting[movable];
            // Still blocking the same target is worse than blocking another, and still blocking all is no use.
            let overlap_cost = |number: usize| match number.checked_sub(count) {
                _ if number % count == movable => OverlapCost::flat(if self.is_live { FORBIDDEN } else { 0 }),
                None => OverlapCost::flat(FORBIDDEN),
                Some(owner) => OverlapCost::flat(if waiting.contains(&owner) { 1 << 16 } else { 1 }),
            };
            for &shape in &problem.movables[movable].shapes {
                for x in problem.shapes[shape].starts.iter().rev().map(|&x| x as usize) {
                    let placement = problem.placement(shape, x, 0);
                    let (cost, y) = self.occupancy.cheapest(
                        &placement,
                        problem.rows(shape, x),
                        false,
                        &mut self.work,
                        overlap_cost,
                    );
                    if cost == 0 {
                        return Some((movable, ModulePlacement { y, ..placement }));
                    } else if cost >> 16 < waiting.len() as i64 && best.is_none_or(|best| cost < best.0) {
                        best = Some((cost, movable, ModulePlacement { y, ..placement }));
                    }
                }
            }
        }
        best.map(|(_, movable, placement)| (movable, placement))
    }
}
