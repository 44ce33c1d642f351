//! The least HPWL that the nets between two macros can have, and from that an HPWL that no placement gets below.

use std::collections::BTreeMap;

use itertools::Itertools;
use marquetry_base::{Orient, Point, Rect};

use super::block::{Member, Pose};
use super::nets::{End, Nets};
use super::problem::{Problem, orients};
use crate::model::{Design, Turning};
use crate::place::wishes::Wishes;

/// The nets of two pins between the same two things.
pub type Bundle = Vec<TwoPinNet>;

/// Each point is a pin in its macro's box before that is turned, or a fixed pin on the die.
pub struct TwoPinNet {
    pub weight: f64,
    from: Point,
    to: Point,
}

/// A coordinate that a net pulls towards.
#[derive(Clone, Copy)]
pub struct Pull {
    weight: f64,
    at: i64,
}

/// The best coordinate for some pulls, and the weighted sum of their distances from it.
pub struct Closest {
    pub length: f64,
    pub at: i64,
}

/// The bundle of each pair of blocks that has one, the lower index first.
pub fn bundles(nets: &Nets) -> BTreeMap<[usize; 2], Bundle> {
    let mut bundles: BTreeMap<_, Bundle> = BTreeMap::new();
    for net in &nets.nets {
        if let [End::Pin(from), End::Pin(to)] = net.ends[..]
            && from.block != to.block
        {
            let bundle = bundles.entry([from.block as usize, to.block as usize]).or_default();
            bundle.push(TwoPinNet { weight: net.weight, from: from.at, to: to.at });
        }
    }
    bundles
}

/// Along each axis, the shifts of the second macro from the first that make each net's pins meet.
pub fn shifts(bundle: &Bundle, poses: [&Pose; 2]) -> [Vec<Pull>; 2] {
    let shift = |net: &TwoPinNet, axis: usize| Pull {
        weight: net.weight,
        at: poses[0].locate(0, net.from).along(axis) - poses[1].locate(0, net.to).along(axis),
    };
    [0, 1].map(|axis| bundle.iter().map(|net| shift(net, axis)).collect())
}

/// The weighted median of `pulls`, held to `low..=high`.
pub fn closest(pulls: &[Pull], low: i64, high: i64) -> Closest {
    let mut rest = pulls.iter().map(|pull| pull.weight / 2.0).sum::<f64>();
    let median = pulls.iter().sorted_by_key(|pull| pull.at).find(|pull| {
        rest -= pull.weight;
        rest <= 0.0
    });
    let at = median.map_or(low, |pull| pull.at).min(high).max(low);
    Closest { length: pulls.iter().map(|pull| pull.weight * (pull.at - at).abs() as f64).sum(), at }
}

/// A lower bound on the HPWL of the nets that have two ends and no standard cell. Each pair of rectangular macros, and
/// each one with the fixed pins, is given the best that it could do alone. `macros` has a block for each macro.
pub fn least_hpwl(design: &Design, turning: &[Turning], wishes: &Wishes, macros: &Problem) -> f64 {
    let nets = Nets::between_macros(design, macros);
    // The search leaves out some flips, which the bound may not.
    let every_pose = |block: usize| {
        let instance = macros.blocks[block].instances[0];
        let core = design.plan.core(&design.plan.instances[instance]);
        let pose = |orient: Orient| Pose {
            members: vec![Member { orient, rect: orient.size(core.size).into() }],
            size: orient.size(core.size),
            halo: design.halo(instance, orient),
            ..macros.blocks[block].poses[0].clone()
        };
        let orients = orients(design, instance, turning, &wishes.macros[instance]);
        orients.into_iter().filter(|_| core.outline.is_none()).map(pose).collect_vec()
    };
    let poses = (0..macros.blocks.len()).map(every_pose).collect_vec();
    let least = |lengths: &mut dyn Iterator<Item = f64>| lengths.reduce(f64::min).unwrap_or(0.0);
    let mut total = 0.0;
    for ([first, second], bundle) in bundles(&nets) {
        let both = poses[first].iter().cartesian_product(&poses[second]);
        total += least(&mut both.map(|(first, second)| least_between([first, second], &bundle)));
    }
    let mut to_fixed: BTreeMap<usize, Bundle> = BTreeMap::new();
    for net in &nets.nets {
        if let [End::Pin(pin), End::Fixed(to)] = net.ends[..] {
            to_fixed.entry(pin.block as usize).or_default().push(TwoPinNet { weight: net.weight, from: pin.at, to });
        }
    }
    for (block, bundle) in to_fixed {
        total += least(&mut poses[block].iter().map(|pose| least_to_fixed(pose, &bundle, macros.area)));
    }
    total
}

fn least_between(poses: [&Pose; 2], bundle: &Bundle) -> f64 {
    let shifts = shifts(bundle, poses);
    let beside = |axis: usize| {
        let [first, second] = poses.map(|pose| pose.footprint().along(axis));
        let after = closest(&shifts[axis], first.1 - second.0, i64::MAX).length;
        let before = closest(&shifts[axis], i64::MIN, first.0 - second.1).length;
        after.min(before) + closest(&shifts[1 - axis], i64::MIN, i64::MAX).length
    };
    beside(0).min(beside(1))
}

fn least_to_fixed(pose: &Pose, bundle: &Bundle, area: Rect) -> f64 {
    let along = |axis: usize| {
        let pull = |net: &TwoPinNet| Pull {
            weight: net.weight,
            at: net.to.along(axis) - pose.locate(0, net.from).along(axis),
        };
        let (low, high) = area.along(axis);
        closest(&bundle.iter().map(pull).collect_vec(), low, high - pose.size.along(axis)).length
    };
    along(0) + along(1)
}
