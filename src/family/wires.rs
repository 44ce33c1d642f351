//! The wires between blocks. They run between middles, along the axes.

use std::ops::Range;

use super::stock::{Span, Users, bits};

/// Visits the wire from each of `from` to the nearest of `to`: its length, and the products in which it is that one.
pub fn each_wire(spans: &[Span], users: &[Users], [from, to]: [Range<usize>; 2], mut visit: impl FnMut(f64, Users)) {
    let middle = |at: usize| [spans[at][2] - spans[at][0], spans[at][3] - spans[at][1]];
    let served = users[to.clone()].iter().fold(0, |all, users| all | users);
    for start in from {
        let mut open = users[start] & served;
        let [x, y] = middle(start);
        while open != 0 {
            let mut least = f64::INFINITY;
            let mut nearest = to.start;
            for end in to.clone().filter(|&end| users[end] & open != 0) {
                let distance = (middle(end)[0] - x).abs() + (middle(end)[1] - y).abs();
                if distance < least {
                    (least, nearest) = (distance, end);
                }
            }
            visit(least / 2.0, open & users[nearest]);
            open &= !users[nearest];
        }
    }
}

/// The sum of the `weights` of some products.
pub fn weigh(users: Users, weights: &[f64]) -> f64 {
    bits(users).map(|product| weights[product]).sum()
}
