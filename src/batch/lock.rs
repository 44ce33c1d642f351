//! The lock on the folder of a batch. The system frees it when the process ends, however that happens.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use marquetry_base::output::{cannot_write, is_temporary};
use marquetry_base::{Result, SourceLocation};
use walkdir::WalkDir;

use super::folders::STATE;

/// On a file system with no locks, taking one always succeeds.
pub struct Lock(File);

impl Lock {
    fn open(out: &Path) -> Result<Self> {
        let path = out.join(STATE).join("lock");
        let open = |()| File::options().read(true).append(true).create(true).open(&path);
        let file = fs::create_dir_all(out.join(STATE)).and_then(open);
        file.map(Self).map_err(|error| cannot_write(out, error))
    }

    /// An exclusive lock, for a run that does all the jobs. It also removes what a killed run has left half written.
    pub fn alone(out: &Path) -> Result<Self> {
        let lock = Self::open(out)?;
        if let Err(TryLockError::WouldBlock) = lock.0.try_lock() {
            return Err(SourceLocation::file(out)
                .fail("another batch is at work in it")
                .help("wait for that, or choose another --out"));
        }
        remove_temporary_files(out);
        Ok(lock)
    }

    /// A shared lock, for a shard or a merge. It waits for any exclusive one.
    pub fn shared(out: &Path) -> Result<Self> {
        Self::open(out).inspect(Self::share)
    }

    /// Turns the lock into a shared one.
    pub fn share(&self) {
        let _ = self.0.unlock().and_then(|()| self.0.lock_shared());
    }
}

/// Removes the temporary files under `out`. It follows no link, and leaves the folders of other batches alone.
fn remove_temporary_files(out: &Path) {
    let entries =
        WalkDir::new(out).into_iter().filter_entry(|entry| entry.depth() == 0 || !entry.path().join(STATE).exists());
    for entry in entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_temporary)) {
        let _ = fs::remove_file(entry.path());
    }
}
