//! What stops a search: Ctrl-C and `--time-limit`.

use std::time::{Duration, Instant};

use super::Console;
use crate::Progress;
use crate::import::Warn;

/// The console's progress, with a time limit that starts when this is made.
///
/// Until the answer is written, Ctrl-C stops the search too, and only a second one ends the program.
pub struct Limited<'a> {
    console: &'a Console,
    deadline: Option<Instant>,
}

impl<'a> Limited<'a> {
    pub fn new(console: &'a Console, limit: Option<Duration>) -> Self {
        console.expect_ctrl_c();
        Self { console, deadline: limit.and_then(|limit| Instant::now().checked_add(limit)) }
    }

    /// Why the search was stopped, if it was. A batch then counts its job as partial.
    pub fn why_stopped(&self) -> Option<&'static str> {
        let cause = if self.console.is_interrupted() {
            "the search stopped at Ctrl-C"
        } else {
            "the search stopped at --time-limit"
        };
        let cause = self.is_cancelled().then_some(cause);
        self.console.transcript().is_partial |= cause.is_some();
        cause
    }

    pub fn warn_of_partial_result(&self) {
        if let Some(cause) = self.why_stopped() {
            self.console.warn(format!("{cause}, so the result is partial"));
        }
    }
}

impl Progress for Limited<'_> {
    fn start(&self, phase: &'static str, steps: u64) {
        self.console.start(phase, steps);
    }

    fn advance(&self, steps: u64) {
        self.console.advance(steps);
    }

    fn is_cancelled(&self) -> bool {
        self.console.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
