//! Reads the design file of `pblock`, and the flags that add to it, into a [`Demand`].

mod connections;
mod existing;
mod headroom;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use marquetry_base::input::{Text, spelt};
use marquetry_base::{Failure, Result, SourceLocation, Warn};
use marquetry_report::Job;
use rust_decimal::Decimal;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::{Request, UtilizationArg};
use crate::model::{Demand, Device, ModuleNeeds, Partition, ShapeClass};
use crate::read::{self, ModuleReader, ModuleTable, XdcFiles, number, thousandths};
use connections::{ConnectionEntry, connection};
use existing::reserve_existing;
use headroom::Headroom;
use itertools::Itertools;

/// Reads the design of a `request`, with its flags and its existing XDC. Also returns the paths of the reports read.
pub fn read_request(request: &Request, device: &Device, job: &Job<'_>) -> Result<(Demand, Vec<PathBuf>)> {
    let overrides = DesignOverrides {
        modules: &request.module,
        max_utilization: &request.max_utilization,
        max_aspect: request.max_aspect.as_deref().copied(),
        shapes: request.shapes,
        keep_outs: &request.keep_out,
        is_for_new_regions: true,
    };
    let (mut demand, reports) = read_demand(request.design.as_deref(), device, &overrides, job)?;
    job.add_inputs(&reports);
    if !request.xdc.is_empty() {
        let files = XdcFiles::read(&request.xdc)?;
        let names = reserve_existing(&files, device, request.roles.roles(), &mut demand, job)?;
        request.roles.check(names.iter().map(String::as_str), &files.names(), job)?;
    }

    Ok((demand, reports))
}

const MOST_PARTITIONS: usize = 1000;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct DesignFile {
    max_utilization: Option<Spanned<Value>>,
    max_aspect: Option<Spanned<Value>>,
    shapes: Option<Spanned<String>>,
    keep_out: Vec<Spanned<Value>>,
    #[serde(rename = "static")]
    reserve: Option<ModuleTable>,
    partition: Vec<PartitionEntry>,
    connection: Vec<ConnectionEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PartitionEntry {
    name: Spanned<String>,
    cell: Option<Spanned<String>>,
    max_utilization: Option<Spanned<Value>>,
    max_aspect: Option<Spanned<Value>>,
    #[serde(default)]
    min_rows: u32,
    footprint: Option<String>,
    #[serde(default)]
    module: Vec<ModuleTable>,
}

/// The flags that add to a design file, or replace what it says of all partitions.
#[derive(Default)]
pub struct DesignOverrides<'a> {
    /// Each is `CELL=REPORT`.
    pub modules: &'a [String],
    pub max_utilization: &'a [UtilizationArg],
    pub max_aspect: Option<Decimal>,
    pub shapes: Option<ShapeClass>,
    pub keep_outs: &'a [String],
    /// False if the regions exist, and are only checked.
    pub is_for_new_regions: bool,
}

/// A partition before its headroom is applied.
struct DraftPartition {
    partition: Partition,
    headroom: Headroom,
    source: SourceLocation,
}

