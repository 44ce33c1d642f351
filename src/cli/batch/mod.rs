//! `marquetry batch`.
//!
//! - A [`job`] is a command line. A folder's come from its [`library`]. A manifest's come from a [`sweep`] of each
//!   [`template`], whose keys are the [`flags`] of its command.
//! - The [`agenda`] checks and orders them, and [`work`] runs those that the [`ledger`] does not have, under a [`lock`].
//!   It replaces only what has been [`written`] by a batch.
//! - [`slurm`] has a cluster do that, and the [`summary`] says what came of it.
//! - The [`site`] is where all that happens, and [`paths`] tells which names are those of one file.

mod agenda;
mod flags;
mod job;
mod ledger;
mod library;
mod lock;
mod paths;
mod site;
mod slurm;
mod summary;
mod sweep;
mod template;
mod work;
mod written;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgMatches, Args, CommandFactory};

use super::options::{LISTS, OutputOptions};
use super::words::{given, shell_line};
use super::{Console, Verdict, counted, values};
use crate::export::{self, Cell, Format, Object, Outputs, Table};
use crate::failure::{Place, Result, printable};
use crate::import::folders::STATE;
use crate::import::manifest::Manifest;
use crate::search::Shard;
use agenda::Agenda;
use job::{Jobs, as_text};
use ledger::{Ledger, Status};
use library::{Library, LibraryOptions};
use lock::Lock;
use paths::{real, way_to};
use site::Site;
use slurm::{Array, SlurmOptions};
use summary::Summary;
use sweep::Sweep;
use work::{Mode, Outcomes, Work};
use written::{OWN_FILES, Written, check_summaries};

/// How many of the batch's own files are those of the summary. The last is the index.
const SUMMARIES: usize = 3;
/// How many jobs that are not done people are told of, and how many files that cannot be read.
const SHORT_LIST: usize = 20;

/// Fill a die with each core under a folder, or run the jobs of a manifest
#[derive(Args)]
#[command(after_help = "\
Writes, in --out: the files of each job, summary.csv, summary.json and index.html, and for a folder
catalogue.csv and catalogue.json. -o adds a .csv .json or .html of the summary.
A second run does only the jobs that have changed, failed or were stopped early. The exit status is 1
unless all are done. A file that the batch did not write is never replaced.

Example:
  marquetry batch ip --die 3mmx3mm --halo 5 --out build
  marquetry batch jobs.toml --slurm --sbatch=--time=8:00:00")]
pub struct Arguments {
    /// A folder with LEF and GDS files anywhere in it, or a manifest in TOML
    #[arg(value_name = "FOLDER|MANIFEST")]
    source: PathBuf,

    /// The folder of the results [default: the manifest's `out`, or build]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// List the jobs, and which of them are due. Nothing is run or written
    #[arg(long, group = "mode", conflicts_with = "outputs")]
    dry_run: bool,

    /// Put the seconds of each job in the summary, which then does not repeat
    #[arg(long, conflicts_with = "dry_run")]
    timings: bool,

    #[command(flatten, next_help_heading = "Several machines")]
    cluster: SlurmOptions,

    /// Run only this share of the jobs, and write no summary
    #[arg(long, group = "mode", value_name = "I/N", value_parser = values::shard, conflicts_with = "outputs")]
    shard: Option<Shard>,

    /// Write the summary of what the shards have done
    #[arg(long, group = "mode")]
    merge: bool,

