//! One `[job.NAME]` of a manifest, with the defaults that apply to it and the values that it sweeps.

use std::collections::HashSet;

use marquetry_base::{Result, SourceLocation, stem, unzipped};

use super::flags::{FlagDefinition, spelt};
use super::job::file_name;
use super::manifest::{Setting, Value};
use super::patterns::Patterns;
use crate::commands::{self, COMMANDS, Command};
use itertools::Itertools;

/// The keys of a job that are not flags of its subcommand.
pub const JOB_KEYS: [&str; 4] = ["command", "formats", "split", "sweep"];

/// A `[job.NAME]`, which makes one job for each combination of its swept values.
pub struct Template {
    pub name: String,
    pub source: SourceLocation,
    pub command: &'static Command,
    pub options: Vec<StatedFlag>,
    /// How many of the `options` come from `[defaults]`. They are the first.
    pub inherited: usize,
    pub axes: Vec<Axis>,
    /// The extensions of its outputs in the folder of the batch.
    pub formats: Vec<String>,
    pub is_split: bool,
}

/// A flag with its values, which may hold placeholders and patterns.
pub struct StatedFlag {
    pub flag: FlagDefinition,
    pub source: SourceLocation,
    pub values: Vec<String>,
}

/// One key of a sweep.
pub struct Axis {
    pub key: String,
    pub source: SourceLocation,
    /// `None` if the key is no flag, and only fills placeholders.
    pub flag: Option<FlagDefinition>,
    /// For each choice, its label in the names of jobs, and the values that it gives the flag.
    pub choices: Vec<(String, Vec<String>)>,
}

impl Template {
    pub fn new(job: &Setting, settings: &[Setting], defaults: &[Setting], patterns: &Patterns) -> Result<Self> {
        let stated = |key: &str| settings.iter().chain(defaults).find(|setting| setting.key == key);

        let named = stated("command");
        let names = || COMMANDS.iter().map(|command| command.name);
        let options = settings.iter().filter(|setting| !JOB_KEYS.contains(&setting.key.as_str()));
        let named = named.ok_or_else(|| {
            let failure = job.source.fail(format!("the job `{}` has no `command`", job.key));
            failure.help(format!("it is one of: {}", names().join(", ")))
        })?;
        let word = named.word()?;
        let command = commands::find(word).ok_or_else(|| {
            named.source.fail(format!("`{word}` is no command that a job can run")).suggest(word, names())
        })?;
        let unknown = |Setting { key, source, .. }: &Setting| {
            let keys = FlagDefinition::all(command).map(FlagDefinition::key).chain(JOB_KEYS);
            source.fail(format!("`{}` has no option `{key}`", command.name)).suggest(key, keys)
        };
        let option = |flag: FlagDefinition, setting: &Setting| {
            Ok(StatedFlag { flag, source: setting.source.clone(), values: flag.values(&setting.value, setting)? })
        };
        let options =
            options.map(|item| option(FlagDefinition::named(command, &item.key).ok_or_else(|| unknown(item))?, item));
        let options: Vec<_> = options.collect::<Result<_>>()?;
        let swept = stated("sweep").map(|sweep| sweep.table("[job.NAME.sweep]")).transpose()?.unwrap_or_default();
        let axes =
            swept.iter().map(|setting| Axis::new(FlagDefinition::named(command, &setting.key), setting, patterns));
        let axes: Vec<_> = axes.collect::<Result<_>>()?;

        // Swept files come beside those of the defaults, as macros do beside their technology.
        let adds = |flag: &FlagDefinition| flag.is_input() && flag.is_repeated();
        let swept_flags = axes.iter().filter_map(|axis| axis.flag);
        let is_replaced = |flag: FlagDefinition| {
            options.iter().any(|item| item.flag.excludes(flag))
                || swept_flags.clone().any(|item| item.excludes(flag) && !(adds(&item) && item.key() == flag.key()))
        };
        let inherited = defaults.iter().filter_map(|item| Some((FlagDefinition::named(command, &item.key)?, item)));
        let inherited = inherited.filter(|&(flag, _)| !is_replaced(flag)).map(|(flag, item)| option(flag, item));
        let inherited = inherited.collect::<Result<Vec<_>>>()?;
        let inherited_count = inherited.len();
        let options = Vec::from_iter(inherited.into_iter().chain(options));
        let is_used =
            |key: &str| options.iter().flat_map(|item| &item.values).any(|item| item.contains(&format!("{{{key}}}")));
        if let Some((_, idle)) = axes.iter().zip(swept).find(|(axis, _)| axis.flag.is_none() && !is_used(&axis.key)) {
            return Err(unknown(idle));
        }

        let has_output = options.iter().any(|item| item.flag.key() == "output" && !item.values.is_empty());
        let formats = match stated("formats") {
            Some(setting) => formats(setting)?,
            None if has_output => Vec::new(),
            None => vec!["json".into(), "html".into()],
        };
        let split =
            settings.iter().find(|item| item.key == "split").or(stated("split").filter(|_| command.name == "explore"));
        let is_split = match split {
            None | Some(Setting { value: Value::Switch(false), .. }) => false,
            Some(Setting { value: Value::Switch(true), .. }) if command.name == "explore" => true,
            Some(other) => return Err(other.source.fail("`split` is true or false, and only `explore` can be split")),
        };
        let name = file_name(&job.key);
        let source = job.source.clone();

        Ok(Self { name, source, command, options, inherited: inherited_count, axes, formats, is_split })
    }

