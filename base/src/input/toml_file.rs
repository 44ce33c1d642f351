//! Reading TOML files: the version is checked, and each name and value keeps its location for errors.

use std::collections::HashSet;

use marquetry_formats::Point;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, Deserializer};
use toml::{Spanned, Value};

use super::quantity::{Parsed, size};
use super::text::Text;
use crate::failure::{Failure, Result, SourceLocation};
use crate::schema::check_version;
use itertools::Itertools;

/// A name, and where the file states it.
pub type Named = (String, SourceLocation);

/// A value that may be left out, with its span in the file.
pub type Field = Option<Spanned<Value>>;

/// Reads the values of a TOML file.
pub struct TomlReader<'a>(pub &'a Text);

/// Whether a file is TOML and not CSV, by its extension or else by a `[[` in it.
pub fn is_toml(text: &Text) -> bool {
    match text.extension().as_str() {
        "toml" => true,
        "csv" | "tsv" => false,
        _ => text.bytes().windows(2).any(|pair| pair == b"[["),
    }
}

/// A value as it would be written in a flag. The parts of a list have `between` them.
pub fn spelt(value: &Value, between: &str) -> String {
    match value {
        Value::String(text) => text.trim().to_owned(),
        Value::Integer(whole) => whole.to_string(),
        Value::Float(real) => real.to_string(),
        Value::Boolean(flag) => flag.to_string(),
        Value::Array(parts) => parts.iter().map(|part| spelt(part, " ")).join(between),
        other => other.type_str().to_owned(),
    }
}

impl TomlReader<'_> {
    /// A name with its location.
    pub fn named(&self, name: &Spanned<String>) -> Named {
        (name.get_ref().clone(), self.0.locate(name.span().start))
    }

    fn placed<T>(&self, value: &Spanned<Value>, key: &str, of: &str, parsed: Parsed<T>) -> Result<T> {
        parsed.map_err(|cause| self.0.locate(value.span().start).fail(format!("the {key} of {of}: {cause}")))
    }

    /// Parses the `value` of `key`. An error says "the KEY of OF".
    pub fn value<T>(&self, value: &Spanned<Value>, key: &str, of: &str, parse: fn(&str) -> Parsed<T>) -> Result<T> {
        self.placed(value, key, of, parse(&spelt(value.get_ref(), ", ")))
    }

    /// Parses a size, which is `WxH` or a list of the two.
    pub fn size(&self, field: &Field, key: &str, of: &str) -> Result<Option<Point>> {
        field.as_ref().map(|value| self.placed(value, key, of, size(&spelt(value.get_ref(), " x ")))).transpose()
    }

    /// Like [`value`](Self::value), for a key that may be left out.
    pub fn field<T>(&self, field: &Field, key: &str, of: &str, parse: fn(&str) -> Parsed<T>) -> Result<Option<T>> {
        field.as_ref().map(|value| self.value(value, key, of, parse)).transpose()
    }
}

/// Refuses a name that is empty or repeated.
pub fn unique<'a>(names: impl Iterator<Item = &'a Named>, noun: &str) -> Result<()> {
    let mut seen = HashSet::new();
    for (name, source) in names {
        if name.trim().is_empty() || name.contains(char::is_control) {
            return Err(source.fail(format!("the name of a {noun} is not empty, and has no control character")));
        } else if !seen.insert(name) {
            return Err(source.fail(format!("there is already a {noun} `{name}`")));
        }
    }
    Ok(())
}

impl Text {
    /// The keys of a TOML file, except `version`. That is checked first, since a later version has other keys.
    pub fn toml_table(&self, noun: &str) -> Result<Spanned<DeTable<'_>>> {
        let text = std::str::from_utf8(self.bytes()).map_err(|error| self.locate(error.valid_up_to()).fail(error))?;
        let mut table = DeTable::parse(text).map_err(|error| self.toml_failure(&error))?;
        if let Some(version) = table.get_mut().remove("version") {
            check_version(noun, text[version.span()].trim_matches(['"', '\'']), &self.locate(version.span().start))?;
        }
        Ok(table)
    }

    /// Deserializes the file. `noun` is what messages call it.
    pub fn parse_toml<T: DeserializeOwned>(&self, noun: &str) -> Result<T> {
        T::deserialize(Deserializer::from(self.toml_table(noun)?)).map_err(|error| self.toml_failure(&error))
    }

    fn toml_failure(&self, error: &toml::de::Error) -> Failure {
        self.locate(error.span().map_or(0, |span| span.start)).fail(error.message().trim()).suggest_expected()
    }
}
