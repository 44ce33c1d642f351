//! `marquetry lib --report`: the needs in utilization reports.

use std::io::Write;
use std::path::PathBuf;

use marquetry_base::Result;
use marquetry_base::flags::OutputOptions;
use marquetry_base::output::{self, Object, Outputs};
use marquetry_report::{Cell, Job, Page, PageTable, Presentation, Report, Table, Verdict};

use crate::read::{amounts_of, read_report};

/// Lists the needs of the modules in the reports at `paths`, and writes the files of `output`.
pub fn run(paths: &[PathBuf], output: &OutputOptions, job: &Job<'_>) -> Result<Report> {
    let outputs = Outputs::new(&output.paths, paths)?;
    let reports: Vec<_> = paths.iter().map(|path| read_report(path, job)).collect::<Result<_>>()?;
    let modules = paths
        .iter()
        .zip(&reports)
        .flat_map(|(path, report)| report.modules.iter().map(move |module| (path, report, module)));
    let modules: Vec<_> = modules.collect();
    let table = || {
        let resources = amounts_of(&Default::default()).map(|(name, _)| name);
        Table::new(
            [&["name"][..], &resources, &["part", "estimate", "black_boxes", "file"]].concat(),
            &modules,
            |(path, report, module)| {
                let black_boxes = Cell::List(report.black_boxes.iter().map(|name| name.as_str().into()).collect());
                let source = [
                    report.part.as_deref().into(),
                    Cell::Flag(report.is_estimate),
                    black_boxes,
                    path.display().to_string().into(),
                ];
                [module.name.as_str().into()]
                    .into_iter()
                    .chain(amounts_of(module).map(|(_, amount)| Cell::amount(amount)))
                    .chain(source)
                    .collect()
            },
        )
    };
    let json = |out: &mut dyn Write| output::json("marquetry-modules", Object(vec![("modules", table())]), out);
    let text = |out: &mut dyn Write| table().without(&["black_boxes", "file"]).write_text(out);
    let page =
        Page::new("Needs", vec![("modules", Cell::count(modules.len()))], vec![PageTable::new("Modules", table())]);
    let answer = Presentation { page: &page, json: &json, text: &text };
    job.write_table(&outputs, &table(), &answer)?;
    job.finish(Verdict::Done, &answer)
}
