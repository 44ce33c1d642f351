//! The measure by which floorplans are compared: what becomes of the standard cells among their macros.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use disjoint::DisjointSet;
use itertools::Itertools;
use marquetry_base::{Point, Progress, Rng};

use super::block::Position;
use super::global::{CellModel, Congestion, GlobalPlacer};
use super::graph::Xy;
use super::layout::{Faults, Layout};
use super::local::contact_share;
use super::rows::RowFaults;
use crate::place::model::{BinMap, Connection, Estimate};

/// The stage of the schedule from which cells that are spread already are placed again.
const WARM_STAGE: f64 = 0.55;
/// Among cells, contact is worth this share of what it is without them, where the nets leave more freedom.
const REGULARITY: f64 = 0.1;
/// The share of the HPWL that it costs if all free space lies in pockets.
const POCKETS: f64 = 0.02;
/// A share of the HPWL.
const NOTABLE_ROW_PRICE: f64 = 0.02;
/// The connections that the report shows of a macro, and the parts of a side of the area that tell them apart.
const MOST_CONNECTIONS: usize = 12;
const PARTS: f32 = 12.0;

/// How good a floorplan is. Less is better.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Rating {
    pub faults: Faults,
    /// The weighted HPWL, with prices on overflow, rows and pockets, and a reward for arrays.
    pub cost: f64,
    /// The part of that which is HPWL and overflow. Both are infinite if the placement of the cells was cancelled.
    pub length: f64,
}

/// Legal positions of the blocks, and a global placement of the clusters among them.
#[derive(Clone)]
pub struct Floorplan {
    pub positions: Vec<Position>,
    /// The points of the model's graph.
    pub points: Vec<Xy>,
    pub rating: Rating,
    /// Whether its rows add so much to its cost that a slow anneal is worth it.
    pub lacks_rows: bool,
}

impl Floorplan {
    /// Places the cells among the blocks from one heap, as the user's cell placer will, and rates the result. It depends
    /// on the model and the positions alone.
    pub fn from_nothing(
        model: &CellModel<'_>,
        positions: Vec<Position>,
        iterations: usize,
        progress: &dyn Progress,
    ) -> Self {
        let heap = model.heap([0.5; 2], &mut Rng::new(0, &[]));
        Self::with_cells(model, positions, &heap, 0.0, iterations, progress)
    }

    /// The same from where the `clusters` were in a like floorplan, which takes less than half as long.
    pub fn from_clusters(
        model: &CellModel<'_>,
        positions: Vec<Position>,
        clusters: &[Xy],
        iterations: usize,
        progress: &dyn Progress,
    ) -> Self {
        Self::with_cells(model, positions, clusters, WARM_STAGE, iterations, progress)
    }

    /// The rating of a design with no cells to place.
    pub fn without_cells(model: &CellModel<'_>, positions: Vec<Position>) -> Self {
        Self::with_cells(model, positions, &[], 1.0, 0, &())
    }

    fn with_cells(
        model: &CellModel<'_>,
        positions: Vec<Position>,
        clusters: &[Xy],
        stage: f64,
        iterations: usize,
        progress: &dyn Progress,
    ) -> Self {
        let graph = &model.graph;
        let mut fit = Layout::new(model.problem, positions.clone()).fit().unwrap_or_default();
        let rows = model.rows.as_ref().map(|rows| rows.rate(&positions)).unwrap_or_default();
        fit.faults.rows = rows.faults;
        let lacks_rows = rows.price > NOTABLE_ROW_PRICE || rows.faults != RowFaults::default();
        // Cells that are spread already stay on the stubs, so that the anneal which follows sees where they need room.
        let stubs = model.rows.as_ref().filter(|_| stage == 0.0).map_or(Vec::new(), |rows| rows.stubs(&positions));
        let mut placer = GlobalPlacer::among_fixed(model, &positions, &stubs, clusters, &mut Rng::new(0, &[]));
        let is_finished = clusters.is_empty() || placer.run(stage..1.0, iterations, progress);
        let points = placer.points;
        if !is_finished {
            return Self {
                positions,
                points,
                rating: Rating { faults: fit.faults, cost: f64::INFINITY, length: f64::INFINITY },
                lacks_rows,
            };
        }
        let between: f64 = graph.nets.iter().map(|net| f64::from(net.weight * graph.span(net, &points))).sum();
        // Macros with no nets are still worth lining up, so the length has a floor.
        let hpwl = between + inner_length(model) + model.problem.area.size().half_perimeter() as f64;
        let has_cells = !model.areas.is_empty();
        let congestion = has_cells.then(|| Congestion::of(model, &positions, &points)).flatten();
        let overflow = congestion.map_or(0.0, |congestion| congestion.overflow);
        let pockets = if has_cells { 1.0 - one_region(model, &positions) } else { 0.0 };
        let regularity = if has_cells { REGULARITY } else { 1.0 };
        let shape = 1.0 + rows.price + POCKETS * pockets - regularity * contact_share(model.problem) * fit.contact;
        Self {
            positions,
            points,
            rating: Rating { faults: fit.faults, cost: hpwl * shape + overflow, length: hpwl + overflow },
            lacks_rows,
        }
    }

