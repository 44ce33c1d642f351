//! The dies that a search for the smallest may choose from.

use std::sync::Arc;

use crate::floorplan::{Library, Plan, Rules};
use crate::geometry::{Aspect, MAX_COORDINATE, Rect, Size, round_up};
use crate::pack::bounds::Bounds;
use crate::pack::pose::poses;
use crate::pack::sums::Sums;
use crate::pack::{Error, Problem, Turning};

pub struct Dies<'a> {
    floor: Plan,
    turning: &'a [Turning],
    pub aspect: Aspect,
    /// For each core that is wanted, the box of its first pose.
    pub boxes: Vec<Size>,
    /// The area of the instances with their halos.
    pub needed: f64,
    /// How much longer a side of the die is than the pitches in a row along it. It may be negative.
    pub border: i64,
    pitches: Vec<Size>,
}

impl<'a> Dies<'a> {
    pub fn new(
        library: Library,
        turning: &'a [Turning],
        rules: Rules,
        counts: &[u32],
        aspect: Aspect,
    ) -> Result<Self, Error> {
        let floor = Plan::new(Arc::new(library), Rect::new(0, 0, 1, 1).into(), rules);
        let areas = Bounds::new(&Problem::on(floor.clone(), turning)?).area().figure.0;
        let wanted = (0..counts.len()).filter(|&core| counts[core] > 0);
        let poses: Vec<_> = wanted.map(|core| poses(&floor, core, turning[core])).collect::<Result<_, _>>()?;
        let all = || poses.iter().flatten().map(|(pose, _)| pose);
        Ok(Self {
            boxes: poses.iter().map(|poses| poses[0].0.size).collect(),
            needed: areas.iter().zip(counts).map(|(&area, &count)| area as f64 * f64::from(count)).sum(),
            border: 2 * (rules.margin - all().map(|pose| pose.halo).max().unwrap_or(0)),
            pitches: all().map(|pose| pose.pitch).collect(),
            floor,
            turning,
            aspect,
        })
    }

    pub fn problem(&self, die: Size) -> Result<Problem, Error> {
        let mut floor = self.floor.clone();
        floor.die = Rect::from(die).into();
        Problem::on(floor, self.turning)
    }

    /// The smallest die around `size` whose sides are on the manufacturing grid, and in the range but for that.
    pub fn around(&self, size: Size) -> Size {
        let on_grid = |size: Size| {
            let grid = self.floor.library.grid();
            Size::new(round_up(size.width, grid), round_up(size.height, grid))
        };
        on_grid(self.aspect.around(on_grid(size)))
    }

    /// The widths and the heights, in rising order, at which one more row of cores fits a die of up to `area`.
    pub fn sides(&self, area: i128) -> [Vec<i64>; 2] {
        let [least, most] = self.aspect.ratios();
        let sides = |side: fn(&Size) -> i64, ratio: f64| {
            let longest = ((area as f64 * ratio).sqrt() as i64 + 2).min(MAX_COORDINATE);
            let sums = Sums::new(self.pitches.iter().map(side), (longest - self.border).max(0));
            let inner = (1..sums.len()).map(|at| sums.get(at) + self.border).filter(|side| (2..longest).contains(side));
            [1].into_iter().chain(inner).chain([longest]).collect()
        };
        [sides(|size| size.width, most), sides(|size| size.height, 1.0 / least)]
    }
}
