//! The sequence pair of Murata and others, which can represent any packing. An instance that comes before another in
//! both sequences lies to its left. One that comes before it only in the second lies below it.

use marquetry_base::Rng;

use super::bbox::{Bbox, larger};
use super::instances::Instances;

#[derive(Clone)]
pub struct SequencePair {
    sequences: [Vec<usize>; 2],
    before: [Vec<usize>; 2],
    is_changed: bool,
    /// Scratch memory: each instance's index in the second sequence, and a Fenwick tree over those indices for each
    /// axis.
    ranks: Vec<usize>,
    trees: [Vec<f64>; 2],
}

impl SequencePair {
    pub fn new(sequences: [Vec<usize>; 2]) -> Self {
        let ranks = vec![0; sequences[0].len()];
        let before = sequences.clone();
        Self { sequences, before, is_changed: false, ranks, trees: Default::default() }
    }

    pub fn random(count: usize, rng: &mut Rng) -> Self {
        let mut sequences = [(); 2].map(|()| Vec::from_iter(0..count));
        for sequence in &mut sequences {
            rng.shuffle(sequence);
        }
        Self::new(sequences)
    }

    /// The index of an instance in a sequence. Every move calls this first, so it also saves the sequences for undoing.
    fn index_of(&mut self, sequence: usize, instance: usize) -> usize {
        if !std::mem::replace(&mut self.is_changed, true) {
            self.before.clone_from(&self.sequences);
        }
        self.sequences[sequence].iter().position(|&other| other == instance).unwrap_or(0)
    }

    pub fn swap(&mut self, sequence: usize, pair: [usize; 2]) {
        let [first, second] = pair.map(|instance| self.index_of(sequence, instance));
        self.sequences[sequence].swap(first, second);
    }

    /// Moves `instance` to just before `other`, or just `after` it.
    pub fn put(&mut self, sequence: usize, [instance, other]: [usize; 2], after: bool) {
        let from = self.index_of(sequence, instance);
        self.sequences[sequence].remove(from);
        let to = self.index_of(sequence, other) + usize::from(after);
        self.sequences[sequence].insert(to, instance);
    }

    pub fn end_move(&mut self, keep: bool) {
        if std::mem::take(&mut self.is_changed) && !keep {
            std::mem::swap(&mut self.sequences, &mut self.before);
        }
    }

    /// Packs the footprints to the lower left in O(n log n), and writes them to `bboxes`. Returns the work done.
    pub fn pack(&mut self, instances: &Instances<'_>, bboxes: &mut [Bbox]) -> u64 {
        let count = bboxes.len();
        self.sequences[1].iter().enumerate().for_each(|(rank, &instance)| self.ranks[instance] = rank);
        for (axis, tree) in self.trees.iter_mut().enumerate() {
            tree.clear();
            tree.resize(count + 1, 0.0);
            for at in 0..count {
                let instance = self.sequences[0][if axis == 0 { at } else { count - 1 - at }];
                let mut start = 0.0;
                let mut node = self.ranks[instance];
                while node > 0 {
                    start = larger(start, tree[node]);
                    node &= node - 1;
                }
                let end = start + instances.footprint(instance)[axis];
                let mut node = self.ranks[instance] + 1;
                while node <= count {
                    tree[node] = larger(end, tree[node]);
                    node += node & node.wrapping_neg();
                }
                bboxes[instance][axis] = -start;
                bboxes[instance][axis + 2] = end;
            }
        }
        count as u64 * u64::from(2 * count.ilog2() + 4)
    }
}
