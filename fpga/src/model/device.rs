//! A grid of tiles.

use marquetry_base::geometry::{Point, Rect, Size};

use super::family::Family;
use super::sites::Numbering;

/// Heights of tiles are in thousandths of a row.
pub const MILLI: i64 = 1000;

/// A number for each of a device's resources.
pub type Amounts = Vec<u64>;

/// What a region may do with a kind of tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Logic,
    /// Logic that a region takes only if it needs it.
    Scarce,
    /// A region passes over it only as a last resort.
    Crossed,
    /// The same, and no wire runs through it.
    Hole,
}

#[derive(Debug, Clone)]
pub struct Kind {
    pub name: String,
    pub width: i64,
    /// In thousandths of a row.
    pub height: i64,
    /// For its first column in one clock region. If none are stated, every column has one.
    pub frames: Option<u64>,
    pub role: Role,
    pub offers: Amounts,
    /// For each type of site: its name, and how many X and Y numbers a tile takes. The first stands for the tile.
    pub sites: Vec<(String, i64, i64)>,
    /// How the names of its sites start, if they are not modelled.
    pub ranged_as: Vec<String>,
}

impl Kind {
    /// One with no sites, which offers nothing.
    pub fn new(name: &str, role: Role) -> Self {
        let offers = Vec::new();
        let sites = Vec::new();
        let ranged_as = Vec::new();
        Self { name: name.into(), width: 1, height: MILLI, frames: None, role, offers, sites, ranged_as }
    }

    /// For all its columns in one clock region.
    pub fn tile_frames(&self) -> u64 {
        self.frames.unwrap_or(self.width as u64)
    }

    pub fn is_logic(&self) -> bool {
        matches!(self.role, Role::Logic | Role::Scarce)
    }
}

/// Only logic has tiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tile {
    pub kind: usize,
    /// The cells that it touches.
    pub cells: Rect,
    /// In thousandths of a row.
    pub bottom: i64,
}

/// The kind of every cell, and the tiles.
#[derive(Debug, Clone)]
pub struct Tiling {
    pub size: Size,
    pub kinds: Vec<Kind>,
    pub tiles: Vec<Tile>,
    /// By column, then by row: the kind, and the last tile that touches the cell.
    cells: Vec<(u32, Option<u32>)>,
}

impl Tiling {
    /// Every cell is of the kind `ground`.
    pub fn new(size: Size, kinds: Vec<Kind>, ground: usize) -> Self {
        Self { size, kinds, tiles: Vec::new(), cells: vec![(ground as u32, None); size.area() as usize] }
    }

    pub fn bounds(&self) -> Rect {
        Rect::at(Point::default(), self.size)
    }

    fn index(&self, x: i64, y: i64) -> Option<usize> {
        ((0..self.size.width).contains(&x) && (0..self.size.height).contains(&y))
            .then(|| (x * self.size.height + y) as usize)
    }

    pub fn paint(&mut self, area: Rect, kind: usize) {
        self.fill(area, (kind as u32, None));
    }

    fn fill(&mut self, area: Rect, cell: (u32, Option<u32>)) {
        for (x, y) in area.cells() {
            self.index(x, y).into_iter().for_each(|index| self.cells[index] = cell);
        }
    }

    /// Adds a tile whose `bottom` is in thousandths of a row.
    pub fn put(&mut self, kind: usize, column: i64, bottom: i64) {
        let Kind { width, height, .. } = self.kinds[kind];
        let cells = Rect::new(column, bottom / MILLI, column + width, num_integer::div_ceil(bottom + height, MILLI));
        self.fill(cells, (kind as u32, Some(self.tiles.len() as u32)));
        self.tiles.push(Tile { kind, cells, bottom });
    }

