//! A job of a batch: a subcommand with its flags, under a name.

use std::path::{Path, PathBuf};

use marquetry_base::flags::broken_rule;
use marquetry_base::{Result, Shard, SourceLocation, digest, hex, safe_name, shell_line};

use super::flags::JobFlag;
use crate::commands::{AnyRequest, Command};

/// The most bytes of a job's name. With a suffix and an extension it still fits the 255 bytes of most file systems.
const LONGEST_NAME: usize = 100;

#[derive(Clone)]
pub struct BatchJob {
    pub name: String,
    pub command: &'static Command,
    /// All but `--output`.
    pub flags: Vec<JobFlag>,
    pub outputs: Vec<String>,
    /// Whether every shard of the batch searches a part of it.
    pub is_split: bool,
    /// The flags that were given for many jobs at once, such as `--seed`. They need not have an effect on each.
    pub shared_flags: Vec<String>,
}

/// A folder or a manifest. Its jobs are made each time they are needed, so that many take no more memory than few.
pub trait JobSource: Sync {
    fn count(&self) -> usize;

    /// The job with this index. If the first call succeeds, so do all later ones.
    fn job(&self, index: usize) -> Result<BatchJob>;

    /// Where the job is stated, or its `flag` if one is named.
    fn locate(&self, index: usize, flag: Option<&str>) -> SourceLocation;
}

impl BatchJob {
    fn all_flags(&self) -> impl Iterator<Item = JobFlag> {
        self.flags.iter().cloned().chain(self.outputs.iter().map(|path| JobFlag::new(self.command, "output", path)))
    }

    /// The command line that does the same as the job, without its outputs.
    pub fn command_line(&self) -> String {
        self.spell(self.flags.iter().cloned())
    }

    /// The command line with the outputs.
    pub fn full_command_line(&self) -> String {
        self.spell(self.all_flags())
    }

    fn spell(&self, flags: impl Iterator<Item = JobFlag>) -> String {
        shell_line(&Vec::from_iter(self.command.name.split(' ').map(String::from).chain(flags.map(|flag| flag.word()))))
    }

    /// The request of the job, if each value parses and the flags go together.
    pub fn request(&self) -> std::result::Result<Box<dyn AnyRequest>, BadFlag> {
        let make = |flags: &[JobFlag]| {
            let mut json = self.command.default_json.clone();
            flags.iter().try_for_each(|flag| flag.set(&mut json))?;
            (self.command.from_json)(json).map_err(|error| error.to_string())
        };
        let flags: Vec<_> = self.all_flags().collect();
        let request = make(&flags).map_err(|cause| {
            // The error does not name its field. The flag to blame is the first with which the request fails.
            let failing = (0..flags.len()).find_map(|at| Some((&flags[at], make(&flags[..=at]).err()?)));
            let (JobFlag { flag, value }, cause) = failing.unwrap_or((&flags[0], cause));
            BadFlag { key: flag.key().into(), cause: format!("invalid value '{value}' for `{}`: {cause}", flag.key()) }
        })?;
        match broken_rule(&request.flag_rules()) {
            Some(broken) => Err(BadFlag { key: broken.flag.field.replace('_', "-"), cause: broken.message }),
            None => Ok(request),
        }
    }

    /// It changes with the flags and with the release, and the job is then due again.
    pub fn key(&self) -> String {
        hex(digest([env!("CARGO_PKG_VERSION"), &self.full_command_line()].concat()))
    }

    /// One shard's part of a split job, whose file is in this `folder`.
    pub fn share(&self, shard: Shard, folder: &Path) -> Self {
        Self {
            name: format!("{} {shard}", self.name),
            flags: [&self.flags[..], &[JobFlag::new(self.command, "shard", shard)]].concat(),
            outputs: vec![format!("{}/{}/{}.json.gz", folder.display(), shard.count, shard.number)],
            is_split: false,
            ..self.clone()
        }
    }

    /// The files that its flags name to be read.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.flags.iter().filter(|given| given.flag.is_input()).map(|given| given.value.as_ref())
    }

    /// Its LEF and GDS files, which jobs share through the file cache.
    pub fn library(&self) -> impl Iterator<Item = &Path> {
        self.flags.iter().filter(|given| ["lef", "gds"].contains(&given.flag.key())).map(|given| given.value.as_ref())
    }

    /// The files that the job will write, as far as that is known before its `request` runs.
    pub fn planned_outputs(&self, request: &dyn AnyRequest) -> Vec<PathBuf> {
        let stated: Vec<PathBuf> =
            self.all_flags().filter(|given| given.flag.is_written()).map(|given| given.value.into()).collect();
        let has_braces = stated.iter().any(|path| path.to_string_lossy().contains('{'));
        let Some(placeholder) = has_braces.then(|| request.placeholder()).flatten() else { return stated };
        let each = |path: &PathBuf| match placeholder.is_in(path) {
            true => placeholder.names.iter().map(|name| placeholder.fill(path, name)).collect(),
            false => vec![path.clone()],
        };
        stated.iter().flat_map(each).collect()
    }
}

/// Makes any text safe as a part of a file's name.
pub fn file_name(text: &str) -> String {
    match safe_name(text) {
        name if name.is_empty() => "_".into(),
        name if name.len() <= LONGEST_NAME => name,
        name => format!("{}-{}", &name[..name.floor_char_boundary(LONGEST_NAME - 9)], &hex(digest(text))[..8]),
    }
}

/// A path as a string. Records and Slurm scripts are text, so other paths are refused.
pub fn as_text(path: &Path) -> Result<String> {
    path.to_str().map(String::from).ok_or_else(|| SourceLocation::file(path).fail("its name is not in UTF-8"))
}

/// Why the flags of a job make no request.
pub struct BadFlag {
    pub key: String,
    pub cause: String,
}
