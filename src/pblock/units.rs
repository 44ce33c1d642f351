//! The device as a grid of units. A unit is a pair of columns in one clock region, or one cell where there are none.

use std::collections::{BTreeMap, HashMap};

use crate::fabric::{Demand, Device, Family, Region, Role};
use crate::geometry::Rect;

/// A rectangle of units. It is a quarter of the size of a [`Rect`], since searches scan very many.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Patch {
    pub left: u16,
    pub bottom: u16,
    pub right: u16,
    pub top: u16,
}

impl Patch {
    pub fn new(left: usize, bottom: usize, right: usize, top: usize) -> Self {
        Self { left: left as u16, bottom: bottom as u16, right: right as u16, top: top as u16 }
    }

    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.bottom >= self.top
    }

    fn overlaps(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.bottom < other.top && other.bottom < self.top
    }
}

/// A rectangle, or an L: then the `arm` stands on the `body` or hangs from it, and is narrower.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    pub body: Patch,
    /// All zero for a rectangle.
    pub arm: Patch,
}

impl From<Patch> for Shape {
    fn from(body: Patch) -> Self {
        Self { body, arm: Patch::default() }
    }
}

impl Shape {
    pub fn is_l(self) -> bool {
        self.arm.right != 0
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.body.overlaps(other.body)
            || (self.is_l() || other.is_l())
                && (self.body.overlaps(other.arm) || self.arm.overlaps(other.body) || self.arm.overlaps(other.arm))
    }

    pub fn bounds(self) -> Patch {
        let stem = self.stem();
        Patch { bottom: stem.bottom, top: stem.top, ..self.body }
    }

    /// The arm, carried on through the body.
    pub fn stem(self) -> Patch {
        let Self { body, arm } = self;
        if self.is_l() {
            Patch { bottom: arm.bottom.min(body.bottom), top: arm.top.max(body.top), ..arm }
        } else {
            body
        }
    }

    pub fn pieces(self) -> impl Iterator<Item = Patch> {
        [self.body, self.arm].into_iter().filter(|piece| !piece.is_empty())
    }

    /// The index of each unit, on a grid of this height.
    pub fn units(self, height: usize) -> impl Iterator<Item = usize> {
        self.pieces().flat_map(move |Patch { left, bottom, right, top }| {
            (left..right).flat_map(move |x| (bottom..top).map(move |y| usize::from(x) * height + usize::from(y)))
        })
    }
}

/// The sum of a number for each unit, over any rectangle in four look-ups.
#[derive(Debug, Clone)]
pub struct Sums {
    stride: usize,
    sums: Vec<i64>,
}

impl Sums {
    /// Units are indexed by column, then by row.
    pub fn new([width, height]: [usize; 2], value: impl Fn(usize) -> i64) -> Self {
        let stride = height + 1;
        let mut sums = vec![0; (width + 1) * stride];
        for x in 0..width {
            let mut column = 0;
            for y in 0..height {
                column += value(x * height + y);
                sums[(x + 1) * stride + y + 1] = sums[x * stride + y + 1] + column;
            }
        }
        Self { stride, sums }
    }

    pub fn of(&self, Patch { left, bottom, right, top }: Patch) -> i64 {
        let at = |x: u16, y: u16| self.sums[usize::from(x) * self.stride + usize::from(y)];
        at(right, top) - at(right, bottom) - at(left, top) + at(left, bottom)
    }

    pub fn of_shape(&self, shape: &Shape) -> i64 {
        self.of(shape.body) + if shape.is_l() { self.of(shape.arm) } else { 0 }
    }
}

/// One resource. A tile counts only in a shape that has every unit that it depends on, so tiles are summed at their
/// first unit, apart for each size in units.
pub struct Tally(Vec<([u16; 2], Sums)>);

