//! A job is a command line with a name.

use std::path::{Path, PathBuf};

use clap::ArgMatches;

use crate::cli::words::{safe_name, shell_line};
use crate::digest::{digest, hex};
use crate::failure::{Place, Result};
use crate::search::Shard;

/// The ids of the arguments that name files to write.
pub const WRITTEN: [&str; 2] = ["outputs", "save_tasks"];
/// With a suffix and an extension, such a name still fits the 255 bytes of most file systems.
const LONGEST_NAME: usize = 100;

#[derive(Clone)]
pub struct Job {
    pub name: String,
    /// The subcommand and its arguments, but for the outputs.
    pub words: Vec<String>,
    pub outputs: Vec<String>,
    /// Whether every shard has a share of it.
    pub is_split: bool,
    /// The flags that were given for many jobs at once, such as `--seed`. They need not have an effect on each.
    pub shared_flags: Vec<String>,
}

/// Jobs are made when they are needed, so that many take no more memory than few.
pub trait Jobs: Sync {
    fn count(&self) -> usize;

    /// It fails only the first time, if at all.
    fn job(&self, index: usize) -> Result<Job>;

    /// Where a job is stated, or the one of its flags that has this name.
    fn place(&self, index: usize, flag: Option<&str>) -> Place;
}

impl Job {
    /// With its outputs.
    pub fn all_words(&self) -> Vec<String> {
        self.words.iter().cloned().chain(self.outputs.iter().map(|path| format!("--output={path}"))).collect()
    }

    /// `program` is the definition of the command line.
    pub fn parse(&self, program: &mut clap::Command) -> std::result::Result<ArgMatches, clap::Error> {
        program.try_get_matches_from_mut(["marquetry".to_owned()].into_iter().chain(self.all_words()))
    }

    /// It changes with the options and with the release.
    pub fn key(&self) -> String {
        hex(digest([env!("CARGO_PKG_VERSION"), &shell_line(&self.all_words())].concat()))
    }

    /// One shard's part of a split job, whose file is in this `folder`.
    pub fn share(&self, shard: Shard, folder: &Path) -> Self {
        Self {
            name: format!("{} {shard}", self.name),
            words: [&self.words[..], &[format!("--shard={shard}")]].concat(),
            outputs: vec![format!("{}/{}/{}.json.gz", folder.display(), shard.count, shard.number)],
            is_split: false,
            shared_flags: self.shared_flags.clone(),
        }
    }

    /// Its LEF and GDS files.
    pub fn library(&self) -> impl Iterator<Item = &Path> {
        self.words
            .iter()
            .filter_map(|word| word.strip_prefix("--lef=").or(word.strip_prefix("--gds=")))
            .map(AsRef::as_ref)
    }
}

/// The files that the arguments of a subcommand name, to be written or to be read.
pub fn paths(matches: &ArgMatches, is_written: bool) -> impl Iterator<Item = &PathBuf> {
    let ids =
        matches.ids().map(|id| id.as_str()).filter(move |id| WRITTEN.contains(id) == is_written && *id != "merge");
    ids.flat_map(|id| matches.try_get_many(id).ok().flatten()).flatten()
}

/// What clap says, without its advice on usage.
pub fn cause(error: &clap::Error) -> String {
    let text = error.to_string();
    let first = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    first.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Any text as a part of a file's name.
pub fn file_name(text: &str) -> String {
    match safe_name(text) {
        name if name.is_empty() => "_".into(),
        name if name.len() <= LONGEST_NAME => name,
        name => format!("{}-{}", &name[..name.floor_char_boundary(LONGEST_NAME - 9)], &hex(digest(text))[..8]),
    }
}

/// Records and job scripts are text.
pub fn as_text(path: &Path) -> Result<String> {
    path.to_str().map(String::from).ok_or_else(|| Place::file(path).fail("its name is not in UTF-8"))
}
