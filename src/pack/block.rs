//! An array of instances in one pose. Searches move arrays, so their cost hardly grows with the counts.

use std::ops::Range;

use super::Problem;
use super::pose::{Pose, abut, reach};
use crate::geometry::{Point, Rect, Size};

/// Some columns of some rows.
type Cells = (Range<u32>, Range<u32>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block {
    /// The box around its instances, without their halos.
    pub rect: Rect,
    pub columns: u32,
    pub rows: u32,
    pose: u16,
    core: u16,
}

impl Block {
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
        &problem.all_poses()[usize::from(self.pose)]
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

    /// Visits what it occupies: its box, or each part of each rectilinear instance.
    pub fn each_solid(&self, problem: &Problem, mut visit: impl FnMut(Rect)) {
        let pose = self.pose(problem);
        if !pose.is_shaped {
            return visit(self.rect);
        }
        for location in self.locations(pose) {
            problem.shape(pose).iter().for_each(|part| visit(part.moved(location)));
        }
    }

    /// The area that its pitches tile.
    pub fn tiled(&self, pose: &Pose) -> Rect {
        let size = Size::new(i64::from(self.columns) * pose.pitch.width, i64::from(self.rows) * pose.pitch.height);
        Rect::at(self.rect.location(), size)
    }

    /// Whether one of its instances is joined to one of another block of its core.
    pub fn is_joined(&self, other: &Self, problem: &Problem) -> bool {
        let pose = self.pose(problem);
        let others = other.pose(problem);
        let area = self.tiled(pose);
        let other_area = other.tiled(others);
        abut(area, other_area)
            && (!pose.is_shaped || {
                let near = self.reaches(other_area, problem);
                other.reaches(area, problem).into_iter().any(|one| near.iter().any(|&own| abut(one, own)))
            })
    }

    fn reaches(&self, near: Rect, problem: &Problem) -> Vec<Rect> {
        let pose = self.pose(problem);
        let mut reaches = Vec::new();
        self.part(self.cells_in(near.grown(1), pose), pose).each_solid(problem, |solid| {
            reaches.extend(Some(reach(solid, pose.halo, problem.step())).filter(|&reach| abut(reach, near)));
        });
        reaches
    }

    /// The one array that it makes with another, if there is one.
    pub fn merged(&self, other: &Self, problem: &Problem) -> Option<Self> {
        if self.pose != other.pose {
            return None;
        }
        let pose = self.pose(problem);
        let a = self.tiled(pose);
        let b = other.tiled(pose);
        let any = !problem.rules().contiguous;
        let in_row = (a.bottom, a.top) == (b.bottom, b.top) && (a.right == b.left || b.right == a.left);
        let in_column = (a.left, a.right) == (b.left, b.right) && (a.top == b.bottom || b.top == a.bottom);
        (in_row && (any || pose.joins.0) || in_column && (any || pose.joins.1)).then(|| Self::tiling(pose, a.union(b)))
    }

    /// The columns and rows whose pitches overlap `area`.
    pub fn cells_in(&self, area: Rect, pose: &Pose) -> Cells {
        let along = |from: i64, to: i64, pitch: i64, count: u32| {
            let cell = |offset: i64| (offset.max(0) / pitch).min(count.into()) as u32;
            cell(from)..cell(to + pitch - 1)
        };
        let Point { x, y } = self.rect.location();
        (
            along(area.left - x, area.right - x, pose.pitch.width, self.columns),
            along(area.bottom - y, area.top - y, pose.pitch.height, self.rows),
        )
    }

    /// Some of its cells, of which there must be one.
    fn part(&self, (columns, rows): Cells, pose: &Pose) -> Self {
        let across = i64::from(columns.start) * pose.pitch.width;
        let up = i64::from(rows.start) * pose.pitch.height;
        let location = Point::new(self.rect.left + across, self.rect.bottom + up);
        Self::new(pose, location, columns.len() as u32, rows.len() as u32)
    }

    /// The up to four arrays that are left without some cells.
    pub fn without(self, (columns, rows): Cells, pose: &Pose) -> impl Iterator<Item = Self> {
        let parts = [
            (0..self.columns, 0..rows.start),
            (0..columns.start, rows.clone()),
            (columns.end..self.columns, rows.clone()),
            (0..self.columns, rows.end..self.rows),
        ];
        let parts = parts.into_iter().filter(|(columns, rows)| !columns.is_empty() && !rows.is_empty());
        parts.map(move |cells| self.part(cells, pose))
    }
}
