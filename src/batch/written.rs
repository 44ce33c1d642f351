//! Which files a batch may replace: those that it wrote itself.
//!
//! A job's output is noted in a list before it takes its name, so a run that is killed leaves none unnoted. Each shard
//! appends to a list of its own. The summaries are known by how they start.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use marquetry_base::output::cannot_write;
use marquetry_base::{Failure, Result, SourceLocation, digest, hex};
use serde::Deserialize;

use super::log::{FileState, JobLog, is_unchanged, replace};
use marquetry_base::paths::relative_path;

/// The file of the summary in JSON.
pub const SUMMARY: &str = "summary.json";

/// The files of the summary and then of the catalogue, each with a text near its start by which it is recognised.
pub const SUMMARY_FILES: [(&str, &str); 5] = [
    ("summary.csv", "job,status,message,warnings,outputs,command"),
    (SUMMARY, r#""format":"marquetry-batch""#),
    ("index.html", " - marquetry batch</title>"),
    ("catalogue.csv", "core,status,width,height,file,gds,technology"),
    ("catalogue.json", r#""format":"marquetry-catalogue""#),
];

fn not_ours(path: &Path) -> Failure {
    let failure = SourceLocation::file(path).fail("the batch would replace this file, and did not write it");
    failure.help("move it away, or choose another --out")
}

/// Refuses to go on if somebody else's file has the name of one of the `summaries`, which are the first [`SUMMARY_FILES`].
pub fn check_summaries(summaries: &[PathBuf]) -> Result<()> {
    for (path, (_, mark)) in summaries.iter().zip(SUMMARY_FILES).filter(|(path, _)| path.is_file()) {
        let mut start = Vec::new();
        let _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start));
        if !String::from_utf8_lossy(&start).contains(mark) {
            return Err(not_ours(path));
        }
    }
    Ok(())
}

/// The outputs that jobs have written in this folder, in any run.
pub struct Written {
    out: PathBuf,
    state: PathBuf,
    list: PathBuf,
    /// Hashes of paths relative to the folder, so that the folder can be moved.
    known: Mutex<HashSet<String>>,
}

impl Written {
    /// `name` is that of the list that this process appends to.
    pub fn open(out: &Path, log: &JobLog, name: &str) -> Result<Self> {
        let state = log.folder.clone();
        let folder = log.folder.join("written");
        let mut written = Self { out: out.to_owned(), state, list: folder.join(name), known: Mutex::default() };
        let lists = || fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path());
        if !lists().any(|list| list.extension().is_some_and(|extension| extension == "earlier")) {
            // With no lists, the records and the summary tell. Both name only what was written.
            let paths = log.outputs().chain(in_summary(out));
            let path = written.list.with_extension("earlier");
            let text = paths.map(|path| written.line(&path));
            replace(&path, &text.collect::<String>()).map_err(|error| cannot_write(&path, error))?;
        }
        let texts = lists().filter_map(|list| fs::read_to_string(list).ok());
        written.known =
            Mutex::new(texts.flat_map(|text| Vec::from_iter(text.lines().map(|line| format!("\n{line}")))).collect());
        Ok(written)
    }

    /// The entry of a path in a list. The line break comes first, so that an entry that was cut off spoils no other.
    fn line(&self, path: &Path) -> String {
        format!("\n{}", hex(digest(relative_path(&self.out, path).as_os_str().as_encoded_bytes())))
    }

    /// Refuses a path that holds somebody else's file.
    pub fn check(&self, path: &Path) -> Result<()> {
        let is_known = || self.known.lock().expect("no thread panics").contains(&self.line(path));
        if !path.is_file() || path.starts_with(&self.state) || is_known() { Ok(()) } else { Err(not_ours(path)) }
    }

    /// Records a path that is about to be written. If its file is not as the job `left` it, somebody may have edited
    /// it; a copy is then kept, and its path returned.
    pub fn claim(&self, path: &Path, left: &[(PathBuf, Option<FileState>)]) -> Result<Option<PathBuf>> {
        self.check(path)?;
        let line = self.line(path);
        let mut known = self.known.lock().expect("no thread panics");
        if !known.contains(&line) {
            let list = File::options().append(true).create(true).open(&self.list);
            list.and_then(|mut list| list.write_all(line.as_bytes()))
                .map_err(|error| cannot_write(&self.list, error))?;
            known.insert(line);
        }
        drop(known);
        let is_as_left =
            |(output, was): &(PathBuf, _)| output == path && is_unchanged(was, path, || FileState::of(path, true));
        if !path.is_file() || path.starts_with(&self.state) || left.iter().any(is_as_left) {
            return Ok(None);
        }
        let contents = FileState::of(path, true).and_then(|contents| contents.digest).unwrap_or_default();
        let copy = self.state.join("replaced").join(contents).join(path.file_name().unwrap_or_default());
        let keep = || -> io::Result<u64> {
            fs::create_dir_all(copy.parent().unwrap_or(&copy))?;
            fs::copy(path, &copy)
        };
        keep().map_err(|error| cannot_write(&copy, error))?;
        Ok(Some(copy))
    }
}

/// The outputs that the last summary in a folder lists.
fn in_summary(out: &Path) -> Vec<PathBuf> {
    #[derive(Deserialize, Default)]
    struct Summary {
        jobs: Vec<Job>,
    }
    #[derive(Deserialize)]
    struct Job {
        outputs: Vec<PathBuf>,
    }
    let summary: Option<Summary> = fs::read(out.join(SUMMARY)).ok().and_then(|json| serde_json::from_slice(&json).ok());
    summary.unwrap_or_default().jobs.into_iter().flat_map(|job| job.outputs).map(|path| out.join(path)).collect()
}
