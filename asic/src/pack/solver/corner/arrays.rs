//! A quick search that gives each corner a plain array instead of any Young diagram. Its cost hardly grows with the
//! counts.

use std::cmp::Reverse;

use itertools::Itertools;
use marquetry_base::Rect;

use super::Arrangement;
use super::assignment::{CornerAssignment, UPPER_LEFT};
use super::diagram::Diagram;

/// For each corner, this many arrays of evenly spread widths are tried, in every combination.
const SAMPLES: usize = 8;
/// This many of the best combinations are then improved, a corner at a time.
const STARTS: usize = 4;

/// Lower is better: the least overlap, then the most instances of the last core, then the least sum of half perimeters.
type OverlapRank = (i128, Reverse<u64>, i64);

struct CornerArray {
    diagram: Diagram,
    bands: Vec<Rect>,
    half_perimeter: i64,
}

/// The best arrays found for `counts` in the corners of `assignment`, and the sum of their half perimeters. Instances
/// of the last core beyond `enough` do not count.
pub fn best_arrays(
    assignment: &CornerAssignment,
    index: usize,
    counts: [u32; 3],
    enough: u64,
) -> Option<(Arrangement, i64)> {
    let arrays = [0, 1, 2].map(|corner| {
        let pose = assignment.corners[corner];
        let array = |diagram: Diagram| CornerArray {
            bands: assignment.bands(corner, &diagram).collect(),
            half_perimeter: pose.map_or(0, |pose| diagram.half_perimeter(pose.pitch)),
            diagram,
        };
        Diagram::arrays(counts[corner], assignment.grid(pose)).into_iter().map(array).collect_vec()
    });
    let ranked = |choice: [usize; 3]| (rank(assignment, [0, 1, 2].map(|at| &arrays[at][choice[at]]), enough), choice);
    let samples = |corner: usize| {
        let all = arrays[corner].len();
        let taken = all.min(SAMPLES);
        (0..taken).map(move |sample| sample * (all - 1) / (taken - 1).max(1))
    };
    let starts =
        itertools::iproduct!(samples(0), samples(1), samples(2)).map(|(a, b, c)| ranked([a, b, c])).sorted_unstable();

    let improve = |mut best: (OverlapRank, [usize; 3])| loop {
        let changes = (0..3).flat_map(|corner| (0..arrays[corner].len()).map(move |array| (corner, array)));
        let changed = changes.map(|(corner, array)| [0, 1, 2].map(|at| if at == corner { array } else { best.1[at] }));
        match changed.map(ranked).min() {
            Some(better) if better.0 < best.0 => best = better,
            _ => return best,
        }
    };
    let ((overlap, Reverse(last), half_perimeter), choice) = starts.take(STARTS).map(improve).min()?;
    let diagrams = [0, 1, 2].map(|corner| arrays[corner][choice[corner]].diagram.clone());
    (overlap == 0).then_some((Arrangement { assignment: index, diagrams, last }, half_perimeter))
}

fn rank(assignment: &CornerAssignment, arrays: [&CornerArray; 3], enough: u64) -> OverlapRank {
    let pairs = [(0, 1), (0, 2), (1, 2)].into_iter().flat_map(|(a, b)| {
        arrays[a].bands.iter().flat_map(move |one| arrays[b].bands.iter().filter_map(|other| one.intersection(*other)))
    });
    let overlap = pairs.map(|shared| shared.size().area()).sum();
    let last = if overlap == 0 { free_cells(assignment, arrays).min(enough) } else { 0 };
    (overlap, Reverse(last), arrays.iter().map(|array| array.half_perimeter).sum())
}

/// How many instances of the last core fit. Arrays have six bands at most, so most of its rows are alike.
fn free_cells(assignment: &CornerAssignment, arrays: [&CornerArray; 3]) -> u64 {
    let pitch = assignment.last.pitch;
    let grid = assignment.grid(Some(assignment.last));
    let columns = i64::from(grid.columns);
    let rows = i64::from(grid.rows);
    // For each band, the rows that it reaches into and the columns that it leaves free there.
    let mut limits = [Rect::default(); 6];
    let bands = (0..3).flat_map(|corner| arrays[corner].bands.iter().map(move |band| (corner, band)));
    for (limit, (corner, band)) in limits.iter_mut().zip(bands) {
        let bottom = band.bottom / pitch.height;
        let top = (band.top + pitch.height - 1) / pitch.height;
        *limit = match corner {
            UPPER_LEFT => Rect::new((band.right + pitch.width - 1) / pitch.width, bottom, columns, top),
            _ => Rect::new(0, bottom, band.left / pitch.width, top),
        };
    }
    let mut row = 0;
    let mut below = 0..0;
    let mut piece = 0;
    let mut largest = 0;
    while row < rows {
        let here = limits.iter().filter(|limit| (limit.bottom..limit.top).contains(&row));
        let free = here.fold(0..columns, |free, limit| free.start.max(limit.left)..free.end.min(limit.right));
        let changes = limits.iter().flat_map(|limit| [limit.bottom, limit.top]);
        let next = changes.filter(|&change| change > row).fold(rows, i64::min);
        if assignment.contiguous && free.start.max(below.start) >= free.end.min(below.end) {
            piece = 0;
        }
        piece += (free.end - free.start).max(0) * (next - row);
        row = next;
        below = free;
        largest = largest.max(piece);
    }
    largest as u64
}
