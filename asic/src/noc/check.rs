//! Checks a mapped and sized mesh, and the plans that are rounded from it. It shares no code with the solver.

use std::collections::{HashMap, HashSet};

use marquetry_base::Rect;

use super::model::{LayerGrid, LayerPlan, Mapping, Network, NodeShape, TilePosition, has_tile};

/// The first fault of a mapping, or of the unrounded `grids` of its layers.
pub fn check_mesh(network: &Network, mapping: &Mapping, grids: &[LayerGrid]) -> Option<String> {
    let mut taken = HashSet::new();
    let mut turns = HashMap::new();
    if mapping.positions.len() != network.nodes.len() || grids.len() != mapping.shapes.len() {
        return Some("a core has no tile, or a layer no sizes".into());
    }
    for ((node, &position), &turned) in network.nodes.iter().zip(&mapping.positions).zip(&mapping.turned) {
        if !has_tile(&mapping.shapes, position) || !taken.insert(position) || !node.admits(position) {
            return Some(format!("`{}` lies on a tile that it may not take", node.name));
        } else if let NodeShape::Hard { core, orients, together } = node.shape
            && (orients[usize::from(turned)].is_none() || together && *turns.entry(core).or_insert(turned) != turned)
        {
            return Some(format!("`{}` is turned as it may not be", node.name));
        }
    }
    if network.loads(mapping).values().any(|&load| network.cap.is_some_and(|cap| load > cap)) {
        return Some("a link carries more than the cap".into());
    } else if network.tiling.aligned && grids.iter().any(|grid| grid.lines != grids[0].lines) {
        return Some("the layers do not line up".into());
    }
    let is_too_small = |&(position @ [row, column, layer], node): &(TilePosition, Option<usize>)| {
        let [Some(&height), Some(&width)] = [grids[layer].lines[0].get(row), grids[layer].lines[1].get(column)] else {
            return true;
        };
        let area = node.map_or(0.0, |node| network.area(node)) + network.tiling.overhead(&mapping.shapes, position);
        let mut least = [network.tiling.eta.sqrt() * area.sqrt(); 2];
        if let Some((node, NodeShape::Hard { core, .. })) = node.map(|node| (node, network.nodes[node].shape)) {
            least = network.sides(core);
            least.rotate_left(mapping.turned[node].into());
        }
        !(height * width >= area && height >= least[0] && width >= least[1])
    };
    mapping.tiles().find(is_too_small).map(|(position, _)| format!("the tile {position:?} is too small"))
}

/// The first fault of the plans of a mapping that has passed [`check_mesh`]. Each plan must pass the [legality
/// check](crate::model::check()) too.
pub fn check_plans(network: &Network, mapping: &Mapping, layer_plans: &[LayerPlan]) -> Option<String> {
    for (LayerPlan { plan, tiles }, &[rows, columns]) in layer_plans.iter().zip(&mapping.shapes) {
        let is_in_line = |(at, tile): (usize, &Rect)| {
            let row = tiles[at - at % columns];
            let column = tiles[at % columns];
            *tile == Rect::new(column.left, row.bottom, column.right, row.top)
                && (at % columns == 0 || tiles[at - 1].right <= tile.left)
                && (at < columns || tile.top <= tiles[at - columns].bottom)
                && plan.die.bounds().contains(*tile)
        };
        if tiles.len() != rows * columns || !tiles.iter().enumerate().all(is_in_line) {
            return Some("the tiles of a layer make no grid".into());
        }
    }
    let mut instances: Vec<_> = layer_plans.iter().map(|layer_plan| layer_plan.plan.instances.iter()).collect();
    let mut shared = HashMap::new();
    for (position @ [row, column, layer], node) in mapping.tiles() {
        let plan = &layer_plans[layer].plan;
        let tile = layer_plans[layer].tiles[row * mapping.shapes[layer][1] + column];
        let mut free = tile.size().area();
        if let Some(node) = node.map(|node| &network.nodes[node]).filter(|node| !matches!(node.shape, NodeShape::Point))
        {
            let instance =
                instances[layer].next().filter(|instance| instance.name == node.name && tile.contains(instance.rect));
            let is_kept = instance.is_some_and(|instance| match (node.shape, instance.rect.size()) {
                (NodeShape::Soft { core, area }, size) => {
                    // A side is rounded up to the grid, and the other may then be shorter by as much.
                    let [short, long] = [size.width.min(size.height), size.width.max(size.height)];
                    let slack = 2 * plan.library.grid();
                    let is_within_aspect = (short + slack) as f64 >= network.tiling.eta * (long - slack) as f64;
                    instance.core == core && size.area() >= network.in_units(area) && is_within_aspect
                }
                (NodeShape::Hard { core, orients, .. }, _) => {
                    *plan.core(instance) == network.library.cores()[core] && orients.contains(&Some(instance.orient))
                }
                (NodeShape::Point, _) => false,
            });
            if !is_kept {
                return Some(format!("`{}` is not on its tile in a shape that it may take", node.name));
            }
            free -= instance.map_or(0, |instance| instance.rect.size().area());
        }
        if free < network.in_units(network.tiling.overhead(&mapping.shapes, position)) {
            return Some(format!("the tile {position:?} has no room for its router"));
        } else if network.tiling.aligned && *shared.entry([row, column]).or_insert(tile) != tile {
            return Some("the layers do not line up".into());
        }
    }
    instances.iter().any(|rest| rest.len() > 0).then(|| "an instance has no tile".into())
}
