//! Command lines as words, for a job, a shell or a page.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};

/// The flags of the group `T` that were given, each as one word.
pub fn given<T: Args>(matches: &ArgMatches) -> Vec<String> {
    let group = T::augment_args(Command::new(""));
    let mut words = Vec::new();
    for flag in group.get_arguments() {
        let id = flag.get_id().as_str();
        let long = flag.get_long().unwrap_or_default();
        if matches.value_source(id) == Some(ValueSource::CommandLine) {
            let values = matches.get_raw(id).into_iter().flatten();
            words.extend(values.map(|value| format!("--{long}={}", value.to_string_lossy())));
        }
    }
    words
}

/// Any text as one word for a shell.
pub fn shell_word(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "_=./+,:@%-".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

pub fn shell_line<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    ["marquetry".to_owned()]
        .into_iter()
        .chain(words.into_iter().map(|word| shell_word(word)))
        .collect::<Vec<_>>()
        .join(" ")
}

/// Any name as one that is safe in a path and in a DEF.
pub fn safe_name(name: &str) -> String {
    let is_safe = |at: usize, letter: char| letter.is_alphanumeric() || at > 0 && "-+.".contains(letter);
    name.char_indices().map(|(at, own)| if is_safe(at, own) { own } else { '_' }).collect()
}
