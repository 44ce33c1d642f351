//! The rectangle that the corner and onion heuristics pack: the largest that is free.
//!
//! They pack pitches into a room that starts at (0, 0), and know nothing of halos, grids or outlines.

use super::block::Block;
use super::pose::Pose;
use super::{Error, Problem};
use crate::geometry::{Point, Rect, Size, round_down};

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub problem: &'a Problem,
    /// Where the box of any core may lie.
    area: Rect,
    /// The narrowest halo.
    halo: i64,
}

impl<'a> Frame<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Error> {
        let halos = || problem.all_poses().iter().map(|pose| pose.halo);
        let step = problem.step();
        let halo = halos().min().unwrap_or(0);
        let widest = halos().max().unwrap_or(0);
        for pose in problem.all_poses() {
            let refuse = |cause| Err(Error::NoRows(problem.cores()[pose.core].name.clone(), cause));
            if !pose.is_in_step(halo, step) {
                return refuse("its halo differs from another's by a part of a step of the grid");
            } else if problem.rules().contiguous && pose.joins != (true, true) {
                return refuse("its instances do not touch where their boxes do");
            }
        }
        let area = problem.space().free(widest).iter().copied().max_by_key(|free| free.size().area());
        Ok(Self { problem, area: area.unwrap_or_default(), halo })
    }

    /// Where an instance lies whose pitch starts at (0, 0) of the room.
    fn origin(&self, pose: &Pose) -> Point {
        let Point { x, y } = self.problem.first_location(self.area);
        Point::new(x + pose.halo - self.halo, y + pose.halo - self.halo)
    }

    /// The room for these poses: how far the pitch of each reaches when it lies at the last point of the grid at which
    /// it is in the frame.
    pub fn room(&self, poses: impl Iterator<Item = Pose>) -> Size {
        let room = |pose: Pose| {
            let Point { x, y } = self.origin(&pose);
            let step = self.problem.step();
            Size::new(
                (round_down(self.area.right - pose.size.width - x, step.width) + pose.pitch.width).max(0),
                (round_down(self.area.top - pose.size.height - y, step.height) + pose.pitch.height).max(0),
            )
        };
        poses.map(room).reduce(Size::min).unwrap_or_default()
    }

    /// The array on the die whose pitches tile `area` of the room.
    pub fn block(&self, pose: &Pose, area: Rect) -> Block {
        Block::tiling(pose, area.moved(self.origin(pose)))
    }
}
