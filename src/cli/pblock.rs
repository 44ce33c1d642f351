//! `marquetry pblock`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use rust_decimal::Decimal;
use serde::Serialize;

use super::answer::Answer;
use super::device::DeviceOptions;
use super::limited::Limited;
use super::options::{OutputOptions, SearchOptions};
use super::refusal::Refusal;
use super::roles::RoleOptions;
use super::{Console, Verdict, counted, partial_mark};
use crate::export::{Cell, CheckedRegions, Format, Outputs};
use crate::fabric::{Demand, Device, Family, Shapes};
use crate::failure::Result;
use crate::import::{Choices, Parsed, Warn, XdcFiles, decimal, read_demand, reserve_existing, share};
use crate::pblock::{self, Obstacle};

/// Give each reconfigurable partition of an FPGA design a region, with the fewest configuration frames
#[derive(Args)]
#[command(mut_arg("static", |flag| flag.requires("xdc")), mut_arg("reconfigurable", |flag| flag.requires("xdc")), after_help = "\
Writes: .json .csv .svg .html; .xdc or .tcl for Vivado, on 7-series and UltraScale+ parts;
.py for nextpnr, on an iCE40; .xml for VPR, on any other device

Example:
  marquetry pblock --device xc7z020 design.toml -o pblocks.xdc")]
pub struct Arguments {
    /// The partitions and their modules, in TOML
    #[arg(required_unless_present = "module")]
    design: Option<PathBuf>,

    /// A module that the partition of this cell must hold, by its utilization report. May be repeated
    #[arg(long, value_name = "CELL=REPORT")]
    module: Vec<String>,

    /// How full a region may be: of LUTs and flip-flops [default: 0.8], or of one resource. May be repeated
    #[arg(long, value_name = "[RESOURCE=]SHARE", value_parser = utilization)]
    max_utilization: Vec<(Option<String>, Decimal)>,

    /// The most that a region's rows may be of its columns, or its columns of its rows
    #[arg(long, value_name = "RATIO", value_parser = number)]
    max_aspect: Option<Decimal>,

    /// The last resort: plain rectangles, rectangles that cross other columns, or L-shapes too [default: any]
    #[arg(long, value_parser = PossibleValuesParser::new(Shapes::NAMES).map(|name| Shapes::named(&name).unwrap_or_default()))]
    shapes: Option<Shapes>,

    /// Sites or clock regions, or columns and rows, that no region may touch. May be repeated
    #[arg(long, value_name = "RANGE|X,Y,WxH")]
    keep_out: Vec<String>,

    /// Constraints that stay: regions keep clear of their Pblocks and fixed cells, or inside the Pblock of a parent
    /// cell. May be repeated
    #[arg(long, value_name = "FILE")]
    xdc: Vec<PathBuf>,

    #[command(flatten)]
    roles: RoleOptions,

    #[command(flatten)]
    device: DeviceOptions,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    output: OutputOptions,
}

fn number(text: &str) -> std::result::Result<Decimal, &'static str> {
    decimal(text.trim()).ok_or("expected a number")
}

