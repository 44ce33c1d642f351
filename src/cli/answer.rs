//! How every command gives its answer: in files, and on standard output or to the batch that runs it.

use std::io::Write;

use super::Console;
use super::options::OutputOptions;
use crate::export::{self, Format, Outputs, Page};
use crate::failure::{Result, printable};

pub type Writer<'a> = &'a dyn Fn(&mut dyn Write) -> export::Result;

pub struct Answer<'a, 'p> {
    pub page: Page<'p>,
    pub json: Writer<'a>,
    /// What people are shown above the page's verdict.
    pub text: Writer<'a>,
}

impl Answer<'_, '_> {
    /// `write` fills the outputs that are not JSON or HTML.
    pub fn give(
        self,
        (options, outputs): (&OutputOptions, &Outputs),
        console: &Console,
        mut write: impl FnMut(Format, &mut dyn Write) -> export::Result,
    ) -> Result<()> {
        self.give_each((options, outputs), console, |_, format, out| write(format, out))
    }

    /// The same, and `write` also fills all that are in a [group](Outputs::and).
    pub fn give_each(
        self,
        (options, outputs): (&OutputOptions, &Outputs),
        console: &Console,
        mut write: impl FnMut(usize, Format, &mut dyn Write) -> export::Result,
    ) -> Result<()> {
        let Self { page, json, text } = self;
        console.may_write(outputs)?;
        outputs.write_each(|group, format, out| match (group, format) {
            (0, Format::Json) => json(out),
            (0, Format::Html) => console.write_page(&page, out),
            _ => write(group, format, out),
        })?;
        console.conclude(&page, outputs);
        options.print(console, json, |out| {
            text(out)?;
            Ok(page.verdict.lines().try_for_each(|line| writeln!(out, "{}", printable(line)))?)
        })
    }
}
