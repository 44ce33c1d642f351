//! A distance for each side of a rectangle.

use super::orient::Orient;
use super::rect::Rect;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Sides {
    pub left: i64,
    pub bottom: i64,
    pub right: i64,
    pub top: i64,
}

impl Sides {
    pub const NONE: Self = Self::all(0);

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

    pub fn widest(self) -> i64 {
        self.to_array().into_iter().fold(0, i64::max)
    }

    /// Combines the two side by side.
    pub fn zip(self, other: Self, combine: impl Fn(i64, i64) -> i64) -> Self {
        [0, 1, 2, 3].map(|side| combine(self.to_array()[side], other.to_array()[side])).into()
    }

    /// Those of a rectangle that is placed in this orientation.
    pub fn oriented(self, orient: Orient) -> Self {
        Self::beyond(Rect::default(), orient.apply_to_rect(self.around(Rect::default())))
    }

    pub fn around(self, rect: Rect) -> Rect {
        Rect::new(rect.left - self.left, rect.bottom - self.bottom, rect.right + self.right, rect.top + self.top)
    }

    pub fn within(self, rect: Rect) -> Rect {
        Rect::new(rect.left + self.left, rect.bottom + self.bottom, rect.right - self.right, rect.top - self.top)
    }
}

impl From<[i64; 4]> for Sides {
    fn from([left, bottom, right, top]: [i64; 4]) -> Self {
        Self { left, bottom, right, top }
    }
}
