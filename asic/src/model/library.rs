//! Cores, their symmetry and rotation, and the library that holds them. Lengths are DBU.

use std::collections::HashSet;
use std::sync::Arc;

use marquetry_base::{MAX_COORDINATE, Orient, Outline, Point, Rect, Sides, Size, Units};

/// The flips and turns that a core's layout allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Symmetry {
    /// The core may be mirrored in the x axis.
    pub x: bool,
    /// The core may be mirrored in the y axis.
    pub y: bool,
    /// The core may be rotated by 90°.
    pub r90: bool,
}

impl Symmetry {
    /// Every orientation.
    pub const ANY: Self = Self { x: true, y: true, r90: true };

    /// Only `N`.
    pub(crate) const NONE: Self = Self { x: false, y: false, r90: false };

    /// Whether some sequence of the allowed flips and turns gives `orient`.
    pub fn allows(self, orient: Orient) -> bool {
        let Self { x, y, r90 } = self;
        match orient {
            Orient::N => true,
            Orient::W | Orient::E => r90,
            Orient::S => r90 || x && y,
            Orient::FS => x || r90 && y,
            Orient::FN => y || r90 && x,
            Orient::FW | Orient::FE => r90 && (x || y),
        }
    }
}

impl std::str::FromStr for Symmetry {
    type Err = String;

    /// Any of `X`, `Y` and `R90`, as LEF lists them or with commas; or `none`.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut symmetry = Self::NONE;
        for word in text.split([' ', ',']).filter(|word| !word.is_empty()) {
            match word.to_ascii_uppercase().as_str() {
                "X" => symmetry.x = true,
                "Y" => symmetry.y = true,
                "R90" => symmetry.r90 = true,
                "NONE" => {}
                _ => return Err(format!("`{word}` is none of X, Y, R90 and none")),
            }
        }
        Ok(symmetry)
    }
}

/// How the instances of one core may be rotated. The core's [`Symmetry`] may forbid more.
///
/// The packer uses flips and half turns only for a rectilinear core, since they make no difference to a rectangle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Turning {
    /// All instances take this orientation.
    Fixed(Orient),
    /// No instance is turned by 90°.
    Upright,
    /// All instances are upright, or all are turned by 90°.
    PerType,
    /// Each instance may be upright or turned.
    Mixed,
}

impl Turning {
    /// The orientations that a core with this `symmetry` may take, the upright ones first.
    pub(crate) fn orients(self, symmetry: Symmetry) -> impl Iterator<Item = Orient> {
        use Orient::{E, FE, FN, FS, FW, N, S, W};
        let is_wanted = move |orient: &Orient| match self {
            Self::Fixed(only) => *orient == only,
            Self::Upright => !orient.is_turned(),
            Self::PerType | Self::Mixed => true,
        };
        [N, S, FS, FN, W, E, FW, FE].into_iter().filter(is_wanted).filter(move |&orient| symmetry.allows(orient))
    }

    /// The orientation of [`Fixed`](Self::Fixed), if the `symmetry` forbids it.
    pub(crate) fn forbidden_by(self, symmetry: Symmetry) -> Option<Orient> {
        if let Self::Fixed(orient) = self { Some(orient).filter(|&orient| !symmetry.allows(orient)) } else { None }
    }

    /// The first orientation allowed that is upright, and the first that is turned by a quarter.
    pub(crate) fn upright_and_turned(self, symmetry: Symmetry) -> [Option<Orient>; 2] {
        [false, true].map(|turned| self.orients(symmetry).find(|orient| orient.is_turned() == turned))
    }
}

/// A type of block that is already laid out, such as a LEF macro.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// The name of the core.
    pub name: String,
    /// The size of the core's box.
    pub size: Size,
    /// The part of the box that a rectilinear core occupies. `None` for the whole box.
    pub outline: Option<Outline>,
    /// The orientations that the core may take.
    pub symmetry: Symmetry,
    /// A halo for this core alone, which replaces the halo in a plan's rules.
    pub halo: Option<i64>,
    /// Whether the core's LEF states no `SYMMETRY`. That allows only `N`, unless the user says otherwise.
    pub(crate) lacks_symmetry: bool,
    /// How far the shapes of the core's layout reach beyond the macro's LEF box.
    pub(crate) shapes_beyond: Sides,
    /// The border that was added around the macro's LEF box, to hold the overhanging shapes.
    pub(crate) overhang: Sides,
    /// The area that the core certainly occupies, if its outline or box was rounded up from that. Searches keep clear
    /// of the larger shape, and proofs use only this one.
    pub(crate) certain: Option<Outline>,
    /// If the core is bound to the edge of the die, how far from it the core may lie.
    pub(crate) edge: Option<i64>,
    /// The core as it was before it was [padded](Self::padded).
    pub(crate) unpadded: Option<Arc<Core>>,
}

