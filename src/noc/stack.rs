//! From cores on tiles to what each grid needs. A stack has a grid for each layer, or one for all if they are aligned.

use std::collections::HashMap;
use std::ops::Range;

use super::needs::{Need, Needs};
use crate::floorplan::{Body, Mapping, Mesh, Network, Spot};

pub struct Stack<'a> {
    pub network: &'a Network,
    pub shapes: Vec<[usize; 2]>,
    pub mesh: Mesh,
    pub spots: Vec<Spot>,
    /// Of each tile, the area of its router and vias.
    pub overheads: Vec<f64>,
    /// Of each core, its area, and the sides of a hard one.
    pieces: Vec<(f64, Option<[f64; 2]>)>,
    /// The cores that gain from a choice of turn, in the groups in which they turn.
    pub groups: Vec<Vec<usize>>,
}

/// A mapping as the searches keep it. An *occupant* is a core, or after those stands for an empty tile.
#[derive(Debug, Clone)]
pub struct Seating {
    /// Of each occupant.
    pub tiles: Vec<usize>,
    /// Of each tile.
    pub occupants: Vec<usize>,
    /// Of each core. `None` asks only for what both ways need.
    pub turned: Vec<Option<bool>>,
}

impl<'a> Stack<'a> {
    pub fn new(network: &'a Network, shapes: Vec<[usize; 2]>) -> Self {
        let empty = Mapping { shapes, spots: Vec::new(), turned: Vec::new() };
        let mesh = empty.mesh();
        let mut overheads = vec![0.0; mesh.tiles()];
        empty.tiles().for_each(|(spot, _)| overheads[mesh.tile(spot)] = network.tiling.overhead(&empty.shapes, spot));
        let mut pieces = Vec::new();
        let mut groups = Vec::<Vec<usize>>::new();
        let mut shared = HashMap::new();
        for (at, node) in network.nodes.iter().enumerate() {
            let Body::Hard { core, orients, together } = node.body else {
                pieces.push((network.area(at), None));
                continue;
            };
            let sides = network.sides(core);
            pieces.push((network.area(at), Some(sides)));
            if orients.iter().all(Option::is_some) && sides[0] != sides[1] {
                let group = if together { *shared.entry(core).or_insert(groups.len()) } else { groups.len() };
                groups.resize(groups.len().max(group + 1), Vec::new());
                groups[group].push(at);
            }
        }
        Self { network, shapes: empty.shapes, mesh, spots: mesh.spots().collect(), overheads, pieces, groups }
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
        self.pieces[core].1.map(|[height, width]| match turned {
            Some(false) => [height, width],
            Some(true) => [width, height],
            None => [height.min(width); 2],
        })
    }

    pub fn need(&self, grid: usize, [row, column]: [usize; 2], seating: &Seating) -> Need {
        let of_layer = |layer: usize| {
            let tile = self.mesh.tile([row, column, layer]);
            let core = seating.occupants[tile];
            let eta = self.network.tiling.eta;
            let area = self.pieces.get(core).map_or(0.0, |piece| piece.0) + self.overheads[tile];
            let sides = seating.turned.get(core).and_then(|&turned| self.sides(core, turned));
            sides.map_or_else(|| Need::soft(area, eta), |sides| Need { area, sides })
        };
        self.layers_of(grid).map(of_layer).fold(Need::default(), Need::and)
    }

    pub fn needs(&self, grid: usize, seating: &Seating) -> Needs {
        let shape = if self.network.tiling.aligned { [self.mesh.0[0], self.mesh.0[1]] } else { self.shapes[grid] };
        let tiles = (0..shape[0] * shape[1]).map(|at| self.need(grid, [at / shape[1], at % shape[1]], seating));
        Needs { shape, tiles: tiles.collect(), gaps: shape.map(|lines| self.network.gaps(lines)) }
    }

    /// Cores on these tiles, upright where they may be.
    pub fn seat(&self, mut tiles: Vec<usize>) -> Seating {
        let mut occupants = vec![usize::MAX; self.spots.len()];
        tiles.iter().enumerate().for_each(|(core, &tile)| occupants[tile] = core);
        for (tile, occupant) in occupants.iter_mut().enumerate().filter(|(_, own)| **own == usize::MAX) {
            *occupant = tiles.len();
            tiles.push(tile);
        }
        let must_turn = |body| matches!(body, Body::Hard { orients: [None, _], .. });
        Seating { tiles, occupants, turned: self.network.nodes.iter().map(|node| Some(must_turn(node.body))).collect() }
    }

    pub fn mapping(&self, seating: &Seating) -> Mapping {
        Mapping {
            shapes: self.shapes.clone(),
            spots: seating.tiles[..seating.turned.len()].iter().map(|&tile| self.spots[tile]).collect(),
            turned: seating.turned.iter().map(|turned| *turned == Some(true)).collect(),
        }
    }
}

impl Seating {
    /// Exchanges what lies on two tiles.
    pub fn swap(&mut self, a: usize, b: usize) {
        self.tiles.swap(self.occupants[a], self.occupants[b]);
        self.occupants.swap(a, b);
    }

    pub fn turn(&mut self, group: &[usize], turned: Option<bool>) {
        group.iter().for_each(|&core| self.turned[core] = turned);
    }
}
