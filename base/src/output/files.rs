//! The output files of a run. Either all of them are replaced, or none is.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::{NamedTempFile, TempPath};

use super::temporary::{SignalGuard, temporary_file};
use crate::failure::{Failure, Result, SourceLocation};
use crate::file_name::{COMPRESSORS, unzipped};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;
/// Other extensions that people use for a format, each with the usual one.
pub const ALIASES: [(&str, &str); 5] =
    [("gds2", "gds"), ("gdsii", "gds"), ("ndjson", "jsonl"), ("yml", "yaml"), ("htm", "html")];

/// Fills an output file, given its group and the usual extension of its format.
type Fill<'a> = dyn FnMut(usize, &str, &mut dyn Write) -> super::Result + 'a;

struct Output {
    /// As the user gave it.
    path: PathBuf,
    /// With every link followed, so that a link is written through and not replaced.
    target: PathBuf,
    /// The usual extension of its format.
    format: String,
    zipped: bool,
    /// 0, or the number that [`OutputFiles::and`] gave it.
    group: usize,
}

/// Output files whose paths have been checked.
pub struct OutputFiles(Vec<Output>);

impl OutputFiles {
    /// Checks `paths` before any work is done: each has one of `formats`, can be written, and is none of `inputs`.
    pub(super) fn new(paths: &[PathBuf], formats: &[String], inputs: &[&PathBuf]) -> Result<Self> {
        let mut outputs: Vec<Output> = Vec::new();
        for path in paths {
            if let Some(input) = inputs.iter().find(|input| is_same_file(path, input)) {
                let failure = SourceLocation::file(path)
                    .fail(format!("this output would overwrite the input {}", input.display()));
                return Err(failure.help("choose another name for it"));
            }
            let output = Output::new(path, formats)?;
            match outputs.iter().find(|earlier| earlier.target == output.target) {
                None => outputs.push(output),
                Some(earlier) if earlier.format == output.format && earlier.zipped == output.zipped => {}
                Some(earlier) => {
                    return Err(cannot_write(path, format!("it is the same file as {}", earlier.path.display())));
                }
            }
        }
        Ok(Self(outputs))
    }

    /// Files whose extensions do not matter. Each is a group of its own, numbered from 0.
    pub fn of_any_format(paths: &[PathBuf]) -> Result<Self> {
        let output = |(group, path): (usize, &PathBuf)| Ok(Output { group, ..Output::of(path, "", false)? });
        paths.iter().enumerate().map(output).collect::<Result<_>>().map(Self)
    }

    /// Adds `others`, which must be different files, as a `group`.
    pub(super) fn and(mut self, group: usize, others: Self) -> Result<Self> {
        if let Some(same) = others.0.iter().find(|other| self.0.iter().any(|output| output.target == other.target)) {
            return Err(cannot_write(&same.path, "two outputs name it"));
        }
        self.0.extend(others.0.into_iter().map(|other| Output { group, ..other }));
        Ok(self)
    }

    /// The paths as the user gave them.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|output| output.path.as_path())
    }

    /// Whether there is no file.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first file of group 0 that has none of these formats.
    pub(super) fn other_than(&self, formats: &[String]) -> Option<&Path> {
        let found = self.0.iter().find(|output| output.group == 0 && !formats.contains(&output.format));
        found.map(|output| output.path.as_path())
    }

    pub(super) fn paths_of(&self, format: &str) -> Vec<&Path> {
        self.0.iter().filter(|output| output.format == format).map(|output| output.path.as_path()).collect()
    }

    /// Has `write` fill a temporary file beside each output. Only when all are on the disk do they take their names.
    pub fn write_each(&self, write: &mut Fill<'_>) -> Result<()> {
        let stage = |output: &Output| {
            output.stage(write).map_err(|error| error.into_failure(|cause| cannot_write(&output.path, cause)))
        };
        let staged: Vec<_> = self.0.iter().map(stage).collect::<Result<_>>()?;

        let guard = SignalGuard::new();
        // A second name for each old file lets it come back if a later one cannot be replaced.
        let mut replaced: Vec<(&Path, Option<NamedTempFile<()>>, bool)> = Vec::new();
        for (output, file) in self.0.iter().zip(staged) {
            let existed = output.target.exists();
            let link = || guard.make(output.folder(), |name| fs::hard_link(&output.target, name)).ok();
            let old = existed.then(link).flatten();
            if let Err(error) = file.persist(&output.target) {
                for (target, old, existed) in replaced {
                    match old {
                        Some(old) => drop(old.persist(target)),
                        None if !existed => drop(fs::remove_file(target)),
                        None => {}
                    }
                }
                return Err(cannot_write(&output.path, error.error));
            }
            replaced.push((&output.target, old, existed));
        }
        Ok(())
    }
}

