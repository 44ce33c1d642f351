//! Reads the statements of `--constraints` and `--wish` into one form. Their values are still text.

use std::path::Path;

use itertools::Itertools;
use marquetry_base::input::{Field, Parsed, Text, spelt};
use marquetry_base::{Result, SourceLocation};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::pattern::Pattern;

/// The keys of a statement on macros.
const MACRO_KEYS: [&str; 8] = ["columns", "rows", "together", "edge", "region", "guide", "orient", "halo"];
/// The one key of a statement on nets.
pub const WEIGHT: &str = "weight";
/// The keys of a statement on I/O pins.
pub const PIN_REGION: &str = "pin_region";
pub const PIN_AVOID: &str = "pin_avoid";

/// A `[[macro]]`, a `[[net]]`, a `[[pin]]` or a `--wish`.
pub struct Statement {
    pub patterns: Vec<Pattern>,
    settings: Vec<Setting>,
}

struct Setting {
    key: &'static str,
    /// The items of a list have commas between them.
    text: String,
    source: SourceLocation,
}

/// The value of a key, and where the user gave it.
#[derive(Clone)]
pub struct Stated<T> {
    pub value: T,
    pub source: SourceLocation,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConstraintsFile {
    #[serde(default, rename = "macro")]
    macros: Vec<MacroTable>,
    #[serde(default, rename = "net")]
    nets: Vec<NetTable>,
    #[serde(default, rename = "pin")]
    pins: Vec<PinTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[macro]] table")]
struct MacroTable {
    r#match: Spanned<Value>,
    array: Option<Spanned<ArrayTable>>,
    together: Field,
    edge: Field,
    region: Field,
    guide: Field,
    orient: Field,
    halo: Field,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { columns = 4 }")]
struct ArrayTable {
    columns: Field,
    rows: Field,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[net]] table")]
struct NetTable {
    r#match: Spanned<Value>,
    weight: Spanned<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[pin]] table")]
struct PinTable {
    r#match: Spanned<Value>,
    region: Field,
    avoid: Field,
}

/// What a statement is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Macros,
    Nets,
    Pins,
}

impl Subject {
    fn of(key: &str) -> Self {
        match key {
            WEIGHT => Self::Nets,
            PIN_REGION | PIN_AVOID => Self::Pins,
            _ => Self::Macros,
        }
    }

    fn name(self) -> &'static str {
        ["macros", "nets", "I/O pins"][self as usize]
    }
}

/// The statements of the `file`, and then those that are `inline`.
pub fn read_statements(file: Option<&Path>, inline: &[String]) -> Result<Vec<Statement>> {
    let mut statements = file.map(|path| of_file(&Text::read(path)?)).transpose()?.unwrap_or_default();
    for words in inline {
        statements.push(of_words(words)?);
    }
    Ok(statements)
}

