//! Paths of files that need not exist yet.

use std::path::{Component, Path, PathBuf};

use crate::output::follow_links;

/// The canonical path of a file, or what it will be once the file and its folders are made.
pub fn real(path: &Path) -> PathBuf {
    let known = path.canonicalize().or_else(|_| {
        if path.file_name().is_some() { follow_links(path) } else { Err(std::io::ErrorKind::NotFound.into()) }
    });
    known.unwrap_or_else(|_| {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let mut folder = absolute.parent().map_or_else(|| absolute.clone(), real);
        match absolute.file_name() {
            Some(name) => folder.push(name),
            None => drop(folder.pop()),
        }
        folder
    })
}

/// The relative path from one [`real`] folder to a real path.
pub fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| Component::ParentDir);
    let relative: PathBuf = up.chain(to.components().skip(shared)).collect();
    if relative.as_os_str().is_empty() { ".".into() } else { relative }
}

/// The relative path from any folder to any file or folder.
pub fn relative_path(from: &Path, to: &Path) -> PathBuf {
    relative(&real(from), &real(to))
}
