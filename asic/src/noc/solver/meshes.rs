//! The meshes to try when none is given.

use itertools::Itertools;

use super::start::assign;
use crate::noc::model::{Mesh, Network, NodeShape};

/// The longer side of a mesh is at most this many times the shorter, unless pins require more.
const MOST_ASPECT: usize = 3;
const MOST_SHAPES: usize = 4;

/// The first core that has no tile, if this mesh cannot hold all with their pins.
pub fn unplaceable_core(network: &Network, mesh: Mesh) -> Option<usize> {
    assign(network, mesh, (0..network.nodes.len()).collect(), &Vec::from_iter(0..mesh.tiles())).err()
}

/// The meshes nearest to a square that have this many `tiles` on this many `layers` and no spare row or column, the
/// smallest first. A mesh and its transpose are both included if pins, hard cores or link loads tell them apart.
pub fn candidate_meshes(
    network: &Network,
    tiles: usize,
    layers: usize,
    is_loaded: bool,
    is_allowed: &dyn Fn(&Mesh) -> bool,
) -> Vec<Mesh> {
    let each = tiles.div_ceil(layers);
    let nodes = &network.nodes;
    let least = [network.reach(0), network.reach(1)];
    let has_pins = network.has_pins();
    let holds = |[rows, columns]: [usize; 2]| {
        rows >= least[0]
            && columns >= least[1]
            && rows * columns >= each
            && is_allowed(&Mesh([rows, columns, layers]))
            && (!has_pins || unplaceable_core(network, Mesh([rows, columns, layers])).is_none())
    };
    // The cores that are pinned to one row, column or layer need that many tiles in it.
    let most_pinned = |axis| nodes.iter().filter_map(|node| node.pin[axis]).counts().into_values().max().unwrap_or(0);
    let each_layer = each.max(most_pinned(2));
    let around = |axis, count| {
        let other = each_layer.div_ceil(count).max(least[1 - axis]).max(most_pinned(axis).div_ceil(layers));
        let shape = |more: usize| if axis == 0 { [count, other + more] } else { [other + more, count] };
        (0..3).map(shape).find(|&shape| holds(shape))
    };
    let counts = |axis: usize| {
        let first = least[axis].max(most_pinned(1 - axis).div_ceil(layers));
        let middle = each_layer.isqrt().max(first);
        (middle.saturating_sub(MOST_SHAPES).max(first)..=middle + MOST_SHAPES)
            .filter_map(move |count| around(axis, count))
    };
    let all = counts(0).chain(counts(1)).collect_vec();
    let is_least =
        |shape: &[usize; 2]| all.iter().all(|other| other == shape || other[0] > shape[0] || other[1] > shape[1]);
    let is_hard = nodes.iter().any(|node| matches!(node.shape, NodeShape::Hard { .. }));
    let transpose_differs = is_hard || nodes.iter().any(|node| node.pin[..2] != [None; 2]) || is_loaded;
    let shapes = all
        .iter()
        .copied()
        .filter(|other| is_least(other) && (transpose_differs || other[0] <= other[1]))
        .sorted_by_key(|&[rows, columns]| (rows.abs_diff(columns), rows))
        .dedup();
    let is_compact =
        |(at, [rows, columns]): &(usize, [usize; 2])| *at == 0 || *rows.max(columns) <= MOST_ASPECT * rows.min(columns);
    let shapes = shapes.enumerate().filter(is_compact).take(MOST_SHAPES * (1 + usize::from(transpose_differs)));
    shapes.map(|(_, [rows, columns])| Mesh([rows, columns, layers])).sorted_by_key(|mesh| mesh.tiles()).collect()
}
