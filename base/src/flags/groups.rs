//! The groups of flags that most problems have: their output files, and the settings of their search.

use std::path::PathBuf;

use clap::Args;
use serde::{Deserialize, Serialize};

use super::rules::Flag;
use super::values::{SecondsArg, choice};
use crate::given;
use crate::search::{self, Effort};

/// The files to write.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// A file to write, in the format of its extension; `.gz` after that zips it. May be repeated
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    #[serde(rename = "output")]
    pub paths: Vec<PathBuf>,
}

impl OutputOptions {
    /// `--output`, for a [rule](super::FlagRule).
    pub fn flags(&self) -> Vec<Flag> {
        vec![Flag::new("output", &self.paths)]
    }
}

/// The budget and seed of a search.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Search")]
pub struct SearchOptions {
    /// The budget, counted in steps so that answers repeat [default: normal]
    #[arg(long, value_parser = choice::<Effort>())]
    pub effort: Option<Effort>,

    /// The seed of random choices [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,

    /// Stop searching after this long, as Ctrl-C does, and give what is found. Answers then may not repeat
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<SecondsArg>,
}

impl SearchOptions {
    /// The settings for a solver, with the defaults filled in.
    pub fn options(&self) -> search::SearchSettings {
        search::SearchSettings { seed: self.seed.unwrap_or(0), effort: self.effort.unwrap_or_default() }
    }

    /// All the flags of the group.
    pub fn flags(&self) -> Vec<Flag> {
        given!(self; effort, seed, time_limit)
    }
}
