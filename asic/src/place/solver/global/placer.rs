//! Global placement of clusters and blocks together, after Lu and others, "ePlace-MS".
//!
//! It lowers the wirelength plus a penalty times the electric energy of the density, while the penalty rises. Fillers
//! take up the area that nothing needs. We depart from the paper in three ways:
//!
//! - The penalty and the smoothing follow a fixed schedule, so that all runs on one design end alike and compare.
//! - Each node's step comes from a bound on its own curvature, with no search for a step length.
//! - A block's pins lie at a weighted mean over its flips, and the weights follow the gradient until one flip is left.

use itertools::Itertools;
use marquetry_base::{Progress, Rng};

use super::grid::{BinRect, Grid};
use super::model::CellModel;
use super::poisson::Poisson;
use super::wirelength::add_gradient;
use crate::place::solver::block::Position;
use crate::place::solver::graph::Xy;

/// A node of up to this many bins counts as a square of one bin.
const SMALL: f32 = 1.5;

/// A placement on its way from one heap of nodes to an even density.
pub struct GlobalPlacer<'a> {
    model: &'a CellModel<'a>,
    /// The clusters and then the fillers.
    cells: Vec<Node>,
    blocks: Vec<MovingBlock>,
    /// The share of each bin that no node may have.
    blocked: Vec<f32>,
    /// The points of the graph.
    pub points: Vec<Xy>,
    gradient: Vec<Xy>,
    density: Vec<f32>,
    poisson: Poisson,
}

#[derive(Clone, Copy)]
struct Node {
    /// The middle of a cluster or a filler, or the location of a block.
    at: Xy,
    velocity: Xy,
    /// Its area, in bins.
    charge: f32,
    /// The weight of its nets.
    degree: f32,
}

struct MovingBlock {
    node: Node,
    flips: Vec<Flip>,
    /// The weighted mean of the offsets of its pins.
    offsets: Vec<Xy>,
}

struct Flip {
    pose: usize,
    weight: f32,
}

/// The coefficients of one iteration.
#[derive(Clone, Copy)]
struct Step {
    /// The force on a charge of one bin in a field of 1.
    force: f32,
    /// The curvature for each unit of a node's degree, and for each bin of its charge.
    of_degree: f32,
    of_charge: f32,
    momentum: f32,
    longest: f32,
}

impl Node {
    fn new(at: Xy, charge: f32, degree: f32) -> Self {
        Self { at, velocity: [0.0; 2], charge, degree }
    }

    /// One step of Nesterov's method, which ends between the corners `bounds`. `field` is the mean over the node.
    #[inline]
    fn advance(&mut self, gradient: Xy, field: Xy, step: Step, bounds: [Xy; 2]) {
        let mobility = 1.0 / (step.of_degree * self.degree + step.of_charge * self.charge);
        for axis in 0..2 {
            let push = mobility * (step.force * self.charge * field[axis] - gradient[axis]);
            self.velocity[axis] = (step.momentum * self.velocity[axis] + push).max(-step.longest).min(step.longest);
            let wanted =
                self.at[axis] + step.momentum * self.velocity[axis] + push.max(-step.longest).min(step.longest);
            self.at[axis] = wanted.max(bounds[0][axis]).min(bounds[1][axis]);
            if self.at[axis] != wanted {
                self.velocity[axis] = 0.0;
            }
        }
    }

    /// The square of a cluster that is larger than a bin.
    fn square(&self, grid: &Grid) -> BinRect {
        let [x, y] = [0, 1].map(|axis| self.at[axis] / grid.pitch[axis]);
        let half = self.charge.sqrt() / 2.0;
        [x - half, y - half, x + half, y + half]
    }
}

impl<'a> GlobalPlacer<'a> {
    /// The clusters at `clusters`, among blocks that stay at `positions`.
    pub fn among_fixed(model: &'a CellModel<'a>, positions: &[Position], clusters: &[Xy], rng: &mut Rng) -> Self {
        let mut placer = Self::new(model, model.blocked_by(positions), 0.0, clusters, rng);
        for (block, &position) in positions.iter().enumerate() {
            model.graph.place_pins(block, position, &mut placer.points);
        }
        placer
    }

    /// The clusters at `clusters`, and blocks that move from `positions`. All flips of a block start with one weight.
    pub fn mixed_size(model: &'a CellModel<'a>, positions: &[Position], clusters: &[Xy], rng: &mut Rng) -> Self {
        let block = |(block, position): (usize, &Position)| {
            let own = &model.problem.blocks[block];
            let charge = own.footprint(*position).size().area() as f32 / model.grid.bin_area() * 1.0_f32;
            let flip = |pose: usize| Flip { pose, weight: 1.0 };
            MovingBlock {
                node: Node::new(model.graph.xy(position.at), charge, model.block_degrees[block]),
                flips: own.flips_of(position.pose).map(flip).collect(),
                offsets: model.graph.pins[block].offsets[position.pose].clone(),
            }
        };
        let blocks = positions.iter().enumerate().map(block).collect_vec();
        let taken = blocks.iter().map(|block| block.node.charge).sum();
        let mut placer = Self::new(model, model.blocked.clone(), taken, clusters, rng);
        placer.blocks = blocks;
        placer.weigh_flips(0.0, 0.0);
        placer
    }

