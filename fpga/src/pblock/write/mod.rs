//! Legal regions, with their figures.

mod constraints;
mod summary;

pub use summary::refusal;

use std::io::Write;

use clap::ValueEnum;
use marquetry_base::failure::{self, Failure, Result};
use marquetry_base::geometry::Rect;
use marquetry_base::output::{self, Object, Outputs, rounded};
use marquetry_report::Cell;
use marquetry_report::Highlight;
use marquetry_report::Job;
use marquetry_report::Page;
use marquetry_report::PageTable;
use marquetry_report::Picture;
use marquetry_report::Presentation;
use marquetry_report::Report;
use marquetry_report::Table;
use marquetry_report::Verdict;
use rust_decimal::prelude::ToPrimitive;
use serde::Serialize;

use super::check::check_regions;
use super::model::{self, Answer};
use crate::model::{Amounts, Checker, Demand, Device, Family, Floorplan, Partition, Range, Region};
use crate::write::{PLACE, amounts_cell, device_picture, mark, place};
use summary::{verdict, warn_of_shapes};

/// The formats of a set of regions. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[allow(missing_docs)]
pub enum Format {
    /// Pblocks for Vivado, under either extension.
    Xdc,
    Tcl,
    /// A script for nextpnr.
    Py,
    /// Placement constraints for VPR.
    Xml,
    Json,
    Csv,
    Svg,
    Html,
}

/// The formats that can be written for a device: the constraints of its own tool, and the reports.
pub fn formats(device: &Device) -> Vec<Format> {
    let constraints: &[_] = match device.family {
        Family::Seven | Family::UltraPlus => &[Format::Xdc, Format::Tcl],
        Family::Ice40 => &[Format::Py],
        Family::Plain => &[Format::Xml],
    };
    [constraints, &[Format::Json, Format::Csv, Format::Svg, Format::Html]].concat()
}

pub fn write_regions(
    device: &Device,
    demand: &Demand,
    answer: &model::Answer,
    outputs: &Outputs<Format>,
    job: &Job<'_>,
) -> Result<Report> {
    let checked = CheckedRegions::new(device, demand, answer)?;
    warn_of_shapes(&checked, answer, job);
    let headings = checked.headings();
    let page = checked.page(&headings).saying(verdict(demand, answer));
    job.write(outputs, |_, format, out| match format {
        Format::Xdc | Format::Tcl => checked.write_xdc(out),
        Format::Py => checked.write_nextpnr(out),
        Format::Xml => checked.write_vpr(out),
        Format::Json => checked.write_json(out),
        Format::Csv => checked.table(&headings, false).write_csv(out),
        Format::Svg => checked.picture().write(out),
        Format::Html => job.write_page(&page, out),
    })?;
    let text = |out: &mut dyn Write| checked.table(&headings, true).write_text(out);
    job.finish(Verdict::Done, &Presentation { page: &page, json: &|out| checked.write_json(out), text: &text })
}

/// Regions that have passed the legality checks. The writers take no others.
pub struct CheckedRegions<'a> {
    pub(super) device: &'a Device,
    answer: &'a Answer,
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub partition: &'a Partition,
    pub region: &'a Region,
    pub(super) ranges: Vec<Range>,
    /// The kinds that it passes over.
    pub crossed: Vec<&'a str>,
    offered: Amounts,
    frames: u64,
    /// The share of its tiles, weighted by their frames, that its modules leave unused.
    waste: f64,
}

pub fn by_resource<'a>(device: &'a Device, cell: impl Fn(usize) -> Cell<'a>) -> Cell<'a> {
    Cell::Group(Object(device.resources.iter().enumerate().map(|(at, name)| (name.as_str(), cell(at))).collect()))
}

impl Row<'_> {
    fn need(&self, resource: usize) -> f64 {
        self.partition.need(resource).0.to_f64().unwrap_or(0.0)
    }

    fn usage(&self, resource: usize) -> Option<f64> {
        (self.offered[resource] > 0).then(|| rounded(self.need(resource) / self.offered[resource] as f64))
    }

    /// A tile is used as much as the fullest of the resources that it holds.
    fn waste(&self, device: &Device, tiles: &[usize]) -> f64 {
        let mut unused = 0.0;
        let mut whole = 0.0;
        for kind in tiles.iter().map(|&tile| device.kind_of(tile)) {
            let usages = (0..self.offered.len())
                .filter(|&resource| kind.offers[resource] > 0)
                .filter_map(|resource| self.usage(resource));
            let weight = kind.height as f64 * kind.tile_frames() as f64;
            (unused, whole) = (unused + weight * (1.0 - usages.fold(0.0, f64::max)), whole + weight);
        }
        if whole > 0.0 { rounded(unused / whole) } else { 0.0 }
    }
}

