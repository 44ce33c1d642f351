//! Runs many jobs, and only those that have changed since the last time: `marquetry batch`.
//!
//! ```
//! use marquetry::{Verdict, batch};
//!
//! let request = batch::Request { source: "fixtures/jobs.toml".into(), dry_run: true, ..Default::default() };
//! let report = batch::run(&request, &())?;
//! assert_eq!(report.verdict, Verdict::Done);
//! assert!(report.summary[0].ends_with("due"));
//! # Ok::<(), marquetry::Failure>(())
//! ```

// - A `job` is a subcommand with its `flags`. Those of a folder come from its `library` of cores. Those of a `manifest`
//   come from a `sweep` of each `template`.
// - The `job_graph` checks and orders them. `work` runs those that have no current record in the `log`, each with a `host`
//   of its own, under a `lock`. Only files that a batch has `written` are replaced.
// - `slurm` has a cluster do that, and the `summary` says what came of it.
// - `locations`, `folders` and `paths` find the files.
mod flags;
mod folders;
mod host;
mod job;
mod job_graph;
mod library;
mod locations;
mod lock;
mod log;
mod manifest;
mod patterns;
mod slurm;
mod summary;
mod sweep;
mod template;
mod work;
mod written;

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{Flag, FlagRule, GivenFlag, OutputOptions, ShardArg, given_flags};
use marquetry_base::input::FileCache;
use marquetry_base::output::{self, Object, Outputs, TableFormat};
use marquetry_base::{Result, SourceLocation, counted, given, printable};
use marquetry_report::{Cell, Host, Job, Page, Presentation, Report, Table, Verdict};
use serde::{Deserialize, Serialize};

use folders::STATE;
use job::{JobSource, as_text};
use job_graph::JobGraph;
use library::{Library, LibraryOptions};
use locations::Locations;
use lock::Lock;
use log::{JobLog, Status};
use manifest::Manifest;
use marquetry_base::paths::{real, relative_path};
use slurm::{Array, SlurmOptions};
use summary::Summary;
use sweep::Sweep;
use work::{Mode, Outcomes, Work};
use written::{SUMMARY_FILES, Written, check_summaries};

/// How many of the [`SUMMARY_FILES`] a manifest has, too. The last of those is the index.
const SUMMARIES: usize = 3;
/// How many failed jobs, and how many unreadable files, are named on the terminal.
const SHORT_LIST: usize = 20;

/// Fill a die with each core under a folder, or run the jobs of a manifest
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes, in --out: the files of each job, summary.csv, summary.json and index.html, and for a folder
catalogue.csv and catalogue.json. -o adds a .csv .json or .html of the summary.
A second run does only the jobs that have changed, failed or were stopped early. The exit status is 1
unless all are done. A file that the batch did not write is never replaced.

Example:
  marquetry batch ip --die 3mmx3mm --halo 5 --out build
  marquetry batch jobs.toml --slurm --sbatch=--time=8:00:00")]
pub struct Request {
    /// A folder with LEF and GDS files anywhere in it, or a manifest in TOML
    #[arg(value_name = "FOLDER|MANIFEST")]
    pub source: PathBuf,

    /// The folder of the results [default: the manifest's `out`, or build]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// List the jobs, and which of them are due. Nothing is run or written
    #[arg(long)]
    pub dry_run: bool,

    /// Put the seconds of each job in the summary, which then does not repeat
    #[arg(long)]
    pub timings: bool,

    /// The Slurm array.
    #[command(flatten, next_help_heading = "Several machines")]
    pub cluster: SlurmOptions,

    /// Run only this share of the jobs, and write no summary
    #[arg(long, value_name = "I/N")]
    pub shard: Option<ShardArg>,

    /// Write the summary of what the shards have done
    #[arg(long)]
    pub merge: bool,

    /// The jobs of a folder.
    #[command(flatten)]
    pub library: LibraryOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        vec![
            FlagRule::Required(vec![Flag::new("SOURCE", &self.source)]),
            FlagRule::AtMostOne([given!(self; dry_run, shard, merge), given!(self.cluster; slurm)].concat()),
            FlagRule::Excludes(given!(self; dry_run, shard), self.output.flags()),
            FlagRule::AtMostOne(given!(self; timings, dry_run)),
            FlagRule::Needs(given!(self.cluster; shards, sbatch), given!(self.cluster; slurm)),
        ]
    }
}

