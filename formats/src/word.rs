//! A piece of text with its byte offset in a file, so that errors can point at it.

use std::str::FromStr;

use crate::{Error, Fault};

/// A name or a value, as a file gives it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Word {
    /// With quotes and escapes resolved.
    pub text: String,
    /// Bytes from the start of the input to the word, or to the attribute that holds it.
    pub offset: usize,
}

impl Word {
    pub(crate) fn with(&self, text: impl Into<String>) -> Self {
        Self { text: text.into(), offset: self.offset }
    }

    pub(crate) fn is_not(&self, expected: &str) -> Error {
        let shown: String = self.text.chars().take(80).collect();
        Fault::expected(expected, format!("`{shown}`")).at(self.offset)
    }

    pub(crate) fn number<T: FromStr>(&self) -> Result<T, Error> {
        self.text.trim().parse().map_err(|_| self.is_not("a whole number in range"))
    }

    /// Its parts between spaces.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Self> {
        self.text.split_whitespace().map(|part| self.with(part))
    }
}

/// The stem, X and Y of a name such as `SLICE_X3Y149`.
pub fn coordinates(name: &str) -> Option<(&str, u32, u32)> {
    let (stem, place) = name.rsplit_once("_X")?;
    let (x, y) = place.split_once('Y')?;
    let number = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
    Some((stem, number(x)?, number(y)?)).filter(|_| !stem.is_empty())
}
