//! The checks of a mapped and sized mesh. They share no code with the engine.

use std::collections::{HashMap, HashSet};

use marquetry_base::geometry::Rect;

use super::model::{Grid, Mapping, Network, NodeShape, Tier, TilePosition, has};

/// The first fault of a mapping, or of the unrounded `grids` of its layers.
pub fn check_mesh(network: &Network, mapping: &Mapping, grids: &[Grid]) -> Option<String> {
    let mut taken = HashSet::new();
    let mut turns = HashMap::new();
    if mapping.spots.len() != network.nodes.len() || grids.len() != mapping.shapes.len() {
        return Some("a core has no tile, or a layer no sizes".into());
    }
    for ((node, &spot), &turned) in network.nodes.iter().zip(&mapping.spots).zip(&mapping.turned) {
        if !has(&mapping.shapes, spot) || !taken.insert(spot) || !node.admits(spot) {
            return Some(format!("`{}` lies on a tile that it may not take", node.name));
        } else if let NodeShape::Hard { core, orients, together } = node.body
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
    let is_too_small = |&(spot @ [row, column, layer], node): &(TilePosition, Option<usize>)| {
        let [Some(&height), Some(&width)] = [grids[layer].lines[0].get(row), grids[layer].lines[1].get(column)] else {
            return true;
        };
        let area = node.map_or(0.0, |node| network.area(node)) + network.tiling.overhead(&mapping.shapes, spot);
        let mut least = [network.tiling.eta.sqrt() * area.sqrt(); 2];
        if let Some((node, NodeShape::Hard { core, .. })) = node.map(|node| (node, network.nodes[node].body)) {
            least = network.sides(core);
            least.rotate_left(mapping.turned[node].into());
        }
        !(height * width >= area && height >= least[0] && width >= least[1])
    };
    mapping.tiles().find(is_too_small).map(|(spot, _)| format!("the tile {spot:?} is too small"))
}

/// The first fault of the plans of a mapping that has passed [`check_mesh`]. Each has the usual
/// [check](super::check()) besides.
pub fn check_tiers(network: &Network, mapping: &Mapping, tiers: &[Tier]) -> Option<String> {
    for (Tier { plan, tiles }, &[rows, columns]) in tiers.iter().zip(&mapping.shapes) {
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
    let mut instances: Vec<_> = tiers.iter().map(|tier| tier.plan.instances.iter()).collect();
    let mut shared = HashMap::new();
    for (spot @ [row, column, layer], node) in mapping.tiles() {
        let plan = &tiers[layer].plan;
        let tile = tiers[layer].tiles[row * mapping.shapes[layer][1] + column];
        let mut free = tile.size().area();
        if let Some(node) = node.map(|node| &network.nodes[node]).filter(|node| !matches!(node.body, NodeShape::Point))
        {
            let instance = instances[layer].next().filter(|own| own.name == node.name && tile.contains(own.rect));
            let is_kept = instance.is_some_and(|instance| match (node.body, instance.rect.size()) {
                (NodeShape::Soft { core, area }, size) => {
                    // A side is rounded up to the grid, and the other may then be shorter by as much.
                    let [short, long] = [size.width.min(size.height), size.width.max(size.height)];
                    let slack = 2 * plan.library.grid();
                    let is_stocky = (short + slack) as f64 >= network.tiling.eta * (long - slack) as f64;
                    instance.core == core && size.area() >= network.in_units(area) && is_stocky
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
        if free < network.in_units(network.tiling.overhead(&mapping.shapes, spot)) {
            return Some(format!("the tile {spot:?} has no room for its router"));
        } else if network.tiling.aligned && *shared.entry([row, column]).or_insert(tile) != tile {
            return Some("the layers do not line up".into());
        }
    }
    instances.iter().any(|rest| rest.len() > 0).then(|| "an instance has no tile".into())
}
