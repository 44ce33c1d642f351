//! The design as global placement sees it: clusters of cells, flat nets, and a grid of bins.

use marquetry_base::{Outline, Rect, Rng, Sides};

use super::cluster::Clusters;
use super::grid::Grid;
use crate::model::Design;
use crate::place::solver::block::Position;
use crate::place::solver::cell_channels;
use crate::place::solver::graph::{Graph, Xy};
use crate::place::solver::nets::Nets;
use crate::place::solver::problem::Problem;
use crate::place::solver::rows::RowCheck;

/// A pin of a net with more ends than this counts for less in a degree, since only the outermost are pulled.
const PULLED_ENDS: f32 = 4.0;
/// The share of a halo that cells stay out of, where no blockage closes all of it.
const CLOSED_HALO: f64 = 0.5;
/// The side of the heap that cells start from, as a share of the area's.
const HEAP: f64 = 0.1;

pub struct CellModel<'a> {
    pub design: &'a Design,
    pub problem: &'a Problem,
    pub rows: Option<RowCheck<'a>>,
    /// Whether the macros have to leave the cells channels that are wider than their halos.
    pub has_cells_in_channels: bool,
    pub nets: Nets,
    pub graph: Graph,
    pub grid: Grid,
    /// The area of each cluster.
    pub areas: Vec<f32>,
    /// The length of the nets within each cluster.
    pub inner_lengths: Vec<f32>,
    /// The corners of the box that each cluster stays in. Empty if no cell has a region.
    pub cluster_bounds: Vec<[Xy; 2]>,
    /// The weight of the nets of each cluster, and of each block.
    pub cluster_degrees: Vec<f32>,
    pub block_degrees: Vec<f32>,
    /// The mean weight of the nets for each bin that clusters and blocks cover. The density penalty is scaled by it.
    pub degree_per_bin: f32,
    /// The share of each bin that obstacles take.
    pub blocked: Vec<f32>,
}

impl<'a> CellModel<'a> {
    pub fn new(design: &'a Design, problem: &'a Problem, clusters: &Clusters, bins: usize) -> Self {
        let nets = Nets::of(design, problem, &clusters.of_cell, clusters.areas.len());
        let graph = Graph::new(&nets, problem);
        let grid = Grid::new(problem.area, bins);
        let mut degrees = vec![0.0; graph.points.len()];
        for net in &graph.nets {
            let ends = graph.ends_of(net);
            ends.iter()
                .for_each(|&end| degrees[end as usize] += net.weight * (PULLED_ENDS / ends.len() as f32).min(1.0));
        }
        let block_degrees: Vec<f32> = graph.pins.iter().map(|pins| degrees[pins.points.clone()].iter().sum()).collect();
        degrees.truncate(nets.clusters);
        let areas: Vec<f32> = clusters.areas.iter().map(|&area| area as f32).collect();
        let of_blocks = problem.blocks.iter().map(|block| block.poses[0].size.area() as f32);
        let covered = areas.iter().copied().chain(of_blocks).sum::<f32>() / grid.bin_area();

        let mut blocked = grid.map();
        for obstacle in problem.obstacles.iter().filter(|obstacle| obstacle.is_solid()) {
            grid.add(&mut blocked, obstacle.rect, 1.0);
        }
        for blockage in &design.site_rules.soft_blockages {
            grid.add(&mut blocked, blockage.rect, 1.0 - blockage.cell_density as f32);
        }
        blocked.iter_mut().for_each(|share| *share = share.min(1.0));
        let mut model = Self {
            design,
            problem,
            rows: RowCheck::new(design, problem),
            has_cells_in_channels: cell_channels::need_room(design, problem),
            nets,
            graph,
            grid,
            areas,
            inner_lengths: clusters.inner_lengths(&design.netlist),
            cluster_bounds: Vec::new(),
            degree_per_bin: degrees.iter().chain(&block_degrees).sum::<f32>().max(1.0) / covered,
            cluster_degrees: degrees,
            block_degrees,
            blocked,
        };
        let bounds = |region: &Option<u32>| {
            let rects = region.iter().flat_map(|&region| &design.site_rules.regions[region as usize].rects);
            let around = rects.copied().reduce(Rect::union).and_then(|around| around.intersection(problem.area));
            model.graph.corners(around.unwrap_or(problem.area))
        };
        if !design.netlist.cell_regions.is_empty() {
            model.cluster_bounds = clusters.regions.iter().map(bounds).collect();
        }
        model
    }

    /// The share of each bin that obstacles, the blocks at `positions` and the `stubs` of rows take.
    pub fn blocked_by(&self, positions: &[Position], stubs: &[Rect]) -> Vec<f32> {
        let mut closed = stubs.to_vec();
        let row_halo = self.rows.as_ref().map_or(Sides::NONE, |rows| rows.rule.row_halo);
        // With no stubs to count, a script and a DEF get the same floorplan.
        let open_share =
            if self.rows.is_some() && self.design.site_rules.are_halos_blocked { 0.0 } else { 1.0 - CLOSED_HALO };
        for (block, position) in self.problem.blocks.iter().zip(positions) {
            let pose = &block.poses[position.pose];
            let own = pose.halo.zip(row_halo, |side, cut| cut.max(side - (side as f64 * open_share) as i64));
            let whole = [pose.footprint()];
            let pieces = if pose.pieces.is_empty() { &whole[..] } else { &pose.pieces };
            closed.extend(pieces.iter().map(|&piece| own.around(pose.halo.within(piece)).moved(position.at)));
        }
        // The rows may be cut further from a macro than its halo reaches, so these overlap.
        if let Some(union) = self.rows.as_ref().and_then(|_| Outline::union(&closed).ok()) {
            closed = union.pieces().to_vec();
        }
        let mut blocked = self.blocked.clone();
        closed.into_iter().for_each(|rect| self.grid.add(&mut blocked, rect, 1.0));
        blocked.iter_mut().for_each(|share| *share = share.min(1.0));
        blocked
    }

    /// The clusters in one heap around a point, which is given as shares of the area's width and height.
    pub fn heap(&self, middle: [f64; 2], rng: &mut Rng) -> Vec<Xy> {
        let size = self.problem.area.size();
        let mut near = |axis: usize| (size.along(axis) as f64 * (middle[axis] + HEAP * (rng.fraction() - 0.5))) as f32;
        self.areas.iter().map(|_| [near(0), near(1)]).collect()
    }
}
