//! What stops the search of a job: Ctrl-C and `--time-limit`.

use std::time::Instant;

use marquetry_base::Progress;
use marquetry_base::flags::SearchOptions;

use super::Job;

/// The [`Progress`] that a solver is given. It cancels when the host does, or at the time limit.
pub struct Search<'a> {
    job: &'a Job<'a>,
    deadline: Option<Instant>,
}

impl<'a> Search<'a> {
    /// Starts the clock of the time limit.
    pub fn begin(job: &'a Job<'a>, options: &SearchOptions) -> Self {
        Self::begin_since(job, options, Instant::now())
    }

    /// The same with a clock that has run since `started`, for a job whose inputs take long to read.
    pub fn begin_since(job: &'a Job<'a>, options: &SearchOptions, started: Instant) -> Self {
        job.host.before_search();
        Self { job, deadline: options.time_limit.as_deref().and_then(|&limit| started.checked_add(limit)) }
    }

    /// If the search was stopped, marks the job's report as partial and gives the cause.
    pub fn record_stop(&self) -> Option<&'static str> {
        let cause = match self.job.host.is_cancelled() {
            true => "the search stopped at Ctrl-C",
            false => "the search stopped at --time-limit",
        };
        let cause = self.is_cancelled().then_some(cause);
        self.job.report().partial |= cause.is_some();
        cause
    }

    /// Warns if the search was stopped.
    pub fn warn_of_partial_result(&self) {
        if let Some(cause) = self.record_stop() {
            self.job.warn_of_partial_result(cause);
        }
    }
}

impl Progress for Search<'_> {
    fn start(&self, phase: &'static str, steps: u64) {
        self.job.host.start(phase, steps);
    }

    fn advance(&self, steps: u64) {
        self.job.host.advance(steps);
    }

    fn is_cancelled(&self) -> bool {
        self.job.host.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
