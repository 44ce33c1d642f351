//! The jobs of a manifest: one for each combination of a [template](super::template)'s swept values.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use clap::Command;
use glob::Pattern;

use super::flags::{Flag, commands};
use super::job::{Job, Jobs, as_text, file_name};
use super::paths::real;
use super::template::{OWN_KEYS, Stated, Template};
use crate::failure::{Place, Result};
use crate::import::folders::{is_pattern, matching};
use crate::import::manifest::{Manifest, Setting};

const MOST_JOBS: usize = 1_000_000;
/// The commands fill these in themselves.
const LATER: [&str; 2] = ["product", "layer"];

pub struct Sweep<'a> {
    /// Each with the index of its first job.
    templates: Vec<(usize, Template<'a>)>,
    count: usize,
    patterns: Patterns,
}

/// Fills in placeholders, and finds the files of each pattern once.
pub struct Patterns {
    out: String,
    real_out: PathBuf,
    found: Mutex<HashMap<String, Vec<String>>>,
}

/// What each placeholder stands for.
type Values<'a> = [(&'a str, &'a str)];

impl<'a> Sweep<'a> {
    pub fn new(program: &'a Command, manifest: &Manifest, out: &str) -> Result<Self> {
        // Patterns pass over the results, unless those lie among the inputs.
        let real_out = Some(real(Path::new(out))).filter(|out| !real(Path::new(".")).starts_with(out));
        let patterns =
            Patterns { out: out.to_owned(), real_out: real_out.unwrap_or_default(), found: Mutex::default() };
        let all = commands(program);
        let keys = || all.iter().flat_map(|(_, command)| Flag::all(command)).map(Flag::key).chain(OWN_KEYS);
        let flags = manifest.defaults.iter().filter(|setting| !OWN_KEYS.contains(&setting.key.as_str()));
        let takers = |Setting { key, .. }: &Setting| {
            all.iter()
                .filter(|(_, command)| Flag::named(command, key).is_some())
                .map(|(name, _)| name)
                .collect::<Vec<_>>()
        };
        if let Some(Setting { key, place, .. }) = flags.clone().find(|setting| takers(setting).is_empty()) {
            return Err(place.fail(format!("no command has the option `{key}`")).suggest(key, keys()));
        }
        let mut templates = Vec::new();
        let mut count = 0_usize;
        for job in &manifest.jobs {
            let template = Template::new(program, job, &manifest.defaults, &patterns)?;
            let first = std::mem::replace(&mut count, template.count().min(MOST_JOBS + 1));
            count += first;
            if count > MOST_JOBS {
                return Err(template.place.fail(format!("with this there are over {MOST_JOBS} jobs")));
            }
            templates.push((first, template));
        }
        let is_idle = |setting: &&Setting| !templates.iter().any(|(_, own)| takers(setting).contains(&&own.command));
        if let Some(Setting { key, place, .. }) = flags.clone().find(is_idle) {
            return Err(place.fail(format!("the command of no job has the option `{key}`")).help("leave it out"));
        }
        Ok(Self { templates, count, patterns })
    }

    /// The template of a job, and the job's index among those that it makes.
    fn template(&self, index: usize) -> (&Template<'a>, usize) {
        let (first, template) = &self.templates[self.templates.partition_point(|(first, _)| *first <= index) - 1];
        (template, index - first)
    }
}

