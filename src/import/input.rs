//! The bytes of an input file.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::GzDecoder;
use marquetry_formats::text;

use crate::failure::{Failure, Place, Result};

const GZIP: [u8; 2] = [0x1F, 0x8B];

/// A file's contents, unzipped if it is gzip, whatever its name.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let bytes = std::fs::read(path).map_err(|error| Place::file(path).fail(format!("cannot be read: {error}")))?;
    if !bytes.starts_with(&GZIP) {
        return Ok(bytes);
    }
    // A gzip file may hold several members, and tapes pad it with zeros.
    let (mut rest, mut unzipped) = (bytes.as_slice(), Vec::new());
    while rest.iter().any(|&byte| byte != 0) {
        if let Err(error) = GzDecoder::new(&mut rest).read_to_end(&mut unzipped) {
            let cause = match error.kind() {
                ErrorKind::UnexpectedEof => "the file is cut off: it ends inside its gzip data".to_owned(),
                _ => format!("the gzip data cannot be unzipped: {error}"),
            };
            return Err(Place::Byte(path.into(), bytes.len() - rest.len()).fail(cause));
        }
    }
    Ok(unzipped)
}

/// `paths` without those that are another name for an earlier one.
pub fn distinct(paths: &[PathBuf]) -> Vec<&Path> {
    let mut seen = std::collections::HashSet::new();
    let is_new = |path: &&PathBuf| seen.insert(path.canonicalize().unwrap_or_else(|_| path.to_path_buf()));
    paths.iter().filter(is_new).map(PathBuf::as_path).collect()
}

/// A text file, in UTF-8 or Latin-1.
pub struct Text {
    path: Arc<Path>,
    bytes: Arc<Vec<u8>>,
}

impl Text {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes =
            text::decode(read(path)?).map_err(|error| Place::Byte(path.into(), error.offset).fail(error.fault))?;
        Ok(Self::new(path, bytes))
    }

    pub fn new(path: &Path, bytes: Vec<u8>) -> Self {
        Self { path: path.into(), bytes: Arc::new(bytes) }
    }

    /// The file's name, up to its first dot.
    pub fn stem(&self) -> String {
        self.path.file_prefix().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// In lower case, and before any `.gz`.
    pub fn extension(&self) -> String {
        let name = self.path.to_string_lossy().to_ascii_lowercase();
        name.trim_end_matches(".gz").rsplit('.').next().unwrap_or_default().to_owned()
    }

    /// By its first letter, if it has one.
    pub fn looks_like_json(&self) -> bool {
        matches!(self.bytes.trim_ascii_start().first(), None | Some(b'{' | b'['))
    }

    /// Where a part of its bytes starts.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.bytes.as_ptr().addr()
    }

    /// A path that the file states, which starts from the file's own folder.
    pub fn beside(&self, path: &str) -> PathBuf {
        self.path.with_file_name("").join(path)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn place(&self, offset: usize) -> Place {
        Place::Text(self.path.clone(), self.bytes.clone(), offset)
    }

    /// Runs a reader of `marquetry-formats`.
    pub fn parse<T>(&self, read: fn(&[u8]) -> std::result::Result<T, marquetry_formats::Error>) -> Result<T> {
        read(&self.bytes).map_err(|error| -> Failure { self.place(error.offset).fail(error.fault) })
    }

    /// Refuses a TOML file of another version.
    pub fn check_version(&self, version: Option<&toml::Spanned<u32>>) -> Result<()> {
        let other = version.filter(|version| *version.get_ref() != 1);
        other.map_or(Ok(()), |version| Err(self.place(version.span().start).fail("this release reads version 1")))
    }

    pub fn parse_toml<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        self.toml(toml::from_str)
    }

    /// For a file whose keys are not known beforehand.
    pub fn toml_table(&self) -> Result<toml::Spanned<toml::de::DeTable<'_>>> {
        self.toml(toml::de::DeTable::parse)
    }

    fn toml<'a, T>(&'a self, parse: fn(&'a str) -> std::result::Result<T, toml::de::Error>) -> Result<T> {
        let text = std::str::from_utf8(&self.bytes)
            .map_err(|error| self.place(error.valid_up_to()).fail("TOML must be in UTF-8"))?;
        parse(text).map_err(|error| self.place(error.span().map_or(0, |span| span.start)).fail(error.message().trim()))
    }
}
