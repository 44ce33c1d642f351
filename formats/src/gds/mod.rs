//! GDSII: measuring the cells of a library, and assembling cells of several libraries under a new top cell.
//!
//! [`read()`] makes one pass over the records. It keeps the file's bytes, and of each cell only its extents and
//! references. An [`Assembly`] copies cells record by record, so what this crate does not model survives.
//!
//! ```no_run
//! let library = marquetry_formats::gds::read(std::fs::read("cores.gds")?)?;
//! for cell in library.top_cells() {
//!     println!("{}: {:?}", cell.name(), cell.bounding_box());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assemble;
mod element;
mod extent;
mod hierarchy;
mod merge;
mod read;
mod record;
mod shapes;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use foldhash::HashMap;

pub use assemble::{Assembly, Master, Placement, Report};
pub use read::read;
pub(crate) use record::has_signature;
pub use shapes::Hierarchy;

use crate::{Length, Point, text};
use extent::{Extent, Transform};

/// KLayout keeps the parameters of generated cells in a cell of this name. It is no layout.
const CONTEXT_CELL: &[u8] = b"$$$CONTEXT_INFO$$$";

/// A library that is well formed, and in which no cell contains itself.
pub struct Library {
    bytes: Vec<u8>,
    /// The database unit in femtometres, as nearly as the file states it.
    unit: f64,
    /// Every name that is defined or referred to.
    entries: Vec<Entry>,
    by_name: HashMap<Box<[u8]>, usize>,
}

/// The library's data for one cell name.
#[derive(Default)]
struct Entry {
    name: Box<[u8]>,
    /// The bytes from `BGNSTR` to `ENDSTR`. Empty for a cell that is only referred to.
    records: Range<usize>,
    /// The cell's own shapes.
    layers: BTreeMap<(u16, u16), Extent>,
    references: Vec<Reference>,
    /// The shapes of the cell and of all cells below it.
    shapes: Extent,
    /// Likewise, the anchor points of text.
    labels: Extent,
    is_referred_to: bool,
}

/// All the `SREF`s and `AREF`s of a cell that place one target with one transformation.
struct Reference {
    target: usize,
    /// The byte offset of the first such element.
    offset: usize,
    transform: Transform,
    /// The box around the origins of all the copies.
    origins: Extent,
}

/// A cell of a [`Library`].
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    library: &'a Library,
    index: usize,
}

/// A layer number, with one datatype or any. It is written `235/4` or `235`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layer {
    /// The layer number.
    pub number: u16,
    /// The datatype. If none is given, all are read and 0 is written.
    pub datatype: Option<u16>,
}

impl Library {
    /// The database unit, if it is a whole number of femtometres.
    pub fn unit(&self) -> Option<Length> {
        let whole = self.unit.round();
        // Some writers pass the unit through a 32-bit float.
        let digits = 10_f64.powf((whole.log10().floor() - 4.0).max(0.0));
        let short = (whole / digits).round() * digits;
        let near = |value: f64, tolerance: f64| (value - self.unit).abs() <= self.unit * tolerance;
        let exact = [(short, 1e-7), (whole, 1e-12)].into_iter().find(|&(value, tolerance)| near(value, tolerance))?;
        Length::from_femtometres(exact.0 as i64)
    }

    /// The cell of that name.
    pub fn cell(&self, name: &str) -> Option<Cell<'_>> {
        self.defined(name.as_bytes()).or_else(|| {
            let latin1: Vec<u8> = name.chars().map(u8::try_from).collect::<Result<_, _>>().ok()?;
            self.defined(&latin1)
        })
    }

    fn defined(&self, name: &[u8]) -> Option<Cell<'_>> {
        self.by_name.get(name).map(|&index| Cell { library: self, index }).filter(|cell| cell.entry().is_defined())
    }

    /// The cells that the library defines.
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.entries.len()).map(|index| Cell { library: self, index }).filter(|cell| cell.entry().is_defined())
    }

    /// The cells that no other refers to, in the file's order.
    pub fn top_cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.cells().filter(Cell::is_top)
    }

    /// The names that cells refer to and that the library does not define.
    pub fn undefined_cells(&self) -> impl Iterator<Item = String> {
        self.entries.iter().filter(|entry| !entry.is_defined()).map(|entry| text::string(&entry.name))
    }

    fn point(&self, [x, y]: [f64; 2]) -> Option<Point> {
        let unit = self.unit();
        let length = |value: f64| match unit {
            Some(unit) => Length::from_femtometres((value.round() as i64).checked_mul(unit.femtometres())?),
            None => Length::from_femtometres((value.round() * self.unit).round() as i64),
        };
        Some([length(x)?, length(y)?])
    }

    fn corners(&self, extent: Extent) -> Option<[Point; 2]> {
        let [low, high] = extent.corners()?;
        Some([self.point(low)?, self.point(high)?])
    }
}

impl Entry {
    fn is_defined(&self) -> bool {
        !self.records.is_empty()
    }
}

/// Boxes are given by their lower-left and upper-right corners, and are `None` if empty or over 100 m.
impl<'a> Cell<'a> {
    fn entry(&self) -> &'a Entry {
        &self.library.entries[self.index]
    }

    /// Its name.
    pub fn name(&self) -> String {
        text::string(&self.entry().name)
    }

    /// The byte at which its definition starts.
    pub fn offset(&self) -> usize {
        self.entry().records.start
    }

    /// Whether no other cell refers to it.
    pub fn is_top(&self) -> bool {
        let entry = self.entry();
        entry.is_defined() && !entry.is_referred_to && *entry.name != *CONTEXT_CELL
    }

    /// The box around everything in and below the cell, the anchors of text included, as layout viewers give it.
    pub fn bounding_box(&self) -> Option<[Point; 2]> {
        self.library.corners(self.entry().shapes.union(self.entry().labels))
    }

    /// The box around the shapes in and below the cell, without text.
    pub fn drawn_box(&self) -> Option<[Point; 2]> {
        self.library.corners(self.entry().shapes)
    }

    /// The box around the cell's own shapes on `layer`. Cells below it do not count.
    pub fn layer_box(&self, layer: Layer) -> Option<[Point; 2]> {
        let wanted = (layer.number, layer.datatype.unwrap_or(0))..=(layer.number, layer.datatype.unwrap_or(u16::MAX));
        let extents = self.entry().layers.range(wanted).map(|(_, extent)| *extent);
        self.library.corners(extents.fold(Extent::default(), Extent::union))
    }

    /// Whether both have the same name and the same records, all the way down. Dates and units may differ.
    pub fn same_layout(&self, other: &Cell<'_>) -> bool {
        merge::same_layout(*self, *other)
    }
}

impl FromStr for Layer {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.split_once(['/', ':']) {
            Some((number, datatype)) => {
                Self { number: number.trim().parse()?, datatype: Some(datatype.trim().parse()?) }
            }
            None => Self { number: text.trim().parse()?, datatype: None },
        })
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.datatype.map_or(Ok(()), |datatype| write!(f, "/{datatype}"))
    }
}
