//! LEF and GDS files that are parsed once, and kept for as long as some job still needs them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use marquetry_formats::lef;

use super::layouts::LayoutFile;
use super::{Text, macros};
use crate::failure::Result;

pub type LefFile = (Text, lef::Library);

/// Holding its lock while the file is parsed makes others wait for that. A failure is not kept.
type Slot<T> = Arc<Mutex<Option<Arc<T>>>>;

#[derive(Default)]
struct Kept {
    users: usize,
    lef: Slot<LefFile>,
    gds: Slot<LayoutFile>,
}

/// An empty one keeps nothing.
#[derive(Default)]
pub struct Shelf(Mutex<HashMap<PathBuf, Kept>>);

impl Shelf {
    fn files(&self) -> MutexGuard<'_, HashMap<PathBuf, Kept>> {
        self.0.lock().expect("no thread panics")
    }

    /// The file is kept until it has been released as often.
    pub fn reserve(&self, path: &Path) {
        self.files().entry(path.to_owned()).or_default().users += 1;
    }

    pub fn release(&self, path: &Path) {
        let mut files = self.files();
        let left = files.get_mut(path).map(|kept| {
            kept.users -= 1;
            kept.users
        });
        if left == Some(0) {
            files.remove(path);
        }
    }

    pub(super) fn lef(&self, path: &Path) -> Result<Arc<LefFile>> {
        let slot = self.files().get(path).map(|kept| kept.lef.clone());
        fill(&slot.unwrap_or_default(), || macros::read(path))
    }

    pub(super) fn gds(&self, path: &Path) -> Result<Arc<LayoutFile>> {
        let slot = self.files().get(path).map(|kept| kept.gds.clone());
        fill(&slot.unwrap_or_default(), || LayoutFile::read(path))
    }
}

fn fill<T>(slot: &Slot<T>, read: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    let mut slot = slot.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let file = slot.clone().map_or_else(|| read().map(Arc::new), Ok)?;
    Ok(slot.insert(file).clone())
}
