//! Counts the whole dies on a wafer, at the best offset of their grid.
//!
//! Branch and bound over the offset: a range of offsets holds at most the dies that fit at some offset in it, and at
//! least those that fit at its middle. By symmetry, offsets of up to half a pitch are enough.

use std::collections::BinaryHeap;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

use marquetry_base::{Rect, Size};

/// The most rows of dies that one count looks at. Only a wafer of about a million dies needs more, and then has the
/// best offset among those that were tried.
const MOST_WORK: i64 = 20_000_000;
/// The same for a rough count, which is exact up to some thousand dies.
const ROUGH_WORK: i64 = 50_000;

/// The part of a wafer that may hold dies. Lengths are nanometres.
#[derive(Clone, Copy)]
pub struct Wafer {
    /// The diameter inside the excluded edge.
    pub diameter: i64,
    /// The street between two dies.
    pub scribe: i64,
    /// Whether the count only has to rank the dies of a search.
    pub is_rough: bool,
}

impl Wafer {
    /// The most whole dies of this size that one grid puts on the wafer.
    pub fn dies(self, die: Size) -> u64 {
        let pitch = Size::new(die.width + self.scribe, die.height + self.scribe);
        let rows = self.diameter / pitch.height + 2;
        let all = Rect::new(0, 0, pitch.width, pitch.height);
        let entry = |offsets: Rect| {
            (self.at_some_offset(die, offsets), [offsets.left, offsets.bottom, offsets.right, offsets.top])
        };
        let corners = [0, pitch.width].into_iter().flat_map(|x| [0, pitch.height].map(|y| Rect::new(x, y, x, y)));
        let mut best = corners.map(|offset| self.at_some_offset(die, offset)).max().unwrap_or(0);
        let mut open = BinaryHeap::from([entry(all)]);
        for _ in 0..if self.is_rough { ROUGH_WORK } else { MOST_WORK } / (3 * rows) {
            let Some((_, [left, bottom, right, top])) = open.pop().filter(|&(bound, _)| bound > best) else { break };
            let offsets = Rect::new(left, bottom, right, top);
            let middle = offsets.centre();
            best = best.max(self.at_some_offset(die, middle.into()));
            let halves = match right - left >= top - bottom {
                true => [Rect { right: middle.x, ..offsets }, Rect { left: middle.x + 1, ..offsets }],
                false => [Rect { top: middle.y, ..offsets }, Rect { bottom: middle.y + 1, ..offsets }],
            };
            let halves = halves.into_iter().filter(|half| *half != offsets && half.left <= half.right);
            open.extend(halves.map(entry).filter(|&(bound, _)| bound > best));
        }
        best
    }

    /// An upper bound on the dies that fit at any one of the `offsets`, which is exact for a single offset.
    ///
    /// An offset leads from the centre of the wafer to that of a die. Offsets count half nanometres, so that half of a
    /// side is whole.
    fn at_some_offset(self, die: Size, offsets: Rect) -> u64 {
        let across = 2 * (die.width + self.scribe);
        let up = 2 * (die.height + self.scribe);
        let in_row = |row: i64| {
            let nearest = (offsets.bottom + row * up).max(-offsets.top - row * up).max(0);
            let far_edge = nearest + die.height;
            let reach = (far_edge <= self.diameter).then(|| root(self.diameter.pow(2) - far_edge.pow(2)))?;
            let reach = Some(reach - die.width).filter(|&reach| reach >= 0)?;
            let columns = (reach - offsets.left).div_euclid(across) + (reach + offsets.right).div_euclid(across) + 1;
            Some(columns.clamp(0, 2 * reach / across + 1) as u64)
        };
        let last = self.diameter / up + 1;
        (-last..=last).filter_map(in_row).sum()
    }

    /// An upper bound on the dies of this `area`, whatever their shape. Each die has half a scribe around it to itself.
    pub fn most_dies(self, area: f64) -> u64 {
        let scribe = self.scribe as f64;
        let radius = self.diameter as f64 / 2.0 + scribe * FRAC_1_SQRT_2;
        (PI * radius * radius / (area.sqrt() + scribe).powi(2)) as u64
    }
}

/// The square root, rounded down. It is several times as fast as `isqrt`.
fn root(square: i64) -> i64 {
    let near = (square as f64).sqrt().round() as i64;
    near - i64::from(near * near > square)
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;
    use marquetry_base::Rng;

    use super::*;

    #[test]
    fn it_equals_a_test_of_every_die_at_every_offset() {
        let mut rng = Rng::new(1, &[]);
        for _ in 0..60 {
            let wafer = Wafer { diameter: 20 + rng.below(60) as i64, scribe: rng.below(3) as i64, is_rough: false };
            let die = Size::new(4 + rng.below(20) as i64, 4 + rng.below(20) as i64);
            let [across, up] = [die.width, die.height].map(|side| 2 * (side + wafer.scribe));
            let count = |(x, y): (i64, i64)| {
                let fits = |&(column, row): &(i64, i64)| {
                    let corner = [(x + column * across).abs() + die.width, (y + row * up).abs() + die.height];
                    corner[0].pow(2) + corner[1].pow(2) <= wafer.diameter.pow(2)
                };
                iproduct!(-12..12, -12..12).filter(fits).count() as u64
            };
            let most = iproduct!(0..across, 0..up).map(count).max().unwrap();
            assert_eq!(wafer.dies(die), most);
            assert!(most <= wafer.most_dies(die.area() as f64));
        }
    }

    #[test]
    fn a_die_whose_corners_touch_the_edge_counts() {
        let wafer = Wafer { diameter: 50, scribe: 0, is_rough: false };
        assert_eq!([Size::new(30, 40), Size::new(30, 41), Size::new(15, 20)].map(|die| wafer.dies(die)), [1, 0, 4]);
    }
}
