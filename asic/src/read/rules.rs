//! The placement rules as flags or a plan file state them, and their conversion to DBU.

use marquetry_base::{Result, Sides, Size, SourceLocation, Warn};
use marquetry_formats::{Length, Point};
use rust_decimal::Decimal;

use super::catalog::Catalog;
use super::entry::Entry;
use super::power::PowerChoices;
use super::scale::DbuScale;
use crate::model::{LogicRule, Rules, Symmetry};

/// Unless the user says, the region for logic is at least as wide as a square of its area, divided by this.
const LOGIC_WIDTH_DIVISOR: i64 = 4;

/// The rules that the user has chosen. `None` leaves a rule to a file, or to the default.
#[derive(Clone, Default)]
pub struct RuleChoices {
    /// The halo of all cores, across and up on the die.
    pub halo: Option<Point>,
    /// The halos of single cores, by name.
    pub halos: Vec<(String, Point)>,
    /// The symmetry of each core that states none.
    pub symmetry: Option<Symmetry>,
    /// The symmetries of single cores, by name. They replace what a LEF states.
    pub symmetries: Vec<(String, Symmetry)>,
    /// The cores that are bound to the edge, by name, each with how far from it the core may lie.
    pub edges: Vec<(String, Length)>,
    /// The area to keep for standard cells, in square microns, and the least width of that region.
    pub logic: Option<Decimal>,
    pub logic_width: Option<Length>,
    pub contiguous: Option<bool>,
    pub margin: Option<Length>,
    pub grid: Option<Point>,
    pub min_channel: Option<Length>,
    pub power: PowerChoices,
}

impl RuleChoices {
    /// These choices, with the rules of a `file` where they leave a rule open. A halo for all cores replaces all the
    /// file's halos.
    pub fn or(&self, file: Self) -> Self {
        let halos = file.halos.into_iter().filter(|_| self.halo.is_none());
        Self {
            halo: self.halo.or(file.halo),
            halos: self.halos.iter().cloned().chain(halos).collect(),
            edges: self.edges.iter().cloned().chain(file.edges).collect(),
            contiguous: self.contiguous.or(file.contiguous),
            margin: self.margin.or(file.margin),
            grid: self.grid.or(file.grid),
            min_channel: self.min_channel.or(file.min_channel),
            ..self.clone()
        }
    }

    /// The flag and the core's name of each rule for a single core.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let halos = self.halos.iter().map(|(name, _)| ("--halo", name.as_str()));
        let edges = self.edges.iter().map(|(name, _)| ("--edge", name.as_str()));
        halos.chain(edges).chain(self.symmetries.iter().map(|(name, _)| ("--symmetry", name.as_str())))
    }

    /// Refuses a rule for a core that the inputs do not have, or that is not one of the job's.
    pub fn check_names(&self, catalog: &Catalog, is_used: impl Fn(&str) -> bool, warn: &dyn Warn) -> Result<()> {
        for (flag, name) in self.named().filter(|(_, name)| !is_used(name)) {
            catalog.find_for_flag(name, flag)?;
            warn.no_effect(flag, &format!("`{name}` is not placed"))?;
        }
        Ok(())
    }

    /// The first halo that names a core.
    fn named_halo(&self, core: &str) -> Option<Point> {
        self.halos.iter().find(|(name, _)| name == core).map(|&(_, halo)| halo)
    }

    /// Whether the halo of a core is chosen, by its name or for all.
    pub fn has_halo(&self, core: &str) -> bool {
        self.halo.or(self.named_halo(core)).is_some()
    }

    /// The halo of a core's instances if it differs across and up. The core and the rules hold only the lesser width.
    pub fn uneven_halo(&self, entry: &Entry, scale: &DbuScale) -> Result<Option<Sides>> {
        let halo = self.named_halo(&entry.name).or(self.halo.filter(|_| entry.halo.is_none()));
        let Some(halo) = halo.filter(|[across, up]| across != up) else { return Ok(None) };
        let [across, up] = halo.map(|width| scale.whole(width, "the halo", &SourceLocation::flag("--halo")));
        let [across, up] = [across?, up?];
        Ok(Some([across, up, across, up].into()))
    }

    /// Gives each of `entries` the first halo that names it, its symmetry and its edge.
    pub fn apply(&self, entries: &mut [Entry]) {
        for entry in entries {
            entry.halo = self.named_halo(&entry.name).map(|[across, up]| across.min(up)).or(entry.halo);
            let named = self.symmetries.iter().find(|(name, _)| *name == entry.name).map(|&(_, symmetry)| symmetry);
            entry.symmetry = named.or(entry.symmetry).or(self.symmetry);
            entry.edge = self.edges.iter().find(|(name, _)| *name == entry.name).map(|&(_, edge)| edge).or(entry.edge);
        }
    }

    /// The lengths that must be whole in the DBU.
    pub fn lengths(&self) -> Vec<Length> {
        let uneven = self.halos.iter().map(|&(_, halo)| halo).filter(|[across, up]| across != up);
        let pairs = self.halo.into_iter().chain(uneven).chain(self.grid).flatten();
        [self.margin, self.min_channel, self.logic_width].into_iter().flatten().chain(pairs).collect()
    }

    /// The rules in DBU. By default there is no halo, margin, grid or least channel, and no contiguity.
    pub fn rules(&self, scale: &DbuScale) -> Result<Rules> {
        let whole = |length: Option<Length>, what: &str| {
            scale.whole(length.unwrap_or_default(), &format!("the {what}"), &SourceLocation::flag(&format!("--{what}")))
        };
        let step = |axis| whole(self.grid.map(|grid| grid[axis]), "grid").map(|step| step.max(1));
        let logic = |area: i128| {
            let usual = area.isqrt() as i64 / LOGIC_WIDTH_DIVISOR;
            let width = if self.logic_width.is_some() { whole(self.logic_width, "logic-width")? } else { usual };
            Result::Ok(LogicRule { area, width: width.max(1) })
        };
        Ok(Rules {
            halo: whole(self.halo.map(|[across, up]| across.min(up)), "halo")?,
            contiguous: self.contiguous.unwrap_or(false),
            margin: whole(self.margin, "margin")?,
            grid: Size::new(step(0)?, step(1)?),
            min_channel: whole(self.min_channel, "min-channel")?,
            logic: self.logic.map(|area| logic(scale.area(area))).transpose()?,
            ..Rules::default()
        })
    }
}
