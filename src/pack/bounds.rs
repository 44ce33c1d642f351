//! What no packing can beat, contiguous or not.
//!
//! A scale measures each side in whole multiples of some step, rounding down. Sides that lie in a row measure no more
//! than the row does, so the measured areas of packed rectangles add up to no more than that of the die. These are
//! conservative scales in the sense of Fekete and Schepers. A step of 1 gives the area bound.

use super::problem::{Pose, Problem, Turning};
use crate::geometry::{Point, Rect, Size};

/// Why some counts of cores cannot be packed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// The core with this index is wider or taller than the die, in every orientation that it may take.
    TooLarge(usize),
    /// The cores and their halos have more area than the die.
    Area,
    /// There is area enough, but not once the sides are counted in whole rows and columns of cores.
    Rows,
}

/// What the die holds, and what one instance of each core takes.
struct Scale {
    capacity: u64,
    weights: Vec<u64>,
}

impl Scale {
    /// What is left after `counts`, if they fit.
    fn left(&self, counts: &[u32]) -> Option<u64> {
        let take = |left: u64, (&weight, &count): (&u64, &u32)| left.checked_sub(weight.checked_mul(count.into())?);
        self.weights.iter().zip(counts).try_fold(self.capacity, take)
    }
}

pub(super) struct Bounds {
    area: Scale,
    too_large: Vec<usize>,
    /// For each way to orient the cores that turn as one, the scales that every such packing obeys.
    cases: Vec<Vec<Scale>>,
}

impl Bounds {
    pub fn new(problem: &Problem) -> Self {
        let (cores, halo) = (problem.library().cores(), problem.rules().halo);
        let mut cases: Vec<Vec<&[Pose]>> = vec![Vec::new()];
        for core in 0..cores.len() {
            let poses = problem.poses(core);
            let together = if problem.turning(core) == Turning::Mixed { poses.len() } else { 1 };
            cases =
                cases.iter().flat_map(|case| poses.chunks(together).map(|one| [case, &[one][..]].concat())).collect();
        }
        let haloed = |size: Size| Rect::from(size).grown(halo).size().area();
        let areas = cores.iter().map(|core| if core.outline.is_some() { core.area() } else { haloed(core.size) });
        Self {
            area: Scale { capacity: saturated(haloed(problem.die())), weights: areas.map(saturated).collect() },
            too_large: (0..cores.len()).filter(|&core| !problem.fits(problem.poses(core)[0])).collect(),
            cases: cases.iter().map(|case| scales(problem, case)).collect(),
        }
    }

    pub fn fits_by_area(&self, counts: &[u32]) -> bool {
        self.area.left(counts).is_some()
    }

    /// The most instances of `core` that any packing of `counts` can hold on top of them.
    pub fn most_added(&self, counts: &[u32], core: usize) -> Result<u64, Proof> {
        if let Some(&large) = self.too_large.iter().find(|&&large| counts[large] > 0) {
            return Err(Proof::TooLarge(large));
        }
        let by_area = self.area.left(counts).ok_or(Proof::Area)? / self.area.weights[core];
        let by_area = if self.too_large.contains(&core) { 0 } else { by_area };
        let by_case = |scales: &Vec<Scale>| {
            scales.iter().try_fold(by_area, |most, scale| {
                let (left, weight) = (scale.left(counts)?, scale.weights[core]);
                Some(if most.saturating_mul(weight) > left { left / weight } else { most })
            })
        };
        self.cases.iter().filter_map(by_case).max().ok_or(Proof::Rows)
    }
}

fn saturated(area: i128) -> u64 {
    area.try_into().unwrap_or(u64::MAX)
}

/// The scales for packings in which each core takes one of its poses in `case`.
fn scales(problem: &Problem, case: &[&[Pose]]) -> Vec<Scale> {
    let (cores, halo) = (problem.library().cores(), problem.rules().halo);
    let fitting = || case.iter().copied().flatten().copied().filter(|&pose| problem.fits(pose));
    // A rectilinear core can hold another in its notch, off the grid, so then nothing is rounded up to the grid.
    let shaped = cores.iter().any(|core| core.outline.is_some());
    let solids = |pose: Pose| match &cores[pose.core] {
        core if core.outline.is_some() => core.pieces(Point::default(), pose.orient).map(Rect::size).collect(),
        _ if shaped => vec![Rect::from(problem.size(pose)).grown(halo).size()],
        _ => vec![pose.pitch],
    };
    let rooms =
        fitting().map(|pose| if shaped { Rect::from(problem.die()).grown(halo) } else { problem.room(pose).into() });
    let room = rooms.fold(Rect::default(), Rect::union).size();

    // For each solid, the smallest step of which the room holds no more than it does of that solid.
    let steps = |side: fn(Size) -> i64| {
        let largest = fitting().filter_map(|pose| solids(pose).into_iter().max_by_key(|solid| solid.area()));
        let mut steps: Vec<_> =
            largest.map(|solid| side(room) / (side(room) / side(solid) + 1) + 1).chain([1]).collect();
        steps.sort_unstable();
        steps.dedup();
        steps
    };
    let scale = |across: i64, up: i64| {
        let measure = |size: Size| Size::new(size.width / across, size.height / up).area();
        let weight = |poses: &&[Pose]| poses.iter().map(|&pose| solids(pose).into_iter().map(measure).sum()).min();
        let weights = case.iter().map(|poses| saturated(weight(poses).unwrap_or(0))).collect();
        Scale { capacity: saturated(measure(room)), weights }
    };
    let ups = steps(|size| size.height);
    steps(|size| size.width).into_iter().flat_map(|across| ups.iter().map(move |&up| scale(across, up))).collect()
}
