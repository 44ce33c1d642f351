//! The exact search, in two stages, as in Côté, Dell'Amico and Iori, "Combinatorial Benders' Cuts for the Strip Packing
//! Problem".
//!
//! This file gives each module a shape and a slot, such that no [free interval](super::intervals) is overfull.
//! [`rows`](super::rows) then looks for rows. The columns in use depend on the first stage alone, and most goals fail
//! there.

use std::ops::Range;

use itertools::Itertools;
use marquetry_base::Budget;

use super::intervals::{FreeIntervals, Slot};
use super::occupancy::ModulePlacement;
use super::problem::{DefragProblem, Feasibility, Goal};
use super::rows::assign_rows;

/// The search gives up beyond this many modules to place, or this many choices over all depths.
pub const MOST_MOVABLES: usize = 120;
const MOST_CHOICES: usize = 2_000_000;

/// Decides whether a goal can be met without the `closed` columns. A movable with an entry in `locks` stays there. No
/// two locks may overlap.
pub fn decide(
    problem: &DefragProblem,
    goal: Goal,
    closed: Range<usize>,
    locks: &[Option<ModulePlacement>],
    budget: &mut Budget<'_>,
) -> Feasibility {
    run(problem, goal, closed, locks, false, budget)
}

/// Movables with the same shapes, which are interchangeable.
struct MovableClass {
    movables: Vec<usize>,
    area: usize,
    /// Pairs of a group of columns and the least area that one of the movables takes in that group.
    needs: Vec<(usize, usize)>,
}

/// A slot that a class may take. It is refuted once the branch that takes it has failed.
#[derive(Clone, Copy)]
struct SlotChoice {
    slot: u32,
    is_refuted: bool,
}

/// The number of movables of a class that are still to place, and their remaining choices.
#[derive(Clone)]
struct Domain {
    class: usize,
    count: usize,
    choices: Range<usize>,
}

struct SlotSearch<'a> {
    problem: &'a DefragProblem,
    goal: Goal,
    intervals: FreeIntervals<'a>,
    slots: Vec<Slot>,
    classes: Vec<MovableClass>,
    /// Whether the mirror image of a legal layout is legal too.
    is_symmetric: bool,
    /// For each interval, its free rows.
    free: Vec<usize>,
    /// For each column, the number of modules in it.
    users: Vec<u32>,
    /// For each column, the number of unused columns to its left.
    unused: Vec<usize>,
    /// The movables that have slots, and their slots in the same order.
    movables: Vec<usize>,
    taken: Vec<Slot>,
    /// The domains and the choices of every depth, as stacks.
    domains: Vec<Domain>,
    choices: Vec<SlotChoice>,
    /// For each interval, the heights of the movables that may still go there.
    heights: Vec<HeightSums>,
    /// An entry for each group of columns, and a last one for all columns together.
    demands: Vec<GroupDemand>,
}

#[derive(Clone, Default)]
struct GroupDemand {
    /// The area still to place.
    area: usize,
    /// The most area that one unused column can hold.
    most: usize,
}

/// The subset sums of some movables' heights.
#[derive(Clone, Copy)]
struct HeightSums {
    /// Bit n is set if some of the heights add up to n.
    sums: u128,
    total: usize,
    /// The class and the shape that were added last.
    last: (usize, usize),
}

impl HeightSums {
    const NONE: Self = Self { sums: 1, total: 0, last: (usize::MAX, 0) };

    /// The most of `rows` that the heights can fill.
    fn fill(&self, rows: usize) -> usize {
        if rows < 128 { rows - (self.sums << (127 - rows)).leading_zeros() as usize } else { rows.min(self.total) }
    }
}

enum NodeResult {
    Found(Vec<ModulePlacement>),
    /// The first this many slots already cause the failure, so the search backjumps there.
    Failed(usize),
    OutOfSteps,
}