fn utilization(text: &str) -> Parsed<(Option<String>, Decimal)> {
    let (name, value) = text.split_once('=').map_or((None, text), |(name, value)| (Some(name.to_owned()), value));
    Ok((name, share(value)?))
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let device = arguments.device.read()?;
    let Arguments { module: modules, max_utilization, keep_out: keep_outs, .. } = arguments;
    let choices = Choices {
        modules,
        max_utilization,
        max_aspect: arguments.max_aspect,
        shapes: arguments.shapes,
        keep_outs,
        is_for_new_regions: true,
    };
    let (mut demand, reports) = read_demand(arguments.design.as_deref(), &device, &choices, console)?;
    console.transcript().inputs.extend(reports.iter().cloned());
    if !arguments.xdc.is_empty() {
        let files = XdcFiles::read(&arguments.xdc)?;
        let names = reserve_existing(&files, &device, arguments.roles.roles(), &mut demand, console)?;
        arguments.roles.check(names.iter().map(String::as_str), &files.names(), console)?;
    }
    let constraints: &[_] = match device.family {
        Family::Seven | Family::UltraPlus => &[Format::Xdc, Format::Tcl],
        Family::Ice40 => &[Format::Python],
        Family::Plain => &[Format::Xml],
    };
    let inputs = arguments.design.iter().chain([&arguments.device.name]).chain(&arguments.xdc).chain(&reports);
    let outputs = Outputs::new(
        &arguments.output.outputs,
        &[constraints, &[Format::Json, Format::Csv, Format::Svg, Format::Html]].concat(),
        inputs,
    )?;

    let progress = Limited::new(console, arguments.search.time_limit);
    let answer = match pblock::solve(&device, &demand, &arguments.search.options(), &progress).answer() {
        Ok(answer) => answer,
        Err((obstacle, proved)) => {
            let refusal = refuse(&device, &demand, (&obstacle, proved), progress.why_stopped());
            refusal.say("these needs are proved not to fit", console);
            return refusal.print(&arguments.output, console).map(|()| Verdict::Negative);
        }
    };
    if answer.partial {
        progress.warn_of_partial_result();
    }
    let checked = CheckedRegions::new(&device, &demand, &answer)?;
    warn_of_shapes(&checked, &answer, console);
    let headings = checked.headings();
    let given = Answer {
        page: checked.page(&headings).saying(verdict(&demand, &answer)),
        json: &|out| checked.write_json(out),
        text: &|out| checked.table(&headings, true).write_text(out),
    };
    given.give((&arguments.output, &outputs), console, |format, out| match format {
        Format::Xdc | Format::Tcl => checked.write_xdc(out),
        Format::Python => checked.write_nextpnr(out),
        Format::Xml => checked.write_vpr(out),
        Format::Svg => checked.picture().write(out),
        _ => checked.table(&headings, false).write_csv(out),
    })?;
    Ok(Verdict::Done)
}

fn warn_of_shapes(checked: &CheckedRegions<'_>, answer: &pblock::Answer, console: &Console) {
    let cause = if answer.is_plainest { "no plainer layout exists" } else { "no plainer layout was found" };
    for row in &checked.rows {
        let crossing = (!row.crossed.is_empty()).then(|| format!("passes over {}", row.crossed.join(", ")));
        let ways: Vec<_> =
            (row.region.pieces.len() > 1).then(|| "is an L".to_owned()).into_iter().chain(crossing).collect();
        if !ways.is_empty() {
            console.warn(format!("the region of `{}` {}, since {cause}", row.partition.name, ways.join(" and ")));
        }
    }
}

fn verdict(demand: &Demand, answer: &pblock::Answer) -> String {
    let partial = partial_mark(answer.partial);
    let regions = counted(answer.regions.len(), "region");
    let pblock::Answer { frames, cost, cost_bound, frames_bound, .. } = answer;
    let quality = match (demand.connections.is_empty(), answer.optimal) {
        (true, true) => ", which is proved to be the fewest".into(),
        (true, false) => format!(", the fewest found; no layout as plain has fewer than {frames_bound}"),
        (false, true) => format!(
            "; with the connections they cost {cost}, which is proved to be the least for regions that cannot shrink"
        ),
        (false, false) => format!(
            "; with the connections they cost {cost}, the least found, and no layout as plain costs less than {cost_bound}"
        ),
    };
    format!("{partial}{regions} in {frames} frames{quality}")
}

#[derive(Default, Serialize)]
struct Shortage<'a> {
    partitions: Vec<&'a str>,
    resource: Option<&'a str>,
    shortfall: Option<Cell<'a>>,
}

