//! The last core: the paper's grid-based fill (section IV-A), in portrait and landscape columns.

use num_integer::div_ceil;

use super::{Band, CORNERS, Columns, Peel};
use crate::geometry::{Point, Rect, Size, round_down, round_up};

/// The free cells of a grid from the lower left of the innermost rectangle, whose corner there is never taken.
pub fn bands(peel: &Peel, columns: Columns) -> impl Iterator<Item = Band> {
    let ring = peel.ring;
    let [(portrait, first), _] = columns;
    let lefts = [ring.left, ring.left + first * portrait.pitch.width];
    columns.into_iter().zip(lefts).flat_map(move |((pose, count), start)| {
        let pitch = pose.pitch;
        let mut left = start;
        let end = start + count * pitch.width;
        // Columns are alike until one reaches the side of a band. The corners leave each of them one free stretch.
        let runs = std::iter::from_fn(move || {
            let mut free = Rect { left, right: end, ..ring };
            for band in peel.bands[peel.inner..].iter().filter(|band| band.area.right > left) {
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
            let bottom = ring.bottom + round_up(free.bottom - ring.bottom, pitch.height);
            let top = ring.bottom + round_down(free.top - ring.bottom, pitch.height);
            (bottom < top).then_some(Band { pose, area: Rect { bottom, top, ..free }, corner: CORNERS.len() - 1 })
        })
    })
}

/// Of a band that alone holds `enough`, a near-square part that does.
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
