//! Exact plane geometry. Every length is an `i64` number of database units.
//!
//! ```
//! use marquetry::geometry::{Orient, Outline, Point, Rect, Size, Units};
//!
//! let ram = Rect::at(Point::new(0, 0), Orient::W.size(Size::new(3_000, 1_000)));
//! let shape = Outline::union(&[ram, Rect::new(0, 0, 2_500, 1_000)])?;
//! assert_eq!(shape.area(), 4_500_000);
//! assert_eq!(Units::NANOMETRES.microns(shape.bounds().size().width), 2.5);
//! # Ok::<(), marquetry::geometry::OutlineError>(())
//! ```

mod aspect;
mod occupancy;
mod orient;
mod outline;
mod polygon;
mod rect;
mod sides;
mod units;

pub use aspect::{Aspect, AspectError};
pub use occupancy::Occupancy;
pub use orient::Orient;
pub use outline::{Outline, OutlineError};
pub use rect::{Point, Rect, Size};
pub use sides::Sides;
pub use units::Units;

/// The largest coordinate of a die, which is what DEF and GDS have room for.
pub const MAX_COORDINATE: i64 = i32::MAX as i64;

/// The least multiple of `step` that is at least `length`.
pub fn round_up(length: i64, step: i64) -> i64 {
    num_integer::div_ceil(length, step) * step
}

/// The greatest multiple of `step` that is at most `length`.
pub fn round_down(length: i64, step: i64) -> i64 {
    length.div_euclid(step) * step
}
