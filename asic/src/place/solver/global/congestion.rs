//! Routing demand against the supply of tracks, bin by bin.
//!
//! Demand is the RUDY estimate of Spindler and Johannes, "Fast and accurate routing demand estimation for efficient
//! routability-driven placement": each net's length is spread evenly over its box.

use marquetry_base::Rect;

use super::grid::Grid;
use super::model::CellModel;
use crate::place::solver::block::Position;
use crate::place::solver::graph::Xy;

/// The share of its tracks that a layer has for the nets, from the lowest layer up. The first is taken by the cells' pins,
/// and the next two partly by the ways to them. The last figure holds for all higher layers, which carry power too.
const USABLE: [f32; 4] = [0.0, 0.5, 0.5, 0.75];
/// Demand is uneven within a bin. At these loads its fullest part overflows, and then all of it.
const FIRST_OVERFLOW: f32 = 0.5;
const ALL_OVERFLOW: f32 = 1.3;

pub struct Congestion {
    /// For each bin, demand over supply in the worse direction.
    pub map: Vec<f32>,
    /// The length of wire that finds no track in its bin.
    pub overflow: f64,
}

impl Congestion {
    /// `points` are those of the model's graph. `None` if the design has no routing layers.
    pub fn of(model: &CellModel<'_>, positions: &[Position], points: &[Xy]) -> Option<Self> {
        model.design.site_rules.layers.first()?;
        let mut congestion = Self { map: model.grid.map(), overflow: 0.0 };
        let plan = &model.design.plan;
        let placed = model
            .problem
            .members(positions)
            .map(|(instance, member)| Obstruction { core: plan.instances[instance].core, rect: member.rect });
        let placed: Vec<_> = placed.collect();
        for (axis, demand) in demand(model, points).into_iter().enumerate() {
            for ((worst, demand), supply) in congestion.map.iter_mut().zip(demand).zip(supply(model, &placed, axis)) {
                *worst = worst.max(demand / supply);
                congestion.overflow += f64::from(excess(demand, supply));
            }
        }
        Some(congestion)
    }

    /// For each bin, how much more overflow it has under a macro than in the open. The first block stands for all.
    pub fn added_by_macros(model: &CellModel<'_>, points: &[Xy]) -> Vec<f32> {
        let core = model.design.plan.instances[model.problem.blocks[0].instances[0]].core;
        let mut added = model.grid.map();
        for (axis, demand) in demand(model, points).into_iter().enumerate() {
            let covered = supply(model, &[Obstruction { core, rect: model.grid.area }], axis);
            for (bin, open) in supply(model, &[], axis).into_iter().enumerate() {
                added[bin] += excess(demand[bin], covered[bin]) - excess(demand[bin], open);
            }
        }
        added
    }
}

/// A macro, which takes tracks where it lies.
#[derive(Clone, Copy)]
struct Obstruction {
    core: usize,
    rect: Rect,
}

/// The mean excess over the supply, if the demand within a bin varies evenly about its mean.
fn excess(demand: f32, supply: f32) -> f32 {
    let [low, high] = [FIRST_OVERFLOW, ALL_OVERFLOW];
    let load = demand / supply;
    supply * ((load.min(high) - low).max(0.0).powi(2) / (2.0 * (high - low)) + (load - high).max(0.0))
}

/// The length of the horizontal wires in each bin, and of the vertical ones.
fn demand(model: &CellModel<'_>, points: &[Xy]) -> [Vec<f32>; 2] {
    let CellModel { graph, grid, .. } = model;
    // A rectangle is added at its four corners, and sums along both axes then fill it in.
    let width = grid.columns + 2;
    let mut corners = vec![[0.0_f64; 2]; width * (grid.rows + 2)];
    for net in &graph.nets {
        let [right, top, left, bottom] = graph.extent(net, points).to_array();
        let spans = [right + left, top + bottom];
        let [across, up] = [in_bins(-left, right, grid, 0), in_bins(-bottom, top, grid, 1)];
        // A Steiner tree of many pins is longer than their half-perimeter, by about the root of their number.
        let trees = net.count * (0.41 * (graph.ends_of(net).len() as f32).sqrt() + 0.25).max(1.0);
        let each = spans.map(|span| f64::from(trees * span / ((across[1] - across[0]) * (up[1] - up[0]))));
        for (y, sign_up) in up.into_iter().zip([1.0, -1.0]) {
            for (x, sign) in across.into_iter().zip([sign_up, -sign_up]) {
                let first = y as usize * width + x as usize;
                let [x, y] = [x, y].map(|at| f64::from(at - (at as usize) as f32));
                let shares = [(1.0 - x) * (1.0 - y), x * (1.0 - y), (1.0 - x) * y, x * y];
                for (corner, share) in [first, first + 1, first + width, first + width + 1].into_iter().zip(shares) {
                    (0..2).for_each(|axis| corners[corner][axis] += sign * share * each[axis]);
                }
            }
        }
    }
    [0, 1].map(|axis| {
        let mut map = grid.map();
        let mut columns = vec![0.0; grid.columns];
        for (row, corners) in map.chunks_mut(grid.columns).zip(corners.chunks(width)) {
            let mut in_row = 0.0;
            for ((bin, corner), in_column) in row.iter_mut().zip(corners).zip(&mut columns) {
                in_row += corner[axis];
                *in_column += in_row;
                *bin = in_column.max(0.0) as f32;
            }
        }
        points.iter().zip(&model.inner_lengths).for_each(|(&at, length)| grid.around(at).add(&mut map, length / 2.0));
        map
    })
}

/// A span along an axis in bins, widened to one bin and held to the grid.
fn in_bins(low: f32, high: f32, grid: &Grid, axis: usize) -> [f32; 2] {
    let count = [grid.columns, grid.rows][axis] as f32;
    let [low, high] = [low, high].map(|at| at / grid.pitch[axis]);
    let widening = (1.0 - (high - low)).max(0.0) / 2.0;
    [(low - widening).clamp(0.0, count - 1.0), (high + widening).clamp(1.0, count)]
}

/// The length of the usable tracks along an axis in each bin.
fn supply(model: &CellModel<'_>, placed: &[Obstruction], axis: usize) -> Vec<f32> {
    let CellModel { design, grid, .. } = model;
    let fixed = design.plan.instances.iter().filter(|instance| instance.fixed);
    let macros =
        fixed.map(|instance| Obstruction { core: instance.core, rect: instance.rect }).chain(placed.iter().copied());
    let mut open = 0.0;
    let layers = &design.site_rules.layers;
    let mut supply = grid.map();
    for (level, layer) in layers.iter().enumerate().filter(|(_, layer)| layer.is_horizontal == (axis == 0)) {
        // A process with few layers has to route on its lowest too.
        let usable = USABLE[(level + usize::from(layers.len() < USABLE.len())).min(USABLE.len() - 1)];
        let mut blocked = grid.map();
        layer.blockages.iter().for_each(|&rect| grid.add(&mut blocked, rect, 1.0));
        for Obstruction { core, rect } in macros.clone().filter(|each| layer.blocked_by_core[each.core] > 0.0) {
            grid.add(&mut blocked, rect, layer.blocked_by_core[core] as f32);
        }
        let tracks = usable * grid.bin_area() / layer.pitch as f32;
        supply.iter_mut().zip(blocked).for_each(|(supply, blocked)| *supply += tracks * (1.0 - blocked).max(0.0));
        open += tracks;
    }
    // A bin that is wholly blocked is routed around, so it counts as one with few tracks.
    supply.into_iter().map(|supply| supply.max(0.1 * open).max(1.0)).collect()
}
