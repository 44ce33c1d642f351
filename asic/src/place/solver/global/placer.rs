//! Global placement of clusters and blocks together, after Lu and others, "ePlace-MS".
//!
//! It lowers the wirelength plus a penalty times the electric energy of the density, while the penalty rises. Fillers
//! take up the area that nothing needs. We depart from the paper in three ways:
//!
//! - The penalty and the smoothing follow a fixed schedule, so that all runs on one design end alike and compare.
//! - Each node's step comes from a bound on its own curvature, with no search for a step length.
//! - The [flips](super::flips) of the blocks are chosen along the way.

use std::ops::Range;

use marquetry_base::{Progress, Rect, Rng};

use super::flips::OpenFlips;
use super::grid::{BinRect, FourBins, Grid};
use super::model::CellModel;
use super::nodes::Nodes;
use super::poisson::Poisson;
use super::wirelength::add_gradient;
use crate::place::solver::block::Position;
use crate::place::solver::graph::Xy;

/// A cluster of up to this many bins counts as a square of one bin.
const SMALL: f32 = 1.5;
/// The flips are weighed once in so many iterations.
const FLIP_INTERVAL: usize = 8;
/// How strongly the heaviest flip of a block is favoured at the end.
const LAST_SHARPNESS: f64 = 2.0;
/// The density at which flows usually place their cells.
const DENSITY: f32 = 0.7;
/// That at which few cells push moving blocks far enough apart to keep their rows.
const CHANNEL_DENSITY: f32 = 0.4;
/// The area of a filler, in bins.
const FILLER: f32 = 0.7;
/// The curvature for a unit of degree, and for one of charge. With a third of the latter, placement diverges.
const NET_STIFFNESS: f32 = 0.8;
const FIELD_STIFFNESS: f32 = 1.8;
/// The nets of a block lead many ways, and so hold it less than their weight says.
const BLOCK_STIFFNESS: f32 = 0.6;
/// The longest step of a node, as a share of the area's side.
const LONGEST_STEP: f64 = 0.15;

/// How the blocks of a mixed-size placement move.
#[derive(Clone, Copy)]
pub struct Motion {
    /// A factor on the pull of a block's nets. Below 1, blocks are pushed out from among the cells.
    pub pull: f32,
    /// The stage until which they stay where they are.
    pub release: f64,
}

/// How the density penalty and the smoothing of the wirelength change over the stages from 0 to 1.
struct Schedule {
    /// The first penalty, for a grid of one bin. It is too low to spread the heap.
    first_penalty: f64,
    /// The first smoothing, as a share of the area's side.
    first_gamma: f64,
}

/// Blocks have to overlap for longer than cells, to find their order.
const WITH_BLOCKS: Schedule = Schedule { first_penalty: 0.0005, first_gamma: 0.1 };
const CELLS_ALONE: Schedule = Schedule { first_penalty: 0.001, first_gamma: 0.05 };
/// The last penalty, at which the density is even, and the last smoothing, in bins.
const LAST_PENALTY: f64 = 20.0;
const LAST_GAMMA: f64 = 0.3;

/// A placement on its way from one heap of nodes to an even density.
pub struct GlobalPlacer<'a> {
    model: &'a CellModel<'a>,
    /// The clusters, then the fillers, then the blocks if they move.
    nodes: Nodes,
    motion: Motion,
    fillers: Range<usize>,
    /// For each block that moves.
    flips: Vec<OpenFlips>,
    /// The share of each bin that no node may have.
    blocked: Vec<f32>,
    /// The points of the graph.
    pub points: Vec<Xy>,
    gradient: Vec<Xy>,
    density: Vec<f32>,
    /// The bins of each cluster and filler.
    bins: Vec<FourBins>,
    poisson: Poisson,
}

impl<'a> GlobalPlacer<'a> {
    /// The clusters at `clusters`, among blocks that stay at `positions`.
    pub fn among_fixed(
        model: &'a CellModel<'a>,
        positions: &[Position],
        stubs: &[Rect],
        clusters: &[Xy],
        rng: &mut Rng,
    ) -> Self {
        let mut placer = Self::new(model, model.blocked_by(positions, stubs), 0.0, clusters, rng);
        for (block, &position) in positions.iter().enumerate() {
            model.graph.place_pins(block, position, &mut placer.points);
        }
        placer.update_points();
        placer
    }

