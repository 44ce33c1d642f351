//! The shortest that the wires between two bodies can be, and from that a length that no placement gets below.

use std::collections::BTreeMap;

use marquetry_base::{Orient, Point};

use super::nets::{End, Nets};
use super::scene::{Body, Scene};

/// Nets with two ends: the weight of each, and its pins on two bodies.
pub type Bundle = Vec<(f64, Point, Point)>;

/// The bundle of each pair of bodies that has one, the lower index first.
pub fn bundles(nets: &Nets) -> BTreeMap<(usize, usize), Bundle> {
    let mut bundles: BTreeMap<_, Bundle> = BTreeMap::new();
    for net in &nets.nets {
        if let [End::Body(a, from), End::Body(b, to)] = net.ends[..]
            && a != b
        {
            bundles.entry((a, b)).or_default().push((net.weight, from, to));
        }
    }
    bundles
}

/// Along each axis, the shifts of the second body from the first that make each net's pins meet, with its weight.
pub fn shifts(bundle: &Bundle, bodies: [&Body; 2], orients: [Orient; 2]) -> [Vec<(f64, i64)>; 2] {
    let shift = |&(weight, from, to): &(f64, Point, Point), axis: usize| {
        (
            weight,
            orients[0].locate(from, bodies[0].size).along(axis) - orients[1].locate(to, bodies[1].size).along(axis),
        )
    };
    [0, 1].map(|axis| bundle.iter().map(|net| shift(net, axis)).collect())
}

/// The least weighted sum of distances from one value in `low..=high` to `values`, and that value.
pub fn closest(values: &[(f64, i64)], low: i64, high: i64) -> (f64, i64) {
    let mut sorted = values.to_vec();
    sorted.sort_by_key(|&(_, value)| value);
    let mut rest = sorted.iter().map(|(weight, _)| weight / 2.0).sum::<f64>();
    let median = sorted.iter().find(|(weight, _)| {
        rest -= weight;
        rest <= 0.0
    });
    let at = median.map_or(low, |&(_, value)| value).min(high).max(low);
    (values.iter().map(|&(weight, value)| weight * (value - at).abs() as f64).sum(), at)
}

/// A lower bound on the nets that have two ends and no cluster. Each pair of bodies, and each body with the fixed pins,
/// is given the best that it could do alone, in any of its `orients`.
pub fn least_length(scene: &Scene, nets: &Nets, orients: &[Vec<Orient>], is_box: &[bool]) -> f64 {
    let least = |lengths: &mut dyn Iterator<Item = f64>| lengths.reduce(f64::min).unwrap_or(0.0);
    let mut total = 0.0;
    for ((a, b), bundle) in bundles(nets).into_iter().filter(|&((a, b), _)| is_box[a] && is_box[b]) {
        let bodies = [&scene.bodies[a], &scene.bodies[b]];
        let apart = scene.bodies[a].halo + scene.bodies[b].halo;
        total += least(&mut orients[a].iter().flat_map(|&own| orients[b].iter().map(move |&other| [own, other])).map(
            |orients| {
                let shifts = shifts(&bundle, bodies, orients);
                let side = |axis: usize| {
                    let [first, second] = [0, 1].map(|at| orients[at].size(bodies[at].size).along(axis) + apart);
                    let beside =
                        closest(&shifts[axis], first, i64::MAX).0.min(closest(&shifts[axis], i64::MIN, -second).0);
                    beside + closest(&shifts[1 - axis], i64::MIN, i64::MAX).0
                };
                side(0).min(side(1))
            },
        ));
    }
    let mut to_fixed: BTreeMap<usize, Bundle> = BTreeMap::new();
    for net in &nets.nets {
        if let [End::Body(body, from), End::Fixed(to)] = net.ends[..] {
            to_fixed.entry(body).or_default().push((net.weight, from, to));
        }
    }
    for (body, bundle) in to_fixed.into_iter().filter(|&(body, _)| is_box[body]) {
        let size = scene.bodies[body].size;
        total += least(&mut orients[body].iter().map(|orient| {
            let along = |axis: usize| {
                let wanted = bundle
                    .iter()
                    .map(|&(weight, from, to)| (weight, to.along(axis) - orient.locate(from, size).along(axis)));
                let (low, high) = scene.area.along(axis);
                closest(&wanted.collect::<Vec<_>>(), low, high - orient.size(size).along(axis)).0
            };
            along(0) + along(1)
        }));
    }
    total
}
