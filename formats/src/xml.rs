//! An XML document as a tree in which everything knows its place in the file.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::{Error, Fault, Word};

/// Far deeper than any architecture file.
const DEEPEST: usize = 200;
/// Of elements and attributes together. The largest architectures have a tenth of this.
const MOST_PARTS: usize = 5_000_000;

pub struct Element {
    pub name: String,
    pub offset: usize,
    pub attributes: Vec<(String, Word)>,
    pub children: Vec<Element>,
    pub text: String,
}

/// The root element.
pub fn read(bytes: &[u8]) -> Result<Element, Error> {
    // One byte for each that is not UTF-8 keeps the offsets true.
    let text: Cow<'_, str> = std::str::from_utf8(bytes).map_or_else(
        |_| bytes.utf8_chunks().flat_map(|chunk| [chunk.valid(), &"???"[..chunk.invalid().len()]]).collect(),
        Cow::Borrowed,
    );
    if !text.trim_start().starts_with('<') {
        let reason = if text.trim().is_empty() { "it is empty" } else { "it does not start with `<`" };
        return Err(Fault::WrongFormat { wanted: "XML", reason }.at(0));
    }
    let mut reader = Reader::from_str(&text);
    let mut open = Vec::<Element>::new();
    let mut root = None;
    let mut parts = 0;
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| broken(error, reader.error_position() as usize))?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            parts += 1 + tag.attributes().with_checks(false).take(MOST_PARTS).count();
        }
        let closed = match event {
            _ if parts > MOST_PARTS => {
                return Err(
                    Fault::Invalid(format!("there are more than {MOST_PARTS} elements and attributes")).at(offset)
                );
            }
            Event::DocType(_) if text[offset..reader.buffer_position() as usize].contains("<!ENTITY") => {
                return Err(Fault::Invalid("this XML declares entities, which are not expanded".into()).at(offset));
            }
            Event::Start(_) | Event::Empty(_) if root.is_some() => {
                return Err(Fault::expected("the end of the file", "a second root element").at(offset));
            }
            Event::Start(_) if open.len() == DEEPEST => {
                return Err(Fault::Invalid(format!("the XML is nested too deeply: over {DEEPEST} levels")).at(offset));
            }
            Event::Start(tag) => {
                open.push(Element::new(&tag, &text, offset)?);
                None
            }
            Event::Empty(tag) => Some(Element::new(&tag, &text, offset)?),
            Event::End(_) => open.pop(),
            Event::Text(part) => {
                open.last_mut().into_iter().for_each(|parent| parent.text.push_str(&part.xml10_content()));
                None
            }
            Event::CData(part) => {
                open.last_mut().into_iter().for_each(|parent| parent.text.push_str(&part.xml10_content()));
                None
            }
            Event::GeneralRef(_) => {
                let letter = quick_xml::escape::unescape(&text[offset..reader.buffer_position() as usize]);
                let letter = letter.map_err(|error| broken(error, offset))?;
                open.last_mut().into_iter().for_each(|parent| parent.text.push_str(&letter));
                None
            }
            Event::Eof => {
                let inside =
                    open.last().map_or("before its first element".into(), |last| format!("inside <{}>", last.name));
                return root.ok_or_else(|| Fault::CutOff(inside).at(offset));
            }
            _ => None,
        };
        match open.last_mut() {
            Some(parent) => parent.children.extend(closed),
            None => root = root.or(closed),
        }
    }
}

fn broken(cause: impl std::fmt::Display, offset: usize) -> Error {
    Fault::Invalid(format!("the XML is broken: {cause}")).at(offset)
}

impl Element {
    fn new(tag: &BytesStart<'_>, text: &str, offset: usize) -> Result<Self, Error> {
        let attributes = tag.attributes().map(|attribute| {
            let attribute = attribute.map_err(|error| broken(error, offset))?;
            // The key is a slice of the text.
            let offset = attribute.key.0.as_ptr().addr().checked_sub(text.as_ptr().addr()).unwrap_or(offset);
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| broken(error, offset))?;
            Ok((attribute.key.0.to_owned(), Word { text: value.into_owned(), offset }))
        });
        let name = tag.name().0.to_owned();
        let attributes = attributes.collect::<Result<_, _>>()?;
        Ok(Self { name, offset, attributes, children: Vec::new(), text: String::new() })
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn get(&self, key: &str) -> Option<&Word> {
        self.attributes.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    pub fn need(&self, key: &'static str) -> Result<&Word, Error> {
        self.get(key).ok_or_else(|| self.lacks(key))
    }

    pub fn lacks(&self, part: &'static str) -> Error {
        Fault::Missing { owner: format!("<{}>", self.name), part }.at(self.offset)
    }

    /// The whole number that an attribute holds, if it is there.
    pub fn number<T: FromStr>(&self, key: &str) -> Result<Option<T>, Error> {
        self.get(key).map(Word::number).transpose()
    }

    /// Refuses every attribute but these, so that a misspelt one is not taken for one left out.
    pub fn allow(&self, keys: &[&str]) -> Result<(), Error> {
        let is_known = |key: &str| keys.contains(&key) || key.starts_with("xmlns") || key.starts_with("xsi:");
        match self.attributes.iter().find(|(key, _)| !is_known(key)) {
            Some((key, value)) => Err(Fault::expected(one_of(keys), format!("`{key}`")).at(value.offset)),
            None => Ok(()),
        }
    }

    /// The fault of an element that is none of `names`.
    pub fn unexpected(&self, names: &[&str]) -> Error {
        Fault::expected(one_of(names), format!("<{}>", self.name)).at(self.offset)
    }
}

fn one_of(names: &[&str]) -> String {
    format!("one of {}", names.join(", "))
}