    /// The clusters at `clusters`, and blocks that move from `positions`.
    pub fn mixed_size(
        model: &'a CellModel<'a>,
        positions: &[Position],
        clusters: &[Xy],
        motion: Motion,
        rng: &mut Rng,
    ) -> Self {
        let CellModel { problem, graph, grid, .. } = model;
        let charge =
            |block: usize| problem.blocks[block].footprint(positions[block]).size().area() as f32 / grid.bin_area();
        let mut placer = Self::new(model, model.blocked.clone(), (0..positions.len()).map(charge).sum(), clusters, rng);
        placer.motion = motion;
        for (index, (block, position)) in problem.blocks.iter().zip(positions).enumerate() {
            let degree = model.block_degrees[index];
            let bounds = graph.corners(block.poses[position.pose].locations);
            placer.nodes.add(graph.xy(position.at), charge(index), BLOCK_STIFFNESS * degree, bounds);
            placer.flips.push(OpenFlips::new(block, position.pose, &graph.pins[index], degree));
        }
        placer
    }

    /// `taken` is the area of the blocks that move, in bins.
    fn new(model: &'a CellModel<'a>, blocked: Vec<f32>, taken: f32, clusters: &[Xy], rng: &mut Rng) -> Self {
        let grid = model.grid;
        let whole = model.graph.corners(grid.area);
        let free = blocked.iter().map(|share| 1.0 - share).sum::<f32>() - taken;
        let needed = model.areas.iter().sum::<f32>() / grid.bin_area();
        let density = if taken > 0.0 && model.has_cells_in_channels { CHANNEL_DENSITY } else { DENSITY };
        // Cells stand at the usual density if there is room for that, and else as loosely as they can.
        let spread = (free / needed.max(1e-6)).clamp(1.0, 1.0 / density);
        let mut nodes = Nodes::default();
        let mut filled = blocked.clone();
        for (cluster, &at) in clusters.iter().enumerate() {
            let charge = spread * model.areas[cluster] / grid.bin_area();
            let bounds = model.cluster_bounds.get(cluster).copied().unwrap_or(whole);
            nodes.add(at, charge, model.cluster_degrees[cluster], bounds);
            grid.around(at).add(&mut filled, charge);
        }
        let spare = if clusters.is_empty() { 0.0 } else { (free - spread * needed).max(0.0) };
        let count = (spare / FILLER).ceil();
        evenly(&grid, &filled, count as usize, rng).into_iter().for_each(|at| nodes.add(at, spare / count, 0.0, whole));
        Self {
            model,
            fillers: clusters.len()..nodes.at.len(),
            nodes,
            motion: Motion { pull: 1.0, release: 0.0 },
            flips: Vec::new(),
            blocked,
            points: model.graph.points.clone(),
            gradient: vec![[0.0; 2]; model.graph.points.len()],
            density: grid.map(),
            bins: Vec::new(),
            poisson: Poisson::new(grid),
        }
    }

    /// Runs these `stages` of the schedule, whose whole is 0 to 1 and takes `iterations`. False if cancelled.
    pub fn run(&mut self, stages: Range<f64>, iterations: usize, progress: &dyn Progress) -> bool {
        let CellModel { grid, graph, .. } = self.model;
        let side = f64::from(grid.bin_side());
        let bins = ((grid.columns * grid.rows) as f64).sqrt();
        let count = ((stages.end - stages.start) * iterations as f64).ceil() as usize;
        let schedule = if self.flips.is_empty() { CELLS_ALONE } else { WITH_BLOCKS };
        for iteration in (1..=count).take_while(|_| !progress.is_cancelled()) {
            let stage = stages.start + (stages.end - stages.start) * iteration as f64 / count as f64;
            let between = |from: f64, to: f64| from * (to / from).powf(stage);
            let gamma = (side * between(schedule.first_gamma * bins, LAST_GAMMA)) as f32;
            let penalty = between(schedule.first_penalty / bins, LAST_PENALTY);
            self.update_points();
            self.gradient.fill([0.0; 2]);
            add_gradient(graph, &self.points, gamma, &mut self.gradient);
            self.update_field();
            self.update_pushes(gamma, (f64::from(self.model.degree_per_bin) * penalty / side) as f32);
            if stage < self.motion.release {
                self.nodes.pushes[self.fillers.end..].fill([0.0; 2]);
            }
            self.nodes.advance((LONGEST_STEP * bins * side) as f32);
            for (flips, pins) in self.flips.iter_mut().zip(&graph.pins).filter(|_| iteration % FLIP_INTERVAL == 0) {
                flips.update(pins, &self.gradient[pins.points.clone()], (LAST_SHARPNESS * stage * stage) as f32);
            }
        }
        self.update_points();
        !progress.is_cancelled()
    }

