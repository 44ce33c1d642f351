//! Writing output files: all the files of a job are replaced together, or none is.
//!
//! [`Outputs`] checks the paths before any work is done, and writes through temporary files. This module also has the
//! helpers that all JSON documents share.

mod files;
mod format;
mod temporary;

pub use files::{OutputFiles, cannot_write, follow_links, make_folder, usual_extension};
pub use format::{Outputs, Placeholder, TableFormat, extensions};
pub use temporary::{abandon, is_temporary, temporary_file};

use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;

use crate::failure::Failure;

/// Why an output cannot be written. [`Outputs`] adds the name of the file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file system has failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The format cannot express the answer.
    #[error(transparent)]
    Format(#[from] marquetry_formats::WriteError),
    /// A failure that already names its cause in full.
    #[error(transparent)]
    Other(#[from] Failure),
}

/// The result of writing one output.
pub type Result<T = ()> = std::result::Result<T, Error>;

/// Writes a JSON document: the `format`, its version, and the fields of `body`.
pub fn json(format: &str, body: impl Serialize, out: &mut dyn Write) -> Result {
    #[derive(Serialize)]
    struct Document<'a, T> {
        format: &'a str,
        version: u32,
        #[serde(flatten)]
        body: T,
    }
    json_line(&Document { format, version: crate::schema::VERSION, body }, out)
}

/// Writes a value as one line of JSON.
pub fn json_line(value: &impl Serialize, out: &mut (impl Write + ?Sized)) -> Result {
    serde_json::to_writer(&mut *out, value).map_err(io::Error::from)?;
    Ok(out.write_all(b"\n")?)
}

/// Writes `count` parts in order. They are made on all threads, a `batch` at a time, which bounds the memory. One batch
/// is written while the next is made.
pub fn write_parts(
    count: usize,
    batch: usize,
    make: impl Fn(usize) -> Result<Vec<u8>> + Sync,
    out: &mut dyn Write,
) -> Result {
    let mut made: Vec<Vec<u8>> = Vec::new();
    for start in (0..count + batch).step_by(batch) {
        let mut next = Ok(Vec::new());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| next = (start..count.min(start + batch)).into_par_iter().map(&make).collect());
            made.iter().try_for_each(|part| out.write_all(part))
        })?;
        made = next?;
    }
    Ok(())
}

/// A JSON object whose keys keep their order.
#[derive(Debug, Clone)]
pub struct Object<K, V>(pub Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Object<K, V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// Rounds a ratio to six places, so that files do not depend on the last bits of a sum.
pub fn rounded(ratio: f64) -> f64 {
    (ratio * 1e6).round() / 1e6
}

/// Rounds a figure to five digits, for people.
pub fn significant(figure: f64) -> f64 {
    format!("{figure:.4e}").parse().unwrap_or(figure)
}

impl Error {
    /// The failure to show. An error of I/O or of a format does not name the file, so `locate` adds that.
    pub fn into_failure(self, locate: impl FnOnce(Self) -> Failure) -> Failure {
        match self {
            Self::Other(failure) => failure,
            other => locate(other),
        }
    }
}
