//! A range of shapes.

use num_integer::div_ceil;

use super::rect::Size;

/// A ratio counts in parts of this many.
const PARTS: i128 = 1_000_000;

/// The least and the most that a width over its height may be, to six places.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Aspect([i128; 2]);

/// Two ratios make no [`Aspect`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("an aspect range runs from a least ratio to a most that is no smaller, within 0.001 to 1000")]
#[non_exhaustive]
pub struct AspectError;

impl Aspect {
    /// Both must be from 0.001 to 1,000, and `least` no more than `most`.
    pub fn new(least: f64, most: f64) -> Result<Self, AspectError> {
        let is_range = 1e-3 <= least && least <= most && most <= 1e3;
        is_range.then(|| Self([least, most].map(|ratio| (ratio * PARTS as f64).round() as i128))).ok_or(AspectError)
    }

    /// The least and the greatest ratio of width to height.
    pub fn ratios(self) -> [f64; 2] {
        self.0.map(|parts| parts as f64 / PARTS as f64)
    }

    /// The least width and height in the range that `size` fits.
    pub fn around(self, Size { width, height }: Size) -> Size {
        let [least, most] = self.0;
        let wide = div_ceil(i128::from(height) * least, PARTS);
        let tall = div_ceil(i128::from(width) * PARTS, most);
        Size::new(width.max(wide as i64), height.max(tall as i64))
    }

    /// Whether `size` is in the range, or would be if one side were up to `slack` shorter. A narrow range may hold no
    /// size of whole units.
    pub fn admits(self, size: Size, slack: i64) -> bool {
        let [least, most] = self.0;
        let [width, height, slack] = [size.width, size.height, slack].map(i128::from);
        width * PARTS >= (height - slack) * least && (width - slack) * PARTS <= height * most
    }
}

impl Default for Aspect {
    /// From 0.5 to 2.
    fn default() -> Self {
        Self([PARTS / 2, PARTS * 2])
    }
}
