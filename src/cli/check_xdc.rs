//! `marquetry check --device`: the Pblocks of an XDC.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::answer::Answer;
use super::options::OutputOptions;
use super::roles::RoleOptions;
use super::{Console, Verdict, counted};
use crate::export::{
    self, Cell, Format, Outputs, Page, Sheet, Spot, Table, amounts_cell, counts_cell, device_picture, mark,
};
use crate::fabric::{Checker, Finding, Region};
use crate::failure::{Place, Result, printable};
use crate::import::{Choices, DeviceChoice, Warn, XdcFiles, read_demand, read_floorplan};
use crate::pblock::nearest_legal;

/// Legal ranges are suggested for this many Pblocks. Each takes a search of the device.
const MOST_MENDED: usize = 100;

#[derive(Args)]
#[group(id = "xdc")]
#[command(next_help_heading = "Pblocks", mut_arg("static", |flag| flag.requires("device")), mut_arg("reconfigurable", |flag| flag.requires("device")))]
pub struct Arguments {
    /// The FPGA that an XDC is for: a built-in part, a device in XML, or a grid dumped from Vivado
    #[arg(long, value_name = "PART|FILE", conflicts_with_all = ["all", "CoreOptions", "RuleOptions", "ContiguityOption", "ChannelOption"])]
    pub device: Option<PathBuf>,

    /// The design file of `pblock`, to check that each Pblock holds its modules
    #[arg(long, value_name = "FILE", requires = "device")]
    design: Option<PathBuf>,

    #[command(flatten)]
    roles: RoleOptions,
}

/// A finding, with its line and the legal ranges that are nearest.
struct Entry {
    finding: Finding,
    file: Option<String>,
    line: Option<usize>,
    nearest: Option<String>,
}

pub fn run(
    arguments: &Arguments,
    paths: &[PathBuf],
    name: &PathBuf,
    output: &OutputOptions,
    console: &Console,
) -> Result<Verdict> {
    let device = DeviceChoice { name, layout: None, size: None }.read()?;
    let files = XdcFiles::read(paths)?;
    let design = arguments.design.as_deref().map(|path| read_demand(Some(path), &device, &Choices::default(), console));
    let (demand, reports): (Option<_>, Option<_>) = design.transpose()?.unzip();
    console.transcript().inputs.extend(reports.iter().flatten().cloned());
    let inputs = paths.iter().chain([name]).chain(&arguments.design).chain(reports.iter().flatten());
    let outputs = Outputs::new(&output.outputs, &[Format::Csv, Format::Json, Format::Svg, Format::Html], inputs)?;
    let partitions = demand.as_ref().map_or(&[][..], |demand| &demand.partitions);
    let (plan, mut findings) = read_floorplan(&files, &device, arguments.roles.roles(), partitions)?;
    let names = plan.pblocks.iter().map(|pblock| pblock.name.as_str());
    arguments.roles.check(names, &files.names(), console)?;
    if plan.pblocks.is_empty() {
        console.warn(format!("{} creates no Pblock", files.names()));
    }
    let checker = Checker::new(&device, plan, demand.as_ref());
    findings.extend(checker.findings());
    findings.sort_by_key(|finding| finding.mark.unwrap_or(usize::MAX));
    let faulty: BTreeSet<_> = findings.iter().filter(|own| own.is_of_ranges).filter_map(|own| own.pblock).collect();
    let faulty: BTreeSet<_> = faulty.into_iter().take(MOST_MENDED).collect();
    let is_faulty = |index| faulty.contains(&index);
    let nearest = nearest_legal(&checker, is_faulty).into_iter().map(|sites| Some(device.sites.describe(&sites?)));
    let nearest: Vec<_> = nearest.collect();
    let entry = |finding: Finding| {
        let nearest = finding.pblock.filter(|_| finding.is_of_ranges).and_then(|pblock| nearest[pblock].clone());
        let place = finding.mark.map(|mark| files.place(mark));
        Entry { file: place.as_ref().map(Place::source), line: place.and_then(|place| place.line()), nearest, finding }
    };
    let entries: Vec<_> = findings.into_iter().map(entry).collect();

    #[derive(Serialize)]
    struct Body<'a> {
        legal: bool,
        device: &'a str,
        pblocks: Table<'a>,
        violations: Table<'a>,
    }
    let legal = entries.iter().all(|entry| !entry.finding.is_error);
    let body = Body {
        legal,
        device: &device.name,
        pblocks: pblocks(&checker, &files),
        violations: violations(&checker, &entries),
    };
    let json = |out: &mut dyn Write| export::json("marquetry-pblock-check", &body, out);
    let regions: Vec<_> = checker.holdings.iter().map(|own| Region::of_tiles(&device, own.ranged.ones())).collect();
    let picture = || {
        let named = regions.iter().zip(&checker.plan.pblocks);
        let named = named.map(|(region, pblock)| (region, pblock.name.as_str(), pblock.cells.join(" ")));
        device_picture(&device, format!("{} on {}", files.names(), device.name), &named.collect::<Vec<_>>())
    };
    let page = page(&checker, &files, &entries, &regions).showing(1, |_| Some(picture().into()));
    let answer = Answer { page, json: &json, text: &|out| list(&checker, &files, &entries, out) };
    answer.give((output, &outputs), console, |format, out| match format {
        Format::Svg => picture().write(out),
        _ => body.violations.write_csv(out),
    })?;
    Ok(if legal { Verdict::Done } else { Verdict::Negative })
}

fn frames(checker: &Checker<'_>, index: usize) -> Cell<'static> {
    let tiles = checker.holdings[index].ranged.ones().map(|tile| checker.device.cells_of(tile));
    checker.plan.pblocks[index].is_reconfigurable.then(|| Cell::Count(checker.device.frames(tiles))).into()
}

fn pblocks<'a>(checker: &'a Checker<'a>, files: &'a XdcFiles) -> Table<'a> {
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

fn violations<'a>(checker: &'a Checker<'a>, entries: &'a [Entry]) -> Table<'a> {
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
fn page<'a>(checker: &'a Checker<'a>, files: &XdcFiles, entries: &'a [Entry], regions: &'a [Region]) -> Page<'a> {
    let path = files.names();
    let errors = entries.iter().filter(|entry| entry.finding.is_error).count();
    let figures = [("violations", errors), ("warnings", entries.len() - errors), ("pblocks", regions.len())];
    let counts =
        [counted(errors, "error"), counted(entries.len() - errors, "warning"), counted(regions.len(), "Pblock")];
    let spot = |pblock: usize| Some(Spot::at(mark(checker.device, &regions[pblock])));
    let sheets = vec![
        Sheet::new("Violations", violations(checker, entries))
            .showing(move |at| spot(entries[at].finding.pblock?))
            .marked(),
        Sheet::new("What Vivado offers", offers(checker)).showing(spot),
    ];
    Page::new(&path, figures.map(|(name, count)| (name, Cell::count(count))).into(), sheets)
        .saying(printable(&format!("{path}: {} and {} in {}", counts[0], counts[1], counts[2])))
}

fn list(checker: &Checker<'_>, files: &XdcFiles, entries: &[Entry], out: &mut dyn Write) -> export::Result {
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