impl Core {
    /// The names for the core's instances: `NAME_0`, `NAME_1` and so on, skipping the `taken` ones.
    pub(crate) fn instance_names(&self, taken: &HashSet<&str>) -> impl Iterator<Item = String> {
        let names = (0_usize..).map(|number| [&self.name, "_", itoa::Buffer::new().format(number)].concat());
        names.filter(|name| !taken.contains(name.as_str()))
    }

    /// A rectangular core that may take any orientation.
    pub fn new(name: impl Into<String>, size: Size) -> Self {
        Self {
            name: name.into(),
            size,
            outline: None,
            symmetry: Symmetry::ANY,
            halo: None,
            lacks_symmetry: false,
            shapes_beyond: Sides::NONE,
            overhang: Sides::NONE,
            certain: None,
            edge: None,
            unpadded: None,
        }
    }

    /// The macro's LEF box, within the core's box.
    pub(crate) fn macro_box(&self) -> Rect {
        self.overhang.within(self.size.into())
    }

    /// A copy whose box reaches `overhang` beyond the macro's LEF box. A core with any overhang occupies its whole box.
    pub(crate) fn with_overhang(&self, overhang: Sides) -> Self {
        if overhang == self.overhang {
            return self.clone();
        }
        let shift = Point::new(overhang.left - self.overhang.left, overhang.bottom - self.overhang.bottom);
        let certain = self.certain.clone().or(self.outline.clone()).unwrap_or(self.macro_box().into());
        let size = overhang.around(self.macro_box()).size();
        let certain = Some(certain.moved(shift));
        match overhang {
            Sides::NONE => {
                let outline = certain.filter(|certain| !certain.covers(size.into()));
                Self { size, outline, overhang, certain: None, unpadded: None, ..self.clone() }
            }
            _ => Self { size, outline: None, overhang, certain, unpadded: None, ..self.clone() },
        }
    }

    /// A copy with `padding` around all that it occupies, which moves its pins onto their tracks.
    pub(crate) fn padded(&self, padding: Sides) -> Self {
        if padding == Sides::NONE {
            return self.clone();
        }
        let shift = Point::new(padding.left, padding.bottom);
        let grown = |outline: &Outline| {
            Outline::union(&Vec::from_iter(outline.pieces().iter().map(|&piece| padding.around(piece).moved(shift))))
        };
        Self {
            outline: self.outline.as_ref().and_then(|outline| grown(outline).ok()),
            unpadded: Some(Arc::new(self.clone())),
            ..self.with_overhang(self.overhang.zip(padding, |overhang, padding| overhang + padding))
        }
    }

    /// The core without its padding.
    pub(crate) fn unpadded(&self) -> &Self {
        self.unpadded.as_deref().unwrap_or(self)
    }

    /// A copy with no padding that occupies only its [`certain`](Self::certain) area.
    pub(crate) fn relaxed(&self) -> Self {
        let core = self.unpadded();
        Self { outline: core.certain.clone().or(core.outline.clone()), certain: None, ..core.clone() }
    }

    /// The area that the core occupies.
    pub fn area(&self) -> i128 {
        let core = self.unpadded();
        core.outline.as_ref().map_or(core.size.area(), Outline::area)
    }

    /// The rectangles that the core occupies when placed at `location`.
    pub(crate) fn pieces(&self, location: Point, orient: Orient) -> impl Iterator<Item = Rect> {
        let whole = self.outline.is_none().then_some(Rect::from(self.size));
        let pieces = self.outline.iter().flat_map(Outline::pieces).copied().chain(whole);
        let origin = orient.origin(self.size);
        pieces.map(move |piece| orient.apply_to_rect(piece).moved(origin).moved(location))
    }
}

/// Cores with distinct names and real sizes, in one process.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Library {
    units: Units,
    grid: i64,
    /// Whether the grid was inferred from the layouts, since no input states one.
    pub(crate) is_grid_inferred: bool,
    cores: Vec<Core>,
}

/// Why cores make no [`Library`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LibraryError {
    /// The manufacturing grid is not positive, or larger than any die.
    #[error("the manufacturing grid must be 1 to {MAX_COORDINATE} database units")]
    Grid,
    /// A core's width or height is not positive, or larger than any die.
    #[error("the sides of core `{0}` must be 1 to {MAX_COORDINATE} database units long")]
    Size(String),
    /// A core's outline leaves its box.
    #[error("the outline of core `{0}` leaves its box")]
    Outline(String),
    /// A core's halo is negative, or larger than any die.
    #[error("the halo of core `{0}` must be 0 to {MAX_COORDINATE} database units wide")]
    Halo(String),
    /// Two cores have this name.
    #[error("two cores are named `{0}`")]
    Repeated(String),
}

