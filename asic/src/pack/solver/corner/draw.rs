//! Turns the Young diagrams of the three corners into a layout, and fills the free cells with the last core.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::ops::Range;

use marquetry_base::{Occupancy, Point, Rect, Size};

use super::assignment::CornerAssignment;
use super::diagram::Diagram;
use crate::pack::solver::layout::Layout;
use crate::pack::solver::packing_area::PackingArea;

/// The index of a row of the last core's grid, and its free columns. The diagrams leave at most one run of them.
type FreeRow = (i64, Range<i64>);

/// The layout with these diagrams and `last` instances of the last core, which the search has shown to fit.
pub fn draw(
    packing_area: &PackingArea<'_>,
    assignment: &CornerAssignment,
    diagrams: &[Diagram; 3],
    last: u64,
) -> Layout {
    let bands = |corner| assignment.bands(corner, &diagrams[corner]);
    let occupancy: Occupancy = (0..3).flat_map(bands).collect();
    let mut layout = Layout::default();
    for (corner, pose) in assignment.corners.iter().enumerate() {
        layout.arrays.extend(pose.iter().flat_map(|pose| bands(corner).map(|band| packing_area.array(pose, band))));
    }
    for area in fill(assignment, &occupancy, last) {
        layout.push(packing_area.array(&assignment.last, area), packing_area.problem);
    }
    layout.merge(packing_area.problem);
    layout
}

fn cell_count(rows: &[FreeRow]) -> u64 {
    rows.iter().map(|(_, columns)| (columns.end - columns.start) as u64).sum()
}

/// The paper's grid-based fill (section IV-A, Figure 5): the cells of the grid that collide with nothing.
///
/// Unlike the paper, it keeps only the largest piece of them if cores must be contiguous. If fewer are wanted than are
/// free, it takes a compact set.
fn fill(assignment: &CornerAssignment, occupancy: &Occupancy, count: u64) -> Vec<Rect> {
    let pitch = assignment.last.pitch;
    let grid = assignment.grid(Some(assignment.last));
    let area = |cells: Rect| {
        Rect::new(
            cells.left * pitch.width,
            cells.bottom * pitch.height,
            cells.right * pitch.width,
            cells.top * pitch.height,
        )
    };
    let free_rows = (0..i64::from(grid.rows)).flat_map(|row| {
        let spans = occupancy.free_spans(area(Rect::new(0, row, grid.columns.into(), row + 1)));
        spans.into_iter().map(move |span| (row, (span.start + pitch.width - 1) / pitch.width..span.end / pitch.width))
    });
    let free_rows: Vec<FreeRow> = free_rows.filter(|(_, columns)| !columns.is_empty()).collect();
    let joined =
        |(a, below): &FreeRow, (b, above): &FreeRow| a + 1 == *b && below.start < above.end && above.start < below.end;
    let pieces = free_rows.chunk_by(|below, above| !assignment.contiguous || joined(below, above));
    let rows = pieces.min_by_key(|piece| Reverse(cell_count(piece))).unwrap_or_default();

    let cells: Vec<Rect> = if cell_count(rows) <= count {
        rows.iter().map(|(row, columns)| Rect::new(columns.start, *row, columns.end, row + 1)).collect()
    } else {
        let arrays = Diagram::arrays(count as u32, grid).into_iter();
        let free = arrays.filter(|array| array.bands().all(|band| occupancy.is_free(area(band))));
        match free.min_by_key(|array| (array.half_perimeter(pitch), array.bands().count())) {
            Some(array) => array.bands().collect(),
            None => grow(rows, count, pitch, assignment.contiguous),
        }
    };
    cells.into_iter().map(area).collect()
}

/// Takes `count` cells of `rows`, each time the one nearest the origin among the neighbours of the cells already taken.
fn grow(rows: &[FreeRow], count: u64, pitch: Size, contiguous: bool) -> Vec<Rect> {
    let candidate = |at: usize, column: i64| {
        Reverse((((column + 1) * pitch.width).max((rows[at].0 + 1) * pitch.height), at, column))
    };
    let seeds = 0..if contiguous { 1 } else { rows.len() };
    let mut candidates: BinaryHeap<_> = seeds.map(|at| candidate(at, rows[at].1.start)).collect();
    let mut taken = HashSet::new();
    let mut cells = Vec::new();
    while let Some(Reverse((_, at, column))) = candidates.pop().filter(|_| (cells.len() as u64) < count) {
        if taken.insert((at, column)) {
            cells.push(Rect::at(Point::new(column, rows[at].0), Size::new(1, 1)));
            let around = [(at, column - 1), (at, column + 1), (at.wrapping_sub(1), column), (at + 1, column)];
            let free =
                around.into_iter().filter(|(at, column)| rows.get(*at).is_some_and(|row| row.1.contains(column)));
            candidates.extend(free.map(|(at, column)| candidate(at, column)));
        }
    }
    cells.sort_unstable_by_key(|cell| (cell.bottom, cell.left));
    cells
}
