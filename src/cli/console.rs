//! Standard output for answers; standard error for the progress bar, warnings and errors. The console of a job
//! keeps all that for its batch instead.

use std::collections::HashSet;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme};
use serde_json::value::{RawValue, to_raw_value};

use super::signals;
use crate::export::{Outputs, Page};
use crate::failure::{Failure, Result, printable};
use crate::import::{Shelf, Warn, no_effect};
use crate::{Progress, export};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(200);

pub struct Console {
    /// The subcommand, such as `noc map`.
    command: String,
    started: Instant,
    bar: ProgressBar,
    is_terminal: bool,
    job: Option<JobTerms>,
    /// Jobs have those of their batch.
    pub shelf: Arc<Shelf>,
    interrupted: Arc<AtomicBool>,
    warned: Mutex<HashSet<String>>,
    transcript: Mutex<Transcript>,
}

/// What a batch allows a job.
pub struct JobTerms {
    /// The flags that need not have an effect on it.
    pub shared_flags: Vec<String>,
    pub claim: Box<Claim>,
}

/// Asks to write a file. It gives the path of a copy of the old one, if that is kept.
type Claim = dyn Fn(&Path) -> Result<Option<PathBuf>> + Send + Sync;

/// What a job has said and done. Of other runs it has just the warnings.
#[derive(Default)]
pub struct Transcript {
    pub warnings: Vec<String>,
    /// Its verdict, or why it has none.
    pub lines: Vec<String>,
    /// Those that no flag names.
    pub inputs: Vec<PathBuf>,
    pub outputs: Vec<PathBuf>,
    /// The name and the value of each, and whether that is a share.
    pub figures: Vec<(String, serde_json::Value, bool)>,
    pub scene: Option<Box<RawValue>>,
    /// Whether a search was stopped early.
    pub is_partial: bool,
    /// Where the files are kept that it has replaced and that may have been edited.
    pub kept: Vec<String>,
}

impl Console {
    pub fn new(command: String) -> Self {
        let style =
            ProgressStyle::with_template("{msg:9} [{bar:40}] {percent:>3}% {elapsed}").expect("the template is valid");
        let bar = ProgressBar::hidden().with_style(style.progress_chars("=> "));
        let is_terminal = io::stderr().is_terminal();
        let (job, shelf, interrupted, warned, transcript) = Default::default();
        Self { command, started: Instant::now(), bar, is_terminal, job, shelf, interrupted, warned, transcript }
    }

    /// That of a job of this batch.
    pub fn for_job(&self, command: String, terms: JobTerms) -> Self {
        let shelf = self.shelf.clone();
        let interrupted = self.interrupted.clone();
        Self { is_terminal: false, job: Some(terms), shelf, interrupted, ..Self::new(command) }
    }

    pub fn transcript(&self) -> MutexGuard<'_, Transcript> {
        self.transcript.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    pub fn is_job(&self) -> bool {
        self.job.is_some()
    }

    /// Whether a flag was given for many jobs at once, and so need not have an effect on this one.
    pub fn is_shared(&self, flag: &str) -> bool {
        self.job.iter().flat_map(|job| &job.shared_flags).any(|shared| shared == flag)
    }

    /// From now on the first Ctrl-C only [interrupts](Self::is_interrupted). A job shares that with its batch.
    pub fn expect_ctrl_c(&self) {
        if !self.is_job() {
            signals::stop_search_once(&self.interrupted);
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    /// A job that Ctrl-C has cut short writes nothing, since the next run will do it in full. In any other run the search
    /// is over, so Ctrl-C now ends the program.
    pub fn may_write(&self, outputs: &Outputs) -> Result<()> {
        match (self.is_job(), self.is_interrupted()) {
            (true, true) => return Err(Failure::new("it was stopped by Ctrl-C")),
            (false, false) => signals::end_search(),
            _ => {}
        }
        for path in outputs.paths() {
            if let Some(copy) = self.job.as_ref().map_or(Ok(None), |job| (job.claim)(path))? {
                let line = format!("{} was not as its job left it, and is kept as {}", path.display(), copy.display());
                self.transcript().kept.push(line);
            }
        }
        Ok(())
    }

    /// With the warnings so far.
    pub fn write_page(&self, page: &Page<'_>, out: &mut dyn Write) -> export::Result {
        let warnings = self.transcript().warnings.clone();
        page.write(&self.command, &warnings, out)
    }

    /// Keeps what a batch shows of a job that has written its `outputs`.
    pub fn conclude(&self, page: &Page<'_>, outputs: &Outputs) {
        if self.is_job() {
            let scene = page.scenes.first().flatten().and_then(|scene| to_raw_value(&scene).ok());
            let figure = |(name, cell): &(&str, export::Cell<'_>)| {
                (name.to_string(), serde_json::json!(cell), matches!(cell, export::Cell::Share(_)))
            };
            let mut transcript = self.transcript();
            transcript.lines.extend(page.verdict.lines().map(printable));
            transcript.outputs.extend(outputs.paths().map(Path::to_owned));
            (transcript.figures, transcript.scene) = (page.figures.iter().map(figure).collect(), scene);
        }
    }

    /// Writes an answer. A reader that stops early, as `head` does, is told of but is no fault.
    pub fn print(&self, write: impl FnOnce(&mut dyn Write) -> export::Result) -> Result<()> {
        if self.is_job() {
            return Ok(());
        }
        self.bar.finish_and_clear();
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| Ok(out.flush()?)) {
            Err(export::Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => {
                self.warn("standard output was closed before all of the answer was printed".into());
                Ok(())
            }
            Err(export::Error::Other(failure)) => Err(failure),
            other => other.map_err(|error| Failure::new(format!("standard output cannot be written: {error}"))),
        }
    }

    /// Writes a line on standard error. If that fails there is nowhere to say so.
    pub fn say(&self, message: &str) {
        if self.is_job() {
            return self.transcript().lines.push(printable(message));
        }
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
            self.transcript().warnings.push(printable(&message));
            if !self.is_job() {
                self.say(&format!("warning: {message}"));
            }
        }
    }

    fn no_effect(&self, flag: &str, cause: &str) -> Result<()> {
        if self.is_shared(flag) { Ok(()) } else { Err(no_effect(flag, cause)) }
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
