//! What every problem's `run` returns.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::table::Cell;

/// How a job with good input ends. The problem decides it, and no caller changes it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// There is an answer, and it has passed its legality check.
    #[default]
    Done,
    /// It is proved that there is no solution.
    Impossible,
    /// No solution was found, though one may exist.
    NotFound,
    /// A check has found violations, or some job of a batch is not done.
    Violations,
}

impl Verdict {
    /// The verdict of a search that has no solution, which is `proved` or is not.
    pub fn no_solution(proved: bool) -> Self {
        if proved { Self::Impossible } else { Self::NotFound }
    }

    /// The verdict of a check.
    pub fn of_check(is_legal: bool) -> Self {
        if is_legal { Self::Done } else { Self::Violations }
    }
}

/// All that a job has found, said and written.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Report {
    /// Whether there is an answer.
    pub verdict: Verdict,
    /// Whether a search was stopped early, by the host or by its time limit.
    pub partial: bool,
    /// Lines for people on what was found and how good it is.
    pub summary: Vec<String>,
    /// Further lines for people, such as why there is no solution and what to try.
    pub notes: Vec<String>,
    /// What may be wrong with the input or the answer.
    pub warnings: Vec<String>,
    /// The figures at the top of the HTML report.
    pub figures: Vec<Headline>,
    /// Files that were read because another input names them.
    pub indirect_inputs: Vec<PathBuf>,
    /// The files that were written.
    pub outputs: Vec<PathBuf>,
    /// The answer as `--json` prints it, unless the host has [taken](super::Host::deliver) it.
    pub document: Option<Box<RawValue>>,
}

/// A headline figure of an answer, such as its utilization.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Headline {
    /// Its column in the summary of a batch.
    pub name: String,
    /// A number or a text.
    pub value: Value,
    /// Whether it is a ratio, which people see as a percentage.
    pub is_share: bool,
}

impl Headline {
    pub(super) fn new(name: &str, cell: &Cell<'_>) -> Self {
        Self { name: name.into(), value: serde_json::json!(cell), is_share: matches!(cell, Cell::Share(_)) }
    }
}
