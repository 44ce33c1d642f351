//! The moves that the search with frames adds to those over shelves.

use std::ops::{Range, RangeInclusive};

use super::frames::Frames;
use super::tally::Stretch;
use crate::search::Dice;

impl Frames<'_> {
    fn any_stretch(&self, dice: &mut Dice) -> Stretch {
        self.seats[dice.below(self.seats.len())].stretch
    }

    /// A frame for a product, with the ranks of its shelves from the bottom. Mostly it is near the present one.
    pub fn other_frame(&self, product: usize, dice: &mut Dice) -> Option<(Stretch, RangeInclusive<usize>)> {
        let order = &self.shelves.order;
        if dice.chance(0.05) {
            let [a, b] = [(); 2].map(|()| self.any_stretch(dice));
            let ranks = [(); 2].map(|()| dice.below(order.len()));
            return Some(([a[0].min(b[0]), a[1].max(b[1])], ranks[0].min(ranks[1])..=ranks[0].max(ranks[1])));
        }
        let is_crossed = |&shelf: &usize| self.crossing[shelf] >> product & 1 != 0;
        let mut ranks =
            [order.iter().position(is_crossed), order.iter().rposition(is_crossed)].map(|at| at.unwrap_or(0));
        let mut frame = self.tally.frame(product);
        for _ in 0..=dice.below(3) {
            let [start, end] = self.any_stretch(dice);
            let side = dice.below(2);
            let by = (end - start) * ((2.0 * dice.fraction() - 1.0) * dice.fraction()) as f32;
            match dice.below(8) {
                0..4 => frame[side] += by,
                4 => frame = frame.map(|end| end + by),
                choice => {
                    // A shelf more or less, and mostly a length that keeps the area.
                    let edge = dice.below(2);
                    let is_up = dice.chance(0.5);
                    let by = (frame[1] - frame[0]) / (ranks[0].abs_diff(ranks[1]) + 1) as f32;
                    ranks[edge] = if is_up { ranks[edge] + 1 } else { ranks[edge].checked_sub(1)? };
                    if choice < 7 {
                        frame[side] += if (is_up == (edge == 1)) == (side == 0) { by } else { -by };
                    }
                }
            }
        }
        (frame[0] < frame[1] && ranks[0] <= ranks[1] && ranks[1] < order.len()).then_some((frame, ranks[0]..=ranks[1]))
    }

    /// The columns of a shelf from that of this instance on, then one more, and so on; each time with their length.
    fn columns_from(&self, instance: usize) -> impl Iterator<Item = (Range<usize>, f32)> {
        let start = |item: usize| self.seats[item].stretch[0];
        let items = &self.shelves.all[self.seats[instance].shelf].items;
        let first = items.iter().position(|&item| start(item) == start(instance)).unwrap_or(0);
        items[first..].chunk_by(move |&a, &b| start(a) == start(b)).scan(first, move |end, column| {
            *end += column.len();
            Some((first..*end, self.seats[column[0]].stretch[1] - start(instance)))
        })
    }

    /// Swaps some columns for others of about their length, so that the rest of both shelves hardly moves.
    pub fn barter(&mut self, dice: &mut Dice) -> bool {
        let instance = dice.below(self.seats.len());
        let count = 1 + dice.below(3) * dice.below(2);
        let Some((own, length)) = self.columns_from(instance).take(count).last() else { return false };
        let stock = &self.shelves.stock;
        let mut best = (f32::INFINITY, 0, 0..0);
        let others = (0..3).map(|_| dice.below(self.seats.len()));
        for other in others.filter(|&other| stock.block(other) != stock.block(instance)) {
            for (part, theirs) in self.columns_from(other) {
                if (theirs - length).abs() < best.0 {
                    best = ((theirs - length).abs(), self.seats[other].shelf, part);
                }
                if theirs >= length {
                    break;
                }
            }
        }
        self.shelves.work += 30;
        best.0.is_finite() && self.shelves.swap([(self.seats[instance].shelf, own), (best.1, best.2)], dice)
    }
}
