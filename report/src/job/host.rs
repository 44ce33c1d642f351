//! What a job asks of the program that runs it.

use std::io::Write;

use marquetry_base::input::FileCache;
use marquetry_base::output::{self, OutputFiles};
use marquetry_base::{Failure, Progress, Result};
use serde_json::value::RawValue;

use crate::page::Page;

/// Writes one form of an answer. It streams, so a large answer need not fit in memory.
pub type Writer<'a> = &'a dyn Fn(&mut dyn Write) -> output::Result;

/// The forms in which a host can show the answer of a job.
pub struct Presentation<'a, 'p> {
    /// The HTML report, which also has the summary and the headline figures.
    pub page: &'a Page<'p>,
    /// The JSON document.
    pub json: Writer<'a>,
    /// The table for a terminal, which stands above the summary.
    pub text: Writer<'a>,
}

impl Presentation<'_, '_> {
    /// The JSON document, in memory.
    pub fn document(&self) -> Result<Box<RawValue>> {
        let mut json = Vec::new();
        (self.json)(&mut json).map_err(|error| error.into_failure(Failure::new))?;
        serde_json::from_slice(&json).map_err(Failure::bug)
    }
}

/// The program that runs a job: the command line, a batch, or yours.
///
/// Every method has a default, and `&()` is the host that keeps them all: it prints nothing, never cancels, and leaves
/// everything in the [`Report`](super::Report). A search stops when [`Progress::is_cancelled`] says so.
pub trait Host: Progress {
    /// Hears each warning when it arises, even if the job then fails.
    fn warn(&self, _warning: &str) {}

    /// Hears each note when it arises.
    fn note(&self, _note: &str) {}

    /// Whether the answer is read in a terminal, where a long table is cut short.
    fn is_for_people(&self) -> bool {
        false
    }

    /// Whether a flag was given for many jobs at once, and so need not have an effect on this one.
    fn is_shared(&self, _flag: &str) -> bool {
        false
    }

    /// The parsed LEF and GDS files that several jobs share.
    fn file_cache(&self) -> Option<&FileCache> {
        None
    }

    /// Is called when the inputs are read and the search begins.
    fn before_search(&self) {}

    /// Is called before the `files` are written, and may forbid that.
    fn before_writing(&self, _files: &OutputFiles) -> Result<()> {
        Ok(())
    }

    /// Shows the answer, or gives the JSON document that the report is to keep.
    fn deliver(&self, answer: &Presentation<'_, '_>) -> Result<Option<Box<RawValue>>> {
        answer.document().map(Some)
    }
}

impl Host for () {}
