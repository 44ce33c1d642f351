//! The keys of a job are the arguments of its command, as clap defines them.

use clap::builder::ValueParser;
use clap::{Arg, ArgAction, Command};

use super::job::WRITTEN;
use crate::failure::Result;
use crate::import::manifest::{Setting, Value};

/// They speak of the process or of the batch, and not of a job.
const BARRED: [&str; 6] = ["help", "version", "threads", "json", "shard", "merge"];

/// Those that a job can be, each with the words that name it.
pub fn commands(program: &Command) -> Vec<(String, &Command)> {
    let inner = program.get_subcommands().filter(|own| !["batch", "help"].contains(&own.get_name()));
    let named = inner.flat_map(|own| {
        let is_job = own.get_arguments().any(|flag| flag.get_id() == WRITTEN[0]);
        let below = commands(own).into_iter().map(|(name, command)| (format!("{} {name}", own.get_name()), command));
        below.chain(is_job.then(|| (own.get_name().to_owned(), own)))
    });
    named.collect()
}

#[derive(Clone, Copy)]
pub struct Flag<'a> {
    command: &'a Command,
    arg: &'a Arg,
}

impl<'a> Flag<'a> {
    pub fn all(command: &'a Command) -> impl Iterator<Item = Self> {
        let is_offered = |arg: &&Arg| !arg.is_hide_set() && !BARRED.contains(&arg.get_id().as_str());
        command.get_arguments().filter(is_offered).map(move |arg| Self { command, arg })
    }

    /// `_` stands for `-`, and `file` or `files` for the argument that has no flag.
    pub fn named(command: &'a Command, key: &str) -> Option<Self> {
        let is_file = ["file", "files"].contains(&key);
        let key = key.replace('_', "-");
        Self::all(command).find(|flag| flag.key() == key || is_file && flag.arg.is_positional())
    }

    pub fn key(self) -> &'a str {
        self.arg.get_long().unwrap_or(self.arg.get_id().as_str())
    }

    fn is_path(self) -> bool {
        self.arg.get_value_parser().type_id() == ValueParser::path_buf().type_id()
    }

    pub fn is_input(self) -> bool {
        self.is_path() && !self.is_written()
    }

    pub fn is_written(self) -> bool {
        WRITTEN.contains(&self.arg.get_id().as_str())
    }

    pub fn is_repeated(self) -> bool {
        matches!(self.arg.get_action(), ArgAction::Append)
    }

    /// Whether they are one, or the command takes only one of the two.
    pub fn excludes(self, other: Self) -> bool {
        let bars = |a: Self, b: Self| {
            self.command.get_arg_conflicts_with(a.arg).iter().any(|own| own.get_id() == b.arg.get_id())
        };
        let mut choices = self.command.get_groups().filter(|&group| !group.clone().is_multiple());
        let has_both =
            |group: &clap::ArgGroup| [self, other].iter().all(|own| group.get_args().any(|id| id == own.arg.get_id()));
        self.key() == other.key() || bars(self, other) || bars(other, self) || choices.any(has_both)
    }

    /// A value for each time that it is given. That of a switch is empty.
    pub fn values(self, value: &Value, setting: &Setting) -> Result<Vec<String>> {
        let key = &setting.key;
        let place = &setting.place;
        let values = match (self.arg.get_action().takes_values(), value) {
            (false, Value::Switch(is_on)) => Vec::from_iter(is_on.then(String::new)),
            (false, _) => return Err(place.fail(format!("`{key}` is true or false"))),
            (true, _) => spelt(value),
        };
        if values.len() > 1 && !self.is_repeated() {
            let help = "for a job with each, put the list in [job.NAME.sweep]";
            return Err(place.fail(format!("`{key}` takes one value")).help(help));
        }
        Ok(values)
    }

    pub fn word(self, value: &str) -> String {
        match self.arg.get_long() {
            Some(long) if self.arg.get_action().takes_values() => format!("--{long}={value}"),
            Some(long) => format!("--{long}"),
            None if value.starts_with('-') => format!("./{value}"),
            None => value.to_owned(),
        }
    }
}

/// As flags have them: the entries of a table are `KEY=VALUE`.
pub fn spelt(value: &Value) -> Vec<String> {
    match value {
        Value::Switch(is_on) => vec![if *is_on { "yes" } else { "no" }.into()],
        Value::Word(word) => vec![word.clone()],
        Value::List(items) => items.iter().flat_map(spelt).collect(),
        Value::Table(entries) => {
            entries.iter().map(|own| format!("{}={}", own.key, spelt(&own.value).join(","))).collect()
        }
    }
}
