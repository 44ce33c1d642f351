//! Poses: a core in one orientation, with its size, halo, pitch and shape.

use marquetry_base::{Orient, Outline, Point, Rect, Size};

use crate::model::{Core, Plan, Turning};
use crate::pack::model::Error;

/// A core in one orientation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pose {
    /// The index of this pose among those of the problem.
    pub index: usize,
    pub core: usize,
    pub orient: Orient,
    /// The box of an instance.
    pub size: Size,
    pub halo: i64,
    /// The distance to the next instance in an array: the box and two halos, rounded up to the grid.
    pub pitch: Size,
    /// Whether the core has a rectilinear outline, and so occupies less than its box.
    pub is_rectilinear: bool,
    /// Whether an instance touches the next one in a row, and the next one in a column.
    pub joins_in_row: bool,
    pub joins_in_column: bool,
    /// If the core is bound to the edge of the die, how far from it the box may lie, across and up.
    pub edge_reach: Option<Size>,
}

impl Pose {
    /// Whether the pose's halo differs from `halo` by whole steps of the grid.
    pub fn is_in_step(&self, halo: i64, step: Size) -> bool {
        (self.halo - halo) % step.width == 0 && (self.halo - halo) % step.height == 0
    }
}

/// The rectangles that an instance at (0, 0) occupies.
pub type Shape = Vec<Rect>;

/// The area through which a part of an instance touches other instances of its core: the part with its halo, shifted by
/// one halo and rounded out to the grid.
pub fn contact_area(part: Rect, halo: i64, step: Size) -> Rect {
    Rect { right: part.right + 2 * halo, top: part.top + 2 * halo, ..part }.rounded_out(step)
}

/// Whether two rectangles overlap or share a stretch of edge.
pub fn abut(a: Rect, b: Rect) -> bool {
    let shares = |gap_across: i64, gap_up: i64| gap_across.max(gap_up) <= 0 && gap_across.min(gap_up) < 0;
    shares((a.left - b.right).max(b.left - a.right), (a.bottom - b.top).max(b.bottom - a.top))
}

/// The poses of a core that differ in shape, the upright ones first. Their indices are not yet set.
pub fn poses(base_plan: &Plan, core: usize, turning: Turning) -> Result<Vec<(Pose, Shape)>, Error> {
    let described @ Core { name, symmetry, outline, .. } = &base_plan.library.cores()[core];
    if let Some(orient) = turning.forbidden_by(*symmetry) {
        return Err(Error::Orientation(name.clone(), orient));
    }
    let halo = base_plan.halo(core);
    let step = base_plan.step();
    let mut poses: Vec<(Pose, Shape)> = Vec::new();
    for orient in turning.orients(*symmetry) {
        let pieces: Vec<_> = described.pieces(Point::default(), orient).collect();
        let shape = Outline::union(&pieces).map_or(pieces, |outline| outline.pieces().to_vec());
        let size = orient.size(described.size);
        if poses.iter().any(|(pose, earlier)| pose.size == size && *earlier == shape) {
            continue;
        }
        let pitch = base_plan.pitch(core, size);
        let contact_areas = || shape.iter().map(|&part| contact_area(part, halo, step));
        let joins = |by| contact_areas().any(|one| contact_areas().any(|next| abut(one, next.moved(by))));
        let joins_in_row = joins(Point::new(pitch.width, 0));
        let joins_in_column = joins(Point::new(0, pitch.height));
        poses.push((
            Pose {
                index: 0,
                core,
                orient,
                size,
                halo,
                pitch,
                is_rectilinear: outline.is_some(),
                joins_in_row,
                joins_in_column,
                edge_reach: base_plan.edge_reach(core),
            },
            shape,
        ));
    }
    Ok(poses)
}