fn of_file(text: &Text) -> Result<Vec<Statement>> {
    let file: ConstraintsFile = text.parse_toml("constraints file")?;
    let mut statements = Vec::new();
    for MacroTable { r#match, array, together, edge, region, guide, orient, halo } in file.macros {
        let [columns, rows] = match array.map(|array| (array.span().start, array.into_inner())) {
            None => [None, None],
            Some((offset, ArrayTable { columns: None, rows: None })) => {
                return Err(text.locate(offset).fail("an array needs `columns` or `rows`"));
            }
            Some((_, ArrayTable { columns, rows })) => [columns, rows],
        };
        let values = MACRO_KEYS.into_iter().zip([columns, rows, together, edge, region, guide, orient, halo]);
        statements.push(of_table(text, &r#match, values.filter_map(|(key, value)| Some((key, value?))))?);
    }
    for NetTable { r#match, weight } in file.nets {
        statements.push(of_table(text, &r#match, [(WEIGHT, weight)].into_iter())?);
    }
    for PinTable { r#match, region, avoid } in file.pins {
        if region.is_none() && avoid.is_none() {
            return Err(text
                .locate(r#match.span().start)
                .fail("nothing is wished for these pins")
                .help("add region or avoid"));
        }
        let values = [(PIN_REGION, region), (PIN_AVOID, avoid)].into_iter();
        statements.push(of_table(text, &r#match, values.filter_map(|(key, value)| Some((key, value?))))?);
    }
    Ok(statements)
}

fn of_table(
    text: &Text,
    names: &Spanned<Value>,
    values: impl Iterator<Item = (&'static str, Spanned<Value>)>,
) -> Result<Statement> {
    let source = text.locate(names.span().start);
    let names = names.get_ref().as_array().map_or(std::slice::from_ref(names.get_ref()), Vec::as_slice);
    let patterns: Option<Vec<_>> =
        names.iter().map(|name| Some(Pattern::new(name.as_str()?, source.clone()))).collect();
    let patterns = patterns.filter(|patterns| !patterns.is_empty());
    let patterns = patterns.ok_or_else(|| source.fail("`match` is a pattern in quotes, or a list of some"))?;
    let setting = |(key, value): (_, Spanned<Value>)| Setting {
        key,
        text: spelt(value.get_ref(), ","),
        source: text.locate(value.span().start),
    };
    let settings = values.map(setting).collect_vec();
    if settings.is_empty() {
        return Err(source
            .fail("nothing is wished for these macros")
            .help("add array, together, edge, region, guide, orient or halo"));
    }
    Ok(Statement { patterns, settings })
}

/// Reads patterns and `KEY=VALUE` words. DEF names have no spaces.
fn of_words(words: &str) -> Result<Statement> {
    let source = SourceLocation::flag(&format!("--wish '{}'", words.trim()));
    let known = || MACRO_KEYS.into_iter().chain([WEIGHT, PIN_REGION, PIN_AVOID]);
    let mut statement = Statement { patterns: Vec::new(), settings: Vec::new() };
    for word in words.split_whitespace() {
        let Some((key, text)) = word.split_once('=') else {
            statement.patterns.push(Pattern::new(word, source.clone()));
            continue;
        };
        let key = known().find(|&known| known == key).ok_or_else(|| source.unknown_key(key, known()))?;
        if statement.has(key) {
            return Err(source.fail(format!("`{key}` is given twice")));
        }
        statement.settings.push(Setting { key, text: text.into(), source: source.clone() });
    }
    if statement.patterns.is_empty() || statement.settings.is_empty() {
        return Err(source.fail("a wish has a pattern and a key").help("write it as in 'phy* edge=top orient=N,FN'"));
    } else if let Some(other) = statement.settings.iter().find(|other| Subject::of(other.key) != statement.subject()) {
        let [first, second] =
            [statement.settings[0].key, other.key].map(|key| format!("`{key}` is for {}", Subject::of(key).name()));
        return Err(source.fail(format!("{first}, and {second}")).help("give two wishes"));
    }
    Ok(statement)
}

impl Statement {
    pub fn subject(&self) -> Subject {
        Subject::of(self.settings[0].key)
    }

    fn has(&self, key: &str) -> bool {
        self.settings.iter().any(|setting| setting.key == key)
    }

    /// Parses the value of `key`, if it is given.
    pub fn get<T>(&self, key: &str, parse: impl Fn(&str) -> Parsed<T>) -> Result<Option<Stated<T>>> {
        let Some(Setting { text, source, .. }) = self.settings.iter().find(|setting| setting.key == key) else {
            return Ok(None);
        };
        let value = parse(text).map_err(|cause| source.fail(format!("the {key} for {}: {cause}", self.names())))?;
        Ok(Some(Stated { value, source: source.clone() }))
    }

    /// Its patterns, for a message.
    pub fn names(&self) -> String {
        match &self.patterns[..] {
            [first, rest @ ..] if rest.len() > 2 => format!("`{}` and {} more", first.text, rest.len()),
            all => all.iter().map(|pattern| format!("`{}`", pattern.text)).join(", "),
        }
    }
}
