//! A network on one mesh, as the tables that the mapping searches use. [`bound`] has its lower bounds.

mod bound;

use std::collections::BTreeMap;

use super::stack::{Assignment, Stack};
use crate::noc::model::{Mesh, Network, Terms};

/// A core that another exchanges data with.
#[derive(Clone)]
pub struct Partner {
    pub core: usize,
    /// In both directions together.
    pub bandwidth: f64,
}

/// The tiles within two hops of a tile.
pub struct Nearby {
    pub tiles: Vec<usize>,
    /// How many of `tiles`, at the front, are one hop away.
    pub adjacent: usize,
}

/// The communication graph, which is the same on every mesh.
pub struct CommunicationGraph {
    /// For each core, the cores that it exchanges data with, in rising order.
    pub partners: Vec<Vec<Partner>>,
    /// For each core, the flows that start or end there.
    pub flows: Vec<Vec<usize>>,
}

pub struct Problem<'a> {
    pub network: &'a Network,
    pub graph: &'a CommunicationGraph,
    pub stack: Stack<'a>,
    /// For each tile, the tiles near it.
    pub near: Vec<Nearby>,
    /// The cores that may take more than one tile.
    pub movable: Vec<usize>,
    pub has_pins: bool,
    /// A lower bound on each term.
    pub least: Terms,
}

impl CommunicationGraph {
    pub fn new(network: &Network) -> Self {
        let mut partners = vec![BTreeMap::new(); network.nodes.len()];
        let mut flows = vec![Vec::new(); network.nodes.len()];
        for (at, flow) in network.flows.iter().enumerate().filter(|(_, flow)| flow.bandwidth > 0) {
            for (core, other) in [(flow.from, flow.to), (flow.to, flow.from)] {
                partners[core].entry(other).or_insert(Partner { core: other, bandwidth: 0.0 }).bandwidth +=
                    flow.bandwidth as f64;
                flows[core].push(at);
            }
        }
        Self { partners: partners.into_iter().map(|by_core| by_core.into_values().collect()).collect(), flows }
    }

    /// The bandwidth between two occupants, in both directions together.
    pub fn bandwidth(&self, a: usize, b: usize) -> f64 {
        let partners = self.of(a);
        partners.binary_search_by_key(&b, |partner| partner.core).map_or(0.0, |at| partners[at].bandwidth)
    }

    /// The partners of an occupant.
    pub fn of(&self, occupant: usize) -> &[Partner] {
        self.partners.get(occupant).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network, graph: &'a CommunicationGraph, mesh: Mesh) -> Self {
        let stack = Stack::new(network, mesh.shapes());
        let has_pins = network.has_pins();
        let is_movable = |&core: &usize| (0..3).any(|axis| network.nodes[core].pin[axis].is_none() && mesh.0[axis] > 1);
        let movable = (0..network.nodes.len()).filter(is_movable).collect();
        let mut problem = Self { network, graph, stack, near: Vec::new(), movable, has_pins, least: Terms::default() };
        let near = |tile: usize| {
            let mut near: Vec<_> =
                (0..mesh.tiles()).filter(|&other| matches!(problem.hops(tile, other), 1 | 2)).collect();
            near.sort_by_key(|&other| problem.hops(tile, other));
            Nearby { adjacent: near.partition_point(|&other| problem.hops(tile, other) == 1), tiles: near }
        };
        problem.near = (0..mesh.tiles()).map(near).collect();
        problem.least = bound::least(&problem);
        problem
    }

    pub fn cores(&self) -> usize {
        self.network.nodes.len()
    }

    pub fn tiles(&self) -> usize {
        self.stack.positions.len()
    }

    pub fn hops(&self, a: usize, b: usize) -> u32 {
        let [a, b] = [a, b].map(|tile| self.stack.positions[tile]);
        (a[0].abs_diff(b[0]) + a[1].abs_diff(b[1]) + a[2].abs_diff(b[2])) as u32
    }

    /// Whether an occupant may lie on a tile.
    pub fn admits(&self, occupant: usize, tile: usize) -> bool {
        !self.has_pins || self.network.nodes.get(occupant).is_none_or(|node| node.admits(self.stack.positions[tile]))
    }

    /// Whether the occupants of two tiles may change places.
    pub fn may_swap(&self, assignment: &Assignment, s: usize, t: usize) -> bool {
        self.admits(assignment.occupants[s], t) && self.admits(assignment.occupants[t], s)
    }

    /// Bandwidth times hops, with the cores on these tiles.
    pub fn traffic(&self, tiles: &[usize]) -> f64 {
        let flows = self.network.flows.iter();
        flows.map(|flow| flow.bandwidth as f64 * f64::from(self.hops(tiles[flow.from], tiles[flow.to]))).sum()
    }
}
