//! A family prepared for the search: its instances, and their spacing on the grid.
//!
//! A *footprint* is a block with its halo, in whole steps of the grid: blocks are legal if their footprints do not
//! overlap. A *margin box* is a block with the margin of the die: a region holds the block if it holds that box.

use std::ops::Range;

use marquetry_base::{MAX_COORDINATE, Orient, Point, Rect, Size, round_down, round_up};
use num_integer::div_ceil;

use crate::family::model::{Family, Product, Soft};

/// How a block lies in its footprint.
struct Inset {
    offset: Point,
    /// How much larger the footprint is than the block, before it is rounded to the grid.
    extra: Size,
}

pub struct Problem<'a> {
    pub family: &'a Family,
    /// The block of each instance. The instances of one block are consecutive.
    pub block_of: Vec<usize>,
    /// The instances of each block.
    pub ranges: Vec<Range<usize>>,
    /// For each block, its orientation when upright and when turned, or `None` where that is not allowed.
    pub orients: Vec<[Option<Orient>; 2]>,
    pub step: Size,
    /// One for each block.
    insets: Vec<Inset>,
    least_halo: i64,
}

impl<'a> Problem<'a> {
    pub fn new(family: &'a Family) -> Self {
        let mut block_of = Vec::new();
        let mut ranges = Vec::new();
        for (block, count) in family.counts().into_iter().enumerate() {
            ranges.push(block_of.len()..block_of.len() + count);
            block_of.resize(block_of.len() + count, block);
        }
        let step = family.rules.step(family.library.grid());
        let least_halo = block_of.iter().map(|&block| family.halo(block)).min().unwrap_or(0);
        let inset = |block| {
            let more = family.halo(block) - least_halo;
            let after = family.halo(block) + least_halo;
            let offset = Point::new(round_up(more, step.width), round_up(more, step.height));
            Inset { offset, extra: Size::new(offset.x + after, offset.y + after) }
        };
        let orients = |block: usize| family.blocks[block].turning.upright_and_turned(family.core(block).symmetry);
        let blocks = || 0..family.blocks.len();
        let orients = blocks().map(orients).collect();
        let insets = blocks().map(inset).collect();
        Self { family, block_of, ranges, orients, step, insets, least_halo }
    }

    /// The shape of a block that is nearest to a square.
    pub fn first_shape(&self, block: usize) -> Size {
        let soft = self.family.blocks[block].soft;
        soft.map_or(self.family.core(block).size, |soft| self.soft_shape(soft, soft.area.isqrt() as i64))
    }

    /// The smallest shape on the grid whose height is nearest to `height`.
    pub fn soft_shape(&self, Soft { area, aspect }: Soft, height: i64) -> Size {
        let grid = self.family.library.grid();
        let [least, most] = aspect.ratios();
        let on_grid = |length: f64| round_up(length.ceil() as i64, grid);
        let lowest = on_grid((area as f64 / most).sqrt());
        let highest = on_grid((area as f64 / least).sqrt());
        let of_height = |height: i64| {
            let width = div_ceil(area, height.into()) as i64;
            Size::new(round_up(aspect.around(Size::new(width, height)).width, grid), height)
        };
        // Rounding can make the lowest shape too wide. Only a narrow range has no other.
        let shape = of_height(round_down(height, grid).clamp(lowest, highest));
        if shape.height < highest && !aspect.admits(shape, 0) { of_height(shape.height + grid) } else { shape }
    }

    /// The shape of a soft block whose footprint, `turned` or not, is nearest to `length` along `axis` without
    /// exceeding it.
    pub fn soft_shape_within(&self, block: usize, soft: Soft, turned: bool, axis: usize, length: i64) -> Size {
        let available = round_down(length, self.step.along(axis)) - self.insets[block].extra.along(axis);
        let grid = self.family.library.grid();
        let is_height = (axis == 1) != turned;
        let side = round_down(available, grid).max(grid);
        let height = if is_height { side } else { div_ceil(soft.area, side.into()).min(MAX_COORDINATE.into()) as i64 };
        self.soft_shape(soft, round_up(height, grid))
    }

    /// The footprint of `block`, whose size in its placed orientation is `size`.
    pub fn footprint(&self, block: usize, size: Size) -> Size {
        let extra = self.insets[block].extra;
        let step = self.step;
        Size::new(round_up(size.width + extra.width, step.width), round_up(size.height + extra.height, step.height))
    }

    /// The rectangle of `block`, of this size, when its footprint lies at `corner`.
    pub fn placed(&self, block: usize, corner: Point, size: Size) -> Rect {
        Rect::at(corner, size).moved(self.insets[block].offset)
    }

    pub fn margin_box(&self, rect: Rect) -> Rect {
        let margin = self.family.rules.margin;
        let step = self.step;
        let left = rect.left - round_up(margin, step.width);
        let bottom = rect.bottom - round_up(margin, step.height);
        Rect::new(left, bottom, rect.right + margin, rect.top + margin)
    }

    /// The most by which the bounding box of some margin boxes exceeds that of their footprints. It may be negative.
    pub fn border(&self) -> Size {
        let margins = self.margin_box(Rect::default()).size();
        Size::new(margins.width - 2 * self.least_halo, margins.height - 2 * self.least_halo)
    }

    /// For a block that belongs on the edge, how far its margin box may lie from a side of the region.
    pub fn edge_distance(&self, block: usize) -> Option<Size> {
        let most = self.family.core(block).edge? + self.family.halo(block) - 1;
        Some(Size::new(most + self.step.width, most + self.step.height))
    }

    /// The largest that the master floorplan may be.
    pub fn max_die(&self) -> Size {
        self.family.max_die.unwrap_or(Size::new(MAX_COORDINATE, MAX_COORDINATE))
    }

    pub fn max_die_of(&self, product: &Product) -> Size {
        self.family.max_die_of(product).unwrap_or(self.max_die())
    }
}