impl Tally {
    fn new(size: [usize; 2], tiles: impl Iterator<Item = (Patch, u64)>) -> Self {
        let mut layers = BTreeMap::<_, Vec<i64>>::new();
        for (Patch { left, bottom, right, top }, amount) in tiles.filter(|&(_, amount)| amount > 0) {
            let layer =
                layers.entry([right - left - 1, top - bottom - 1]).or_insert_with(|| vec![0; size[0] * size[1]]);
            layer[usize::from(left) * size[1] + usize::from(bottom)] += amount as i64;
        }
        Self(layers.into_iter().map(|(more, layer)| (more, Sums::new(size, |unit| layer[unit]))).collect())
    }

    fn of(&self, patch: Patch) -> i64 {
        let layer = |([across, up], sums): &([u16; 2], Sums)| {
            let firsts =
                Patch { right: patch.right.saturating_sub(*across), top: patch.top.saturating_sub(*up), ..patch };
            if firsts.is_empty() { 0 } else { sums.of(firsts) }
        };
        self.0.iter().map(layer).sum()
    }

    pub fn of_shape(&self, shape: Shape) -> i64 {
        let Shape { body, arm } = shape;
        let joint = Patch { bottom: body.bottom, top: body.top, ..arm };
        self.of(body) + if shape.is_l() { self.of(shape.stem()) - self.of(joint) } else { 0 }
    }
}

pub struct Units<'a> {
    pub device: &'a Device,
    pub size: [usize; 2],
    /// The columns, and the rows, at which units start and end.
    edges: [Vec<i64>; 2],
    /// The kinds in each unit that are not plain logic.
    oddities: Vec<Vec<usize>>,
    /// Whether each has a column that costs it its CLBs.
    is_stranded: Vec<bool>,
    keep_outs: &'a [Rect],
    pub holes: Sums,
    pub frames: Sums,
    prohibited: &'a [usize],
}

impl<'a> Units<'a> {
    pub fn new(device: &'a Device, demand: &'a Demand) -> Self {
        let grid = &device.grid;
        let is_paired = device.pair_frames.is_some();
        let mut is_edge: Vec<_> =
            (0..=grid.size.width).map(|x| !is_paired || x % 2 == 0 || x == grid.size.width).collect();
        for cells in grid.tiles.iter().map(|tile| tile.cells).filter(|_| is_paired) {
            is_edge[cells.left as usize + 1..cells.right as usize].fill(false);
        }
        let xs = (0..=grid.size.width).filter(|&x| is_edge[x as usize]).collect();
        let ys = (0..grid.size.height).step_by(device.region_rows as usize).chain([grid.size.height]).collect();
        let edges: [Vec<_>; 2] = [xs, ys];
        let size = [edges[0].len() - 1, edges[1].len() - 1];
        let cells = |unit: usize| {
            let x = unit / size[1];
            let y = unit % size[1];
            Rect::new(edges[0][x], edges[1][y], edges[0][x + 1], edges[1][y + 1])
        };
        let oddities: Vec<_> = (0..size[0] * size[1]).map(|unit| oddities(device, cells(unit))).collect();
        let holes =
            Sums::new(size, |unit| oddities[unit].iter().any(|&kind| grid.kinds[kind].role == Role::Hole).into());
        let frames = Sums::new(size, |unit| device.frames([cells(unit)]) as i64);
        let strands = |unit: usize| cells(unit).cells().any(|(x, y)| device.strands_pair(x, y));
        let is_stranded = (0..size[0] * size[1]).map(|unit| device.family.has_pblocks() && strands(unit)).collect();
        let keep_outs = &demand.keep_outs;
        let prohibited = &demand.prohibited;
        Self { device, size, edges, oddities, is_stranded, keep_outs, holes, frames, prohibited }
    }

    /// The units that touch a keep-out of the design, or one of a partition's `own`.
    pub fn blocked(&self, own: &[Rect]) -> Sums {
        let mut blocked = vec![false; self.size[0] * self.size[1]];
        for area in self.keep_outs.iter().chain(own).filter_map(|area| area.intersection(self.device.grid.bounds())) {
            Shape::from(self.around(area)).units(self.size[1]).for_each(|unit| blocked[unit] = true);
        }
        Sums::new(self.size, |unit| blocked[unit].into())
    }