    fn new(model: &'a CellModel<'a>, blocked: Vec<f32>, taken: f32, clusters: &[Xy], rng: &mut Rng) -> Self {
        let grid = model.grid;
        let free = blocked.iter().map(|share| 1.0 - share).sum::<f32>() - taken;
        let needed = model.areas.iter().sum::<f32>() / grid.bin_area();
        // Cells stand at the usual density if there is room for that, and else as loosely as they can.
        let spread = (1.0 / 0.7_f32).min(free / needed.max(1e-6)).max(1.0);
        let cluster =
            |(at, (area, &degree)): (&Xy, (&f32, &f32))| Node::new(*at, spread * area / grid.bin_area(), degree);
        let mut cells = clusters.iter().zip(model.areas.iter().zip(&model.cluster_degrees)).map(cluster).collect_vec();
        let spare = ((free - spread * needed) * 1.0_f32).max(0.0);
        let fillers = (spare / 0.7_f32).ceil();
        cells.resize(cells.len() + fillers as usize, Node::new([0.0; 2], spare / fillers, 0.0));
        let points = model.graph.points.clone();
        let mut placer = Self {
            model,
            cells,
            blocks: Vec::new(),
            blocked,
            gradient: vec![[0.0; 2]; points.len()],
            points,
            density: grid.map(),
            poisson: Poisson::new(grid),
        };
        placer.seat_fillers(placer.blocked.clone(), rng);
        placer
    }

    /// Spreads the fillers evenly over what the clusters and `taken` leave.
    fn seat_fillers(&mut self, mut taken: Vec<f32>, rng: &mut Rng) {
        let grid = self.model.grid;
        let (clusters, fillers) = self.cells.split_at_mut(self.model.areas.len());
        clusters.iter().for_each(|cluster| grid.around(cluster.at).add(&mut taken, cluster.charge));
        let room = taken.iter().map(|&share| f64::from(1.0 - share).max(1e-3));
        let each = room.clone().sum::<f64>() / fillers.len() as f64;
        let mut fillers = fillers.iter_mut();
        let mut owed = each / 2.0;
        for (bin, room) in room.enumerate() {
            owed += room;
            while let Some(filler) = (owed >= each).then(|| fillers.next()).flatten() {
                owed -= each;
                let corner = [bin % grid.columns, bin / grid.columns];
                filler.at = [0, 1].map(|axis| (corner[axis] as f32 + rng.fraction() as f32) * grid.pitch[axis]);
            }
        }
    }

    /// Runs the schedule, whose whole is 0 to 1 and takes `iterations`, from the stage `first` on. False if cancelled.
    pub fn run(&mut self, first: f64, iterations: usize, progress: &dyn Progress) -> bool {
        let grid = self.model.grid;
        let side = f64::from(grid.bin_side());
        let bins = ((grid.columns * grid.rows) as f64).sqrt();
        let count = ((1.0 - first) * iterations as f64).ceil() as usize;
        let [p0, p1, g0, g1] = [0.005_f64 / bins, 20.0_f64, 0.03_f64 * bins, 0.3_f64];
        let [cd, cq, momentum, longest] = [0.8_f64, 1.5_f64, 0.96_f64, 0.02_f64];
        let [rate, sharp] = [1.0_f32, 1.0_f32];
        for iteration in (1..=count).take_while(|_| !progress.is_cancelled()) {
            let stage = first + (1.0 - first) * iteration as f64 / count as f64;
            let between = |from: f64, to: f64| from * (to / from).powf(stage);
            let gamma = (side * between(g0, g1)) as f32;
            let force = (f64::from(self.model.degree_per_bin) * between(p0, p1) / side) as f32;
            self.update_points();
            self.gradient.fill([0.0; 2]);
            add_gradient(&self.model.graph, &self.points, gamma, &mut self.gradient);
            self.update_field();
            self.advance(Step {
                force,
                of_degree: cd as f32 / gamma,
                of_charge: cq as f32 * force,
                momentum: momentum as f32,
                longest: (longest * bins * side) as f32,
            });
            if iteration % 4 == 0 {
                self.weigh_flips(rate, sharp * (stage * stage) as f32);
            }
        }
        self.update_points();
        !progress.is_cancelled()
    }

    fn update_points(&mut self) {
        let clusters = self.model.areas.len();
        self.points[..clusters].iter_mut().zip(&self.cells).for_each(|(point, cluster)| *point = cluster.at);
        for (block, pins) in self.blocks.iter().zip(&self.model.graph.pins) {
            let [x, y] = block.node.at;
            for (point, offset) in self.points[pins.points.clone()].iter_mut().zip(&block.offsets) {
                *point = [x + offset[0], y + offset[1]];
            }
        }
    }

