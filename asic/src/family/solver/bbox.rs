//! Bounding boxes and sets of products, in the forms that the inner loops of the search need.

use marquetry_base::{Rect, Size};

/// A set of the cost model's products, one per bit.
pub type ProductSet = u64;

/// A bounding box as its left and bottom, both negated, and its right and top, so that a union is four maxima. The
/// numbers are integers far below 2⁵³, so they are exact; as floats they go into vector registers on any x86-64.
pub type Bbox = [f64; 4];

pub const EMPTY_BBOX: Bbox = [f64::NEG_INFINITY; 4];

pub fn bbox_of(rect: Rect) -> Bbox {
    [-rect.left, -rect.bottom, rect.right, rect.top].map(|side| side as f64)
}

pub fn rect_of(bbox: &Bbox) -> Rect {
    Rect::new(-bbox[0] as i64, -bbox[1] as i64, bbox[2] as i64, bbox[3] as i64)
}

/// The index of each product in the set.
pub fn bits(mut users: ProductSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (users != 0).then(|| users.trailing_zeros() as usize);
        users &= users.wrapping_sub(1);
        lowest
    })
}

/// The maximum. Unlike `f64::max`, this is one instruction.
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub fn union(a: Bbox, b: Bbox) -> Bbox {
    std::array::from_fn(|side| larger(a[side], b[side]))
}

/// The width and the height, as the search reckons with them.
pub fn floats(size: Size) -> [f64; 2] {
    [size.width as f64, size.height as f64]
}
