//! The free tiles of a device, and every place where a shape fits.
//!
//! Each column is a set of *notches*: the largest part of a row on which all tiles start and end. Its runs are the
//! paper's interval list, filling a range of it is RSUM, and [`Lattice::each_fit`] finds what IPAL finds.

use std::ops::{ControlFlow, Range};

use num_integer::gcd;

use super::bits::{self, WORD};
use super::shape::{Part, Shape, Spot};
use crate::fabric::{Device, MILLI, Sorts};

/// The most notches in all columns together.
pub const MOST_NOTCHES: usize = 1 << 24;

/// All columns.
pub const ANYWHERE: Range<usize> = 0..usize::MAX;

/// A set of notches, as a rule those that are free. A tile that is several columns wide has them only in its first.
#[derive(Debug, Clone)]
pub struct Space {
    words: usize,
    free: Vec<u64>,
}

impl Space {
    /// It has no notch.
    pub fn new(width: usize, height: usize) -> Self {
        Self { words: height.div_ceil(WORD), free: vec![0; width * height.div_ceil(WORD)] }
    }

    pub fn set(&mut self, x: usize, notch: usize, is_in: bool) {
        let word = &mut self.free[x * self.words + notch / WORD];
        *word = *word & !(1 << (notch % WORD)) | u64::from(is_in) << (notch % WORD);
    }

    /// Off the device, nothing is free.
    pub fn column(&self, x: usize) -> &[u64] {
        x.checked_mul(self.words).and_then(|start| self.free.get(start..)?.get(..self.words)).unwrap_or(&[])
    }

    fn fill(&mut self, x: usize, notches: Range<usize>, is_free: bool) {
        bits::fill(&mut self.free[x * self.words..][..self.words], notches, is_free);
    }

    pub fn take(&mut self, shape: &Shape, spot: Spot) {
        shape.parts_at(spot).for_each(|(x, notches)| self.fill(x, notches, false));
    }

    pub fn release(&mut self, shape: &Shape, spot: Spot) {
        shape.parts_at(spot).for_each(|(x, notches)| self.fill(x, notches, true));
    }
}

/// What does not change.
#[derive(Debug)]
pub struct Lattice {
    pub sorts: Sorts,
    /// The thousandths of a row in a notch.
    pub unit: i64,
    pub width: usize,
    /// In notches.
    pub height: usize,
    pub empty: Space,
    /// For each sort.
    tiles: Vec<Tiles>,
    /// The first column, and the first notch, of each die but the first.
    cuts: [Vec<usize>; 2],
}

/// The notches of some tiles, those at which one starts, and the columns that have any.
#[derive(Debug, Clone)]
struct Tiles {
    notches: Space,
    starts: Space,
    columns: Vec<u64>,
    /// The notches at which one starts in any column.
    all_starts: Vec<u64>,
    /// Whether their columns have no other tiles, and start them at the same notches. On most devices all sorts do.
    is_regular: bool,
}

/// Memory for a search: a set of columns, and three of notches.
#[derive(Debug)]
pub struct Scratch([Vec<u64>; 4]);

/// Takes a column and the notches at which a shape's box may start there.
type Visit<'a> = &'a mut dyn FnMut(usize, &[u64]) -> ControlFlow<()>;

