//! Modules on a device, and the moves that rearrange them.

use super::Device;
use crate::geometry::{Point, Rect, Size};

/// What must lie beneath a module.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ground {
    /// The same as at the place for which it was built.
    Like(Point),
    /// A kind for each of its columns.
    Kinds(Vec<usize>),
    /// Logic of any kinds.
    Logic,
}

/// One shape of a module.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Footprint {
    pub size: Size,
    pub ground: Ground,
}

/// Where a module lies, and in which of its footprints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Seat {
    pub footprint: usize,
    pub cells: Rect,
}

/// A module that is on the device, or is to be loaded.
#[derive(Debug, Clone, Default)]
pub struct Tenant {
    pub name: String,
    pub footprints: Vec<Footprint>,
    /// Whether it lies where its first footprint was built.
    pub is_loaded: bool,
    pub is_fixed: bool,
    pub is_dropped: bool,
    /// The parts of its box that a fixed module takes, if it leaves some to others.
    pub pieces: Vec<Rect>,
}

impl Tenant {
    pub fn loaded(name: String, cells: Rect) -> Self {
        let footprints = vec![Footprint { size: cells.size(), ground: Ground::Like(cells.location()) }];
        Self { name, footprints, is_loaded: true, ..Self::default() }
    }

    pub fn home(&self) -> Option<Seat> {
        match self.footprints[0] {
            Footprint { size, ground: Ground::Like(at) } if self.is_loaded => {
                Some(Seat { footprint: 0, cells: Rect::at(at, size) })
            }
            _ => None,
        }
    }

    /// What it takes of a seat.
    pub fn parts(&self, seat: Seat) -> Vec<Rect> {
        if self.pieces.is_empty() { vec![seat.cells] } else { self.pieces.clone() }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub modules: Vec<Tenant>,
    pub keep_outs: Vec<Rect>,
    /// Whether no two modules may share a column of a clock region, as Vivado demands.
    pub owns_frames: bool,
    /// If some modules are given less freedom than they have, the cells that all are certain to take. Nothing can then
    /// be proved but from those.
    pub certain_area: Option<i128>,
}

impl Layout {
    pub fn homes(&self) -> Vec<Option<Seat>> {
        self.modules.iter().map(Tenant::home).collect()
    }

    /// The cells that the modules take that are not dropped, each in its smallest footprint.
    pub fn least_area(&self) -> i128 {
        let area = |module: &Tenant| match &module.pieces[..] {
            [] => module.footprints.iter().map(|footprint| footprint.size.area()).min().unwrap_or(0),
            pieces => pieces.iter().map(|piece| piece.size().area()).sum(),
        };
        self.modules.iter().filter(|module| !module.is_dropped).map(area).sum()
    }

    /// What a module on these cells keeps other modules from.
    pub fn claim(&self, device: &Device, cells: Rect) -> Rect {
        let claim = cells.rounded_out(Size::new(1, if self.owns_frames { device.region_rows } else { 1 }));
        Rect { top: claim.top.min(device.grid.size.height), ..claim }
    }
}

/// Limits on the moves, and what they are for.
#[derive(Debug, Clone, Default)]
pub struct Terms {
    /// No module is unloaded, or lands on its own old place.
    pub is_live: bool,
    pub max_moves: Option<usize>,
    /// With this, the moves are to make room for one more module instead of freeing columns.
    pub room: Option<Footprint>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub module: usize,
    /// With none, it is unloaded.
    pub to: Option<Seat>,
}
