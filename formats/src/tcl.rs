//! Quoting for Tcl 8.5 and later.

use std::fmt::Write;

/// `text` as one word of a script, or one element of a list, that Tcl reads back as exactly that text.
///
/// The word is one line of ASCII, so it does not depend on the encoding in which a file is sourced. Its braces pair
/// up, so it may stand within others.
///
/// ```
/// use marquetry_formats::tcl::word;
///
/// assert_eq!([word("ram0"), word(r"a/b\[0\]"), word("{$")], ["ram0", r"{a/b\[0\]}", r"\{\$"]);
/// ```
pub fn word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_./:+-=,@".contains(letter);
    let suits_braces = |letter: char| matches!(letter, ' '..='~') && !matches!(letter, '{' | '}');
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.to_owned();
    } else if text.chars().all(suits_braces) && !text.ends_with('\\') {
        return format!("{{{text}}}");
    }
    text.encode_utf16().fold(String::new(), |mut word, unit| {
        let _ = match u8::try_from(unit).map(char::from) {
            Ok(letter) if is_plain(letter) => write!(word, "{letter}"),
            Ok(letter @ ' '..='~') => write!(word, "\\{letter}"),
            _ => write!(word, "\\u{unit:04x}"),
        };
        word
    })
}
