//! Runs the jobs that are due.
//!
//! Each thread of the pool takes one job after another. Jobs are no tasks of the pool, so none is started inside another.
//! Their parallel parts are, so a thread that finds no job left helps with the others.

use std::collections::BTreeMap;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Barrier, Mutex, MutexGuard, Once};
use std::time::{Instant, SystemTime};

use clap::FromArgMatches;

use super::agenda::{Agenda, outputs};
use super::job::{Job, cause, paths};
use super::ledger::{Contents, Ledger, Record, Status};
use super::written::Written;
use crate::Progress;
use crate::cli::console::JobTerms;
use crate::cli::{Arguments, Console, Verdict, subcommand};
use crate::export::make_folder;
use crate::failure::Failure;
use crate::search::Shard;

/// The largest scene that the index shows, in bytes.
const LARGEST_SCENE: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Whole,
    Shard(Shard),
    /// Takes the jobs of the shards as they are, and runs only those that are left to it.
    Merge,
}

/// What became of the jobs.
#[derive(Default)]
pub struct Outcomes {
    /// A shard has none for the jobs of others.
    pub statuses: Vec<Option<Status>>,
    /// What is said of those that are not done.
    pub faults: BTreeMap<usize, String>,
    /// The name of each figure, with the first job and position that has it.
    pub figures: BTreeMap<String, (usize, usize)>,
    pub ran: usize,
}

pub struct Work<'a> {
    pub agenda: &'a Agenda<'a>,
    pub ledger: &'a Ledger,
    pub console: &'a Console,
    pub summaries: &'a [PathBuf],
    /// `None` if no job is to run.
    pub written: Option<&'a Arc<Written>>,
}

/// A record, or else a status and its cause.
type Outcome = Result<Record, (Status, String)>;

struct Worker<'a> {
    work: &'a Work<'a>,
    program: clap::Command,
    outcomes: &'a Mutex<Outcomes>,
    started: &'a Once,
}

impl Work<'_> {
    /// `program` is the definition of the command line.
    pub fn run(&self, mode: Mode, program: &clap::Command) -> Outcomes {
        let agenda = self.agenda;
        let started = &Once::new();
        let outcomes = &Mutex::new(Outcomes { statuses: vec![None; agenda.count()], ..Outcomes::default() });
        let owners = if let Mode::Shard(shard) = mode { agenda.owners(shard.count) } else { Vec::new() };
        self.console.start("jobs", agenda.count() as u64);
        for stage in &agenda.stages {
            let next = AtomicUsize::new(0);
            let ready = Barrier::new(rayon::current_num_threads());
            rayon::broadcast(|_| {
                ready.wait();
                let mut worker = Worker { work: self, program: program.clone(), outcomes, started };
                while let Some(&index) = stage.get(next.fetch_add(1, Relaxed)) {
                    let job = agenda.job(index);
                    let outcome = match mode {
                        Mode::Shard(shard) if agenda.split.contains(&index) && self.result(&job).is_none() => {
                            Some(worker.settle(index, &self.share(&job, shard), Mode::Whole))
                        }
                        Mode::Shard(shard) if owners[index] != Some(shard.number as u16) => None,
                        _ => Some(worker.settle(index, &job, mode)),
                    };
                    outcome.into_iter().for_each(|outcome| worker.outcomes().add(index, outcome));
                    job.library().for_each(|path| self.console.shelf.release(path));
                    self.console.advance(1);
                }
            });
        }
        std::mem::take(&mut outcomes.lock().expect("no thread panics"))
    }

    /// Before the first job runs, since they would no longer be true.
    pub fn remove_summaries(&self) {
        self.summaries.iter().for_each(|path| drop(fs::remove_file(path)));
    }

    /// The record of a job that need not run again.
    pub fn result(&self, job: &Job) -> Option<Record> {
        self.ledger.current(job).filter(|record| record.status.is_final())
    }

    /// For each job, whether it would run. One does if a job that it needs does.
    pub fn due(&self) -> Vec<bool> {
        let mut due = vec![false; self.agenda.count()];
        for &index in self.agenda.stages.iter().flatten() {
            due[index] = self.agenda.needs(index).iter().any(|&other| due[other])
                || self.result(&self.agenda.job(index)).is_none();
        }
        due
    }

    /// The job that is one shard's part of a split one.
    pub fn share(&self, job: &Job, shard: Shard) -> Job {
        job.share(shard, &self.ledger.path("shards", &job.name))
    }
}

