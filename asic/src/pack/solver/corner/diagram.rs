//! Young diagrams: rows of instances from a corner, none longer than the one before.

use marquetry_base::{Rect, Size};
use smallvec::SmallVec;

/// Above this many widths, [`Diagram::arrays`] keeps only the narrowest array of each height.
const ALL_WIDTHS: u32 = 256;

/// How many columns and rows of a core fit an area.
#[derive(Clone, Copy, Default)]
pub struct Grid {
    pub columns: u32,
    pub rows: u32,
}

/// A Young diagram, as its outer corners: (columns, rows), with the columns falling and the rows rising.
///
/// Few diagrams have over four corners. Keeping those off the heap spares threads from freeing each other's memory.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Diagram(SmallVec<[(u32, u32); 4]>);

impl Diagram {
    /// The diagram whose columns have these heights, in any order.
    pub fn of_columns(heights: &mut [u32]) -> Self {
        heights.sort_unstable();
        let rises = (0..heights.len()).filter(|&at| heights[at] > if at == 0 { 0 } else { heights[at - 1] });
        Self(rises.map(|at| ((heights.len() - at) as u32, heights[at])).collect())
    }

    /// The arrays of `count` instances that fit the grid, in order of width. Each is a rectangle, except for a short
    /// last row or column.
    pub fn arrays(count: u32, Grid { columns, rows }: Grid) -> Vec<Self> {
        if count == 0 {
            return vec![Self::default()];
        }
        // Full lines of each length, then what is left over.
        let lines = |longest: u32, most: u32| {
            let lengths = count.div_ceil(most.max(1))..=if most == 0 { 0 } else { longest.min(count) };
            let few = lengths.end().saturating_sub(*lengths.start()) <= ALL_WIDTHS;
            let lengths = lengths.filter(move |&length| few || count.div_ceil(count.div_ceil(length)) == length);
            lengths.map(|length| [(length, count / length), (count % length, count / length + 1)])
        };
        let by_rows = lines(columns, rows);
        let by_columns = lines(rows, columns).map(|[full, rest]| [(rest.1, rest.0), (full.1, full.0)]);
        let corners = by_rows.chain(by_columns).map(|corners| corners.into_iter().filter(|&(x, y)| x > 0 && y > 0));
        let mut arrays: Vec<SmallVec<_>> = corners.map(Iterator::collect).collect();
        arrays.sort_unstable();
        arrays.dedup();
        arrays.into_iter().map(Self).collect()
    }

    /// The bands of rows of equal length, in cells from the corner.
    pub fn bands(&self) -> impl Iterator<Item = Rect> {
        let bottoms = [0].into_iter().chain(self.0.iter().map(|&(_, rows)| rows));
        let band =
            |(&(columns, rows), bottom): (&(u32, u32), u32)| Rect::new(0, bottom.into(), columns.into(), rows.into());
        self.0.iter().zip(bottoms).map(band)
    }

    /// The width plus the height of the bounding box, for instances at `pitch`.
    pub fn half_perimeter(&self, pitch: Size) -> i64 {
        let cells = self.bands().fold(Rect::default(), Rect::union);
        cells.right * pitch.width + cells.top * pitch.height
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_become_corners() {
        assert_eq!(Diagram::of_columns(&mut [1, 3, 0, 3, 2]).0[..], [(4, 1), (3, 2), (2, 3)]);
    }

    #[test]
    fn arrays_hold_the_count_and_stay_in_their_grid() {
        for (count, columns, rows) in [(1, 1, 1), (7, 3, 3), (12, 12, 12), (5, 9, 1), (90_001, 700, 700)] {
            let arrays = Diagram::arrays(count, Grid { columns, rows });
            assert!(!arrays.is_empty());
            for array in arrays {
                assert_eq!(array.bands().map(|band| band.size().area()).sum::<i128>(), count.into());
                assert!(array.bands().all(|band| band.right <= columns.into() && band.top <= rows.into()));
            }
        }
        assert_eq!(Diagram::arrays(10, Grid { columns: 3, rows: 3 }), []);
        assert_eq!(Diagram::arrays(1, Grid { columns: 3, rows: 0 }), []);
    }
}
