//! Branch and bound over all mappings of a small mesh, which proves the records or improves them.

use super::floor::Floor;
use super::loads::Loads;
use super::objective::Terms;
use super::problem::Problem;
use super::records::Records;
use crate::search::{Budget, Progress};

pub const MOST_TILES: usize = 36;

struct Tree<'a> {
    problem: &'a Problem<'a>,
    mesh: usize,
    records: &'a mut Records,
    /// The cores in the order in which they are placed, and the tile of each that is.
    order: Vec<usize>,
    tiles: Vec<usize>,
    /// For each depth, the bandwidth among the cores from there on.
    among: Vec<f64>,
    /// For each core and tile, its traffic from there to those that are placed.
    pull: Vec<f64>,
    loads: Option<Loads>,
    /// The share of the tree that is done, and the steps that there were at the start.
    done: f64,
    steps: u64,
    budget: Budget<'a>,
}

/// Whether no mapping on this mesh is left that the records would want.
pub fn exhaust(problem: &Problem<'_>, mesh: usize, records: &mut Records, steps: u64, progress: &dyn Progress) -> bool {
    let mut order: Vec<usize> = Vec::new();
    let mut rest: Vec<_> = (0..problem.cores()).collect();
    while !rest.is_empty() {
        let rank = |core: usize| {
            let all = problem.graph.of(core).iter();
            let pins = problem.network.nodes[core].pin.iter().flatten().count();
            (pins.min(2), all.map(|own| own.1 as u64 * if order.contains(&own.0) { 4 } else { 1 }).sum::<u64>())
        };
        let next = (0..rest.len()).rev().max_by_key(|&at| rank(rest[at])).unwrap_or(0);
        order.push(rest.remove(next));
    }
    let among = (0..=order.len()).map(|depth| {
        let partners = order[depth..].iter().flat_map(|&core| problem.graph.of(core));
        partners.filter(|own| order[depth..].contains(&own.0)).map(|own| own.1).sum::<f64>() / 2.0
    });
    let among = among.collect();
    let (tiles, pull) = (vec![usize::MAX; order.len()], vec![0.0; order.len() * problem.tiles()]);
    let loads = records.is_loaded().then(|| Loads::empty(problem));
    let mut tree = Tree {
        problem,
        mesh,
        records,
        order,
        tiles,
        among,
        pull,
        loads,
        done: 0.0,
        steps,
        budget: Budget::quiet(steps, progress),
    };
    tree.branch(0, &Vec::from_iter(0..problem.tiles()), 0.0, 1.0).is_some()
}

impl Tree<'_> {
    /// The cores before `depth` have this `traffic`, and their subtree is this `share` of the tree. `None` if it gives
    /// up.
    fn branch(&mut self, depth: usize, free: &[usize], traffic: f64, share: f64) -> Option<()> {
        let problem = self.problem;
        let count = self.problem.tiles();
        self.budget.spend(100 + (self.order.len() - depth + 8) * free.len());
        // A tree that would take many times the budget is left early.
        let work = self.steps - self.budget.left();
        if self.budget.is_spent() || work > self.steps / 16 && work as f64 > 30.0 * self.done * self.steps as f64 {
            return None;
        }
        let nearest =
            |&core: &usize| free.iter().map(|tile| self.pull[core * count + tile]).fold(f64::INFINITY, f64::min);
        let least = Terms {
            area: problem.least.area,
            traffic: traffic + self.among[depth] + self.order[depth..].iter().map(nearest).sum::<f64>(),
            link: self.loads.as_ref().map_or(0.0, |loads| loads.busiest().max(problem.least.link)),
        };
        let Some(&core) = self.order.get(depth).filter(|_| self.records.wants(least)) else {
            self.done += share;
            return if self.records.wants(least) { self.offer(least) } else { Some(()) };
        };
        // Without pins, a mirror image in the rows or in the columns is as good.
        let is_twin =
            |tile: usize| (0..2).any(|axis| 2 * problem.stack.spots[tile][axis] >= problem.stack.mesh.0[axis]);
        let is_open = |&tile: &usize| problem.admits(core, tile) && (depth > 0 || problem.has_pins || !is_twin(tile));
        let open: Vec<_> = free.iter().copied().filter(is_open).collect();
        for &tile in &open {
            let rest: Vec<_> = free.iter().copied().filter(|&own| own != tile).collect();
            let own: _ = self.pull[core * count + tile];
            self.tiles[core] = tile;
            self.count(core, &rest, 1.0);
            self.branch(depth + 1, &rest, traffic + own, share / open.len() as f64)?;
            self.count(core, &rest, -1.0);
        }
        self.tiles[core] = usize::MAX;
        Some(())
    }

    /// Adds a placed core to the pull on the `free` tiles and to the loads, or with a negative `sign` takes it off.
    fn count(&mut self, core: usize, free: &[usize], sign: f64) {
        let problem = self.problem;
        let tiles = &self.tiles;
        for &(other, bandwidth) in problem.graph.of(core).iter().filter(|own| tiles[own.0] == usize::MAX) {
            let pull = &mut self.pull[other * problem.tiles()..];
            free.iter().for_each(|&tile| pull[tile] += sign * bandwidth * f64::from(problem.hops(tiles[core], tile)));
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

    /// All cores are placed. Tries every choice of turns.
    fn offer(&mut self, terms: Terms) -> Option<()> {
        let stack = &self.problem.stack;
        let is_sized = self.records.is_sized();
        let mut seating = stack.seat(self.tiles.clone());
        for turns in 0..1_u64 << if is_sized { stack.groups.len() } else { 0 } {
            stack.groups.iter().enumerate().for_each(|(at, group)| seating.turn(group, Some(turns >> at & 1 == 1)));
            let area = if is_sized { Floor::new(stack, &seating).area() } else { 0.0 };
            self.records.offer(self.mesh, &seating, Terms { area, ..terms });
            self.budget.spend(1000 + 200 * self.problem.tiles());
            if !self.records.wants(terms) {
                break;
            }
            (!self.budget.is_spent()).then_some(())?;
        }
        Some(())
    }
}