impl Outcomes {
    fn add(&mut self, index: usize, outcome: Outcome) {
        match outcome {
            Ok(Record { status, figures, lines, .. }) => {
                self.statuses[index] = Some(status);
                self.faults.extend((status != Status::Done).then(|| (index, lines.join("; "))));
                for (at, (name, ..)) in figures.into_iter().enumerate() {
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

    fn settle(&mut self, index: usize, job: &Job, mode: Mode) -> Outcome {
        let Work { agenda, ledger, .. } = *self.work;
        for &other in agenda.needs(index) {
            let status = match self.outcomes().statuses[other] {
                Some(Status::Done | Status::Violations) => continue,
                Some(Status::Partial)
                    if ledger.record(&agenda.job(other)).is_some_and(|own| !own.outputs.is_empty()) =>
                {
                    continue;
                }
                Some(Status::Pending) => Status::Pending,
                _ => Status::Failed,
            };
            return Err((status, format!("it needs the job `{}`, which has written nothing", agenda.job(other).name)));
        }
        match ledger.current(job) {
            Some(record) if record.status.is_final() => Ok(record),
            _ if mode != Mode::Merge || !agenda.needs(index).is_empty() => self.run(job, &[]),
            partial if agenda.split.contains(&index) => {
                let partial = partial.filter(|record| record.status == Status::Partial);
                self.gather(job).or_else(|fault| partial.ok_or(fault))
            }
            failed => failed.ok_or((Status::Pending, "no shard has done it".into())),
        }
    }

    /// Merges the shares of a split job, if it has all of some number of them.
    fn gather(&mut self, job: &Job) -> Outcome {
        let work = self.work;
        let folder = self.work.ledger.path("shards", &job.name);
        let counts = fs::read_dir(&folder).into_iter().flatten().flatten();
        let mut counts: Vec<u16> = counts.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
        counts.sort_unstable();
        let mut fault = (Status::Pending, "not every shard has done its share".to_owned());
        for count in counts.into_iter().map(usize::from) {
            let shares: Vec<_> = (1..=count).map(|number| work.share(job, Shard { number, count })).collect();
            let records: Vec<_> = shares.iter().filter_map(|share| work.ledger.current(share)).collect();
            if let Some(failed) =
                records.iter().find(|record| ![Status::Done, Status::Partial].contains(&record.status))
            {
                fault = (Status::Failed, failed.lines.join("; "));
            } else if records.len() == count {
                let merged =
                    self.run(job, &Vec::from_iter(shares.iter().map(|own| format!("--merge={}", own.outputs[0]))));
                if merged.as_ref().is_ok_and(|record| record.status != Status::Failed) {
                    shares.iter().for_each(|share| work.ledger.forget(share));
                    let _ = fs::remove_dir_all(&folder);
                }
                return merged;
            }
        }
        Err(fault)
    }

    /// With `more` words, which do not change its result.
    fn run(&mut self, job: &Job, more: &[String]) -> Outcome {
        let Work { ledger, console, written, .. } = *self.work;
        let written = written.expect("a batch that runs jobs knows what it has written");
        let stopped = || (Status::Pending, "the batch was stopped by Ctrl-C".to_owned());
        if console.is_interrupted() {
            return Err(stopped());
        }
        self.started.call_once(|| self.work.remove_summaries());
        let start = SystemTime::now();
        let clock = Instant::now();
        let words = [&job.words, more].concat();
        let matches =
            Job { words, ..job.clone() }.parse(&mut self.program).map_err(|own| (Status::Failed, cause(&own)))?;
        let (command, own) = subcommand(&matches);
        let mut inputs: Vec<_> = paths(own, false).map(|path| (path.clone(), ledger.input(path))).collect();
        let claims = written.clone();
        let left = ledger.last(job).map(|record| record.outputs).unwrap_or_default();
        let claim = Box::new(move |path: &Path| claims.claim(path, &left));
        let own = console.for_job(command, JobTerms { shared_flags: job.shared_flags.clone(), claim });
        let planned = outputs(&matches);
        let verdict = catch_unwind(AssertUnwindSafe(|| {
            planned.iter().try_for_each(|path| written.check(path))?;
            planned
                .iter()
                .filter_map(|path| path.parent())
                .filter(|folder| !folder.is_dir())
                .try_for_each(make_folder)?;
            Arguments::from_arg_matches(&matches).map_err(Failure::new)?.command.run(&matches, &own)
        }));
        let mut said = std::mem::take(&mut *own.transcript());
        let status = match verdict.unwrap_or_else(|_| Err(Failure::bug("the job has crashed"))) {
            _ if console.is_interrupted() && said.outputs.is_empty() => return Err(stopped()),
            Ok(_) if said.is_partial => Status::Partial,
            Ok(Verdict::Done) => Status::Done,
            Ok(Verdict::Negative) if job.words[0] == "check" => Status::Violations,
            Ok(Verdict::Negative) => Status::NoSolution,
            Err(failure) => {
                said.lines.push(failure.in_full());
                Status::Failed
            }
        };
        let older =
            planned.iter().filter(|path| said.outputs.is_empty() && path.exists() && written.check(path).is_ok());
        said.kept.iter().for_each(|line| console.say(line));
        said.warnings.extend(older.map(|path| format!("{} is left from an earlier run", path.display())));
        inputs.extend(said.inputs.into_iter().map(|path| (path.clone(), Contents::since(&path, start))));
        let record = Record {
            key: job.key(),
            status,
            lines: said.lines,
            warnings: said.warnings,
            figures: said.figures,
            inputs,
            outputs: said.outputs.into_iter().map(|path| (path.clone(), Contents::of(&path, true))).collect(),
            seconds: clock.elapsed().as_secs_f64(),
        };
        self.outcomes().ran += 1;
        match ledger.keep(job, &record, said.scene.as_deref().filter(|scene| scene.get().len() <= LARGEST_SCENE)) {
            Ok(()) => Ok(record),
            Err(_) if status == Status::Failed => Err((status, record.lines.join("; "))),
            Err(failure) => Err((Status::Failed, failure.in_full())),
        }
    }
}
