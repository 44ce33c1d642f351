//! Places the last core of the onion heuristic: the paper's grid-based fill (section IV-A), in portrait and landscape
//! columns.

use marquetry_base::{Point, Rect, Size, round_down, round_up};
use num_integer::div_ceil;

use super::{Band, CORNERS, Columns, PartialPlacement};

/// The free cells of a grid that starts at the lower left of the innermost rectangle. No other core takes that corner.
pub fn bands(partial: &PartialPlacement, columns: Columns) -> impl Iterator<Item = Band> {
    let inner_rect = partial.inner_rect;
    let [(portrait, first), _] = columns;
    let lefts = [inner_rect.left, inner_rect.left + first * portrait.pitch.width];
    columns.into_iter().zip(lefts).flat_map(move |((pose, count), start)| {
        let pitch = pose.pitch;
        let mut left = start;
        let end = start + count * pitch.width;
        // Columns are alike until one reaches the side of a band. The cores in the corners leave each column one free
        // interval.
        let runs = std::iter::from_fn(move || {
            let mut free = Rect { left, right: end, ..inner_rect };
            for band in partial.bands[partial.first_inner..].iter().filter(|band| band.area.right > left) {
                if band.area.left >= left + pitch.width {
                    free.right = free.right.min(start + round_down(band.area.left - start, pitch.width));
                    continue;
                }
                free.right = free.right.min(start + round_up(band.area.right - start, pitch.width));
                if CORNERS[band.corner].apply(Point::new(0, 1)).y > 0 {
                    free.bottom = free.bottom.max(band.area.top);
                } else {
                    free.top = free.top.min(band.area.bottom);
                }
            }
            left = free.right;
            (free.left < end).then_some(free)
        });
        runs.filter_map(move |free| {
            let bottom = inner_rect.bottom + round_up(free.bottom - inner_rect.bottom, pitch.height);
            let top = inner_rect.bottom + round_down(free.top - inner_rect.bottom, pitch.height);
            (bottom < top).then_some(Band { pose, area: Rect { bottom, top, ..free }, corner: CORNERS.len() - 1 })
        })
    })
}

/// If `band` alone holds `enough` instances, a nearly square part of it that still does.
pub fn at_most(band: Band, enough: u32) -> Band {
    let pitch = band.pose.pitch;
    let size = band.area.size();
    let enough = i64::from(enough.max(1));
    let columns = size.width / pitch.width;
    let rows = size.height / pitch.height;
    let columns = columns.min(enough.isqrt().max(div_ceil(enough, rows)));
    let size = Size::new(columns * pitch.width, rows.min(div_ceil(enough, columns)) * pitch.height);
    Band { area: Rect::at(band.area.location(), size), ..band }
}
