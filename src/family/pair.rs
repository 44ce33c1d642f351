//! The sequence pair of Murata and others, which can state any packing. An instance that comes before another in both
//! sequences lies to its left. One that comes before it only in the second lies below it.

use super::stock::{Span, Stock, larger};
use crate::search::Dice;

#[derive(Clone)]
pub struct Pair {
    sequences: [Vec<usize>; 2],
    before: [Vec<usize>; 2],
    is_changed: bool,
    /// Kept only for their memory: each instance's place in the second sequence, and two Fenwick trees over those.
    ranks: Vec<usize>,
    trees: [Vec<f64>; 2],
}

impl Pair {
    pub fn new(sequences: [Vec<usize>; 2]) -> Self {
        let ranks = vec![0; sequences[0].len()];
        let before = sequences.clone();
        Self { sequences, before, is_changed: false, ranks, trees: Default::default() }
    }

    pub fn random(count: usize, dice: &mut Dice) -> Self {
        let mut sequences = [(); 2].map(|()| Vec::from_iter(0..count));
        sequences.iter_mut().for_each(|sequence| dice.shuffle(sequence));
        Self::new(sequences)
    }

    /// Comes before any change.
    fn place_of(&mut self, sequence: usize, instance: usize) -> usize {
        if !std::mem::replace(&mut self.is_changed, true) {
            self.before.clone_from(&self.sequences);
        }
        self.sequences[sequence].iter().position(|&own| own == instance).unwrap_or(0)
    }

    pub fn swap(&mut self, sequence: usize, pair: [usize; 2]) {
        let [first, second] = pair.map(|instance| self.place_of(sequence, instance));
        self.sequences[sequence].swap(first, second);
    }

    /// Puts an instance right before or `after` another.
    pub fn put(&mut self, sequence: usize, [instance, other]: [usize; 2], after: bool) {
        let from = self.place_of(sequence, instance);
        self.sequences[sequence].remove(from);
        let to = self.place_of(sequence, other) + usize::from(after);
        self.sequences[sequence].insert(to, instance);
    }

    pub fn settle(&mut self, keep: bool) {
        if std::mem::take(&mut self.is_changed) && !keep {
            std::mem::swap(&mut self.sequences, &mut self.before);
        }
    }

    /// Packs the footprints to the lower left, in O(n log n), and gives the work.
    pub fn pack(&mut self, stock: &Stock<'_>, spans: &mut [Span]) -> u64 {
        let count = spans.len();
        self.sequences[1].iter().enumerate().for_each(|(rank, &instance)| self.ranks[instance] = rank);
        for (axis, tree) in self.trees.iter_mut().enumerate() {
            tree.clear();
            tree.resize(count + 1, 0.0);
            for at in 0..count {
                let instance = self.sequences[0][if axis == 0 { at } else { count - 1 - at }];
                let mut start = 0.0;
                let mut node = self.ranks[instance];
                while node > 0 {
                    (start, node) = (larger(start, tree[node]), node & (node - 1));
                }
                let end = start + stock.footprint(instance)[axis];
                let mut node = self.ranks[instance] + 1;
                while node <= count {
                    (tree[node], node) = (larger(end, tree[node]), node + (node & node.wrapping_neg()));
                }
                (spans[instance][axis], spans[instance][axis + 2]) = (-start, end);
            }
        }
        count as u64 * u64::from(2 * count.ilog2() + 4)
    }
}
