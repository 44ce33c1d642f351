//! Splits an exploration over machines: `--shard` searches one share of the mixes, and `--merge` joins the shares.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::ShardArg;
use marquetry_base::output::Outputs;
use marquetry_base::{Result, Shard, SourceLocation, Warn, counted, hex, partial_mark};
use marquetry_report::{Job, Page, Presentation, Report, Search, Verdict};
use serde::{Deserialize, Serialize};

use super::shard_file::{fingerprint_of, read_shards, write_shard};
use super::write::Format;
use crate::pack::{Exploration, Merger, Options, Problem, Scope, explore_shard, fingerprint};

/// The split of the search over machines.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Several machines")]
pub struct ShardOptions {
    /// Search only this share of the table, and write that as JSON
    #[arg(long, value_name = "I/N")]
    pub shard: Option<ShardArg>,

    /// Search nothing, and give the table of these shards. The other flags must be theirs
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub merge: Vec<PathBuf>,
}

pub fn search_shard(
    problem: &Problem,
    scope: &Scope,
    options: &Options,
    shard: Shard,
    outputs: &Outputs<Format>,
    search: &Search<'_>,
    job: &Job<'_>,
) -> Result<Report> {
    let fingerprint = hex(fingerprint(problem, scope, options)?);
    let share = explore_shard(problem, scope, options, shard, search)?;
    search.warn_of_partial_result();
    if share.parts < shard.count {
        job.warn(format!("the table has {}, so that many shards do all the work", counted(share.parts, "part")));
    }
    let verdict = format!("{}shard {shard} has {}", partial_mark(share.partial), counted(share.rows.len(), "row"));
    let json = |out: &mut dyn Write| write_shard(&share, shard, &fingerprint, out);
    job.write(outputs, |_, _, out| json(out))?;
    job.finish(Verdict::Done, &Presentation { page: &Page::default().saying(verdict), json: &json, text: &|_| Ok(()) })
}

/// Whether the first of some shards is of this exploration.
pub fn are_of(problem: &Problem, scope: &Scope, options: &Options, paths: &[PathBuf]) -> Result<bool> {
    let Some(first) = paths.first() else { return Ok(false) };
    Ok(fingerprint_of(first)? == hex(fingerprint(problem, scope, options)?))
}

pub fn merge<'a>(
    problem: &'a Problem,
    scope: &Scope,
    options: &Options,
    paths: &[PathBuf],
    job: &Job<'_>,
) -> Result<Exploration<'a>> {
    let fingerprint = hex(fingerprint(problem, scope, options)?);
    let mut merger = Merger::new(problem, scope)?;
    read_shards(paths, &fingerprint, |share| merger.add(share))?;
    let exploration =
        merger.finish(options).ok_or_else(|| SourceLocation::flag("--merge").fail("the shards lack some rows"))?;
    if exploration.is_partial() {
        job.warn_of_partial_result("the search of a shard was stopped");
    }
    Ok(exploration)
}
