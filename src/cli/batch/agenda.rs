//! The jobs of a batch, checked before any runs, and in the order that their files demand.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use clap::error::ContextKind;
use clap::{ArgMatches, FromArgMatches};

use super::job::{Job, Jobs, cause, paths};
use super::paths::real;
use crate::cli::{Arguments, Console, subcommand};
use crate::digest::digest;
use crate::export::Outputs;
use crate::failure::{Failure, Result};
use crate::import::Warn;
use crate::search::Shard;

pub struct Agenda<'a> {
    jobs: &'a dyn Jobs,
    /// For each job that reads what others write, those others.
    needs: BTreeMap<usize, Vec<usize>>,
    /// The jobs of each stage need only those of earlier ones.
    pub stages: Vec<Vec<usize>>,
    pub split: HashSet<usize>,
}

/// Paths are kept as digests, which take less memory.
fn identity(path: &Path) -> u64 {
    digest(real(path).as_os_str().as_encoded_bytes()) as u64
}

/// The files that a job will write, as far as that is known before it runs.
pub fn outputs(matches: &ArgMatches) -> Vec<PathBuf> {
    let stated: Vec<_> = paths(subcommand(matches).1, true).cloned().collect();
    let has_pattern = stated.iter().any(|path| path.to_string_lossy().contains('{'));
    let arguments = has_pattern.then(|| Arguments::from_arg_matches(matches).ok()).flatten();
    let Some((pattern, names)) = arguments.and_then(|own| own.command.name_pattern()) else { return stated };
    let each = |path: &PathBuf| match Outputs::is_for_each(path, pattern) {
        true => names.iter().map(|name| Outputs::filled(path, pattern, name)).collect(),
        false => vec![path.clone()],
    };
    stated.iter().flat_map(each).collect()
}

impl<'a> Agenda<'a> {
    /// No job may read or write one of the batch's `own` outputs, or write its `source`. Each job's library is reserved
    /// on the console's shelf.
    pub fn new(
        jobs: &'a dyn Jobs,
        program: &mut clap::Command,
        own: &[PathBuf],
        source: &Path,
        console: &Console,
    ) -> Result<Self> {
        let own: Vec<_> = own.iter().map(|path| identity(path)).collect();
        let source: _ = identity(source);
        let mut names = Vec::new();
        let mut written = Vec::new();
        let mut read = HashMap::new();
        let mut split = HashSet::new();
        for index in 0..jobs.count() {
            let job = jobs.job(index)?;
            let matches = parse(jobs, index, &job, program)?;
            names.push((digest(&job.name) as u64, index));
            for path in outputs(&matches) {
                let identity = identity(&path);
                if own.contains(&identity) || identity == source {
                    let cause = format!("the job `{}` writes {}, which is the batch's own", job.name, path.display());
                    return Err(jobs.place(index, Some("output")).fail(cause));
                }
                written.push((identity, index));
            }
            for path in paths(subcommand(&matches).1, false) {
                if own.contains(read.entry(path.clone()).or_insert_with(|| identity(path))) {
                    let cause =
                        format!("the job `{}` reads {}, which the batch would replace", job.name, path.display());
                    return Err(jobs.place(index, None).fail(cause).help("rename that file, or choose another --out"));
                }
            }
            job.library().for_each(|path| console.shelf.reserve(path));
            if job.is_split {
                parse(jobs, index, &job.share(Shard::WHOLE, Path::new("")), program)?;
                split.insert(index);
            }
        }
        let mut agenda = Self { jobs, needs: BTreeMap::new(), stages: Vec::new(), split };
        if let Some([first, second]) = twins(&mut names) {
            let failure = jobs.place(second, None).fail(format!("two jobs are named `{}`", agenda.job(first).name));
            return Err(failure.help("a job's name is that of its table, with each value that it sweeps"));
        } else if let Some(pair) = twins(&mut written) {
            return Err(agenda.clash(pair, program));
        }

        let writer = |input| written.binary_search_by_key(input, |own| own.0).ok();
        let writers: HashMap<_, _> =
            read.iter().filter_map(|(path, input)| Some((path, written[writer(input)?].1))).collect();
        for index in (0..jobs.count()).filter(|_| !writers.is_empty()) {
            let job = agenda.job(index);
            let mut needs = Vec::new();
            for path in paths(subcommand(&parse(jobs, index, &job, program)?).1, false) {
                needs.extend(writers.get(path));
            }
            if !needs.is_empty() {
                if agenda.split.remove(&index) {
                    let place = jobs.place(index, None);
                    console.warn(format!("{place}: `{}` reads what another job writes, so it is not split", job.name));
                }
                agenda.needs.insert(index, needs);
            }
        }
        agenda.order().map(|()| agenda)
    }