    #[command(flatten)]
    library: LibraryOptions,

    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(arguments: &Arguments, matches: &ArgMatches, console: &Console) -> Result<Verdict> {
    let manifest = (!arguments.source.is_dir()).then(|| Manifest::read(&arguments.source)).transpose()?;
    let flags = given::<LibraryOptions>(matches);
    if let Some(flag) = flags.first().filter(|_| manifest.is_some()) {
        let failure = Place::flag(flag.split('=').next().unwrap_or_default()).fail("it is for a folder");
        return Err(failure.help("a manifest has its options under [defaults]"));
    }
    let site = Site::enter(arguments, manifest.as_ref())?;
    let out = as_text(&site.out)?;
    let ledger = Ledger::new(&site.out, arguments.dry_run);
    let mut program = super::Arguments::command();
    program.build();
    let (sweep, library);
    let (jobs, library): (&dyn Jobs, _) = match &manifest {
        Some(manifest) => {
            sweep = Sweep::new(&program, manifest, &out)?;
            (&sweep, None)
        }
        None => {
            library = Library::new((&site.source, &out), (&arguments.library, &flags), &ledger, console)?;
            (&library, Some(&library))
        }
    };
    let names = if library.is_some() { &OWN_FILES } else { &OWN_FILES[..SUMMARIES] };
    let summaries: Vec<_> = names.iter().map(|(name, _)| site.out.join(name)).collect();
    let agenda =
        Agenda::new(jobs, &mut program.clone(), &[&summaries[..], &site.copies].concat(), &site.source, console)?;
    check_summaries(&summaries)?;
    library.iter().flat_map(|library| &library.kept).for_each(|path| console.shelf.release(path));
    let work = Work { agenda: &agenda, ledger: &ledger, console, summaries: &summaries, written: None };
    if arguments.dry_run {
        return list(&work, library, &arguments.output).map(|()| Verdict::Done);
    }

    let lock =
        if arguments.merge || arguments.shard.is_some() { Lock::shared(&site.out) } else { Lock::alone(&site.out) }?;
    let outputs = outputs(&site, &summaries)?;
    let list = arguments.shard.map_or(0, |shard| shard.number).to_string();
    let written = Arc::new(Written::open(&site.out, &ledger, &list)?);
    let work = Work { written: Some(&written), ..work };
    console.expect_ctrl_c();
    let outcomes = match arguments.shard {
        Some(shard) => work.run(Mode::Shard(shard), &program),
        None if arguments.cluster.slurm => {
            lock.share();
            let words = [flags, vec![format!("--out={out}"), "--".into(), as_text(&site.source)?]].concat();
            on_cluster(&work, &words, (&arguments.cluster, &site), &program)?
        }
        None => work.run(if arguments.merge { Mode::Merge } else { Mode::Whole }, &program),
    };
    let summary = Summary { work: &work, outcomes: &outcomes, library, out: &site.out, has_timings: arguments.timings };
    tell_of_faults(&summary);
    if arguments.shard.is_none() {
        write(&summary, &site, &outputs)?;
    }
    let text = |out: &mut dyn Write| {
        writeln!(out, "{}", summary.verdict())?;
        let index = printable(&site.shown.join(OWN_FILES[SUMMARIES - 1].0).to_string_lossy());
        Ok(match (arguments.shard, outcomes.ran) {
            (Some(shard), ran) => writeln!(out, "{ran} ran in shard {shard}"),
            _ if arguments.merge || arguments.cluster.slurm => writeln!(out, "{index} shows them"),
            (None, ran) => writeln!(out, "{ran} ran; {index} shows all"),
        }?)
    };
    arguments.output.print(console, |out| summary.write_json(out), text)?;
    Ok(if summary.is_clean() { Verdict::Done } else { Verdict::Negative })
}

/// Each file is a group of its own, in the order of the `summaries` and then of the copies.
fn outputs(site: &Site, summaries: &[PathBuf]) -> Result<Outputs> {
    let one = |path: &PathBuf| Outputs::new(std::slice::from_ref(path), &LISTS, [&site.source].into_iter());
    let none = Outputs::new(&[], &LISTS, [].iter())?;
    summaries.iter().chain(&site.copies).enumerate().try_fold(none, |all, (group, path)| all.and(group, one(path)?))
}

fn write(summary: &Summary<'_>, site: &Site, outputs: &Outputs) -> Result<()> {
    let paths: Vec<_> = outputs.paths().collect();
    let own: _ = SUMMARIES..summary.work.summaries.len();
    let title = real(&site.source).file_name().unwrap_or_default().to_string_lossy().into_owned();
    outputs.write_each(|group, format, out| match (summary.library.filter(|_| own.contains(&group)), format) {
        (Some(library), Format::Csv) => library.catalogue().write_csv(out),
        (Some(library), _) => export::json("marquetry-catalogue", Object(vec![("cores", library.catalogue())]), out),
        (None, Format::Csv) => summary.write_csv(out),
        (None, Format::Json) => summary.write_json(out),
        (None, _) => {
            let way = way_to(real(paths[group]).parent().unwrap_or(&site.out), &site.out);
            summary.work.console.write_page(&summary.page(&title, way.to_string_lossy().into()), out)
        }
    })
}

/// `words` name the batch for a task.
fn on_cluster(
    work: &Work<'_>,
    words: &[String],
    (options, site): (&SlurmOptions, &Site),
    program: &clap::Command,
) -> Result<Outcomes> {
    let array = Array::new(work, options);
    let due = work.due();
    let tasks = array.tasks((0..due.len()).filter(|&index| due[index]));
    if !tasks.is_empty() {
        work.remove_summaries();
        array.run(&tasks, words, options)?;
    }
    // The tasks have changed files that the ledger has seen.
    let work = Work { ledger: &Ledger::new(&site.out, false), ..*work };
    let outcomes = work.run(Mode::Merge, program);
    let pending = (0..due.len()).filter(|&index| outcomes.statuses[index] == Some(Status::Pending));
    let failed = Array::new(&work, options).tasks(pending);
    if !failed.is_empty() {
        let logs = site.shown.join(STATE).join("slurm");
        work.console.say(&format!(
            "{} did not finish: {}. The same command sends them again, and {} has their logs",
            counted(failed.len(), "task"),
            slurm::ranges(&failed),
            logs.display()
        ));
    }
    Ok(outcomes)
}

fn tell_of_faults(Summary { work, outcomes, library, .. }: &Summary<'_>) {
    let console = work.console;
    let status = |index: usize| outcomes.statuses[index];
    library.iter().flat_map(|library| library.faults()).take(SHORT_LIST).for_each(|fault| console.say(fault));
    for (&index, fault) in outcomes.faults.iter().filter(|own| status(*own.0) != Some(Status::Pending)).take(SHORT_LIST)
    {
        console.say(&format!("{}: {}: {fault}", work.agenda.job(index).name, status(index).map_or("", Status::name)));
    }
    if console.is_interrupted() {
        console.say("stopped by Ctrl-C; the same command goes on from here");
    }
}

/// What `--dry-run` prints.
fn list(work: &Work<'_>, library: Option<&Library>, output: &OutputOptions) -> Result<()> {
    library.iter().flat_map(|library| library.faults()).for_each(|fault| work.console.say(fault));
    let due = work.due();
    let table = || {
        Table::numbered(["job", "due", "command"], due.len(), |index| {
            let job = work.agenda.job(index);
            vec![job.name.clone().into(), Cell::Flag(due[index]), shell_line(&job.all_words()).into()]
        })
    };
    let json = |out: &mut dyn Write| export::json("marquetry-jobs", Object(vec![("jobs", table())]), out);
    output.print(work.console, json, |out| {
        table().write_text(out)?;
        Ok(writeln!(out, "{}, {} due", counted(due.len(), "job"), due.iter().filter(|&&is_due| is_due).count())?)
    })
}
