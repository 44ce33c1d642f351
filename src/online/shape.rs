//! A shape as the search takes it: in notches, from the lower left corner of its box.

use std::cmp::Reverse;
use std::ops::Range;

use num_integer::lcm;
use smallvec::SmallVec;

use super::bits::WORD;
use super::space::Lattice;
use crate::fabric::{Block, Position};
use crate::geometry::Rect;

/// A block.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    pub column: usize,
    pub sort: usize,
    pub bottom: usize,
    pub height: usize,
}

/// The blocks share their search for runs. From the tallest down, the runs so far are met with the free notches under
/// each, and then shortened `by` as much as the next block is lower. The steps are all alike, so that they need no branch.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub column: u16,
    /// Less than a word.
    pub by: u8,
    pub bottom: u32,
}

#[derive(Debug, Clone)]
pub struct Shape {
    /// By column, then from the bottom.
    pub parts: SmallVec<[Part; 10]>,
    pub steps: SmallVec<[Step; 20]>,
    pub width: usize,
    pub height: usize,
    /// It can move up only by multiples of this.
    pub pitch: usize,
    /// The position of a box in the device's corner.
    origin: Position,
}

/// The corner of the box of one of a task's shapes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Spot {
    pub shape: usize,
    pub x: usize,
    pub y: usize,
}

impl Shape {
    /// None if its blocks cannot all be on their pitch, or one is higher than the device.
    pub fn new(lattice: &Lattice, blocks: &[Block], number: u32) -> Option<Self> {
        let span = lattice.sorts.span(blocks);
        let low = blocks.iter().map(|block| block.rows()[0]).min()?;
        let notches = |length: i64| (length % lattice.unit == 0).then_some((length / lattice.unit) as usize);
        let part = |block: &Block| {
            let [bottom, top] = block.rows();
            Some(Part {
                column: (i64::from(block.column) - span.start) as usize,
                sort: block.sort.into(),
                bottom: notches(bottom - low)?,
                height: notches(top - bottom).filter(|&height| height <= lattice.height)?,
            })
        };
        let parts: SmallVec<[Part; 10]> = blocks.iter().map(part).collect::<Option<_>>()?;
        let pitches = blocks.iter().map(|block| (lattice.sorts.of(block).pitch / lattice.unit) as usize);
        Some(Self {
            steps: steps(&parts),

            width: (span.end - span.start) as usize,
            height: parts.iter().map(Part::top).max()?,
            pitch: pitches.fold(1, |all, own| lcm(all, own).min(lattice.height)),
            origin: Position { shape: number, x: -span.start as i32, y: -low },
            parts,
        })
    }

    /// The column and the notches of each block.
    pub fn parts_at(&self, spot: Spot) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.parts.iter().map(move |part| (spot.x + part.column, spot.y + part.bottom..spot.y + part.top()))
    }

    /// The columns and notches of each block's tiles.
    pub fn cells_at(&self, lattice: &Lattice, spot: Spot) -> impl Iterator<Item = Rect> {
        self.parts.iter().zip(self.parts_at(spot)).map(|(part, (x, notches))| {
            Rect::new(x as i64, notches.start as i64, x as i64 + lattice.sorts.0[part.sort].width, notches.end as i64)
        })
    }

    /// Whether it would share a tile with another shape.
    pub fn meets(&self, spot: Spot, other: &Self, its: Spot) -> bool {
        let shares = |(x, own): (usize, Range<usize>)| {
            other
                .parts_at(its)
                .any(|(column, notches)| column == x && notches.start < own.end && own.start < notches.end)
        };
        spot.x < its.x + other.width && its.x < spot.x + self.width && self.parts_at(spot).any(shares)
    }

    /// In notches.
    pub fn area(&self) -> usize {
        self.parts.iter().map(|part| part.height).sum()
    }

    pub fn position(&self, lattice: &Lattice, spot: Spot) -> Position {
        let Position { shape, x, y } = self.origin;
        Position { shape, x: x + spot.x as i32, y: y + spot.y as i64 * lattice.unit }
    }
}

impl Part {
    pub fn top(&self) -> usize {
        self.bottom + self.height
    }
}

fn steps(parts: &[Part]) -> SmallVec<[Step; 20]> {
    let mut parts = SmallVec::<[_; 16]>::from_slice(parts);
    let mut steps = SmallVec::new();
    parts.sort_unstable_by_key(|part| Reverse(part.height));
    for (at, part) in parts.iter().enumerate() {
        // The later steps ask for a run of this length at each notch that is left. So there is no gap in what is asked,
        // if no step shortens by more.
        let mut length = parts.get(at + 1).map_or(1, |next| next.height);
        loop {
            let by = length.min(part.height - length).min(WORD - 1);
            steps.push(Step { column: part.column as u16, by: by as u8, bottom: part.bottom as u32 });
            length += by;
            if length == part.height {
                break;
            }
        }
    }
    steps
}
