//! A block whose flip is still open: its pins lie at a weighted mean over the flips.
//!
//! A flip that is chosen early stays, since the cells gather at its pins. With the pins first in the middle of the
//! block, the nets decide the side.

use itertools::Itertools;

use crate::place::solver::block::Block;
use crate::place::solver::graph::{BlockPins, Xy};

/// With this floor under its weight, a flip can come back.
const LEAST_WEIGHT: f32 = 1e-3;
/// A flip halves its weight if it lengthens each net by the block's half-perimeter over this.
const RATE: f32 = 16.0;

pub struct OpenFlips {
    flips: Vec<Flip>,
    /// The weighted mean of the offsets of the pins.
    pub offsets: Vec<Xy>,
    /// A change of the wirelength that is large for this block.
    scale: f32,
}

struct Flip {
    pose: usize,
    weight: f32,
}

impl OpenFlips {
    /// All flips of `pose`, with one weight. `degree` is the weight of the block's nets.
    pub fn new(block: &Block, pose: usize, pins: &BlockPins, degree: f32) -> Self {
        let flips = block.flips_of(pose).map(|pose| Flip { pose, weight: 1.0 }).collect();
        let scale = (degree * block.poses[pose].size.half_perimeter() as f32 / RATE).max(1.0);
        let mut open = Self { flips, offsets: pins.offsets[pose].clone(), scale };
        open.update_offsets(pins);
        open
    }

    pub fn heaviest(&self) -> usize {
        self.flips.iter().rev().max_by(|a, b| a.weight.total_cmp(&b.weight)).map_or(0, |flip| flip.pose)
    }

    /// Shifts weight to the flips that shorten the nets by the `gradient` at the pins, and by `sharpness` to the heaviest.
    pub fn update(&mut self, pins: &BlockPins, gradient: &[Xy], sharpness: f32) {
        let cost = |flip: &Flip| {
            let each = gradient.iter().zip(&pins.offsets[flip.pose]);
            each.map(|(slope, offset)| slope[0] * offset[0] + slope[1] * offset[1]).sum::<f32>() / self.scale
        };
        let costs = self.flips.iter().map(cost).collect_vec();
        let least = costs.iter().copied().fold(f32::MAX, f32::min);
        for (flip, cost) in self.flips.iter_mut().zip(costs) {
            flip.weight *= (1.0 + sharpness * flip.weight) / (1.0 + cost - least);
        }
        self.update_offsets(pins);
    }

    fn update_offsets(&mut self, pins: &BlockPins) {
        let sum: f32 = self.flips.iter().map(|flip| flip.weight).sum();
        self.offsets.fill([0.0; 2]);
        for flip in &mut self.flips {
            flip.weight = (flip.weight / sum).max(LEAST_WEIGHT);
            let means = self.offsets.as_flattened_mut().iter_mut();
            means.zip(pins.offsets[flip.pose].as_flattened()).for_each(|(mean, offset)| *mean += flip.weight * offset);
        }
    }
}
