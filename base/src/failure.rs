//! Errors for bad input: the message, the advice, and the file, line and column at which the fault is.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use marquetry_formats::text;
use miette::{Diagnostic, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

/// How many bytes of a long line are shown on each side of the fault.
const CONTEXT: usize = 60;
/// A file can have names of any length, so messages are cut to this many bytes.
const LONGEST_MESSAGE: usize = 4000;
/// Only so many letters of a name are compared when a similar one is sought.
const LONGEST_NAME: usize = 100;
/// The line number is cached at each multiple of so many bytes, so that many errors in a large file stay cheap.
const STRIDE: usize = 4096;

/// The result of anything that reads the user's input.
pub type Result<T> = std::result::Result<T, Failure>;

/// Where the user stated something: in a flag, or at some byte of a file.
#[derive(Clone)]
pub enum SourceLocation {
    /// A flag, or a file as a whole.
    Named(String),
    /// A byte of a binary file.
    Byte(Arc<Path>, usize),
    /// A byte of a text file.
    Text(Arc<SourceFile>, usize),
}

/// The contents of a text file, from which an error quotes a line.
pub struct SourceFile {
    /// As the user gave it.
    pub path: PathBuf,
    /// The whole file.
    pub bytes: Vec<u8>,
    /// How many lines end before each multiple of [`STRIDE`].
    lines: OnceLock<Vec<usize>>,
}

impl SourceFile {
    /// The file at `path`, which holds these `bytes`.
    pub fn new(path: &Path, bytes: Vec<u8>) -> Self {
        Self { path: path.into(), bytes, lines: OnceLock::new() }
    }

    /// The line of a byte, counted from 0.
    fn line(&self, offset: usize) -> usize {
        let text = &self.bytes;
        let breaks = |from: usize, to: usize| {
            (from..to).filter(|&at| text[at] == b'\n' || text[at] == b'\r' && text.get(at + 1) != Some(&b'\n')).count()
        };
        let lines = self.lines.get_or_init(|| {
            let strides = (0..text.len() / STRIDE).scan(0, |sum, at| {
                *sum += breaks(at * STRIDE, (at + 1) * STRIDE);
                Some(*sum)
            });
            [0].into_iter().chain(strides).collect()
        });
        lines[offset / STRIDE] + breaks(offset / STRIDE * STRIDE, offset)
    }
}

impl SourceLocation {
    /// A file as a whole.
    pub fn file(path: &Path) -> Self {
        Self::Named(path.display().to_string())
    }

    /// A flag, with its dashes.
    pub fn flag(name: &str) -> Self {
        Self::Named(name.to_owned())
    }

    /// The file or flag, without the position.
    pub fn file_or_flag(&self) -> String {
        match self {
            Self::Named(name) => name.clone(),
            Self::Byte(path, _) => path.display().to_string(),
            Self::Text(text, _) => text.path.display().to_string(),
        }
    }

    /// The line, counted from 1, if this is in a text file.
    pub fn line(&self) -> Option<usize> {
        if let Self::Text(text, offset) = self { Some(Excerpt::new(text, *offset).line + 1) } else { None }
    }

    /// The refusal of a key that is none of the `known` ones. Left out, it would change the answer unnoticed.
    pub fn unknown_key<'a>(&self, key: &str, known: impl IntoIterator<Item = &'a str>) -> Failure {
        self.fail(format!("the key `{key}` is not known")).suggest(key, known.into_iter())
    }

    /// The failure that has this location and `cause`.
    pub fn fail(&self, cause: impl fmt::Display) -> Failure {
        let excerpt =
            if let Self::Text(text, offset) = self { Some(Box::new(Excerpt::new(text, *offset))) } else { None };
        Failure { excerpt, ..Failure::new(format!("{self}: {cause}")) }
    }
}

impl fmt::Display for SourceLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => f.write_str(name),
            Self::Byte(path, offset) => write!(f, "{}: byte {offset}", path.display()),
            Self::Text(text, offset) => {
                let Excerpt { line, column, .. } = Excerpt::new(text, *offset);
                write!(f, "{}:{}:{}", text.path.display(), line + 1, column + 1)
            }
        }
    }
}

/// Bad input or usage. The program ends with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    message: String,
    help: Option<String>,
    excerpt: Option<Box<Excerpt>>,
}

impl Failure {
    /// A failure that has no location.
    pub fn new(message: impl fmt::Display) -> Self {
        Self { message: shortened(&message.to_string()), help: None, excerpt: None }
    }

    /// The failure of an answer that did not pass its legality check.
    pub fn bug(message: impl fmt::Display) -> Self {
        Self::new(message).help("this is a bug in Marquetry; nothing was written")
    }

    /// Adds what the user can do about it.
    pub fn help(self, help: impl fmt::Display) -> Self {
        Self { help: Some(shortened(&help.to_string())), ..self }
    }

    /// The message and the help, on one line.
    pub fn in_full(&self) -> String {
        self.help.as_ref().map_or(self.message.clone(), |help| format!("{}; {help}", self.message))
    }

    /// Continues the message.
    pub fn adding(self, more: impl fmt::Display) -> Self {
        Self { message: shortened(&format!("{}{more}", self.message)), ..self }
    }

