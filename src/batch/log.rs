//! The record that each job leaves, by which a later run knows whether the job is due.
//!
//! Each record is a file of its own, so shards need not talk to each other. It is written after the job's outputs, and has
//! a hash of every input and output. It counts only while those files are unchanged. If it is missing, cut off or of
//! another form, the job just runs again.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, SystemTime};

use marquetry_base::output::{cannot_write, temporary_file};
use marquetry_base::{Result, digest, digest_all, hex};
use marquetry_report::{Headline, Report, Verdict};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::folders::STATE;
use super::job::BatchJob;

/// A file that changed less long ago may change again within one tick of its file system's clock, so its stamp is not
/// trusted.
const SETTLED: Duration = Duration::from_secs(2);

/// How a job has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Done,
    NoSolution,
    Violations,
    Failed,
    Pending,
    /// Its search, or that of one of its shards, stopped at `--time-limit`.
    Partial,
}

impl Status {
    /// Whether a job that ended so need not run again. One that failed or was stopped may do better next time.
    pub fn is_final(self) -> bool {
        !matches!(self, Self::Failed | Self::Partial)
    }

    /// That of a job that has run to its end.
    pub fn of(report: &Report) -> Self {
        match report.verdict {
            _ if report.partial => Self::Partial,
            Verdict::Done => Self::Done,
            Verdict::Impossible | Verdict::NotFound => Self::NoSolution,
            Verdict::Violations => Self::Violations,
        }
    }
}

/// What a job has read, said and written.
#[derive(Serialize, Deserialize)]
pub struct Record {
    /// [`BatchJob::key`] at the time.
    pub key: String,
    pub status: Status,
    /// Its notes and its summary, or its error.
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
    pub figures: Vec<Headline>,
    /// An input that is no file, such as a built-in part, has no state.
    pub inputs: Vec<(PathBuf, Option<FileState>)>,
    pub outputs: Vec<(PathBuf, Option<FileState>)>,
    pub seconds: f64,
}

/// What is known of the contents of a file.
#[derive(Clone, Serialize, Deserialize)]
pub struct FileState {
    /// `None` if the file cannot be read, or cannot be read twice, like a pipe.
    pub digest: Option<String>,
    /// Its size and times. While these are the same, the file need not be read.
    stamp: Option<String>,
}

impl FileState {
    /// The state now. The stamp of a file that `is_our_output` is trusted at once.
    pub fn of(path: &Path, is_our_output: bool) -> Option<Self> {
        let found = path.metadata().ok().filter(|found| !found.is_dir())?;
        let digest = found.is_file().then(|| File::open(path).and_then(digest_all).ok()).flatten().map(hex);
        let is_settled =
            is_our_output || changed(&found).is_some_and(|time| time.elapsed().is_ok_and(|age| age > SETTLED));
        Some(Self { stamp: Some(stamp(&found)).filter(|_| is_settled && digest.is_some()), digest })
    }

    /// The state of an input that was read at some time after `start`. If the file has changed since `start`, this
    /// equals no other state.
    pub fn since(path: &Path, start: SystemTime) -> Option<Self> {
        let contents = Self::of(path, false)?;
        let is_older = path.metadata().ok().as_ref().and_then(changed).is_some_and(|time| time < start);
        Some(if is_older { contents } else { Self { digest: None, stamp: None } })
    }
}

/// When a file last changed. On Unix this is `ctime`, which no program can set.
fn changed(found: &fs::Metadata) -> Option<SystemTime> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        SystemTime::UNIX_EPOCH.checked_add(Duration::new(found.ctime().try_into().ok()?, found.ctime_nsec() as u32))
    }
    #[cfg(not(unix))]
    found.modified().ok()
}

fn stamp(found: &fs::Metadata) -> String {
    let nanoseconds =
        |time: Option<SystemTime>| time?.duration_since(SystemTime::UNIX_EPOCH).ok().map(|age| age.as_nanos());
    let [modified, changed] = [found.modified().ok(), changed(found)].map(|time| nanoseconds(time).unwrap_or(0));
    format!("{} {modified} {changed}", found.len())
}

/// The records in the folder of a batch.
pub struct JobLog {
    pub folder: PathBuf,
    is_read_only: bool,
    /// The state of each input before this run first read it, since the file cache keeps that version.
    inputs: Mutex<HashMap<PathBuf, Arc<OnceLock<Option<FileState>>>>>,
}

