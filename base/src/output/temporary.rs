//! Files that are not yet complete, and their removal when the program is ended by a signal.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError, RwLock, RwLockReadGuard};

use tempfile::{Builder, NamedTempFile};

/// How the name of a temporary file starts and ends.
const AFFIXES: [&str; 2] = [".marquetry-", ".tmp"];

/// How the names of this process's temporary files start. Other processes, also on other machines, may write in the
/// same folder.
static PREFIX: LazyLock<String> = LazyLock::new(|| format!("{}{:016x}", AFFIXES[0], RandomState::new().hash_one(())));
static FOLDERS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
static GATE: RwLock<()> = RwLock::new(());

/// While a guard exists, [`abandon`] waits, so a signal cannot end the program between the steps of replacing files.
pub struct SignalGuard {
    _gate: RwLockReadGuard<'static, ()>,
}

impl SignalGuard {
    pub fn new() -> Self {
        Self { _gate: GATE.read().unwrap_or_else(PoisonError::into_inner) }
    }

    /// Calls `make` to create a file under a new temporary name in `folder`.
    pub fn make<T>(&self, folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
        FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).insert(folder.into());
        Builder::new().prefix(&*PREFIX).suffix(AFFIXES[1]).make_in(folder, make)
    }
}

/// A new temporary file in `folder`, with the permissions that any new file would have.
pub fn temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    SignalGuard::new().make(folder, |name| File::create_new(name))
}

/// Whether a file name is that of a temporary file of any Marquetry process.
pub fn is_temporary(name: &str) -> bool {
    name.starts_with(AFFIXES[0]) && name.ends_with(AFFIXES[1])
}

/// Removes the temporary files of this process, and lets no thread make another or replace an output. The process must
/// end after it.
pub fn abandon() {
    std::mem::forget(GATE.write());
    let folders = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
    for entry in folders.iter().filter_map(|folder| fs::read_dir(folder).ok()).flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
