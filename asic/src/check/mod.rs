//! Verifies a DEF or a plan, whoever wrote it: the chip half of `marquetry check`.
//!
//! The rules are checked by [`model::check`](crate::model::check()). This module reads the file and reports the
//! violations.

mod write;

use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{Flag, OutputOptions};
use marquetry_base::input::Text;
use marquetry_base::output::{Outputs, TableFormat};
use marquetry_base::{Result, Warn, given};
use marquetry_report::{Job, Report};
use serde::{Deserialize, Serialize};

use crate::flags::{ChannelOption, ContiguityOption, CoreOptions, PowerOptions, RuleOptions};
use crate::model::{check_design, check_given};
use crate::read::{RuleChoices, read_design, read_plans};
use write::CheckResults;

/// A page draws no more plans than this: the first of those that have violations.
const MOST_DRAWN: usize = 200;

/// The cores and rules that a DEF or a plan is checked against.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlanOptions {
    /// Also check the standard cells of a DEF
    #[arg(long)]
    pub all: bool,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// Halos, symmetry, margin and grid.
    #[command(flatten)]
    pub rules: RuleOptions,

    /// Whether equal cores must stay together.
    #[command(flatten)]
    pub contiguity: ContiguityOption,

    /// The least width of a channel.
    #[command(flatten)]
    pub channel: ChannelOption,

    /// The power grid.
    #[command(flatten)]
    pub power: PowerOptions,
}

impl PlanOptions {
    /// All the flags of the group.
    pub fn flags(&self) -> Vec<Flag> {
        [
            given!(self; all),
            self.cores.flags(),
            self.rules.flags(),
            given!(self.contiguity; contiguous),
            given!(self.channel; min_channel),
            self.power.flags(),
        ]
        .concat()
    }
}

/// Checks the DEF or the plans in `file`, and writes the files of `output`.
pub fn run(file: &PathBuf, options: &PlanOptions, output: &OutputOptions, job: &Job<'_>) -> Result<Report> {
    let outputs = Outputs::new(&output.paths, options.cores.files().chain([file]))?;
    let text = Text::read_large(file)?;
    let catalog = options.cores.read_any(&[], output, job)?;
    let contiguous = options.contiguity.choice();
    let min_channel = options.channel.min_channel.as_deref().copied();
    let power = options.power.choices();
    let choices = &RuleChoices { contiguous, min_channel, power, ..options.rules.choices_by_axis()? };
    let mut unknown: Vec<_> =
        choices.named().filter(|(flag, name)| catalog.find_for_flag(name, flag).is_err()).collect();
    let mut results = CheckResults {
        most_drawn: if outputs.has(TableFormat::Html) { MOST_DRAWN } else { 1 },
        ..CheckResults::default()
    };
    if text.looks_like_json() {
        if options.all {
            job.no_effect("--all", "a plan has no standard cells")?;
        }
        if !options.power.straps.is_empty() {
            job.no_effect("--straps", "a plan has no power pins")?;
        } else if options.power.row_halo.is_some() {
            job.no_effect("--row-halo", "a plan has no rows")?;
        }
        for plan in read_plans(&text, &catalog, choices, job) {
            let plan = plan?;
            unknown.retain(|(_, name)| plan.library.cores().iter().all(|core| core.name != *name));
            results.record(check_given(&plan), plan);
        }
    } else {
        let (design, not_checked) = read_design(&text, &catalog, choices, options.all, job)?;
        results.totals.not_checked = not_checked;
        results.record(check_design(&design), design.plan);
    }
    for (flag, name) in unknown {
        catalog.find_for_flag(name, flag)?;
    }
    results.write(&text, &outputs, job)
}
