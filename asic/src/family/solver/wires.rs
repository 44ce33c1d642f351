//! The wires between connected blocks. Their length is the Manhattan distance between centres.

use std::ops::Range;

use super::bbox::{Bbox, ProductSet};

/// Visits the wire from each instance of `from` to the nearest of `to`, with its length and the products in which that
/// instance is the nearest.
pub fn each_wire(
    bboxes: &[Bbox],
    users: &[ProductSet],
    [from, to]: [Range<usize>; 2],
    mut visit: impl FnMut(f64, ProductSet),
) {
    let centre = |at: usize| [bboxes[at][2] - bboxes[at][0], bboxes[at][3] - bboxes[at][1]];
    let served = users[to.clone()].iter().fold(0, |all, users| all | users);
    for start in from {
        let mut open = users[start] & served;
        let [x, y] = centre(start);
        while open != 0 {
            let mut least = f64::INFINITY;
            let mut nearest = to.start;
            for end in to.clone().filter(|&end| users[end] & open != 0) {
                let distance = (centre(end)[0] - x).abs() + (centre(end)[1] - y).abs();
                if distance < least {
                    least = distance;
                    nearest = end;
                }
            }
            visit(least / 2.0, open & users[nearest]);
            open &= !users[nearest];
        }
    }
}
