//! The blocks of which a task's shape is made: Definition 1 of Zhou and others.

use std::ops::Range;

use num_integer::gcd;

use crate::model::{Device, MILLI};

/// Tiles that lie one above the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TileBlock {
    /// The column of the tiles' left edge.
    pub column: i16,
    /// An index into [`TileClasses`].
    pub class: u16,
    /// This and `top` are in thousandths of a row.
    pub bottom: i32,
    pub top: i32,
}

/// The tiles that a block may ask for: one kind of logic, or all kinds of one size whose names agree up to a `_`.
#[derive(Debug, Clone)]
pub struct TileClass {
    pub name: String,
    pub kinds: Vec<usize>,
    pub width: i64,
    /// The height of a tile, in thousandths of a row.
    pub pitch: i64,
    /// How far above a multiple of the pitch its tiles start, if that is the same for all.
    phase: Option<i64>,
}

/// The tile classes of a device. The classes of a single kind come first.
#[derive(Debug, Clone)]
pub struct TileClasses(pub Vec<TileClass>);

impl TileClasses {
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
        let classes = named.into_iter().map(|(name, members)| {
            let width = kinds[members[0]].width;
            let pitch = kinds[members[0]].height;
            let tiles = device.grid.tiles.iter().filter(|tile| members.contains(&tile.kind));
            let mut phases = tiles.map(|tile| tile.bottom % pitch);
            let phase = Some(phases.next().unwrap_or(0)).filter(|&first| phases.all(|phase| phase == first));
            TileClass { name: name.into(), kinds: members.clone(), width, pitch, phase }
        });
        Self(classes.collect())
    }

    pub fn of(&self, block: &TileBlock) -> &TileClass {
        &self.0[usize::from(block.class)]
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|class| class.name.as_str())
    }

    /// The index of the class `name`. Case matters only where it tells two classes apart.
    pub fn find(&self, name: &str) -> Option<u16> {
        let exact = self.names().position(|known| known == name);
        exact.or_else(|| self.names().position(|known| known.eq_ignore_ascii_case(name))).map(|class| class as u16)
    }

    /// A block from its column, and its bottom and top in thousandths of a row, or what is wrong with it.
    pub fn block(&self, column: i64, [bottom, top]: [i64; 2], class: u16) -> Result<TileBlock, String> {
        let TileClass { name, pitch, .. } = &self.0[usize::from(class)];
        let fault = |what: &str| Err(format!("{} {what}", described(column, [bottom, top], name)));
        match (column.try_into(), bottom.try_into(), top.try_into()) {
            _ if top <= bottom => fault("does not end above its bottom"),
            (Ok(column), Ok(low), Ok(high)) if (top - bottom) % pitch == 0 => {
                Ok(TileBlock { column, class, bottom: low, top: high })
            }
            (Ok(_), Ok(_), Ok(_)) => fault(&format!("misses its pitch: a tile is {} high", rows(*pitch))),
            _ => fault("lies far beyond any device"),
        }
    }

    /// Sorts the blocks of a shape by column and row, and checks that they neither overlap nor miss their pitch.
    pub fn check(&self, blocks: &mut [TileBlock]) -> Result<(), String> {
        let name = |block: &TileBlock| described(block.column.into(), block.rows(), &self.of(block).name);
        let is_on_pitch = |block: &TileBlock| i64::from(block.bottom) % self.of(block).pitch == 0;
        let first = blocks.first().ok_or("a shape has no blocks")?;
        if !blocks.iter().any(is_on_pitch) {
            return Err(format!(
                "{} misses its pitch: tiles start at multiples of {}",
                name(first),
                rows(self.of(first).pitch)
            ));
        }
        blocks.sort_unstable_by_key(|block| (block.column, block.bottom, block.top, block.class));
        // A pitch is judged against one block of each class: by the Chinese remainder theorem, pairs are enough.
        let mut seen = smallvec::SmallVec::<[&TileBlock; 4]>::new();
        for (at, block) in blocks.iter().enumerate() {
            let class = self.of(block);
            let later = &blocks[at + 1..];
            let beside = later.partition_point(|other| other.column == block.column);
            let wide = later[beside..].iter().take_while(|other| i64::from(other.column) < self.columns(block).end);
            let mut near = later[..beside].iter().take(1).chain(wide);
            if let Some(other) = near.find(|other| other.bottom < block.top && block.bottom < other.top) {
                return Err(format!("{} overlaps {}", name(other), name(block)));
            }
            let lift = |block: &TileBlock| Some(self.of(block).phase? - i64::from(block.bottom));
            let clashes = |other: &&&TileBlock| {
                lift(block).zip(lift(other)).is_some_and(|(a, b)| (a - b) % gcd(class.pitch, self.of(other).pitch) != 0)
            };
            if let Some(other) = seen.iter().find(clashes) {
                return Err(format!("{} misses its pitch wherever {} is on its own", name(block), name(other)));
            }
            seen.extend(seen.iter().all(|other| other.class != block.class).then_some(block));
        }
        Ok(())
    }

    fn columns(&self, block: &TileBlock) -> Range<i64> {
        block.column.into()..i64::from(block.column) + self.of(block).width
    }

    /// The columns that a shape spans.
    pub fn span(&self, blocks: &[TileBlock]) -> Range<i64> {
        let each = blocks.iter().map(|block| self.columns(block));
        each.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
    }

    /// The area of a shape, in cells.
    pub fn area(&self, blocks: &[TileBlock]) -> f64 {
        let each = blocks.iter().map(|block| (block.rows()[1] - block.rows()[0]) as f64 * self.of(block).width as f64);
        each.sum::<f64>() / MILLI as f64
    }
}

impl TileBlock {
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
