//! The scale of database units.

use std::num::NonZeroU32;

use super::rect::{Point, Rect, Size};

/// How many database units make a micron.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Units(NonZeroU32);

impl Units {
    /// 1,000 to the micron.
    pub const NANOMETRES: Self = Self(NonZeroU32::new(1000).unwrap());

    /// The unit of lengths as files state them, before a database unit is chosen.
    pub const FEMTOMETRES: Self = Self(NonZeroU32::new(1_000_000_000).unwrap());

    /// `None` for zero.
    pub fn new(per_micron: u32) -> Option<Self> {
        NonZeroU32::new(per_micron).map(Self)
    }

    /// The units in a micron.
    pub fn per_micron(self) -> u32 {
        self.0.get()
    }

    /// A length in microns, for display. It prints exactly for any length that a die can have.
    pub fn microns(self, length: i64) -> f64 {
        length as f64 / f64::from(self.per_micron())
    }

    /// A size in microns, for a message.
    pub fn describe_size(self, size: Size) -> String {
        format!("{} x {} um", self.microns(size.width), self.microns(size.height))
    }

    /// A point in microns, for a message.
    pub fn describe_point(self, point: Point) -> String {
        format!("({}, {})", self.microns(point.x), self.microns(point.y))
    }

    /// A rectangle in microns, for a message.
    pub fn describe_rect(self, rect: Rect) -> String {
        let [low, high] = [Point::new(rect.left, rect.bottom), Point::new(rect.right, rect.top)];
        format!("{} to {} um", self.describe_point(low), self.describe_point(high))
    }
}
