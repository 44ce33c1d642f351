//! Points, sizes and rectangles.

use super::{round_down, round_up};

/// A position.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Point {
    /// To the right.
    pub x: i64,
    /// Upwards.
    pub y: i64,
}

impl Point {
    /// The point at `x` and `y`.
    pub const fn new(x: i64, y: i64) -> Self {
        Self { x, y }
    }

    /// Its x for axis 0, and its y for axis 1.
    pub fn along(self, axis: usize) -> i64 {
        [self.x, self.y][axis]
    }

    /// The same point with another value along one axis.
    pub fn with(self, axis: usize, value: i64) -> Self {
        if axis == 0 { Self::new(value, self.y) } else { Self::new(self.x, value) }
    }
}

/// A width and a height.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Size {
    /// Along x.
    pub width: i64,
    /// Along y.
    pub height: i64,
}

impl Size {
    /// The size `width` by `height`.
    pub const fn new(width: i64, height: i64) -> Self {
        Self { width, height }
    }

    /// The size after a quarter turn.
    pub fn turned(self) -> Self {
        Self::new(self.height, self.width)
    }

    /// Width times height.
    pub fn area(self) -> i128 {
        i128::from(self.width) * i128::from(self.height)
    }

    /// Its width for axis 0, and its height for axis 1.
    pub fn along(self, axis: usize) -> i64 {
        [self.width, self.height][axis]
    }

    /// Width plus height.
    pub fn half_perimeter(self) -> i64 {
        self.width + self.height
    }

    /// The lesser width by the lesser height.
    pub fn min(self, other: Self) -> Self {
        Self::new(self.width.min(other.width), self.height.min(other.height))
    }

    /// Whether it fits in `room` without turning.
    pub fn fits(self, room: Self) -> bool {
        self.width <= room.width && self.height <= room.height
    }
}

/// An axis-parallel rectangle.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The least x.
    pub left: i64,
    /// The least y.
    pub bottom: i64,
    /// The greatest x.
    pub right: i64,
    /// The greatest y.
    pub top: i64,
}

impl Rect {
    /// The rectangle with these edges.
    pub const fn new(left: i64, bottom: i64, right: i64, top: i64) -> Self {
        Self { left, bottom, right, top }
    }

    /// The rectangle of `size` whose lower-left corner is `location`.
    pub fn at(location: Point, size: Size) -> Self {
        Self::new(location.x, location.y, location.x + size.width, location.y + size.height)
    }

    /// The rectangle between two opposite corners.
    pub fn spanning(a: Point, b: Point) -> Self {
        Self::new(a.x.min(b.x), a.y.min(b.y), a.x.max(b.x), a.y.max(b.y))
    }

    /// The lower-left corner.
    pub fn location(self) -> Point {
        Point::new(self.left, self.bottom)
    }

    /// The width and height.
    pub fn size(self) -> Size {
        Size::new(self.right - self.left, self.top - self.bottom)
    }

    /// The smallest one that holds all of `points`, if there are any.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(Self::from).reduce(Self::union)
    }

    /// Its left and right for axis 0, and its bottom and top for axis 1.
    pub fn along(self, axis: usize) -> (i64, i64) {
        if axis == 0 { (self.left, self.right) } else { (self.bottom, self.top) }
    }

    /// Its middle, rounded down.
    pub fn centre(self) -> Point {
        Point::new((self.left + self.right) >> 1, (self.bottom + self.top) >> 1)
    }

    /// Its x, y, width and height, as files give a box.
    pub fn location_and_size(self) -> [i64; 4] {
        [self.left, self.bottom, self.size().width, self.size().height]
    }

    /// The x and y of each unit square in it, by column and then by row.
    pub fn cells(self) -> impl Iterator<Item = (i64, i64)> + Clone {
        (self.left..self.right).flat_map(move |x| (self.bottom..self.top).map(move |y| (x, y)))
    }

    /// Whether all of `other` is inside it.
    pub fn contains(self, other: Self) -> bool {
        (self.left <= other.left)
            & (self.bottom <= other.bottom)
            & (other.right <= self.right)
            & (other.top <= self.top)
    }

    /// Whether the two share some area. Rectangles that only touch do not.
    pub fn overlaps(self, other: Self) -> bool {
        (self.left < other.right) & (other.left < self.right) & (self.bottom < other.top) & (other.bottom < self.top)
    }

    /// The area that the two share, if any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        Some(self.clipped(other)).filter(|part| part.left < part.right && part.bottom < part.top)
    }

    /// The part that lies in `other`. It may be a line, and its sides are crossed if the two share no point.
    pub fn clipped(self, other: Self) -> Self {
        let left = self.left.max(other.left);
        let bottom = self.bottom.max(other.bottom);
        let right = self.right.min(other.right);
        let top = self.top.min(other.top);
        Self { left, bottom, right, top }
    }

    /// The smallest rectangle around both.
    pub fn union(self, other: Self) -> Self {
        let left = self.left.min(other.left);
        let bottom = self.bottom.min(other.bottom);
        Self::new(left, bottom, self.right.max(other.right), self.top.max(other.top))
    }

    /// The rectangle with `margin` added on every side.
    pub fn grown(self, margin: i64) -> Self {
        Self::new(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)
    }

    /// The smallest rectangle around it whose edges lie on multiples of `step`.
    pub fn rounded_out(self, step: Size) -> Self {
        let left = round_down(self.left, step.width);
        let bottom = round_down(self.bottom, step.height);
        Self::new(left, bottom, round_up(self.right, step.width), round_up(self.top, step.height))
    }

    /// The largest such rectangle within it. If there is none, its width or height is negative.
    pub fn rounded_in(self, step: Size) -> Self {
        if step == Size::new(1, 1) {
            return self;
        }
        let left = round_up(self.left, step.width);
        let bottom = round_up(self.bottom, step.height);
        Self::new(left, bottom, round_down(self.right, step.width), round_down(self.top, step.height))
    }

    /// The rectangle shifted by `by`.
    pub fn moved(self, by: Point) -> Self {
        Self::new(self.left + by.x, self.bottom + by.y, self.right + by.x, self.top + by.y)
    }
}

impl From<Point> for Rect {
    /// The rectangle with no area at that point.
    fn from(point: Point) -> Self {
        Self::spanning(point, point)
    }
}

impl From<Size> for Rect {
    /// The rectangle of that size at the origin.
    fn from(size: Size) -> Self {
        Self::at(Point::default(), size)
    }
}
