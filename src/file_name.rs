//! What the name of a file says of its format. Case does not count, and `.gz` may follow any extension.

use std::path::Path;

/// The name in lower case and without `.gz`, and whether it had that.
pub fn unzipped(path: &Path) -> (String, bool) {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.strip_suffix(".gz").map_or((name.clone(), false), |rest| (rest.to_owned(), true))
}

/// In lower case. Empty if there is none.
pub fn extension(path: &Path) -> String {
    unzipped(path).0.rsplit_once('.').map(|(_, last)| last.to_owned()).unwrap_or_default()
}

/// The name as it is spelt, without its extension.
pub fn stem(path: &Path) -> String {
    let path = if unzipped(path).1 { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