    /// Fills what is painted with logic with tiles, from the left and from the bottom of each run. Tiles that have
    /// sites keep to a pitch from row 0, which their numbers need. This fails if there are more than `most`.
    pub fn stack(&mut self, most: usize) -> Result<(), ()> {
        for x in 0..self.size.width {
            let mut y = 0;
            while let Some(index) = self.index(x, y) {
                let kind = self.cells[index].0;
                let Kind { width, height, ref sites, .. } = self.kinds[kind as usize];
                let is_free =
                    |y| (x..x + width).all(|x| self.index(x, y).is_some_and(|at| self.cells[at] == (kind, None)));
                let top = (y..).find(|&y| !is_free(y)).unwrap_or(y);
                let first =
                    if sites.is_empty() { y * MILLI } else { marquetry_base::geometry::round_up(y * MILLI, height) };
                let count = if self.kinds[kind as usize].is_logic() { (top * MILLI - first) / height } else { 0 };
                if self.tiles.len() as i64 + count > most as i64 {
                    return Err(());
                }
                (0..count).for_each(|step| self.put(kind as usize, x, first + step * height));
                y = top.max(y + 1);
            }
        }
        Ok(())
    }

    /// The index of a cell's kind, unless it is off the device.
    pub fn kind_at(&self, x: i64, y: i64) -> Option<usize> {
        Some(self.cells[self.index(x, y)?].0 as usize)
    }

    pub fn tile_at(&self, x: i64, y: i64) -> Option<usize> {
        Some(self.cells[self.index(x, y)?].1? as usize)
    }

    /// The tile whose left edge is in this column, and whose bottom is at so many thousandths of a row.
    pub fn tile_from(&self, x: i64, bottom: i64) -> Option<usize> {
        // A cell knows the last tile that touches it, and the tiles of a column are numbered upwards.
        let last = self.tile_at(x, bottom.div_euclid(MILLI))?;
        if self.tiles[last].bottom <= bottom {
            return Some(last).filter(|_| self.tiles[last].bottom == bottom && self.tiles[last].cells.left == x);
        }
        let lower = (0..last).rev().take_while(|&tile| self.tiles[tile].cells.left == x);
        lower.take_while(|&tile| self.tiles[tile].bottom >= bottom).find(|&tile| self.tiles[tile].bottom == bottom)
    }

    /// What must be the same of two cells for a module to move from one to the other.
    pub fn look(&self, x: i64, y: i64) -> (Option<usize>, Option<(i64, i64)>) {
        let tile = self.tile_at(x, y).map(|tile| self.tiles[tile]);
        (self.kind_at(x, y), tile.map(|tile| (x - tile.cells.left, y * MILLI - tile.bottom)))
    }

    /// The runs that no wire passes through.
    pub fn holes(&self) -> impl Iterator<Item = Rect> {
        self.runs().filter(|&(kind, _)| self.kinds[kind].role == Role::Hole).map(|(_, run)| run)
    }

    /// Each column's runs of one kind.
    pub fn runs(&self) -> impl Iterator<Item = (usize, Rect)> {
        self.cells.chunks(self.size.height as usize).zip(0..).flat_map(|(column, x)| {
            column.chunk_by(|a, b| a.0 == b.0).scan(0, move |y, run| {
                *y += run.len() as i64;
                Some((run[0].0 as usize, Rect::new(x, *y - run.len() as i64, x + 1, *y)))
            })
        })
    }
}

/// An FPGA, from [`Device::open`] or [`Device::from_xml`].
#[derive(Debug, Clone)]
pub struct Device {
    pub(crate) name: String,
    pub(crate) family: Family,
    pub(crate) grid: Tiling,
    pub(crate) resources: Vec<String>,
    /// The most that a design may use of each resource, where that is less than the grid holds.
    pub(crate) limits: Vec<Option<u64>>,
    /// The rows that a frame spans: those of a clock region, or 1 if there are none.
    pub(crate) region_rows: i64,
    /// The edges of the columns of clock regions, from 0 to the width. Empty if there are none.
    pub(crate) region_edges: Vec<i64>,
    /// The first column, and the first row, of each die but the first.
    pub(crate) cuts: [Vec<i64>; 2],
    /// Set if columns 2k and 2k+1 are a pair: the frames of their interconnect.
    pub(crate) pair_frames: Option<u64>,
    pub(crate) frame_bytes: Option<u64>,
    /// Megabytes a second through the configuration port.
    pub(crate) load_rate: Option<u64>,
    pub(crate) sites: Numbering,
}