/// Like [`decide`]. If the problem `is_symmetric`, mirror images are skipped.
pub fn run(
    problem: &DefragProblem,
    goal: Goal,
    closed: Range<usize>,
    locks: &[Option<ModulePlacement>],
    is_symmetric: bool,
    budget: &mut Budget<'_>,
) -> Feasibility {
    let mut unlocked = locks.iter().positions(Option::is_none).collect_vec();
    if unlocked.len() > MOST_MOVABLES || !budget.spend(3 * problem.is_blocked.len() + 10 * locks.len() + 500) {
        return Feasibility::Unknown;
    }
    let wall =
        ModulePlacement { x: closed.start, width: closed.len(), height: problem.height, ..ModulePlacement::default() };
    let intervals = FreeIntervals::new(problem, locks.iter().flatten().copied().chain([wall]));
    let mut users: Vec<_> = problem.has_fixed.iter().map(|&has_fixed| u32::from(has_fixed)).collect();
    locks.iter().flatten().for_each(|lock| users[lock.columns()].fill(1));
    let mut search = SlotSearch {
        problem,
        goal,
        free: intervals.all.iter().map(|interval| interval.rows).collect(),
        heights: vec![HeightSums::NONE; intervals.all.len()],
        intervals,
        slots: Vec::new(),
        classes: Vec::new(),
        is_symmetric,
        users,
        movables: Vec::new(),
        taken: Vec::new(),
        domains: Vec::new(),
        choices: Vec::new(),
        unused: vec![0; problem.width + 1],
        demands: vec![GroupDemand::default(); problem.groups.iter().max().map_or(0, |last| last + 1) + 1],
    };
    unlocked.sort_by_key(|&movable| &problem.movables[movable].shapes);
    unlocked
        .chunk_by(|&a, &b| problem.movables[a].shapes == problem.movables[b].shapes)
        .for_each(|alike| search.add_class(alike));
    if search.choices.len() * unlocked.len() > MOST_CHOICES || !budget.spend(search.choices.len() * 40) {
        return Feasibility::Unknown;
    }
    match search.descend(0..search.domains.len(), budget) {
        NodeResult::Found(found) => {
            let mut placements = locks.to_vec();
            search.movables.iter().zip(found).for_each(|(&movable, placement)| placements[movable] = Some(placement));
            Feasibility::Found(placements.into_iter().flatten().collect())
        }
        NodeResult::Failed(_) => Feasibility::Impossible,
        NodeResult::OutOfSteps => Feasibility::Unknown,
    }
}