fn refuse<'a>(
    device: &'a Device,
    demand: &'a Demand,
    (obstacle, proved): (&Obstacle, bool),
    stopped: Option<&str>,
) -> Refusal<Shortage<'a>> {
    let names =
        |indices: &[usize]| indices.iter().map(|&index| demand.partitions[index].name.as_str()).collect::<Vec<_>>();
    let listed = |indices: &[usize], with_static: bool| {
        let mut names: Vec<_> = names(indices)
            .iter()
            .map(|name| format!("`{name}`"))
            .chain(with_static.then(|| "the static design".into()))
            .collect();
        let last = names.pop().unwrap_or_default();
        if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
    };
    let whole = if device.region_rows > 1 { " of whole clock regions" } else { "" };
    let class = |shapes: Shapes| match shapes {
        Shapes::Plain => format!("plain rectangles{whole}"),
        Shapes::Crossing => format!("rectangles{whole}"),
        Shapes::Any => format!("rectangles or L-shapes{whole}"),
    };
    let short = |partitions: &[usize], resource: usize, shortfall: Decimal| Shortage {
        partitions: names(partitions),
        resource: Some(&device.resources[resource]),
        shortfall: Some(Cell::amount(shortfall)),
    };
    let keeps = demand.reserve.iter().any(|&amount| amount > 0);
    let (cause, more) = match *obstacle {
        Obstacle::Amount { ref partitions, with_static, resource, needed, available, has_headroom } => {
            let verb = if partitions.len() + usize::from(with_static) == 1 { "needs" } else { "need" };
            let who = listed(partitions, with_static);
            let name = &device.resources[resource];
            let missing = needed - Decimal::from(available);
            let headroom = if has_headroom { " with headroom" } else { "" };
            (
                format!(
                    "{who} {verb} {needed} {name}{headroom}, and {} has {available} to give: {missing} short",
                    device.name
                ),
                short(partitions, resource, missing),
            )
        }
        Obstacle::Columns { resource, needed, available } => {
            let users = (0..demand.partitions.len()).filter(|&at| demand.partitions[at].required[resource] > 0);
            let users = Vec::from_iter(users);
            let name = &device.resources[resource];
            let cause = format!(
                "no two partitions share a column of a clock region; {} need {needed} that have {name}, and {} has {available} to give",
                listed(&users, false),
                device.name
            );
            (cause, Shortage { partitions: names(&users), resource: Some(name), shortfall: None })
        }
        Obstacle::Shape { partition, shapes, nearest: Some((resource, offered)) } => {
            let own = &demand.partitions[partition];
            let name = &device.resources[resource];
            let required = own.required[resource];
            let missing = own.required[resource] - offered;
            let cause = format!(
                "none of the {} holds `{}`: it takes {required} {name}, and the rectangle that comes nearest offers {offered}: {missing} short",
                class(shapes),
                own.name
            );
            (cause, short(&[partition], resource, missing.into()))
        }
        Obstacle::Shape { partition, shapes, nearest: None } => {
            let cause = format!(
                "none of the {} suits {}, given the keep-outs, its fixed cells and the limits on its shape",
                class(shapes),
                listed(&[partition], false)
            );
            (cause, Shortage { partitions: names(&[partition]), ..Shortage::default() })
        }
        Obstacle::Crowd { ref partitions, shapes } => (
            format!("{} cannot fit together in {}", listed(partitions, keeps), class(shapes)),
            Shortage { partitions: names(partitions), ..Shortage::default() },
        ),
        Obstacle::Unknown => (String::new(), Shortage::default()),
    };
    let searched = stopped.unwrap_or("the search found none at this --effort");
    let reason = match *obstacle {
        _ if proved => cause,
        Obstacle::Shape { shapes, .. } | Obstacle::Crowd { shapes, .. } if shapes == demand.shapes => {
            format!("{cause}; other shapes are not tried")
        }
        Obstacle::Unknown => searched.into(),
        _ => format!("{searched}; it did prove that {cause}"),
    };
    Refusal { proved, reason, more }
}
