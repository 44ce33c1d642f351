//! `marquetry explore --shard` and `--merge`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::answer::Answer;
use super::limited::Limited;
use super::options::OutputOptions;
use super::packing::failure;
use super::{Console, Verdict, counted, partial_mark, values};
use crate::digest::hex;
use crate::export::{Outputs, Page, write_shard};
use crate::failure::{Place, Result};
use crate::import::{Warn, read_shards};
use crate::pack::{Exploration, Merger, Options, Problem, Scope, explore_shard, fingerprint};
use crate::search::Shard;

#[derive(Args)]
#[group(multiple = false, conflicts_with_all = ["maximize", "minimize"])]
#[command(next_help_heading = "Several machines")]
pub struct ShardOptions {
    /// Search only this share of the table, and write that as JSON
    #[arg(long, value_name = "I/N", value_parser = values::shard, requires = "outputs")]
    pub shard: Option<Shard>,

    /// Search nothing, and give the table of these shards. The other flags must be theirs
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub merge: Vec<PathBuf>,
}

type Question<'a, 'b> = (&'a Problem, &'b Scope, &'b Options);

pub fn search(
    (problem, scope, options): Question<'_, '_>,
    shard: Shard,
    outputs: (&OutputOptions, &Outputs),
    progress: &Limited<'_>,
    console: &Console,
) -> Result<Verdict> {
    let fingerprint = hex(fingerprint(problem, scope, options).map_err(failure)?);
    let share = explore_shard(problem, scope, options, shard, progress).map_err(failure)?;
    progress.warn_of_partial_result();
    if share.parts < shard.count {
        console.warn(format!("the table has {}, so that many shards do all the work", counted(share.parts, "part")));
    }
    let verdict = format!("{}shard {shard} has {}", partial_mark(share.partial), counted(share.rows.len(), "row"));
    let json = |out: &mut dyn Write| write_shard(&share, shard, &fingerprint, out);
    let answer = Answer { page: Page::default().saying(verdict), json: &json, text: &|_| Ok(()) };
    answer.give(outputs, console, |_, out| json(out)).map(|()| Verdict::Done)
}

pub fn merge<'a>(
    (problem, scope, options): Question<'a, '_>,
    paths: &[PathBuf],
    console: &Console,
) -> Result<Exploration<'a>> {
    let fingerprint = hex(fingerprint(problem, scope, options).map_err(failure)?);
    let mut merger = Merger::new(problem, scope).map_err(failure)?;
    read_shards(paths, &fingerprint, |share| merger.add(share))?;
    let exploration = merger.finish(options).ok_or_else(|| Place::flag("--merge").fail("the shards lack some rows"))?;
    if exploration.is_partial() {
        console.transcript().is_partial = true;
        console.warn("the search of a shard was stopped, so the result is partial".into());
    }
    Ok(exploration)
}
