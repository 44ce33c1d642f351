//! Lists the cores that LEF files, GDS files and tables hold, with their sizes and shapes: `marquetry lib`.

mod picture;
mod write;

use marquetry_base::Result;
use marquetry_base::flags::OutputOptions;
use marquetry_base::output::Outputs;
use marquetry_report::{Job, Report};

use crate::flags::CoreOptions;
use crate::read::MacroClass;
use write::write_library;

/// Lists the blocks among the `cores`, or `all` of them, and writes the files of `output`.
pub fn run(cores: &CoreOptions, all: bool, output: &OutputOptions, job: &Job<'_>) -> Result<Report> {
    let outputs = Outputs::new(&output.paths, cores.files())?;
    let catalog = cores.read(&[], output, job)?;
    let listed: Vec<_> = catalog.entries().iter().filter(|entry| all || entry.kind == MacroClass::Block).collect();
    catalog.report_unusable(job);
    listed.iter().for_each(|entry| entry.report(job));
    write_library(&listed, &catalog, &outputs, job)
}
