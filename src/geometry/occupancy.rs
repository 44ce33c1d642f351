//! The index of occupied space.

use std::ops::Range;

use rstar::primitives::Rectangle;
use rstar::{AABB, RTree};

use super::Rect;

/// Occupied rectangles in an R-tree. Rectangles that only touch do not collide.
#[derive(Debug, Clone, Default)]
pub struct Occupancy(RTree<Rectangle<[i64; 2]>>);

impl Occupancy {
    /// The occupied rectangles that share area with `rect`, in no defined order.
    fn overlapping(&self, rect: Rect) -> impl Iterator<Item = Rect> {
        let touching = self
            .0
            .locate_in_envelope_intersecting(AABB::from_corners([rect.left, rect.bottom], [rect.right, rect.top]));
        let rects = touching.map(|found| {
            let ([left, bottom], [right, top]) = (found.lower(), found.upper());
            Rect { left, bottom, right, top }
        });
        rects.filter(move |found| found.overlaps(rect))
    }

    /// Whether nothing occupies any of `rect`.
    pub fn is_free(&self, rect: Rect) -> bool {
        self.overlapping(rect).next().is_none()
    }

    /// The stretches of x, from left to right, over which `strip` is free from its bottom to its top.
    pub fn free_spans(&self, strip: Rect) -> Vec<Range<i64>> {
        let mut taken: Vec<_> = self.overlapping(strip).map(|rect| (rect.left, rect.right)).collect();
        taken.sort_unstable();
        let (mut spans, mut from) = (Vec::new(), strip.left);
        for (left, right) in taken.into_iter().chain([(strip.right, strip.right)]) {
            if from < left {
                spans.push(from..left);
            }
            from = from.max(right);
        }
        spans
    }
}

impl FromIterator<Rect> for Occupancy {
    fn from_iter<I: IntoIterator<Item = Rect>>(rects: I) -> Self {
        let boxes = rects.into_iter().map(|r| Rectangle::from_corners([r.left, r.bottom], [r.right, r.top]));
        Self(RTree::bulk_load(boxes.collect()))
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;
    use crate::geometry::{Point, Size};

    #[test]
    fn abutting_is_free() {
        let occupancy: Occupancy = [Rect::new(0, 0, 4, 4)].into_iter().collect();
        assert!(occupancy.is_free(Rect::new(4, 0, 8, 4)));
        assert!(!occupancy.is_free(Rect::new(3, 3, 8, 4)));
    }

    #[test]
    fn queries_agree_with_a_linear_scan() {
        let mut random = Pcg64::seed_from_u64(2);
        let mut rect = |most: i64| {
            let location = Point::new(random.random_range(0..100), random.random_range(0..100));
            Rect::at(location, Size::new(random.random_range(1..most), random.random_range(1..8)))
        };
        let rects: Vec<_> = (0..120).map(|_| rect(8)).collect();
        let occupancy: Occupancy = rects.iter().copied().collect();
        let free = |query: Rect| !rects.iter().any(|rect| rect.overlaps(query));
        for query in (0..500).map(|_| rect(40)) {
            assert_eq!(occupancy.is_free(query), free(query));
            let columns = (query.left..query.right).filter(|&x| free(Rect::new(x, query.bottom, x + 1, query.top)));
            assert!(occupancy.free_spans(query).into_iter().flatten().eq(columns));
        }
    }
}
