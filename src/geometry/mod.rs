//! Exact plane geometry. Every length is an `i64` number of database units.

mod aspect;
mod occupancy;
mod orient;
mod outline;
mod polygon;
mod rect;
mod units;

pub use aspect::{Aspect, AspectError};
pub(crate) use occupancy::Occupancy;
pub use orient::Orient;
pub use outline::{Outline, OutlineError};
pub use rect::{Point, Rect, Size};
pub use units::Units;

/// The largest coordinate of a die, which is what DEF and GDS have room for.
pub const MAX_COORDINATE: i64 = i32::MAX as i64;

/// The least multiple of `step` that is at least `length`.
pub(crate) fn round_up(length: i64, step: i64) -> i64 {
    num_integer::div_ceil(length, step) * step
}

/// The greatest multiple of `step` that is at most `length`.
pub(crate) fn round_down(length: i64, step: i64) -> i64 {
    length.div_euclid(step) * step
}
