//! Figures that say how good a plan is.

use std::ops::ControlFlow;

use super::Plan;
use super::contact::{Pieces, claims, each_meeting};
use crate::geometry::Rect;

/// Figures of one plan.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The share of the die that instances occupy, without their halos.
    pub utilization: f64,
    /// Whether the instances of each core form one piece.
    pub contiguous: bool,
    /// How far the loneliest instance is from another of its core, averaged over the cores with two or more.
    ///
    /// The distance is 0 between instances that meet, and otherwise the Manhattan distance between their centres, in
    /// widths and heights of the core (Litzinger, Keller and Kessler, section IV-D). Halos count as part of the core.
    pub nonproximity: f64,
}

impl Metrics {
    /// Measures a plan.
    pub fn of(plan: &Plan) -> Self {
        let (claims, counts) = (claims(plan), plan.counts());
        let (mut pieces, mut alone) = (Pieces::new(claims.len()), vec![true; claims.len()]);
        let _ = each_meeting(&claims, |a, b| {
            if pieces.join(plan, a, b) {
                (alone[a], alone[b]) = (false, false);
            }
            ControlFlow::Continue(())
        });

        let mut loneliest = vec![0.0_f64; counts.len()];
        for (index, instance) in plan.instances.iter().enumerate() {
            if alone[index] && counts[instance.core] > 1 {
                let alike = (0..claims.len()).filter(|&at| at != index && plan.instances[at].core == instance.core);
                let closest = alike.map(|at| distance(claims[index], claims[at])).fold(f64::INFINITY, f64::min);
                loneliest[instance.core] = loneliest[instance.core].max(closest);
            }
        }
        let occupied: i128 = plan.library.cores().iter().zip(&counts).map(|(core, &n)| core.area() * n as i128).sum();
        let repeated = counts.iter().filter(|&&count| count > 1).count().max(1);
        Self {
            utilization: occupied as f64 / plan.die.area() as f64,
            contiguous: pieces.by_core(plan).iter().all(|firsts| firsts.len() <= 1),
            nonproximity: loneliest.into_iter().fold(0.0, |sum, each| sum + each) / repeated as f64,
        }
    }
}

fn distance(from: Rect, to: Rect) -> f64 {
    let across = (from.left + from.right - to.left - to.right).abs() as f64 / from.size().width as f64;
    let up = (from.bottom + from.top - to.bottom - to.top).abs() as f64 / from.size().height as f64;
    (across + up) / 2.0
}
