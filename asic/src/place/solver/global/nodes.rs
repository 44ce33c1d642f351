//! The things that global placement moves, in flat arrays, and their step by Nesterov's method.

use crate::place::solver::graph::Xy;

/// The share of its velocity that a node keeps.
const MOMENTUM: f32 = 0.96;

#[derive(Default)]
pub struct Nodes {
    /// The middle of a cluster or a filler, or the location of a block.
    pub at: Vec<Xy>,
    /// The area of each, in bins.
    pub charges: Vec<f32>,
    /// The weight of the nets of each.
    pub degrees: Vec<f32>,
    /// The step that the gradient alone would give each, which the caller sets.
    pub pushes: Vec<Xy>,
    velocities: Vec<Xy>,
    /// The corners of the box that each stays in.
    lowest: Vec<Xy>,
    highest: Vec<Xy>,
}

impl Nodes {
    pub fn add(&mut self, at: Xy, charge: f32, degree: f32, [lowest, highest]: [Xy; 2]) {
        self.at.push(at);
        self.charges.push(charge);
        self.degrees.push(degree);
        self.pushes.push([0.0; 2]);
        self.velocities.push([0.0; 2]);
        self.lowest.push(lowest);
        self.highest.push(highest);
    }

    /// Moves each node by its push and its velocity, neither of which counts for more than `longest`.
    pub fn advance(&mut self, longest: f32) {
        // Plain comparisons, which compile to vector instructions: `f32::clamp` also minds values that are no numbers.
        let clamp = |value: f32, low: f32, high: f32| {
            let value = if value > low { value } else { low };
            if value < high { value } else { high }
        };
        let at = self.at.as_flattened_mut();
        let count = at.len();
        let velocities = &mut self.velocities.as_flattened_mut()[..count];
        let [pushes, lowest, highest] =
            [&self.pushes, &self.lowest, &self.highest].map(|each| &each.as_flattened()[..count]);
        for index in 0..count {
            let push = clamp(pushes[index], -longest, longest);
            let velocity = clamp(MOMENTUM * velocities[index] + push, -longest, longest);
            let wanted = at[index] + MOMENTUM * velocity + push;
            at[index] = clamp(wanted, lowest[index], highest[index]);
            velocities[index] = if at[index] == wanted { velocity } else { 0.0 };
        }
    }
}
