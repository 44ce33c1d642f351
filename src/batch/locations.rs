//! Where a batch reads and writes.

use std::path::{Path, PathBuf};

use marquetry_base::{Result, SourceLocation};

use super::Request;
use super::manifest::Manifest;
use marquetry_base::paths::{real, relative, relative_path};

/// The paths of a batch, relative to the folder in which its jobs run.
pub struct Locations {
    /// The folder of cores, or the manifest.
    pub source: PathBuf,
    /// The folder of the results.
    pub out: PathBuf,
    /// The files of `-o`, which are copies of the summary.
    pub copies: Vec<PathBuf>,
    /// The folder of the results as the user would name it.
    pub shown: PathBuf,
}

impl Locations {
    /// The jobs of a manifest run in its folder, so that nothing in their results depends on where the batch was started.
    pub fn enter(request: &Request, manifest: Option<&Manifest>) -> Result<Self> {
        let source = request.source.clone();
        let copies = request.output.paths.clone();
        let home = source.parent().filter(|_| manifest.is_some()).unwrap_or(Path::new(""));
        let stated = manifest.and_then(|manifest| manifest.out.as_deref()).unwrap_or("build");
        let shown = request.out.clone().unwrap_or_else(|| relative_path(Path::new("."), &home.join(stated)));
        let shown: PathBuf = shown.components().collect();
        if manifest.is_none() {
            return Ok(Self { source: source.components().collect(), out: shown.clone(), copies, shown });
        }
        let folder = real(&Path::new(".").join(home));
        let out = relative(&folder, &real(&shown));
        let copies = copies.iter().map(|path| real(path)).collect();
        std::env::set_current_dir(folder)
            .map_err(|error| SourceLocation::file(home).fail(format!("cannot be entered: {error}")))?;
        Ok(Self { source: source.file_name().unwrap_or_default().into(), out, copies, shown })
    }
}
