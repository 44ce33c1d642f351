//! The tokenizer for LEF and DEF, which share their lexical rules.

use std::sync::Arc;

use foldhash::HashMap;
use nom::branch::alt;
use nom::bytes::complete::{escaped, is_not, tag, take, take_till, take_while};
use nom::combinator::{opt, recognize};
use nom::{IResult, Parser};

use crate::length::Decimal;
use crate::{Error, Fault, Length, Orient, WriteError, text};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The limit on a name's length in the language reference. The readers accept longer names.
const LONGEST_NAME: usize = 2048;

fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// The input after any leading white space and comments.
#[inline]
fn after_blanks(mut input: &[u8]) -> &[u8] {
    loop {
        let blanks: IResult<_, _, ()> = take_while(is_blank).parse(input);
        input = blanks.map_or(input, |(rest, _)| rest);
        if input.first() != Some(&b'#') {
            return input;
        }
        let comment: IResult<_, _, ()> = take_till(|byte| byte == b'\n' || byte == b'\r').parse(input);
        input = comment.map_or(&[], |(rest, _)| rest);
    }
}

/// A string with its quotes. It may span lines, and hold `;`, `#` and escaped quotes.
fn quoted(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    let quote = || tag(&b"\""[..]);
    recognize((quote(), opt(escaped(is_not("\"\\"), '\\', take(1_usize))), quote())).parse(input)
}

/// A run of anything but white space. Each `;` that touches its end is left for a later word, unless escaped.
#[inline]
fn bare(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    let (_, mut word) = alt((tag(&b";"[..]), take_till(is_blank))).parse(input)?;
    while let [.., before, b';'] = word
        && *before != b'\\'
    {
        word = &word[..word.len() - 1];
    }
    take(word.len()).parse(input)
}

/// One word, with its byte offset.
#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub bytes: &'a [u8],
    pub offset: usize,
}

impl Word<'_> {
    /// Keywords match in any case.
    #[inline]
    pub fn is(&self, keyword: &str) -> bool {
        self.bytes.eq_ignore_ascii_case(keyword.as_bytes())
    }

    pub fn is_any(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    /// The byte offset just after the word.
    pub fn end(&self) -> usize {
        self.offset + self.bytes.len()
    }

    pub fn text(&self) -> String {
        text::string(self.bytes)
    }

    pub fn unexpected(&self, expected: impl Into<String>) -> Error {
        let shown: String = self.text().chars().take(60).collect();
        Fault::expected(expected, format!("`{}`", shown.replace(char::is_control, " "))).at(self.offset)
    }
}

/// Interns the names of layers and pins, and keywords. A file has few distinct ones, and uses them millions of times.
#[derive(Default)]
pub(crate) struct Names(HashMap<Box<[u8]>, Arc<str>>);

impl Names {
    pub fn name(&mut self, bytes: &[u8]) -> Arc<str> {
        match self.0.get(bytes) {
            Some(name) => name.clone(),
            None => self.0.entry(bytes.into()).or_insert(text::string(bytes).into()).clone(),
        }
    }

    pub fn keyword(&mut self, bytes: &[u8]) -> Arc<str> {
        if bytes.iter().any(u8::is_ascii_lowercase) { self.name(&bytes.to_ascii_uppercase()) } else { self.name(bytes) }
    }
}

/// A cursor over a file's words.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    total: usize,
    /// Never starts with white space or a comment.
    rest: &'a [u8],
    /// The keyword and name of the top-level construct being read, for the message if the file ends in it.
    pub inside: (&'a [u8], &'a [u8]),
}

