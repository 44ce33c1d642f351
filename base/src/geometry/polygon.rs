//! Outlines with one border that never meets itself, as a die has.

use super::outline::{Outline, OutlineError};
use super::rect::{Point, Rect};

impl Outline {
    /// The inside of a polygon whose border neither crosses nor touches itself. Its first corner need not be repeated.
    pub fn simple_polygon(corners: &[Point]) -> Result<Self, OutlineError> {
        let outline = Self::polygon(corners)?;
        let ends = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to);
        let edges: Vec<_> = ends.map(|(&from, &to)| Rect::spanning(from, to)).collect();
        for (at, a) in edges.iter().enumerate() {
            for (later, b) in edges.iter().enumerate().skip(at + 1) {
                let low = Point::new(a.left.max(b.left), a.bottom.max(b.bottom));
                let high = Point::new(a.right.min(b.right), a.top.min(b.top));
                let share_an_end = low == high && (later == at + 1 || later - at + 1 == edges.len());
                if low.x <= high.x && low.y <= high.y && !share_an_end {
                    return Err(OutlineError::Crossing(low));
                }
            }
        }
        Ok(outline)
    }

    /// A few large rectangles that lie inside a simple polygon, whose edges may be slanted.
    pub fn within(corners: &[Point]) -> Vec<Rect> {
        const BANDS: i64 = 4;
        const MOST: usize = 8;
        let mut levels: Vec<_> = corners.iter().map(|corner| corner.y).collect();
        levels.sort_unstable();
        levels.dedup();
        let level = |&[low, high]: &[i64; 2], at: i64| low + (high - low) / BANDS * at;
        let bands = levels.array_windows().flat_map(|ends| (0..BANDS).map(|at| [level(ends, at), level(ends, at + 1)]));
        let mut rects = Vec::new();
        for [bottom, top] in bands.filter(|[bottom, top]| bottom < top) {
            // The least and the most x of each edge within the band. No edge ends there, so they pair up in order.
            let edges = corners.iter().zip(corners.iter().cycle().skip(1));
            let crossing = edges.filter(|(from, to)| from.y.min(to.y) <= bottom && top <= from.y.max(to.y));
            let span = |(from, to): (&Point, &Point)| {
                let x = |y: i64| from.x as f64 + (to.x - from.x) as f64 * (y - from.y) as f64 / (to.y - from.y) as f64;
                [x(bottom).min(x(top)).floor() as i64, x(bottom).max(x(top)).ceil() as i64]
            };
            let mut spans: Vec<_> = crossing.map(span).collect();
            spans.sort_by_key(|[least, most]| least + most);
            let between = spans.as_chunks().0.iter().filter(|[west, east]| west[1] < east[0]);
            rects.extend(between.map(|[west, east]| Rect::new(west[1], bottom, east[0], top)));
        }
        rects.sort_by_key(|rect| -rect.size().area());
        rects.truncate(MOST);
        rects
    }

    /// Its corners, anticlockwise from the lowest on the left. `None` unless it is one simple polygon.
    pub fn corners(&self) -> Option<Vec<Point>> {
        let of_piece = |r: &Rect| [(r.left, r.bottom), (r.right, r.bottom), (r.right, r.top), (r.left, r.top)];
        let mut all: Vec<_> = self.pieces().iter().flat_map(of_piece).collect();
        all.sort_unstable();
        // The border turns where an odd number of pieces have a corner. Along any line, such points pair up as edges.
        let by_x: Vec<_> = all.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
        let mut by_y: Vec<_> = by_x.iter().map(|&(x, y)| (y, x)).collect();
        by_y.sort_unstable();
        let other_end = |sorted: &[(i64, i64)], end| Some(sorted.get(sorted.binary_search(&end).ok()? ^ 1)?.1);
        let (mut x, mut y) = *by_x.first()?;
        let mut corners = Vec::new();
        while corners.is_empty() || (x, y) != by_x[0] {
            corners.push(Point::new(x, y));
            x = other_end(&by_y, (y, x))?;
            corners.push(Point::new(x, y));
            y = other_end(&by_x, (x, y))?;
        }
        (corners.len() == by_x.len() && Self::simple_polygon(&corners).is_ok()).then_some(corners)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(corners: &[(i64, i64)]) -> Vec<Point> {
        corners.iter().map(|&(x, y)| Point::new(x, y)).collect()
    }

    #[test]
    fn corners_come_back_without_repeats_or_straight_angles() {
        let u = points(&[(0, 0), (9, 0), (9, 7), (6, 7), (6, 3), (3, 3), (3, 5), (0, 5)]);
        let wordy = [&u[..1], &points(&[(4, 0), (4, 0)]), &u[1..], &u[..1]].concat();
        assert_eq!(Outline::simple_polygon(&wordy).unwrap().corners(), Some(u));
    }

    #[test]
    fn a_border_may_not_cross_or_retrace_itself() {
        let crossing = points(&[(0, 0), (4, 0), (4, 6), (8, 6), (8, 3), (0, 3)]);
        assert_eq!(Outline::simple_polygon(&crossing), Err(OutlineError::Crossing(Point::new(4, 3))));
        let spike = points(&[(0, 0), (6, 0), (4, 0), (4, 4), (0, 4)]);
        assert_eq!(Outline::simple_polygon(&spike), Err(OutlineError::Crossing(Point::new(4, 0))));
    }

    #[test]
    fn the_rectangles_within_a_triangle_stay_below_its_slope() {
        let rects = Outline::within(&points(&[(0, 0), (80, 0), (0, 40)]));
        assert_eq!(rects, [Rect::new(0, 0, 60, 10), Rect::new(0, 10, 40, 20), Rect::new(0, 20, 20, 30)]);
    }

    #[test]
    fn islands_and_rings_have_no_one_border() {
        let corners = |rects: &[Rect]| Outline::union(rects).unwrap().corners();
        assert_eq!(corners(&[Rect::new(0, 0, 1, 1), Rect::new(1, 1, 2, 2)]), None);
        assert_eq!(corners(&Outline::from(Rect::new(1, 1, 2, 2)).outside(Rect::new(0, 0, 3, 3))), None);
    }
}
