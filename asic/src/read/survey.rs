//! Summarizes one LEF or GDS file of a folder, so that [pairing](super::pairing) can match macros with layouts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use marquetry_base::input::FileCache;
use marquetry_base::{Result, SourceLocation, extension};
use marquetry_formats::{gds, lef};
use serde::{Deserialize, Serialize};

use super::catalog::{Catalog, Sources};
use super::entry::{Entry, MacroClass};
use super::lef_macros::{self, is_technology};

/// The format of a file in a folder of cores.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// A LEF of macros or of a technology.
    Lef,
    /// A GDSII layout.
    Gds,
    /// An OASIS layout, which is not read.
    Oasis,
    /// A LEF, GDS or OASIS file in a compression that is not read.
    Packed,
}

impl FileKind {
    /// The format that the extension of `path` stands for.
    pub fn of(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "lef" | "tlef" => Some(Self::Lef),
            "gds" | "gds2" | "gdsii" => Some(Self::Gds),
            "oas" | "oasis" => Some(Self::Oasis),
            "z" | "zip" | "7z" | "rar" | "lz" | "lz4" | "lzma" | "lzo" | "br" | "bz" => {
                Self::of(&path.with_extension("")).map(|_| Self::Packed)
            }
            _ => None,
        }
    }
}

/// The blocks, cells and technology of one LEF or GDS file.
#[derive(Default, Serialize, Deserialize)]
pub struct Survey {
    /// Whether the file is a LEF, and not a GDS.
    pub is_lef: bool,
    /// The blocks of a LEF, or the top cells of a GDS.
    pub blocks: Vec<SurveyedBlock>,
    /// The name of each macro or cell that has no size, and the cause.
    pub unusable: Vec<(String, String)>,
    /// The cells that a GDS defines. For a LEF, the names and `FOREIGN` cells of the macros that are not blocks.
    pub cells: BTreeSet<String>,
    /// The cells that a GDS refers to and does not define.
    pub undefined: Vec<String>,
    /// The technology, if the file is a technology LEF.
    pub process: Option<TechnologySummary>,
}

#[derive(Serialize, Deserialize)]
pub struct SurveyedBlock {
    pub name: String,
    /// The width and height in microns.
    pub size: [f64; 2],
    pub foreign: Option<String>,
    /// The layers of the macro's pins and obstructions.
    pub layers: BTreeSet<String>,
}

/// The layers, units and grid of a technology LEF.
#[derive(Serialize, Deserialize)]
pub struct TechnologySummary {
    pub layers: BTreeSet<String>,
    /// The DBU per micron, and the manufacturing grid in femtometres.
    pub scale: (Option<u32>, Option<i64>),
}

impl Survey {
    /// Surveys the file at `path`. The caller [reserves](FileCache::reserve) the file in the `cache`, so that it is
    /// parsed once.
    pub fn of(path: &PathBuf, kind: FileKind, outline_layer: Option<gds::Layer>, cache: &FileCache) -> Result<Self> {
        let file = std::slice::from_ref(path);
        let none = &[][..];
        let source = SourceLocation::file(path);
        let (lef, gds) = match kind {
            FileKind::Oasis => return Err(source.fail("OASIS is not read").help("convert it to GDS")),
            FileKind::Packed => {
                return Err(source
                    .fail("its compression is not read")
                    .help("unpack it, or use gzip, bzip2, xz or zstd"));
            }
            _ if path.exists() && !path.is_file() => return Err(source.fail("it is not a regular file")),
            FileKind::Lef => (file, none),
            FileKind::Gds => (none, file),
        };
        let catalog = Catalog::read(
            Sources { cache, lef, gds, tables: none, sizes: &[], outline_layer, figures: &[] },
            &(),
            &(),
        )?;
        let (blocks, others): (Vec<_>, Vec<_>) =
            catalog.entries().iter().partition(|entry| entry.kind == MacroClass::Block);
        let block = |entry: &Entry| {
            let found = catalog.abstract_of(&entry.name);
            let shapes = |found: &lef::Macro| {
                let all = found.pins.iter().flat_map(|pin| &pin.shapes).chain(&found.obstructions);
                all.map(|shape| &*shape.layer).unique().map(String::from).collect()
            };
            SurveyedBlock {
                name: entry.name.clone(),
                size: entry.size.map(|side| side.microns()),
                foreign: found.and_then(|found| Some(found.foreign.first()?.cell.clone())),
                layers: found.map(shapes).unwrap_or_default(),
            }
        };
        let mut survey = Self {
            is_lef: kind == FileKind::Lef,
            blocks: blocks.into_iter().map(block).collect(),
            unusable: catalog.unusable.iter().map(|core| (core.name.clone(), core.cause.into())).collect(),
            cells: others.into_iter().map(block).flat_map(|cell| cell.foreign.into_iter().chain([cell.name])).collect(),
            ..Self::default()
        };
        if let Some(file) = catalog.layouts.files.first() {
            survey.cells = file.library.cells().map(|cell| cell.name()).collect();
            survey.undefined = file.library.undefined_cells().collect();
        } else if is_technology(&cache.get(path, lef_macros::read)?.library) {
            let technology = &catalog.technology;
            let scale = (technology.units, technology.grid.map(|grid| grid.femtometres()));
            survey.process = Some(TechnologySummary { layers: technology.layers.keys().cloned().collect(), scale });
        }
        Ok(survey)
    }
}