impl Jobs for Sweep<'_> {
    fn count(&self) -> usize {
        self.count
    }

    /// The last key of a sweep changes fastest.
    fn job(&self, index: usize) -> Result<Job> {
        let (template, mut rest) = self.template(index);
        let chosen = template.axes.iter().rev().map(|axis| {
            let choice = &axis.choices[rest % axis.choices.len()];
            rest /= axis.choices.len();
            (axis, choice)
        });
        let chosen: Vec<_> = chosen.collect::<Vec<_>>().into_iter().rev().collect();
        let labels = chosen.iter().map(|(_, (label, _))| file_name(label));
        let name = file_name(&[template.name.clone()].into_iter().chain(labels).collect::<Vec<_>>().join("-"));
        let values = chosen.iter().map(|(axis, (label, _))| (axis.key.as_str(), label.as_str()));
        let values: Vec<_> = values.chain([("job", name.as_str())]).collect();

        let mut words = Vec::from_iter(template.command.split(' ').map(String::from));
        let mut outputs = Vec::new();
        let mut add = |flag: Flag<'_>, own: &[String]| match flag.key() {
            "output" => outputs.extend_from_slice(own),
            _ => words.extend(own.iter().map(|value| flag.word(value))),
        };
        for Stated { flag, place, values: own } in &template.options {
            own.iter()
                .try_for_each(|text| self.patterns.values(*flag, text, &values, place).map(|own| add(*flag, &own)))?;
        }
        for (axis, (_, own)) in &chosen {
            match axis.flag {
                Some(flag) if flag.is_input() => add(flag, own),
                Some(flag) => own.iter().try_for_each(|text| {
                    self.patterns.values(flag, text, &values, &axis.place).map(|own| add(flag, &own))
                })?,
                None => {}
            }
        }
        outputs.extend(template.formats.iter().map(|format| format!("{}/{name}.{format}", self.patterns.out)));
        let shared = if template.axes.is_empty() { &template.options[..template.inherited] } else { &template.options };
        let shared = shared.iter().map(|own| own.flag).chain(template.axes.iter().filter_map(|axis| axis.flag));
        let shared_flags = shared.map(|flag| format!("--{}", flag.key())).collect();
        Ok(Job { name, words, outputs, is_split: template.is_split, shared_flags })
    }

    fn place(&self, index: usize, key: Option<&str>) -> Place {
        let (template, _) = self.template(index);
        let swept = template.axes.iter().filter_map(|axis| Some((axis.flag?, &axis.place)));
        let mut all = swept.chain(template.options.iter().map(|own| (own.flag, &own.place)));
        all.find(|(flag, _)| Some(flag.key()) == key).map_or(&template.place, |(_, place)| place).clone()
    }
}

impl Patterns {
    /// What a flag is given for one `text`.
    fn values(&self, flag: Flag<'_>, text: &str, values: &Values<'_>, place: &Place) -> Result<Vec<String>> {
        match flag {
            _ if flag.is_input() => self.files(text, values, place),
            _ if flag.is_written() => Ok(vec![self.fill(text, values, (&file_name, str::to_owned), Some(place))?]),
            _ => Ok(vec![self.fill(text, values, (&str::to_owned, str::to_owned), None)?]),
        }
    }

    /// The files of an input. Those in the folder of the batch are named as its outputs are.
    pub fn files(&self, text: &str, values: &Values<'_>, place: &Place) -> Result<Vec<String>> {
        let spell = |value: &str| if text.starts_with("{out}") { file_name(value) } else { value.to_owned() };
        let plain = self.fill(text, values, (&spell, str::to_owned), Some(place))?;
        if !is_pattern(text) {
            return Ok(vec![plain]);
        }
        let pattern = self.fill(text, values, (&|value| Pattern::escape(&spell(value)), Pattern::escape), None)?;
        let mut found = self.found.lock().expect("no thread panics");
        if !found.contains_key(&pattern) {
            let files = match Path::new(&plain).is_file() {
                true => vec![plain.clone().into()],
                false => matching(&pattern, &self.real_out).map_err(|cause| place.fail(cause))?,
            };
            if files.is_empty() {
                let help =
                    "patterns start at the manifest's folder, and pass over what is hidden and what the batch writes";
                return Err(place.fail(format!("no file matches `{plain}`")).help(help));
            }
            found.insert(pattern.clone(), files.iter().map(|path| as_text(path)).collect::<Result<_>>()?);
        }
        Ok(found[&pattern].clone())
    }

    /// Replaces each `{key}`, as the values and the folder of the batch are to be spelt. With a `place`, one that is not
    /// known is a fault.
    fn fill(
        &self,
        text: &str,
        values: &Values<'_>,
        (value, out): Spellings<'_>,
        place: Option<&Place>,
    ) -> Result<String> {
        let mut parts = text.split('{');
        let first = parts.next().unwrap_or_default().to_owned();
        parts.try_fold(first, |filled, part| {
            let (key, rest) = part.split_once('}').unwrap_or_default();
            let is_key = !key.is_empty() && key.chars().all(|own| own.is_ascii_alphabetic() || "-_".contains(own));
            match (values.iter().find(|(own, _)| *own == key), place) {
                (Some((_, own)), _) => Ok(filled + &value(own) + rest),
                _ if key == "out" => Ok(filled + &out(&self.out) + rest),
                (None, Some(place)) if is_key && !LATER.contains(&key) => {
                    let known = values.iter().map(|&(key, _)| key).chain(["out"]).chain(LATER);
                    Err(place.fail(format!("`{{{key}}}` stands for nothing here")).suggest(key, known))
                }
                _ => Ok(filled + "{" + part),
            }
        })
    }
}

type Spellings<'a> = (&'a dyn Fn(&str) -> String, fn(&str) -> String);
