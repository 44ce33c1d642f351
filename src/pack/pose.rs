//! The ways in which a core can lie on the die.

use super::Error;
use crate::floorplan::{Core, Plan, Turning};
use crate::geometry::{Orient, Outline, Point, Rect, Size};

/// A core in one orientation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pose {
    /// Its index among the poses of the problem.
    pub index: usize,
    pub core: usize,
    pub orient: Orient,
    /// The box of an instance.
    pub size: Size,
    pub halo: i64,
    /// The distance to the next instance in an array: the box and two halos, rounded up to the grid.
    pub pitch: Size,
    /// Whether it occupies less than its box.
    pub is_shaped: bool,
    /// Whether an instance is joined to the next in a row, and to the next in a column.
    pub joins: (bool, bool),
}

impl Pose {
    /// Whether its halo differs from `halo` by whole steps of the grid.
    pub fn is_in_step(&self, halo: i64, step: Size) -> bool {
        (self.halo - halo) % step.width == 0 && (self.halo - halo) % step.height == 0
    }
}

/// What an instance at (0, 0) occupies.
pub type Shape = Vec<Rect>;

/// The space by which a part of an instance at (0, 0) is joined to others of its core, moved by one halo.
pub fn reach(part: Rect, halo: i64, step: Size) -> Rect {
    Rect { right: part.right + 2 * halo, top: part.top + 2 * halo, ..part }.rounded_out(step)
}

/// Whether two rectangles overlap or share a stretch of edge.
pub fn abut(a: Rect, b: Rect) -> bool {
    let shares = |gap_across: i64, gap_up: i64| gap_across.max(gap_up) <= 0 && gap_across.min(gap_up) < 0;
    shares((a.left - b.right).max(b.left - a.right), (a.bottom - b.top).max(b.bottom - a.top))
}

/// The poses of a core that differ in shape, the upright ones first. Their indices are not yet set.
pub fn poses(floor: &Plan, core: usize, turning: Turning) -> Result<Vec<(Pose, Shape)>, Error> {
    let described @ Core { name, symmetry, outline, .. } = &floor.library.cores()[core];
    if let Some(orient) = turning.forbidden_by(*symmetry) {
        return Err(Error::Orientation(name.clone(), orient));
    }
    let halo = floor.halo(core);
    let step = floor.step();
    let mut poses: Vec<(Pose, Shape)> = Vec::new();
    for orient in turning.orients(*symmetry) {
        let pieces: Vec<_> = described.pieces(Point::default(), orient).collect();
        let shape = Outline::union(&pieces).map_or(pieces, |outline| outline.pieces().to_vec());
        let size = orient.size(described.size);
        if poses.iter().any(|(pose, earlier)| pose.size == size && *earlier == shape) {
            continue;
        }
        let pitch = floor.pitch(core, size);
        let reaches = || shape.iter().map(|&part| reach(part, halo, step));
        let joins = |by: Point| reaches().any(|one| reaches().any(|next| abut(one, next.moved(by))));
        let joins = (joins(Point::new(pitch.width, 0)), joins(Point::new(0, pitch.height)));
        poses.push((Pose { index: 0, core, orient, size, halo, pitch, is_shaped: outline.is_some(), joins }, shape));
    }
    Ok(poses)
}
