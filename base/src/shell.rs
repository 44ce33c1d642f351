//! Quoting of command lines that are shown to people or written into scripts.

use itertools::Itertools;

/// Quotes any text as one word for a POSIX shell.
pub fn shell_word(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "_=./+,:@%-".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The command line of `marquetry` with these arguments.
pub fn shell_line<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    ["marquetry".to_owned()].into_iter().chain(words.into_iter().map(|word| shell_word(word))).join(" ")
}