    pub fn whole(&self) -> Patch {
        Patch::new(0, 0, self.size[0], self.size[1])
    }

    /// The units that some cells touch.
    pub fn around(&self, cells: Rect) -> Patch {
        let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
            let (low, high) = cells.along(axis);
            let edges = &self.edges[axis];
            (edges.partition_point(|&edge| edge <= low) - 1, edges.partition_point(|&edge| edge < high))
        });
        Patch::new(left, bottom, right, top)
    }

    pub fn cells(&self, patch: Patch) -> Rect {
        let edge = |axis: usize, at: u16| self.edges[axis][usize::from(at)];
        Rect::new(edge(0, patch.left), edge(1, patch.bottom), edge(0, patch.right), edge(1, patch.top))
    }

    pub fn region(&self, shape: Shape) -> Region {
        Region { pieces: shape.pieces().map(|piece| self.cells(piece)).collect() }
    }

    /// Which units a region with these needs takes only as a last resort.
    pub fn irregular(&self, required: &[u64]) -> Sums {
        let is_needed = |&kind: &usize| {
            let kind = &self.device.grid.kinds[kind];
            kind.is_logic() && kind.offers.iter().zip(required).any(|(&offered, &required)| offered > 0 && required > 0)
        };
        Sums::new(self.size, |unit| (!self.oddities[unit].iter().all(is_needed)).into())
    }

    /// What a region takes from the static design.
    pub fn covered(&self, resource: usize) -> Tally {
        let grid = &self.device.grid;
        Tally::new(
            self.size,
            grid.tiles.iter().map(|tile| (self.around(tile.cells), grid.kinds[tile.kind].offers[resource])),
        )
    }

    /// What a region offers its module. For one that `moves`, fabric is taken to lie across every edge.
    pub fn offered(&self, resource: usize, moves: bool) -> Tally {
        let grid = &self.device.grid;
        let family = self.device.family;
        let tiles = grid.tiles.iter().enumerate().filter(|(_, tile)| grid.kinds[tile.kind].offers[resource] > 0);
        let tiles = tiles.filter(|(index, _)| self.prohibited.binary_search(index).is_err()).filter_map(|(_, tile)| {
            let mut needed = tile.cells;
            // A CLB at the top or the bottom is prohibited unless the region also has the fabric beyond it.
            if family == Family::UltraPlus && needed.size().height == 1 {
                needed.bottom -= i64::from(moves || grid.tile_at(needed.left, needed.bottom - 1).is_some());
                needed.top += i64::from(moves || grid.tile_at(needed.left, needed.top).is_some());
            }
            let mut own = Shape::from(self.around(tile.cells)).units(self.size[1]);
            let is_lost = own.any(|unit| self.is_stranded[unit]);
            (!is_lost && grid.bounds().contains(needed))
                .then(|| (self.around(needed), grid.kinds[tile.kind].offers[resource]))
        });
        Tally::new(self.size, tiles)
    }

    /// For each unit a number, which is the same for units between which a module can move.
    pub fn looks(&self) -> Vec<u32> {
        let mut seen = HashMap::new();
        let patches = (0..self.size[0]).flat_map(|x| (0..self.size[1]).map(move |y| Patch::new(x, y, x + 1, y + 1)));
        let look =
            |cells: Rect| (cells.size(), cells.cells().map(|(x, y)| self.device.grid.look(x, y)).collect::<Vec<_>>());
        let numbered = patches.map(|patch| {
            let next = seen.len() as u32;
            *seen.entry(look(self.cells(patch))).or_insert(next)
        });
        numbered.collect()
    }
}

fn oddities(device: &Device, cells: Rect) -> Vec<usize> {
    let mut kinds = Vec::new();
    for kind in cells.cells().filter_map(|(x, y)| device.grid.kind_at(x, y)) {
        if device.grid.kinds[kind].role != Role::Logic && !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    kinds
}
