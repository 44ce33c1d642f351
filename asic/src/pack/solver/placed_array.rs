//! An array of instances of one core in one pose. Searches move whole arrays, so their cost hardly grows with the
//! counts.

use std::ops::Range;

use marquetry_base::{Point, Rect, Size};

use super::pose::{Pose, abut, contact_area};
use super::problem::Problem;

/// A rectangular subset of the instances of an array.
pub struct Cells {
    pub columns: Range<u32>,
    pub rows: Range<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PlacedArray {
    /// The bounding box of the instances, without their halos.
    pub rect: Rect,
    pub columns: u32,
    pub rows: u32,
    pose: u16,
    core: u16,
}

impl PlacedArray {
    pub fn new(pose: &Pose, location: Point, columns: u32, rows: u32) -> Self {
        let rect = Rect::at(location, Self::size(pose, columns, rows));
        Self { rect, columns, rows, pose: pose.index as u16, core: pose.core as u16 }
    }

    /// The array whose pitches tile `area`.
    pub fn tiling(pose: &Pose, area: Rect) -> Self {
        let Size { width, height } = area.size();
        Self::new(pose, area.location(), (width / pose.pitch.width) as u32, (height / pose.pitch.height) as u32)
    }

    pub fn size(pose: &Pose, columns: u32, rows: u32) -> Size {
        let across = i64::from(columns - 1) * pose.pitch.width;
        let up = i64::from(rows - 1) * pose.pitch.height;
        Size::new(across + pose.size.width, up + pose.size.height)
    }

    pub fn core(&self) -> usize {
        self.core.into()
    }

    pub fn pose<'a>(&self, problem: &'a Problem) -> &'a Pose {
        &problem.all_poses[usize::from(self.pose)]
    }

    pub fn count(&self) -> u32 {
        self.columns * self.rows
    }

    pub fn moved(self, by: Point) -> Self {
        Self { rect: self.rect.moved(by), ..self }
    }

    /// The lower-left corner of each instance.
    pub fn locations(&self, pose: &Pose) -> impl Iterator<Item = Point> + use<> {
        let Point { x, y } = self.rect.location();
        let pitch = pose.pitch;
        let columns = i64::from(self.columns);
        let row =
            move |row| (0..columns).map(move |column| Point::new(x + column * pitch.width, y + row * pitch.height));
        (0..i64::from(self.rows)).flat_map(row)
    }

    /// Visits the rectangles that the array occupies: its bounding box, or each part of each rectilinear instance.
    pub fn each_solid(&self, problem: &Problem, mut visit: impl FnMut(Rect)) {
        let pose = self.pose(problem);
        if !pose.is_rectilinear {
            return visit(self.rect);
        }
        for location in self.locations(pose) {
            problem.shape(pose).iter().for_each(|part| visit(part.moved(location)));
        }
    }

    /// The area that the array's pitches tile.
    fn tiled(&self, pose: &Pose) -> Rect {
        let size = Size::new(i64::from(self.columns) * pose.pitch.width, i64::from(self.rows) * pose.pitch.height);
        Rect::at(self.rect.location(), size)
    }

    /// Whether an instance of this array touches one of `other`, an array of the same core.
    pub fn is_joined(&self, other: &Self, problem: &Problem) -> bool {
        let pose = self.pose(problem);
        let area = self.tiled(pose);
        let other_area = other.tiled(other.pose(problem));
        abut(area, other_area)
            && (!pose.is_rectilinear || {
                let near = self.contact_areas(other_area, problem);
                other.contact_areas(area, problem).into_iter().any(|b| near.iter().any(|&a| abut(b, a)))
            })
    }

    /// The contact areas of the instances that touch `near`.
    fn contact_areas(&self, near: Rect, problem: &Problem) -> Vec<Rect> {
        let pose = self.pose(problem);
        let mut contact_areas = Vec::new();
        self.part(self.cells_in(near.grown(1), pose), pose).each_solid(problem, |solid| {
            contact_areas.extend(
                Some(contact_area(solid, pose.halo, problem.step)).filter(|&contact_area| abut(contact_area, near)),
            );
        });
        contact_areas
    }

    /// The single array that this one and `other` make up together, if there is one.
    pub fn merged(&self, other: &Self, problem: &Problem) -> Option<Self> {
        if self.pose != other.pose {
            return None;
        }
        let pose = self.pose(problem);
        let a = self.tiled(pose);
        let b = other.tiled(pose);
        let may_be_apart = !problem.is_contiguous(pose.core);
        let in_row = (a.bottom, a.top) == (b.bottom, b.top) && (a.right == b.left || b.right == a.left);
        let in_column = (a.left, a.right) == (b.left, b.right) && (a.top == b.bottom || b.top == a.bottom);
        (in_row && (may_be_apart || pose.joins_in_row) || in_column && (may_be_apart || pose.joins_in_column))
            .then(|| Self::tiling(pose, a.union(b)))
            .filter(|merged| merged.keeps_to_edge(problem))
    }

    /// Whether the core may lie anywhere, or each instance has a long side on the edge of the die.
    pub fn keeps_to_edge(&self, problem: &Problem) -> bool {
        let pose = self.pose(problem);
        let Some(reach) = pose.edge_reach else { return true };
        let Rect { left, bottom, right, top } = self.rect;
        let is_off_die = |line: Rect| problem.floor().die.pieces().iter().all(|piece| !piece.overlaps(line));
        let across = [bottom - reach.height - 1, top + reach.height].map(|y| Rect::new(left, y, right, y + 1));
        let up = [left - reach.width - 1, right + reach.width].map(|x| Rect::new(x, bottom, x + 1, top));
        self.rows == 1 && pose.size.width >= pose.size.height && across.into_iter().any(is_off_die)
            || self.columns == 1 && pose.size.height >= pose.size.width && up.into_iter().any(is_off_die)
    }

    /// The columns and rows whose pitches overlap `area`.
    pub fn cells_in(&self, area: Rect, pose: &Pose) -> Cells {
        let along = |from: i64, to: i64, pitch: i64, count: u32| {
            let cell = |offset: i64| (offset.max(0) / pitch).min(count.into()) as u32;
            cell(from)..cell(to + pitch - 1)
        };
        let Point { x, y } = self.rect.location();
        Cells {
            columns: along(area.left - x, area.right - x, pose.pitch.width, self.columns),
            rows: along(area.bottom - y, area.top - y, pose.pitch.height, self.rows),
        }
    }

    /// The sub-array of these columns and rows, which must not be empty.
    fn part(&self, Cells { columns, rows }: Cells, pose: &Pose) -> Self {
        let across = i64::from(columns.start) * pose.pitch.width;
        let up = i64::from(rows.start) * pose.pitch.height;
        let location = Point::new(self.rect.left + across, self.rect.bottom + up);
        Self::new(pose, location, columns.len() as u32, rows.len() as u32)
    }

    /// The arrays, up to four, that remain when these columns and rows are removed.
    pub fn without(self, Cells { columns, rows }: Cells, pose: &Pose) -> impl Iterator<Item = Self> {
        let parts = [
            (0..self.columns, 0..rows.start),
            (0..columns.start, rows.clone()),
            (columns.end..self.columns, rows.clone()),
            (0..self.columns, rows.end..self.rows),
        ];
        let parts = parts.into_iter().filter(|(columns, rows)| !columns.is_empty() && !rows.is_empty());
        parts.map(move |(columns, rows)| self.part(Cells { columns, rows }, pose))
    }
}
