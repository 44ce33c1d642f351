//! The placeholders and file patterns in the values of a manifest.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use glob::Pattern;
use marquetry_base::{Result, SourceLocation};

use super::flags::FlagDefinition;
use super::folders::{is_pattern, matching};
use super::job::{as_text, file_name};

/// The placeholders that the subcommands fill in themselves.
const LATER: [&str; 2] = ["product", "layer"];

/// Fills in placeholders, and finds the files of each pattern once.
pub struct Patterns {
    pub out: String,
    pub real_out: PathBuf,
    pub found: Mutex<HashMap<String, Vec<String>>>,
}

/// What each placeholder stands for.
type Values<'a> = [(&'a str, &'a str)];

impl Patterns {
    /// The values that one `text` of a manifest gives a flag.
    pub fn values(
        &self,
        flag: FlagDefinition,
        text: &str,
        values: &Values<'_>,
        source: &SourceLocation,
    ) -> Result<Vec<String>> {
        match flag {
            _ if flag.is_input() => self.files(text, values, source),
            _ if flag.is_written() => Ok(vec![self.fill(text, values, &file_name, str::to_owned, Some(source))?]),
            _ => Ok(vec![self.fill(text, values, &str::to_owned, str::to_owned, None)?]),
        }
    }

    /// The files that the `text` of an input names. Under `{out}`, values are spelt as in the names of outputs.
    pub fn files(&self, text: &str, values: &Values<'_>, source: &SourceLocation) -> Result<Vec<String>> {
        let spell = |value: &str| if text.starts_with("{out}") { file_name(value) } else { value.to_owned() };
        let plain = self.fill(text, values, &spell, str::to_owned, Some(source))?;
        if !is_pattern(text) {
            return Ok(vec![plain]);
        }
        let pattern = self.fill(text, values, &|value| Pattern::escape(&spell(value)), Pattern::escape, None)?;
        let mut found = self.found.lock().expect("no thread panics");
        if !found.contains_key(&pattern) {
            let files = match Path::new(&plain).is_file() {
                true => vec![plain.clone().into()],
                false => matching(&pattern, &self.real_out).map_err(|cause| source.fail(cause))?,
            };
            if files.is_empty() {
                let help =
                    "patterns start at the manifest's folder, and pass over what is hidden and what the batch writes";
                return Err(source.fail(format!("no file matches `{plain}`")).help(help));
            }
            found.insert(pattern.clone(), files.iter().map(|path| as_text(path)).collect::<Result<_>>()?);
        }
        Ok(found[&pattern].clone())
    }

    /// Replaces each `{key}` by its value, and `{out}` by the folder of the batch, spelt by the two functions. With a
    /// `place`, an unknown key is refused.
    fn fill(
        &self,
        text: &str,
        values: &Values<'_>,
        spell_value: &dyn Fn(&str) -> String,
        spell_out: fn(&str) -> String,
        source: Option<&SourceLocation>,
    ) -> Result<String> {
        let mut parts = text.split('{');
        let first = parts.next().unwrap_or_default().to_owned();
        parts.try_fold(first, |filled, part| {
            let (key, rest) = part.split_once('}').unwrap_or_default();
            let is_key =
                !key.is_empty() && key.chars().all(|letter| letter.is_ascii_alphabetic() || "-_".contains(letter));
            match (values.iter().find(|(name, _)| *name == key), source) {
                (Some((_, value)), _) => Ok(filled + &spell_value(value) + rest),
                _ if key == "out" => Ok(filled + &spell_out(&self.out) + rest),
                (None, Some(source)) if is_key && !LATER.contains(&key) => {
                    let known = values.iter().map(|&(key, _)| key).chain(["out"]).chain(LATER);
                    Err(source.fail(format!("`{{{key}}}` stands for nothing here")).suggest(key, known))
                }
                _ => Ok(filled + "{" + part),
            }
        })
    }
}
