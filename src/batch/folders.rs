//! The files under a folder, and those that a pattern matches.

use std::collections::{HashSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use marquetry_base::input::Parsed;
use walkdir::WalkDir;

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

/// Lists all under `root`, except what is hidden and the folder `out`, whose path is canonical.
///
/// Links are followed last and nothing is listed twice, so a file has its plain name if it has one, and a loop ends.
pub fn list(root: &Path, out: &Path) -> Listing {
    let mut listing = Listing::default();
    let mut seen = HashSet::from([out.to_owned()]);
    let mut starts = VecDeque::from([usable(root).to_owned()]);
    let named =
        |path: &Path| if root == usable(root) { path } else { path.strip_prefix(".").unwrap_or(path) }.to_owned();
    while let Some(start) = starts.pop_front() {
        let mut walk = WalkDir::new(&start).sort_by_file_name().into_iter();
        while let Some(entry) = walk.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    match error.path().filter(|path| path.is_dir()) {
                        Some(folder) => listing
                            .unreadable
                            .push((named(folder), error.io_error().map(ToString::to_string).unwrap_or_default())),
                        None => listing.files.push(named(error.path().unwrap_or(&start))),
                    }
                    continue;
                }
            };
            let path = entry.path();
            let is_hidden = entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
            if entry.depth() > 0 && entry.path_is_symlink() {
                starts.extend((!is_hidden).then(|| path.to_owned()));
                continue;
            }
            let is_new = !is_hidden && path.canonicalize().ok().is_none_or(|real| seen.insert(real));
            if !path.is_dir() {
                listing.files.extend(is_new.then(|| named(path)));
            } else if is_new && (path == usable(root) || !path.join(STATE).is_dir()) {
                listing.folders.push(named(path));
            } else {
                listing.results.extend(is_new.then(|| named(path)));
                walk.skip_current_dir();
            }
        }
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
