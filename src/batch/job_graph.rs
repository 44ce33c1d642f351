//! The jobs of a batch, checked before any runs, and in the order that their files demand.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use marquetry_base::digest::digest;
use marquetry_base::failure::{Failure, Result};
use marquetry_base::input::FileCache;
use marquetry_base::search::Shard;
use marquetry_base::warn::Warn;
use marquetry_report::Job;

use super::job::{BadFlag, BatchJob, JobSource};
use super::paths::real;
use crate::commands::AnyRequest;

pub struct JobGraph<'a> {
    jobs: &'a dyn JobSource,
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

impl<'a> JobGraph<'a> {
    /// No job may read or write one of the batch's `own` outputs, or write its `source`. Each job's library is reserved
    /// in the `cache`.
    pub fn new(
        jobs: &'a dyn JobSource,
        own: &[PathBuf],
        source: &Path,
        cache: &FileCache,
        batch: &Job<'_>,
    ) -> Result<Self> {
        let own: Vec<_> = own.iter().map(|path| identity(path)).collect();
        let source = identity(source);
        let mut names = Vec::new();
        let mut written = Vec::new();
        let mut read = HashMap::new();
        let mut split = HashSet::new();
        for index in 0..jobs.count() {
            let job = jobs.job(index)?;
            let planned = job.planned_outputs(&*request(jobs, index, &job)?);
            names.push((digest(&job.name) as u64, index));
            for path in planned {
                let identity = identity(&path);
                if own.contains(&identity) || identity == source {
                    let cause = format!("the job `{}` writes {}, which is the batch's own", job.name, path.display());
                    return Err(jobs.place(index, Some("output")).fail(cause));
                }
                written.push((identity, index));
            }
            for path in job.inputs() {
                if own.contains(read.entry(path.to_owned()).or_insert_with(|| identity(path))) {
                    let cause =
                        format!("the job `{}` reads {}, which the batch would replace", job.name, path.display());
                    return Err(jobs.place(index, None).fail(cause).help("rename that file, or choose another --out"));
                }
            }
            job.library().for_each(|path| cache.reserve(path));
            if job.is_split {
                request(jobs, index, &job.share(Shard::WHOLE, Path::new("")))?;
                split.insert(index);
            }
        }
        let mut graph = Self { jobs, needs: BTreeMap::new(), stages: Vec::new(), split };
        if let Some([first, second]) = twins(&mut names) {
            let failure = jobs.place(second, None).fail(format!("two jobs are named `{}`", graph.job(first).name));
            return Err(failure.help("a job's name is that of its table, with each value that it sweeps"));
        } else if let Some(pair) = twins(&mut written) {
            return Err(graph.clash(pair));
        }

        let writer = |input| written.binary_search_by_key(input, |own| own.0).ok();
        let writers: HashMap<_, _> =
            read.iter().filter_map(|(path, input)| Some((path.as_path(), written[writer(input)?].1))).collect();
        for index in (0..jobs.count()).filter(|_| !writers.is_empty()) {
            let job = graph.job(index);
            let mut needs = Vec::new();
            for path in job.inputs() {
                needs.extend(writers.get(path));
            }
            if !needs.is_empty() {
                if graph.split.remove(&index) {
                    let place = jobs.place(index, None);
                    batch.warn(format!("{place}: `{}` reads what another job writes, so it is not split", job.name));
                }
                graph.needs.insert(index, needs);
            }
        }
        graph.order().map(|()| graph)
    }

    pub fn count(&self) -> usize {
        self.jobs.count()
    }

    pub fn job(&self, index: usize) -> BatchJob {
        self.jobs.job(index).expect("it was made before")
    }

    pub fn needs(&self, index: usize) -> &[usize] {
        self.needs.get(&index).map_or(&[], Vec::as_slice)
    }

    fn clash(&self, [first, second]: [usize; 2]) -> Failure {
        let [one, other] = [first, second].map(|index| self.job(index));
        let [own, others] =
            [&one, &other].map(|job| job.request().map(|request| job.planned_outputs(&*request)).unwrap_or_default());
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

/// Sorts digests with their jobs, and gives two jobs that share one.
fn twins(all: &mut [(u64, usize)]) -> Option<[usize; 2]> {
    all.sort_unstable();
    all.windows(2)
        .filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
        .map(|pair| [pair[0].1, pair[1].1])
        .min()
}

/// The request of a job, or a failure that points at the flag in the manifest.
fn request(jobs: &dyn JobSource, index: usize, job: &BatchJob) -> Result<Box<dyn AnyRequest>> {
    job.request().map_err(|BadFlag { key, cause }| {
        jobs.place(index, Some(&key)).fail(format!("the job `{}`: {cause}", job.name))
    })
}
