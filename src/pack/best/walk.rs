//! One run of the annealer.

use std::ops::ControlFlow;

use super::build::Builder;
use super::ruin::{push, ruin};
use super::tuning;
use crate::geometry::{Orient, Rect, Size};
use crate::pack::Problem;
use crate::pack::layout::{Counts, Layout, covers};
use crate::pack::sums::Sums;
use crate::search::Dice;

/// The lengths at which the unusable part of a gap is tabled.
const GAPS: usize = 4096;

/// The counts that a walk is after.
#[derive(Debug, Clone)]
pub struct Goal {
    /// What it needs.
    pub least: Counts,
    /// What it takes if there is room.
    pub most: Counts,
}

impl Goal {
    pub fn exactly(counts: Counts) -> Self {
        Self { least: counts.clone(), most: counts }
    }

    pub fn is_met(&self, counts: &[u32]) -> bool {
        covers(counts, &self.least)
    }
}

/// Steps cost more with more cores, so a budget is stated for each. Fewer than four count as four.
pub fn budget(problem: &Problem, each: u64) -> u64 {
    each * problem.cores().len().max(4) as u64
}

/// How a walk goes about its goal.
#[derive(Debug, Clone, Copy)]
pub struct Manner {
    /// How much worse a layout may be at first and still be taken, in areas of the smallest core.
    heat: f64,
    /// How much more than its area an instance is worth that the goal needs.
    urgency: f64,
    /// The chance that a step may add one more of some core than the goal takes.
    roaming: f64,
    /// The chance that a step prefers square arrays to long ones.
    squaring: f64,
}

impl Manner {
    /// For a table, in which the mixes around the goal are wanted too.
    pub const ROAM: Self = Self { heat: 1.0, urgency: 0.5, roaming: 0.95, squaring: 0.0 };
    /// For one mix.
    pub const PACK: Self = Self { heat: 4.0, urgency: 2.0, roaming: 0.0, squaring: 0.15 };
    /// For a layout that has all that the goal takes, and can only get neater.
    pub const TIDY: Self = Self { heat: 0.3, urgency: 2.0, roaming: 0.0, squaring: 0.6 };
}

/// What one walk is to do.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub goal: &'a Goal,
    /// Work is counted in rectangles that are looked at.
    pub budget: u64,
    pub manner: Manner,
}

/// What all walks on one problem share.
pub struct Terrain<'a> {
    pub problem: &'a Problem,
    /// The area that an instance of each core takes, with its halo.
    areas: Vec<f64>,
    /// Across and up: how much of a gap no row of cores can use. Gaps are tabled in steps of `1 << shift`.
    unusable: [Vec<f32>; 2],
    shift: u32,
}

