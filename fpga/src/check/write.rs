//! The findings on the Pblocks of an XDC, as tables, a list for a terminal and a page.

use std::collections::HashMap;
use std::io::Write;

use clap::ValueEnum;
use marquetry_base::failure::printable;
use marquetry_base::output;
use marquetry_base::phrases::counted;
use marquetry_report::{Cell, Highlight, Page, PageTable, Table};

use crate::model::{Checker, Finding, Region};
use crate::read::XdcFiles;
use crate::write::{amounts_cell, counts_cell, mark};

/// A finding, with its line and the legal ranges that are nearest.
pub struct Entry {
    pub finding: Finding,
    pub file: Option<String>,
    pub line: Option<usize>,
    pub nearest: Option<String>,
}

fn frames(checker: &Checker<'_>, index: usize) -> Cell<'static> {
    let tiles = checker.holdings[index].ranged.ones().map(|tile| checker.device.cells_of(tile));
    checker.plan.pblocks[index].is_reconfigurable.then(|| Cell::Count(checker.device.frames(tiles))).into()
}

pub fn pblocks<'a>(checker: &'a Checker<'a>, files: &'a XdcFiles) -> Table<'a> {
    Table::numbered(
        ["name", "line", "reconfigurable", "parent", "cells", "ranged", "offered", "frames", "file"],
        checker.plan.pblocks.len(),
        |index| {
            let device = checker.device;
            let pblock = &checker.plan.pblocks[index];
            vec![
                pblock.name.as_str().into(),
                files.place(pblock.mark).line().map(Cell::count).into(),
                Cell::Flag(pblock.is_reconfigurable),
                pblock.parent.map(|parent| checker.plan.pblocks[parent].name.as_str()).into(),
                Cell::List(pblock.cells.iter().map(|cell| cell.as_str().into()).collect()),
                counts_cell(device.count_sites(&pblock.sites)),
                amounts_cell(device, &checker.offered(index)),
                frames(checker, index),
                files.place(pblock.mark).source().into(),
            ]
        },
    )
}

pub fn violations<'a>(checker: &'a Checker<'a>, entries: &'a [Entry]) -> Table<'a> {
    Table::new(
        ["rule", "severity", "pblock", "line", "message", "nearest", "file"],
        entries,
        |Entry { finding, file, line, nearest }| {
            let pblock = finding.pblock.map(|pblock| checker.plan.pblocks[pblock].name.as_str());
            let line = line.map(Cell::count);
            vec![
                finding.rule.into(),
                severity(finding).into(),
                pblock.into(),
                line.into(),
                finding.message.as_str().into(),
                nearest.as_deref().into(),
                file.as_deref().into(),
            ]
        },
    )
}

fn severity(finding: &Finding) -> &'static str {
    if finding.is_error { "error" } else { "warning" }
}

/// What Vivado offers of each Pblock.
fn offers<'a>(checker: &'a Checker<'a>) -> Table<'a> {
    let columns = ["pblock"].into_iter().chain(checker.device.resources.iter().map(String::as_str)).chain(["frames"]);
    Table::numbered(columns.collect::<Vec<_>>(), checker.plan.pblocks.len(), |index| {
        [checker.plan.pblocks[index].name.as_str().into()]
            .into_iter()
            .chain(checker.offered(index).into_iter().map(Cell::Count))
            .chain([frames(checker, index)])
            .collect()
    })
}

/// There is a region for each Pblock.
pub fn page<'a>(checker: &'a Checker<'a>, files: &XdcFiles, entries: &'a [Entry], regions: &'a [Region]) -> Page<'a> {
    let path = files.names();
    let errors = entries.iter().filter(|entry| entry.finding.is_error).count();
    let figures = [("violations", errors), ("warnings", entries.len() - errors), ("pblocks", regions.len())];
    let counts =
        [counted(errors, "error"), counted(entries.len() - errors, "warning"), counted(regions.len(), "Pblock")];
    let spot = |pblock: usize| Some(Highlight::at(mark(checker.device, &regions[pblock])));
    let sheets = vec![
        PageTable::new("Violations", violations(checker, entries))
            .showing(move |at| spot(entries[at].finding.pblock?))
            .marked(),
        PageTable::new("What Vivado offers", offers(checker)).showing(spot),
    ];
    Page::new(&path, figures.map(|(name, count)| (name, Cell::count(count))).into(), sheets)
        .saying(printable(&format!("{path}: {} and {} in {}", counts[0], counts[1], counts[2])))
}

pub fn list(checker: &Checker<'_>, files: &XdcFiles, entries: &[Entry], out: &mut dyn Write) -> output::Result {
    let names = files.names();
    let pblocks = &checker.plan.pblocks;
    if !pblocks.is_empty() {
        offers(checker).write_text(out)?;
    }
    let mended = entries.iter().zip(0..).filter(|(entry, _)| entry.nearest.is_some());
    let last: HashMap<_, _> = mended.map(|(entry, at)| (entry.finding.pblock, at)).collect();
    for (at, Entry { finding, file, line, nearest }) in entries.iter().enumerate() {
        let path = file.as_ref().unwrap_or(&names);
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        let pblock = finding.pblock.map(|pblock| format!(" in `{}`", pblocks[pblock].name)).unwrap_or_default();
        writeln!(
            out,
            "{}",
            printable(&format!("{path}{line}: {} {}{pblock}: {}", severity(finding), finding.rule, finding.message))
        )?;
        if let Some(nearest) = nearest.as_ref().filter(|_| last[&finding.pblock] == at) {
            writeln!(out, "  nearest legal ranges: {}", printable(nearest))?;
        }
    }
    Ok(())
}

/// The formats of the findings. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[allow(missing_docs)]
pub enum Format {
    Csv,
    Json,
    Svg,
    Html,
}
