//! `marquetry lib --report`: the needs in utilization reports.

use std::io::Write;
use std::path::PathBuf;

use super::answer::Answer;
use super::options::{LISTS, OutputOptions};
use super::{Console, Verdict};
use crate::export::{self, Cell, Object, Outputs, Page, Sheet, Table};
use crate::failure::Result;
use crate::import::{amounts_of, read_report};

pub fn run(paths: &[PathBuf], output: &OutputOptions, console: &Console) -> Result<Verdict> {
    let outputs = Outputs::new(&output.outputs, &LISTS, paths.iter())?;
    let reports: Vec<_> = paths.iter().map(|path| read_report(path, console)).collect::<Result<_>>()?;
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
    let json = |out: &mut dyn Write| export::json("marquetry-modules", Object(vec![("modules", table())]), out);
    let text = |out: &mut dyn Write| table().without(&["black_boxes", "file"]).write_text(out);
    let page = Page::new("Needs", vec![("modules", Cell::count(modules.len()))], vec![Sheet::new("Modules", table())]);
    Answer { page, json: &json, text: &text }.give((output, &outputs), console, |_, out| table().write_csv(out))?;
    Ok(Verdict::Done)
}
