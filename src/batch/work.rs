//! Runs the jobs that are due.
//!
//! Each thread of the pool takes one job after another. A job is not a rayon task, so no thread starts one job while it
//! waits inside another. The parallel parts of a job are rayon tasks, so a thread that finds no job left helps with those.

use std::collections::BTreeMap;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Barrier, Mutex, MutexGuard, Once};
use std::time::{Instant, SystemTime};

use marquetry_base::input::FileCache;
use marquetry_base::output::make_folder;
use marquetry_base::{Failure, Progress, Shard};
use marquetry_report::{Headline, Job, Report};

use super::flags::JobFlag;
use super::host::{JobHost, Said};
use super::job::BatchJob;
use super::job_graph::JobGraph;
use super::log::{FileState, JobLog, Record, Status};
use super::written::Written;

/// The largest picture that the index shows, in bytes of JSON.
const LARGEST_CANVAS: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Runs every job that is due.
    Whole,
    /// Runs this shard's share of them.
    Shard(Shard),
    /// Takes the records of the shards as they are, and runs only the jobs that no single shard could.
    Merge,
}

/// What became of the jobs.
#[derive(Default)]
pub struct Outcomes {
    /// For each job. A shard has no status for the jobs of other shards.
    pub statuses: Vec<Option<Status>>,
    /// The message of each job that is not done.
    pub faults: BTreeMap<usize, String>,
    /// The name of each figure, with the first job that has it and its position there.
    pub figures: BTreeMap<String, (usize, usize)>,
    pub ran: usize,
}

/// All that is needed to run the jobs of a batch.
pub struct Work<'a> {
    pub graph: &'a JobGraph<'a>,
    pub log: &'a JobLog,
    pub batch: &'a Job<'a>,
    pub cache: &'a FileCache,
    pub summaries: &'a [PathBuf],
    /// `None` if no job is to run.
    pub written: Option<&'a Written>,
}

/// A record, or else a status and its cause.
type Outcome = Result<Record, (Status, String)>;

/// One thread's view of a run.
struct Worker<'a> {
    work: &'a Work<'a>,

    outcomes: &'a Mutex<Outcomes>,
    started: &'a Once,
}

impl Work<'_> {
    pub fn run(&self, mode: Mode) -> Outcomes {
        let graph = self.graph;
        let started = &Once::new();
        let outcomes = &Mutex::new(Outcomes { statuses: vec![None; graph.count()], ..Outcomes::default() });
        let owners = if let Mode::Shard(shard) = mode { graph.owners(shard.count) } else { Vec::new() };
        self.batch.start("jobs", graph.count() as u64);
        for stage in &graph.stages {
            let next = AtomicUsize::new(0);
            let ready = Barrier::new(rayon::current_num_threads());
            rayon::broadcast(|_| {
                ready.wait();
                let worker = Worker { work: self, outcomes, started };
                while let Some(&index) = stage.get(next.fetch_add(1, Relaxed)) {
                    let job = graph.job(index);
                    let outcome = match mode {
                        Mode::Shard(shard) if graph.split.contains(&index) && self.result(&job).is_none() => {
                            Some(worker.outcome(index, &self.share(&job, shard), Mode::Whole))
                        }
                        Mode::Shard(shard) if owners[index] != Some(shard.number as u16) => None,
                        _ => Some(worker.outcome(index, &job, mode)),
                    };
                    outcome.into_iter().for_each(|outcome| worker.outcomes().add(index, outcome));
                    job.library().for_each(|path| self.cache.release(path));
                    self.batch.advance(1);
                }
            });
        }
        std::mem::take(&mut outcomes.lock().expect("no thread panics"))
    }

    /// Removes the summaries before the first job runs, since they would no longer be true.
    pub fn remove_summaries(&self) {
        self.summaries.iter().for_each(|path| drop(fs::remove_file(path)));
    }

    /// The record of a job that need not run again.
    pub fn result(&self, job: &BatchJob) -> Option<Record> {
        self.log.current(job).filter(|record| record.status.is_final())
    }

    /// For each job, whether it would run. One does if a job that it needs does.
    pub fn due(&self) -> Vec<bool> {
        let mut due = vec![false; self.graph.count()];
        for &index in self.graph.stages.iter().flatten() {
            due[index] = self.graph.needs(index).iter().any(|&other| due[other])
                || self.result(&self.graph.job(index)).is_none();
        }
        due
    }

    /// The job that is one shard's part of a split one.
    pub fn share(&self, job: &BatchJob, shard: Shard) -> BatchJob {
        job.share(shard, &self.log.path("shards", &job.name))
    }
}

impl Outcomes {
    fn add(&mut self, index: usize, outcome: Outcome) {
        match outcome {
            Ok(Record { status, figures, lines, .. }) => {
                self.statuses[index] = Some(status);
                self.faults.extend((status != Status::Done).then(|| (index, lines.join("; "))));
                for (at, Headline { name, .. }) in figures.into_iter().enumerate() {
                    let first = self.figures.entry(name).or_insert((index, at));
                    *first = (index, at).min(*first);
                }
            }
            Err((status, cause)) => {
                self.statuses[index] = Some(status);
                self.faults.insert(index, cause);
            }
        }
    }
}

