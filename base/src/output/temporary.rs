//! Files that are not yet complete, and their removal when the program is ended by a signal.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError, RwLock, RwLockReadGuard};

use tempfile::{Builder, NamedTempFile};

/// How the name of one starts and ends.
const MARKS: [&str; 2] = [".marquetry-", ".tmp"];

/// How the names of this process start. Others may be at work in the same folder, also on other machines.
static PREFIX: LazyLock<String> = LazyLock::new(|| format!("{}{:016x}", MARKS[0], RandomState::new().hash_one(())));
static FOLDERS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
static GATE: RwLock<()> = RwLock::new(());

/// While it is held, [`abandon`] waits. So what is done meanwhile is done whole.
pub struct Undisturbed {
    _gate: RwLockReadGuard<'static, ()>,
}

impl Undisturbed {
    pub fn new() -> Self {
        Self { _gate: GATE.read().unwrap_or_else(PoisonError::into_inner) }
    }

    /// Has `make` give a new file the name that it is told.
    pub fn make<T>(&self, folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
        FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).insert(folder.into());
        Builder::new().prefix(&*PREFIX).suffix(MARKS[1]).make_in(folder, make)
    }
}

/// A file made this way has the permissions that any new file would.
pub fn temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    Undisturbed::new().make(folder, |name| File::create_new(name))
}

pub fn is_temporary(name: &str) -> bool {
    name.starts_with(MARKS[0]) && name.ends_with(MARKS[1])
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
