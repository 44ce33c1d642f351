//! Cores, and the library that holds them.

use std::collections::HashSet;

use marquetry_base::geometry::{MAX_COORDINATE, Orient, Outline, Point, Rect, Sides, Size, Units};

/// The flips and turns that a core's layout allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Symmetry {
    /// It may be mirrored in the x axis.
    pub x: bool,
    /// It may be mirrored in the y axis.
    pub y: bool,
    /// It may be turned by 90°.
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

/// How the instances of one core may be turned. A core's symmetry has the last word.
///
/// To the packer, flips and half turns make a difference only for a rectilinear core, and it gives no other any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Turning {
    /// All take this orientation.
    Fixed(Orient),
    /// None is turned by 90°.
    Upright,
    /// All are upright, or all are turned by 90°.
    PerType,
    /// Each may be upright or turned.
    Mixed,
}

impl Turning {
    /// The orientations that it leaves to a core, the upright ones first.
    pub(crate) fn orients(self, symmetry: Symmetry) -> impl Iterator<Item = Orient> {
        use Orient::{E, FE, FN, FS, FW, N, S, W};
        let is_wanted = move |orient: &Orient| match self {
            Self::Fixed(only) => *orient == only,
            Self::Upright => !orient.is_turned(),
            Self::PerType | Self::Mixed => true,
        };
        [N, S, FS, FN, W, E, FW, FE].into_iter().filter(is_wanted).filter(move |&orient| symmetry.allows(orient))
    }

    /// The one orientation that it asks for, if a core may not take that.
    pub(crate) fn forbidden_by(self, symmetry: Symmetry) -> Option<Orient> {
        if let Self::Fixed(orient) = self { Some(orient).filter(|&orient| !symmetry.allows(orient)) } else { None }
    }
}

/// A type of block.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// Its name.
    pub name: String,
    /// The size of its box.
    pub size: Size,
    /// The part of the box that it occupies, if that is not all of it.
    pub outline: Option<Outline>,
    /// The orientations that it may take.
    pub symmetry: Symmetry,
    /// Its own halo, which replaces that of a plan's rules.
    pub halo: Option<i64>,
    /// Whether its LEF states no `SYMMETRY`. That allows only `N`, until the user says otherwise.
    pub(crate) lacks_symmetry: bool,
    /// How far the shapes of its layout reach beyond the macro's own box.
    pub(crate) shapes_beyond: Sides,
    /// The border of its box that lies outside the macro's own, and holds the shapes that overhang that.
    pub(crate) overhang: Sides,
    /// What it is certain to occupy, if it counts as more. Searches keep clear of all, and proofs rest only on this.
    pub(crate) certain: Option<Outline>,
}

impl Core {
    /// The names that its instances get in turn, which are none of those that are `taken`.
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
        }
    }

    /// The box that its LEF states, within its own.
    pub(crate) fn macro_box(&self) -> Rect {
        self.overhang.within(self.size.into())
    }

    /// The same macro, in a box that reaches so far beyond its own. With any overhang it occupies all of that.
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
                Self { size, outline, overhang, certain: None, ..self.clone() }
            }
            _ => Self { size, outline: None, overhang, certain, ..self.clone() },
        }
    }

    /// With only what it is [certain](Self::certain) to occupy.
    pub(crate) fn relaxed(&self) -> Self {
        Self { outline: self.certain.clone().or(self.outline.clone()), certain: None, ..self.clone() }
    }

    /// The area that it occupies.
    pub fn area(&self) -> i128 {
        self.outline.as_ref().map_or(self.size.area(), Outline::area)
    }

    /// The rectangles that it occupies when placed.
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
    /// Whether the grid is that of the layouts, and no input states it.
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

    /// The same cores with these sizes.
    pub(crate) fn resized(&self, sizes: &[Size]) -> Self {
        self.map(|index, core| Core { size: sizes[index], ..core.clone() })
    }

    /// The same, with each core and its index changed by `change`.
    pub(crate) fn map(&self, change: impl Fn(usize, &Core) -> Core) -> Self {
        Self { cores: self.cores.iter().enumerate().map(|(index, core)| change(index, core)).collect(), ..*self }
    }

    /// With the symmetry that each of the first cores has in a search, given its entry in `turning`.
    ///
    /// To ask for an orientation or for quarter turns is to say that a macro with no `SYMMETRY` allows them. A flip that
    /// nobody asked for is not made across a side that is off the grid, since the shapes would be off it too.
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

    pub(crate) fn set_halo(&mut self, core: usize, halo: i64) {
        self.cores[core].halo = Some(halo.clamp(0, MAX_COORDINATE));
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