impl Library {
    /// A library whose lengths are in `units`, and whose instances lie on multiples of `grid`.
    pub fn new(units: Units, grid: i64, cores: Vec<Core>) -> Result<Self, LibraryError> {
        let is_length = |length| (1..=MAX_COORDINATE).contains(&length);
        if !is_length(grid) {
            return Err(LibraryError::Grid);
        }
        let mut names = HashSet::new();
        for Core { name, size, outline, halo, .. } in &cores {
            if !is_length(size.width) || !is_length(size.height) {
                return Err(LibraryError::Size(name.clone()));
            } else if outline.as_ref().is_some_and(|outline| !Rect::from(*size).contains(outline.bounds())) {
                return Err(LibraryError::Outline(name.clone()));
            } else if halo.is_some_and(|halo| halo != 0 && !is_length(halo)) {
                return Err(LibraryError::Halo(name.clone()));
            } else if !names.insert(name) {
                return Err(LibraryError::Repeated(name.clone()));
            }
        }
        Ok(Self { units, grid, is_grid_inferred: false, cores })
    }

    /// The scale of every length.
    pub fn units(&self) -> Units {
        self.units
    }

    /// The manufacturing grid.
    pub fn grid(&self) -> i64 {
        self.grid
    }

    /// The cores. Elsewhere a core is named by its index here.
    pub fn cores(&self) -> &[Core] {
        &self.cores
    }

    /// A copy in which the cores have these `sizes`.
    pub(crate) fn resized(&self, sizes: &[Size]) -> Self {
        self.map(|index, core| Core { size: sizes[index], ..core.clone() })
    }

    /// A copy in which `change` has mapped each core, given its index.
    pub(crate) fn map(&self, change: impl Fn(usize, &Core) -> Core) -> Self {
        Self { cores: self.cores.iter().enumerate().map(|(index, core)| change(index, core)).collect(), ..*self }
    }

    /// A copy in which each core that has an entry in `turning` has the symmetry that a search may use.
    ///
    /// A user who asks for an orientation or for quarter turns thereby allows them for a macro with no `SYMMETRY`. No
    /// unrequested flip is made across a side that is off the grid, since the shapes would then be off the grid too.
    pub(crate) fn for_turning(&self, turning: &[Turning]) -> Self {
        self.map(|index, core| {
            let symmetry = match turning.get(index) {
                Some(Turning::Fixed(_)) if core.lacks_symmetry => Symmetry::ANY,
                Some(Turning::PerType | Turning::Mixed) if core.lacks_symmetry => {
                    Symmetry { r90: true, ..Symmetry::NONE }
                }
                Some(Turning::Upright) if core.size.width % self.grid != 0 || core.size.height % self.grid != 0 => {
                    let x = core.symmetry.allows(Orient::FS) && core.size.height % self.grid == 0;
                    let y = core.symmetry.allows(Orient::FN) && core.size.width % self.grid == 0;
                    Symmetry { x, y, r90: false }
                }
                _ => core.symmetry,
            };
            Core { symmetry, ..core.clone() }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symmetry_allows_exactly_what_its_moves_generate() {
        for bits in 0..8 {
            let symmetry = Symmetry { x: bits & 1 != 0, y: bits & 2 != 0, r90: bits & 4 != 0 };
            let moves = [(symmetry.x, Orient::FS), (symmetry.y, Orient::FN), (symmetry.r90, Orient::W)];
            let mut reached = HashSet::from([Orient::N]);
            for &(_, step) in moves.iter().filter(|(allowed, _)| *allowed).cycle().take(12) {
                reached.extend(reached.clone().into_iter().map(|orient| step.after(orient)));
            }
            for orient in Orient::ALL {
                assert_eq!(symmetry.allows(orient), reached.contains(&orient), "{symmetry:?} {orient:?}");
            }
        }
    }

    #[test]
    fn a_library_refuses_unusable_cores() {
        let library = |grid, cores| Library::new(Units::NANOMETRES, grid, cores).unwrap_err();
        let core = Core::new("a", Size::new(4, 4));
        let spilling = Core { outline: Some(Rect::new(0, 0, 5, 4).into()), ..core.clone() };
        assert_eq!(library(0, vec![]), LibraryError::Grid);
        assert_eq!(library(1, vec![Core::new("a", Size::new(4, 0))]), LibraryError::Size("a".into()));
        assert_eq!(library(1, vec![spilling]), LibraryError::Outline("a".into()));
        assert_eq!(library(1, vec![core.clone(), core]), LibraryError::Repeated("a".into()));
    }
}
