//! Paths of files that need not exist yet.

use std::path::{Component, Path, PathBuf};

use marquetry_base::output::follow_links;

/// One path for all names of a file, as they will be once its folders are made.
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

/// The way from one [real] folder to another.
pub fn way(from: &Path, to: &Path) -> PathBuf {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(to.components().skip(shared)).collect();
    if way.as_os_str().is_empty() { ".".into() } else { way }
}

/// The same from any folder to any file or folder.
pub fn way_to(from: &Path, to: &Path) -> PathBuf {
    way(&real(from), &real(to))
}
