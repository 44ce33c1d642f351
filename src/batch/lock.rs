//! Who may work in the folder of a batch. The system frees a lock when its process ends, however that ends.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::output::{cannot_write, is_temporary};

use super::folders::STATE;

/// Where the file system has no locks, everyone gets one.
pub struct Lock(File);

impl Lock {
    fn open(out: &Path) -> Result<Self> {
        let path = out.join(STATE).join("lock");
        let open = |()| File::options().read(true).append(true).create(true).open(&path);
        let file = fs::create_dir_all(out.join(STATE)).and_then(open);
        file.map(Self).map_err(|error| cannot_write(out, error))
    }

    /// For a run that does everything. It also removes what a killed run has left half-written.
    pub fn alone(out: &Path) -> Result<Self> {
        let lock = Self::open(out)?;
        if let Err(TryLockError::WouldBlock) = lock.0.try_lock() {
            return Err(SourceLocation::file(out)
                .fail("another batch is at work in it")
                .help("wait for that, or choose another --out"));
        }
        sweep(out);
        Ok(lock)
    }

    /// For a shard or a merge. It waits for a run that is alone.
    pub fn shared(out: &Path) -> Result<Self> {
        Self::open(out).inspect(Self::share)
    }

    pub fn share(&self) {
        let _ = self.0.unlock().and_then(|()| self.0.lock_shared());
    }
}

/// It follows no link, and leaves the folders of other batches alone.
fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !entry.path().join(STATE).exists() {
            sweep(&entry.path());
        } else if name.to_str().is_some_and(is_temporary) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