    /// Suggests the nearest of the names that do exist.
    pub fn suggest<'a>(self, wrong: &str, names: impl Iterator<Item = &'a str>) -> Self {
        match nearest(wrong, names).first() {
            Some(nearest) => self.help(format!("the nearest name is `{nearest}`")),
            None => self,
        }
    }

    /// Suggests the nearest key, if the message is a parser's refusal of an unknown key and lists the known ones.
    pub fn suggest_expected(self) -> Self {
        let message = self.message.clone();
        let of_serde = message.split_once("unknown field ").and_then(|(_, rest)| rest.split_once(", expected "));
        let of_xml = message.split_once("expected one of ").and_then(|(_, rest)| rest.split_once(", found "));
        let Some((wrong, known)) = of_serde.or(of_xml.map(|(known, wrong)| (wrong, known))) else { return self };
        let known = known.trim_start_matches("one of ").split([',', ' ', '`']).filter(|key| !["", "or"].contains(key));
        self.suggest(wrong.trim_matches(['`', '<', '>']), known)
    }
}

/// Whether a word is a `known` one but for its case or one slip of the keyboard.
pub fn is_misspelt(word: &str, known: &str) -> bool {
    // Among short words, one other letter makes another word.
    let slips = usize::from(known.len() > 3);
    word.len() <= LONGEST_NAME && strsim::damerau_levenshtein(&word.to_lowercase(), known) <= slips
}

/// The `names`, sorted with those most like `wrong` first.
pub fn nearest<'a>(wrong: &str, names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let compared = |name: &str| name.chars().take(LONGEST_NAME).flat_map(char::to_lowercase).collect::<String>();
    let wrong = compared(wrong);
    let likeness = |name: &str| {
        let name = compared(name);
        strsim::normalized_damerau_levenshtein(&wrong, &name) + if name.contains(&wrong) { 0.5 } else { 0.0 }
    };
    let mut names: Vec<_> = names.map(|name| (likeness(name), name)).collect();
    names.sort_by(|a, b| b.0.total_cmp(&a.0));
    names.into_iter().map(|(_, name)| name).collect()
}

/// Replaces control characters, so that text from a file cannot steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A printable text, without its middle if it is very long.
fn shortened(text: &str) -> String {
    if text.len() <= LONGEST_MESSAGE {
        return printable(text);
    }
    let [head, tail] = [LONGEST_MESSAGE / 4, text.len() - LONGEST_MESSAGE / 4].map(|at| text.floor_char_boundary(at));
    printable(&format!("{} ... {}", &text[..head], &text[tail..]))
}

impl Diagnostic for Failure {
    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        self.help.as_ref().map(|help| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.excerpt.as_deref().map(|excerpt| excerpt as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let word = self.excerpt.as_ref()?.word;
        Some(Box::new([LabeledSpan::underline(word)].into_iter()))
    }
}

/// The part of a line around a fault. Lines and columns count from 0.
#[derive(Debug)]
struct Excerpt {
    text: String,
    word: SourceSpan,
    line: usize,
    column: usize,
}

impl Excerpt {
    fn new(source: &SourceFile, offset: usize) -> Self {
        let text = source.bytes.as_slice();
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        // The end of a file is shown at its last word.
        let offset = if offset < text.len() { offset } else { text.trim_ascii_end().len().saturating_sub(1) };
        let start = text[..offset].iter().rposition(is_break).map_or(0, |at| at + 1);
        let end = offset + text[offset..].iter().take(CONTEXT).take_while(|byte| !is_break(byte)).count();
        let shown = |bytes: &[u8]| printable(&text::string(bytes));
        let before = shown(&text[start.max(offset.saturating_sub(CONTEXT))..offset]);
        let after = shown(&text[offset..end]);
        let word = (before.len(), after.find([' ', ',', ';']).unwrap_or(after.len())).into();
        let column = text::string(&text[start..offset]).chars().count();
        Self { text: before + &after + " ", word, line: source.line(start), column }
    }
}

impl SourceCode for Excerpt {
    fn read_span(
        &self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> std::result::Result<Box<dyn SpanContents<'_> + '_>, MietteError> {
        let whole = (0, self.text.len()).into();
        Ok(Box::new(MietteSpanContents::new(self.text.as_bytes(), whole, self.line, self.column, 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_counted_alike_with_every_line_end() {
        for end in ["\n", "\r\n", "\r"] {
            let text = [&"one".repeat(1365), "", "µ three", ""].join(end);
            let source = |offset| {
                SourceLocation::Text(SourceFile::new("f".as_ref(), text.clone().into()).into(), offset).to_string()
            };
            assert_eq!(source(text.find("three").unwrap()), "f:3:3");
            assert_eq!(source(text.len()), "f:3:7");
        }
    }

    #[test]
    fn the_nearest_name_may_differ_in_case_or_hold_the_wrong_one() {
        let nearest = |wrong| Failure::new("").suggest(wrong, ["A15", "A7", "sram_32x256_sky130"].into_iter()).help;
        assert_eq!(nearest("a7").unwrap(), "the nearest name is `A7`");
        assert_eq!(nearest("A51").unwrap(), "the nearest name is `A15`");
        assert_eq!(nearest("sram").unwrap(), "the nearest name is `sram_32x256_sky130`");
    }
}
