//! A mesh of tiles, in which a row has one height and a column one width.
//!
//! Lengths and areas are real numbers in the user's unit, until a plan rounds them. Row 0 is at the top, and layer 0 at
//! the bottom of a stack.

use std::fmt;

/// A tile's row, column and layer.
pub type TilePosition = [usize; 3];

/// The names of the three coordinates of a tile.
pub const AXES: [&str; 3] = ["row", "column", "layer"];

/// A router has a port for its own tile, and one for each neighbour.
pub const MOST_PORTS: usize = 7;

/// The numbers of rows, columns and layers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mesh(pub [usize; 3]);

impl Mesh {
    /// The smallest mesh that holds layers with these rows and columns.
    pub fn around(shapes: &[[usize; 2]]) -> Self {
        let most = |axis| shapes.iter().map(|shape| shape[axis]).max().unwrap_or(0);
        Self([most(0), most(1), shapes.len()])
    }

    pub fn tiles(self) -> usize {
        self.0.iter().product()
    }

    /// The position of each tile, layer by layer and row by row.
    pub fn positions(self) -> impl Iterator<Item = TilePosition> + Clone {
        let [rows, columns, _] = self.0;
        (0..self.tiles()).map(move |tile| [tile / columns % rows, tile % columns, tile / columns / rows])
    }

    /// The index of a tile among the [`positions`](Self::positions).
    pub fn tile(self, [row, column, layer]: TilePosition) -> usize {
        (layer * self.0[0] + row) * self.0[1] + column
    }

    /// The rows and columns of each layer.
    pub fn shapes(self) -> Vec<[usize; 2]> {
        vec![[self.0[0], self.0[1]]; self.0[2]]
    }
}

impl fmt::Display for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [rows, columns, 1] => write!(f, "{rows} x {columns}"),
            [rows, columns, layers] => write!(f, "{rows} x {columns} x {layers}"),
        }
    }
}

/// The parameters of the tiles: the shape of soft cores, the area of routers and vias, and the alignment of layers.
#[derive(Clone, Copy)]
pub struct Tiling {
    /// The least that the shorter side of a soft core may be, as a share of the longer.
    pub eta: f64,
    /// The area of a router, by its number of ports.
    pub routers: [f64; MOST_PORTS + 1],
    /// The area of the vias of a link to the layer below.
    pub tsv: f64,
    /// Whether all layers have one grid.
    pub aligned: bool,
}

/// Where each core of a network lies.
#[derive(Clone)]
pub struct Mapping {
    /// The rows and columns of each layer. Only a mapping with no flows has layers that differ.
    pub shapes: Vec<[usize; 2]>,
    pub positions: Vec<TilePosition>,
    /// Whether each core is turned by 90°.
    pub turned: Vec<bool>,
}

impl Mapping {
    pub fn mesh(&self) -> Mesh {
        Mesh::around(&self.shapes)
    }

    /// Each tile, with the core that lies on it.
    pub fn tiles(&self) -> impl Iterator<Item = (TilePosition, Option<usize>)> {
        let mesh = self.mesh();
        let mut cores = vec![None; mesh.tiles()];
        self.positions.iter().enumerate().for_each(|(core, &position)| cores[mesh.tile(position)] = Some(core));
        mesh.positions().zip(cores).filter(|&(position, _)| has_tile(&self.shapes, position))
    }
}

/// Whether layers of these `shapes` have such a tile.
pub fn has_tile(shapes: &[[usize; 2]], [row, column, layer]: TilePosition) -> bool {
    shapes.get(layer).is_some_and(|&[rows, columns]| row < rows && column < columns)
}

impl Tiling {
    /// The area of a tile's router and vias, among layers of these `shapes`.
    pub fn overhead(&self, shapes: &[[usize; 2]], position: TilePosition) -> f64 {
        let is_linked = |axis: usize, step: isize| {
            let mut other = position;
            other[axis] = position[axis].wrapping_add_signed(step);
            has_tile(shapes, other)
        };
        let links = (0..3).flat_map(|axis| [is_linked(axis, -1), is_linked(axis, 1)]).filter(|&is| is).count();
        self.routers[links + 1] + if is_linked(2, -1) { self.tsv } else { 0.0 }
    }
}

/// The sizes of one layer.
#[derive(Debug, Clone)]
pub struct LayerGrid {
    /// The heights of the rows, and the widths of the columns.
    pub lines: [Vec<f64>; 2],
    /// The height and width of the layer, with halos and margins.
    pub sides: [f64; 2],
    /// A lower bound on the side of any square that holds the layer's tiles.
    pub side_bound: f64,
}

impl LayerGrid {
    pub fn side(&self) -> f64 {
        self.sides[0].max(self.sides[1])
    }

    pub fn area(&self) -> f64 {
        self.sides[0] * self.sides[1]
    }
}
