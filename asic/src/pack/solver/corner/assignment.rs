//! Assignments of cores to the corners of the die, with an orientation for each core.

use std::cmp::Reverse;
use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Rect, Size};
use rand::seq::SliceRandom;
use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64;

use super::CORNERS;
use super::diagram::{Diagram, Grid};
use crate::pack::model::{Options, Order};
use crate::pack::solver::packing_area::PackingArea;
use crate::pack::solver::pose::Pose;
use crate::pack::solver::problem::Problem;

// The corners in the order in which cores take them. The last core has the lower left, so that a lone core starts at
// the origin. This is the mirror image of the paper's figures.
pub const LOWER_RIGHT: usize = 0;
pub const UPPER_RIGHT: usize = 1;
pub const UPPER_LEFT: usize = 2;

/// The core and orientation in each corner.
#[derive(Clone, Copy)]
pub struct CornerAssignment {
    /// The size of the area into which pitches are packed.
    pub extent: Size,
    pub corners: [Option<Pose>; 3],
    pub last: Pose,
    pub contiguous: bool,
}

/// Every way to assign `cores` to the three corners.
fn corner_choices(cores: &[usize]) -> Vec<[Option<usize>; 3]> {
    cores.iter().fold(vec![[None; 3]], |corner_choices, &core| {
        let choices = corner_choices.into_iter().cartesian_product(0..3);
        let assign = |(mut by_corner, corner): ([Option<usize>; 3], usize)| {
            by_corner[corner].replace(core).is_none().then_some(by_corner)
        };
        choices.filter_map(assign).collect()
    })
}

/// Puts `cores` in one of the paper's orders (section IV-C). Ties keep the order that they have.
pub fn sort(problem: &Problem, options: &Options, counts: &[u32], cores: &mut [usize]) {
    let area = |core: usize| problem.cores()[core].area();
    match options.order {
        Order::Best | Order::CoreArea => cores.sort_by_key(|&core| Reverse(area(core))),
        Order::TotalArea => cores.sort_by_key(|&core| Reverse(area(core) * i128::from(counts[core]))),
        Order::Random => {
            let mix = cores.iter().fold(0, |mix, &core| mix << 32 | u128::from(counts[core]));
            let seed = Pcg64::seed_from_u64(options.seed).next_u64();
            cores.shuffle(&mut Pcg64::seed_from_u64(Pcg64::new(mix, seed.into()).next_u64()));
        }
    }
}

impl CornerAssignment {
    fn new(packing_area: &PackingArea<'_>, corners: [Option<Pose>; 3], last: Pose) -> Self {
        let extent = packing_area.extent(corners.into_iter().flatten().chain([last]));
        Self { extent, corners, last, contiguous: packing_area.problem.rules().contiguous }
    }

    /// Every distinct assignment with one of `lasts` as the last core, and the rest of `cores` in the other corners.
    /// Those that turn fewer cores come first.
    pub fn all(packing_area: &PackingArea<'_>, cores: &[usize], lasts: &[usize]) -> Vec<Self> {
        let boxes = (0..packing_area.problem.cores().len()).map(|core| packing_area.problem.boxes(core)).collect_vec();
        let mut assignments = Vec::new();
        for &last in lasts {
            let others = cores.iter().copied().filter(|&core| core != last).collect_vec();
            for by_corner in corner_choices(&others) {
                // A bit for each core chooses its pose.
                for choice in 0..1_usize << CORNERS {
                    let pose = |core: usize| *boxes[core].get(choice >> core & 1).unwrap_or(&boxes[core][0]);
                    assignments.push(Self::new(packing_area, by_corner.map(|core| core.map(pose)), pose(last)));
                }
            }
        }
        assignments.sort_by_key(Self::turns);
        // An assignment and its mirror image in the diagonal hold the same mixes. Both occur only on a square die.
        let mut seen = HashSet::new();
        assignments.retain(|assignment| !seen.contains(&assignment.key(true)) && seen.insert(assignment.key(false)));
        assignments
    }

