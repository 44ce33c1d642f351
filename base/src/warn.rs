//! Warnings, and the refusal of a flag that has no effect on a job.

use crate::failure::{Failure, Result, SourceLocation};

/// Where warnings go. They never stop a run.
pub trait Warn: Sync {
    /// Tells the user of something that may be wrong.
    fn warn(&self, message: String);

    /// Refuses a `flag` that changes nothing in this job, for this `cause`.
    fn no_effect(&self, flag: &str, cause: &str) -> Result<()> {
        Err(no_effect(flag, cause))
    }
}

/// The refusal of a `flag` that changes nothing in this job, for this `cause`.
pub fn no_effect(flag: &str, cause: &str) -> Failure {
    SourceLocation::flag(flag).fail(format!("it has no effect, since {cause}")).help("leave it out")
}

/// Ignores all warnings.
impl Warn for () {
    fn warn(&self, _: String) {}
}
