//! A task's shape as the search needs it: in columns and subrows, from the lower left corner of its bounding box.

use std::cmp::Reverse;
use std::ops::Range;

use marquetry_base::Rect;
use num_integer::lcm;
use smallvec::SmallVec;

use super::TileMap;
use crate::online::model::{TaskPosition, TileBlock};
use crate::online::solver::bits::WORD;

/// One block of a shape: a run of subrows in one column, on tiles of one class.
#[derive(Debug, Clone, Copy)]
pub struct ShapeBlock {
    pub column: usize,
    pub class: usize,
    pub bottom: usize,
    pub height: usize,
}

/// One step of the search for free positions, which the blocks of a shape share.
///
/// From the tallest block down, the candidate subrows are intersected with the free subrows under the block, and then
/// shortened `by` as much as the next block is lower. All steps are alike, so that the loop needs no branch.
#[derive(Debug, Clone, Copy)]
pub struct ScanStep {
    pub column: u16,
    /// Less than the bits in a word.
    pub by: u8,
    pub bottom: u32,
}

#[derive(Debug, Clone)]
pub struct TaskShape {
    /// By column, then from the bottom.
    pub parts: SmallVec<[ShapeBlock; 10]>,
    pub steps: SmallVec<[ScanStep; 20]>,
    pub width: usize,
    pub height: usize,
    /// The shape can move up only by multiples of this many subrows.
    pub pitch: usize,
    /// The task's origin when the bounding box is in the device's lower left corner.
    origin: TaskPosition,
}

/// The index of one of a task's shapes, and the column and subrow of the lower left corner of its bounding box.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ShapePosition {
    pub shape: usize,
    pub x: usize,
    pub y: usize,
}

impl TaskShape {
    /// `None` if the blocks cannot all be on their pitch, or one is higher than the device.
    pub fn new(tile_map: &TileMap, blocks: &[TileBlock], number: u32) -> Option<Self> {
        let span = tile_map.classes.span(blocks);
        let low = blocks.iter().map(|block| block.rows()[0]).min()?;
        let subrows =
            |length: i64| (length % tile_map.subrow_height == 0).then_some((length / tile_map.subrow_height) as usize);
        let part = |block: &TileBlock| {
            let [bottom, top] = block.rows();
            Some(ShapeBlock {
                column: (i64::from(block.column) - span.start) as usize,
                class: block.class.into(),
                bottom: subrows(bottom - low)?,
                height: subrows(top - bottom).filter(|&height| height <= tile_map.height)?,
            })
        };
        let parts: SmallVec<[ShapeBlock; 10]> = blocks.iter().map(part).collect::<Option<_>>()?;
        let pitches = blocks.iter().map(|block| (tile_map.classes.of(block).pitch / tile_map.subrow_height) as usize);
        Some(Self {
            steps: steps(&parts),
            width: (span.end - span.start) as usize,
            height: parts.iter().map(ShapeBlock::top).max()?,
            pitch: pitches.fold(1, |all, pitch| lcm(all, pitch).min(tile_map.height)),
            origin: TaskPosition { shape: number, x: -span.start as i32, y: -low },
            parts,
        })
    }

    /// The column and the subrows of each block.
    pub fn parts_at(&self, position: ShapePosition) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.parts.iter().map(move |part| (position.x + part.column, position.y + part.bottom..position.y + part.top()))
    }

    /// The columns and subrows of each block's tiles.
    pub fn cells_at(&self, tile_map: &TileMap, position: ShapePosition) -> impl Iterator<Item = Rect> {
        self.parts.iter().zip(self.parts_at(position)).map(|(part, (x, subrows))| {
            Rect::new(
                x as i64,
                subrows.start as i64,
                x as i64 + tile_map.classes.0[part.class].width,
                subrows.end as i64,
            )
        })
    }

    /// Whether this shape would share a tile with another.
    pub fn overlaps(&self, position: ShapePosition, other: &Self, other_position: ShapePosition) -> bool {
        let shares = |x, mine: Range<usize>| {
            other
                .parts_at(other_position)
                .any(|(column, subrows)| column == x && subrows.start < mine.end && mine.start < subrows.end)
        };
        position.x < other_position.x + other.width
            && other_position.x < position.x + self.width
            && self.parts_at(position).any(|(x, mine)| shares(x, mine))
    }

    /// The area in subrows.
    pub fn area(&self) -> usize {
        self.parts.iter().map(|part| part.height).sum()
    }

    pub fn task_origin(&self, tile_map: &TileMap, position: ShapePosition) -> TaskPosition {
        let TaskPosition { shape, x, y } = self.origin;
        TaskPosition { shape, x: x + position.x as i32, y: y + position.y as i64 * tile_map.subrow_height }
    }
}

impl ShapeBlock {
    pub fn top(&self) -> usize {
        self.bottom + self.height
    }
}

fn steps(parts: &[ShapeBlock]) -> SmallVec<[ScanStep; 20]> {
    let mut parts = SmallVec::<[_; 16]>::from_slice(parts);
    let mut steps = SmallVec::new();
    parts.sort_unstable_by_key(|part| Reverse(part.height));
    for (at, part) in parts.iter().enumerate() {
        // The later steps test a run of this length from each remaining subrow. So no subrow goes untested, as long as
        // no step shortens by more.
        let mut length = parts.get(at + 1).map_or(1, |next| next.height);
        loop {
            let by = length.min(part.height - length).min(WORD - 1);
            steps.push(ScanStep { column: part.column as u16, by: by as u8, bottom: part.bottom as u32 });
            length += by;
            if length == part.height {
                break;
            }
        }
    }
    steps
}
