//! Modules on a device, and the moves that rearrange them.

mod layout_file;
mod vacancy;

pub use layout_file::{LAYOUT_FORMAT, ModuleEntry, Notes, ShapeEntry, USAGE};
pub use vacancy::{MoveCost, Vacancy};

use marquetry_base::geometry::{Point, Rect, Size};

use crate::model::Device;

/// What must lie beneath a module.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ColumnKinds {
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
    pub ground: ColumnKinds,
}

/// Where a module lies, and in which of its footprints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub footprint: usize,
    pub cells: Rect,
}

/// A module that is on the device, or is to be loaded.
#[derive(Debug, Clone, Default)]
pub struct Module {
    pub name: String,
    pub footprints: Vec<Footprint>,
    /// Whether it lies where its first footprint was built.
    pub is_loaded: bool,
    pub is_fixed: bool,
    pub is_dropped: bool,
    /// The parts of its box that a fixed module takes, if it leaves some to others.
    pub pieces: Vec<Rect>,
}

impl Module {
    pub fn loaded(name: String, cells: Rect) -> Self {
        let footprints = vec![Footprint { size: cells.size(), ground: ColumnKinds::Like(cells.location()) }];
        Self { name, footprints, is_loaded: true, ..Self::default() }
    }

    pub fn home(&self) -> Option<Position> {
        match self.footprints[0] {
            Footprint { size, ground: ColumnKinds::Like(at) } if self.is_loaded => {
                Some(Position { footprint: 0, cells: Rect::at(at, size) })
            }
            _ => None,
        }
    }

    /// What it takes of a seat.
    pub fn parts(&self, seat: Position) -> Vec<Rect> {
        if self.pieces.is_empty() { vec![seat.cells] } else { self.pieces.clone() }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub modules: Vec<Module>,
    pub keep_outs: Vec<Rect>,
    /// Whether no two modules may share a column of a clock region, as Vivado demands.
    pub owns_frames: bool,
    /// If some modules are given less freedom than they have, the cells that all are certain to take. Nothing can then
    /// be proved but from those.
    pub certain_area: Option<i128>,
}

impl Layout {
    pub fn homes(&self) -> Vec<Option<Position>> {
        self.modules.iter().map(Module::home).collect()
    }

    /// The cells that the modules take that are not dropped, each in its smallest footprint.
    pub fn least_area(&self) -> i128 {
        let area = |module: &Module| match &module.pieces[..] {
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
pub struct MoveOptions {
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
    pub to: Option<Position>,
}

/// The reason why no moves were found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoSolution {
    /// No position clear of the fixed modules matches a footprint of this module, or of the room (`None`).
    Footprint(Option<usize>),
    /// The area that the modules need, and the area that is free, in cells of the problem's grid.
    Area(usize, usize),
    /// The modules are proved not to fit together.
    Crowd,
    /// It is proved that more moves are needed than are allowed.
    Moves,
    /// A layout is known, but no moves within the limits that reach one.
    NoRoute,
    Unknown,
}

/// The moves, and bounds on how good the result is.
#[derive(Debug, Clone)]
pub struct Answer {
    pub moves: Vec<Move>,
    pub room: Option<Rect>,
    pub columns: usize,
    /// No moves within the limits lead to fewer columns.
    pub lower_bound: usize,
    /// No moves within the limits write fewer frames and lead to as good a layout, or make the room.
    pub frames_bound: u64,
    /// No layout with as few columns has a wider run of free ones.
    pub run_bound: usize,
    /// The paper's bounds: from the area, and on a strip from next fit, first fit and best fit.
    pub area_bound: usize,
    pub shelves: Option<[usize; 3]>,
    pub partial: bool,
}