impl<'a> Tokens<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        Self { total: input.len(), rest: after_blanks(input), inside: (b"", b"") }
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn offset(&self) -> usize {
        self.total - self.rest.len()
    }

    fn cut_off(&self) -> Error {
        let [keyword, name] = [self.inside.0, self.inside.1].map(|part| text::string(&part[..part.len().min(60)]));
        Fault::CutOff(format!("inside {keyword} {name}").trim_end().to_owned()).at(self.total)
    }

    #[inline]
    pub fn peek(&self) -> Result<Word<'a>> {
        let offset = self.offset();
        let bytes = match self.rest.first() {
            None => return Err(self.cut_off()),
            Some(b'"') => quoted(self.rest).map_err(|_| Fault::CutOff("inside the string that starts here".into())),
            Some(_) => bare(self.rest).map_err(|_| self.cut_off().fault),
        };
        Ok(Word { bytes: bytes.map_err(|fault| fault.at(offset))?.1, offset })
    }

    #[inline]
    fn advance(&mut self, bytes: usize) {
        self.rest = after_blanks(&self.rest[bytes..]);
    }

    #[inline]
    pub fn word(&mut self) -> Result<Word<'a>> {
        let word = self.peek()?;
        self.advance(word.bytes.len());
        Ok(word)
    }

    pub fn name(&mut self) -> Result<Word<'a>> {
        let word = self.word()?;
        if word.is(";") { Err(word.unexpected("a name")) } else { Ok(word) }
    }

    /// Takes the next word if it is `keyword`.
    #[inline]
    pub fn eat(&mut self, keyword: &str) -> bool {
        let found = self.rest.split_at_checked(keyword.len()).is_some_and(|(start, after)| {
            start.eq_ignore_ascii_case(keyword.as_bytes())
                && (after.first().is_none_or(|&byte| is_blank(byte)) || self.peek().is_ok_and(|word| word.is(keyword)))
        });
        if found {
            self.advance(keyword.len());
        }
        found
    }

    /// The error for a next word that the grammar does not allow. The last word of a file is probably cut off.
    pub fn unexpected(&self, expected: impl Into<String>) -> Error {
        match self.peek() {
            Ok(word) if word.bytes.len() < self.rest.len() || word.is(";") => word.unexpected(expected),
            Ok(_) => self.cut_off(),
            Err(error) => error,
        }
    }

    #[inline]
    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.eat(keyword) { Ok(()) } else { Err(self.unexpected(format!("`{keyword}`"))) }
    }

    /// Takes the name after an `END`.
    pub fn expect_closing(&mut self, name: Word<'_>) -> Result<()> {
        // Before LEF 5.6, names could be declared insensitive to case.
        if !self.peek()?.bytes.eq_ignore_ascii_case(name.bytes) {
            return Err(self.unexpected(format!("`END {}`", name.text())));
        }
        self.word().map(drop)
    }

    /// Passes over the rest of a statement, and its `;`.
    pub fn skip_statement(&mut self) -> Result<()> {
        while !self.word()?.is(";") {}
        Ok(())
    }

    /// Passes over words up to and including `END name`.
    pub fn skip_block(&mut self, name: &[u8]) -> Result<()> {
        while !(self.word()?.is("END") && self.peek()?.bytes.eq_ignore_ascii_case(name)) {}
        self.word().map(drop)
    }

    /// Passes over free text, in which quotes and `#` mean nothing, up to and including `end`.
    pub fn skip_text(&mut self, end: &str) -> Result<()> {
        let at = self.rest.windows(end.len()).position(|window| window.eq_ignore_ascii_case(end.as_bytes()));
        self.advance(at.ok_or_else(|| self.cut_off())? + end.len());
        Ok(())
    }

    #[inline]
    fn number<T>(&mut self, expected: &str, convert: impl Fn(&Decimal<'_>) -> Option<T>) -> Result<T> {
        if let Some((rest, number)) = Decimal::parse(self.rest)
            && rest.first().is_none_or(|&byte| is_blank(byte) || byte == b';' || byte == b')')
            && let Some(value) = convert(&number)
        {
            self.rest = after_blanks(rest);
            return Ok(value);
        }
        Err(self.unexpected(expected))
    }

    #[inline]
    pub fn length(&mut self) -> Result<Length> {
        if let Some((length, rest @ [b' ', ..])) = Length::plain_microns(self.rest) {
            self.rest = after_blanks(rest);
            return Ok(length);
        }
        self.number("a length in microns", |number| number.microns())
    }

    pub fn integer(&mut self) -> Result<i32> {
        self.number("a whole number of at most 32 bits", |number| number.integer()?.try_into().ok())
    }

    pub fn count(&mut self) -> Result<u32> {
        self.number("a whole number above zero", |number| number.integer()?.try_into().ok().filter(|&count| count > 0))
    }

    pub fn units_per_micron(&mut self) -> Result<u32> {
        let usable = |count: &u32| *count <= 1_000_000 && Length::from_units(1, *count).is_some();
        self.number("database units per micron, such as 1000 or 2000", |number| {
            number.integer()?.try_into().ok().filter(usable)
        })
    }

    /// The two characters of `BUSBITCHARS`, and the `;`.
    pub fn bus_brackets(&mut self) -> Result<[char; 2]> {
        let word = self.name()?;
        let letters: Vec<_> = word.text().trim_matches('"').chars().collect();
        let brackets = letters.try_into().map_err(|_| word.unexpected("two characters in quotes, such as \"[]\""))?;
        self.skip_statement().map(|()| brackets)
    }

    /// A number from 0 to 100, in hundredths.
    pub fn percentage(&mut self) -> Result<u32> {
        self.number("a percentage from 0 to 100", |number| {
            let hundredths = number.microns()?.femtometres().div_euclid(10_000_000);
            hundredths.try_into().ok().filter(|&hundredths| hundredths <= 10_000)
        })
    }

    /// Whether a point comes next.
    #[inline]
    pub fn at_point(&self) -> bool {
        matches!(self.rest, [b'0'..=b'9' | b'-' | b'.' | b'(', ..] | [b'+', b'0'..=b'9' | b'.', ..])
    }

    /// Two values, with or without brackets.
    #[inline]
    pub fn point<T>(&mut self, mut value: impl FnMut(&mut Self, usize) -> Result<T>) -> Result<[T; 2]> {
        let bracket = self.rest.first() == Some(&b'(');
        if bracket {
            self.advance(1);
        }
        let point = [value(self, 0)?, value(self, 1)?];
        if bracket {
            self.expect(")")?;
        }
        Ok(point)
    }

    pub fn orient(&mut self) -> Result<Orient> {
        let found = Orient::ALL.into_iter().find(|orient| self.eat(orient.name()));
        found.ok_or_else(|| self.unexpected("an orientation (N, S, E, W, FN, FS, FE or FW)"))
    }
}

/// Gives `name` back if it would be read as one word that is a name.
pub(crate) fn writable_name<'a>(name: &'a str, format: &'static str) -> std::result::Result<&'a str, WriteError> {
    let breaks = name.contains(|letter: char| letter.is_whitespace() || letter.is_control() || letter == ';');
    if name.len() > LONGEST_NAME {
        return Err(WriteError::Name { name: name.to_owned(), format, rule: "at most 2,048 bytes" });
    } else if breaks
        || name.starts_with(['#', '"', '&'])
        || name.ends_with('\\')
        || ["", "-", "+", "(", ")"].contains(&name)
    {
        let rule = "no space or `;` in a name, and no `#`, `&` or `\"` at its start";
        return Err(WriteError::Name { name: name.to_owned(), format, rule });
    }
    Ok(name)
}
