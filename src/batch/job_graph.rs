//! The jobs of a batch, checked before any runs, and ordered so that a job runs after those whose outputs it reads.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use marquetry_base::input::FileCache;
use marquetry_base::{Failure, Result, Shard, Warn, digest};
use marquetry_report::Job;

use super::job::{BadFlag, BatchJob, JobSource};
use crate::commands::AnyRequest;
use marquetry_base::paths::real;

pub struct JobGraph<'a> {
    jobs: &'a dyn JobSource,
    /// For each job that reads the outputs of others, the indices of those others.
    needs: BTreeMap<usize, Vec<usize>>,
    /// Lists of jobs that can run at once. The jobs of each stage need only those of earlier stages.
    pub stages: Vec<Vec<usize>>,
    /// The jobs of which every shard searches a part.
    pub split: HashSet<usize>,
}

/// A hash of the real path, which takes less memory than the path of each of a million jobs.
fn path_hash(path: &Path) -> u64 {
    digest(real(path).as_os_str().as_encoded_bytes()) as u64
}

impl<'a> JobGraph<'a> {
    /// Checks every job. None may read or write one of the batch's `summaries`, or write its `source`. The LEF and GDS
    /// files of each are reserved in the `cache`.
    pub fn new(
        jobs: &'a dyn JobSource,
        summaries: &[PathBuf],
        source: &Path,
        cache: &FileCache,
        batch: &Job<'_>,
    ) -> Result<Self> {
        let summaries: Vec<_> = summaries.iter().map(|path| path_hash(path)).collect();
        let source = path_hash(source);
        let mut names = Vec::new();
        let mut written = Vec::new();
        let mut read = HashMap::new();
        let mut split = HashSet::new();
        for index in 0..jobs.count() {
            let job = jobs.job(index)?;
            let planned = job.planned_outputs(&*request(jobs, index, &job)?);
            names.push((digest(&job.name) as u64, index));
            for path in planned {
                let hash = path_hash(&path);
                if summaries.contains(&hash) || hash == source {
                    let cause = format!("the job `{}` writes {}, which is the batch's own", job.name, path.display());
                    return Err(jobs.locate(index, Some("output")).fail(cause));
                }
                written.push((hash, index));
            }
            for path in job.inputs() {
                if summaries.contains(read.entry(path.to_owned()).or_insert_with(|| path_hash(path))) {
                    let cause =
                        format!("the job `{}` reads {}, which the batch would replace", job.name, path.display());
                    return Err(jobs.locate(index, None).fail(cause).help("rename that file, or choose another --out"));
                }
            }
            job.library().for_each(|path| cache.reserve(path));
            if job.is_split {
                request(jobs, index, &job.share(Shard::WHOLE, Path::new("")))?;
                split.insert(index);
            }
        }
        let mut graph = Self { jobs, needs: BTreeMap::new(), stages: Vec::new(), split };
        if let Some([first, second]) = duplicate(&mut names) {
            let failure = jobs.locate(second, None).fail(format!("two jobs are named `{}`", graph.job(first).name));
            return Err(failure.help("a job's name is that of its table, with each value that it sweeps"));
        } else if let Some(pair) = duplicate(&mut written) {
            return Err(graph.output_clash(pair));
        }

        let writer = |input| written.binary_search_by_key(input, |&(hash, _)| hash).ok();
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
                    let source = jobs.locate(index, None);
                    batch.warn(format!("{source}: `{}` reads what another job writes, so it is not split", job.name));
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

    /// The failure for two jobs that write one file.
    fn output_clash(&self, [first, second]: [usize; 2]) -> Failure {
        let [one, other] = [first, second].map(|index| self.job(index));
        let [ones, others] =
            [&one, &other].map(|job| job.request().map(|request| job.planned_outputs(&*request)).unwrap_or_default());
        let shared =
            others.into_iter().find(|path| ones.iter().any(|other| real(other) == real(path))).unwrap_or_default();
        let cause = format!("the jobs `{}` and `{}` both write {}", one.name, other.name, shared.display());
        self.jobs.locate(second, Some("output")).fail(cause).help("put {job} in the name")
    }

    /// Fills `stages`, and refuses jobs that need each other.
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
        // From a job that still waits, following what it needs leads into the cycle.
        let earlier =
            |index: &usize| self.needs[index].iter().copied().find(|other| waiting.binary_search(other).is_ok());
        std::iter::successors(waiting.first().copied(), earlier).nth(waiting.len()).map_or(Ok(()), |index| {
            let cause = format!("the job `{}` reads what it writes, or what comes of that", self.job(index).name);
            Err(self.jobs.locate(index, None).fail(cause))
        })
    }

    /// For each job, which of so many shards runs it. A job is left to the merge if it is split, or needs jobs of
    /// several shards.
    pub fn owners(&self, shards: usize) -> Vec<Option<u16>> {
        let mut owners = vec![None; self.count()];
        let mut turns = 0..;
        for &index in self.stages.iter().flatten().filter(|index| !self.split.contains(index)) {
            owners[index] = match self.needs(index) {
                [] => turns.next().map(|turn| Shard::of(turn, shards).number as u16),
                [first, rest @ ..] => {
                    owners[*first].filter(|_| rest.iter().all(|&other| owners[other] == owners[*first]))
                }
            };
        }
        owners
    }
}

/// Sorts hashes with the indices of their jobs, and gives two jobs that share a hash.
fn duplicate(all: &mut [(u64, usize)]) -> Option<[usize; 2]> {
    all.sort_unstable();
    all.windows(2)
        .filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
        .map(|pair| [pair[0].1, pair[1].1])
        .min()
}

/// The request of a job, or a failure that points at the flag in the manifest.
fn request(jobs: &dyn JobSource, index: usize, job: &BatchJob) -> Result<Box<dyn AnyRequest>> {
    job.request().map_err(|BadFlag { key, cause }| {
        jobs.locate(index, Some(&key)).fail(format!("the job `{}`: {cause}", job.name))
    })
}
