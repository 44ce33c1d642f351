//! Chooses the database unit (DBU) and the manufacturing grid, and converts lengths and cores to DBU.

use itertools::Itertools;
use marquetry_base::{MAX_COORDINATE, Outline, Point, Rect, Result, Sides, Size, SourceLocation, Units};
use marquetry_formats::Length;
use num_integer::{gcd, lcm};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::catalog::Catalog;
use super::entry::{Entry, SizeSource, describe};
use crate::model::{Core, Symmetry};

/// The units per micron that DEF allows.
const DEF_UNITS: [u32; 10] = [100, 200, 400, 800, 1000, 2000, 4000, 8000, 10_000, 20_000];

/// The manufacturing grids that processes have, in femtometres, from the coarsest down to the commonest.
const USUAL_GRIDS: [i64; 4] = [50_000_000, 25_000_000, 10_000_000, 5_000_000];

/// The lengths that are never rounded: the sides and halos that `entries` state, and `others`.
fn stated(entries: &[Entry], others: &[Length]) -> impl Iterator<Item = Length> {
    let sides = entries.iter().filter(|entry| !entry.size_from.is_measured()).flat_map(|entry| entry.size);
    sides.chain(entries.iter().filter_map(|entry| entry.halo)).chain(others.iter().copied())
}

/// The size of a DBU, and the manufacturing grid in DBU.
#[derive(Clone)]
pub struct DbuScale {
    pub units: Units,
    /// One DBU in femtometres.
    unit: i64,
    pub grid: i64,
    /// Whether the grid was inferred from the cores' shapes, since no technology states one.
    pub is_grid_inferred: bool,
    /// The technology LEF that dictates the DBU, if there is one.
    fixed_by: Option<SourceLocation>,
}

impl DbuScale {
    /// `None` unless the unit is a whole number of femtometres.
    fn new(per_micron: u32, catalog: &Catalog) -> Option<Self> {
        let unit = Length::from_units(1, per_micron)?.femtometres();
        let grid = catalog.technology.grid.map_or(1, |grid| grid.femtometres() / gcd(grid.femtometres(), unit));
        Some(Self { units: Units::new(per_micron)?, unit, grid, is_grid_inferred: false, fixed_by: None })
    }

    /// The DBU of a new design: the technology's, or else the coarsest in which the stated sizes and `lengths` are
    /// whole. It is no coarser than the unit that a LEF states, or else than a nanometre.
    pub fn for_design(catalog: &Catalog, entries: &[Entry], lengths: &[Length]) -> Self {
        let first = catalog.technology.units.unwrap_or(1000);
        let fixed_by = catalog.technology.fixed_by.clone();
        let lengths = stated(entries, lengths).chain(catalog.technology.grid).collect_vec();
        let finer = DEF_UNITS.into_iter().filter(|&units| units > first && fixed_by.is_none());
        let suits = |&units: &u32| lengths.iter().all(|length| length.in_units(units).is_some());
        let per_micron = [first].into_iter().chain(finer).find(suits).unwrap_or(first);
        let mut scale = Self::new(per_micron, catalog).expect("the LEF reader takes only whole units");
        scale.infer_grid(catalog, entries, &lengths);
        Self { fixed_by, ..scale }
    }

    /// If no grid is stated, infers one that the shapes of all the `entries` lie on, so that placing keeps them on it.
    ///
    /// Shapes on a coarser grid than any process has are only round numbers. They get the coarsest usual grid that the
    /// stated `lengths` are on too, which wastes no area.
    pub fn infer_grid(&mut self, catalog: &Catalog, entries: &[Entry], lengths: &[Length]) {
        if catalog.technology.grid.is_some() {
            return;
        }
        let mut grid = entries.iter().map(|entry| catalog.grid_of(entry)).fold(0, gcd);
        if grid > USUAL_GRIDS[0] {
            let all = lengths.iter().map(|length| length.femtometres()).fold(grid, gcd);
            grid = USUAL_GRIDS.into_iter().find(|usual| all % usual == 0).unwrap_or(gcd(grid, USUAL_GRIDS[3]));
        }
        if grid > 0 {
            self.grid = grid / gcd(grid, self.unit);
            self.is_grid_inferred = true;
        }
    }

    /// The DBU for checking a design with `per_micron` units: a divisor of the design's unit, in which the stated sizes
    /// and `lengths` are whole too. `None` if `per_micron` is not usable.
    pub fn for_check(catalog: &Catalog, per_micron: u32, entries: &[Entry], lengths: &[Length]) -> Option<Self> {
        let micron = i64::from(Units::FEMTOMETRES.per_micron());
        let needed = stated(entries, lengths).map(|length| micron / gcd(length.femtometres(), micron));
        Self::new(needed.fold(per_micron.into(), lcm).try_into().ok()?, catalog)
    }

