//! The [`Host`] of one job of a batch. It prints nothing, and keeps what the summary and the index show of the job.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use marquetry_base::input::FileCache;
use marquetry_base::output::OutputFiles;
use marquetry_base::{Failure, Progress, Result};
use marquetry_report::{Host, Job, Presentation};
use serde_json::value::{RawValue, to_raw_value};

use super::job::BatchJob;
use super::log::FileState;
use super::written::Written;

pub struct JobHost<'a> {
    pub batch: &'a Job<'a>,
    pub job: &'a BatchJob,
    pub cache: &'a FileCache,
    pub written: &'a Written,
    /// The outputs as the last run of this job left them.
    pub last_outputs: Vec<(PathBuf, Option<FileState>)>,
    pub said: Mutex<Said>,
}

/// What a job has told its host. It is kept here, since a job that fails has no report.
#[derive(Default)]
pub struct Said {
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// The first picture of its page, for the index.
    pub canvas: Option<Box<RawValue>>,
}

impl JobHost<'_> {
    pub fn said(&self) -> MutexGuard<'_, Said> {
        self.said.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress for JobHost<'_> {
    fn is_cancelled(&self) -> bool {
        self.batch.host.is_cancelled()
    }
}

impl Host for JobHost<'_> {
    fn warn(&self, warning: &str) {
        self.said().warnings.push(warning.into());
    }

    fn note(&self, note: &str) {
        self.said().notes.push(note.into());
    }

    fn is_shared(&self, flag: &str) -> bool {
        self.job.shared_flags.iter().any(|shared| shared == flag)
    }

    fn file_cache(&self) -> Option<&FileCache> {
        Some(self.cache)
    }

    /// A job that Ctrl-C has cut short writes nothing, since the next run will do it in full.
    fn before_writing(&self, files: &OutputFiles) -> Result<()> {
        if self.is_cancelled() {
            return Err(Failure::new("it was stopped by Ctrl-C"));
        }
        for path in files.paths() {
            if let Some(copy) = self.written.claim(path, &self.last_outputs)? {
                self.batch.note(&format!(
                    "{} was not as its job left it, and is kept as {}",
                    path.display(),
                    copy.display()
                ));
            }
        }
        Ok(())
    }

    fn deliver(&self, answer: &Presentation<'_, '_>) -> Result<Option<Box<RawValue>>> {
        self.said().canvas = answer.page.pictures.first().flatten().and_then(|canvas| to_raw_value(&canvas).ok());
        Ok(None)
    }
}
