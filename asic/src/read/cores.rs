//! Cores in one database unit.

use std::sync::Arc;

use marquetry_base::failure::{Failure, Result, SourceLocation};
use marquetry_base::geometry::{MAX_COORDINATE, Outline, Point, Rect, Sides, Size, Units, round_up};
use marquetry_base::warn::Warn;
use marquetry_formats::Length;
use num_integer::{gcd, lcm};

use super::catalog::Catalog;
use super::entry::{Entry, SizeSource, describe};
use super::layouts::LayoutFile;
use super::rules::RuleChoices;
use crate::model::{Core, Library, Rules, Symmetry, Turning};

/// The units per micron that DEF allows.
const DEF_UNITS: [u32; 10] = [100, 200, 400, 800, 1000, 2000, 4000, 8000, 10_000, 20_000];

/// The manufacturing grids that processes have, in femtometres, from the coarsest down to the commonest.
const USUAL_GRIDS: [i64; 4] = [50_000_000, 25_000_000, 10_000_000, 5_000_000];

/// The lengths that are never rounded: the sides and halos that `entries` state, and `others`.
fn stated(entries: &[Entry], others: &[Length]) -> impl Iterator<Item = Length> {
    let sides = entries.iter().filter(|entry| !entry.source.is_measured()).flat_map(|entry| entry.size);
    sides.chain(entries.iter().filter_map(|entry| entry.halo)).chain(others.iter().copied())
}

/// A database unit, and the manufacturing grid in it.
#[derive(Clone)]
pub struct Scale {
    pub units: Units,
    /// The unit in femtometres.
    unit: i64,
    pub grid: i64,
    /// Whether the grid is that of the cores' shapes, since no technology states one.
    is_grid_inferred: bool,
    /// The file that leaves no choice of unit.
    fixed_by: Option<SourceLocation>,
}

impl Scale {
    /// `None` unless the unit is a whole number of femtometres.
    fn new(per_micron: u32, catalog: &Catalog) -> Option<Self> {
        let unit = Length::from_units(1, per_micron)?.femtometres();
        let grid =
            catalog.technology.grid.map_or(1, |grid| grid.femtometres() / num_integer::gcd(grid.femtometres(), unit));
        Some(Self { units: Units::new(per_micron)?, unit, grid, is_grid_inferred: false, fixed_by: None })
    }

    /// The unit of a new design: the technology's, or else the coarsest in which the stated sizes and `lengths` are
    /// whole, starting from what a LEF states or a nanometre.
    fn for_design(catalog: &Catalog, entries: &[Entry], lengths: &[Length]) -> Self {
        let first = catalog.technology.units.unwrap_or(1000);
        let fixed_by = catalog.technology.fixed_by.clone();
        let lengths: Vec<_> = stated(entries, lengths).chain(catalog.technology.grid).collect();
        let finer = DEF_UNITS.into_iter().filter(|&units| units > first && fixed_by.is_none());
        let suits = |&units: &u32| lengths.iter().all(|length| length.in_units(units).is_some());
        let per_micron = [first].into_iter().chain(finer).find(suits).unwrap_or(first);
        let mut scale = Self::new(per_micron, catalog).expect("the LEF reader takes only whole units");
        scale.infer_grid(catalog, entries, &lengths);
        Self { fixed_by, ..scale }
    }

    /// With no stated grid, takes one that the shapes of all the `entries` lie on, so that they stay on it.
    ///
    /// Shapes on a coarser grid than any process has are only round numbers. They get the coarsest usual grid that the
    /// stated `lengths` are on too, which costs no room.
    pub(super) fn infer_grid(&mut self, catalog: &Catalog, entries: &[Entry], lengths: &[Length]) {
        if catalog.technology.grid.is_some() {
            return;
        }
        let mut grid = entries.iter().map(|entry| catalog.grid_of(entry)).fold(0, gcd);
        if grid > USUAL_GRIDS[0] {
            let all = lengths.iter().map(|length| length.femtometres()).fold(grid, gcd);
            grid = USUAL_GRIDS.into_iter().find(|usual| all % usual == 0).unwrap_or(gcd(grid, USUAL_GRIDS[3]));
        }
        if grid > 0 {
            (self.grid, self.is_grid_inferred) = (grid / gcd(grid, self.unit), true);
        }
    }

    /// The unit in which to check a design of `per_micron`: a divisor of its own, in which the stated sizes and
    /// `lengths` are whole too. `None` if `per_micron` is not usable.
    pub(super) fn for_check(catalog: &Catalog, per_micron: u32, entries: &[Entry], lengths: &[Length]) -> Option<Self> {
        let micron = i64::from(Units::FEMTOMETRES.per_micron());
        let needed = stated(entries, lengths).map(|length| micron / num_integer::gcd(length.femtometres(), micron));
        Self::new(needed.fold(per_micron.into(), lcm).try_into().ok()?, catalog)
    }

