//! The places of a device that have a module's footprint.
//!
//! Few columns differ, and few sets of rows suit anything. Both are numbered, and each is worked out once.

use std::collections::HashMap;
use std::hash::Hash;

use crate::fabric::{Device, Family, Footprint, Ground, Layout};
use crate::geometry::Rect;

/// Numbers things in the order in which they are first seen.
pub struct Numbers<T> {
    numbers: HashMap<T, usize>,
    pub things: Vec<T>,
}

impl<T: Clone + Eq + Hash> Numbers<T> {
    pub fn new() -> Self {
        Self { numbers: HashMap::new(), things: Vec::new() }
    }

    pub fn of(&mut self, thing: T) -> usize {
        *self.numbers.entry(thing).or_insert_with_key(|thing| {
            self.things.push(thing.clone());
            self.things.len() - 1
        })
    }
}

type Look = (Option<usize>, Option<(i64, i64)>);

/// What one column of a module asks of the cells beneath it.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Need {
    /// These looks, from a row that lies this high in its clock region, and on one die unless it is the given row.
    /// Where it `is_bare` below or above, no tile may lie there.
    Looks { looks: Vec<Look>, offset: i64, across_dies: Option<i64>, is_bare: [bool; 2] },
    /// This kind or any logic, from the bottom of a tile, and for its first column from the tile's left.
    Kind { kind: Option<usize>, height: i64, is_first: bool },
}

/// Footprints with the same pattern have the same places.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    needs: Vec<usize>,
    parity: i64,
    across_dies: Option<i64>,
}

pub struct Places<'a> {
    device: &'a Device,
    /// The rows of the device in one of the board's.
    pub unit: i64,
    /// The looks of each sort of column, each with whether it is blocked, and the sort of each column.
    sorts: Vec<Vec<(Look, bool)>>,
    sort_of: Vec<usize>,
    needs: Numbers<Need>,
    /// For each need and each sort of column, the set of rows that suit.
    suiting: Vec<Vec<Option<usize>>>,
    /// Sets of the board's rows. The first is empty.
    pub sets: Numbers<Vec<bool>>,
    commons: HashMap<[usize; 2], usize>,
}

impl<'a> Places<'a> {
    /// `is_blocked` has the device's cells, by column and then by row.
    pub fn new(device: &'a Device, layout: &Layout, is_blocked: &[bool]) -> Self {
        let grid = &device.grid;
        let mut sorts = Numbers::<Vec<_>>::new();
        let mut sort_of = Vec::<usize>::new();
        for (column, x) in is_blocked.chunks(grid.size.height as usize).zip(0..) {
            let looks = column.iter().zip(0..).map(|(&is_blocked, y)| (grid.look(x, y), is_blocked));
            let recent = sort_of.last().filter(|&&sort| looks.clone().eq(sorts.things[sort].iter().copied()));
            sort_of.push(recent.copied().unwrap_or_else(|| sorts.of(looks.collect())));
        }
        let unit = if layout.owns_frames { device.region_rows } else { 1 };
        let mut sets = Numbers::new();
        sets.of(vec![false; num_integer::div_ceil(grid.size.height, unit) as usize]);
        let needs = Numbers::new();
        let suiting = Vec::new();
        let commons = HashMap::new();
        Self { device, unit, sorts: sorts.things, sort_of, needs, suiting, sets, commons }
    }

