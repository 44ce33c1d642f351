//! The answer and the report of a job as the one Tcl dict that `tcl/call.tcl` reads.

use std::fmt;
use std::io::{self, Write};

use marquetry_base::output::Result;
use marquetry_formats::tcl::word;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// A value, quoted as one element of a list.
struct Element(String);

impl Element {
    fn list(elements: Vec<String>) -> Self {
        Self(format!("{{{}}}", elements.join(" ")))
    }
}

impl<'de> Deserialize<'de> for Element {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(Quoter)
    }
}

struct Quoter;

type Quoted<E> = std::result::Result<Element, E>;

impl<'de> Visitor<'de> for Quoter {
    type Value = Element;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    fn visit_unit<E>(self) -> Quoted<E> {
        Ok(Element::list(Vec::new()))
    }

    fn visit_bool<E>(self, flag: bool) -> Quoted<E> {
        Ok(Element(u8::from(flag).to_string()))
    }

    fn visit_i64<E>(self, number: i64) -> Quoted<E> {
        Ok(Element(number.to_string()))
    }

    fn visit_u64<E>(self, number: u64) -> Quoted<E> {
        Ok(Element(number.to_string()))
    }

    /// A whole one keeps its point, since Tcl would otherwise divide it as an integer.
    fn visit_f64<E>(self, number: f64) -> Quoted<E> {
        Ok(Element(format!("{number:?}")))
    }

    fn visit_str<E>(self, text: &str) -> Quoted<E> {
        Ok(Element(word(text)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Quoted<A::Error> {
        let mut elements = Vec::new();
        while let Some(Element(item)) = items.next_element()? {
            elements.push(item);
        }
        Ok(Element::list(elements))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Quoted<A::Error> {
        let mut elements = Vec::new();
        while let Some((Element(key), Element(value))) = entries.next_entry()? {
            elements.extend([key, value]);
        }
        Ok(Element::list(elements))
    }
}

/// Writes one line of ASCII: the keys of the JSON `document`, if there is one, and then the key `report`.
///
/// Objects become dicts and arrays lists, in order; `null` is empty, and `true` and `false` are 1 and 0.
pub fn write_for_tcl(document: Option<&RawValue>, report: serde_json::Value, out: &mut dyn Write) -> Result {
    if let Some(document) = document {
        let Element(dict) = serde_json::from_str(document.get()).map_err(io::Error::from)?;
        write!(out, "{} ", &dict[1..dict.len() - 1])?;
    }
    let Element(report) = serde_json::from_value(report).map_err(io::Error::from)?;
    Ok(writeln!(out, "report {report}")?)
}
