//! One run of one problem, from its request to its [`Report`].
//!
//! A problem's `run` starts a [`Job`], tells it warnings and notes while it reads and searches, has it write the output
//! files, and ends it with an answer or a refusal. The job passes all that on to its [`Host`].

mod host;
mod report;
mod search;

pub use host::{Host, Presentation, Writer};
pub use report::{Headline, Report, Verdict};
pub use search::Search;

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::ValueEnum;
use marquetry_base::flags::{Flag, FlagRule, broken_rule};
use marquetry_base::output::{self, Outputs, TableFormat};
use marquetry_base::{Failure, Progress, Result, Warn, no_effect, printable};
use serde::Serialize;

use crate::page::Page;
use crate::table::Table;

/// A problem that is being run. It collects the [`Report`].
pub struct Job<'a> {
    /// The subcommand, such as `noc map`.
    command: &'static str,
    /// Who runs the job.
    pub host: &'a dyn Host,
    report: Mutex<Report>,
    warned: Mutex<HashSet<String>>,
}

/// Why a problem has no solution, as the user is told.
pub struct Refusal<T> {
    /// Whether it is proved that there is none.
    pub proved: bool,
    /// What is said in front of a reason that is proved.
    pub claim: &'static str,
    /// The limit that is not met.
    pub reason: String,
    /// Lines that say what the user might try.
    pub hints: Vec<String>,
    /// Further fields of the JSON document.
    pub details: T,
}

impl<'a> Job<'a> {
    /// Starts a job of the subcommand `command`, unless its request breaks one of its `rules`.
    pub fn start(command: &'static str, rules: &[FlagRule], host: &'a dyn Host) -> Result<Self> {
        match broken_rule(rules) {
            Some(broken) => Err(Failure::new(broken.message)),
            None => Ok(Self { command, host, report: Mutex::default(), warned: Mutex::default() }),
        }
    }

    fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells the user something that is neither a warning nor part of the answer.
    pub fn note(&self, message: &str) {
        let message = printable(message);
        self.host.note(&message);
        self.report().notes.push(message);
    }

    /// Refuses each of the `flags` that is given, since it changes nothing in this job for this `cause`.
    pub fn refuse_idle(&self, flags: &[Flag], cause: &str) -> Result<()> {
        flags.iter().filter(|flag| flag.is_given).try_for_each(|flag| self.no_effect(&flag.to_string(), cause))
    }

    /// Records input files that another input names, so that a batch runs the job again when they change.
    pub fn add_inputs(&self, paths: &[PathBuf]) {
        self.report().indirect_inputs.extend_from_slice(paths);
    }

    /// Records that the result is incomplete, and warns with this `cause`.
    pub fn warn_of_partial_result(&self, cause: &str) {
        self.report().partial = true;
        self.warn(format!("{cause}, so the result is partial"));
    }

    /// Has `write` fill each output, given its group and format.
    pub fn write<F: ValueEnum>(
        &self,
        outputs: &Outputs<F>,
        write: impl FnMut(usize, F, &mut dyn Write) -> output::Result,
    ) -> Result<()> {
        self.host.before_writing(&outputs.files)?;
        outputs.write_each(write)?;
        self.report().outputs.extend(outputs.files.paths().map(Path::to_owned));
        Ok(())
    }

    /// Writes the outputs of an answer whose CSV is one `table`.
    pub fn write_table(
        &self,
        outputs: &Outputs<TableFormat>,
        table: &Table<'_>,
        answer: &Presentation<'_, '_>,
    ) -> Result<()> {
        self.write(outputs, |_, format, out| match format {
            TableFormat::Csv => table.write_csv(out),
            TableFormat::Json => (answer.json)(out),
            TableFormat::Html => self.write_page(answer.page, out),
        })
    }

    /// Writes `page` as HTML, with the warnings so far.
    pub fn write_page(&self, page: &Page<'_>, out: &mut dyn Write) -> output::Result {
        let warnings = self.report().warnings.clone();
        page.write(self.command, &warnings, out)
    }

    /// Ends the job with an answer, which the host shows or keeps.
    pub fn finish(&self, verdict: Verdict, answer: &Presentation<'_, '_>) -> Result<Report> {
        let document = self.host.deliver(answer)?;
        let summary = answer.page.verdict.lines().map(printable).collect();
        let figures = answer.page.figures.iter().map(|(name, cell)| Headline::new(name, cell)).collect();
        Ok(Report { summary, figures, document, ..self.finish_without_answer(verdict) })
    }

    /// Ends a job whose notes say all that there is to say.
    pub fn finish_without_answer(&self, verdict: Verdict) -> Report {
        Report { verdict, ..std::mem::take(&mut self.report()) }
    }

    /// Ends a job that has no solution. Its JSON document is `marquetry-no-plan`.
    pub fn refuse<T: Serialize>(&self, refusal: Refusal<T>) -> Result<Report> {
        #[derive(Serialize)]
        struct Document<T> {
            status: &'static str,
            reason: String,
            #[serde(flatten)]
            details: T,
        }
        let Refusal { proved, claim, reason, hints, details } = refusal;
        let claim = if proved { claim } else { "no plan was found, which is not proved impossible" };
        self.note(&format!("{claim}: {reason}"));
        hints.iter().for_each(|hint| self.note(hint));
        let document = Document { status: if proved { "impossible" } else { "unknown" }, reason, details };
        let json = |out: &mut dyn Write| output::json("marquetry-no-plan", &document, out);
        self.finish(
            Verdict::no_solution(proved),
            &Presentation { page: &Page::default(), json: &json, text: &|_| Ok(()) },
        )
    }
}

impl Warn for Job<'_> {
    /// Each warning is given once.
    fn warn(&self, message: String) {
        if self.warned.lock().expect("no thread panics").insert(message.clone()) {
            let message = printable(&message);
            self.host.warn(&message);
            self.report().warnings.push(message);
        }
    }

    fn no_effect(&self, flag: &str, cause: &str) -> Result<()> {
        if self.host.is_shared(flag) { Ok(()) } else { Err(no_effect(flag, cause)) }
    }
}

/// The progress of reading and writing, which is never cancelled half way. A solver gets a [`Search`] instead.
impl Progress for Job<'_> {
    fn start(&self, phase: &'static str, steps: u64) {
        self.host.start(phase, steps);
    }

    fn advance(&self, steps: u64) {
        self.host.advance(steps);
    }
}
