//! What one LEF or GDS file holds, as far as [pairing](super::pairing) needs to know.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::file_name::extension;
use marquetry_base::input::FileCache;
use marquetry_formats::{gds, lef};
use serde::{Deserialize, Serialize};

use super::catalog::{Catalog, Sources};
use super::entry::{Entry, Kind};
use super::macros::{self, is_technology};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Lef,
    Gds,
    Oasis,
    /// One of those, packed by a compressor that is not read.
    Packed,
}

impl FileKind {
    /// By its extension.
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

#[derive(Default, Serialize, Deserialize)]
pub struct Survey {
    pub is_lef: bool,
    /// The blocks of a LEF, or the top cells of a GDS.
    pub blocks: Vec<Block>,
    /// Macros and cells that have no size, with the cause.
    pub unusable: Vec<(String, String)>,
    /// The cells that a GDS defines, or that stand for the macros of a LEF that are no blocks.
    pub cells: BTreeSet<String>,
    /// Those that a GDS only refers to.
    pub undefined: Vec<String>,
    pub process: Option<Process>,
}

#[derive(Serialize, Deserialize)]
pub struct Block {
    pub name: String,
    /// In microns.
    pub size: [f64; 2],
    pub foreign: Option<String>,
    /// Those of its pins and obstructions.
    pub layers: BTreeSet<String>,
}

/// What a technology file states.
#[derive(Serialize, Deserialize)]
pub struct Process {
    pub layers: BTreeSet<String>,
    /// The units in a micron, and the manufacturing grid in femtometres.
    pub scale: (Option<u32>, Option<i64>),
}

impl Survey {
    /// The caller [reserves](Shelf::reserve) the file, so that it is parsed once.
    pub fn of(path: &PathBuf, kind: FileKind, outline_layer: Option<gds::Layer>, cache: &FileCache) -> Result<Self> {
        let file = std::slice::from_ref(path);
        let none = &[][..];
        let (lef, gds) = match kind {
            FileKind::Oasis => {
                return Err(SourceLocation::file(path).fail("OASIS is not read").help("convert it to GDS"));
            }
            FileKind::Packed => {
                return Err(SourceLocation::file(path)
                    .fail("its compression is not read")
                    .help("unpack it, or use gzip, bzip2, xz or zstd"));
            }
            _ if path.exists() && !path.is_file() => {
                return Err(SourceLocation::file(path).fail("it is not a regular file"));
            }
            FileKind::Lef => (file, none),
            FileKind::Gds => (none, file),
        };
        let catalog = Catalog::read(
            Sources { cache, lef, gds, tables: none, sizes: &[], outline_layer, figures: &[] },
            &(),
            &(),
        )?;
        let (blocks, others): (Vec<_>, Vec<_>) = catalog.entries().iter().partition(|entry| entry.kind == Kind::Block);
        let block = |entry: &Entry| {
            let found = catalog.abstract_of(&entry.name);
            let shapes = |own: &lef::Macro| {
                let all = own.pins.iter().flat_map(|pin| &pin.shapes).chain(&own.obstructions);
                all.map(|shape| &*shape.layer).collect::<BTreeSet<_>>().into_iter().map(String::from).collect()
            };
            Block {
                name: entry.name.clone(),
                size: entry.size.map(|side| side.microns()),
                foreign: found.and_then(|own| Some(own.foreign.first()?.cell.clone())),
                layers: found.map(shapes).unwrap_or_default(),
            }
        };
        let mut survey = Self {
            is_lef: kind == FileKind::Lef,
            blocks: blocks.into_iter().map(block).collect(),
            unusable: catalog.unusable.iter().map(|core| (core.name.clone(), core.cause.into())).collect(),
            cells: others.into_iter().map(block).flat_map(|own| own.foreign.into_iter().chain([own.name])).collect(),
            ..Self::default()
        };
        if let Some(file) = catalog.layout_files().first() {
            survey.cells = file.library.cells().map(|cell| cell.name()).collect();
            survey.undefined = file.library.undefined_cells().collect();
        } else if is_technology(&cache.get(path, macros::read)?.library) {
            let technology = &catalog.technology;
            let scale = (technology.units, technology.grid.map(|grid| grid.femtometres()));
            survey.process = Some(Process { layers: technology.layers.keys().cloned().collect(), scale });
        }
        Ok(survey)
    }
}
