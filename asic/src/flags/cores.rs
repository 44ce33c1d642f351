//! The flags that give the cores.

use std::ops::Deref;
use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{Flag, Named, OutputOptions};
use marquetry_base::input::FileCache;
use marquetry_base::output::usual_extension;
use marquetry_base::{Failure, Result, SourceLocation, extension, given};
use marquetry_report::Job;
use serde::{Deserialize, Serialize};

use super::values::{CoreSizeArg, LayerArg};
use crate::read::{Catalog, Entry, Sources};

/// The files and sizes of the cores.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Cores (each flag may be repeated, and files may be compressed)")]
pub struct CoreOptions {
    /// A LEF file of macros, or the technology's
    #[arg(long, value_name = "FILE")]
    pub lef: Vec<PathBuf>,

    /// A GDS file with the layouts of macros. A top cell with no LEF is a core too
    #[arg(long, value_name = "FILE")]
    pub gds: Vec<PathBuf>,

    /// A table (CSV, .xlsx or .ods) with the columns name, width and height, and any of halo, symmetry, edge, power and other figures
    #[arg(long, value_name = "FILE")]
    pub cores: Vec<PathBuf>,

    /// A core given by its size
    #[arg(long, value_name = "NAME=WxH")]
    pub core: Vec<CoreSizeArg>,

    /// The GDS layer of outlines, such as 235/4. It sizes cores with no LEF, and the die is drawn on it
    #[arg(long, value_name = "LAYER")]
    pub outline_layer: Option<LayerArg>,
}

impl CoreOptions {
    /// All the flags of the group.
    pub fn flags(&self) -> Vec<Flag> {
        given!(self; lef, gds, cores, core, outline_layer)
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        self.lef.iter().chain(&self.gds).chain(&self.cores)
    }

    /// Reads the cores, of which there may be none. The `figures` are the columns of tables that the job asks for.
    pub(crate) fn read_any(&self, figures: &[&str], output: &OutputOptions, job: &Job<'_>) -> Result<Catalog> {
        let writes_gds = output.paths.iter().any(|path| usual_extension(&extension(path)) == "gds");
        if self.gds.is_empty() && !writes_gds {
            job.refuse_idle(&given!(self; outline_layer), "no GDS is read or written")?;
        }
        let uncached = FileCache::default();
        let sources = Sources {
            cache: job.host.file_cache().unwrap_or(&uncached),
            lef: &self.lef,
            gds: &self.gds,
            tables: &self.cores,
            sizes: &Vec::from_iter(self.core.iter().map(|core| Named::clone(core))),
            outline_layer: self.outline_layer.as_deref().copied(),
            figures,
        };
        Catalog::read(sources, job, job)
    }

    /// Like [`read_any`](Self::read_any), for a job that needs cores.
    pub(crate) fn read(&self, figures: &[&str], output: &OutputOptions, job: &Job<'_>) -> Result<Catalog> {
        if self.files().next().is_none() && self.core.is_empty() {
            return Err(Failure::new("no cores are given").help("give cores with --lef, --gds, --cores or --core"));
        }
        self.read_any(figures, output, job)
    }
}

/// The core that the value at `index` of a `flag` names. Fails if an earlier value has named it too.
pub fn find_once<T>(
    catalog: &Catalog,
    values: &[impl Deref<Target = Named<T>>],
    index: usize,
    flag: &str,
) -> Result<Entry> {
    let name = &values[index].name;
    if values[..index].iter().any(|earlier| earlier.name == *name) {
        return Err(SourceLocation::flag(flag).fail(format!("`{name}` is given twice")));
    }
    catalog.find_for_flag(name, flag)
}