    /// A length that is stated at `place` as `what`, in database units. It is never rounded.
    pub fn whole(&self, length: Length, what: &str, place: &SourceLocation) -> Result<i64> {
        let per_micron = self.units.per_micron();
        let count = length.in_units(per_micron).ok_or_else(|| {
            let unit = self.units.microns(1);
            place.fail(format!("{what}, {length} um, is not a whole number of database units")).help(
                match &self.fixed_by {
                    Some(file) => format!("{file} sets the unit to {unit} um; give a multiple of that"),
                    None => format!("give a multiple of {unit} um"),
                },
            )
        })?;
        if count.abs() > MAX_COORDINATE {
            let most = self.units.microns(MAX_COORDINATE);
            let cause = format!(
                "{what}, {length} um, is over the {most} um that DEF and GDS hold at {per_micron} units per micron"
            );
            return Err(place.fail(cause));
        }
        Ok(count)
    }

    /// A count of database units in femtometres.
    pub fn femtometres(&self, count: i64) -> i64 {
        count * self.unit
    }

    /// A point in femtometres as the nearest one in database units.
    pub(super) fn nearest(&self, Point { x, y }: Point) -> Point {
        Point::new((x + self.unit / 2).div_euclid(self.unit), (y + self.unit / 2).div_euclid(self.unit))
    }

    /// The smallest rectangle of whole units around one in femtometres.
    pub fn covering(&self, rect: Rect) -> Rect {
        let Rect { left, bottom, right, top } = Self::around(rect, self.unit);
        Rect::new(left / self.unit, bottom / self.unit, right / self.unit, top / self.unit)
    }

    /// What is left of an outline in femtometres when each piece shrinks to whole units.
    fn within(&self, outline: &Outline) -> Option<Outline> {
        let pieces = outline.pieces().iter().map(|piece| piece.rounded_in(Size::new(self.unit, self.unit)));
        Outline::union(&pieces.map(|piece| self.covering(piece)).collect::<Vec<_>>()).ok()
    }

    /// The smallest rectangle of whole `step`s around one in femtometres.
    fn around(rect: Rect, step: i64) -> Rect {
        rect.rounded_out(Size::new(step, step))
    }

    /// A box measured in a layout grows to the grid, so that the layout's shapes stay on the grid wherever it is placed.
    fn snap(&self, entry: &mut Entry) {
        let Some(layout) = entry.layout.as_mut().filter(|_| entry.source.is_measured()) else { return };
        let [width, height] = entry.size.map(Length::femtometres);
        let measured = Rect::at(layout.corner, Size::new(width, height));
        let snapped = Self::around(measured, self.femtometres(self.grid.min(MAX_COORDINATE)));
        let size = [snapped.size().width, snapped.size().height].map(Length::from_femtometres);
        if let ([Some(width), Some(height)], true) = (size, snapped != measured) {
            let from = describe(entry.size);
            let to = describe([width, height]);
            let grid = self.units.microns(self.grid);
            entry.warnings.push(format!("measures {from}, and counts as {to} to lie on the grid of {grid} um"));
            let shift = Point::new(measured.left - snapped.left, measured.bottom - snapped.bottom);
            let own = Rect::from(measured.size());
            entry.certain = Some(entry.certain.take().or(entry.outline.clone()).unwrap_or(own.into()).moved(shift));
            entry.outline = entry.outline.take().map(|outline| outline.moved(shift));
            entry.drawn = entry.drawn.map(|drawn| drawn.moved(shift));
            (entry.size, layout.corner) = ([width, height], snapped.location());
        }
    }