/// Runs the jobs that are due, and writes their summary.
///
/// The jobs of a manifest run in its folder, so this changes the working directory of the process to that.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let batch = &Job::start("batch", &request.flag_rules(), host)?;
    let cache = &FileCache::default();
    let shard = request.shard.as_deref().copied();
    let manifest = (!request.source.is_dir()).then(|| Manifest::read(&request.source)).transpose()?;
    let flags =
        given_flags(&request.library).ok_or_else(|| SourceLocation::flag("--tech").fail("its name is not in UTF-8"))?;
    if let Some(flag) = flags.first().filter(|_| manifest.is_some()) {
        let failure = SourceLocation::flag(&format!("--{}", flag.name)).fail("it is for a folder");
        return Err(failure.help("a manifest has its options under [defaults]"));
    }
    let locations = Locations::enter(request, manifest.as_ref())?;
    let out = as_text(&locations.out)?;
    let log = JobLog::new(&locations.out, request.dry_run);

    let (sweep, library);
    let (jobs, library): (&dyn JobSource, _) = match &manifest {
        Some(manifest) => {
            sweep = Sweep::new(manifest, &out)?;
            (&sweep, None)
        }
        None => {
            library = Library::new(&locations.source, &out, &request.library, &flags, &log, cache, batch)?;
            (&library, Some(&library))
        }
    };
    let names = if library.is_some() { &SUMMARY_FILES } else { &SUMMARY_FILES[..SUMMARIES] };
    let summaries: Vec<_> = names.iter().map(|(name, _)| locations.out.join(name)).collect();
    let graph = JobGraph::new(jobs, &[&summaries[..], &locations.copies].concat(), &locations.source, cache, batch)?;
    check_summaries(&summaries)?;
    library.iter().flat_map(|library| &library.kept).for_each(|path| cache.release(path));
    let work = Work { graph: &graph, log: &log, batch, cache, summaries: &summaries, written: None };
    if request.dry_run {
        return list(&work, library);
    }

    let lock =
        if request.merge || shard.is_some() { Lock::shared(&locations.out) } else { Lock::alone(&locations.out) }?;
    let outputs = outputs(&locations, &summaries)?;
    let list = shard.map_or(0, |shard| shard.number).to_string();
    let written = Written::open(&locations.out, &log, &list)?;
    let work = Work { written: Some(&written), ..work };
    host.before_search();
    let outcomes = match shard {
        Some(shard) => work.run(Mode::Shard(shard)),
        None if request.cluster.slurm => {
            lock.share();
            let words = [
                flags.iter().map(GivenFlag::word).collect(),
                vec![format!("--out={out}"), "--".into(), as_text(&locations.source)?],
            ]
            .concat();
            on_cluster(&work, &words, &request.cluster, &locations)?
        }
        None => work.run(if request.merge { Mode::Merge } else { Mode::Whole }),
    };
    let summary =
        Summary { work: &work, outcomes: &outcomes, library, out: &locations.out, has_timings: request.timings };
    note_faults(&summary);
    if shard.is_none() {
        write(&summary, &locations, &outputs)?;
    }
    let index = locations.shown.join(SUMMARY_FILES[SUMMARIES - 1].0);
    let ran = match shard {
        Some(shard) => format!("{} ran in shard {shard}", outcomes.ran),
        None if request.merge || request.cluster.slurm => format!("{} shows them", index.display()),
        None => format!("{} ran; {} shows all", outcomes.ran, index.display()),
    };
    let page = Page::default().saying(format!("{}\n{}", summary.verdict(), printable(&ran)));
    let answer = Presentation { page: &page, json: &|out| summary.write_json(out), text: &|_| Ok(()) };
    batch.finish(Verdict::of_check(summary.is_clean()), &answer)
}