impl<'a> CheckedRegions<'a> {
    /// On a part with Pblocks, the ranges that will be written are checked as `check` would, and give the figures.
    pub fn new(device: &'a Device, demand: &'a Demand, answer: &'a Answer) -> failure::Result<Self> {
        let mut faults = check_regions(device, demand, &answer.regions);
        let plan = (faults.is_empty() && device.family.has_pblocks())
            .then(|| Floorplan::of_regions(device, &demand.partitions, &answer.regions, &demand.prohibited));
        let checker = plan.map(|plan| Checker::new(device, plan, Some(demand)));
        let findings =
            checker.iter().flat_map(Checker::findings).filter(|finding| finding.is_error || finding.rule == "headroom");
        faults.extend(findings.map(|finding| finding.message));
        if let Some(fault) = faults.first() {
            return Err(Failure::bug(format!("the regions fail the legality check: {fault}")));
        }
        let rows = demand.partitions.iter().zip(&answer.regions).enumerate().map(|(index, (partition, region))| {
            let tiles = region.tiles(device);
            let offered =
                checker.as_ref().map_or_else(|| device.amounts(tiles.clone()), |checker| checker.offered(index));
            let ranges = checker
                .as_ref()
                .map(|checker| device.sites.ranges(&checker.plan.pblocks[index].sites))
                .unwrap_or_default();
            let crossed = region.crossed(device, &partition.required);
            let frames = device.frames(region.pieces.clone());
            let row = Row { partition, region, ranges, crossed, offered, frames, waste: 0.0 };
            Row { waste: row.waste(device, &tiles), ..row }
        });
        Ok(Self { device, answer, rows: rows.collect() })
    }

    /// The frames, the waste, and the least bytes and milliseconds of a partial bitstream.
    fn costs(&self, row: &Row<'_>) -> [Cell<'a>; 4] {
        let [bytes, time] = bitstream(self.device, row.frames);
        [Cell::Share(row.waste), Cell::Count(row.frames), bytes, time]
    }

    /// For people it has a column of need and offer for each resource that matters. Otherwise it has two for every one.
    pub fn table<'t>(&'t self, names: &'t [String], is_for_people: bool) -> Table<'t> {
        let matters = |&resource: &usize| !is_for_people || self.rows.iter().any(|row| row.need(resource) > 0.0);
        let resources: Vec<_> = (0..self.device.resources.len()).filter(matters).collect();
        let headings = resources.iter().flat_map(|&at| {
            [self.device.resources[at].as_str(), &names[at]].into_iter().take(if is_for_people { 1 } else { 2 })
        });
        let columns = ["partition", "x", "y", "width", "height"].into_iter().chain(headings).chain(COSTS);
        let table = Table::new(columns.collect::<Vec<_>>(), &self.rows, move |row| {
            let amounts = resources.iter().flat_map(|&at| match is_for_people {
                true => vec![format!("{}/{}", row.need(at), row.offered[at]).into()],
                false => vec![Cell::Number(row.need(at)), Cell::Count(row.offered[at])],
            });
            [row.partition.name.as_str().into()]
                .into_iter()
                .chain(place(row.region.bounds()))
                .chain(amounts)
                .chain(self.costs(row))
                .collect()
        });
        table.without(if is_for_people && self.device.frame_bytes.is_none() { &COSTS[2..] } else { &[] })
    }

    /// The headings of what is offered of each resource.
    pub fn headings(&self) -> Vec<String> {
        self.device.resources.iter().map(|name| format!("{name}_offered")).collect()
    }

