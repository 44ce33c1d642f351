//! What earlier runs have done: a record for each job, in a file of its own so that shards need not talk.
//!
//! A record is written last, and names the contents of every input and output. So it counts only while those are as they
//! were, and one that is missing, cut off or of another form just has its job run again.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, SystemTime};

use marquetry_base::digest::{digest, digest_all, hex};
use marquetry_base::failure::Result;
use marquetry_base::output::{cannot_write, temporary_file};
use marquetry_report::{Headline, Report, Verdict};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::folders::STATE;
use super::job::BatchJob;

/// A file that has changed less long ago may change again within one tick of its file system's clock.
const SETTLED: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Done,
    NoSolution,
    Violations,
    Failed,
    Pending,
    /// Its search, or that of a share of it, stopped at `--time-limit`.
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

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub key: String,
    pub status: Status,
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
    pub figures: Vec<Headline>,
    /// One that does not exist, such as a built-in part, has no contents.
    pub inputs: Vec<(PathBuf, Option<Contents>)>,
    pub outputs: Vec<(PathBuf, Option<Contents>)>,
    pub seconds: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Contents {
    /// `None` if it cannot be read twice, or at all.
    pub digest: Option<String>,
    /// While this is the same, the file need not be read.
    stamp: Option<String>,
}

impl Contents {
    /// The stamp of a file that is `our_own` is trusted at once.
    pub fn of(path: &Path, our_own: bool) -> Option<Self> {
        let found = path.metadata().ok().filter(|found| !found.is_dir())?;
        let digest = found.is_file().then(|| File::open(path).and_then(digest_all).ok()).flatten().map(hex);
        let is_settled = our_own || changed(&found).is_some_and(|time| time.elapsed().is_ok_and(|age| age > SETTLED));
        Some(Self { stamp: Some(stamp(&found)).filter(|_| is_settled && digest.is_some()), digest })
    }

    /// Those of an input that was read at some time since `start`. If it has changed since, they equal no others.
    pub fn since(path: &Path, start: SystemTime) -> Option<Self> {
        let contents = Self::of(path, false)?;
        let is_older = path.metadata().ok().as_ref().and_then(changed).is_some_and(|time| time < start);
        Some(if is_older { contents } else { Self { digest: None, stamp: None } })
    }
}

/// On Unix, by the time that no program can set.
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
        |time: Option<SystemTime>| time?.duration_since(SystemTime::UNIX_EPOCH).ok().map(|own| own.as_nanos());
    let [modified, changed] = [found.modified().ok(), changed(found)].map(|time| nanoseconds(time).unwrap_or(0));
    format!("{} {modified} {changed}", found.len())
}

pub struct JobLog {
    pub folder: PathBuf,
    is_read_only: bool,
    /// Each input as it was before this run first read it, since the cache keeps it so.
    inputs: Mutex<HashMap<PathBuf, Arc<OnceLock<Option<Contents>>>>>,
}

impl JobLog {
    pub fn new(out: &Path, is_read_only: bool) -> Self {
        Self { folder: out.join(STATE), is_read_only, inputs: Mutex::default() }
    }

    pub fn input(&self, path: &Path) -> Option<Contents> {
        let known = self.inputs.lock().expect("no thread panics").entry(path.to_owned()).or_default().clone();
        known.get_or_init(|| Contents::of(path, false)).clone()
    }

    /// The record of a job, if its options, inputs and outputs are still the same.
    pub fn current(&self, job: &BatchJob) -> Option<Record> {
        self.record(job).filter(|record| {
            record.inputs.iter().all(|(path, was)| is_as(was, path, || self.input(path)))
                && record
                    .outputs
                    .iter()
                    .all(|(path, was)| was.is_some() && is_as(was, path, || Contents::of(path, true)))
        })
    }

    pub fn record(&self, job: &BatchJob) -> Option<Record> {
        self.last(job).filter(|record| record.key == job.key())
    }

    /// The record of the last job of this name, whatever its options were.
    pub fn last(&self, job: &BatchJob) -> Option<Record> {
        self.line(&self.path("jobs", &job.name), 0)
    }

    /// The outputs in all the records.
    pub fn outputs(&self) -> impl Iterator<Item = PathBuf> {
        let files = fs::read_dir(self.folder.join("jobs")).into_iter().flatten().flatten();
        let records = files.filter_map(|file| self.line::<Record>(&file.path(), 0));
        records.flat_map(|record| record.outputs).map(|(path, _)| path)
    }

    pub fn scene(&self, job: &BatchJob) -> Option<Box<RawValue>> {
        self.line(&self.path("jobs", &job.name), 1)?
    }

    pub fn keep(&self, job: &BatchJob, record: &Record, scene: Option<&RawValue>) -> Result<()> {
        let path = self.path("jobs", &job.name);
        let text =
            serde_json::to_string(record).map(|record| format!("{record}\n{}\n", scene.map_or("null", RawValue::get)));
        let kept = text.map_err(io::Error::from).and_then(|text| replace(&path, &text));
        kept.map_err(|error| cannot_write(&path, error))
    }

    pub fn forget(&self, job: &BatchJob) {
        let _ = fs::remove_file(self.path("jobs", &job.name));
    }

    /// The answer to a `question` about a `file`, which is found anew only if that has changed.
    pub fn remember<T: Serialize + DeserializeOwned>(
        &self,
        question: &str,
        file: &str,
        find: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let path = self.path("files", &[env!("CARGO_PKG_VERSION"), question].concat());
        let file = Path::new(file);
        match self.line::<(Option<Contents>, T)>(&path, 0) {
            Some((was, answer)) if is_as(&was, file, || self.input(file)) => Ok(answer),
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

/// Whether a file is as it `was`. It is read only if its stamp does not tell.
pub fn is_as(was: &Option<Contents>, path: &Path, now: impl FnOnce() -> Option<Contents>) -> bool {
    let Some(Contents { digest, stamp: own }) = was else { return now().is_none() };
    path.metadata().is_ok_and(|found| Some(stamp(&found)) == *own)
        || digest.is_some() && now().is_some_and(|now| now.digest == *digest)
}

/// It is not flushed to the disk, since to lose it costs only time.
pub fn replace(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut file =
        temporary_file(folder).or_else(|_| fs::create_dir_all(folder).and_then(|()| temporary_file(folder)))?;
    file.write_all(text.as_bytes())?;
    Ok(file.persist(path).map(drop)?)
}
