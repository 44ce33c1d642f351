//! The free tiles of a device, and the search for every position at which a shape fits.
//!
//! Each column is a bit set of *subrows*. A subrow is the largest fraction of a row on which all tiles start and end.
//! The runs of a column are the interval list of Zhou and others, filling a range is their RSUM, and
//! [`TileMap::each_fit`] finds what their IPAL finds.

mod shape;

pub use shape::{ShapePosition, TaskShape};

use std::ops::{ControlFlow, Range};

use num_integer::gcd;

use super::bits::{self, WORD};
use crate::model::{Device, MILLI};
use crate::online::model::TileClasses;
use shape::ShapeBlock;

/// The most subrows in all columns together.
pub const MOST_SUBROWS: usize = 1 << 24;

/// All columns.
pub const ANYWHERE: Range<usize> = 0..usize::MAX;

/// A set of subrows for each column, usually the free ones. A tile that is several columns wide has subrows only in its
/// first column.
#[derive(Debug, Clone)]
pub struct SubrowSet {
    words: usize,
    free: Vec<u64>,
}

impl SubrowSet {
    /// An empty set.
    pub fn new(width: usize, height: usize) -> Self {
        Self { words: height.div_ceil(WORD), free: vec![0; width * height.div_ceil(WORD)] }
    }

    pub fn set(&mut self, x: usize, subrow: usize, is_in: bool) {
        let word = &mut self.free[x * self.words + subrow / WORD];
        *word = *word & !(1 << (subrow % WORD)) | u64::from(is_in) << (subrow % WORD);
    }

    /// Off the device, nothing is free.
    pub fn column(&self, x: usize) -> &[u64] {
        x.checked_mul(self.words).and_then(|start| self.free.get(start..)?.get(..self.words)).unwrap_or(&[])
    }

    fn fill(&mut self, x: usize, subrows: Range<usize>, is_free: bool) {
        bits::fill(&mut self.free[x * self.words..][..self.words], subrows, is_free);
    }

    pub fn take(&mut self, shape: &TaskShape, position: ShapePosition) {
        shape.parts_at(position).for_each(|(x, subrows)| self.fill(x, subrows, false));
    }

    pub fn release(&mut self, shape: &TaskShape, position: ShapePosition) {
        shape.parts_at(position).for_each(|(x, subrows)| self.fill(x, subrows, true));
    }
}

/// The fixed layout of a device's tiles, as bit sets.
#[derive(Debug)]
pub struct TileMap {
    pub classes: TileClasses,
    /// The height of a subrow, in thousandths of a row.
    pub subrow_height: i64,
    pub width: usize,
    /// In subrows.
    pub height: usize,
    /// The free space of the empty device.
    pub empty: SubrowSet,
    /// The tiles of each class.
    tiles: Vec<SortTiles>,
    /// The first column, and the first subrow, of each die but the first.
    cuts: [Vec<usize>; 2],
}

/// The tiles of one class: their subrows, the subrows at which a tile starts, and the columns that have any.
#[derive(Debug, Clone)]
struct SortTiles {
    subrows: SubrowSet,
    starts: SubrowSet,
    columns: Vec<u64>,
    /// The subrows at which a tile starts in any column.
    all_starts: Vec<u64>,
    /// Whether these columns hold no other tiles, and all start their tiles at the same subrows. On most devices every
    /// class is regular.
    is_regular: bool,
}

/// Scratch memory for a search: one set of columns, and three sets of subrows.
#[derive(Debug)]
pub struct Scratch([Vec<u64>; 4]);

/// A callback that takes a column, and the subrows at which a shape's bounding box may start there.
type Visit<'a> = &'a mut dyn FnMut(usize, &[u64]) -> ControlFlow<()>;

impl TileMap {
    /// `None` if there would be more than [`MOST_SUBROWS`].
    pub fn new(device: &Device) -> Option<Self> {
        let grid = &device.grid;
        let classes = TileClasses::new(device);
        let subrow_height = grid
            .tiles
            .iter()
            .fold(MILLI, |subrow_height, tile| gcd(gcd(subrow_height, tile.bottom), grid.kinds[tile.kind].height));
        let subrow = |thousandths: i64| (thousandths / subrow_height) as usize;
        let width = grid.size.width as usize;
        let height = subrow(grid.size.height * MILLI);
        if width * height > MOST_SUBROWS {
            return None;
        }
        let none = || SubrowSet::new(width, height);
        let no_tiles = SortTiles {
            subrows: none(),
            starts: none(),
            columns: vec![0; width.div_ceil(WORD)],
            all_starts: vec![0; height.div_ceil(WORD)],
            is_regular: false,
        };
        let mut empty = none();
        let mut tiles = vec![no_tiles; classes.0.len()];
        for tile in &grid.tiles {
            let x = tile.cells.left as usize;
            let bottom = subrow(tile.bottom);
            let top = bottom + subrow(grid.kinds[tile.kind].height);
            empty.fill(x, bottom..top, true);
            for (_, of_class) in classes.0.iter().zip(&mut tiles).filter(|(class, _)| class.kinds.contains(&tile.kind))
            {
                of_class.subrows.fill(x, bottom..top, true);
                of_class.starts.set(x, bottom, true);
                bits::fill(&mut of_class.columns, x..x + 1, true);
                bits::fill(&mut of_class.all_starts, bottom..bottom + 1, true);
            }
        }
        for of_class in &mut tiles {
            of_class.is_regular = bits::each(&of_class.columns).all(|x| {
                let starts = of_class.all_starts.iter().zip(empty.column(x)).map(|(starts, free)| starts & free);
                of_class.subrows.column(x) == empty.column(x) && starts.eq(of_class.starts.column(x).iter().copied())
            });
        }
        let cuts = [(0, subrow_height), (1, MILLI)]
            .map(|(axis, scale)| device.cuts[axis].iter().map(|cut| subrow(cut * scale)).collect());
        Some(Self { classes, subrow_height, width, height, empty, tiles, cuts })
    }