    fn core(&self, entry: &mut Entry) -> Result<Core> {
        self.snap(entry);
        let side = |axis: usize, side: &str| {
            self.whole(entry.size[axis], &format!("the {side} of `{}`", entry.name), &entry.place)
        };
        let mut core = Core::new(&entry.name, Size::new(side(0, "width")?, side(1, "height")?));
        core.lacks_symmetry = entry.lacks_symmetry();
        core.symmetry = entry.symmetry.unwrap_or(if core.lacks_symmetry { Symmetry::NONE } else { Symmetry::ANY });
        let halo = |halo| self.whole(halo, &format!("the halo of `{}`", entry.name), &SourceLocation::flag("--halo"));
        core.halo = entry.halo.map(halo).transpose()?;
        core.outline = entry.outline.as_ref().and_then(|outline| {
            Outline::union(&outline.pieces().iter().map(|&piece| self.covering(piece)).collect::<Vec<_>>()).ok()
        });
        let certain = entry.certain.as_ref().or(entry.outline.as_ref()).and_then(|certain| self.within(certain));
        core.certain = certain.filter(|certain| Some(certain) != core.outline.as_ref());
        let drawn = entry.drawn.map_or(Rect::default(), |drawn| self.covering(drawn));
        core.shapes_beyond = Sides::beyond(core.size.into(), drawn);
        let on_grid = Rect::from(core.size).rounded_in(Size::new(self.grid, self.grid));
        if on_grid.size() != core.size
            && self.is_grid_inferred
            && entry.layout.is_none()
            && entry.source != SizeSource::Lef
        {
            // It has no shapes that bind it to the others' grid, so a proof may not count on its rounded size.
            core.certain = core.certain.or(Outline::union(&[on_grid]).ok());
        } else if on_grid.size() != core.size {
            let size = describe(entry.size);
            let grid = self.units.microns(self.grid);
            entry.warnings.push(format!(
                "measures {size}, which is off the manufacturing grid of {grid} um; if it is told to flip or turn, its shapes are too"
            ));
        }
        Ok(core)
    }
}

/// A library, and what the writers need to know of its cores besides.
pub struct Cores<'a> {
    pub library: Library,
    /// One for each core of the library.
    pub entries: Vec<Entry>,
    pub scale: Scale,
    pub layout_files: &'a [Arc<LayoutFile>],
}

impl<'a> Cores<'a> {
    /// Converts `entries`, which have distinct names, and gives their warnings.
    pub fn new(catalog: &'a Catalog, mut entries: Vec<Entry>, scale: Scale, warn: &dyn Warn) -> Result<Self> {
        let cores = entries.iter_mut().map(|entry| scale.core(entry)).collect::<Result<_>>()?;
        let mut library = Library::new(scale.units, scale.grid, cores).map_err(Failure::new)?;
        library.is_grid_inferred = scale.is_grid_inferred;
        entries.iter().for_each(|entry| entry.report(warn));
        Ok(Self { library, entries, scale, layout_files: catalog.layout_files() })
    }

    /// The cores and rules of a new plan, in a unit in which the further `lengths` are whole. The first of the `entries`
    /// are placed, each with its `turning`.
    ///
    /// The box of a core grows to hold the shapes that overhang it. It grows by whole steps of the grid, so that the
    /// macro's own corner is on the grid whenever the box's is.
    pub fn for_search(
        catalog: &'a Catalog,
        mut entries: Vec<Entry>,
        turning: &[Turning],
        choices: &RuleChoices,
        lengths: &[Length],
        warn: &dyn Warn,
    ) -> Result<(Self, Rules)> {
        entries.iter().try_for_each(Entry::check)?;
        choices.apply(&mut entries);
        let scale = Scale::for_design(catalog, &entries, &[lengths, &choices.lengths()].concat());
        let rules = choices.rules(&scale)?;
        let step = rules.step(scale.grid);
        let mut cores = Self::new(catalog, entries, scale, warn)?;
        cores.library = cores.library.for_turning(turning).map(|index, core| {
            let mut orients = turning.get(index).into_iter().flat_map(|turning| turning.orients(core.symmetry));
            let [across, up] = match orients.any(|orient| orient.is_turned()) {
                true => [lcm(step.width, step.height); 2],
                false => [step.width, step.height],
            };
            core.with_overhang(core.shapes_beyond.zip([across, up, across, up].into(), round_up))
        });
        let is_too_large = |core: &Core| core.size.width.max(core.size.height) > MAX_COORDINATE;
        if let Some(Entry { name, place, .. }) =
            cores.library.cores().iter().position(is_too_large).map(|at| &cores.entries[at])
        {
            return Err(place.fail(format!("the shapes of `{name}` span more than DEF and GDS hold")));
        }
        Ok((cores, rules))
    }

    /// Refuses an orientation that the core with this index may not take.
    pub fn check_turning(&self, core: usize, turning: Turning) -> Result<()> {
        let Core { name, symmetry, .. } = &self.library.cores()[core];
        turning.forbidden_by(*symmetry).map_or(Ok(()), |orient| {
            Err(SourceLocation::flag("--orient")
                .fail(format!("the SYMMETRY of `{name}` does not allow {}", orient.name())))
        })
    }

    /// Takes the sizes of a `library` with the same cores, in which a search has shaped some.
    pub fn resize(&mut self, library: &Library) {
        for (entry, core) in self.entries.iter_mut().zip(library.cores()) {
            let sides = [core.macro_box().size().width, core.macro_box().size().height];
            entry.size = sides.map(|side| Length::from_femtometres(self.scale.femtometres(side)).unwrap_or_default());
        }
        self.library = library.clone();
    }
}
