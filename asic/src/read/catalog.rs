//! The catalog: every core that the LEF files, GDS files, tables and `--core` flags of a job state.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use marquetry_base::flags::Named;
use marquetry_base::input::{FileCache, SMALL, distinct, read_tables};
use marquetry_base::{Failure, Progress, Result, SourceLocation, Warn};
use marquetry_formats::{Length, Point, gds, lef};
use rayon::prelude::*;

use super::entry::{Entry, SizeSource, StatedFigure, describe};
use super::gds_layouts::{GdsLayouts, LayoutFile};
use super::lef_macros::{self, LefFile, Technology};
use super::table;

/// The files and flags that give cores.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub cache: &'a FileCache,
    pub lef: &'a [PathBuf],
    pub gds: &'a [PathBuf],
    pub tables: &'a [PathBuf],
    /// Names and sizes from the command line.
    pub sizes: &'a [Named<Point>],
    pub outline_layer: Option<gds::Layer>,
    /// The columns of the tables that are asked for as figures.
    pub figures: &'a [&'a str],
}

impl Sources<'_> {
    /// Whether any input but this table could give a core its size.
    fn has_sizes_beside(&self, table: &Path) -> bool {
        self.lef.iter().chain(self.gds).chain(self.tables).any(|path| path != table) || !self.sizes.is_empty()
    }
}

/// A LEF macro or GDS cell that has no size.
pub struct Unusable {
    pub name: String,
    source: SourceLocation,
    pub cause: &'static str,
}

/// The cores of some files, and their technology.
pub struct Catalog {
    entries: Vec<Entry>,
    by_name: HashMap<String, usize>,
    /// The macros and cells that are left out of the entries.
    pub unusable: Vec<Unusable>,
    /// The file and the index of the first macro of each name.
    abstracts: HashMap<String, (Arc<LefFile>, usize)>,
    pub technology: Technology,
    pub layouts: GdsLayouts,
}

impl Catalog {
    /// Reads the files in parallel. Of several faults it reports the first on the command line.
    pub fn read(sources: Sources<'_>, progress: &dyn Progress, warn: &dyn Warn) -> Result<Self> {
        let lef_paths = distinct(sources.lef);
        let gds_paths = distinct(sources.gds);
        progress.start("reading", (lef_paths.len() + gds_paths.len()) as u64);
        let (lefs, layouts) = rayon::join(
            || read_each(&lef_paths, progress, |path| sources.cache.get(path, lef_macros::read)),
            || read_each(&gds_paths, progress, |path| sources.cache.get(path, LayoutFile::read)),
        );
        let lefs = lefs?;
        let layouts = GdsLayouts { files: layouts?, outline_layer: sources.outline_layer };
        let technology = Technology::of(&lefs, warn)?;
        let (entries, by_name, unusable, abstracts) = Default::default();
        let mut catalog = Self { entries, by_name, unusable, abstracts, technology, layouts };

        for file in &lefs {
            let LefFile { text, library } = &**file;
            for (index, found) in library.macros.iter().enumerate() {
                let Some(entry) = lef_macros::entry(text, found, &catalog.technology)? else {
                    catalog.unusable.push(Unusable {
                        name: found.name.clone(),
                        source: text.locate(found.offset),
                        cause: "has no SIZE",
                    });
                    continue;
                };
                catalog.add(entry, Some(found))?;
                catalog.abstracts.entry(found.name.clone()).or_insert_with(|| (file.clone(), index));
            }
        }
        let mut rows = Vec::new();
        for path in distinct(sources.tables) {
            let tables = read_tables(path, SMALL, |sheet| table::find(sheet, true).is_some(), warn)?;
            for text in &tables {
                rows.extend(table::read(text, tables.len() > 1 || sources.has_sizes_beside(path), sources.figures)?);
            }
        }
        for entry in rows.iter_mut().filter_map(|row| row.entry.take()) {
            catalog.add(entry, None)?;
        }
        for Named { name, value: size } in sources.sizes {
            catalog.add(Entry::new(name.clone(), *size, SizeSource::Flag, SourceLocation::flag("--core"))?, None)?;
        }
        catalog.add_top_cells()?;
        for row in rows {
            catalog.annotate(row)?;
        }
        Ok(catalog)
    }