    pub fn write_json(&self, out: &mut dyn Write) -> output::Result {
        #[derive(Serialize)]
        struct Body<'a> {
            device: &'a str,
            regions: Table<'a>,
            metrics: Object<&'a str, Cell<'a>>,
        }
        let device = self.device;
        let answer = self.answer;
        let columns = ["partition", "pblock", "cell"]
            .iter()
            .chain(&PLACE)
            .chain(&["pieces", "crosses", "ranges", "need", "offered", "use"])
            .chain(&COSTS);
        let regions = Table::new(columns.copied().collect::<Vec<_>>(), &self.rows, |row| {
            let names = [
                row.partition.name.as_str().into(),
                device.family.has_pblocks().then(|| row.partition.pblock_name()).into(),
                row.partition.cell.as_str().into(),
            ];
            let piece = |&piece: &Rect| Cell::Group(Object(PLACE.into_iter().zip(place(piece)).collect()));
            let parts = [
                Cell::List(row.region.pieces.iter().map(piece).collect()),
                Cell::List(row.crossed.iter().map(|&kind| kind.into()).collect()),
                Cell::List(row.ranges.iter().map(|range| range.to_string().into()).collect()),
                by_resource(device, |resource| Cell::amount(row.partition.need(resource).0)),
                amounts_cell(device, &row.offered),
                by_resource(device, |resource| row.usage(resource).map(Cell::Share).into()),
            ];
            names.into_iter().chain(place(row.region.bounds())).chain(parts).chain(self.costs(row)).collect()
        });
        let metrics = Object(vec![
            ("frames", Cell::Count(answer.frames)),
            ("frames_bound", Cell::Count(answer.frames_bound)),
            ("cost", Cell::Number(answer.cost)),
            ("cost_bound", Cell::Number(answer.cost_bound)),
            ("optimal", Cell::Flag(answer.optimal)),
            ("partial", Cell::Flag(answer.partial)),
        ]);
        output::json("marquetry-regions", Body { device: &device.name, regions, metrics }, out)
    }

    pub fn picture(&self) -> Picture {
        let tooltip = |row: &Row<'_>| format!("{}: {} frames", row.partition.cell, row.frames);
        let regions: Vec<_> =
            self.rows.iter().map(|row| (row.region, row.partition.name.as_str(), tooltip(row))).collect();
        device_picture(self.device, format!("{}: {} frames", self.device.name, self.answer.frames), &regions)
    }

    pub fn page<'p>(&'p self, headings: &'p [String]) -> Page<'p> {
        let device = self.device;
        let Answer { frames, frames_bound, .. } = self.answer;
        let spot = |row: &Row<'_>| Some(Highlight::at(mark(device, row.region)));
        let pairs = self.rows.iter().flat_map(|row| (0..device.resources.len()).map(move |resource| (row, resource)));
        let pairs: Vec<_> = pairs.filter(|&(row, at)| row.need(at) > 0.0 || row.offered[at] > 0).collect();
        let rows: Vec<_> = pairs.iter().map(|&(row, _)| row).collect();
        let columns = ["partition", "resource", "need", "with_headroom", "offered", "use"];
        let needs = Table::numbered(columns, pairs.len(), move |at| {
            let (row, at) = pairs[at];
            let [required, offered] = [row.partition.required[at], row.offered[at]].map(Cell::Count);
            let name = row.partition.name.as_str().into();
            let resource = device.resources[at].as_str().into();
            vec![name, resource, Cell::Number(row.need(at)), required, offered, row.usage(at).map(Cell::Share).into()]
        });
        let figures = [("regions", self.rows.len() as u64), ("frames", *frames), ("frames_bound", *frames_bound)];
        let resources: Vec<_> = device.resources.iter().map(String::as_str).collect();
        let sheets = vec![
            PageTable::new("Needs, and what each region offers", needs).showing(move |at| spot(rows[at])),
            PageTable::new("Regions", self.table(headings, true).without(&resources))
                .showing(move |at| spot(&self.rows[at])),
        ];
        Page::new(&device.name, figures.map(|(name, count)| (name, Cell::Count(count))).into(), sheets)
            .showing(1, |_| Some(self.picture().into()))
    }
}
const COSTS: [&str; 4] = ["waste", "frames", "min_bytes", "min_ms"];

/// The least bytes and milliseconds that it takes to write so many frames.
pub fn bitstream(device: &Device, frames: u64) -> [Cell<'static>; 2] {
    let bytes = device.frame_bytes.map(|bytes| bytes * frames);
    let time = bytes.zip(device.load_rate).map(|(bytes, rate)| Cell::Number((bytes / rate) as f64 / 1000.0));
    [bytes.map(Cell::Count).into(), time.into()]
}