    pub fn is_rated(&self) -> bool {
        self.rating.cost.is_finite()
    }

    /// The better one comes first.
    pub fn compare(&self, other: &Self) -> Ordering {
        self.rating.partial_cmp(&other.rating).unwrap_or(Ordering::Equal)
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.rating < self.rating { other } else { self }
    }

    /// The figures and maps for the report, if it is rated.
    pub fn estimate(&self, model: &CellModel<'_>) -> Option<Estimate> {
        if !self.is_rated() {
            return None;
        }
        let CellModel { graph, grid, .. } = model;
        let between: f64 = graph.nets.iter().map(|net| f64::from(net.count * graph.span(net, &self.points))).sum();
        let congestion = Congestion::of(model, &self.positions, &self.points);
        Some(Estimate {
            hpwl: between + inner_length(model),
            overflow: congestion.as_ref().map(|congestion| congestion.overflow),
            one_region: one_region(model, &self.positions),
            map: BinMap {
                area: grid.area,
                columns: grid.columns,
                cell_density: self.cell_density(model),
                congestion: congestion.map_or(Vec::new(), |congestion| congestion.map),
            },
            connections: self.connections(model),
        })
    }

    /// The share of each bin that cells cover.
    fn cell_density(&self, model: &CellModel<'_>) -> Vec<f32> {
        let grid = model.grid;
        let mut map = grid.map();
        self.points
            .iter()
            .zip(&model.areas)
            .for_each(|(&at, area)| grid.around(at).add(&mut map, area / grid.bin_area()));
        map
    }

    /// For each macro, its nets by the part of the area in which their farthest other end lies.
    fn connections(&self, model: &CellModel<'_>) -> Vec<Connection> {
        let CellModel { graph, problem, .. } = model;
        let mut instance_of = vec![None; self.points.len()];
        for (pins, block) in graph.pins.iter().zip(&problem.blocks) {
            for (point, &member) in pins.points.clone().zip(&pins.members) {
                instance_of[point] = Some(block.instances[member as usize]);
            }
        }
        let size = problem.area.size();
        let mut sums: BTreeMap<(usize, [i32; 2]), ConnectionSum> = BTreeMap::new();
        for net in &graph.nets {
            let ends = graph.ends_of(net).iter().map(|&end| end as usize);
            for (from, instance) in ends.clone().filter_map(|end| Some((self.points[end], instance_of[end]?))) {
                let others = ends.clone().filter(|&end| instance_of[end] != Some(instance)).map(|end| self.points[end]);
                let Some(to) = others.max_by_key(|to| ((to[0] - from[0]).abs() + (to[1] - from[1]).abs()) as i64)
                else {
                    continue;
                };
                let part = [0, 1].map(|axis| (PARTS * to[axis] / size.along(axis) as f32) as i32);
                let sum = sums.entry((instance, part)).or_default();
                sum.nets += net.count;
                for axis in 0..2 {
                    sum.from[axis] += net.count * from[axis];
                    sum.to[axis] += net.count * to[axis];
                }
            }
        }
        let connection = |((instance, _), sum): ((usize, _), ConnectionSum)| {
            let mean = |xy: Xy| -> Point { graph.point(xy.map(|along| along / sum.nets)) };
            Connection { instance, from: mean(sum.from), to: mean(sum.to), nets: sum.nets as u32 }
        };
        let all = sums.into_iter().map(connection);
        let all = all.sorted_by_key(|each| (each.instance, std::cmp::Reverse(each.nets))).collect_vec();
        all.chunk_by(|a, b| a.instance == b.instance)
            .flat_map(|own| own.iter().take(MOST_CONNECTIONS))
            .copied()
            .collect()
    }
}

#[derive(Default)]
struct ConnectionSum {
    from: Xy,
    to: Xy,
    nets: f32,
}

fn inner_length(model: &CellModel<'_>) -> f64 {
    model.inner_lengths.iter().copied().map(f64::from).sum()
}

/// The share of the free bins that lie in the largest region. A bin is free if little of it is blocked or in a halo.
fn one_region(model: &CellModel<'_>, positions: &[Position]) -> f64 {
    let grid = model.grid;
    let mut blocked = model.blocked.clone();
    for (block, &position) in model.problem.blocks.iter().zip(positions) {
        grid.add(&mut blocked, block.footprint(position), 1.0);
    }
    let is_free = |bin: usize| blocked[bin] < 0.25;
    let mut regions = DisjointSet::with_len(blocked.len());
    for bin in (0..blocked.len()).filter(|&bin| is_free(bin)) {
        let left = (bin % grid.columns > 0).then(|| bin - 1);
        for other in left.into_iter().chain(bin.checked_sub(grid.columns)).filter(|&other| is_free(other)) {
            regions.join(bin, other);
        }
    }
    let mut sizes = vec![0_u32; blocked.len()];
    (0..blocked.len()).filter(|&bin| is_free(bin)).for_each(|bin| sizes[regions.root_of(bin)] += 1);
    let free: u32 = sizes.iter().sum();
    if free == 0 { 1.0 } else { f64::from(sizes.into_iter().max().unwrap_or(0)) / f64::from(free) }
}
