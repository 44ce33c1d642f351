//! The moves that the window search adds to those of the shelf search.

use std::ops::{Range, RangeInclusive};

use marquetry_base::Rng;

use super::shelf_moves::ShelfPart;
use super::shortfalls::Interval;
use super::windows::WindowSearch;

impl WindowSearch<'_> {
    fn random_interval(&self, rng: &mut Rng) -> Interval {
        self.positions[rng.below(self.positions.len())].interval
    }

    /// A new window for a product, usually near its current one: an interval, and the ranks of its shelves from the
    /// bottom.
    pub fn propose_window(&self, product: usize, rng: &mut Rng) -> Option<(Interval, RangeInclusive<usize>)> {
        let order = &self.shelves.order;
        if rng.chance(0.05) {
            let [a, b] = [(); 2].map(|()| self.random_interval(rng));
            let ranks = [(); 2].map(|()| rng.below(order.len()));
            return Some(([a[0].min(b[0]), a[1].max(b[1])], ranks[0].min(ranks[1])..=ranks[0].max(ranks[1])));
        }
        let is_crossed = |&shelf| self.crossing[shelf] >> product & 1 != 0;
        let mut ranks =
            [order.iter().position(is_crossed), order.iter().rposition(is_crossed)].map(|at| at.unwrap_or(0));
        let mut window = self.shortfalls.window(product);
        for _ in 0..=rng.below(3) {
            let [start, end] = self.random_interval(rng);
            let side = rng.below(2);
            let by = (end - start) * ((2.0 * rng.fraction() - 1.0) * rng.fraction()) as f32;
            match rng.below(8) {
                0..4 => window[side] += by,
                4 => window = window.map(|end| end + by),
                choice => {
                    // One shelf more or fewer, usually with a change of length that keeps the area.
                    let edge = rng.below(2);
                    let is_up = rng.chance(0.5);
                    let by = (window[1] - window[0]) / (ranks[0].abs_diff(ranks[1]) + 1) as f32;
                    ranks[edge] = if is_up { ranks[edge] + 1 } else { ranks[edge].checked_sub(1)? };
                    if choice < 7 {
                        window[side] += if (is_up == (edge == 1)) == (side == 0) { by } else { -by };
                    }
                }
            }
        }
        (window[0] < window[1] && ranks[0] <= ranks[1] && ranks[1] < order.len())
            .then_some((window, ranks[0]..=ranks[1]))
    }

    /// Ever longer runs of columns that start at the column of `instance`: the indices of each on the shelf, and its
    /// length.
    fn columns_from(&self, instance: usize) -> impl Iterator<Item = (Range<usize>, f32)> {
        let start = |item: usize| self.positions[item].interval[0];
        let items = &self.shelves.all[self.positions[instance].shelf].items;
        let first = items.iter().position(|&item| start(item) == start(instance)).unwrap_or(0);
        items[first..].chunk_by(move |&a, &b| start(a) == start(b)).scan(first, move |end, column| {
            *end += column.len();
            Some((first..*end, self.positions[column[0]].interval[1] - start(instance)))
        })
    }

    /// Swaps some columns for others of about their length, so that the rest of both shelves hardly moves.
    pub fn swap_columns(&mut self, rng: &mut Rng) -> bool {
        let instance = rng.below(self.positions.len());
        let count = 1 + rng.below(3) * rng.below(2);
        let Some((range, length)) = self.columns_from(instance).take(count).last() else { return false };
        let instances = &self.shelves.instances;
        let mut least = f32::INFINITY;
        let mut best = None;
        let others = (0..3).map(|_| rng.below(self.positions.len()));
        for other in others.filter(|&other| instances.block(other) != instances.block(instance)) {
            for (range, other_length) in self.columns_from(other) {
                if (other_length - length).abs() < least {
                    least = (other_length - length).abs();
                    best = Some(ShelfPart { shelf: self.positions[other].shelf, range });
                }
                if other_length >= length {
                    break;
                }
            }
        }
        self.shelves.work += 30;
        best.is_some_and(|best| {
            self.shelves.swap([ShelfPart { shelf: self.positions[instance].shelf, range }, best], rng)
        })
    }
}
