//! The cores of one job in DBU, with the catalog entries that they came from.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::{Failure, MAX_COORDINATE, Result, SourceLocation, Warn, round_up};
use marquetry_formats::Length;
use num_integer::lcm;

use super::catalog::Catalog;
use super::cell_grid;
use super::entry::Entry;
use super::gds_layouts::LayoutFile;
use super::rules::RuleChoices;
use super::scale::DbuScale;
use crate::model::{CellGrid, Core, Library, Rules, Turning};

/// The library of a job, with the source data that the writers need.
#[derive(Clone)]
pub struct Cores<'a> {
    pub library: Library,
    /// The entry of each core of the library.
    pub entries: Vec<Entry>,
    pub scale: DbuScale,
    pub layout_files: &'a [Arc<LayoutFile>],
    /// The rows and tracks of a new plan. It is empty for a design that has its own.
    pub cell_grid: CellGrid,
}

impl<'a> Cores<'a> {
    /// Converts `entries`, which have distinct names, and gives their warnings.
    pub fn new(catalog: &'a Catalog, mut entries: Vec<Entry>, scale: DbuScale, warn: &dyn Warn) -> Result<Self> {
        let cores = entries.iter_mut().map(|entry| scale.core(entry)).try_collect()?;
        let mut library = Library::new(scale.units, scale.grid, cores).map_err(Failure::new)?;
        library.is_grid_inferred = scale.is_grid_inferred;
        for entry in &entries {
            entry.report(warn);
        }
        Ok(Self { library, entries, scale, layout_files: &catalog.layouts.files, cell_grid: CellGrid::default() })
    }

    /// The cores and rules of a new plan, in a DBU in which the further `lengths` are whole too. `turning` has an item
    /// for each core to place, and those cores come first in `entries`.
    ///
    /// The box of a core grows to hold its overhanging shapes. It grows by whole steps of the grid, so that the corner
    /// of the LEF box is on the grid whenever the corner of the grown box is.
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
        let scale = DbuScale::for_design(catalog, &entries, &[lengths, &choices.lengths()].concat());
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
        if let Some(Entry { name, source, .. }) =
            cores.library.cores().iter().position(is_too_large).map(|at| &cores.entries[at])
        {
            return Err(source.fail(format!("the shapes of `{name}` span more than DEF and GDS hold")));
        }
        cores.cell_grid = cell_grid::read(catalog, &cores.scale, &cores.entries);
        Ok((cores, rules))
    }

    /// Refuses an orientation that the core with this index may not take.
    pub fn check_turning(&self, core: usize, turning: Turning) -> Result<()> {
        let Core { name, symmetry, .. } = &self.library.cores()[core];
        let Some(orient) = turning.forbidden_by(*symmetry) else { return Ok(()) };
        Err(SourceLocation::flag("--orient").fail(format!("the SYMMETRY of `{name}` does not allow {}", orient.name())))
    }

    /// Takes the sizes from a `library` with the same cores, after a search has shaped the soft ones.
    pub fn resize(&mut self, library: &Library) {
        for (entry, core) in self.entries.iter_mut().zip(library.cores()) {
            let size = core.macro_box().size();
            entry.size = [size.width, size.height]
                .map(|side| Length::from_femtometres(self.scale.femtometres(side)).unwrap_or_default());
        }
        self.library = library.clone();
    }

    /// The index of each core in the library, by its name.
    pub fn indices(&self) -> HashMap<&String, usize> {
        self.entries.iter().map(|entry| &entry.name).zip(0..).collect()
    }
}