    /// Converts a `length` to DBU, or fails if that needs rounding. The error calls it `what`, and points at `source`.
    pub fn whole(&self, length: Length, what: &str, source: &SourceLocation) -> Result<i64> {
        let per_micron = self.units.per_micron();
        let count = length.in_units(per_micron).ok_or_else(|| {
            let unit = self.units.microns(1);
            source.fail(format!("{what}, {length} um, is not a whole number of database units")).help(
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
            return Err(source.fail(cause));
        }
        Ok(count)
    }

    /// The most DBU that are within a `limit`.
    pub fn within_limit(&self, limit: Length) -> i64 {
        (limit.femtometres() / self.unit).min(MAX_COORDINATE)
    }

    /// The least area in DBU that is as large as one in square microns.
    pub fn area(&self, square_microns: Decimal) -> i128 {
        (square_microns * Decimal::from(u64::from(self.units.per_micron()).pow(2))).ceil().to_i128().unwrap_or(1)
    }

    /// A count of DBU in femtometres.
    pub fn femtometres(&self, count: i64) -> i64 {
        count * self.unit
    }

    /// A point in DBU, in femtometres.
    pub fn in_femtometres(&self, Point { x, y }: Point) -> Point {
        Point::new(x * self.unit, y * self.unit)
    }

    /// A point in femtometres as the nearest one in DBU.
    pub fn nearest(&self, Point { x, y }: Point) -> Point {
        Point::new((x + self.unit / 2).div_euclid(self.unit), (y + self.unit / 2).div_euclid(self.unit))
    }

    /// The smallest rectangle of whole units around one in femtometres.
    pub fn covering(&self, rect: Rect) -> Rect {
        let Rect { left, bottom, right, top } = rect.rounded_out(Size::new(self.unit, self.unit));
        Rect::new(left / self.unit, bottom / self.unit, right / self.unit, top / self.unit)
    }

    /// Converts an outline from femtometres to DBU, shrinking each piece to whole DBU.
    fn within(&self, outline: &Outline) -> Option<Outline> {
        let pieces = outline.pieces().iter().map(|piece| piece.rounded_in(Size::new(self.unit, self.unit)));
        Outline::union(&pieces.map(|piece| self.covering(piece)).collect_vec()).ok()
    }

    /// Grows a box that was measured in a GDS to the grid, so that the layout's shapes stay on the grid wherever it is
    /// placed.
    fn snap(&self, entry: &mut Entry) {
        let bounds = entry.bounds();
        let Some(layout) = entry.layout.as_mut().filter(|_| entry.size_from.is_measured()) else { return };
        let measured = bounds.moved(layout.corner);
        let step = self.femtometres(self.grid.min(MAX_COORDINATE));
        let snapped = measured.rounded_out(Size::new(step, step));
        let size = [snapped.size().width, snapped.size().height].map(Length::from_femtometres);
        if let ([Some(width), Some(height)], true) = (size, snapped != measured) {
            let from = describe(entry.size);
            let to = describe([width, height]);
            let grid = self.units.microns(self.grid);
            entry.warnings.push(format!("measures {from}, and counts as {to} to lie on the grid of {grid} um"));
            let shift = Point::new(measured.left - snapped.left, measured.bottom - snapped.bottom);

            entry.certain = Some(entry.certain.take().or(entry.outline.clone()).unwrap_or(bounds.into()).moved(shift));
            entry.outline = entry.outline.take().map(|outline| outline.moved(shift));
            entry.drawn = entry.drawn.map(|drawn| drawn.moved(shift));
            entry.size = [width, height];
            layout.corner = snapped.location();
        }
    }

    /// Converts an `entry` to a core in DBU, and adds warnings on its size to the entry.
    pub fn core(&self, entry: &mut Entry) -> Result<Core> {
        self.snap(entry);
        let side = |axis, side| self.whole(entry.size[axis], &format!("the {side} of `{}`", entry.name), &entry.source);
        let mut core = Core::new(&entry.name, Size::new(side(0, "width")?, side(1, "height")?));
        core.lacks_symmetry = entry.lacks_symmetry();
        core.symmetry = entry.symmetry.unwrap_or(if core.lacks_symmetry { Symmetry::NONE } else { Symmetry::ANY });
        let halo = |halo| self.whole(halo, &format!("the halo of `{}`", entry.name), &SourceLocation::flag("--halo"));
        core.halo = entry.halo.map(halo).transpose()?;
        core.edge = entry.edge.map(|edge| self.within_limit(edge));
        core.outline = entry.outline.as_ref().and_then(|outline| {
            Outline::union(&outline.pieces().iter().map(|&piece| self.covering(piece)).collect_vec()).ok()
        });
        let certain = entry.certain.as_ref().or(entry.outline.as_ref()).and_then(|certain| self.within(certain));
        core.certain = certain.filter(|certain| Some(certain) != core.outline.as_ref());
        let drawn = entry.drawn.map_or(Rect::default(), |drawn| self.covering(drawn));
        core.shapes_beyond = Sides::beyond(core.size.into(), drawn);
        let on_grid = Rect::from(core.size).rounded_in(Size::new(self.grid, self.grid));
        if on_grid.size() != core.size
            && self.is_grid_inferred
            && entry.layout.is_none()
            && entry.size_from != SizeSource::Lef
        {
            // The core has no shapes that bind it to the inferred grid, so a proof may not count on its rounded size.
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
