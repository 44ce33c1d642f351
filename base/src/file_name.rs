//! What the name of a file says of its format. Case does not count, and that of a compressor may follow any extension.

use std::path::Path;

/// The extensions of the compressors whose files are read. Only the first is written.
pub const COMPRESSORS: [&str; 6] = ["gz", "bz2", "xz", "zst", "zstd", "gzip"];

/// The name in lower case and without the extension of a compressor, and that extension.
pub fn unzipped(path: &Path) -> (String, Option<&'static str>) {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let (rest, last) = name.rsplit_once('.').unwrap_or_default();
    let compressor = COMPRESSORS.into_iter().find(|&compressor| compressor == last);
    (if compressor.is_some() { rest.to_owned() } else { name }, compressor)
}

/// In lower case. Empty if there is none.
pub fn extension(path: &Path) -> String {
    unzipped(path).0.rsplit_once('.').map(|(_, last)| last.to_owned()).unwrap_or_default()
}

/// The name as it is spelt, without its extension.
pub fn stem(path: &Path) -> String {
    let path = if unzipped(path).1.is_some() { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Any name as one that is safe in a path and in a DEF.
pub fn safe_name(name: &str) -> String {
    let is_safe = |at: usize, letter: char| letter.is_alphanumeric() || at > 0 && "-+.".contains(letter);
    name.char_indices().map(|(at, letter)| if is_safe(at, letter) { letter } else { '_' }).collect()
}
