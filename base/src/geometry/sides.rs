//! A distance for each side of a rectangle, such as a halo.

use super::orient::Orient;
use super::rect::Rect;

/// A distance for each side of a rectangle, in DBU.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Sides {
    /// To the left.
    pub left: i64,
    /// Below.
    pub bottom: i64,
    /// To the right.
    pub right: i64,
    /// Above.
    pub top: i64,
}

impl Sides {
    /// Zero on all sides.
    pub const NONE: Self = Self::all(0);

    /// The same distance on all sides.
    pub const fn all(distance: i64) -> Self {
        Self { left: distance, bottom: distance, right: distance, top: distance }
    }

    /// How far `outer` reaches beyond `inner`.
    pub fn beyond(inner: Rect, outer: Rect) -> Self {
        let reach =
            [inner.left - outer.left, inner.bottom - outer.bottom, outer.right - inner.right, outer.top - inner.top];
        reach.map(|distance| distance.max(0)).into()
    }

    /// In the order of DEF's `HALO`: left, bottom, right and top.
    pub fn to_array(self) -> [i64; 4] {
        [self.left, self.bottom, self.right, self.top]
    }

    /// The distances on the lower and on the upper side along an axis.
    pub fn along(self, axis: usize) -> (i64, i64) {
        if axis == 0 { (self.left, self.right) } else { (self.bottom, self.top) }
    }

    /// The greatest of the four distances.
    pub fn widest(self) -> i64 {
        self.to_array().into_iter().fold(0, i64::max)
    }

    /// Combines the two side by side.
    pub fn zip(self, other: Self, combine: impl Fn(i64, i64) -> i64) -> Self {
        [0, 1, 2, 3].map(|side| combine(self.to_array()[side], other.to_array()[side])).into()
    }

    /// The distances after their rectangle is placed in this orientation.
    pub fn oriented(self, orient: Orient) -> Self {
        Self::beyond(Rect::default(), orient.apply_to_rect(self.around(Rect::default())))
    }

    /// The distances before their rectangle was placed in this orientation.
    pub fn unoriented(self, orient: Orient) -> Self {
        self.oriented(orient.inverse())
    }

    /// `rect`, grown by the distances.
    pub fn around(self, rect: Rect) -> Rect {
        Rect::new(rect.left - self.left, rect.bottom - self.bottom, rect.right + self.right, rect.top + self.top)
    }

    /// `rect`, shrunk by the distances.
    pub fn within(self, rect: Rect) -> Rect {
        Rect::new(rect.left + self.left, rect.bottom + self.bottom, rect.right - self.right, rect.top - self.top)
    }
}

impl From<[i64; 4]> for Sides {
    fn from([left, bottom, right, top]: [i64; 4]) -> Self {
        Self { left, bottom, right, top }
    }
}
