//! Output files with the formats that their extensions ask for.
//!
//! Each problem lists its formats in an enum of its own that derives [`ValueEnum`]. The name of a variant in lower case
//! is its extension. A `match` on that enum writes the files, so the compiler finds a format that has no writer.

use std::io::Write;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::files::{ALIASES, OutputFiles};
use crate::failure::Result;

/// The formats of an answer that is one table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TableFormat {
    /// The table.
    Csv,
    /// The table as a list of objects.
    Json,
    /// A report for a browser.
    Html,
}

fn extension(format: &impl ValueEnum) -> String {
    format.to_possible_value().expect("no format is skipped").get_name().to_owned()
}

/// Every extension that asks for one of the formats `F`.
pub fn extensions<F: ValueEnum>() -> Vec<String> {
    let usual: Vec<_> = F::value_variants().iter().map(extension).collect();
    let aliases = ALIASES.iter().filter(|(_, meant)| usual.iter().any(|usual| usual == meant));
    aliases.map(|(alias, _)| alias.to_string()).chain(usual.clone()).collect()
}

/// The checked output files of a job, each in one of the formats `F`.
///
/// Files come in numbered *groups*. Group 0 has the answer as a whole; a problem may add a group for each product or layer.
pub struct Outputs<F> {
    /// The same files, without their formats.
    pub files: OutputFiles,
    formats: PhantomData<F>,
}

impl<F: ValueEnum> Outputs<F> {
    /// Checks `paths` before any work is done: each has a format, can be written, and is none of the `inputs`.
    pub fn new<'a>(paths: &[PathBuf], inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<Self> {
        Self::among(paths, F::value_variants(), inputs)
    }

    /// Like [`new`](Self::new), for a job that can write only some of the `formats`.
    pub fn among<'a>(paths: &[PathBuf], formats: &[F], inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<Self> {
        let extensions: Vec<_> = formats.iter().map(extension).collect();
        Ok(Self { files: OutputFiles::new(paths, &extensions, &Vec::from_iter(inputs))?, formats: PhantomData })
    }

    /// Group 0 has the `paths` without the placeholder. The other paths give a group for each of its names, from 1 up.
    pub fn for_each<'a>(
        paths: &[PathBuf],
        placeholder: &Placeholder,
        inputs: impl Iterator<Item = &'a PathBuf> + Clone,
    ) -> Result<Self> {
        let (patterns, plain): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| placeholder.is_in(path));
        placeholder.names.iter().zip(1..).try_fold(Self::new(&plain, inputs.clone())?, |outputs, (name, group)| {
            let paths: Vec<_> = patterns.iter().map(|path| placeholder.fill(path, name)).collect();
            outputs.and(group, Self::new(&paths, inputs.clone())?)
        })
    }

    /// Adds `others`, which must be different files, as a `group`.
    pub fn and(self, group: usize, others: Self) -> Result<Self> {
        Ok(Self { files: self.files.and(group, others.files)?, ..self })
    }

    /// The first file of group 0 that has none of these formats.
    pub fn other_than(&self, formats: &[F]) -> Option<&Path> {
        self.files.other_than(&Vec::from_iter(formats.iter().map(extension)))
    }

    /// Whether some file has this format.
    pub fn has(&self, format: F) -> bool {
        !self.paths_of(format).is_empty()
    }

    /// The files that have this format.
    pub fn paths_of(&self, format: F) -> Vec<&Path> {
        self.files.paths_of(&extension(&format))
    }

    /// Has `write` fill each file, given its group and format. The files take their names only when all are complete.
    pub fn write_each(&self, mut write: impl FnMut(usize, F, &mut dyn Write) -> super::Result) -> Result<()> {
        self.files.write_each(&mut |group, extension, out| {
            write(group, F::from_str(extension, false).expect("it is the extension of a format"), out)
        })
    }
}

/// A word such as `{product}` in the name of an output, which asks for one file for each of several names.
pub struct Placeholder {
    /// With its braces.
    pub word: &'static str,
    /// What replaces the word.
    pub names: Vec<String>,
}

impl Placeholder {
    /// Whether `path` has the word.
    pub fn is_in(&self, path: &Path) -> bool {
        path.to_str().is_some_and(|path| path.contains(self.word))
    }

    /// `path`, with `name` in place of the word.
    pub fn fill(&self, path: &Path, name: &str) -> PathBuf {
        path.to_string_lossy().replace(self.word, name).into()
    }
}