/// Reads the design file at `path`, if there is one, and applies the flags. Also returns the paths of the reports read.
pub fn read_demand(
    path: Option<&Path>,
    device: &Device,
    overrides: &DesignOverrides<'_>,
    warn: &dyn Warn,
) -> Result<(Demand, Vec<PathBuf>)> {
    let text = &path.map_or(Ok(Text::new(Path::new(""), Vec::new())), Text::read)?;
    let file: DesignFile = text.parse_toml("design")?;
    let mut headroom = Headroom::new(device).with(device, text, file.max_utilization.as_ref())?;
    for share in overrides.max_utilization {
        headroom.set(device, share.name.as_deref(), share.value, &SourceLocation::flag("--max-utilization"))?;
    }
    let flag = overrides.max_aspect.map(|most| aspect(most, &SourceLocation::flag("--max-aspect"))).transpose()?;
    let max_aspect = flag.or(stated_aspect(text, file.max_aspect.as_ref())?);
    let mut modules =
        ModuleReader { device, warn, reports: HashMap::new(), is_for_new_regions: overrides.is_for_new_regions };
    let mut drafts = Vec::new();
    if let Some(entry) = file.partition.get(MOST_PARTITIONS) {
        return Err(text
            .locate(entry.name.span().start)
            .fail(format!("there are more than {MOST_PARTITIONS} partitions")));
    }
    for entry in &file.partition {
        let name = entry.name.get_ref().clone();
        let cell = entry.cell.as_ref().unwrap_or(&entry.name).get_ref().clone();
        let label = |at: usize| if entry.module.len() > 1 { format!("{name}.{}", at + 1) } else { name.clone() };
        let stated = entry.module.iter().enumerate().map(|(at, module)| modules.stated(text, module, label(at), &cell));
        let modules = stated.try_collect()?;
        let max_aspect = stated_aspect(text, entry.max_aspect.as_ref())?.or(max_aspect);
        let footprint = entry
            .footprint
            .as_ref()
            .and_then(|name| file.partition.iter().position(|other| other.footprint.as_ref() == Some(name)));
        let partition = Partition {
            name,
            cell,
            modules,
            max_aspect,
            min_rows: entry.min_rows.into(),
            footprint,
            ..Partition::default()
        };
        let headroom = headroom.with(device, text, entry.max_utilization.as_ref())?;
        drafts.push(DraftPartition { partition, headroom, source: text.locate(entry.name.span().start) });
    }
    for flag in overrides.modules {
        let source = SourceLocation::flag("--module");
        let splits = || flag.match_indices('=').map(|(at, _)| (&flag[..at], Path::new(&flag[at + 1..])));
        let (cell, report) = splits()
            .find(|(_, path)| path.is_file())
            .or(splits().next())
            .ok_or_else(|| source.fail("expected CELL=REPORT"))?;
        let module = modules.reported(report, None, cell, &source)?;
        let at = drafts.iter().position(|draft| draft.partition.cell == cell).unwrap_or(drafts.len());
        if at == drafts.len() {
            let partition =
                Partition { name: name_for(cell, &drafts), cell: cell.into(), max_aspect, ..Partition::default() };
            drafts.push(DraftPartition { partition, headroom: headroom.clone(), source });
        }
        drafts[at].partition.modules.push(module);
    }
    if drafts.is_empty() {
        let failure = path.map_or(Failure::new("no partition is given"), |path| {
            SourceLocation::file(path).fail("it has no [[partition]]")
        });
        return Err(failure.help("give a design file with [[partition]] tables, or --module CELL=REPORT"));
    }
    let partitions = finish(device, &drafts, warn)?;

    let nothing = ModuleNeeds { name: String::new(), needs: vec![Decimal::ZERO; device.resources.len()] };
    let static_need =
        file.reserve.as_ref().map_or(Ok(nothing), |stated| modules.stated(text, stated, String::new(), ""))?.needs;
    let stated = file.keep_out.iter().map(|area| (spelt(area.get_ref(), ","), text.locate(area.span().start)));
    let keep_outs =
        stated.chain(overrides.keep_outs.iter().map(|area| (area.clone(), SourceLocation::flag("--keep-out"))));
    let keep_outs: Vec<_> = keep_outs.map(|(area, source)| read::areas(device, &area, &source)).try_collect()?;
    let named = |name: &Spanned<String>| {
        ShapeClass::from_str(name.get_ref(), false)
            .map_err(|_| text.locate(name.span().start).fail("expected plain, crossing or any"))
    };
    let demand = Demand {
        connections: file.connection.iter().map(|entry| connection(device, text, entry, &partitions)).try_collect()?,
        partitions,
        reserve: headroom.required(|resource| static_need[resource]),
        static_need,
        taken: vec![0; device.resources.len()],
        keep_outs: keep_outs.concat(),
        prohibited: Vec::new(),
        shapes: overrides.shapes.or(file.shapes.as_ref().map(named).transpose()?).unwrap_or_default(),
    };
    Ok((demand, modules.reports.into_keys().collect()))
}

fn stated_aspect(text: &Text, stated: Option<&Spanned<Value>>) -> Result<Option<i64>> {
    let source = |stated: &Spanned<Value>| text.locate(stated.span().start);
    stated.map(|stated| aspect(number(stated.get_ref(), &source(stated))?, &source(stated))).transpose()
}

