//! A text file, in whatever encoding and with whatever line ends it was saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use marquetry_formats::text;

use super::file::{self, LARGE, SMALL};
use crate::failure::{Result, SourceFile, SourceLocation};
use crate::file_name;

pub struct Text {
    source: Arc<SourceFile>,
    /// Whether it is a sheet of a workbook, written out as CSV.
    is_sheet: bool,
}

impl Text {
    /// In UTF-8, and with a line feed at the end of each line.
    pub fn read(path: &Path) -> Result<Self> {
        Self::verbatim(path, SMALL).map(Self::plain)
    }

    /// The same, for the formats that may be [large](LARGE).
    pub fn read_large(path: &Path) -> Result<Self> {
        Self::verbatim(path, LARGE).map(Self::plain)
    }

    /// Keeps Latin-1 and all line ends as they are, for a file that is written back. The readers of
    /// `marquetry-formats` take both.
    pub fn verbatim(path: &Path, most: u64) -> Result<Self> {
        Self::decode(path, file::read(path, most)?)
    }

    pub fn decode(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let bytes =
            text::decode(bytes).map_err(|error| SourceLocation::Byte(path.into(), error.offset).fail(error.fault))?;
        Ok(Self::new(path, bytes))
    }

    /// Takes each byte that is not UTF-8 as Latin-1, and a lone carriage return as a line feed.
    pub fn plain(self) -> Self {
        let bytes = self.bytes();
        let is_lone = |at: usize| bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        if std::str::from_utf8(bytes).is_ok() && !(bytes.contains(&b'\r') && (0..bytes.len()).any(is_lone)) {
            return self;
        }
        let bytes: Vec<_> = (0..bytes.len()).map(|at| if is_lone(at) { b'\n' } else { bytes[at] }).collect();
        let letters = bytes
            .utf8_chunks()
            .flat_map(|own| own.valid().chars().chain(own.invalid().iter().map(|&byte| byte.into())));
        Self::new(self.path(), letters.collect::<String>().into())
    }

    pub fn new(path: &Path, bytes: Vec<u8>) -> Self {
        Self { source: SourceFile::new(path, bytes).into(), is_sheet: false }
    }

    pub fn of_sheet(name: &Path, csv: Vec<u8>) -> Self {
        Self { is_sheet: true, ..Self::new(name, csv) }
    }

    /// The file's name, up to its first dot.
    pub fn stem(&self) -> String {
        self.path().file_prefix().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn extension(&self) -> String {
        if self.is_sheet { "csv".into() } else { file_name::extension(self.path()) }
    }

    /// By its first letter.
    pub fn looks_like_json(&self) -> bool {
        matches!(self.bytes().trim_ascii_start(), [b'{' | b'[', ..])
    }

    pub fn is_blank(&self) -> bool {
        self.bytes().trim_ascii_start().is_empty()
    }

    /// Where a part of its bytes starts.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.bytes().as_ptr().addr()
    }

    /// A path that the file states, which starts from the file's own folder.
    pub fn beside(&self, path: &str) -> PathBuf {
        self.path().with_file_name("").join(path)
    }

    pub fn path(&self) -> &Path {
        &self.source.path
    }

    pub fn bytes(&self) -> &[u8] {
        &self.source.bytes
    }

    pub fn place(&self, offset: usize) -> SourceLocation {
        SourceLocation::Text(self.source.clone(), offset)
    }

    /// Runs a reader of `marquetry-formats`.
    pub fn parse<T>(&self, read: fn(&[u8]) -> std::result::Result<T, marquetry_formats::Error>) -> Result<T> {
        read(self.bytes()).map_err(|error| self.place(error.offset).fail(error.fault).suggest_expected())
    }
}