impl SlotSearch<'_> {
    fn add_class(&mut self, movables: &[usize]) {
        let problem = self.problem;
        let movable = &problem.movables[movables[0]];
        let first = self.choices.len();
        self.intervals.find_slots(&movable.shapes, &mut self.slots);
        self.choices.extend((first..self.slots.len()).map(|slot| SlotChoice { slot: slot as u32, is_refuted: false }));
        let groups =
            |shape: usize| &problem.groups[problem.shapes[shape].starts[0] as usize..][..problem.shapes[shape].width];
        let mut needs: Vec<_> =
            movable.shapes.iter().take(1).flat_map(|&shape| groups(shape)).map(|&at| (at, 0)).collect();
        needs.sort_unstable();
        needs.dedup();
        for (group, need) in &mut needs {
            let area = |&shape: &usize| {
                groups(shape).iter().filter(|other| *other == group).count() * problem.shapes[shape].height
            };
            *need = movable.shapes.iter().map(area).min().unwrap_or(0);
        }
        needs.push((self.demands.len() - 1, movable.area));
        self.domains.push(Domain {
            class: self.classes.len(),
            count: movables.len(),
            choices: first..self.choices.len(),
        });
        self.classes.push(MovableClass { movables: movables.to_vec(), area: movable.area, needs });
    }

    fn slot(&self, choice: usize) -> Slot {
        self.slots[self.choices[choice].slot as usize]
    }

    fn occupy(&mut self, slot: &Slot, sign: isize) {
        let rows = sign * slot.placement.height as isize;
        self.intervals
            .of(slot)
            .for_each(|interval| self.free[interval] = self.free[interval].wrapping_add_signed(-rows));
        self.users[slot.placement.columns()]
            .iter_mut()
            .for_each(|users| *users = users.wrapping_add_signed(sign as i32));
    }

    fn descend(&mut self, inherited: Range<usize>, budget: &mut Budget<'_>) -> NodeResult {
        let domains = self.domains.len();
        let choices = self.choices.len();
        let mut work = 60 + 8 * self.problem.width;
        let is_viable = self.propagate(inherited, &mut work);
        let step = if !budget.spend(work) {
            NodeResult::OutOfSteps
        } else if !is_viable {
            NodeResult::Failed(self.taken.len())
        } else if self.domains.len() == domains {
            self.assign_rows(budget)
        } else {
            self.branch(domains..self.domains.len(), budget)
        };
        self.domains.truncate(domains);
        self.choices.truncate(choices);
        step
    }

    /// Branches on the class with the fewest choices for its area. Slots that open few new columns are tried first.
    fn branch(&mut self, domains: Range<usize>, budget: &mut Budget<'_>) -> NodeResult {
        let urgency = |at: usize| {
            let Domain { class, ref choices, .. } = self.domains[at];
            ((choices.len() - 1) << 30) / self.classes[class].area.pow(2)
        };
        let chosen = domains.clone().min_by_key(|&at| urgency(at)).unwrap_or(domains.start);
        let Domain { class, count, choices } = self.domains[chosen].clone();
        let depth = self.taken.len();
        let key = |choice: usize| {
            let placement = self.slot(choice).placement;
            let opened = self.unused[placement.right()] - self.unused[placement.x];
            let is_mirrored = self.is_symmetric && depth == 0 && placement.x + placement.right() > self.problem.width;
            (!is_mirrored).then(|| (opened, placement.x.min(self.problem.width - placement.right()), choice))
        };
        let mut order: smallvec::SmallVec<[_; 16]> = choices.filter_map(key).collect();
        order.sort_unstable();
        self.domains[chosen].count -= 1;
        for (.., choice) in order {
            let slot = self.slot(choice);
            self.movables.push(self.classes[class].movables[count - 1]);
            self.taken.push(slot);
            self.occupy(&slot, 1);
            let step = self.descend(domains.clone(), budget);
            let NodeResult::Failed(enough) = step else { return step };
            self.occupy(&slot, -1);
            self.movables.pop();
            self.taken.pop();
            if enough <= depth {
                return NodeResult::Failed(enough);
            }
            self.choices[choice].is_refuted = true;
        }
        NodeResult::Failed(depth)
    }

    /// Runs the second stage. If there are no legal rows, finds the shortest prefix of the slots that has none.
    fn assign_rows(&mut self, budget: &mut Budget<'_>) -> NodeResult {
        for count in (0..=self.taken.len()).rev() {
            match assign_rows(&self.intervals, &self.taken[..count], budget) {
                Feasibility::Found(placements) if count == self.taken.len() => return NodeResult::Found(placements),
                Feasibility::Found(_) => return NodeResult::Failed(count + 1),
                Feasibility::Impossible => {}
                Feasibility::Unknown => break,
            }
        }
        NodeResult::OutOfSteps
    }

    /// Filters the `inherited` domains and pushes the results. Returns whether the goal may still be met.
    fn propagate(&mut self, inherited: Range<usize>, work: &mut usize) -> bool {
        let width = self.problem.width;
        let run = self.goal.run;
        (0..width).for_each(|x| self.unused[x + 1] = self.unused[x] + usize::from(self.users[x] == 0));
        let mut runs = (0..=width - run).filter(|&x| self.unused[x + run] - self.unused[x] == run);
        let (Some(spare), Some(first_run)) = ((self.goal.columns + self.unused[width]).checked_sub(width), runs.next())
        else {
            return false;
        };
        let last_run = runs.next_back().unwrap_or(first_run);
        self.heights.fill(HeightSums::NONE);
        self.demands.fill(GroupDemand::default());
        for at in inherited {
            let Domain { class, count, choices } = self.domains[at].clone();
            let first = self.choices.len();
            for choice in choices.filter(|_| count > 0) {
                let slot @ Slot { placement, .. } = self.slot(choice);
                *work += 8 + placement.width;
                if self.choices[choice].is_refuted
                    || self.unused[placement.right()] - self.unused[placement.x] > spare
                    || placement.x < first_run + run && placement.right() > last_run
                    || self.intervals.of(&slot).any(|interval| self.free[interval] < placement.height)
                {
                    continue;
                }
                self.choices.push(self.choices[choice]);
                for interval in self.intervals.of(&slot) {
                    let HeightSums { sums, total, last } = &mut self.heights[interval];
                    if std::mem::replace(last, (class, placement.shape)) != *last {
                        (0..count).for_each(|_| *sums |= sums.unbounded_shl(placement.height as u32));
                        *total += count * placement.height;
                    }
                }
                *work += (1 + count) * placement.width;
            }
            if count > 0 {
                if self.choices.len() == first {
                    return false;
                }
                self.domains.push(Domain { class, count, choices: first..self.choices.len() });
                self.classes[class].needs.iter().for_each(|&(group, area)| self.demands[group].area += count * area);
            }
        }
        self.columns_needed() <= spare
    }

    /// The number of unused columns that the remaining area needs, if each is filled as well as the heights allow.
    fn columns_needed(&mut self) -> usize {
        let all = self.demands.len() - 1;
        let mut fills = self.heights.iter().zip(&self.free).map(|(heights, &free)| heights.fill(free));
        for intervals in self.intervals.all.chunk_by(|a, b| a.x == b.x) {
            let x = intervals[0].x;
            let fill = fills.by_ref().take(intervals.len()).sum::<usize>();
            for group in [self.problem.groups[x], all] {
                let GroupDemand { area, most } = &mut self.demands[group];
                if self.users[x] > 0 { *area = area.saturating_sub(fill) } else { *most = fill.max(*most) }
            }
        }
        let columns = |&GroupDemand { area, most }: &_| match most {
            0 => area.min(1) * (self.problem.width + 1),
            _ => area.div_ceil(most),
        };
        self.demands[..all].iter().map(columns).sum::<usize>().max(columns(&self.demands[all]))
    }
}