    pub fn pattern(&mut self, Footprint { size, ground }: &Footprint) -> Pattern {
        let device = self.device;
        let built = if let Ground::Like(at) = ground { Rect::at(*at, *size) } else { Rect::default() };
        let need = |column: i64| {
            let kind = match ground {
                Ground::Kinds(kinds) => Some(kinds[column as usize]),
                Ground::Logic => None,
                Ground::Like(at) => {
                    return Need::Looks {
                        looks: (built.bottom..built.top).map(|y| device.grid.look(at.x + column, y)).collect(),
                        offset: at.y % device.region_rows,
                        is_bare: [built.bottom - 1, built.top].map(|y| {
                            device.family == Family::UltraPlus && device.grid.tile_at(at.x + column, y).is_none()
                        }),
                        across_dies: (!device.is_on_one_die(Rect { right: at.x, ..built })).then_some(at.y),
                    };
                }
            };
            Need::Kind { kind, height: size.height, is_first: column == 0 }
        };
        Pattern {
            // All that are wider than the device fit nowhere alike.
            needs: (0..size.width.min(device.grid.size.width + 1)).map(|column| self.needs.of(need(column))).collect(),
            parity: if device.pair_frames.is_some() { built.left % 2 } else { 0 },
            across_dies: (!device.is_on_one_die(Rect { top: built.bottom, ..built })).then_some(built.left),
        }
    }

    /// For each column, the set of rows at which the pattern may start there.
    pub fn find(&mut self, pattern: &Pattern) -> Vec<u32> {
        let device = self.device;
        let width = pattern.needs.len();
        self.suiting.resize(self.needs.things.len(), vec![None; self.sorts.len()]);
        let mut starts = vec![0; self.sort_of.len()];
        for x in 0..(starts.len() + 1).saturating_sub(width) {
            let left = x as i64;
            let keeps_to_dies =
                device.is_on_one_die(Rect::new(left, 0, left + width as i64, 0)) || pattern.across_dies == Some(left);
            if !keeps_to_dies || device.pair_frames.is_some() && left % 2 != pattern.parity {
                continue;
            }
            let mut set = self.rows_for(pattern.needs[0], x);
            for column in 1..width {
                if set == 0 {
                    break;
                }
                let other = self.rows_for(pattern.needs[column], x + column);
                set = if other == set || other == 0 { other } else { self.common([set, other]) };
            }
            starts[x] = set as u32;
        }
        starts
    }

    fn common(&mut self, pair: [usize; 2]) -> usize {
        *self.commons.entry(pair).or_insert_with(|| {
            let [one, other] = pair.map(|set| &self.sets.things[set]);
            self.sets.of(one.iter().zip(other).map(|(one, other)| one & other).collect())
        })
    }

    fn rows_for(&mut self, need: usize, x: usize) -> usize {
        let sort = self.sort_of[x];
        if let Some(set) = self.suiting[need][sort] {
            return set;
        }
        let mut rows = self.sets.things[0].clone();
        for y in 0..self.device.grid.size.height {
            rows[(y / self.unit) as usize] |= self.suits(&self.needs.things[need], &self.sorts[sort], y);
        }
        *self.suiting[need][sort].insert(self.sets.of(rows))
    }

    fn suits(&self, need: &Need, column: &[(Look, bool)], y: i64) -> bool {
        let device = self.device;
        let cells = &column[y as usize..];
        let is_on_one_die = |height: i64| device.is_on_one_die(Rect::new(0, y, 0, y + height));
        match *need {
            Need::Looks { ref looks, offset, across_dies, is_bare } => {
                let beside = [column[..y as usize].last(), cells.get(looks.len())];
                y % device.region_rows == offset
                    && looks.len() <= cells.len()
                    && looks.iter().zip(cells).all(|(&look, &cell)| (look, false) == cell)
                    && (is_on_one_die(looks.len() as i64) || across_dies == Some(y))
                    && (0..2).all(|side| !is_bare[side] || beside[side].is_none_or(|((_, tile), _)| tile.is_none()))
            }
            Need::Kind { kind, height, is_first } => {
                let suits = |&cell: &(Look, bool)| {
                    let ((Some(own), within), false) = cell else { return false };
                    kind.map_or(device.grid.kinds[own].is_logic(), |kind| kind == own)
                        && within.is_none_or(|(across, _)| across == 0 || !is_first)
                };
                y % self.unit == 0
                    && cells.get(..height as usize).is_some_and(|cells| cells.iter().all(suits))
                    && cells[0].0.1.is_none_or(|(_, up)| up == 0)
                    && is_on_one_die(height)
            }
        }
    }
}