impl Device {
    /// One with no family, clock regions, pairs or sites.
    pub(crate) fn plain(name: String, grid: Tiling, resources: Vec<String>) -> Self {
        Self {
            name,
            family: Family::Plain,
            grid,
            limits: vec![None; resources.len()],
            resources,
            region_rows: 1,
            region_edges: Vec::new(),
            cuts: Default::default(),
            pair_frames: None,
            frame_bytes: None,
            load_rate: None,
            sites: Numbering::default(),
        }
    }

    pub(crate) fn kind_of(&self, tile: usize) -> &Kind {
        &self.grid.kinds[self.grid.tiles[tile].kind]
    }

    pub(crate) fn cells_of(&self, tile: usize) -> Rect {
        self.grid.tiles[tile].cells
    }

    /// What these tiles hold.
    pub(crate) fn amounts(&self, tiles: impl IntoIterator<Item = usize>) -> Amounts {
        let mut amounts = vec![0; self.resources.len()];
        for tile in tiles {
            amounts.iter_mut().zip(&self.kind_of(tile).offers).for_each(|(sum, amount)| *sum += amount);
        }
        amounts
    }

    /// What the grid holds.
    pub(crate) fn totals(&self) -> Amounts {
        self.amounts(0..self.grid.tiles.len())
    }

    /// The cells of all tiles.
    pub(crate) fn logic_area(&self) -> f64 {
        let each = (0..self.grid.tiles.len()).map(|tile| self.kind_of(tile).width * self.kind_of(tile).height);
        each.sum::<i64>() as f64 / MILLI as f64
    }

    /// What a design may use.
    pub(crate) fn available(&self) -> Amounts {
        self.totals().into_iter().zip(&self.limits).map(|(total, limit)| total.min(limit.unwrap_or(total))).collect()
    }

    /// The frames that configure the logic in these areas.
    pub(crate) fn frames(&self, areas: impl IntoIterator<Item = Rect>) -> u64 {
        let mut columns: Vec<(i64, i64, u64)> = Vec::new();
        for (x, y) in areas.into_iter().flat_map(Rect::cells) {
            let (kind, within) = self.grid.look(x, y);
            let Some(kind) = kind.map(|kind| &self.grid.kinds[kind]).filter(|kind| kind.is_logic()) else { continue };
            let is_first = within.is_none_or(|(across, _)| across == 0);
            let entry = (y / self.region_rows, x, kind.frames.map_or(1, |frames| frames * u64::from(is_first)));
            columns.extend((columns.last() != Some(&entry)).then_some(entry));
        }
        columns.sort_unstable();
        let own = columns.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(|alike| alike[alike.len() - 1].2).sum::<u64>();
        let pairs = columns.chunk_by(|a, b| (a.0, a.1 / 2) == (b.0, b.1 / 2)).count() as u64;
        own + pairs * self.pair_frames.unwrap_or(0)
    }

    /// How many clock regions there are across and up.
    pub(crate) fn clock_regions(&self) -> Size {
        let across = self.region_edges.len().saturating_sub(1) as i64;
        Size::new(across, if across > 0 { num_integer::div_ceil(self.grid.size.height, self.region_rows) } else { 0 })
    }

    pub(crate) fn clock_region(&self, x: i64, y: i64) -> Option<Rect> {
        let edge = |x| self.region_edges.get(usize::try_from(x).ok()?).copied();
        Rect::new(edge(x)?, y * self.region_rows, edge(x + 1)?, (y + 1) * self.region_rows)
            .intersection(self.grid.bounds())
    }

    pub(crate) fn each_clock_region(&self) -> impl Iterator<Item = Rect> {
        Rect::at(Point::default(), self.clock_regions()).cells().filter_map(|(x, y)| self.clock_region(x, y))
    }

    /// A die of a part that is stacked upwards.
    pub(crate) fn die(&self, index: usize) -> Option<Rect> {
        let edges = [&[0], &self.cuts[1][..], &[self.grid.size.height]].concat();
        Some(Rect::new(0, *edges.get(index)?, self.grid.size.width, *edges.get(index + 1)?))
    }

    pub(crate) fn is_on_one_die(&self, area: Rect) -> bool {
        let splits = |(low, high): (i64, i64), cuts: &[i64]| cuts.iter().any(|&cut| low < cut && cut < high);
        (0..2).all(|axis| !splits(area.along(axis), &self.cuts[axis]))
    }
}