    fn update_field(&mut self) {
        let grid = self.model.grid;
        let heavy = 1.0_f32;
        self.density.copy_from_slice(&self.blocked);
        for cell in &self.cells {
            if cell.charge <= SMALL {
                grid.around(cell.at).add(&mut self.density, cell.charge);
            } else {
                grid.each_bin(cell.square(&grid), |bin, share| self.density[bin] += share);
            }
        }
        for block in 0..self.blocks.len() {
            let footprint = self.model.problem.blocks[block].footprint(self.position(block));
            grid.add(&mut self.density, footprint, heavy);
        }
        self.poisson.solve(&self.density);
    }

    fn advance(&mut self, step: Step) {
        let CellModel { grid, graph, problem, .. } = self.model;
        let field = &self.poisson.field;
        let mean_field = |rect: BinRect, charge: f32| {
            let mut sum = [0.0; 2];
            grid.each_bin(rect, |bin, share| sum = [sum[0] + share * field[bin][0], sum[1] + share * field[bin][1]]);
            sum.map(|sum| sum / charge)
        };
        let mix = 0.5_f32;
        let whole = self.model.corners(problem.area);
        let clusters = self.model.areas.len();
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let mut own = [0.0; 2];
            if cell.charge <= SMALL {
                let four = grid.around(cell.at);
                for (bin, share) in four.bins.into_iter().zip(four.shares) {
                    own = [own[0] + share * field[bin][0], own[1] + share * field[bin][1]];
                }
                let p = four.bins.map(|bin| self.poisson.potential[bin]);
                let up = four.shares[2] + four.shares[3];
                let across = four.shares[1] + four.shares[3];
                let exact = [
                    ((p[0] - p[1]) * (1.0 - up) + (p[2] - p[3]) * up) / grid.pitch[0],
                    ((p[0] - p[2]) * (1.0 - across) + (p[1] - p[3]) * across) / grid.pitch[1],
                ];
                own = [0, 1].map(|a| own[a] + mix * (exact[a] - own[a]));
            } else {
                own = mean_field(cell.square(grid), cell.charge);
            }
            let gradient = if index < clusters { self.gradient[index] } else { [0.0; 2] };
            cell.advance(gradient, own, step, self.model.cluster_bounds.get(index).copied().unwrap_or(whole));
        }
        let step = Step { of_degree: step.of_degree * 0.6_f32, ..step };
        for block in 0..self.blocks.len() {
            let position = self.position(block);
            let own = &problem.blocks[block];
            let pins = self.gradient[graph.pins[block].points.clone()].iter();
            let gradient = pins.fold([0.0; 2], |sum, pin| [sum[0] + pin[0], sum[1] + pin[1]]);
            let node = &mut self.blocks[block].node;
            let field = mean_field(grid.in_bins(own.footprint(position)), node.charge / 1.0_f32);
            node.advance(gradient, field, step, self.model.corners(own.poses[position.pose].locations));
        }
    }

    /// Shifts each block's weight at `rate` to the flips that shorten its nets, and by `sharpness` to its heaviest.
    fn weigh_flips(&mut self, rate: f32, sharpness: f32) {
        let graph = &self.model.graph;
        for ((block, pins), own) in self.blocks.iter_mut().zip(&graph.pins).zip(&self.model.problem.blocks) {
            let gradient = &self.gradient[pins.points.clone()];
            let scale = block.node.degree * own.poses[block.flips[0].pose].size.half_perimeter() as f32 / 8.0;
            let cost = |flip: &Flip| {
                let each = gradient.iter().zip(&pins.offsets[flip.pose]);
                each.map(|(slope, offset)| slope[0] * offset[0] + slope[1] * offset[1]).sum::<f32>() / scale.max(1.0)
            };
            let costs = block.flips.iter().map(cost).collect_vec();
            let least = costs.iter().copied().fold(f32::MAX, f32::min);
            for (flip, cost) in block.flips.iter_mut().zip(costs) {
                flip.weight *= (1.0 + sharpness * flip.weight) / (1.0 + rate * (cost - least));
            }
            let sum: f32 = block.flips.iter().map(|flip| flip.weight).sum();
            block.offsets.fill([0.0; 2]);
            for flip in &mut block.flips {
                // With a floor under its weight, a flip can come back.
                flip.weight = (flip.weight / sum).max(1e-3);
                for (mean, offset) in block.offsets.iter_mut().zip(&pins.offsets[flip.pose]) {
                    *mean = [mean[0] + flip.weight * offset[0], mean[1] + flip.weight * offset[1]];
                }
            }
        }
    }

    /// A moving block's location and heaviest flip.
    fn position(&self, block: usize) -> Position {
        let MovingBlock { node, flips, .. } = &self.blocks[block];
        let heaviest = flips.iter().rev().max_by(|a, b| a.weight.total_cmp(&b.weight));
        Position { pose: heaviest.map_or(0, |flip| flip.pose), at: self.model.graph.point(node.at) }
    }

    /// The positions of the moving blocks, at which they may overlap.
    pub fn positions(&self) -> Vec<Position> {
        (0..self.blocks.len()).map(|block| self.position(block)).collect()
    }

    /// The middles of the clusters.
    pub fn clusters(&self) -> &[Xy] {
        &self.points[..self.model.areas.len()]
    }
}
