//! The rectangle that the corner and onion heuristics pack: the largest free one on the die.
//!
//! The heuristics pack pitches into an area that starts at (0, 0), and know nothing of halos, grids or outlines.
//! [`PackingArea`] maps their coordinates to the die.

use marquetry_base::{Point, Rect, Size, round_down};

use super::placed_array::PlacedArray;
use super::pose::Pose;
use super::problem::Problem;
use crate::pack::model::Error;

#[derive(Clone, Copy)]
pub struct PackingArea<'a> {
    pub problem: &'a Problem,
    /// The rectangle of the die in which the box of any core may lie.
    area: Rect,
    /// The narrowest halo.
    halo: i64,
}

impl<'a> PackingArea<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Error> {
        let halos = || problem.all_poses.iter().map(|pose| pose.halo);
        let step = problem.step;
        let halo = halos().min().unwrap_or(0);
        let widest = halos().max().unwrap_or(0);
        for pose in &problem.all_poses {
            let refuse = |cause| Err(Error::NoRows(problem.cores()[pose.core].name.clone(), cause));
            if !pose.is_in_step(halo, step) {
                return refuse("its halo differs from another's by a part of a step of the grid");
            } else if pose.edge_reach.is_some() {
                return refuse("it is bound to the edge");
            } else if problem.rules().logic.is_some() {
                return refuse("they keep no room for logic");
            } else if problem.rules().contiguous && !(pose.joins_in_row && pose.joins_in_column) {
                return refuse("its instances do not touch where their boxes do");
            }
        }
        let area = problem.space.free(widest).iter().copied().max_by_key(|free| free.size().area());
        Ok(Self { problem, area: area.unwrap_or_default(), halo })
    }

    /// The location on the die of an instance whose pitch starts at (0, 0) of the packing area.
    fn origin(&self, pose: &Pose) -> Point {
        let Point { x, y } = self.problem.first_location(self.area);
        Point::new(x + pose.halo - self.halo, y + pose.halo - self.halo)
    }

    /// The size of the packing area for these poses: how far the pitch of each reaches when it lies at the last grid
    /// point that keeps it inside the free rectangle.
    pub fn extent(&self, poses: impl Iterator<Item = Pose>) -> Size {
        let extent = |pose: Pose| {
            let Point { x, y } = self.origin(&pose);
            let step = self.problem.step;
            Size::new(
                (round_down(self.area.right - pose.size.width - x, step.width) + pose.pitch.width).max(0),
                (round_down(self.area.top - pose.size.height - y, step.height) + pose.pitch.height).max(0),
            )
        };
        poses.map(extent).reduce(Size::min).unwrap_or_default()
    }

    /// The array on the die whose pitches tile `area`, given in the coordinates of the packing area.
    pub fn array(&self, pose: &Pose, area: Rect) -> PlacedArray {
        PlacedArray::tiling(pose, area.moved(self.origin(pose)))
    }
}
