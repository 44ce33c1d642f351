//! Whether the straps of the rows and the macros join into one power grid.

use itertools::Itertools;
use marquetry_base::{Occupancy, Rect, Sides, Size};

use super::row_channels::Stretch;
use super::row_cutter::RowCutter;
use super::row_stubs::StubRule;

/// The rows that are kept.
pub struct FedRows<'a> {
    /// Those that the grid's own vertical straps feed.
    pub wide: &'a [Rect],
    pub stretches: &'a [Stretch],
    pub row_height: i64,
    /// The macros with their row halos, at which vertical straps end.
    pub holes: &'a RowCutter,
}

impl StubRule {
    /// Whether the grid is one piece that lies over every macro.
    pub(super) fn joins(&self, rows: &FedRows<'_>, macros: &[Rect]) -> bool {
        let stretches = rows.stretches.iter().filter_map(|stretch| stretch.reach(&self.vertical));
        let fed = rows.wide.iter().copied().chain(stretches).collect_vec();
        // The straps of a stretch run on into what it touches. Wide rows only have those of the grid.
        let share_straps = |a: usize, b: usize| {
            a.max(b) >= rows.wide.len() || self.pair_passes(fed[a], fed[b], rows.row_height, rows.holes)
        };
        self.are_one_piece(parts_joined_by(&fed, share_straps), macros)
    }

    /// Whether a pair of vertical straps passes from some rows into `other` ones that they touch, and reaches a rail of
    /// each supply in both.
    fn pair_passes(&self, rows: Rect, other: Rect, row_height: i64, holes: &RowCutter) -> bool {
        let reach = row_height * 3 / 2;
        let border = Sides::from([0, reach, 0, reach]).around(rows.clipped(other));
        holes.free_parts(border).any(|part| self.vertical.pair_crosses(part))
    }

    /// Whether the horizontal straps join the macros and the `parts`, each of whose rows share their straps.
    ///
    /// Horizontal straps end where the rows do. They are joined only by the vertical straps of the rows and the macros
    /// that they cross.
    fn are_one_piece(&self, parts: Vec<Vec<Rect>>, macros: &[Rect]) -> bool {
        let parts = parts.into_iter().filter_map(|rows| rows.into_iter().reduce(Rect::union)).collect_vec();
        let Some(all) = parts.iter().copied().reduce(Rect::union) else { return false };
        let needed = Size::new(self.horizontal.pitch / 2, self.horizontal.pitch);
        let is_crossed = |rect: &Rect| {
            let needed = rect.size().min(needed);
            rect.intersection(all.grown(1)).is_some_and(|part| {
                part.size().width >= needed.width
                    && (part.size().height >= needed.height || self.horizontal.pair_crosses(part))
            })
        };
        let shared = |below: Rect, above: Rect| Rect { top: below.top.min(above.top).max(above.bottom), ..above };
        let join = |below: Rect, above: Rect| match above.top <= below.top
            || self.horizontal.pair_crosses(shared(below, above))
        {
            true => Ok(below.union(above)),
            false => Err((below, above)),
        };
        let mut pieces =
            parts.iter().chain(macros).copied().sorted_by_key(|rect| (rect.bottom, -rect.top)).coalesce(join);
        macros.iter().all(is_crossed) && pieces.any(|piece| piece.bottom <= all.bottom + 1 && all.top - 1 <= piece.top)
    }
}

/// The rectangles in groups that touch.
pub fn connected_parts(rects: Vec<Rect>) -> Vec<Vec<Rect>> {
    parts_joined_by(&rects, |_, _| true)
}

/// The same where two that touch count only if they `are_joined`, by their indices.
fn parts_joined_by(rects: &[Rect], are_joined: impl Fn(usize, usize) -> bool) -> Vec<Vec<Rect>> {
    let index: Occupancy = rects.iter().copied().collect();
    let mut groups = disjoint::DisjointSet::with_len(rects.len());
    for (at, rect) in rects.iter().enumerate() {
        index.each_overlapping(rect.grown(1), |other, _| {
            if at < other && are_joined(at, other) {
                groups.join(at, other);
            }
        });
    }
    groups.sets().into_iter().map(|group| group.into_iter().map(|at| rects[at]).collect()).collect()
}
