//! An R-tree of occupied rectangles, for the question whether a place is free.

use std::ops::{ControlFlow, Range};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::rect::Rect;

/// Occupied rectangles in an R-tree. Rectangles that only touch do not collide.
#[derive(Debug, Clone, Default)]
pub struct Occupancy(RTree<Numbered>);

type Numbered = GeomWithData<Rectangle<[i64; 2]>, usize>;

fn numbered(number: usize, rect: Rect) -> Numbered {
    Numbered::new(Rectangle::from_corners([rect.left, rect.bottom], [rect.right, rect.top]), number)
}

impl Occupancy {
    /// Adds a rectangle with its number.
    pub fn insert(&mut self, number: usize, rect: Rect) {
        self.0.insert(numbered(number, rect));
    }

    /// Visits the occupied rectangles that share area with `rect`, each with its number: its place among those that
    /// were collected.
    pub fn each_overlapping(&self, rect: Rect, mut visit: impl FnMut(usize, Rect)) {
        let _ = self.try_each_overlapping(rect, |number, found| {
            visit(number, found);
            ControlFlow::Continue(())
        });
    }

    fn try_each_overlapping(
        &self,
        rect: Rect,
        mut visit: impl FnMut(usize, Rect) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let envelope = AABB::from_corners([rect.left, rect.bottom], [rect.right, rect.top]);
        self.0.locate_in_envelope_intersecting_int(envelope, |touching| {
            let [left, bottom] = touching.geom().lower();
            let [right, top] = touching.geom().upper();
            let found = Rect { left, bottom, right, top };
            if found.overlaps(rect) { visit(touching.data, found) } else { ControlFlow::Continue(()) }
        })
    }

    /// Gives the rectangle with this number another place.
    pub fn relocate(&mut self, number: usize, from: Rect, to: Rect) {
        if from != to {
            self.0.remove(&numbered(number, from));
            self.0.insert(numbered(number, to));
        }
    }

    /// Whether nothing occupies any of `rect`.
    pub fn is_free(&self, rect: Rect) -> bool {
        self.try_each_overlapping(rect, |_, _| ControlFlow::Break(())).is_continue()
    }

    /// The stretches of x, from left to right, over which `strip` is free from its bottom to its top.
    pub fn free_spans(&self, strip: Rect) -> Vec<Range<i64>> {
        let mut taken = Vec::new();
        self.each_overlapping(strip, |_, rect| taken.push((rect.left, rect.right)));
        taken.sort_unstable();
        let mut spans = Vec::new();
        let mut from = strip.left;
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
        Self(RTree::bulk_load(rects.into_iter().enumerate().map(|(number, rect)| numbered(number, rect)).collect()))
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::super::{Point, Size};
    use super::*;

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
