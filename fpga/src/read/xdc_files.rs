//! XDC files that are read as one, as Vivado reads those of a project.

use std::path::PathBuf;

use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::input::{Text, distinct};
use marquetry_formats::xdc::{self, Constraints};

/// There is at least one. A mark counts the bytes of all, as [`xdc::read_all`] does.
pub struct XdcFiles(pub Vec<Text>);

impl XdcFiles {
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        distinct(paths).into_iter().map(Text::read).collect::<Result<_>>().map(Self)
    }

    pub(super) fn parse(&self) -> Result<Constraints> {
        let names: Vec<_> =
            self.0.iter().map(|text| text.path().file_name().unwrap_or_default().to_string_lossy()).collect();
        let files: Vec<_> = names.iter().zip(&self.0).map(|(name, text)| (&**name, text.bytes())).collect();
        xdc::read_all(&files).map_err(|error| self.place(error.offset).fail(error.fault).suggest_expected())
    }

    /// The file of a mark, and its byte there.
    fn find(&self, mut mark: usize) -> (&Text, usize) {
        for text in &self.0[..self.0.len() - 1] {
            match mark.checked_sub(text.bytes().len() + 1) {
                Some(rest) => mark = rest,
                None => return (text, mark),
            }
        }
        (&self.0[self.0.len() - 1], mark)
    }

    pub fn place(&self, mark: usize) -> SourceLocation {
        let (text, offset) = self.find(mark);
        text.place(offset)
    }

    /// The rest of a file, from a mark on.
    pub(super) fn bytes_from(&self, mark: usize) -> &[u8] {
        let (text, offset) = self.find(mark);
        &text.bytes()[offset..]
    }

    pub fn names(&self) -> String {
        self.0.iter().map(|text| text.path().display().to_string()).collect::<Vec<_>>().join(", ")
    }
}