    /// Gives a core the halo, symmetry, edge and figures of its row in a table. Each may be stated twice with one value.
    fn annotate(&mut self, row: table::CoreRow) -> Result<()> {
        let index = self.position(&row.name).ok_or_else(|| self.unknown(&row.name, &row.source))?;
        let entry = &mut self.entries[index];
        let twice = |what| row.source.fail(format!("`{}` has another {what} already", row.name));
        if entry.halo.zip(row.halo).is_some_and(|(earlier, halo)| earlier != halo) {
            return Err(twice("halo"));
        }
        if entry.symmetry.zip(row.symmetry).is_some_and(|(earlier, symmetry)| earlier != symmetry) {
            return Err(twice("symmetry"));
        }
        if entry.edge.zip(row.edge).is_some_and(|(earlier, edge)| earlier != edge) {
            return Err(twice("edge"));
        }
        entry.edge = entry.edge.or(row.edge);
        entry.halo = entry.halo.or(row.halo);
        entry.symmetry = entry.symmetry.or(row.symmetry);
        for stated in row.figures {
            match entry.figures.iter_mut().find(|earlier| earlier.column.to_lowercase() == stated.column.to_lowercase())
            {
                Some(earlier) if earlier.value.is_ok() && stated.value.is_ok() && earlier.value != stated.value => {
                    // Like a cell that is no number, it is a fault only if the column is asked for.
                    *earlier =
                        StatedFigure { value: Err(format!("it differs from that at {}", earlier.source)), ..stated };
                }
                Some(_) => {}
                None => entry.figures.push(stated),
            }
        }
        Ok(())
    }

    /// Adds an `entry` with its layout. A core may be stated twice, if its size, outline and symmetry agree.
    fn add(&mut self, mut entry: Entry, lef: Option<&lef::Macro>) -> Result<()> {
        let Some(earlier) = self.position(&entry.name) else {
            self.layouts.attach(&mut entry, lef)?;
            self.push(entry);
            return Ok(());
        };
        let Entry { name, size, source, .. } = &entry;
        let first = &self.entries[earlier];
        let stated = |entry: &Entry| entry.outline.clone().or(entry.certain.clone());
        let cause = if *size != first.size {
            let here = describe(*size);
            let there = describe(first.size);
            format!("`{name}` has two sizes: {here} here, and {there} at {}", first.source)
        } else if lef.is_some() && (stated(&entry), entry.symmetry) != (stated(first), first.symmetry) {
            format!("`{name}` has another outline or SYMMETRY here than at {}", first.source)
        } else {
            return Ok(());
        };
        Err(source.fail(cause).help("leave one of the two out, or rename one"))
    }

    /// Adds a core of a family or a network. A stated `size` replaces one that was measured in the GDS. A core with no
    /// `size` is soft.
    pub fn state(&mut self, name: &str, size: Option<Point>, source: &SourceLocation) -> Result<()> {
        // Any size will do for a soft core, if it lies on every grid.
        let any = self.technology.grid.or(Length::from_units(1, 1)).unwrap_or_default();
        let mut entry = Entry::new(name.to_owned(), size.unwrap_or([any; 2]), SizeSource::Table, source.clone())?;
        let is_soft = size.is_none();
        match self.position(&entry.name).map(|at| &mut self.entries[at]) {
            Some(Entry { name, source, .. }) if is_soft => {
                return Err(entry.source.fail(format!("`{name}` is soft here, but has a size at {source}")));
            }
            None if is_soft => self.push(entry),
            Some(known) if known.size_from.is_measured() => {
                self.layouts.attach(&mut entry, None)?;
                *known = entry;
            }
            _ => self.add(entry, None)?,
        }
        Ok(())
    }

