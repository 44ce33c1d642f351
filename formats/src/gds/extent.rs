//! Bounding boxes in database units.
//!
//! They are floating-point because references may magnify and turn by any angle. Whole coordinates and quarter turns
//! stay exact.

/// A bounding box, empty by default.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extent {
    low: [f64; 2],
    high: [f64; 2],
}

impl Default for Extent {
    fn default() -> Self {
        Self { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] }
    }
}

impl FromIterator<[f64; 2]> for Extent {
    fn from_iter<I: IntoIterator<Item = [f64; 2]>>(points: I) -> Self {
        points.into_iter().fold(Self::default(), |extent, point| extent.union(Self { low: point, high: point }))
    }
}

impl Extent {
    pub fn corners(self) -> Option<[[f64; 2]; 2]> {
        (self.low[0] <= self.high[0]).then_some([self.low, self.high])
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        // `f64::min` and `max` take three instructions where these take one, to treat NaN in a way not needed here.
        Self {
            low: [0, 1].map(|axis| if other.low[axis] < self.low[axis] { other.low[axis] } else { self.low[axis] }),
            high: [0, 1]
                .map(|axis| if other.high[axis] > self.high[axis] { other.high[axis] } else { self.high[axis] }),
        }
    }

    /// The bounding box of transformed copies of this box, whose origins span `origins`.
    pub fn placed(self, transform: Transform, origins: Self) -> Self {
        let Some([[left, bottom], [right, top]]) = self.corners() else { return self };
        let corners = [[left, bottom], [left, top], [right, bottom], [right, top]];
        let turned: Self = corners.into_iter().map(|corner| transform.apply(corner)).collect();
        Self {
            low: [0, 1].map(|axis| turned.low[axis] + origins.low[axis]),
            high: [0, 1].map(|axis| turned.high[axis] + origins.high[axis]),
        }
    }

    /// The inverse of [`Self::placed`]: the box around all the points that such copies put within this box.
    pub fn unplaced(self, transform: Transform, origins: Self) -> Self {
        let [left, bottom] = [0, 1].map(|axis| self.low[axis] - origins.high[axis]);
        let [right, top] = [0, 1].map(|axis| self.high[axis] - origins.low[axis]);
        let corners = [[left, bottom], [left, top], [right, bottom], [right, top]];
        corners.into_iter().map(|corner| transform.undo(corner)).collect()
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { low: self.low.map(|at| at * factor), high: self.high.map(|at| at * factor) }
    }

    /// Boxes that only touch do not overlap.
    pub fn overlaps(self, other: Self) -> bool {
        (0..2).all(|axis| self.low[axis] < other.high[axis] && other.low[axis] < self.high[axis])
    }

    /// Clips the polygon at each side in turn, as Sutherland and Hodgman do.
    pub fn shares_area_with(self, polygon: &[[f64; 2]]) -> bool {
        let mut polygon: Vec<_> = polygon.iter().map(|point| [0, 1].map(|axis| point[axis] - self.low[axis])).collect();
        for axis in 0..2 {
            for (edge, inwards) in [(0.0, 1.0), (self.high[axis] - self.low[axis], -1.0)] {
                let depth = |point: [f64; 2]| (point[axis] - edge) * inwards;
                let mut clipped = Vec::new();
                for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                    clipped.extend((depth(from) >= 0.0).then_some(from));
                    if depth(from) * depth(to) < 0.0 {
                        let share = depth(from) / (depth(from) - depth(to));
                        clipped.push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
                    }
                }
                polygon = clipped;
            }
        }
        let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
        // Twice the area. Whole coordinates give at least 1.
        edges.map(|(from, to)| from[0] * to[1] - from[1] * to[0]).sum::<f64>().abs() > 0.5
    }

    /// The box around a path that reaches `extensions` past its first and last points, or has round ends.
    pub fn of_path(points: &mut Vec<[f64; 2]>, width: f64, extensions: [f64; 2], round: bool) -> Self {
        points.dedup();
        if let [point] = points[..] {
            points.push(point);
        }
        let half = width.abs() / 2.0;
        let direction = |segment: usize| {
            let [dx, dy] = [0, 1].map(|axis| points[segment + 1][axis] - points[segment][axis]);
            let length = (dx * dx + dy * dy).sqrt();
            if length == 0.0 { [1.0, 0.0] } else { [dx / length, dy / length] }
        };
        // How far a segment's outer edge runs past a bend: a mitre, cut off where the bend is sharper than 90°.
        let mitre = |[ax, ay]: [f64; 2], [bx, by]: [f64; 2]| {
            let cosine = ax * bx + ay * by;
            if cosine <= 0.0 { half } else { half * (ax * by - ay * bx).abs() / (1.0 + cosine) }
        };
        let mut extent = Self::default();
        let last = points.len() - 2;
        for segment in 0..=last {
            let along @ [dx, dy] = direction(segment);
            let before = if segment == 0 { extensions[0] } else { mitre(direction(segment - 1), along) };
            let after = if segment == last { extensions[1] } else { mitre(along, direction(segment + 1)) };
            for ([x, y], reach) in [(points[segment], -before), (points[segment + 1], after)] {
                let edges = [half, -half].map(|side| [x + dx * reach - dy * side, y + dy * reach + dx * side]);
                extent = extent.union(edges.into_iter().collect());
            }
        }
        if round {
            for [x, y] in [points[0], points[last + 1]] {
                extent = extent.union(Self { low: [x - half, y - half], high: [x + half, y + half] });
            }
        }
        extent
    }
}

/// A reference's mirroring in the x axis, then its turn and magnification.
#[derive(Debug, Clone, Copy)]
pub struct Transform {
    mirror: bool,
    cosine: f64,
    sine: f64,
}

impl Transform {
    pub fn new(mirror: bool, degrees: f64, magnification: f64) -> Self {
        let (sine, cosine) = match if (0.0..360.0).contains(&degrees) { degrees } else { degrees.rem_euclid(360.0) } {
            0.0 => (0.0, 1.0),
            90.0 => (1.0, 0.0),
            180.0 => (0.0, -1.0),
            270.0 => (-1.0, 0.0),
            other => other.to_radians().sin_cos(),
        };
        Self { mirror, cosine: cosine * magnification, sine: sine * magnification }
    }

    /// A key that is equal for equal transformations.
    pub fn key(self) -> [u64; 3] {
        [self.mirror.into(), self.cosine.to_bits(), self.sine.to_bits()]
    }

    fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let y = if self.mirror { -y } else { y };
        [x * self.cosine - y * self.sine, x * self.sine + y * self.cosine]
    }

    fn undo(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let square = self.cosine * self.cosine + self.sine * self.sine;
        let [x, y] = [(x * self.cosine + y * self.sine) / square, (y * self.cosine - x * self.sine) / square];
        [x, if self.mirror { -y } else { y }]
    }
}
