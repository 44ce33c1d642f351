//! A text file, in whatever encoding and with whatever line ends it was saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use marquetry_formats::text;

use super::file::{self, LARGE, SMALL};
use crate::failure::{Result, SourceFile, SourceLocation};
use crate::file_name;

/// The contents of a text file, with its path, so that errors can point into it.
pub struct Text {
    source: Arc<SourceFile>,
    /// Whether it is a sheet of a workbook, written out as CSV.
    is_sheet: bool,
}

impl Text {
    /// Reads a file of up to 100 MB as UTF-8, with a line feed at the end of each line.
    pub fn read(path: &Path) -> Result<Self> {
        Self::verbatim(path, SMALL).map(Self::plain)
    }

    /// Like [`read`](Self::read), for the formats that may have 16 GB.
    pub fn read_large(path: &Path) -> Result<Self> {
        Self::verbatim(path, LARGE).map(Self::plain)
    }

    /// Reads a file that is written back, so Latin-1 bytes and line ends stay as they are. The readers of `marquetry-
    /// formats` take both.
    pub fn verbatim(path: &Path, most: u64) -> Result<Self> {
        Self::decode(path, file::read(path, most)?)
    }

    pub(super) fn decode(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let bytes =
            text::decode(bytes).map_err(|error| SourceLocation::Byte(path.into(), error.offset).fail(error.fault))?;
        Ok(Self::new(path, bytes))
    }

    /// Converts Latin-1 to UTF-8, and each lone carriage return to a line feed.
    pub fn plain(self) -> Self {
        let bytes = self.bytes();
        let is_lone = |at: usize| bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        if std::str::from_utf8(bytes).is_ok() && !(bytes.contains(&b'\r') && (0..bytes.len()).any(is_lone)) {
            return self;
        }
        let bytes: Vec<_> = (0..bytes.len()).map(|at| if is_lone(at) { b'\n' } else { bytes[at] }).collect();
        // Line by line, since a file that several programs have edited may mix encodings.
        let lines = bytes.split_inclusive(|&byte| byte == b'\n').map(text::string);
        Self::new(self.path(), lines.collect::<String>().into())
    }

    /// Text that is already in memory. Errors call it `path`.
    pub fn new(path: &Path, bytes: Vec<u8>) -> Self {
        Self { source: SourceFile::new(path, bytes).into(), is_sheet: false }
    }

    pub(super) fn of_sheet(name: &Path, csv: Vec<u8>) -> Self {
        Self { is_sheet: true, ..Self::new(name, csv) }
    }

    /// The file's name, up to its first dot.
    pub fn stem(&self) -> String {
        self.path().file_prefix().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The file's extension in lower case, without that of a compressor.
    pub fn extension(&self) -> String {
        if self.is_sheet { "csv".into() } else { file_name::extension(self.path()) }
    }

    /// Whether the text starts with `{` or `[`.
    pub fn looks_like_json(&self) -> bool {
        matches!(self.bytes().trim_ascii_start(), [b'{' | b'[', ..])
    }

    /// Whether the text is empty or all white space.
    pub fn is_blank(&self) -> bool {
        self.bytes().trim_ascii_start().is_empty()
    }

    /// The offset of `part`, which must be a slice of this text.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.bytes().as_ptr().addr()
    }

    /// Resolves a path that the file states, which is relative to the file's folder.
    pub fn beside(&self, path: &str) -> PathBuf {
        self.path().with_file_name("").join(path)
    }

    /// The file's path, as the user gave it.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The contents.
    pub fn bytes(&self) -> &[u8] {
        &self.source.bytes
    }

    /// The location of the byte at `offset`, for an error.
    pub fn locate(&self, offset: usize) -> SourceLocation {
        SourceLocation::Text(self.source.clone(), offset)
    }

    /// Runs a reader of `marquetry-formats`, and locates its error in the file.
    pub fn parse<T>(&self, read: fn(&[u8]) -> std::result::Result<T, marquetry_formats::Error>) -> Result<T> {
        read(self.bytes()).map_err(|error| self.locate(error.offset).fail(error.fault).suggest_expected())
    }
}
