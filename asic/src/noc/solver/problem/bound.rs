//! Lower bounds on the area, the traffic and the busiest link of any mapping on one mesh.

use itertools::Itertools;

use super::{Partner, Problem};
use crate::noc::model::{Node, Terms};

pub fn least(problem: &Problem<'_>) -> Terms {
    let cores: f64 = (0..problem.cores()).map(|core| problem.network.area(core)).sum();
    let traffic = traffic(problem);
    Terms { area: cores + problem.stack.overheads.iter().sum::<f64>(), traffic, link: link(problem, traffic) }
}

/// The least traffic of the bandwidths in `falling`, if `at_distance[h]` of them can take `h` hops: the heaviest take
/// the fewest.
fn matched(falling: &[f64], at_distance: &[usize]) -> f64 {
    let hops = at_distance.iter().enumerate().skip(1).flat_map(|(hops, &count)| std::iter::repeat_n(hops, count));
    falling.iter().zip(hops).map(|(bandwidth, hops)| bandwidth * hops as f64).sum()
}

fn falling(bandwidths: impl Iterator<Item = f64>) -> Vec<f64> {
    bandwidths.sorted_by(|a, b| b.total_cmp(a)).collect()
}

/// The better of two bounds on the traffic: all pairs of cores on the nearest pairs of tiles, and each core's partners
/// around its best tile, as in the bound of Gilmore and Lawler.
fn traffic(problem: &Problem<'_>) -> f64 {
    let mesh = problem.stack.mesh;
    let partners = &problem.graph.partners;
    let around = |tile| {
        let mut counts = vec![0; mesh.0.iter().sum()];
        for other in 0..problem.tiles() {
            counts[problem.hops(tile, other) as usize] += 1;
        }
        counts
    };
    let mut pairs = vec![0; mesh.0.iter().sum()];
    for tile in 0..problem.tiles() {
        pairs.iter_mut().zip(around(tile)).for_each(|(all, count)| *all += count);
    }
    // No tile has more others within any distance than the most central one.
    let of_core = |(node, partners): (&Node, &Vec<Partner>)| {
        let best = mesh.tile([0, 1, 2].map(|axis| node.pin[axis].unwrap_or(mesh.0[axis] / 2)));
        matched(&falling(partners.iter().map(|partner| partner.bandwidth)), &around(best))
    };
    let by_cores: f64 = problem.network.nodes.iter().zip(partners).map(of_core).sum();
    let by_pairs = matched(&falling(partners.iter().flatten().map(|partner| partner.bandwidth)), &pairs);
    (by_cores.max(by_pairs) / 2.0).ceil()
}

/// A bound on the busiest link, from three facts: a flow is not split, all that a core sends or receives passes the
/// links of its tile, and all traffic passes some link.
fn link(problem: &Problem<'_>, traffic: f64) -> f64 {
    let mut most = 0.0_f64;
    let links = problem.near.iter().map(|near| near.adjacent).sum::<usize>();
    for (core, incident) in problem.graph.flows.iter().enumerate() {
        let tiles = (0..problem.tiles()).filter(|&tile| problem.admits(core, tile));
        let degree = tiles.map(|tile| problem.near[tile].adjacent).max().unwrap_or(0).max(1);
        for sends in [true, false] {
            let flows =
                incident.iter().map(|&at| problem.network.flows[at]).filter(|flow| (flow.from == core) == sends);
            let sorted = falling(flows.map(|flow| flow.bandwidth as f64));
            // If there are more flows than links, two flows share a link.
            let shared = sorted.get(degree).map_or(0.0, |last| last + sorted[degree - 1]);
            let even = (sorted.iter().sum::<f64>() / degree as f64).ceil();
            most = most.max(sorted.first().copied().unwrap_or(0.0)).max(shared).max(even);
        }
    }
    most.max((traffic / links.max(1) as f64).ceil())
}
