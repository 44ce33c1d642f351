//! LEF 5.3 to 5.8: the technology's units, grid, sites and layers, and the abstracts of macros.
//!
//! [`read()`] passes over every other statement. Lengths are as the file states them: `ORIGIN` is not yet added to
//! the shapes of pins and obstructions.

mod block;
mod macros;
mod read;
mod shapes;
mod write;

use std::sync::Arc;

pub use read::read;
pub use write::{Abstract, Details, write, write_detailed};

use crate::{Length, Orient, Point};

/// The contents of one file.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Library {
    /// `DATABASE MICRONS`. It bounds the precision of designs, and does not scale this file's lengths.
    pub units_per_micron: Option<u32>,
    /// `MANUFACTURINGGRID`.
    pub manufacturing_grid: Option<Length>,
    /// The last `BUSBITCHARS`.
    pub bus_brackets: Option<[char; 2]>,
    /// The layers, from the bottom up.
    pub layers: Vec<Layer>,
    /// The placement sites.
    pub sites: Vec<Site>,
    /// The macros, in the file's order.
    pub macros: Vec<Macro>,
    /// The file has no `END LIBRARY` although its version, below 5.6, needs one. It may be cut off.
    pub lacks_end: bool,
}

/// A `LAYER` of the technology.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// Its name.
    pub name: String,
    /// Its `TYPE` in capitals, such as `ROUTING`, `CUT` or `OVERLAP`.
    pub kind: String,
    /// Its `DIRECTION` in capitals.
    pub direction: Option<String>,
    /// `PITCH` in x and y. A single value stands for both.
    pub pitch: Option<Point>,
    /// `OFFSET` in x and y. A single value stands for both.
    pub offset: Option<Point>,
    /// The default `WIDTH` of a wire.
    pub width: Option<Length>,
}

/// A `SITE` of the technology.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// Its name.
    pub name: String,
    /// Its `CLASS`.
    pub class: Option<Class>,
    /// Its `SYMMETRY`.
    pub symmetry: Option<Symmetry>,
    /// Its `SIZE`.
    pub size: Option<Point>,
}

/// A `MACRO`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Macro {
    /// Its name, as spelt.
    pub name: String,
    /// The byte offset of `SIZE`, or of `MACRO` if there is none.
    pub offset: usize,
    /// Its `CLASS`, without the subclass.
    pub class: Option<Class>,
    /// Its `SIZE`.
    pub size: Option<Point>,
    /// Its `ORIGIN`, which is added to its shapes to bring them into the box from (0, 0) to `size`.
    pub origin: Point,
    /// Its `FOREIGN` statements.
    pub foreign: Vec<Foreign>,
    /// Its `SYMMETRY`.
    pub symmetry: Option<Symmetry>,
    /// The first `SITE` that it names.
    pub site: Option<String>,
    /// The last `BUSBITCHARS` before it, which holds for the names of its pins.
    pub bus_brackets: Option<[char; 2]>,
    /// Its pins.
    pub pins: Vec<Pin>,
    /// The shapes of `OBS`.
    pub obstructions: Vec<Shape>,
}

/// The `CLASS` of a macro or site.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// A hard macro.
    Block,
    /// A hard macro with a power ring.
    Ring,
    /// A standard cell.
    Core,
    /// An I/O pad.
    Pad,
    /// The end of a row, or a corner of the pad ring.
    Endcap,
    /// Metal only, such as a bump. It may lie over other macros.
    Cover,
    /// A vendor's own class.
    Other,
}

/// The flips and turns that `SYMMETRY` names.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Symmetry {
    /// May be mirrored in the x axis.
    pub x: bool,
    /// May be mirrored in the y axis.
    pub y: bool,
    /// May be turned by 90°.
    pub r90: bool,
}

/// The GDS cell that holds a macro's layout.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Foreign {
    /// The cell's name.
    pub cell: String,
    /// The point of the cell, after `orient`, that lies at the lower-left corner of the macro.
    pub offset: Option<Point>,
    /// How the cell is turned within the macro.
    pub orient: Orient,
}

/// A `PIN` of a macro.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Pin {
    /// Its name, as spelt.
    pub name: String,
    /// Its `DIRECTION` in capitals, without `TRISTATE`.
    pub direction: Option<Arc<str>>,
    /// Its `USE` in capitals.
    pub usage: Option<Arc<str>>,
    /// The shapes of all its ports.
    pub shapes: Vec<Shape>,
}

/// One shape of a pin or obstruction.
#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    /// The layer it is on; for a via, the via's name.
    pub layer: Arc<str>,
    /// Its geometry.
    pub form: Form,
    /// Its `ITERATE` pattern.
    pub repeat: Option<Box<Repeat>>,
}

/// The geometry of a [`Shape`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Form {
    /// The lower-left and upper-right corners.
    Rect(Point, Point),
    /// The corners, in order.
    Polygon(Vec<Point>),
    /// A centre line, and its width if that is not the layer's default.
    Path(Box<[Point]>, Option<Length>),
    /// The origin of a via.
    Via(Point),
}

/// `DO columns BY rows STEP x y`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Repeat {
    /// Copies along x.
    pub columns: u32,
    /// Copies along y.
    pub rows: u32,
    /// The distance between copies.
    pub step: Point,
}