    /// How many jobs the template makes.
    pub fn count(&self) -> usize {
        self.axes.iter().fold(1, |count, axis| count.saturating_mul(axis.choices.len()))
    }
}

/// The extensions that the key `formats` lists.
fn formats(setting: &Setting) -> Result<Vec<String>> {
    let extensions = commands::all_extensions();
    let known = || extensions.iter().map(String::as_str);
    let format = |text: String| {
        let extension = text.trim_start_matches('.');
        match known().any(|known| known == unzipped(extension.as_ref()).0) {
            true => Ok(extension.to_owned()),
            false => Err(setting.source.fail(format!("`{text}` is no format")).suggest(extension, known())),
        }
    };
    spelt(&setting.value).into_iter().map(format).collect()
}

impl Axis {
    /// Each item of a list is a choice, and so is each file that a pattern matches.
    fn new(flag: Option<FlagDefinition>, setting: &Setting, patterns: &Patterns) -> Result<Self> {
        let items = if let Value::List(items) = &setting.value { items } else { std::slice::from_ref(&setting.value) };
        let is_input = flag.is_some_and(FlagDefinition::is_input);
        let mut choices = Vec::new();
        for item in items {
            let values = flag.map_or_else(|| Ok(spelt(item)), |flag| flag.values(item, setting))?;
            if !is_input {
                choices.push((spelt(item).join("-"), values));
                continue;
            }
            let files = values.iter().map(|value| patterns.files(value, &[], &setting.source));
            let files = files.collect::<Result<Vec<_>>>()?.concat();
            let sets = files.chunks(if matches!(item, Value::List(_)) { files.len().max(1) } else { 1 });
            choices.extend(sets.map(|set| (set.iter().map(|path| stem(path.as_ref())).join("-"), set.to_vec())));
        }
        let mut names = HashSet::new();
        if is_input && !choices.iter().all(|(label, _)| names.insert(file_name(label))) {
            choices.iter_mut().for_each(|(label, files)| *label = files.join("-"));
        } else if choices.is_empty() {
            return Err(setting.source.fail(format!("the sweep of `{}` has no value", setting.key)));
        }
        Ok(Self { key: setting.key.clone(), source: setting.source.clone(), flag, choices })
    }
}