    pub fn count(&self) -> usize {
        self.jobs.count()
    }

    pub fn job(&self, index: usize) -> Job {
        self.jobs.job(index).expect("it was made before")
    }

    pub fn needs(&self, index: usize) -> &[usize] {
        self.needs.get(&index).map_or(&[], Vec::as_slice)
    }

    fn clash(&self, [first, second]: [usize; 2], program: &mut clap::Command) -> Failure {
        let [one, other] = [first, second].map(|index| self.job(index));
        let [own, others] = [&one, &other].map(|job| job.parse(program).map(|own| outputs(&own)).unwrap_or_default());
        let shared = others.into_iter().find(|path| own.iter().any(|own| real(own) == real(path))).unwrap_or_default();
        let cause = format!("the jobs `{}` and `{}` both write {}", one.name, other.name, shared.display());
        self.jobs.place(second, Some("output")).fail(cause).help("put {job} in the name")
    }

    fn order(&mut self) -> Result<()> {
        let mut stage = Vec::from_iter((0..self.count()).filter(|index| !self.needs.contains_key(index)));
        // The long jobs start first.
        stage.sort_by_key(|index| !self.split.contains(index));
        let mut waiting: Vec<_> = self.needs.keys().copied().collect();
        while !stage.is_empty() {
            self.stages.push(stage);
            let is_ready = |index: &usize| self.needs[index].iter().all(|other| waiting.binary_search(other).is_err());
            (stage, waiting) = waiting.iter().copied().partition(is_ready);
        }
        // Going back from one that still waits leads into the circle.
        let earlier =
            |index: &usize| self.needs[index].iter().copied().find(|other| waiting.binary_search(other).is_ok());
        std::iter::successors(waiting.first().copied(), earlier).nth(waiting.len()).map_or(Ok(()), |index| {
            let cause = format!("the job `{}` reads what it writes, or what comes of that", self.job(index).name);
            Err(self.jobs.place(index, None).fail(cause))
        })
    }

    /// For each job, the one of so many shards that runs it. A job is left to the merge if it is split, or needs jobs of
    /// several shards.
    pub fn owners(&self, shards: usize) -> Vec<Option<u16>> {
        let mut owners = vec![None; self.count()];
        let mut dealt = 0..;
        for &index in self.stages.iter().flatten().filter(|index| !self.split.contains(index)) {
            owners[index] = match self.needs(index) {
                [] => dealt.next().map(|turn| Shard::of(turn, shards).number as u16),
                [first, rest @ ..] => {
                    owners[*first].filter(|_| rest.iter().all(|&other| owners[other] == owners[*first]))
                }
            };
        }
        owners
    }
}

fn parse(jobs: &dyn Jobs, index: usize, job: &Job, program: &mut clap::Command) -> Result<ArgMatches> {
    job.parse(program).map_err(|error| {
        let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
        let key = flag.strip_prefix("--").and_then(|flag| flag.split(' ').next());
        jobs.place(index, key).fail(format!("the job `{}`: {}", job.name, cause(&error)))
    })
}

/// Sorts digests with their jobs, and gives two jobs that share one.
fn twins(all: &mut [(u64, usize)]) -> Option<[usize; 2]> {
    all.sort_unstable();
    all.windows(2)
        .filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
        .map(|pair| [pair[0].1, pair[1].1])
        .min()
}
