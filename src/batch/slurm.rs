//! The shards of a batch as the tasks of a Slurm array.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use clap::Args;
use marquetry_base::flags::whole_number;
use marquetry_base::output::cannot_write;
use marquetry_base::{Failure, Result, Shard, SourceLocation, counted, flag_values, shell_word};
use serde::{Deserialize, Serialize};

use super::job::as_text;
use super::work::Work;
use itertools::Itertools;
use marquetry_base::paths::real;

/// The most tasks in an array, unless `--shards` says otherwise.
const MOST_TASKS: usize = 64;
/// The fewest tasks for a batch that has a split job.
const LEAST_SPLIT_TASKS: usize = 16;

/// The Slurm array.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SlurmOptions {
    /// Run the jobs that are due as a Slurm array, wait for it, and merge
    #[arg(long)]
    pub slurm: bool,

    /// The shards, each a task of the array [default: one for each job, up to 64]
    #[arg(long, value_name = "N")]
    pub shards: Option<ShardCountArg>,

    /// An option for sbatch, such as --sbatch=--partition=long. May be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
}

/// A Slurm job array with a task for each of `count` shards.
pub struct Array<'a> {
    work: &'a Work<'a>,
    count: usize,
}

impl<'a> Array<'a> {
    pub fn new(work: &'a Work<'a>, options: &SlurmOptions) -> Self {
        let least = if work.graph.split.is_empty() { 1 } else { LEAST_SPLIT_TASKS };
        Self { work, count: options.shards.as_deref().copied().unwrap_or(work.graph.count().clamp(least, MOST_TASKS)) }
    }

    /// The numbers of the tasks that own any of these jobs, or have a part of a split one that is still due.
    pub fn tasks(&self, jobs: impl Iterator<Item = usize>) -> Vec<usize> {
        let &Self { work, count } = self;
        let mut tasks = BTreeSet::new();
        let owners = work.graph.owners(count);
        for index in jobs {
            tasks.extend(owners[index].map(usize::from));
            if work.graph.split.contains(&index) {
                let job = work.graph.job(index);
                tasks.extend(
                    (1..=count).filter(|&number| work.result(&work.share(&job, Shard { number, count })).is_none()),
                );
            }
        }
        tasks.into_iter().collect()
    }

    /// Submits the `tasks`, and waits until all have ended. Each runs `marquetry batch` with the arguments `words`.
    pub fn run(&self, tasks: &[usize], words: &[String], options: &SlurmOptions) -> Result<()> {
        let batch = self.work.batch;
        let folder = real(&self.work.log.folder).join("slurm");
        let path = folder.join("task.sh");
        let script = self.script(words)?;
        let written = fs::create_dir_all(&folder).and_then(|()| fs::write(&path, script));
        written.map_err(|error| cannot_write(&path, error))?;
        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--job-name=marquetry", "--open-mode=append", &log(&as_text(&folder)?)]).args(&options.sbatch);
        sbatch.args(["--parsable", "--wait", &format!("--array={}", ranges(tasks))]).arg(&path);
        let mut child = sbatch.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().map_err(|error| {
            let failure = SourceLocation::flag("--slurm").fail(format!("sbatch cannot be run: {error}"));
            failure.help("for another scheduler, use --shard I/N and --merge")
        })?;
        let mut lines =
            child.stdout.take().into_iter().flat_map(|out| BufReader::new(out).lines()).map_while(|line| line.ok());
        let id = lines.find_map(|line| line.split(';').next()?.trim().parse::<u64>().ok());
        if let Some(id) = id {
            batch.note(&format!("Slurm job {id} has {} of {}", counted(tasks.len(), "task"), self.count));
        }
        lines.for_each(drop);
        // What the tasks have done shows in their records, whatever their status.
        // Ctrl-C may end `sbatch` before this process has noticed it.
        let was_killed = child.wait().is_ok_and(|status| status.code().is_none());
        match (id, was_killed || batch.host.is_cancelled()) {
            (_, true) => Err(Failure::new("stopped by Ctrl-C; the tasks go on").help(format!(
                "gather them later with --merge in place of --slurm, or end them with `scancel {}`",
                id.map_or("--name=marquetry".into(), |id| id.to_string())
            ))),
            (None, _) => Err(SourceLocation::flag("--slurm")
                .fail("sbatch has not taken the array")
                .help("give it options with --sbatch")),
            _ => Ok(()),
        }
    }

    /// The shell script of a task. It succeeds if the jobs have run, even if some have no solution.
    fn script(&self, words: &[String]) -> Result<String> {
        let paths = std::env::current_dir().and_then(|folder| Ok([folder, std::env::current_exe()?]));
        let [folder, program] =
            paths.map_err(|error| Failure::new(format!("this program's own place is not known: {error}")))?;
        let folder = shell_word(&as_text(&folder)?);
        let program = shell_word(&as_text(&program)?);
        let words = words.iter().map(|word| shell_word(word)).join(" ");
        let count = self.count;
        Ok(format!(
            "#!/bin/sh\nset -u\ncd {folder} || exit 2\n\
             {program} batch --shard \"$SLURM_ARRAY_TASK_ID/{count}\" --threads \"${{SLURM_CPUS_ON_NODE:-1}}\" {words}\n\
             status=$?\n[ \"$status\" -le 1 ] || exit \"$status\"\n"
        ))
    }
}

/// The option of `sbatch` that puts the logs into a folder. In the name of a log `%` starts a pattern, unless the name
/// has a backslash; the tasks then share one log.
fn log(folder: &str) -> String {
    match folder.contains('\\') {
        true => format!("--output={}/tasks.log", folder.replace('\\', r"\\")),
        false => format!("--output={}/%A_%a.log", folder.replace('%', "%%")),
    }
}

/// Rising numbers as Slurm takes them: `1-3,7`.
pub fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).join(",")
}

flag_values! {
    /// A count of shards, from 1 to 1000. Slurm's default `MaxArraySize` allows no higher index.
    pub ShardCountArg(usize) = |text| whole_number(text, 1..=1000);
}
