//! The jobs of a manifest: one for each combination of the swept values of each [`Template`].

use std::path::Path;
use std::sync::Mutex;

use marquetry_base::{Result, SourceLocation};

use super::flags::{FlagDefinition, JobFlag};
use super::job::{BatchJob, JobSource, file_name};
use super::manifest::{Manifest, Setting};
use super::patterns::Patterns;
use super::template::{JOB_KEYS, StatedFlag, Template};
use crate::commands::COMMANDS;
use itertools::Itertools;
use marquetry_base::paths::real;

const MOST_JOBS: usize = 1_000_000;

pub struct Sweep {
    /// Each template with the index of its first job.
    templates: Vec<(usize, Template)>,
    count: usize,
    patterns: Patterns,
}

impl Sweep {
    pub fn new(manifest: &Manifest, out: &str) -> Result<Self> {
        // Patterns pass over the results, unless those lie among the inputs.
        let real_out = Some(real(Path::new(out))).filter(|out| !real(Path::new(".")).starts_with(out));
        let patterns =
            Patterns { out: out.to_owned(), real_out: real_out.unwrap_or_default(), found: Mutex::default() };

        let keys = || COMMANDS.iter().flat_map(FlagDefinition::all).map(FlagDefinition::key).chain(JOB_KEYS);
        let flags = manifest.defaults.iter().filter(|setting| !JOB_KEYS.contains(&setting.key.as_str()));
        let commands_with = |Setting { key, .. }: &Setting| {
            COMMANDS
                .iter()
                .filter(|command| FlagDefinition::named(command, key).is_some())
                .map(|command| command.name)
                .collect_vec()
        };
        if let Some(Setting { key, source, .. }) = flags.clone().find(|setting| commands_with(setting).is_empty()) {
            return Err(source.fail(format!("no command has the option `{key}`")).suggest(key, keys()));
        }
        let mut templates = Vec::new();
        let mut count = 0_usize;
        for (job, settings) in &manifest.jobs {
            let template = Template::new(job, settings, &manifest.defaults, &patterns)?;
            let first = std::mem::replace(&mut count, template.count().min(MOST_JOBS + 1));
            count += first;
            if count > MOST_JOBS {
                return Err(template.source.fail(format!("with this there are over {MOST_JOBS} jobs")));
            }
            templates.push((first, template));
        }
        let is_idle = |setting: &&Setting| {
            !templates.iter().any(|(_, template)| commands_with(setting).contains(&template.command.name))
        };
        if let Some(Setting { key, source, .. }) = flags.clone().find(is_idle) {
            return Err(source.fail(format!("the command of no job has the option `{key}`")).help("leave it out"));
        }
        Ok(Self { templates, count, patterns })
    }

    /// The template of a job, and the job's index among those that it makes.
    fn template(&self, index: usize) -> (&Template, usize) {
        let (first, template) = &self.templates[self.templates.partition_point(|(first, _)| *first <= index) - 1];
        (template, index - first)
    }
}

impl JobSource for Sweep {
    fn count(&self) -> usize {
        self.count
    }

    /// The last key of a sweep changes fastest.
    fn job(&self, index: usize) -> Result<BatchJob> {
        let (template, mut rest) = self.template(index);
        let chosen = template.axes.iter().rev().map(|axis| {
            let choice = &axis.choices[rest % axis.choices.len()];
            rest /= axis.choices.len();
            (axis, choice)
        });
        let chosen: Vec<_> = chosen.collect_vec().into_iter().rev().collect();
        let labels = chosen.iter().map(|(_, (label, _))| file_name(label));
        let name = file_name(&[template.name.clone()].into_iter().chain(labels).join("-"));
        let values = chosen.iter().map(|(axis, (label, _))| (axis.key.as_str(), label.as_str()));
        let values: Vec<_> = values.chain([("job", name.as_str())]).collect();

        let mut flags = Vec::new();
        let mut outputs = Vec::new();
        let mut add = |flag: FlagDefinition, texts: &[String]| match flag.key() {
            "output" => outputs.extend_from_slice(texts),
            _ => flags.extend(texts.iter().map(|value| JobFlag { flag, value: value.clone() })),
        };
        for StatedFlag { flag, source, values: texts } in &template.options {
            texts.iter().try_for_each(|text| {
                self.patterns.values(*flag, text, &values, source).map(|texts| add(*flag, &texts))
            })?;
        }
        for (axis, (_, texts)) in &chosen {
            match axis.flag {
                Some(flag) if flag.is_input() => add(flag, texts),
                Some(flag) => texts.iter().try_for_each(|text| {
                    self.patterns.values(flag, text, &values, &axis.source).map(|texts| add(flag, &texts))
                })?,
                None => {}
            }
        }
        outputs.extend(template.formats.iter().map(|format| format!("{}/{name}.{format}", self.patterns.out)));
        let shared = if template.axes.is_empty() { &template.options[..template.inherited] } else { &template.options };
        let shared = shared.iter().map(|stated| stated.flag).chain(template.axes.iter().filter_map(|axis| axis.flag));
        let shared_flags = shared.map(|flag| format!("--{}", flag.key())).collect();
        Ok(BatchJob { name, command: template.command, flags, outputs, is_split: template.is_split, shared_flags })
    }

    fn locate(&self, index: usize, key: Option<&str>) -> SourceLocation {
        let (template, _) = self.template(index);
        let swept = template.axes.iter().filter_map(|axis| Some((axis.flag?, &axis.source)));
        let mut all = swept.chain(template.options.iter().map(|stated| (stated.flag, &stated.source)));
        all.find(|(flag, _)| Some(flag.key()) == key).map_or(&template.source, |(_, source)| source).clone()
    }
}
