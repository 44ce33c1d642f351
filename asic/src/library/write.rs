//! The list of cores as a table, JSON and a page.

use std::io::Write;

use marquetry_base::output::{self, Object, Outputs, TableFormat};
use marquetry_base::{Result, counted};
use marquetry_report::{Cell, Highlight, Job, Page, PageTable, Presentation, Report, Table, Verdict, edges};

use super::picture::side_by_side;
use crate::model::Symmetry;
use crate::read::{Catalog, Entry};

/// Writes the `listed` cores of the `catalog` to the `outputs`, and ends the job.
pub fn write_library(
    listed: &[&Entry],
    catalog: &Catalog,
    outputs: &Outputs<TableFormat>,
    job: &Job<'_>,
) -> Result<Report> {
    let columns = ["name", "width", "height", "size_from", "class", "shape", "symmetry", "file", "gds", "gds_cell"];
    let table = || Table::new(columns, listed, |entry| row(entry, catalog));
    let json = |out: &mut dyn Write| output::json("marquetry-library", Object(vec![("cores", table())]), out);
    let text = |out: &mut dyn Write| match outputs.files.is_empty() && !listed.is_empty() {
        true => table().without(&["file", "gds_cell"]).write_text(out),
        false => Ok(()),
    };
    let count = counted(listed.len(), "core");
    let verdict = match catalog.entries().len() - listed.len() {
        0 => count,
        hidden => format!("{count}; --all adds {hidden} that are not blocks"),
    };
    let boxes = std::cell::LazyCell::new(|| side_by_side(listed).map(|(_, boxes)| boxes).unwrap_or_default());
    let page_table = PageTable::new("Cores", table()).showing(|at| Some(Highlight::at(vec![edges(boxes[at])])));
    let page = Page::new("Cores", vec![("cores", Cell::count(listed.len()))], vec![page_table])
        .showing(1, |_| Some(side_by_side(listed)?.0.into()))
        .saying(verdict);
    let answer = Presentation { page: &page, json: &json, text: &text };
    job.write_table(outputs, &table(), &answer)?;
    job.finish(Verdict::Done, &answer)
}

fn row<'a>(entry: &'a Entry, catalog: &Catalog) -> Vec<Cell<'a>> {
    let symmetry = entry.symmetry.map(|Symmetry { x, y, r90 }| {
        let stated = [(x, "X"), (y, "Y"), (r90, "R90")].into_iter().filter(|&(stated, _)| stated);
        Cell::List(stated.map(|(_, name)| name.into()).collect())
    });
    let layout = entry.layout.as_ref();
    vec![
        entry.name.as_str().into(),
        Cell::Number(entry.size[0].microns()),
        Cell::Number(entry.size[1].microns()),
        entry.size_from.name().into(),
        entry.kind.name().into(),
        if entry.outline.is_some() { "rectilinear" } else { "rectangle" }.into(),
        symmetry.into(),
        entry.source.file_or_flag().into(),
        layout.map(|layout| catalog.layouts.files[layout.file].path.display().to_string()).into(),
        layout.map(|layout| layout.cell.as_str()).into(),
    ]
}
