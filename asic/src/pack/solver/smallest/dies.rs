//! The range of dies that the search for the smallest die chooses from.

use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::{Aspect, MAX_COORDINATE, Rect, Size, round_up};

use super::FreeDie;
use crate::model::{Plan, Turning};
use crate::pack::model::Error;
use crate::pack::solver::bounds::Bounds;
use crate::pack::solver::pose::poses;
use crate::pack::solver::problem::Problem;
use crate::pack::solver::sums::SideSums;

pub struct DieRange<'a> {
    base_plan: Plan,
    turning: &'a [Turning],
    pub aspect: Aspect,
    /// For each core that is wanted, the box of its first pose.
    pub boxes: Vec<Size>,
    /// The area of the instances with their halos, and of the region for logic.
    pub needed: f64,
    /// How much longer a side of the die is than the pitches in a row along it. It may be negative.
    pub border: i64,
    pitches: Vec<Size>,
}

impl<'a> DieRange<'a> {
    pub fn new(free: &FreeDie<'a>, counts: &[u32]) -> Result<Self, Error> {
        let &FreeDie { turning, rules, aspect, .. } = free;
        let base_plan = Plan::new(Arc::new(free.library.clone()), Rect::new(0, 0, 1, 1).into(), rules);
        let logic = rules.logic.map_or(0.0, |rule| rule.area as f64);
        let areas = Bounds::new(&Problem::on(base_plan.clone(), turning)?).area().figure.0;
        let wanted = (0..counts.len()).filter(|&core| counts[core] > 0);
        let poses: Vec<_> = wanted.map(|core| poses(&base_plan, core, turning[core])).try_collect()?;
        let all = || poses.iter().flatten().map(|(pose, _)| pose);
        Ok(Self {
            boxes: poses.iter().map(|poses| poses[0].0.size).collect(),
            needed: logic + areas.iter().zip(counts).map(|(&area, &count)| area as f64 * f64::from(count)).sum::<f64>(),
            border: 2 * (rules.margin - all().map(|pose| pose.halo).max().unwrap_or(0)),
            pitches: all().map(|pose| pose.pitch).collect(),
            base_plan,
            turning,
            aspect,
        })
    }

    pub fn problem(&self, die: Size) -> Result<Problem, Error> {
        Problem::on(Plan { die: Rect::from(die).into(), ..self.base_plan.clone() }, self.turning)
    }

    /// The smallest die around `size` whose sides are on the manufacturing grid, and whose aspect ratio is in range up
    /// to that rounding.
    pub fn around(&self, size: Size) -> Size {
        let on_grid = |size: Size| {
            let grid = self.base_plan.library.grid();
            Size::new(round_up(size.width, grid), round_up(size.height, grid))
        };
        on_grid(self.aspect.around(on_grid(size)))
    }

    /// The widths and the heights, in rising order, at which one more row of cores fits a die of up to `area`.
    pub fn sides(&self, area: i128) -> [Vec<i64>; 2] {
        let [least, most] = self.aspect.ratios();
        let sides = |axis, ratio: f64| {
            let longest = ((area as f64 * ratio).sqrt() as i64 + 2).min(MAX_COORDINATE);
            let sums =
                SideSums::new(self.pitches.iter().map(|pitch| pitch.along(axis)), (longest - self.border).max(0));
            let inner = (1..sums.len()).map(|at| sums.get(at) + self.border).filter(|side| (2..longest).contains(side));
            [1].into_iter().chain(inner).chain([longest]).collect()
        };
        [sides(0, most), sides(1, 1.0 / least)]
    }
}
