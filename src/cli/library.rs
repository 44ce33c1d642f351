//! `marquetry lib`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::answer::Answer;
use super::options::{CoreOptions, LISTS, OutputOptions};
use super::{Console, Verdict};
use crate::export::{self, Cell, Object, Outputs, Page, Sheet, Spot, Table, lineup, sides};
use crate::failure::Result;
use crate::floorplan::Symmetry;
use crate::import::{Catalog, Entry, Kind};

/// List the cores of LEF and GDS files, with their sizes in microns, or the needs in utilization reports
#[derive(Args)]
#[command(after_help = "\
Writes: .csv .json .html

Example:
  marquetry lib --lef tech.lef --lef ip.lef --gds ip.gds --outline-layer 235/4
  marquetry lib --report fir.rpt")]
pub struct Arguments {
    /// Also list standard cells, pads and the rest
    #[arg(long)]
    all: bool,

    /// A report_utilization from Vivado, flat or hierarchical, or a csynth.xml or csynth.rpt from HLS. May be repeated
    #[arg(long, value_name = "FILE", conflicts_with_all = ["all", "CoreOptions"])]
    report: Vec<PathBuf>,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    if !arguments.report.is_empty() {
        return super::reports::run(&arguments.report, &arguments.output, console);
    }
    let outputs = Outputs::new(&arguments.output.outputs, &LISTS, arguments.cores.files())?;
    let catalog = arguments.cores.read(&arguments.output, console)?;
    let listed: Vec<_> = catalog.entries().iter().filter(|entry| arguments.all || entry.kind == Kind::Block).collect();
    catalog.report_unusable(console);
    listed.iter().for_each(|entry| entry.report(console));

    let columns = ["name", "width", "height", "size_from", "class", "shape", "symmetry", "file", "gds", "gds_cell"];
    let table = || Table::new(columns, &listed, |entry| row(entry, &catalog));
    let json = |out: &mut dyn Write| export::json("marquetry-library", Object(vec![("cores", table())]), out);
    let text = |out: &mut dyn Write| match outputs.is_empty() && !listed.is_empty() {
        true => table().without(&["file", "gds_cell"]).write_text(out),
        false => Ok(()),
    };
    let verdict = match catalog.entries().len() - listed.len() {
        0 => super::counted(listed.len(), "core"),
        hidden => format!("{}; --all adds {hidden} that are not blocks", super::counted(listed.len(), "core")),
    };
    let boxes = std::cell::LazyCell::new(|| lineup(&listed).map(|(_, boxes)| boxes).unwrap_or_default());
    let sheet = Sheet::new("Cores", table()).showing(|at| Some(Spot::at(vec![sides(boxes[at])])));
    let page = Page::new("Cores", vec![("cores", Cell::count(listed.len()))], vec![sheet])
        .showing(1, |_| Some(lineup(&listed)?.0.into()))
        .saying(verdict);
    Answer { page, json: &json, text: &text }
        .give((&arguments.output, &outputs), console, |_, out| table().write_csv(out))?;
    Ok(Verdict::Done)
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
        entry.source.name().into(),
        entry.kind.name().into(),
        if entry.outline.is_some() { "rectilinear" } else { "rectangle" }.into(),
        symmetry.into(),
        entry.place.source().into(),
        layout.map(|layout| catalog.layout_files()[layout.file].path.display().to_string()).into(),
        layout.map(|layout| layout.cell.as_str()).into(),
    ]
}
