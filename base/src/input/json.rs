//! Reading JSON documents: their format and version are checked, and errors point at their byte.

use serde_json::Number;
use serde_json::error::Category;

use super::text::Text;
use crate::failure::{Failure, Result, SourceLocation};
use crate::schema::check_version;

/// A kind of JSON file, such as a plan.
pub struct Document {
    /// What messages call such a file.
    pub noun: &'static str,
    /// The value of its `format` key.
    pub format: &'static str,
}

/// The keys that tell the kind of a file. They are read alone, so that a file of another kind is refused as that, and
/// not for a missing key.
#[derive(serde::Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<Number>,
}

impl Document {
    /// Refuses a file whose `format` or `version` is not that of this kind.
    pub fn check_heading(&self, format: Option<&str>, version: Option<&Number>, source: &SourceLocation) -> Result<()> {
        if let Some(other) = format.filter(|&other| other != self.format) {
            return Err(source.fail(format!("this is not a {}: its format is `{other}`", self.noun)));
        }
        version.map_or(Ok(()), |version| check_version(self.noun, &version.to_string(), source))
    }

    /// Parses a file that is one such document. Also gives the offset at which the document starts.
    pub fn parse<'a, T: serde::Deserialize<'a>>(&self, text: &'a Text) -> Result<(T, usize)> {
        let start = text.bytes().len() - text.bytes().trim_ascii_start().len();
        let document = serde_json::from_slice(text.bytes()).map_err(|error| self.refuse(text, start, &error))?;
        Ok((document, start))
    }

    /// Why the document that starts at byte `start` cannot be read. The `error` counts from the start of the text.
    pub fn refuse(&self, text: &Text, start: usize, error: &serde_json::Error) -> Failure {
        let heading = serde_json::Deserializer::from_slice(&text.bytes()[start..]).into_iter::<Heading>().next();
        let check = |heading: Heading| {
            self.check_heading(heading.format.as_deref(), heading.version.as_ref(), &text.locate(start))
        };
        heading.and_then(|heading| check(heading.ok()?).err()).unwrap_or_else(|| self.failure(text, 0, error))
    }

    /// Locates an `error` that counts its lines and columns from byte `start`.
    pub fn failure(&self, text: &Text, start: usize, error: &serde_json::Error) -> Failure {
        let lines = text.bytes()[start..].split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1));
        let source = text.locate(start + lines.map(<[u8]>::len).sum::<usize>() + error.column().saturating_sub(1));
        let message = error.to_string();
        match error.classify() {
            Category::Eof => source.fail(format!("the file is cut off: it ends inside a {}", self.noun)),
            _ => source.fail(message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause)).suggest_expected(),
        }
    }
}
