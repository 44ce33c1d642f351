//! Rectilinear shapes.

use super::rect::{Point, Rect};

/// A shape with axis-parallel edges and some area, held as rectangles that do not overlap.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outline {
    pieces: Vec<Rect>,
}

/// Why corners or rectangles make no [`Outline`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OutlineError {
    /// An edge is neither horizontal nor vertical.
    #[error("has a slanted edge")]
    Slanted,
    /// Nothing is enclosed.
    #[error("has no area")]
    Empty,
    /// The border crosses or touches itself at this point.
    #[error("crosses itself")]
    Crossing(Point),
}

/// A vertical edge. Passing it from left to right adds `winding` to the number of shapes that one is inside.
struct Edge {
    x: i64,
    bottom: i64,
    top: i64,
    winding: i32,
}

impl Edge {
    fn of(rect: &Rect, winding: i32) -> [Self; 2] {
        let Rect { left, bottom, right, top } = *rect;
        [(left, winding), (right, -winding)].map(|(x, winding)| Self { x, bottom, top, winding })
    }
}

impl Outline {
    /// The area that any of the rectangles covers.
    pub fn union(rects: &[Rect]) -> Result<Self, OutlineError> {
        Self::enclosed(rects.iter().flat_map(|rect| Edge::of(rect, 1)).collect())
    }

    /// The size of that area, which may be none.
    pub fn area_of(rects: &[Rect]) -> i128 {
        Self::union(rects).map_or(0, |union| union.area())
    }

    /// The inside of a polygon. Its first corner need not be repeated at the end.
    pub fn polygon(corners: &[Point]) -> Result<Self, OutlineError> {
        let mut edges = Vec::new();
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            if from.x == to.x {
                let winding = if from.y < to.y { 1 } else { -1 };
                edges.push(Edge { x: from.x, bottom: from.y.min(to.y), top: from.y.max(to.y), winding });
            } else if from.y != to.y {
                return Err(OutlineError::Slanted);
            }
        }
        Self::enclosed(edges)
    }

    /// Cuts the plane into bands at the ends of the edges. A piece grows upwards while its width stays the same.
    fn enclosed(mut edges: Vec<Edge>) -> Result<Self, OutlineError> {
        edges.sort_by_key(|edge| edge.bottom);
        let mut levels: Vec<i64> = edges.iter().flat_map(|edge| [edge.bottom, edge.top]).collect();
        levels.sort_unstable();
        levels.dedup();
        let mut pieces: Vec<Rect> = Vec::new();
        let mut below: Vec<usize> = Vec::new();
        let mut waiting = edges.iter().peekable();
        let mut crossing: Vec<&Edge> = Vec::new();
        for &[bottom, top] in levels.array_windows() {
            crossing.extend(std::iter::from_fn(|| waiting.next_if(|edge| edge.bottom <= bottom)));
            crossing.retain(|edge| top <= edge.top);
            crossing.sort_by_key(|edge| edge.x);
            let mut depth = 0;
            let mut left = 0;
            let mut here = Vec::new();
            for together in crossing.chunk_by(|a, b| a.x == b.x) {
                let x = together[0].x;
                let was_inside = depth != 0;
                depth += together.iter().map(|edge| edge.winding).sum::<i32>();
                if !was_inside {
                    left = x;
                } else if depth == 0 {
                    let continued = below.binary_search_by_key(&(left, x), |&at| (pieces[at].left, pieces[at].right));
                    let at = continued.map(|found| below[found]).unwrap_or_else(|_| {
                        pieces.push(Rect::new(left, bottom, x, top));
                        pieces.len() - 1
                    });
                    pieces[at].top = top;
                    here.push(at);
                }
            }
            below = here;
        }
        if pieces.is_empty() { Err(OutlineError::Empty) } else { Ok(Self { pieces }) }
    }

    /// The rectangles that make it up.
    pub fn pieces(&self) -> &[Rect] {
        &self.pieces
    }

    /// The smallest rectangle around it.
    pub fn bounds(&self) -> Rect {
        self.pieces.iter().copied().fold(self.pieces[0], Rect::union)
    }

    /// Its area.
    pub fn area(&self) -> i128 {
        self.pieces.iter().map(|piece| piece.size().area()).sum()
    }

    /// The outline, shifted by a vector.
    pub fn moved(&self, by: Point) -> Self {
        Self { pieces: self.pieces.iter().map(|piece| piece.moved(by)).collect() }
    }

    /// The rest of `frame`, which lies around it.
    pub fn outside(&self, frame: Rect) -> Vec<Rect> {
        let edges = self.pieces.iter().flat_map(|piece| Edge::of(piece, -1)).chain(Edge::of(&frame, 1));
        Self::enclosed(edges.collect()).map_or(Vec::new(), |rest| rest.pieces)
    }

    /// Whether all of `rect` is inside.
    pub fn covers(&self, rect: Rect) -> bool {
        let shared = self.pieces.iter().filter_map(|piece| piece.intersection(rect));
        shared.map(|part| part.size().area()).sum::<i128>() == rect.size().area()
    }
}

impl From<Rect> for Outline {
    fn from(rect: Rect) -> Self {
        Self { pieces: vec![rect] }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn an_l_leaves_its_notch_out_whichever_way_round_it_is_given() {
        let mut corners = [(0, 0), (6, 0), (6, 2), (3, 2), (3, 4), (0, 4)].map(|(x, y)| Point::new(x, y));
        for _ in 0..2 {
            let outline = Outline::polygon(&corners).unwrap();
            assert_eq!((outline.area(), outline.bounds()), (18, Rect::new(0, 0, 6, 4)));
            assert!(outline.covers(Rect::new(0, 1, 3, 4)) && !outline.covers(Rect::new(2, 1, 4, 3)));
            corners.reverse();
        }
        assert_eq!(Outline::polygon(&corners[1..]), Err(OutlineError::Slanted));
        assert_eq!(Outline::polygon(&corners[..2]), Err(OutlineError::Empty));
    }

    #[test]
    fn a_union_covers_each_cell_of_its_rectangles_once() {
        let mut random = Pcg64::seed_from_u64(1);
        for _ in 0..200 {
            let mut point = || Point::new(random.random_range(0..9), random.random_range(0..9));
            let rects: Vec<_> = (0..4).map(|_| Rect::spanning(point(), point())).collect();
            let pieces = Outline::union(&rects).map(|outline| outline.pieces).unwrap_or_default();
            for cell in (0..81).map(|at| Rect::new(at % 9, at / 9, at % 9 + 1, at / 9 + 1)) {
                let over = |rects: &[Rect]| rects.iter().filter_map(|rect| rect.intersection(cell)).count();
                assert_eq!(over(&pieces), over(&rects).min(1));
            }
        }
    }

    #[test]
    fn rectangles_that_tile_a_rectangle_become_one() {
        let quarters = [(0, 0), (0, 2), (2, 0), (2, 2)].map(|(x, y)| Rect::new(x, y, x + 2, y + 2));
        assert_eq!(Outline::union(&quarters), Ok(Rect::new(0, 0, 4, 4).into()));
    }
}
