//! The blocks of which a task's shape is made: Definition 1 of Zhou and others.

use std::ops::Range;

use num_integer::gcd;

use crate::model::{Device, MILLI};

/// Tiles that lie one above the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block {
    /// That of the tiles' left edge.
    pub column: i16,
    pub sort: u16,
    /// These two are in thousandths of a row.
    pub bottom: i32,
    pub top: i32,
}

/// What a block may ask for: a kind of logic, or all that are named alike up to a `_` and have one size.
#[derive(Debug, Clone)]
pub struct Sort {
    pub name: String,
    pub kinds: Vec<usize>,
    pub width: i64,
    /// The height of a tile, in thousandths of a row.
    pub pitch: i64,
    /// How far above a multiple of the pitch its tiles start, if that is the same for all.
    phase: Option<i64>,
}

/// The single kinds come first.
#[derive(Debug, Clone)]
pub struct Sorts(pub Vec<Sort>);

impl Sorts {
    pub fn new(device: &Device) -> Self {
        let kinds = &device.grid.kinds;
        let logic = || (0..kinds.len()).filter(|&kind| kinds[kind].is_logic());
        let stem = |kind: usize| kinds[kind].name.split_once('_').map(|(stem, _)| stem);
        let mut named: Vec<_> = logic().map(|kind| (kinds[kind].name.as_str(), vec![kind])).collect();
        for name in logic().filter_map(stem) {
            let group: Vec<_> = logic().filter(|&kind| stem(kind) == Some(name)).collect();
            let size = |kind: usize| (kinds[kind].width, kinds[kind].height);
            let is_group = group.len() > 1 && group.iter().all(|&kind| size(kind) == size(group[0]));
            if is_group && named.iter().all(|other| other.0 != name) {
                named.push((name, group));
            }
        }
        let sort = |(name, own): (&str, Vec<usize>)| {
            let width = kinds[own[0]].width;
            let pitch = kinds[own[0]].height;
            let tiles = device.grid.tiles.iter().filter(|tile| own.contains(&tile.kind));
            let mut phases = tiles.map(|tile| tile.bottom % pitch);
            let phase = Some(phases.next().unwrap_or(0)).filter(|&first| phases.all(|phase| phase == first));
            Sort { name: name.into(), kinds: own.clone(), width, pitch, phase }
        };
        Self(named.into_iter().map(sort).collect())
    }

    pub fn of(&self, block: &Block) -> &Sort {
        &self.0[usize::from(block.sort)]
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|sort| sort.name.as_str())
    }

    /// Case counts only where it tells two apart.
    pub fn find(&self, name: &str) -> Option<u16> {
        let exact = self.names().position(|own| own == name);
        exact.or_else(|| self.names().position(|own| own.eq_ignore_ascii_case(name))).map(|sort| sort as u16)
    }

    /// A block from its column, and its bottom and top in thousandths of a row, or what is wrong with it.
    pub fn block(&self, column: i64, [bottom, top]: [i64; 2], sort: u16) -> Result<Block, String> {
        let Sort { name, pitch, .. } = &self.0[usize::from(sort)];
        let fault = |what: &str| Err(format!("{} {what}", described(column, [bottom, top], name)));
        match (column.try_into(), bottom.try_into(), top.try_into()) {
            _ if top <= bottom => fault("does not end above its bottom"),
            (Ok(column), Ok(low), Ok(high)) if (top - bottom) % pitch == 0 => {
                Ok(Block { column, sort, bottom: low, top: high })
            }
            (Ok(_), Ok(_), Ok(_)) => fault(&format!("misses its pitch: a tile is {} high", rows(*pitch))),
            _ => fault("lies far beyond any device"),
        }
    }

    /// Sorts the blocks of a shape by column and row, and says what is wrong with them together.
    pub fn check(&self, blocks: &mut [Block]) -> Result<(), String> {
        let name = |block: &Block| described(block.column.into(), block.rows(), &self.of(block).name);
        let is_on_pitch = |block: &Block| i64::from(block.bottom) % self.of(block).pitch == 0;
        let first = blocks.first().ok_or("a shape has no blocks")?;
        if !blocks.iter().any(is_on_pitch) {
            return Err(format!(
                "{} misses its pitch: tiles start at multiples of {}",
                name(first),
                rows(self.of(first).pitch)
            ));
        }
        blocks.sort_unstable_by_key(|block| (block.column, block.bottom, block.top, block.sort));
        // A pitch is judged against one block of each sort: by the Chinese remainder theorem, pairs are enough.
        let mut seen = smallvec::SmallVec::<[&Block; 4]>::new();
        for (at, block) in blocks.iter().enumerate() {
            let own = self.of(block);
            let later = &blocks[at + 1..];
            let beside = later.partition_point(|other| other.column == block.column);
            let wide = later[beside..].iter().take_while(|other| i64::from(other.column) < self.columns(block).end);
            let mut near = later[..beside].iter().take(1).chain(wide);
            if let Some(other) = near.find(|other| other.bottom < block.top && block.bottom < other.top) {
                return Err(format!("{} overlaps {}", name(other), name(block)));
            }
            let lift = |block: &Block| Some(self.of(block).phase? - i64::from(block.bottom));
            let clashes = |other: &&&Block| {
                lift(block).zip(lift(other)).is_some_and(|(a, b)| (a - b) % gcd(own.pitch, self.of(other).pitch) != 0)
            };
            if let Some(other) = seen.iter().find(clashes) {
                return Err(format!("{} misses its pitch wherever {} is on its own", name(block), name(other)));
            }
            seen.extend(seen.iter().all(|other| other.sort != block.sort).then_some(block));
        }
        Ok(())
    }

    fn columns(&self, block: &Block) -> Range<i64> {
        block.column.into()..i64::from(block.column) + self.of(block).width
    }

    /// From the first column of a shape to its last.
    pub fn span(&self, blocks: &[Block]) -> Range<i64> {
        let each = blocks.iter().map(|block| self.columns(block));
        each.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
    }

    /// In cells.
    pub fn area(&self, blocks: &[Block]) -> f64 {
        let each = blocks.iter().map(|block| (block.rows()[1] - block.rows()[0]) as f64 * self.of(block).width as f64);
        each.sum::<f64>() / MILLI as f64
    }
}

impl Block {
    pub fn rows(&self) -> [i64; 2] {
        [self.bottom, self.top].map(i64::from)
    }
}

/// Thousandths as rows.
pub fn rows(thousandths: i64) -> f64 {
    thousandths as f64 / MILLI as f64
}

fn described(column: i64, [bottom, top]: [i64; 2], name: &str) -> String {
    format!("the block [{column}, {}, {}, {name}]", rows(bottom), rows(top))
}
