//! Modules on a device, and the moves that rearrange them.

mod layout_file;
mod metrics;

pub use layout_file::{LAYOUT_FORMAT, ModuleEntry, Notes, ShapeEntry, USAGE};
pub use metrics::{FreeSpace, ReconfigurationCost, Step};

use marquetry_base::{Point, Rect, Size};

use crate::model::Device;

/// The kinds of tile that must lie beneath a module.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ColumnKinds {
    /// The same tiles as at the position for which the module was built.
    Like(Point),
    /// A kind for each of the module's columns.
    Kinds(Vec<usize>),
    /// Logic of any kinds.
    Logic,
}

/// One shape of a module.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Footprint {
    pub size: Size,
    pub column_kinds: ColumnKinds,
}

/// Where a module lies, and in which of its footprints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ModulePosition {
    pub footprint: usize,
    pub cells: Rect,
}

/// A module that is on the device, or is to be loaded.
#[derive(Debug, Clone, Default)]
pub struct Module {
    pub name: String,
    pub footprints: Vec<Footprint>,
    /// Whether the module is on the device. It then lies where its first footprint was built.
    pub is_loaded: bool,
    pub is_fixed: bool,
    pub is_dropped: bool,
    /// The parts of its bounding box that a fixed module takes, if it leaves the rest to other modules.
    pub pieces: Vec<Rect>,
}

impl Module {
    pub fn loaded(name: String, cells: Rect) -> Self {
        let footprints = vec![Footprint { size: cells.size(), column_kinds: ColumnKinds::Like(cells.location()) }];
        Self { name, footprints, is_loaded: true, ..Self::default() }
    }

    /// The position before any move, if the module is loaded.
    pub fn home(&self) -> Option<ModulePosition> {
        match self.footprints[0] {
            Footprint { size, column_kinds: ColumnKinds::Like(at) } if self.is_loaded => {
                Some(ModulePosition { footprint: 0, cells: Rect::at(at, size) })
            }
            _ => None,
        }
    }

    /// The rectangles that the module takes at a `position`.
    pub fn parts(&self, position: ModulePosition) -> Vec<Rect> {
        if self.pieces.is_empty() { vec![position.cells] } else { self.pieces.clone() }
    }
}

/// The input of `defrag`: the modules and the keep-outs.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub modules: Vec<Module>,
    pub keep_outs: Vec<Rect>,
    /// Whether no two modules may share a column of a clock region, as Vivado demands.
    pub owns_frames: bool,
    /// Set if the model gives some modules less freedom than they really have: the area that all modules are certain to
    /// take. Only that area may then be used in a proof.
    pub certain_area: Option<i128>,
}

impl Layout {
    pub fn homes(&self) -> Vec<Option<ModulePosition>> {
        self.modules.iter().map(Module::home).collect()
    }

    /// The area of the modules that are not dropped, each in its smallest footprint.
    pub fn least_area(&self) -> i128 {
        let area = |module: &Module| match &module.pieces[..] {
            [] => module.footprints.iter().map(|footprint| footprint.size.area()).min().unwrap_or(0),
            pieces => pieces.iter().map(|piece| piece.size().area()).sum(),
        };
        self.modules.iter().filter(|module| !module.is_dropped).map(area).sum()
    }

    /// The cells that no other module may take while a module lies on `cells`.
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
    /// The footprint of one more module. If set, the moves are to make room for that module instead of freeing columns.
    pub room: Option<Footprint>,
}

/// Loads, relocates or unloads one module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub module: usize,
    /// With `None`, the module is unloaded.
    pub to: Option<ModulePosition>,
}

/// The reason why no moves were found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoSolution {
    /// No position clear of the fixed modules matches a footprint of this module, or of the room (`None`).
    Footprint(Option<usize>),
    /// The modules need more area than is free. Both count cells of the problem's grid.
    Area {
        needed: usize,
        free: usize,
    },
    /// The modules are proved not to fit together.
    Infeasible,
    /// It is proved that more moves are needed than are allowed.
    Moves,
    /// A layout is known, but no moves within the limits that reach one.
    NoPlan,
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
    /// The bounds of van der Veen and others: this one from the area, and `shelves`, on a strip, from next fit, first
    /// fit and best fit.
    pub area_bound: usize,
    pub shelves: Option<[usize; 3]>,
    pub partial: bool,
}