impl Lattice {
    /// None if there would be more than [`MOST_NOTCHES`].
    pub fn new(device: &Device) -> Option<Self> {
        let grid = &device.grid;
        let sorts = Sorts::new(device);
        let unit =
            grid.tiles.iter().fold(MILLI, |unit, tile| gcd(gcd(unit, tile.bottom), grid.kinds[tile.kind].height));
        let notch = |thousandths: i64| (thousandths / unit) as usize;
        let width = grid.size.width as usize;
        let height = notch(grid.size.height * MILLI);
        if width * height > MOST_NOTCHES {
            return None;
        }
        let none = || Space::new(width, height);
        let no_tiles = Tiles {
            notches: none(),
            starts: none(),
            columns: vec![0; width.div_ceil(WORD)],
            all_starts: vec![0; height.div_ceil(WORD)],
            is_regular: false,
        };
        let mut empty = none();
        let mut tiles = vec![no_tiles; sorts.0.len()];
        for tile in &grid.tiles {
            let x = tile.cells.left as usize;
            let bottom = notch(tile.bottom);
            let top = bottom + notch(grid.kinds[tile.kind].height);
            empty.fill(x, bottom..top, true);
            for (_, own) in sorts.0.iter().zip(&mut tiles).filter(|(sort, _)| sort.kinds.contains(&tile.kind)) {
                own.notches.fill(x, bottom..top, true);
                own.starts.set(x, bottom, true);
                bits::fill(&mut own.columns, x..x + 1, true);
                bits::fill(&mut own.all_starts, bottom..bottom + 1, true);
            }
        }
        for own in &mut tiles {
            own.is_regular = bits::each(&own.columns).all(|x| {
                let starts = own.all_starts.iter().zip(empty.column(x)).map(|(starts, free)| starts & free);
                own.notches.column(x) == empty.column(x) && starts.eq(own.starts.column(x).iter().copied())
            });
        }
        let cuts = [(0, unit), (1, MILLI)]
            .map(|(axis, scale)| device.cuts[axis].iter().map(|cut| notch(cut * scale)).collect());
        Some(Self { sorts, unit, width, height, empty, tiles, cuts })
    }

    /// The notches in a row.
    pub fn row(&self) -> usize {
        (MILLI / self.unit) as usize
    }

    pub fn scratch(&self) -> Scratch {
        Scratch(
            [self.width.div_ceil(WORD), self.empty.words, self.empty.words, self.empty.words]
                .map(|words| vec![0; words]),
        )
    }

    /// The leftmost place that touches the columns `near`, and of those the lowest.
    pub fn first_fit(
        &self,
        space: &Space,
        shape: &Shape,
        near: Range<usize>,
        scratch: &mut Scratch,
    ) -> Option<(usize, usize)> {
        let mut found = None;
        let _ = self.each_fit(space, shape, near, scratch, &mut |x, notches| {
            found = bits::next(notches, 0).map(|y| (x, y));
            ControlFlow::Break(())
        });
        found
    }

    /// Visits the columns in which the shape can start such that it touches those `near`, from the left.
    pub fn each_fit(
        &self,
        space: &Space,
        shape: &Shape,
        near: Range<usize>,
        scratch: &mut Scratch,
        visit: Visit<'_>,
    ) -> ControlFlow<()> {
        let Scratch([columns, starts, own, run]) = scratch;
        columns.fill(0);
        bits::fill(columns, (near.start + 1).saturating_sub(shape.width)..near.end.min(self.width), true);
        starts.fill(u64::MAX);
        let mut is_regular = true;
        for part in &shape.parts {
            let tiles = &self.tiles[part.sort];
            bits::meet(columns, &tiles.columns, part.column);
            bits::meet(starts, &tiles.all_starts, part.bottom);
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
                _ => free_starts(shape, free, starts, &mut own[..], run),
            };
            let is_on_tiles = |part: &Part| {
                let tiles = &self.tiles[part.sort];
                let x = x + part.column;
                own.copy_from_slice(tiles.notches.column(x));
                bits::keep_runs(own, part.height);
                bits::meet(run, own, part.bottom) && bits::meet(run, tiles.starts.column(x), part.bottom)
            };
            if is_any && (is_regular || shape.parts.iter().all(is_on_tiles)) {
                visit(x, run)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Takes out the starts from which a box of this length lies on two dies.
    fn keep_to_dies(&self, axis: usize, length: usize, starts: &mut [u64]) {
        self.cuts[axis].iter().for_each(|&cut| bits::fill(starts, (cut + 1).saturating_sub(length)..cut, false));
    }
}

/// Puts in `found` those `starts` from which all the shape's notches are free, if its first column is the first of
/// `free`. Gives whether there are any.
#[inline(never)]
fn free_starts(shape: &Shape, free: &[u64], starts: &[u64], mut run: impl AsMut<[u64]>, found: &mut [u64]) -> bool {
    let run = run.as_mut();
    let words = run.len();
    run.fill(u64::MAX);
    for step in &shape.steps {
        bits::meet(run, &free[step.column as usize * words..][..words], step.bottom as usize);
        bits::shorten(run, usize::from(step.by) % WORD);
    }
    let is_any = bits::meet(run, &starts[..words], 0);
    found[..words].copy_from_slice(run);
    is_any
}
