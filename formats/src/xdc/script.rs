//! Parses Tcl's syntax: commands, words, substitutions and lists.

use std::ops::Range;

use crate::{Error, Fault, Word, text};

const DEEPEST: usize = 50;

pub type Command = Vec<Token>;

/// A word before substitution.
pub struct Token {
    pub offset: usize,
    pub parts: Vec<Part>,
    /// Whether `{*}` leads it.
    pub is_expanded: bool,
    /// The bytes between its braces, if it has some and is read from a file.
    pub body: Option<Range<usize>>,
}

pub enum Part {
    Text(String),
    Variable(String),
    Script(Vec<Command>),
}

/// The commands in a part of the files.
pub fn parse(bytes: &[u8], part: Range<usize>) -> Result<Vec<Command>, Error> {
    Scanner { at: part.start, ..Scanner::new(&bytes[..part.end], None) }.script()
}

/// Parses a script that was built at run time. All its commands get the offset of that text.
pub fn parse_text(Word { text, offset }: &Word) -> Result<Vec<Command>, Error> {
    Scanner::new(text.as_bytes(), Some(*offset)).script().map_err(|error| error.fault.at(*offset))
}

/// The elements of a list, unless it is malformed.
pub fn elements(list: &str) -> Option<Vec<String>> {
    let mut scanner = Scanner { substitutes: false, ..Scanner::new(list.as_bytes(), None) };
    let mut elements = Vec::new();
    loop {
        scanner.skip(|byte| byte.is_ascii_whitespace());
        if scanner.peek().is_none() {
            return Some(elements);
        }
        elements.push(if let Some(Part::Text(text)) = scanner.token().ok()?.parts.pop() {
            text
        } else {
            String::new()
        });
    }
}

/// The parts of a text in which variables and commands are to be substituted.
pub fn parts(text: &str, offset: usize) -> Option<Vec<Part>> {
    Scanner::new(text.as_bytes(), Some(offset)).parts(|_| false).ok()
}

struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    /// How many brackets are open.
    depth: usize,
    /// False in a list.
    substitutes: bool,
    /// The offset of every word, if the bytes are not those of the files.
    offset: Option<usize>,
}

impl<'a> Scanner<'a> {
    fn new(bytes: &'a [u8], offset: Option<usize>) -> Self {
        Self { bytes, at: 0, depth: 0, substitutes: true, offset }
    }

    fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    /// The length of a backslash and the line break after it, or 0.
    fn continuation(&self) -> usize {
        match self.bytes[self.at..] {
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', b'\n' | b'\r', ..] => 2,
            _ => 0,
        }
    }

    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while self.continuation() > 0 || self.peek().is_some_and(&is_skipped) {
            self.at += self.continuation().max(1);
        }
    }

    fn ends_command(&self) -> bool {
        self.peek().is_none_or(|byte| match byte {
            b'\n' | b'\r' => true,
            b';' => self.substitutes,
            byte => byte == b']' && self.depth > 0,
        })
    }

    fn ends_word(&self) -> bool {
        self.ends_command() || self.continuation() > 0 || self.peek().is_some_and(|byte| byte.is_ascii_whitespace())
    }

    fn script(&mut self) -> Result<Vec<Command>, Error> {
        let mut commands = Vec::new();
        loop {
            self.skip(|byte| byte.is_ascii_whitespace() || byte == b';');
            if self.ends_command() {
                return Ok(commands);
            } else if self.peek() == Some(b'#') {
                self.skip(|byte| byte != b'\n' && byte != b'\r');
                continue;
            }
            let mut command = Vec::new();
            while !self.ends_command() {
                command.push(self.token()?);
                self.skip(|byte| matches!(byte, b' ' | b'\t' | b'\x0C'));
            }
            commands.push(command);
        }
    }

    fn token(&mut self) -> Result<Token, Error> {
        let offset = self.at;
        let is_expanded = self.substitutes
            && matches!(self.bytes[offset..], [b'{', b'*', b'}', next, ..] if !next.is_ascii_whitespace() && !b";]\\".contains(&next));
        self.at += 3 * usize::from(is_expanded);
        let inside = (self.peek() == Some(b'{') && self.offset.is_none()).then_some(self.at + 1);
        let parts = match self.peek() {
            Some(b'{') => vec![Part::Text(self.braced()?)],
            Some(b'"') => {
                self.at += 1;
                let parts = self.parts(|scanner| scanner.peek() == Some(b'"'))?;
                self.close(b'"', offset)?;
                parts
            }
            _ => self.parts(Self::ends_word)?,
        };
        if !self.ends_word() {
            return Err(Fault::expected("a space after the closing brace or quote", "more of the word").at(self.at));
        }
        Ok(Token {
            offset: self.offset.unwrap_or(offset),
            parts,
            is_expanded,
            body: inside.map(|start| start..self.at - 1),
        })
    }

    fn close(&mut self, mark: u8, opened: usize) -> Result<(), Error> {
        if self.peek() != Some(mark) {
            return Err(Fault::Invalid(format!("no `{}` closes what opens here", char::from(mark))).at(opened));
        }
        self.at += 1;
        Ok(())
    }

    fn braced(&mut self) -> Result<String, Error> {
        let opened = self.at;
        let mut depth = 0_usize;
        let mut inside = Vec::new();
        self.at += 1;
        while let Some(byte) = self.peek().filter(|&byte| byte != b'}' || depth > 0) {
            if self.continuation() > 0 {
                self.skip(|byte| byte == b' ' || byte == b'\t');
                inside.push(b' ');
                continue;
            }
            depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
            let end = (self.at + 1 + usize::from(byte == b'\\')).min(self.bytes.len());
            inside.extend(&self.bytes[std::mem::replace(&mut self.at, end)..end]);
        }
        self.close(b'}', opened).map(|()| text::string(&inside))
    }

    fn parts(&mut self, ends: impl Fn(&Self) -> bool) -> Result<Vec<Part>, Error> {
        let mut parts = Vec::new();
        let mut plain = Vec::new();
        while let Some(byte) = self.peek().filter(|_| !ends(self)) {
            let start = self.at;
            let part = match byte {
                b'$' if self.substitutes => self.variable()?.map(Part::Variable),
                b'[' if self.substitutes => self.brackets()?.map(Part::Script),
                b'\\' => {
                    plain.extend(self.escape());
                    continue;
                }
                _ => {
                    self.at += 1;
                    None
                }
            };
            match part {
                None => plain.extend(&self.bytes[start..self.at]),
                Some(part) => {
                    parts.extend((!plain.is_empty()).then(|| Part::Text(text::string(&std::mem::take(&mut plain)))));
                    parts.push(part);
                }
            }
        }
        parts.extend((!plain.is_empty()).then(|| Part::Text(text::string(&plain))));
        Ok(parts)
    }

    /// A `$` that no name follows is literal.
    fn variable(&mut self) -> Result<Option<String>, Error> {
        self.at += 1;
        if self.peek() == Some(b'{') {
            return self.braced().map(Some);
        }
        let start = self.at;
        loop {
            match self.bytes[self.at..] {
                [b':', b':', ..] => self.at += 2,
                [byte, ..] if byte.is_ascii_alphanumeric() || byte == b'_' => self.at += 1,
                _ => break,
            }
        }
        if self.at > start && self.peek() == Some(b'(') {
            self.skip(|byte| byte != b')' && byte != b'\n');
            self.close(b')', start)?;
        }
        Ok((self.at > start).then(|| text::string(&self.bytes[start..self.at])))
    }

    /// Vivado reads the index in a bare `gen[2].u` or `data[*]` literally, where plain Tcl would fail.
    fn brackets(&mut self) -> Result<Option<Vec<Command>>, Error> {
        let opened = self.at;
        self.at += 1;
        let index =
            self.bytes[self.at..].iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'*' | b'?' | b':')).count();
        if index > 0 && self.bytes.get(self.at + index) == Some(&b']') {
            self.at += index + 1;
            return Ok(None);
        } else if self.depth == DEEPEST {
            return Err(Fault::Invalid("brackets are nested too deeply".into()).at(opened));
        }
        self.depth += 1;
        let script = self.script()?;
        self.depth -= 1;
        self.close(b']', opened).map(|()| Some(script))
    }

    fn escape(&mut self) -> Vec<u8> {
        if self.continuation() > 0 {
            self.skip(|byte| byte == b' ' || byte == b'\t');
            return vec![b' '];
        }
        // Several escapes in a row may be the halves of one character.
        let units: Vec<_> = std::iter::from_fn(|| self.code()).collect();
        if !units.is_empty() {
            return String::from_utf16_lossy(&units).into_bytes();
        }
        let escaped = self.bytes.get(self.at + 1).copied();
        self.at += 1 + usize::from(escaped.is_some());
        let escaped = escaped.unwrap_or(b'\\');
        vec![b"abtnvfr".iter().zip(7..).find(|&(&letter, _)| letter == escaped).map_or(escaped, |(_, control)| control)]
    }

    /// Takes a `\uhhhh`, `\xhh` or `\ooo`, each of which may have fewer digits.
    fn code(&mut self) -> Option<u16> {
        let (skipped, radix, most) = match self.bytes[self.at..] {
            [b'\\', b'u', ..] => (2, 16, 4),
            [b'\\', b'x', ..] => (2, 16, 2),
            [b'\\', b'0'..=b'3', ..] => (1, 8, 3),
            [b'\\', b'4'..=b'7', ..] => (1, 8, 2),
            _ => return None,
        };
        let digits =
            self.bytes[self.at + skipped..].iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        let (count, code) = digits.fold((0, 0), |(count, code), digit| (count + 1, code * radix + digit));
        (count > 0).then(|| {
            self.at += skipped + count;
            code as u16
        })
    }
}
