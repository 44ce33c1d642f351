//! The [`Host`] of a job on the command line. Answers go to standard output; the progress bar, warnings, notes and
//! errors go to standard error.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use marquetry_base::output::{self, OutputFiles};
use marquetry_base::{Failure, Progress, Result, printable};
use marquetry_report::{Host, Presentation, Report};
use miette::{GraphicalReportHandler, GraphicalTheme};
use serde_json::json;
use serde_json::value::RawValue;

use super::signals;
use super::tcl_dict::write_for_tcl;

/// A job that ends sooner than this shows no progress bar.
const BAR_DELAY: Duration = Duration::from_millis(200);

/// The form in which the answer is printed.
#[derive(Default, Args)]
#[command(next_help_heading = "Output")]
pub struct PrintOptions {
    /// Print JSON instead of the table for people
    #[arg(long, display_order = 800)]
    json: bool,

    /// Print the JSON and the report as a Tcl dict, for the Tcl package
    #[arg(long, hide = true)]
    tcl: bool,
}

pub struct Console {
    print: PrintOptions,
    started: Instant,
    bar: ProgressBar,
    is_terminal: bool,
    interrupted: Arc<AtomicBool>,
    /// A job that fails has no report, and Tcl is still given its warnings.
    warnings: Mutex<Vec<String>>,
}

impl Console {
    pub fn new(print: PrintOptions) -> Self {
        let style =
            ProgressStyle::with_template("{msg:9} [{bar:40}] {percent:>3}% {elapsed}").expect("the template is valid");
        Self {
            print,
            started: Instant::now(),
            bar: ProgressBar::hidden().with_style(style.progress_chars("=> ")),
            is_terminal: io::stderr().is_terminal(),
            interrupted: Arc::default(),
            warnings: Mutex::default(),
        }
    }

    /// Writes on standard output. A reader that stops early, as `head` does, causes a warning and no failure.
    pub fn print(&self, write: impl FnOnce(&mut dyn Write) -> output::Result) -> Result<()> {
        self.bar.finish_and_clear();
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| Ok(out.flush()?)) {
            Err(output::Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => {
                self.warn("standard output was closed before all of the answer was printed");
                Ok(())
            }
            other => other.map_err(|error| {
                error.into_failure(|cause| Failure::new(format!("standard output cannot be written: {cause}")))
            }),
        }
    }

    /// Gives Tcl the whole report. In the other forms, all has been printed while the job ran.
    pub fn conclude(&self, report: &Report) -> Result<()> {
        if !self.print.tcl {
            return Ok(());
        }
        let said = json!({"verdict": report.verdict, "warnings": report.warnings, "notes": report.notes});
        self.print(|out| write_for_tcl(report.document.as_deref(), said, out))
    }

    /// Prints an error, with the line of the input that caused it.
    pub fn fail(&self, failure: &Failure) {
        self.bar.finish_and_clear();
        let coloured = self.is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let render = |prefix: &str| {
            let mut theme = if coloured { GraphicalTheme::unicode() } else { GraphicalTheme::none() };
            theme.characters.error = prefix.into();
            let mut text = String::new();
            let rendered =
                GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).render_report(&mut text, failure);
            if rendered.is_ok() { text.trim().to_owned() } else { format!("{prefix} {failure}") }
        };
        let _ = writeln!(io::stderr(), "{}", render("error:"));
        if self.print.tcl {
            let said = json!({"verdict": "bad-input", "warnings": self.warnings, "notes": [render("")]});
            let _ = self.print(|out| write_for_tcl(None, said, out));
        }
    }
}

impl Host for Console {
    fn warn(&self, warning: &str) {
        self.warnings.lock().expect("no thread panics").push(warning.into());
        self.note(&format!("warning: {warning}"));
    }

    /// If standard error cannot be written, there is nowhere to say so.
    fn note(&self, note: &str) {
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{note}"));
    }

    fn is_for_people(&self) -> bool {
        !self.print.json && !self.print.tcl
    }

    /// During a search, the first Ctrl-C only stops it, and the best answer so far is written.
    fn before_search(&self) {
        signals::stop_search_once(&self.interrupted);
    }

    /// The search is over, so Ctrl-C now ends the program.
    fn before_writing(&self, _: &OutputFiles) -> Result<()> {
        if !self.is_cancelled() {
            signals::end_search();
        }
        Ok(())
    }

    fn deliver(&self, answer: &Presentation<'_, '_>) -> Result<Option<Box<RawValue>>> {
        if self.print.tcl {
            return answer.document().map(Some);
        }
        self.print(|out| {
            if self.print.json {
                return (answer.json)(out);
            }
            (answer.text)(out)?;
            Ok(answer.page.verdict.lines().try_for_each(|line| writeln!(out, "{}", printable(line)))?)
        })?;
        Ok(None)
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
            if self.bar.is_hidden() && self.started.elapsed() > BAR_DELAY {
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
                self.bar.enable_steady_tick(BAR_DELAY);
            }
            self.bar.inc(steps);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.interrupted.load(Relaxed)
    }
}
