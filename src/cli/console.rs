//! Standard output for answers; standard error for the progress bar, warnings and errors.

use std::collections::HashSet;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::failure::{Failure, Result, printable};
use crate::import::Warn;
use crate::{Progress, export};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(200);

pub struct Console {
    started: Instant,
    bar: ProgressBar,
    is_terminal: bool,
    warned: Mutex<HashSet<String>>,
}

impl Console {
    pub fn new() -> Self {
        let style =
            ProgressStyle::with_template("{msg:9} [{bar:40}] {percent:>3}% {elapsed}").expect("the template is valid");
        let bar = ProgressBar::hidden().with_style(style.progress_chars("=> "));
        Self { started: Instant::now(), bar, is_terminal: io::stderr().is_terminal(), warned: Mutex::default() }
    }

    /// Writes an answer. A reader that stops early, as `head` does, is no fault.
    pub fn print(&self, write: impl FnOnce(&mut dyn Write) -> export::Result) -> Result<()> {
        self.bar.finish_and_clear();
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| Ok(out.flush()?)) {
            Err(export::Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            Err(export::Error::Other(failure)) => Err(failure),
            other => other.map_err(|error| Failure::new(format!("standard output cannot be written: {error}"))),
        }
    }

    /// Writes a line on standard error. If that fails there is nowhere to say so.
    pub fn say(&self, message: &str) {
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{}", printable(message)));
    }

    pub fn fail(&self, failure: &Failure) {
        self.bar.finish_and_clear();
        let coloured = self.is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let mut theme = if coloured { GraphicalTheme::unicode() } else { GraphicalTheme::none() };
        theme.characters.error = "error:".into();
        let mut report = String::new();
        if GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).render_report(&mut report, failure).is_err()
        {
            report = format!("error: {failure}");
        }
        let _ = writeln!(io::stderr(), "{}", report.trim());
    }
}

impl Warn for Console {
    /// Each warning is given once.
    fn warn(&self, message: String) {
        if self.warned.lock().expect("no thread panics").insert(message.clone()) {
            self.say(&format!("warning: {message}"));
        }
    }
}

impl Progress for Console {
    fn start(&self, phase: &'static str, steps: u64) {
        self.bar.reset();
        self.bar.set_length(steps);
        self.bar.set_message(phase);
        self.advance(0);
    }

    fn advance(&self, steps: u64) {
        if self.is_terminal {
            if self.bar.is_hidden() && self.started.elapsed() > PATIENCE {
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
                self.bar.enable_steady_tick(PATIENCE);
            }
            self.bar.inc(steps);
        }
    }
}

/// The console's progress, with a time limit that starts when this is made.
///
/// From then on Ctrl-C stops the search too, and only a second one ends the program.
pub struct Limited<'a> {
    console: &'a Console,
    deadline: Option<Instant>,
    interrupted: Arc<AtomicBool>,
}

impl<'a> Limited<'a> {
    pub fn new(console: &'a Console, limit: Option<Duration>) -> Self {
        let interrupted = Arc::new(AtomicBool::new(false));
        // Without a handler, Ctrl-C ends the program and leaves the outputs as they were.
        let _ = flag::register_conditional_default(SIGINT, interrupted.clone())
            .and_then(|_| flag::register(SIGINT, interrupted.clone()));
        Self { console, deadline: limit.and_then(|limit| Instant::now().checked_add(limit)), interrupted }
    }

    /// Why the search was stopped, if it was.
    pub fn why_stopped(&self) -> Option<&'static str> {
        let cause = if self.interrupted.load(Relaxed) {
            "the search stopped at Ctrl-C"
        } else {
            "the search stopped at --time-limit"
        };
        self.is_cancelled().then_some(cause)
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
        self.interrupted.load(Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