    fn update_points(&mut self) {
        let clusters = self.fillers.start;
        self.points[..clusters].copy_from_slice(&self.nodes.at[..clusters]);
        let locations = &self.nodes.at[self.fillers.end..];
        for (([x, y], flips), pins) in locations.iter().zip(&self.flips).zip(&self.model.graph.pins) {
            for (point, offset) in self.points[pins.points.clone()].iter_mut().zip(&flips.offsets) {
                *point = [x + offset[0], y + offset[1]];
            }
        }
        self.model.graph.place_floating(&mut self.points);
    }

    fn update_field(&mut self) {
        let grid = self.model.grid;
        self.density.copy_from_slice(&self.blocked);
        self.bins.clear();
        self.bins.extend(self.nodes.at[..self.fillers.end].iter().map(|&at| grid.around(at)));
        for node in 0..self.nodes.at.len() {
            match self.bins.get(node).filter(|_| self.nodes.charges[node] <= SMALL) {
                Some(bins) => bins.add(&mut self.density, self.nodes.charges[node]),
                None => grid.each_bin(self.rect(node), |bin, share| self.density[bin] += share),
            }
        }
        self.poisson.solve(&self.density);
    }

    /// `force` is that on a charge of one bin in a field of 1.
    fn update_pushes(&mut self, gamma: f32, force: f32) {
        let CellModel { grid, graph, .. } = self.model;
        let field = &self.poisson.field;
        let of_degree = NET_STIFFNESS / gamma;
        let of_charge = FIELD_STIFFNESS * force;
        for node in 0..self.nodes.at.len() {
            let charge = self.nodes.charges[node];
            let mut sum = [0.0; 2];
            match self.bins.get(node).filter(|_| charge <= SMALL) {
                Some(bins) => sum = bins.mean(field).map(|mean| charge * mean),
                None => grid.each_bin(self.rect(node), |bin, share| {
                    sum = [0, 1].map(|axis| sum[axis] + share * field[bin][axis])
                }),
            }
            let gradient = if node < self.fillers.start {
                self.gradient[node]
            } else if node < self.fillers.end {
                [0.0; 2]
            } else {
                let pins = self.gradient[graph.pins[node - self.fillers.end].points.clone()].iter();
                pins.fold([0.0; 2], |sum, pin| [sum[0] + pin[0], sum[1] + pin[1]]).map(|sum| self.motion.pull * sum)
            };
            let mobility = 1.0 / (of_degree * self.nodes.degrees[node] + of_charge * charge);
            self.nodes.pushes[node] =
                [mobility * (force * sum[0] - gradient[0]), mobility * (force * sum[1] - gradient[1])];
        }
    }

    /// The footprint of a block, or the square of a cluster.
    fn rect(&self, node: usize) -> BinRect {
        let grid = &self.model.grid;
        if let Some(block) = node.checked_sub(self.fillers.end) {
            return grid.in_bins(self.model.problem.blocks[block].footprint(self.position(block)));
        }
        let [x, y] = [0, 1].map(|axis| self.nodes.at[node][axis] / grid.pitch[axis]);
        let half = self.nodes.charges[node].sqrt() / 2.0;
        [x - half, y - half, x + half, y + half]
    }

    fn position(&self, block: usize) -> Position {
        Position {
            pose: self.flips[block].heaviest(),
            at: self.model.graph.point(self.nodes.at[self.fillers.end + block]),
        }
    }

    /// The positions of the moving blocks, at which they may overlap.
    pub fn positions(&self) -> Vec<Position> {
        (0..self.flips.len()).map(|block| self.position(block)).collect()
    }

    /// The middles of the clusters.
    pub fn clusters(&self) -> &[Xy] {
        &self.nodes.at[..self.fillers.start]
    }
}

/// So many points, spread evenly over the part of each bin that is not `filled`.
fn evenly(grid: &Grid, filled: &[f32], count: usize, rng: &mut Rng) -> Vec<Xy> {
    let room = filled.iter().map(|&share| f64::from(1.0 - share).max(1e-3));
    let each = room.clone().sum::<f64>() / count as f64;
    let mut points = Vec::new();
    let mut so_far = 0.0;
    for (bin, room) in room.enumerate() {
        so_far += room;
        while (points.len() as f64 + 0.5) * each < so_far {
            let corner = [bin % grid.columns, bin / grid.columns];
            points.push([0, 1].map(|axis| (corner[axis] as f32 + rng.fraction() as f32) * grid.pitch[axis]));
        }
    }
    points
}