impl Output {
    fn new(path: &Path, formats: &[String]) -> Result<Self> {
        let (unzipped, compressor) = unzipped(path);
        if compressor.is_some_and(|compressor| compressor != COMPRESSORS[0]) {
            return Err(SourceLocation::file(path)
                .fail("outputs are compressed only by gzip")
                .help("end the name in .gz"));
        }
        let mut extensions = unzipped.match_indices('.').map(|(dot, _)| &unzipped[dot + 1..]);
        let named = |extension: &str| formats.iter().find(|format| *format == usual_extension(extension));
        let format = extensions.find_map(named).ok_or_else(|| {
            let known: Vec<_> = formats.iter().map(|format| format!(".{format}")).collect();
            let failure = SourceLocation::file(path).fail("its extension names no format that this command writes");
            failure.help(format!("end the name in one of {}", known.join(" ")))
        })?;
        Self::of(path, format, compressor.is_some())
    }

    fn of(path: &Path, format: &str, zipped: bool) -> Result<Self> {
        let target = follow_links(path).map_err(|error| cannot_write(path, error))?;
        match fs::metadata(&target) {
            Ok(found) if !found.is_file() => return Err(cannot_write(path, "it exists, and is not a regular file")),
            Ok(found) if found.permissions().readonly() => return Err(cannot_write(path, "it is read-only")),
            _ => {}
        }
        let output = Self { path: path.to_owned(), target, format: format.into(), zipped, group: 0 };
        tempfile::tempfile_in(output.folder()).map_err(|error| cannot_write(path, error.kind()))?;
        Ok(output)
    }

    fn folder(&self) -> &Path {
        self.target.parent().unwrap_or(&self.target)
    }

    fn stage(&self, write: &mut Fill<'_>) -> super::Result<TempPath> {
        let file = temporary_file(self.folder())?;
        if let Ok(old) = fs::metadata(&self.target) {
            file.as_file().set_permissions(old.permissions())?;
        }
        let mut buffered = |out: &mut dyn Write| -> super::Result {
            let mut out = BufWriter::with_capacity(1 << 18, out);
            write(self.group, &self.format, &mut out)?;
            Ok(out.flush()?)
        };
        if self.zipped {
            let mut encoder = GzEncoder::new(file.as_file(), Compression::default());
            buffered(&mut encoder)?;
            encoder.finish()?;
        } else {
            buffered(&mut file.as_file())?;
        }
        file.as_file().sync_all()?;
        // This closes it: a run may write more files than can be open at once.
        Ok(file.into_temp_path())
    }
}

/// Creates a folder and its parents.
pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|error| SourceLocation::file(folder).fail(format!("cannot be made: {error}")))
}

/// The failure to write `path`.
pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Failure {
    SourceLocation::file(path).fail(format!("cannot be written: {cause}"))
}

/// Opening a pipe to compare it would block, or take its data.
fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Like `canonicalize`, but the file need not exist yet.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(path) };
        let folder = folder.canonicalize().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
            _ => error,
        })?;
        match fs::read_link(folder.join(name)) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    Err(io::Error::other("it is a loop of symbolic links"))
}

/// The usual spelling of an `extension`: `gds` for `gdsii`.
pub fn usual_extension(extension: &str) -> &str {
    ALIASES.iter().find(|(alias, _)| *alias == extension).map_or(extension, |(_, usual)| usual)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn earlier_files_come_back_if_a_later_one_cannot_take_its_name() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["old.csv", "new.csv", "last.json"].map(|name| folder.path().join(name));
        fs::write(&paths[0], "before").unwrap();
        let outputs = OutputFiles::new(&paths, &["csv".into(), "json".into()], &[]).unwrap();
        fs::create_dir(&paths[2]).unwrap();

        let failure = outputs.write_each(&mut |_, _, out| Ok(out.write_all(b"after")?)).unwrap_err();
        assert!(failure.to_string().contains("last.json: cannot be written"), "{failure}");
        assert_eq!(fs::read_to_string(&paths[0]).unwrap(), "before");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
