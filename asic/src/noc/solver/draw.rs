//! Turns a sized mesh into a plan for each layer. Every length is rounded up to the grid, so each tile still holds its
//! core.

use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::{MAX_COORDINATE, Orient, Point, Rect, Size, round_up};
use num_integer::div_ceil;

use crate::model::{Instance, Plan};
use crate::noc::model::{LayerPlan, Network, NodeShape, Sizing};

/// A length that exceeds a whole number of DBU by less than this is rounded down. [`fit`] grows the tile again if it
/// has to.
const NOISE: f64 = 1e-4;

/// A core, its orientation, and its box relative to the lower left corner of its tile.
type PlacedCore = (usize, Orient, Rect);

/// The plan of each layer, or `None` if a layer is larger than DEF and GDS can hold.
pub fn draw(network: &Network, Sizing { mapping, grids }: &Sizing) -> Option<Vec<LayerPlan>> {
    let grid_step = network.library.grid();
    let step = network.rules.step(grid_step);
    if grids.iter().any(|grid| grid.side() * network.unit > MAX_COORDINATE as f64) {
        return None;
    }
    let whole = |length: &f64| round_up((length * network.unit - NOISE).ceil() as i64, grid_step);
    let mut lines = grids
        .iter()
        .map(|grid| grid.lines.each_ref().map(|lengths| lengths.iter().map(whole).collect_vec()))
        .collect_vec();
    let grid_of = |layer: usize| if network.tiling.aligned { 0 } else { layer };
    let mut sizes = Vec::from_iter(network.library.cores().iter().map(|core| core.size));
    let mut placed = Vec::new();
    for (position @ [row, column, layer], node) in mapping.tiles() {
        let [heights, widths] = &mut lines[grid_of(layer)];
        let mut tile_size = Size::new(widths[column], heights[row]);
        let (shape, turned) =
            node.map_or((NodeShape::Point, false), |node| (network.nodes[node].shape, mapping.turned[node]));
        let free = network.in_units(network.tiling.overhead(&mapping.shapes, position));
        let placed_core = fit(network, shape, turned, free, step, &mut tile_size);
        widths[column] = tile_size.width;
        heights[row] = tile_size.height;
        if let Some((node, (core, orient, rect))) = node.zip(placed_core) {
            sizes[core] = orient.size(rect.size());
            placed.push((position, Instance::new(&network.nodes[node].name, core, rect, orient)));
        }
    }

    let library = Arc::new(network.library.resized(&sizes));
    let mut layer_plans = Vec::new();
    for (layer, &[rows, columns]) in mapping.shapes.iter().enumerate() {
        let [heights, widths] = &lines[grid_of(layer)];
        let (mut up, top) = spans(network, heights.iter().rev(), step.height);
        let (across, right) = spans(network, widths.iter(), step.width);
        up.reverse();
        let tile = |row: usize, column: usize| Rect::new(across[column].0, up[row].0, across[column].1, up[row].1);
        let mut plan = Plan::new(Arc::clone(&library), Rect::new(0, 0, right, top).into(), network.rules);
        for ([row, column, _], instance) in placed.iter().filter(|(position, _)| position[2] == layer) {
            plan.instances
                .push(Instance { rect: instance.rect.moved(tile(*row, *column).location()), ..instance.clone() });
        }
        let tiles = (0..rows * columns).map(|at| tile(at / columns, at % columns)).collect();
        layer_plans.push((top.max(right) <= MAX_COORDINATE).then_some(LayerPlan { plan, tiles })?);
    }
    Some(layer_plans)
}

/// The start and end of each row or column with these lengths, and the length of the die.
fn spans<'a>(network: &Network, lengths: impl Iterator<Item = &'a i64>, step: i64) -> (Vec<(i64, i64)>, i64) {
    let mut spans = Vec::new();
    let mut from = network.rules.margin;
    for length in lengths {
        let start = round_up(from, step);
        spans.push((start, start + length));
        from = start + length + 2 * network.rules.halo;
    }
    let end = spans.last().map_or(0, |last| last.1) + network.rules.margin;
    (spans, round_up(end.max(1), network.library.grid()))
}

/// Grows `tile_size` until the tile holds its core and has the area `free` besides. Returns the placed core, if there
/// is one.
fn fit(
    network: &Network,
    shape: NodeShape,
    turned: bool,
    free: i128,
    step: Size,
    tile_size: &mut Size,
) -> Option<PlacedCore> {
    let grid_step = network.library.grid();
    let mut placed_core = None;
    if let NodeShape::Hard { core, orients, .. } = shape {
        let orient = orients[usize::from(turned)].unwrap_or_default();
        let extra = network.extra_halo(core);
        let corner = Point::new(round_up(extra, step.width), round_up(extra, step.height));
        let rect = Rect::at(corner, orient.size(network.library.cores()[core].size));
        let [width, height] = [rect.right, rect.top].map(|end| round_up(end + extra, grid_step));
        *tile_size = Size::new(tile_size.width.max(width), tile_size.height.max(height));
        placed_core = Some((core, orient, rect));
    }
    loop {
        if let NodeShape::Soft { core, area } = shape {
            placed_core = Some((core, Orient::N, squarest(network.in_units(area), *tile_size, grid_step).into()));
        }
        let taken = placed_core.map_or(Size::new(0, 0), |(.., rect)| rect.size());
        if taken.fits(*tile_size) && tile_size.area() - taken.area() >= free {
            return placed_core;
        }
        *(if tile_size.width < tile_size.height { &mut tile_size.width } else { &mut tile_size.height }) += grid_step;
    }
}

/// The shape of this area, on the grid, that is nearest to a square and fits `tile_size` if any does.
fn squarest(area: i128, tile_size: Size, grid: i64) -> Size {
    let other = |side: i64| round_up(div_ceil(area, side.into()).min(i128::from(i64::MAX / 2)) as i64, grid);
    let width = round_up((area - 1).isqrt() as i64 + 1, grid).min(tile_size.width.max(grid));
    let height = other(width).min(tile_size.height.max(grid));
    Size::new(other(height), height)
}
