//! Takes rectangles out of rows.

use marquetry_base::Rect;

/// Macros, halos or blockages, from left to right. The search cuts all rows anew for each move, and a row crosses
/// the whole core area, so a scan is several times as fast as a tree.
pub struct RowCutter(Vec<Rect>);

impl FromIterator<Rect> for RowCutter {
    fn from_iter<I: IntoIterator<Item = Rect>>(rects: I) -> Self {
        let mut rects = Vec::from_iter(rects);
        rects.sort_unstable_by_key(|rect| rect.left);
        Self(rects)
    }
}

impl RowCutter {
    /// The parts of a `row` that lie beside the rectangles, from left to right.
    pub fn free_parts(&self, row: Rect) -> impl Iterator<Item = Rect> {
        let met = self.0.iter().filter(move |rect| rect.overlaps(row)).map(|rect| rect.along(0));
        let mut from = row.left;
        met.chain([(row.right, row.right)]).filter_map(move |(left, right)| {
            let part = Rect { left: from, right: left, ..row };
            from = from.max(right);
            (part.left < part.right).then_some(part)
        })
    }
}