impl JobLog {
    pub fn new(out: &Path, is_read_only: bool) -> Self {
        Self { folder: out.join(STATE), is_read_only, inputs: Mutex::default() }
    }

    pub fn input(&self, path: &Path) -> Option<FileState> {
        let known = self.inputs.lock().expect("no thread panics").entry(path.to_owned()).or_default().clone();
        known.get_or_init(|| FileState::of(path, false)).clone()
    }

    /// The record of a job, if its flags, inputs and outputs are still the same.
    pub fn current(&self, job: &BatchJob) -> Option<Record> {
        self.record(job).filter(|record| {
            record.inputs.iter().all(|(path, was)| is_unchanged(was, path, || self.input(path)))
                && record
                    .outputs
                    .iter()
                    .all(|(path, was)| was.is_some() && is_unchanged(was, path, || FileState::of(path, true)))
        })
    }

    /// The record of a job, if its flags are still the same.
    pub fn record(&self, job: &BatchJob) -> Option<Record> {
        self.last(job).filter(|record| record.key == job.key())
    }

    /// The record of the last job of this name, whatever its flags were.
    pub fn last(&self, job: &BatchJob) -> Option<Record> {
        self.line(&self.path("jobs", &job.name), 0)
    }

    /// The outputs in all the records.
    pub fn outputs(&self) -> impl Iterator<Item = PathBuf> {
        let files = fs::read_dir(self.folder.join("jobs")).into_iter().flatten().flatten();
        let records = files.filter_map(|file| self.line::<Record>(&file.path(), 0));
        records.flat_map(|record| record.outputs).map(|(path, _)| path)
    }

    /// The picture of a job for the index, which is the second line of its record.
    pub fn canvas(&self, job: &BatchJob) -> Option<Box<RawValue>> {
        self.line(&self.path("jobs", &job.name), 1)?
    }

    /// Writes the record of a job.
    pub fn keep(&self, job: &BatchJob, record: &Record, canvas: Option<&RawValue>) -> Result<()> {
        let path = self.path("jobs", &job.name);
        let text =
            serde_json::to_string(record).map(|record| format!("{record}\n{}\n", canvas.map_or("null", RawValue::get)));
        let kept = text.map_err(io::Error::from).and_then(|text| replace(&path, &text));
        kept.map_err(|error| cannot_write(&path, error))
    }

    pub fn forget(&self, job: &BatchJob) {
        let _ = fs::remove_file(self.path("jobs", &job.name));
    }

    /// The answer to a `question` about a `file`. It is cached on the disk, and `find` is called only if the file has
    /// changed.
    pub fn remember<T: Serialize + DeserializeOwned>(
        &self,
        question: &str,
        file: &str,
        find: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let path = self.path("files", &[env!("CARGO_PKG_VERSION"), question].concat());
        let file = Path::new(file);
        match self.line::<(Option<FileState>, T)>(&path, 0) {
            Some((was, answer)) if is_unchanged(&was, file, || self.input(file)) => Ok(answer),
            _ => {
                let found = (self.input(file), find()?);
                // If it cannot be kept, it is found again.
                let _ = serde_json::to_string(&found).map(|text| self.is_read_only || replace(&path, &text).is_ok());
                Ok(found.1)
            }
        }
    }

    pub fn path(&self, kind: &str, name: &str) -> PathBuf {
        self.folder.join(kind).join(hex(digest(name)))
    }

    fn line<T: DeserializeOwned>(&self, path: &Path, number: usize) -> Option<T> {
        serde_json::from_str(&BufReader::new(File::open(path).ok()?).lines().nth(number)?.ok()?).ok()
    }
}

/// Whether a file is as it `was`. Its state `now` is asked for only if its stamp does not tell.
pub fn is_unchanged(was: &Option<FileState>, path: &Path, now: impl FnOnce() -> Option<FileState>) -> bool {
    let Some(FileState { digest, stamp: old_stamp }) = was else { return now().is_none() };
    path.metadata().is_ok_and(|found| Some(stamp(&found)) == *old_stamp)
        || digest.is_some() && now().is_some_and(|now| now.digest == *digest)
}

/// Replaces a file atomically. It is not flushed to the disk, since to lose it costs only time.
pub fn replace(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut file =
        temporary_file(folder).or_else(|_| fs::create_dir_all(folder).and_then(|()| temporary_file(folder)))?;
    file.write_all(text.as_bytes())?;
    Ok(file.persist(path).map(drop)?)
}