fn aspect(most: Decimal, source: &SourceLocation) -> Result<i64> {
    let most = Some(most).filter(|most| (Decimal::ONE..=1_000_000.into()).contains(most));
    most.and_then(thousandths).ok_or_else(|| source.fail("the longer side over the shorter lies between 1 and 1000000"))
}

/// The letters and digits of a cell's name, and a number if that is taken.
fn name_for(cell: &str, drafts: &[DraftPartition]) -> String {
    let stem = cell.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|part| !part.is_empty()).join("_");
    let mut names =
        (!stem.is_empty()).then(|| stem.clone()).into_iter().chain((2..).map(|count| format!("{stem}_{count}")));
    names.find(|name| drafts.iter().all(|draft| draft.partition.name != *name)).unwrap_or_default()
}

/// Checks the names, and gives each partition of a footprint the needs and limits of all.
fn finish(device: &Device, drafts: &[DraftPartition], warn: &dyn Warn) -> Result<Vec<Partition>> {
    let mut partitions = Vec::new();
    for (at, DraftPartition { partition: stated, source, .. }) in drafts.iter().enumerate() {
        let is_within = |inner: &str, outer: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let earlier = || drafts[..at].iter().map(|draft| &draft.partition);
        let is_unsafe = |name: &&String| {
            name.is_empty()
                || name.contains(char::is_control)
                || device.family.has_pblocks() && name.contains(['*', '?'])
        };
        if let Some(name) = [&stated.name, &stated.cell]
            .into_iter()
            .find(is_unsafe)
            .or(stated.cell.starts_with('-').then_some(&stated.cell))
        {
            let help = "a name is not empty and has no control character; Vivado takes * and ? for wildcards, and a leading - for an option";
            return Err(source.fail(format!("`{name}` cannot name a partition or its cell")).help(help));
        } else if earlier().any(|other| other.name == stated.name) {
            return Err(source.fail(format!("there is already a partition `{}`", stated.name)));
        } else if let Some(other) =
            earlier().find(|other| is_within(&stated.cell, &other.cell) || is_within(&other.cell, &stated.cell))
        {
            return Err(source.fail(format!(
                "the cell `{}` and the cell of `{}` are the same, or one holds the other",
                stated.cell, other.name
            )));
        } else if stated.modules.is_empty() {
            return Err(source
                .fail(format!("`{}` has no module", stated.name))
                .help("add a [[partition.module]] with its needs"));
        } else if at == MOST_PARTITIONS {
            return Err(source.fail(format!("there are more than {MOST_PARTITIONS} partitions")));
        }
        let group: Vec<_> = drafts
            .iter()
            .filter(|other| {
                other.partition.name == stated.name
                    || stated.footprint.is_some() && other.partition.footprint == stated.footprint
            })
            .collect();
        let mut partition = Partition {
            modules: group.iter().flat_map(|draft| draft.partition.modules.clone()).collect(),
            max_aspect: group.iter().filter_map(|draft| draft.partition.max_aspect).min(),
            min_rows: group.iter().map(|draft| draft.partition.min_rows).max().unwrap_or(0),
            footprint: stated.footprint.filter(|_| group.len() > 1),
            ..stated.clone()
        };
        if stated.footprint.is_some() && group.len() == 1 {
            warn.warn(format!("{source}: no other partition has the footprint of `{}`", stated.name));
        }
        let tightest =
            |resource: usize| group.iter().map(|draft| draft.headroom.0[resource]).min().unwrap_or(Decimal::ONE);
        partition.required = Headroom((0..device.resources.len()).map(tightest).collect())
            .required(|resource| partition.need(resource).0);
        if partition.required.iter().all(|&required| required == 0) {
            warn.warn(format!("{source}: `{}` needs nothing, so it gets the smallest region", stated.name));
            let totals = device.totals();
            let commonest = totals.iter().position(|total| Some(total) == totals.iter().max());
            let resource = if device.family.has_pblocks() { 0 } else { commonest.unwrap_or(0) };
            if let Some(least) = partition.required.get_mut(resource) {
                *least = 1;
            }
        }
        partitions.push(partition);
    }
    Ok(partitions)
}