impl Worker<'_> {
    fn outcomes(&self) -> MutexGuard<'_, Outcomes> {
        self.outcomes.lock().expect("no thread panics")
    }

    /// The record of a job: the current one if there is one, and otherwise that of a new run.
    fn outcome(&self, index: usize, job: &BatchJob, mode: Mode) -> Outcome {
        let Work { graph, log, .. } = *self.work;
        for &other in graph.needs(index) {
            let status = match self.outcomes().statuses[other] {
                Some(Status::Done | Status::Violations) => continue,
                Some(Status::Partial)
                    if log.record(&graph.job(other)).is_some_and(|record| !record.outputs.is_empty()) =>
                {
                    continue;
                }
                Some(Status::Pending) => Status::Pending,
                _ => Status::Failed,
            };
            return Err((status, format!("it needs the job `{}`, which has written nothing", graph.job(other).name)));
        }
        match log.current(job) {
            Some(record) if record.status.is_final() => Ok(record),
            _ if mode != Mode::Merge || !graph.needs(index).is_empty() => self.run(job, &[]),
            partial if graph.split.contains(&index) => {
                let partial = partial.filter(|record| record.status == Status::Partial);
                self.merge_shards(job).or_else(|fault| partial.ok_or(fault))
            }
            failed => failed.ok_or((Status::Pending, "no shard has done it".into())),
        }
    }

    /// Merges the parts of a split job, if all the parts of some number of shards are there.
    fn merge_shards(&self, job: &BatchJob) -> Outcome {
        let work = self.work;
        let folder = self.work.log.path("shards", &job.name);
        let counts = fs::read_dir(&folder).into_iter().flatten().flatten();
        let mut counts: Vec<u16> = counts.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
        counts.sort_unstable();
        let mut fault = (Status::Pending, "not every shard has done its share".to_owned());
        for count in counts.into_iter().map(usize::from) {
            let shares: Vec<_> = (1..=count).map(|number| work.share(job, Shard { number, count })).collect();
            let records: Vec<_> = shares.iter().filter_map(|share| work.log.current(share)).collect();
            if let Some(failed) =
                records.iter().find(|record| ![Status::Done, Status::Partial].contains(&record.status))
            {
                fault = (Status::Failed, failed.lines.join("; "));
            } else if records.len() == count {
                let merged = self.run(
                    job,
                    &Vec::from_iter(shares.iter().map(|share| JobFlag::new(job.command, "merge", &share.outputs[0]))),
                );
                if merged.as_ref().is_ok_and(|record| record.status != Status::Failed) {
                    shares.iter().for_each(|share| work.log.forget(share));
                    let _ = fs::remove_dir_all(&folder);
                }
                return merged;
            }
        }
        Err(fault)
    }

    /// Runs a job and keeps its record. The `more` flags do not change its result, so they are no part of its key.
    fn run(&self, job: &BatchJob, more: &[JobFlag]) -> Outcome {
        let Work { log, batch, cache, written, .. } = *self.work;
        let written = written.expect("a batch that runs jobs knows what it has written");
        let stopped = || (Status::Pending, "the batch was stopped by Ctrl-C".to_owned());
        if batch.host.is_cancelled() {
            return Err(stopped());
        }
        self.started.call_once(|| self.work.remove_summaries());
        let start = SystemTime::now();
        let clock = Instant::now();
        let request = BatchJob { flags: [&job.flags, more].concat(), ..job.clone() }.request();
        let request = request.map_err(|bad| (Status::Failed, bad.cause))?;
        let mut inputs: Vec<_> = job.inputs().map(|path| (path.to_owned(), log.input(path))).collect();
        let last_outputs = log.last(job).map(|record| record.outputs).unwrap_or_default();
        let host = JobHost { batch, job, cache, written, last_outputs, said: Mutex::default() };
        let planned = job.planned_outputs(&*request);
        let result = catch_unwind(AssertUnwindSafe(|| {
            planned.iter().try_for_each(|path| written.check(path))?;
            planned
                .iter()
                .filter_map(|path| path.parent())
                .filter(|folder| !folder.is_dir())
                .try_for_each(make_folder)?;
            request.run(&host)
        }));
        let Said { mut warnings, notes: mut lines, canvas } = std::mem::take(&mut *host.said());
        let (status, report) = match result.unwrap_or_else(|_| Err(Failure::bug("the job has crashed"))) {
            Ok(report) => (Status::of(&report), report),
            Err(failure) => (Status::Failed, Report { summary: vec![failure.in_full()], ..Report::default() }),
        };
        if batch.host.is_cancelled() && report.outputs.is_empty() {
            return Err(stopped());
        }
        let older =
            planned.iter().filter(|path| report.outputs.is_empty() && path.exists() && written.check(path).is_ok());
        warnings.extend(older.map(|path| format!("{} is left from an earlier run", path.display())));
        lines.extend(report.summary);
        inputs.extend(report.indirect_inputs.into_iter().map(|path| (path.clone(), FileState::since(&path, start))));
        let record = Record {
            key: job.key(),
            status,
            lines,
            warnings,
            figures: report.figures,
            inputs,
            outputs: report.outputs.into_iter().map(|path| (path.clone(), FileState::of(&path, true))).collect(),
            seconds: clock.elapsed().as_secs_f64(),
        };
        self.outcomes().ran += 1;
        match log.keep(job, &record, canvas.as_deref().filter(|canvas| canvas.get().len() <= LARGEST_CANVAS)) {
            Ok(()) => Ok(record),
            Err(_) if status == Status::Failed => Err((status, record.lines.join("; "))),
            Err(failure) => Err((Status::Failed, failure.in_full())),
        }
    }
}
