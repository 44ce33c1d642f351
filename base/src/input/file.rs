//! The bytes of an input file, within limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::compressed::{CHUNK, check_size, decompressed};
use crate::failure::{Failure, Result, SourceLocation};

/// The most bytes of a LEF, DEF, GDS, plan, shard or task stream.
pub const LARGE: u64 = 16_000_000_000;
/// The most bytes of any other input.
pub const SMALL: u64 = 100_000_000;
/// The contents of a file, decompressed if need be, whatever its name. More than `most` bytes are refused.
pub fn read(path: &Path, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let unreadable = |error| unreadable(path, &error);
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(path, size, most)?;
    // No format starts with this many zeros, and a device that gives them never ends.
    let start = (&file).take(CHUNK).read_to_end(&mut bytes).map_err(unreadable)?;
    if start as u64 == CHUNK && bytes.iter().all(|&byte| byte == 0) {
        return Err(SourceLocation::file(path).fail("it is of no format: its first megabyte is all zeros"));
    }
    bytes.try_reserve_exact((size as usize + 1).saturating_sub(start)).map_err(|error| unreadable(error.into()))?;
    file.take(most).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(path, bytes.len() as u64, most)?;
    decompressed(path, bytes, most)
}

fn unreadable(path: &Path, error: &io::Error) -> Failure {
    SourceLocation::file(path).fail(format!("cannot be read: {error}"))
}

/// `paths` without those that are another name for an earlier one.
pub fn distinct(paths: &[PathBuf]) -> Vec<&Path> {
    let mut seen = std::collections::HashSet::new();
    let is_new = |path: &&PathBuf| seen.insert(path.canonicalize().unwrap_or_else(|_| path.to_path_buf()));
    paths.iter().filter(is_new).map(PathBuf::as_path).collect()
}
