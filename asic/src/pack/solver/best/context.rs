//! The inputs of an annealing run: the counts to place, and tables of areas and of unusable gaps.

use marquetry_base::Size;

use crate::pack::solver::layout::{Counts, covers};
use crate::pack::solver::problem::Problem;
use crate::pack::solver::sums::SideSums;

/// The most gap lengths in a table of unusable space.
const GAPS: usize = 4096;

/// The range of counts that a run tries to place.
#[derive(Clone)]
pub struct Goal {
    /// The counts that are required.
    pub least: Counts,
    /// The counts that are placed if there is space.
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

/// The tables that all annealing runs on one problem share.
pub struct AnnealContext<'a> {
    pub problem: &'a Problem,
    /// The area that an instance of each core takes, with its halo.
    pub areas: Vec<f64>,
    /// For widths and for heights: how much of a gap no row of cores can use. Gaps are tabled in steps of `1 << shift`.
    unusable: [Vec<f32>; 2],
    shift: u32,
}

impl<'a> AnnealContext<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let area = |core| {
            let pose = problem.poses(core)[0];
            (pose.pitch.area() - pose.size.area() + problem.cores()[core].area()) as f64
        };
        let longest = problem.die().width.max(problem.die().height);
        let shift = (longest as usize / GAPS + 1).next_power_of_two().ilog2();
        let unusable = |axis| {
            let sums = SideSums::new(problem.all_poses.iter().map(|pose| pose.pitch.along(axis)), longest);
            let unusable = |gap: i64| (gap - sums.get(sums.index(gap + (1 << shift) - 1))).max(0) as f32;
            (0..=longest >> shift).map(|step| unusable(step << shift)).collect()
        };
        let areas = (0..problem.cores().len()).map(area).collect();
        Self { problem, areas, unusable: [0, 1].map(unusable), shift }
    }

    /// The area that is lost in the `gaps` beside and above an array of `size`, as a share of the array's area.
    pub fn waste(&self, gaps: Size, size: Size) -> f64 {
        let unusable = |axis: usize, gap: i64| f64::from(self.unusable[axis][(gap >> self.shift) as usize]);
        unusable(0, gaps.width) / size.width as f64 + unusable(1, gaps.height) / size.height as f64
    }

    /// The area that `counts` take, with halos.
    pub fn area(&self, counts: &[u32]) -> f64 {
        self.areas.iter().zip(counts).map(|(area, &count)| area * f64::from(count)).sum()
    }
}
