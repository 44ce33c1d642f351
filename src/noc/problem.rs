//! A network on one mesh, in the tables that the searches use.

use std::collections::BTreeMap;

use super::bound;
use super::objective::Terms;
use super::stack::{Seating, Stack};
use crate::floorplan::{Mesh, Network};

/// What is the same on every mesh.
pub struct Graph {
    /// For each core, the others that it talks to in rising order, with the bandwidth both ways.
    pub partners: Vec<Vec<(usize, f64)>>,
    /// For each core, the flows that start or end there.
    pub flows: Vec<Vec<usize>>,
}

pub struct Problem<'a> {
    pub network: &'a Network,
    pub graph: &'a Graph,
    pub stack: Stack<'a>,
    /// For each tile, those one hop away and then those two hops away, and the number of the former.
    pub near: Vec<(Vec<usize>, usize)>,
    /// The cores that may take more than one tile.
    pub movable: Vec<usize>,
    pub has_pins: bool,
    /// No mapping is lower in any term.
    pub least: Terms,
}

impl Graph {
    pub fn new(network: &Network) -> Self {
        let mut partners = vec![BTreeMap::new(); network.nodes.len()];
        let mut flows = vec![Vec::new(); network.nodes.len()];
        for (at, flow) in network.flows.iter().enumerate().filter(|(_, flow)| flow.bandwidth > 0) {
            for (core, other) in [(flow.from, flow.to), (flow.to, flow.from)] {
                *partners[core].entry(other).or_insert(0.0) += flow.bandwidth as f64;
                flows[core].push(at);
            }
        }
        Self { partners: partners.into_iter().map(Vec::from_iter).collect(), flows }
    }

    /// Between two occupants, both ways.
    pub fn bandwidth(&self, a: usize, b: usize) -> f64 {
        let own = self.of(a);
        own.binary_search_by_key(&b, |partner| partner.0).map_or(0.0, |at| own[at].1)
    }

    /// The partners of an occupant.
    pub fn of(&self, occupant: usize) -> &[(usize, f64)] {
        self.partners.get(occupant).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network, graph: &'a Graph, mesh: Mesh) -> Self {
        let stack = Stack::new(network, mesh.shapes());
        let has_pins = network.has_pins();
        let is_movable = |&core: &usize| (0..3).any(|axis| network.nodes[core].pin[axis].is_none() && mesh.0[axis] > 1);
        let movable = (0..network.nodes.len()).filter(is_movable).collect();
        let mut problem = Self { network, graph, stack, near: Vec::new(), movable, has_pins, least: Terms::default() };
        let near = |tile: usize| {
            let mut near: Vec<_> =
                (0..mesh.tiles()).filter(|&other| matches!(problem.hops(tile, other), 1 | 2)).collect();
            near.sort_by_key(|&other| problem.hops(tile, other));
            let adjacent = near.partition_point(|&other| problem.hops(tile, other) == 1);
            (near, adjacent)
        };
        problem.near = (0..mesh.tiles()).map(near).collect();
        problem.least = bound::least(&problem);
        problem
    }

    pub fn cores(&self) -> usize {
        self.network.nodes.len()
    }

    pub fn tiles(&self) -> usize {
        self.stack.spots.len()
    }

    pub fn hops(&self, a: usize, b: usize) -> u32 {
        let [a, b] = [a, b].map(|tile| self.stack.spots[tile]);
        (a[0].abs_diff(b[0]) + a[1].abs_diff(b[1]) + a[2].abs_diff(b[2])) as u32
    }

    /// Whether an occupant may lie on a tile.
    pub fn admits(&self, occupant: usize, tile: usize) -> bool {
        !self.has_pins || self.network.nodes.get(occupant).is_none_or(|node| node.admits(self.stack.spots[tile]))
    }

    /// Whether the occupants of two tiles may change places.
    pub fn may_swap(&self, seating: &Seating, s: usize, t: usize) -> bool {
        self.admits(seating.occupants[s], t) && self.admits(seating.occupants[t], s)
    }

    /// Bandwidth times hops, with the cores on these tiles.
    pub fn traffic(&self, tiles: &[usize]) -> f64 {
        let flows = self.network.flows.iter();
        flows.map(|flow| flow.bandwidth as f64 * f64::from(self.hops(tiles[flow.from], tiles[flow.to]))).sum()
    }
}