    /// The number of subrows in a row.
    pub fn row(&self) -> usize {
        (MILLI / self.subrow_height) as usize
    }

    pub fn scratch(&self) -> Scratch {
        Scratch(
            [self.width.div_ceil(WORD), self.empty.words, self.empty.words, self.empty.words]
                .map(|words| vec![0; words]),
        )
    }

    /// The column and subrow of the leftmost, then lowest, free position that touches the columns `near`.
    pub fn first_fit(
        &self,
        space: &SubrowSet,
        shape: &TaskShape,
        near: Range<usize>,
        scratch: &mut Scratch,
    ) -> Option<(usize, usize)> {
        let mut found = None;
        let _ = self.each_fit(space, shape, near, scratch, &mut |x, subrows| {
            found = bits::next(subrows, 0).map(|y| (x, y));
            ControlFlow::Break(())
        });
        found
    }

    /// Visits, from the left, each column in which the shape has a free position that touches the columns `near`.
    pub fn each_fit(
        &self,
        space: &SubrowSet,
        shape: &TaskShape,
        near: Range<usize>,
        scratch: &mut Scratch,
        visit: Visit<'_>,
    ) -> ControlFlow<()> {
        let Scratch([columns, starts, spare, run]) = scratch;
        columns.fill(0);
        bits::fill(columns, (near.start + 1).saturating_sub(shape.width)..near.end.min(self.width), true);
        starts.fill(u64::MAX);
        let mut is_regular = true;
        for part in &shape.parts {
            let tiles = &self.tiles[part.class];
            bits::intersect(columns, &tiles.columns, part.column);
            bits::intersect(starts, &tiles.all_starts, part.bottom);
            is_regular &= tiles.is_regular;
        }
        self.keep_to_dies(0, shape.width, columns);
        self.keep_to_dies(1, shape.height, starts);
        for x in bits::each(columns) {
            let free = &space.free[x * space.words..];
            // Sets of a known size stay in registers.
            let is_any = match space.words {
                1 => free_starts(shape, free, starts, [0; 1], run),
                2 => free_starts(shape, free, starts, [0; 2], run),
                3 => free_starts(shape, free, starts, [0; 3], run),
                4 => free_starts(shape, free, starts, [0; 4], run),
                _ => free_starts(shape, free, starts, &mut spare[..], run),
            };
            let is_on_tiles = |part: &ShapeBlock| {
                let tiles = &self.tiles[part.class];
                let x = x + part.column;
                spare.copy_from_slice(tiles.subrows.column(x));
                bits::keep_runs(spare, part.height);
                bits::intersect(run, spare, part.bottom) && bits::intersect(run, tiles.starts.column(x), part.bottom)
            };
            if is_any && (is_regular || shape.parts.iter().all(is_on_tiles)) {
                visit(x, run)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Removes the starts from which a box of this length would span two dies.
    fn keep_to_dies(&self, axis: usize, length: usize, starts: &mut [u64]) {
        self.cuts[axis].iter().for_each(|&cut| bits::fill(starts, (cut + 1).saturating_sub(length)..cut, false));
    }
}

/// Writes to `found` the `starts` at which all the shape's subrows are free, with the shape's first column on the first
/// column of `free`. Returns whether there are any.
#[inline(never)]
fn free_starts(shape: &TaskShape, free: &[u64], starts: &[u64], mut run: impl AsMut<[u64]>, found: &mut [u64]) -> bool {
    let run = run.as_mut();
    let words = run.len();
    run.fill(u64::MAX);
    for step in &shape.steps {
        bits::intersect(run, &free[step.column as usize * words..][..words], step.bottom as usize);
        bits::shorten(run, usize::from(step.by) % WORD);
    }
    let is_any = bits::intersect(run, &starts[..words], 0);
    found[..words].copy_from_slice(run);
    is_any
}
