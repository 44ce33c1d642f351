//! Parsed files that the jobs of a batch share, so that a LEF or GDS that many jobs name is read once.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::failure::Result;

/// The lock is held while the file is parsed, so that other jobs wait and do not parse it too. A failure is not kept.
type Slot = Arc<Mutex<Option<Arc<dyn Any + Send + Sync>>>>;

#[derive(Default)]
struct CachedFile {
    reservations: usize,
    /// By the type that the file was parsed into.
    parsed: HashMap<TypeId, Slot>,
}

/// Keeps the parsed form of each file that is [reserved](Self::reserve). Other files are parsed each time.
#[derive(Default)]
pub struct FileCache(Mutex<HashMap<PathBuf, CachedFile>>);

impl FileCache {
    fn files(&self) -> MutexGuard<'_, HashMap<PathBuf, CachedFile>> {
        self.0.lock().expect("no thread panics")
    }

    /// Keeps the file in memory until it has been released as often as it was reserved.
    pub fn reserve(&self, path: &Path) {
        self.files().entry(path.to_owned()).or_default().reservations += 1;
    }

    /// Ends one reservation of the file.
    pub fn release(&self, path: &Path) {
        let mut files = self.files();
        let Some(file) = files.get_mut(path) else { return };
        file.reservations -= 1;
        if file.reservations == 0 {
            files.remove(path);
        }
    }

    /// The parsed file, from the cache or else from `read`.
    pub fn get<T: Any + Send + Sync>(&self, path: &Path, read: fn(&Path) -> Result<T>) -> Result<Arc<T>> {
        let slot = self.files().get_mut(path).map(|file| file.parsed.entry(TypeId::of::<T>()).or_default().clone());
        let slot = slot.unwrap_or_default();
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(parsed) = slot.clone().and_then(|parsed| parsed.downcast().ok()) {
            return Ok(parsed);
        }
        let parsed = Arc::new(read(path)?);
        *slot = Some(parsed.clone());
        Ok(parsed)
    }
}