    fn key(&self, mirrored: bool) -> (Size, [Option<(usize, Size)>; 4]) {
        let size = |size: Size| if mirrored { size.turned() } else { size };
        let [first, second, third] = self.corners;
        let poses =
            if mirrored { [third, second, first, Some(self.last)] } else { [first, second, third, Some(self.last)] };
        (size(self.extent), poses.map(|pose| pose.map(|pose| (pose.core, size(pose.pitch)))))
    }

    /// The paper's assignment for `cores` in this order. The paper turns the die after each core, which leaves the
    /// first and third cores turned.
    pub fn paper_order(packing_area: &PackingArea<'_>, cores: &[usize], last: usize) -> Self {
        let pose = |core, turned| {
            let poses = packing_area.problem.boxes(core);
            poses[if turned { poses.len() - 1 } else { 0 }]
        };
        let corners = [0, 1, 2].map(|corner| cores.get(corner).map(|&core| pose(core, corner != UPPER_RIGHT)));
        Self::new(packing_area, corners, pose(last, false))
    }

    /// The paper's assignments for every order of `cores`.
    pub fn all_paper_orders(packing_area: &PackingArea<'_>, cores: &[usize], last: usize) -> Vec<Self> {
        let orders =
            corner_choices(cores).into_iter().filter(|by_corner| by_corner[..cores.len()].iter().all(Option::is_some));
        orders.map(|order| Self::paper_order(packing_area, &order.into_iter().flatten().collect_vec(), last)).collect()
    }

    /// Whether `options` let the mix `counts` of `cores` use this assignment.
    pub fn serves(&self, problem: &Problem, options: &Options, cores: &[usize], counts: &[u32]) -> bool {
        options.order == Order::Best || {
            let mut order = cores.to_vec();
            sort(problem, options, counts, &mut order);
            self.corners.iter().flatten().map(|pose| pose.core).eq(order)
        }
    }

    pub fn turns(&self) -> usize {
        self.corners.iter().flatten().chain([&self.last]).filter(|pose| pose.orient.is_turned()).count()
    }

    /// From a count for each core to a count for each corner.
    pub fn counts(&self, by_core: &[u32]) -> [u32; 3] {
        self.corners.map(|pose| pose.map_or(0, |pose| by_core[pose.core]))
    }

    /// From a count for each corner to a count for each core.
    pub fn by_core(&self, by_corner: [u32; 3]) -> [u32; CORNERS] {
        let mut counts = [0; CORNERS];
        for (pose, count) in self.corners.iter().zip(by_corner) {
            if let Some(pose) = pose {
                counts[pose.core] = count;
            }
        }
        counts
    }

    /// The columns and rows of `pose` that fit the empty packing area.
    pub fn grid(&self, pose: Option<Pose>) -> Grid {
        let fit = |extent: i64, pitch: i64| (extent.max(0) / pitch) as u32;
        pose.map_or(Grid::default(), |pose| Grid {
            columns: fit(self.extent.width, pose.pitch.width),
            rows: fit(self.extent.height, pose.pitch.height),
        })
    }

    /// The bands of the diagram in `corner`, in the coordinates of the packing area.
    pub fn bands(&self, corner: usize, diagram: &Diagram) -> impl Iterator<Item = Rect> {
        let pitch = self.corners[corner].map_or(Size::default(), |pose| pose.pitch);
        let extent = self.extent;
        diagram.bands().map(move |cells| {
            let width = cells.right * pitch.width;
            let near = cells.bottom * pitch.height;
            let far = cells.top * pitch.height;
            match corner {
                LOWER_RIGHT => Rect::new(extent.width - width, near, extent.width, far),
                UPPER_RIGHT => Rect::new(extent.width - width, extent.height - far, extent.width, extent.height - near),
                _ => Rect::new(0, extent.height - far, width, extent.height - near),
            }
        })
    }
}