/// The `summaries` and then the files of `-o`, each as a group of its own.
fn outputs(locations: &Locations, summaries: &[PathBuf]) -> Result<Outputs<TableFormat>> {
    let one = |path: &PathBuf| Outputs::new(std::slice::from_ref(path), [&locations.source]);
    let none = Outputs::new(&[], [])?;
    summaries
        .iter()
        .chain(&locations.copies)
        .enumerate()
        .try_fold(none, |all, (group, path)| all.and(group, one(path)?))
}

fn write(summary: &Summary<'_>, locations: &Locations, outputs: &Outputs<TableFormat>) -> Result<()> {
    let paths: Vec<_> = outputs.files.paths().collect();
    let catalogue = SUMMARIES..summary.work.summaries.len();
    let title = real(&locations.source).file_name().unwrap_or_default().to_string_lossy().into_owned();
    summary.work.batch.write(outputs, |group, format, out| {
        match (summary.library.filter(|_| catalogue.contains(&group)), format) {
            (Some(library), TableFormat::Csv) => library.catalogue().write_csv(out),
            (Some(library), _) => {
                output::json("marquetry-catalogue", Object(vec![("cores", library.catalogue())]), out)
            }
            (None, TableFormat::Csv) => summary.write_csv(out),
            (None, TableFormat::Json) => summary.write_json(out),
            (None, TableFormat::Html) => {
                let relative = relative_path(real(paths[group]).parent().unwrap_or(&locations.out), &locations.out);
                summary.work.batch.write_page(&summary.page(&title, relative.to_string_lossy().into()), out)
            }
        }
    })
}

/// Has Slurm run the jobs that are due, and merges them. `words` are the arguments of `marquetry batch` for a task.
fn on_cluster(work: &Work<'_>, words: &[String], options: &SlurmOptions, locations: &Locations) -> Result<Outcomes> {
    let array = Array::new(work, options);
    let due = work.due();
    let tasks = array.tasks((0..due.len()).filter(|&index| due[index]));
    if !tasks.is_empty() {
        work.remove_summaries();
        array.run(&tasks, words, options)?;
    }
    // The tasks have changed files that the log has seen.
    let work = Work { log: &JobLog::new(&locations.out, false), ..*work };
    let outcomes = work.run(Mode::Merge);
    let pending = (0..due.len()).filter(|&index| outcomes.statuses[index] == Some(Status::Pending));
    let failed = Array::new(&work, options).tasks(pending);
    if !failed.is_empty() {
        let logs = locations.shown.join(STATE).join("slurm");
        work.batch.note(&format!(
            "{} did not finish: {}. The same command sends them again, and {} has their logs",
            counted(failed.len(), "task"),
            slurm::ranges(&failed),
            logs.display()
        ));
    }
    Ok(outcomes)
}

fn note_faults(Summary { work, outcomes, library, .. }: &Summary<'_>) {
    let batch = work.batch;
    let status = |index: usize| outcomes.statuses[index];
    library.iter().flat_map(|library| library.faults()).take(SHORT_LIST).for_each(|fault| batch.note(fault));
    for (&index, fault) in
        outcomes.faults.iter().filter(|&(&index, _)| status(index) != Some(Status::Pending)).take(SHORT_LIST)
    {
        batch.note(&format!("{}: {}: {fault}", work.graph.job(index).name, status(index).map_or("", Status::name)));
    }
    if batch.host.is_cancelled() {
        batch.note("stopped by Ctrl-C; the same command goes on from here");
    }
}

/// Lists the jobs for `--dry-run`.
fn list(work: &Work<'_>, library: Option<&Library>) -> Result<Report> {
    library.iter().flat_map(|library| library.faults()).for_each(|fault| work.batch.note(fault));
    let due = work.due();
    let table = || {
        Table::numbered(["job", "due", "command"], due.len(), |index| {
            let job = work.graph.job(index);
            vec![job.name.clone().into(), Cell::Flag(due[index]), job.full_command_line().into()]
        })
    };
    let json = |out: &mut dyn Write| output::json("marquetry-jobs", Object(vec![("jobs", table())]), out);
    let count = format!("{}, {} due", counted(due.len(), "job"), due.iter().filter(|&&is_due| is_due).count());
    let answer =
        Presentation { page: &Page::default().saying(count), json: &json, text: &|out| table().write_text(out) };
    work.batch.finish(Verdict::Done, &answer)
}
