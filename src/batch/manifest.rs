//! Reads the TOML manifest of a batch into keys and values. What a key means is left to the job's subcommand.

use std::path::Path;

use marquetry_base::input::Text;
use marquetry_base::{Result, SourceLocation};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub struct Manifest {
    pub out: Option<String>,
    pub defaults: Vec<Setting>,
    /// Each `[job.NAME]` with its keys, in the order of the file.
    pub jobs: Vec<(Setting, Vec<Setting>)>,
}

#[derive(Clone)]
pub struct Setting {
    pub key: String,
    pub source: SourceLocation,
    pub value: Value,
}

#[derive(Clone)]
pub enum Value {
    Switch(bool),
    /// A string, or a number as it is written.
    Word(String),
    List(Vec<Value>),
    Table(Vec<Setting>),
}

impl Setting {
    pub fn table(&self, form: &str) -> Result<&[Setting]> {
        match &self.value {
            Value::Table(settings) => Ok(settings),
            _ => Err(self.source.fail(format!("`{}` is not a table", self.key)).help(format!("write it as {form}"))),
        }
    }

    pub fn word(&self) -> Result<&str> {
        match &self.value {
            Value::Word(word) => Ok(word),
            _ => Err(self.source.fail(format!("`{}` takes one string", self.key))),
        }
    }
}

const JOB: &str = "[job.NAME], with a name for each job";

impl Manifest {
    pub fn read(path: &Path) -> Result<Self> {
        let text = Text::read(path)?;
        let all = settings(&text, text.toml_table("manifest")?.get_ref());
        let mut manifest = Self { out: None, defaults: Vec::new(), jobs: Vec::new() };
        for setting in &all {
            match setting.key.as_str() {
                "out" => manifest.out = Some(setting.word()?.to_owned()),
                "defaults" => manifest.defaults = setting.table("[defaults]")?.to_vec(),
                "job" => {
                    let jobs = setting.table(JOB)?.iter().map(|job| Ok((job.clone(), job.table(JOB)?.to_vec())));
                    manifest.jobs = jobs.collect::<Result<_>>()?;
                }
                other => {
                    let failure = setting.source.fail(format!("a manifest has no key `{other}`"));
                    return Err(failure.suggest(other, ["version", "out", "defaults", "job"].into_iter()));
                }
            }
        }
        if manifest.jobs.is_empty() {
            return Err(SourceLocation::file(path).fail("there is no job").help(format!("add {JOB}")));
        }
        Ok(manifest)
    }
}

fn settings(text: &Text, table: &DeTable<'_>) -> Vec<Setting> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    let setting = |(key, stated): (&Spanned<std::borrow::Cow<'_, str>>, _)| Setting {
        key: key.get_ref().to_string(),
        source: text.locate(key.span().start),
        value: value(text, stated),
    };
    entries.into_iter().map(setting).collect()
}

fn value(text: &Text, stated: &Spanned<DeValue<'_>>) -> Value {
    match stated.get_ref() {
        DeValue::Boolean(is_on) => Value::Switch(*is_on),
        DeValue::String(word) => Value::Word(word.to_string()),
        DeValue::Integer(whole) => Value::Word(
            i128::from_str_radix(whole.as_str(), whole.radix()).map_or(whole.to_string(), |whole| whole.to_string()),
        ),
        DeValue::Float(real) => Value::Word(real.as_str().to_owned()),
        DeValue::Datetime(time) => Value::Word(time.to_string()),
        DeValue::Array(items) => Value::List(items.iter().map(|item| value(text, item)).collect()),
        DeValue::Table(table) => Value::Table(settings(text, table)),
    }
}