impl<'a> Terrain<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let area = |core: usize| {
            let pose = problem.poses(core)[0];
            (pose.pitch.area() - pose.size.area() + problem.cores()[core].area()) as f64
        };
        let longest = problem.die().width.max(problem.die().height);
        let shift = (longest as usize / GAPS + 1).next_power_of_two().ilog2();
        let unusable = |side: fn(Size) -> i64| {
            let sums = Sums::new(problem.all_poses().iter().map(|pose| side(pose.pitch)), longest);
            let unusable = |gap: i64| (gap - sums.get(sums.index(gap + (1 << shift) - 1))).max(0) as f32;
            (0..=longest >> shift).map(|step| unusable(step << shift)).collect()
        };
        let areas = (0..problem.cores().len()).map(area).collect();
        Self { problem, areas, unusable: [unusable(|size| size.width), unusable(|size| size.height)], shift }
    }

    /// The area that is lost in the `gaps` beside and above an array of `size`, as a share of its own.
    pub fn waste(&self, gaps: Size, size: Size) -> f64 {
        let unusable = |axis: usize, gap: i64| f64::from(self.unusable[axis][(gap >> self.shift) as usize]);
        unusable(0, gaps.width) / size.width as f64 + unusable(1, gaps.height) / size.height as f64
    }

    /// The area of some counts.
    pub fn area(&self, counts: &[u32]) -> f64 {
        self.areas.iter().zip(counts).map(|(area, &count)| area * f64::from(count)).sum()
    }

    /// Anneals from `start`. Every layout on the way is legal, and `visit` sees each with its counts.
    pub fn walk(
        &self,
        start: Layout,
        walk @ Walk { goal, budget, manner }: Walk<'_>,
        dice: &mut Dice,
        mut visit: impl FnMut(&Layout, &Counts) -> ControlFlow<()>,
    ) -> End {
        let wanted = (0..self.areas.len()).filter(|&core| goal.most[core] > 0);
        let unit = wanted.map(|core| self.areas[core]).reduce(f64::min).unwrap_or(1.0);
        let mut stepper = Stepper { problem: self.problem, builder: Builder::new(self), solids: Vec::new(), walk };
        let mut here = Layout::default();
        let mut next = start;
        let mut level = f64::NEG_INFINITY;
        let mut end = End { layout: Layout::default(), worth: level, work: 0 };
        loop {
            let counts = next.counts(self.problem);
            let worth = self.worth(&counts, walk) - tuning::NEATNESS * unit.sqrt() * next.sprawl(self.problem) as f64;
            if worth > end.worth {
                end.worth = worth;
                end.layout.blocks.clone_from(&next.blocks);
            }
            if visit(&next, &counts).is_break() || end.work >= budget {
                return end;
            }
            let heat = manner.heat * (1.0 - tuning::COOLING * end.work as f64 / budget as f64);
            let chance = dice.fraction();
            if worth >= level - unit * heat * chance * chance {
                level = worth;
                std::mem::swap(&mut here, &mut next);
            }
            next.blocks.clone_from(&here.blocks);
            // The first step only adds.
            if end.work > 0 {
                ruin(&mut next, self.problem, dice);
            }
            end.work += stepper.recreate(&mut next, dice);
        }
    }

    fn worth(&self, counts: &[u32], Walk { goal, manner, .. }: Walk<'_>) -> f64 {
        let of_core = |(core, &count): (usize, &u32)| {
            let [needed, taken] = [goal.least[core], goal.most[core]].map(|most| f64::from(count.min(most)));
            self.areas[core] * (manner.urgency * needed + taken + tuning::SURPLUS * (f64::from(count) - taken))
        };
        counts.iter().enumerate().map(of_core).sum()
    }
}

/// The layout that came nearest to the goal.
pub struct End {
    pub layout: Layout,
    /// Higher is nearer.
    pub worth: f64,
    /// That of the whole walk.
    pub work: u64,
}

struct Stepper<'a> {
    problem: &'a Problem,
    walk: Walk<'a>,
    builder: Builder<'a>,
    /// Kept only for its memory.
    solids: Vec<Rect>,
}

impl Stepper<'_> {
    /// Makes a ruined layout full and legal again, and gives the work done.
    fn recreate(&mut self, layout: &mut Layout, dice: &mut Dice) -> u64 {
        let problem = self.problem;
        let Walk { goal, manner, .. } = self.walk;
        let mut most = goal.most.clone();
        let mut work = 20;
        if dice.chance(manner.roaming) {
            most[dice.below(goal.most.len())] += 1;
        }
        if dice.chance(tuning::PUSH) {
            let view = Orient::ALL[dice.below(4)];
            work += push(layout, view, problem, &mut self.solids);
            if dice.chance(tuning::PUSH_AGAIN) {
                work += push(layout, [Orient::W, Orient::E][dice.below(2)].after(view), problem, &mut self.solids);
            }
        }
        if dice.chance(tuning::DROP_LOOSE) {
            layout.keep_largest_pieces(problem);
        }
        work += self.builder.build(layout, goal, &most, dice.chance(manner.squaring), dice);
        // What is added to cores that are in one piece leaves them so.
        if layout.keep_largest_pieces(problem) {
            work += self.builder.build(layout, goal, &most, false, dice);
        }
        layout.merge(problem);
        work + (layout.blocks.len() * layout.blocks.len() / 8) as u64
    }
}
