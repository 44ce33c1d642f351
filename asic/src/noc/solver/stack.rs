//! A stack of mesh layers, and the assignment of cores to its tiles. From these follows what each tile needs. A stack
//! has a grid for each layer, or one for all layers if they are aligned.

use std::collections::HashMap;
use std::ops::Range;

use super::needs::{Need, Needs};
use crate::noc::model::{Mapping, Mesh, Network, NodeShape, TilePosition};

struct CoreSize {
    area: f64,
    /// The height and width of an upright hard core.
    sides: Option<[f64; 2]>,
}

pub struct Stack<'a> {
    pub network: &'a Network,
    pub shapes: Vec<[usize; 2]>,
    pub mesh: Mesh,
    pub positions: Vec<TilePosition>,
    /// For each tile, the area of its router and vias.
    pub overheads: Vec<f64>,
    /// One for each core.
    core_sizes: Vec<CoreSize>,
    /// The hard cores whose orientation matters and is free, in the groups that turn together.
    pub groups: Vec<Vec<usize>>,
}

/// A mapping in the form that the searches change. An *occupant* is a core or, with an index after the cores, a
/// placeholder for an empty tile.
#[derive(Clone)]
pub struct Assignment {
    /// The tile of each occupant.
    pub tiles: Vec<usize>,
    /// The occupant of each tile.
    pub occupants: Vec<usize>,
    /// Whether each core is turned. `None` is undecided: the tile then needs only what both orientations need.
    pub turned: Vec<Option<bool>>,
}

impl<'a> Stack<'a> {
    pub fn new(network: &'a Network, shapes: Vec<[usize; 2]>) -> Self {
        let empty = Mapping { shapes, positions: Vec::new(), turned: Vec::new() };
        let mesh = empty.mesh();
        let mut overheads = vec![0.0; mesh.tiles()];
        empty.tiles().for_each(|(position, _)| {
            overheads[mesh.tile(position)] = network.tiling.overhead(&empty.shapes, position)
        });
        let mut core_sizes = Vec::new();
        let mut groups = Vec::<Vec<usize>>::new();
        let mut shared = HashMap::new();
        for (at, node) in network.nodes.iter().enumerate() {
            core_sizes.push(CoreSize { area: network.area(at), sides: None });
            let NodeShape::Hard { core, orients, together } = node.shape else { continue };
            let sides = network.sides(core);
            core_sizes[at].sides = Some(sides);
            if orients.iter().all(Option::is_some) && sides[0] != sides[1] {
                let group = if together { *shared.entry(core).or_insert(groups.len()) } else { groups.len() };
                groups.resize(groups.len().max(group + 1), Vec::new());
                groups[group].push(at);
            }
        }
        Self {
            network,
            shapes: empty.shapes,
            mesh,
            positions: mesh.positions().collect(),
            overheads,
            core_sizes,
            groups,
        }
    }

    pub fn grids(&self) -> usize {
        if self.network.tiling.aligned { 1 } else { self.mesh.0[2] }
    }

    pub fn grid_of(&self, layer: usize) -> usize {
        if self.network.tiling.aligned { 0 } else { layer }
    }

    pub fn layers_of(&self, grid: usize) -> Range<usize> {
        if self.network.tiling.aligned { 0..self.mesh.0[2] } else { grid..grid + 1 }
    }

    /// The height and width of a hard core.
    pub fn sides(&self, core: usize, turned: Option<bool>) -> Option<[f64; 2]> {
        self.core_sizes[core].sides.map(|[height, width]| match turned {
            Some(false) => [height, width],
            Some(true) => [width, height],
            None => [height.min(width); 2],
        })
    }

    pub fn need(&self, grid: usize, [row, column]: [usize; 2], assignment: &Assignment) -> Need {
        let of_layer = |layer: usize| {
            let tile = self.mesh.tile([row, column, layer]);
            let core = assignment.occupants[tile];
            let eta = self.network.tiling.eta;
            let area = self.core_sizes.get(core).map_or(0.0, |size| size.area) + self.overheads[tile];
            let sides = assignment.turned.get(core).and_then(|&turned| self.sides(core, turned));
            sides.map_or_else(|| Need::soft(area, eta), |sides| Need { area, sides })
        };
        self.layers_of(grid).map(of_layer).fold(Need::default(), Need::and)
    }

    pub fn needs(&self, grid: usize, assignment: &Assignment) -> Needs {
        let shape = if self.network.tiling.aligned { [self.mesh.0[0], self.mesh.0[1]] } else { self.shapes[grid] };
        let tiles = (0..shape[0] * shape[1]).map(|at| self.need(grid, [at / shape[1], at % shape[1]], assignment));
        Needs { shape, tiles: tiles.collect(), gaps: shape.map(|lines| self.network.gaps(lines)) }
    }

    /// The assignment with the cores on these tiles, upright where they may be.
    pub fn assignment(&self, mut tiles: Vec<usize>) -> Assignment {
        let mut occupants = vec![usize::MAX; self.positions.len()];
        tiles.iter().enumerate().for_each(|(core, &tile)| occupants[tile] = core);
        for (tile, occupant) in occupants.iter_mut().enumerate().filter(|(_, occupant)| **occupant == usize::MAX) {
            *occupant = tiles.len();
            tiles.push(tile);
        }
        let must_turn = |shape| matches!(shape, NodeShape::Hard { orients: [None, _], .. });
        Assignment {
            tiles,
            occupants,
            turned: self.network.nodes.iter().map(|node| Some(must_turn(node.shape))).collect(),
        }
    }

    pub fn mapping(&self, assignment: &Assignment) -> Mapping {
        Mapping {
            shapes: self.shapes.clone(),
            positions: assignment.tiles[..assignment.turned.len()].iter().map(|&tile| self.positions[tile]).collect(),
            turned: assignment.turned.iter().map(|turned| *turned == Some(true)).collect(),
        }
    }
}

impl Assignment {
    /// Exchanges the occupants of two tiles.
    pub fn swap(&mut self, a: usize, b: usize) {
        self.tiles.swap(self.occupants[a], self.occupants[b]);
        self.occupants.swap(a, b);
    }

    pub fn turn(&mut self, group: &[usize], turned: Option<bool>) {
        group.iter().for_each(|&core| self.turned[core] = turned);
    }

    /// Turns each group whose bit in `turns` is set, and stands the others upright.
    pub fn set_turns(&mut self, groups: &[Vec<usize>], turns: u64) {
        for (at, group) in groups.iter().enumerate() {
            self.turn(group, Some(turns >> at & 1 == 1));
        }
    }
}
