//! The files under a folder, and those that a pattern matches.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use marquetry_base::input::Parsed;

/// The folder in which a batch keeps its records. A folder that has one holds results, and is not searched.
pub const STATE: &str = ".marquetry";

#[derive(Default)]
pub struct Listing {
    /// Sorted within each folder. A broken link counts as a file.
    pub files: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// Those that are left out because they hold the results of some batch.
    pub results: Vec<PathBuf>,
    /// Folders that cannot be listed, with the cause.
    pub unreadable: Vec<(PathBuf, String)>,
}

/// An empty path is the current folder.
fn usable(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let names = fs::read_dir(usable(folder))?.map(|entry| Ok(folder.join(entry?.file_name())));
    let mut paths = names.collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Leaves out what is hidden, and the folder `out`, whose path is canonical. Links are followed last, and nothing is
/// listed twice, so a loop of them ends.
pub fn list(root: &Path, out: &Path) -> Listing {
    let mut listing = Listing::default();
    let mut seen = HashSet::from([out.to_owned()]);
    let mut next = vec![root.to_owned()];
    let mut links = Vec::new();
    while !next.is_empty() {
        while let Some(path) = next.pop() {
            if usable(&path).canonicalize().is_ok_and(|real| !seen.insert(real)) {
                continue;
            } else if !usable(&path).is_dir() {
                listing.files.push(path);
            } else if path != root && path.join(STATE).is_dir() {
                listing.results.push(path);
            } else {
                let inner =
                    entries(&path).inspect_err(|error| listing.unreadable.push((path.clone(), error.to_string())));
                let is_shown = |path: &PathBuf| path.file_name().is_some_and(|name| name.as_encoded_bytes()[0] != b'.');
                let (linked, own): (Vec<_>, Vec<_>) =
                    inner.into_iter().flatten().filter(is_shown).partition(|path| path.is_symlink());
                links.extend(linked);
                next.extend(own.into_iter().rev());
                listing.folders.push(path);
            }
        }
        next.extend(links.drain(..).rev());
    }
    listing
}

pub fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// The files that a pattern matches, in order. `**` stands for any folders, as they are [listed](list).
pub fn matching(pattern: &str, out: &Path) -> Parsed<Vec<PathBuf>> {
    let mut found = vec![PathBuf::new()];
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let parts: Vec<_> = Path::new(pattern).iter().map(|part| part.to_string_lossy()).collect();
    for part in parts.iter().map(AsRef::as_ref).chain(pattern.ends_with("**").then_some("*")) {
        found = match part {
            "**" => {
                found.iter().filter(|path| usable(path).is_dir()).flat_map(|path| list(path, out).folders).collect()
            }
            _ if !is_pattern(part) => found.iter().map(|path| path.join(part)).collect(),
            _ => {
                let names = Pattern::new(part).map_err(|error| format!("`{pattern}` is no pattern: {}", error.msg))?;
                let suits = |path: &PathBuf| {
                    path.file_name().is_some_and(|name| names.matches_with(&name.to_string_lossy(), options))
                        && !path.canonicalize().is_ok_and(|real| real == out)
                };
                let open = found.iter().filter(|path| !usable(path).canonicalize().is_ok_and(|real| real == out));
                open.flat_map(|folder| entries(folder).unwrap_or_default()).filter(suits).collect()
            }
        };
    }
    found.retain(|path| path.symlink_metadata().is_ok() && !path.is_dir());
    found.sort();
    found.dedup();
    Ok(found)
}
