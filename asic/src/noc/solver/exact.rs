//! Branch and bound over all mappings of a small mesh. It improves the archive, or proves that nothing can.

use itertools::Itertools;
use marquetry_base::{Budget, Progress};

use super::archive::Archive;
use super::area::AreaTracker;
use super::loads::Loads;
use super::problem::{Partner, Problem};
use crate::noc::model::Terms;

pub const MOST_TILES: usize = 36;

struct MappingSearchTree<'a> {
    problem: &'a Problem<'a>,
    mesh: usize,
    archive: &'a mut Archive,
    /// The cores in the order in which they are placed, and the tile of each placed core.
    order: Vec<usize>,
    tiles: Vec<usize>,
    /// For each depth, the bandwidth among the cores that are not yet placed.
    among: Vec<f64>,
    /// For each core and tile, the traffic that the core would have from that tile to the placed cores.
    partial_traffic: Vec<f64>,
    loads: Option<Loads>,
    /// The share of the tree that is done, and the whole budget.
    done: f64,
    steps: u64,
    budget: Budget<'a>,
}

/// Searches the mappings on one mesh. Returns whether it finished, which proves that the archive lacks none of them.
pub fn exhaust(problem: &Problem<'_>, mesh: usize, archive: &mut Archive, steps: u64, progress: &dyn Progress) -> bool {
    let mut order: Vec<usize> = Vec::new();
    let mut rest = (0..problem.cores()).collect_vec();
    while !rest.is_empty() {
        let rank = |core| {
            let all = problem.graph.of(core).iter();
            let pins = problem.network.nodes[core].pin.iter().flatten().count();
            (
                pins.min(2),
                all.map(|partner| partner.bandwidth as u64 * if order.contains(&partner.core) { 4 } else { 1 })
                    .sum::<u64>(),
            )
        };
        let next = (0..rest.len()).rev().max_by_key(|&at| rank(rest[at])).unwrap_or(0);
        order.push(rest.remove(next));
    }
    let among = (0..=order.len()).map(|depth| {
        let partners = order[depth..].iter().flat_map(|&core| problem.graph.of(core));
        partners.filter(|partner| order[depth..].contains(&partner.core)).map(|partner| partner.bandwidth).sum::<f64>()
            / 2.0
    });
    let among = among.collect();
    let loads = archive.is_loaded().then(|| Loads::empty(problem));
    let mut tree = MappingSearchTree {
        problem,
        mesh,
        archive,
        tiles: vec![usize::MAX; order.len()],
        partial_traffic: vec![0.0; order.len() * problem.tiles()],
        order,
        among,
        loads,
        done: 0.0,
        steps,
        budget: Budget::quiet(steps, progress),
    };
    tree.branch(0, &Vec::from_iter(0..problem.tiles()), 0.0, 1.0).is_some()
}

impl MappingSearchTree<'_> {
    /// Places the core at `depth`. The cores before it have this `traffic`, and their subtree is this `share` of the
    /// tree. `None` if the search gives up.
    fn branch(&mut self, depth: usize, free: &[usize], traffic: f64, share: f64) -> Option<()> {
        let problem = self.problem;
        let count = problem.tiles();
        self.budget.spend(100 + (self.order.len() - depth + 8) * free.len());
        // Give up early on a tree that would take many times the budget.
        let work = self.steps - self.budget.left();
        if self.budget.is_spent() || work > self.steps / 16 && work as f64 > 30.0 * self.done * self.steps as f64 {
            return None;
        }
        let nearest = |&core: &usize| {
            free.iter().map(|tile| self.partial_traffic[core * count + tile]).fold(f64::INFINITY, f64::min)
        };
        let least = Terms {
            area: problem.least.area,
            traffic: traffic + self.among[depth] + self.order[depth..].iter().map(nearest).sum::<f64>(),
            link: self.loads.as_ref().map_or(0.0, |loads| loads.busiest().max(problem.least.link)),
        };
        let Some(&core) = self.order.get(depth).filter(|_| self.archive.accepts(least)) else {
            self.done += share;
            return if self.archive.accepts(least) { self.offer(least) } else { Some(()) };
        };
        // Without pins, a mirror image in the rows or in the columns is as good.
        let is_mirrored =
            |tile: usize| (0..2).any(|axis| 2 * problem.stack.positions[tile][axis] >= problem.stack.mesh.0[axis]);
        let is_open =
            |&tile: &usize| problem.admits(core, tile) && (depth > 0 || problem.has_pins || !is_mirrored(tile));
        let open = free.iter().copied().filter(is_open).collect_vec();
        for &tile in &open {
            let rest = free.iter().copied().filter(|&other| other != tile).collect_vec();
            let added = self.partial_traffic[core * count + tile];
            self.tiles[core] = tile;
            self.count(core, &rest, 1.0);
            self.branch(depth + 1, &rest, traffic + added, share / open.len() as f64)?;
            self.count(core, &rest, -1.0);
        }
        self.tiles[core] = usize::MAX;
        Some(())
    }

    /// Adds a placed core to `partial_traffic` on the `free` tiles and to the loads, or removes it if `sign` is
    /// negative.
    fn count(&mut self, core: usize, free: &[usize], sign: f64) {
        let problem = self.problem;
        let tiles = &self.tiles;
        for &Partner { core: other, bandwidth } in
            problem.graph.of(core).iter().filter(|partner| tiles[partner.core] == usize::MAX)
        {
            let partial_traffic = &mut self.partial_traffic[other * problem.tiles()..];
            free.iter().for_each(|&tile| {
                partial_traffic[tile] += sign * bandwidth * f64::from(problem.hops(tiles[core], tile))
            });
            self.budget.spend(4 * free.len());
        }
        let Some(loads) = &mut self.loads else { return };
        for flow in problem.graph.flows[core].iter().map(|&at| problem.network.flows[at]) {
            let ends = [tiles[flow.from], tiles[flow.to]];
            if !ends.contains(&usize::MAX) {
                self.budget.spend(40 + loads.add(problem, ends, sign * flow.bandwidth as f64) as usize);
            }
        }
    }

    /// Offers the complete mapping to the archive, with every choice of turns.
    fn offer(&mut self, terms: Terms) -> Option<()> {
        let stack = &self.problem.stack;
        let is_sized = self.archive.is_sized();
        let mut assignment = stack.assignment(self.tiles.clone());
        for turns in 0..1_u64 << if is_sized { stack.groups.len() } else { 0 } {
            assignment.set_turns(&stack.groups, turns);
            let area = if is_sized { AreaTracker::new(stack, &assignment).area() } else { 0.0 };
            self.archive.offer(self.mesh, &assignment, Terms { area, ..terms });
            self.budget.spend(1000 + 200 * self.problem.tiles());
            if !self.archive.accepts(terms) {
                break;
            }
            (!self.budget.is_spent()).then_some(())?;
        }
        Some(())
    }
}