    fn push(&mut self, entry: Entry) {
        self.by_name.insert(entry.name.clone(), self.entries.len());
        self.entries.push(entry);
    }

    /// Adds each GDS top cell that is no other core's layout as a core.
    fn add_top_cells(&mut self) -> Result<()> {
        let layouts = self.entries.iter().filter_map(|entry| entry.layout.as_ref());
        let mut taken: HashSet<_> = layouts.map(|layout| layout.cell.clone()).collect();
        for (name, source) in self.layouts.top_cells() {
            if !self.by_name.contains_key(&name) && taken.insert(name.clone()) {
                match self.layouts.measure(&name)? {
                    Some(entry) => self.push(entry),
                    None => self.unusable.push(Unusable { name, source, cause: "holds no shapes to measure" }),
                }
            }
        }
        Ok(())
    }

    /// The macros of LEF files, the rows of tables, sizes from flags, then top cells of GDS files.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The index of a core among the entries.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// Warns of the macros and cells that are left out of the entries.
    pub fn report_unusable(&self, warn: &dyn Warn) {
        for Unusable { name, source, cause } in
            self.unusable.iter().filter(|core| !self.by_name.contains_key(&core.name))
        {
            warn.warn(format!("{}: `{name}` {cause}, and is left out", source.file_or_flag()));
        }
    }

    /// The core called `name`, which may also be a GDS cell below the top. An error points at `asked`.
    pub fn find(&self, name: &str, asked: impl FnOnce() -> SourceLocation) -> Result<Entry> {
        if let Some(index) = self.position(name) {
            return Ok(self.entries[index].clone());
        } else if let Some(Unusable { source, cause, .. }) = self.unusable.iter().find(|core| core.name == name) {
            return Err(source.fail(format!("`{name}` {cause}")));
        }
        self.layouts.measure(name)?.ok_or_else(|| self.unknown(name, &asked()))
    }

    /// Like [`find`](Self::find), for a core that a `flag` names.
    pub fn find_for_flag(&self, name: &str, flag: &str) -> Result<Entry> {
        self.find(name, || SourceLocation::flag(flag))
    }

    /// Like [`find`](Self::find), with the caller's `failure` if there is no such core.
    pub fn find_or(&self, name: &str, asked: &SourceLocation, failure: impl FnOnce() -> Failure) -> Result<Entry> {
        if self.by_name.contains_key(name) || self.unusable.iter().any(|core| core.name == name) {
            return self.find(name, || asked.clone());
        }
        let names = self.entries.iter().map(|entry| entry.name.as_str());
        self.layouts.measure(name)?.ok_or_else(|| failure().suggest(name, names))
    }

    fn unknown(&self, name: &str, asked: &SourceLocation) -> Failure {
        let failure =
            asked.fail(format!("there is no core `{name}`")).help("give cores with --lef, --gds, --cores or --core");
        failure.suggest(name, self.entries.iter().map(|entry| entry.name.as_str()))
    }

    /// The greatest length in femtometres that divides every coordinate of a core's shapes, or 0 if it has none.
    pub fn grid_of(&self, entry: &Entry) -> i64 {
        let of_layout = entry.layout.as_ref().map_or(0, |layout| self.layouts.grid(layout));
        num_integer::gcd(of_layout, self.abstract_of(&entry.name).map_or(0, lef_macros::grid))
    }

    pub fn abstract_of(&self, name: &str) -> Option<&lef::Macro> {
        self.abstracts.get(name).map(|(file, index)| &file.library.macros[*index])
    }
}

fn read_each<T: Send>(
    paths: &[&Path],
    progress: &dyn Progress,
    read: impl Fn(&Path) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let results: Vec<_> = paths.par_iter().map(|path| read(path)).inspect(|_| progress.advance(1)).collect();
    results.into_iter().collect()
}
