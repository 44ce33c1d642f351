//! `marquetry check --device`: the Pblocks of an XDC.

mod write;

pub use write::Format;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::flags::OutputOptions;
use marquetry_base::output::{self, Outputs};
use marquetry_base::warn::Warn;
use marquetry_report::{Job, Presentation, Report, Table, Verdict};
use serde::{Deserialize, Serialize};

use crate::flags::RoleOptions;
use crate::model::{Checker, Finding, Region};
use crate::pblock::{Choices, nearest_legal, read_demand};
use crate::read::{DeviceChoice, XdcFiles, read_floorplan};
use crate::write::device_picture;
use write::{Entry, list, page, pblocks, violations};

/// Legal ranges are suggested for this many Pblocks. Each takes a search of the device.
const MOST_MENDED: usize = 100;

/// What the Pblocks of an XDC are checked against.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Pblocks")]
pub struct XdcOptions {
    /// The FPGA that an XDC is for: a built-in part, a device in XML, or a grid dumped from Vivado
    #[arg(long, value_name = "PART|FILE")]
    pub device: Option<PathBuf>,

    /// The design file of `pblock`, to check that each Pblock holds its modules
    #[arg(long, value_name = "FILE")]
    pub design: Option<PathBuf>,

    /// Which Pblocks are reconfigurable.
    #[command(flatten)]
    pub roles: RoleOptions,
}

/// Checks the XDC files at `paths` against the device of this `name`, and writes the files of `output`.
pub fn run(
    options: &XdcOptions,
    paths: &[PathBuf],
    name: &PathBuf,
    output: &OutputOptions,
    job: &Job<'_>,
) -> Result<Report> {
    let device = DeviceChoice { name, layout: None, size: None }.read()?;
    let files = XdcFiles::read(paths)?;
    let design = options.design.as_deref().map(|path| read_demand(Some(path), &device, &Choices::default(), job));
    let (demand, reports): (Option<_>, Option<_>) = design.transpose()?.unzip();
    job.add_inputs(reports.as_deref().unwrap_or_default());
    let inputs = paths.iter().chain([name]).chain(&options.design).chain(reports.iter().flatten());
    let outputs = Outputs::new(&output.paths, inputs)?;
    let partitions = demand.as_ref().map_or(&[][..], |demand| &demand.partitions);
    let (plan, mut findings) = read_floorplan(&files, &device, options.roles.roles(), partitions)?;
    let names = plan.pblocks.iter().map(|pblock| pblock.name.as_str());
    options.roles.check(names, &files.names(), job)?;
    if plan.pblocks.is_empty() {
        job.warn(format!("{} creates no Pblock", files.names()));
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
        Entry {
            file: place.as_ref().map(SourceLocation::source),
            line: place.and_then(|place| place.line()),
            nearest,
            finding,
        }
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
    let json = |out: &mut dyn Write| output::json("marquetry-pblock-check", &body, out);
    let regions: Vec<_> = checker.holdings.iter().map(|own| Region::of_tiles(&device, own.ranged.ones())).collect();
    let picture = || {
        let named = regions.iter().zip(&checker.plan.pblocks);
        let named = named.map(|(region, pblock)| (region, pblock.name.as_str(), pblock.cells.join(" ")));
        device_picture(&device, format!("{} on {}", files.names(), device.name), &named.collect::<Vec<_>>())
    };
    let page = page(&checker, &files, &entries, &regions).showing(1, |_| Some(picture().into()));
    job.write(&outputs, |_, format, out| match format {
        Format::Csv => body.violations.write_csv(out),
        Format::Json => json(out),
        Format::Svg => picture().write(out),
        Format::Html => job.write_page(&page, out),
    })?;
    let text = |out: &mut dyn Write| list(&checker, &files, &entries, out);
    job.finish(Verdict::of_check(legal), &Presentation { page: &page, json: &json, text: &text })
}
