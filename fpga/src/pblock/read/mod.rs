//! A design file, and the flags that add to it.

mod connections;
mod existing;
mod headroom;

pub use existing::reserve_existing;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use marquetry_base::failure::{Failure, Result, SourceLocation};
use marquetry_base::flags::MaybeNamed;
use marquetry_base::input::{Text, spelt};
use marquetry_base::warn::Warn;
use rust_decimal::Decimal;
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::model::{Demand, Device, ModuleNeeds, Partition, Shapes};
use crate::read::{self, Modules, Stated, number, thousandths};
use connections::{ConnectionEntry, connection};
use headroom::Headroom;

const MOST_PARTITIONS: usize = 1000;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct DesignFile {
    max_utilization: Option<Spanned<Value>>,
    max_aspect: Option<Spanned<Value>>,
    shapes: Option<Spanned<String>>,
    keep_out: Vec<Spanned<Value>>,
    #[serde(rename = "static")]
    reserve: Option<Stated>,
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
    module: Vec<Stated>,
}

/// The flags. They replace what the file says of all partitions.
#[derive(Default)]
pub struct Choices<'a> {
    /// Each is `CELL=REPORT`.
    pub modules: &'a [String],
    pub max_utilization: &'a [MaybeNamed<Decimal>],
    pub max_aspect: Option<Decimal>,
    pub shapes: Option<Shapes>,
    pub keep_outs: &'a [String],
    /// False if the regions exist, and are only checked.
    pub is_for_new_regions: bool,
}

/// A partition before its headroom is applied.
struct Draft {
    partition: Partition,
    headroom: Headroom,
    place: SourceLocation,
}

/// Also gives the reports that it read.
pub fn read_demand(
    path: Option<&Path>,
    device: &Device,
    choices: &Choices<'_>,
    warn: &dyn Warn,
) -> Result<(Demand, Vec<PathBuf>)> {
    let text = &path.map_or(Ok(Text::new(Path::new(""), Vec::new())), Text::read)?;
    let file: DesignFile = text.parse_toml("design")?;
    let mut headroom = Headroom::new(device).with(device, text, file.max_utilization.as_ref())?;
    for MaybeNamed { name, value: share } in choices.max_utilization {
        headroom.set(device, name.as_deref(), *share, &SourceLocation::flag("--max-utilization"))?;
    }
    let flag = choices.max_aspect.map(|most| aspect(most, &SourceLocation::flag("--max-aspect"))).transpose()?;
    let max_aspect = flag.or(stated_aspect(text, file.max_aspect.as_ref())?);
    let mut modules = Modules { device, warn, reports: HashMap::new(), is_for_new_regions: choices.is_for_new_regions };
    let mut drafts = Vec::new();
    if let Some(entry) = file.partition.get(MOST_PARTITIONS) {
        return Err(text
            .place(entry.name.span().start)
            .fail(format!("there are more than {MOST_PARTITIONS} partitions")));
    }
    for entry in &file.partition {
        let name = entry.name.get_ref().clone();
        let cell = entry.cell.as_ref().unwrap_or(&entry.name).get_ref().clone();
        let label = |at: usize| if entry.module.len() > 1 { format!("{name}.{}", at + 1) } else { name.clone() };
        let stated = entry.module.iter().enumerate().map(|(at, module)| modules.stated(text, module, label(at), &cell));
        let modules = stated.collect::<Result<_>>()?;
        let max_aspect = stated_aspect(text, entry.max_aspect.as_ref())?.or(max_aspect);
        let footprint = entry
            .footprint
            .as_ref()
            .and_then(|own| file.partition.iter().position(|other| other.footprint.as_ref() == Some(own)));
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
        drafts.push(Draft { partition, headroom, place: text.place(entry.name.span().start) });
    }
    for flag in choices.modules {
        let place = SourceLocation::flag("--module");
        let splits = || flag.match_indices('=').map(|(at, _)| (&flag[..at], Path::new(&flag[at + 1..])));
        let (cell, report) = splits()
            .find(|(_, path)| path.is_file())
            .or(splits().next())
            .ok_or_else(|| place.fail("expected CELL=REPORT"))?;
        let module = modules.reported(report, None, cell, &place)?;
        let at = drafts.iter().position(|draft| draft.partition.cell == cell).unwrap_or(drafts.len());
        if at == drafts.len() {
            let partition =
                Partition { name: name_for(cell, &drafts), cell: cell.into(), max_aspect, ..Partition::default() };
            drafts.push(Draft { partition, headroom: headroom.clone(), place });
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
    let stated = file.keep_out.iter().map(|area| (spelt(area.get_ref(), ","), text.place(area.span().start)));
    let keep_outs =
        stated.chain(choices.keep_outs.iter().map(|area| (area.clone(), SourceLocation::flag("--keep-out"))));
    let keep_outs: Vec<_> = keep_outs.map(|(area, place)| read::areas(device, &area, &place)).collect::<Result<_>>()?;
    let named = |name: &Spanned<String>| {
        Shapes::named(name.get_ref())
            .ok_or_else(|| text.place(name.span().start).fail("expected plain, crossing or any"))
    };
    let demand = Demand {
        connections: file
            .connection
            .iter()
            .map(|entry| connection(device, text, entry, &partitions))
            .collect::<Result<_>>()?,
        partitions,
        reserve: headroom.required(|resource| static_need[resource]),
        static_need,
        taken: vec![0; device.resources.len()],
        keep_outs: keep_outs.concat(),
        prohibited: Vec::new(),
        shapes: choices.shapes.or(file.shapes.as_ref().map(named).transpose()?).unwrap_or_default(),
    };
    Ok((demand, modules.reports.into_keys().collect()))
}

fn stated_aspect(text: &Text, stated: Option<&Spanned<Value>>) -> Result<Option<i64>> {
    let place = |stated: &Spanned<Value>| text.place(stated.span().start);
    stated.map(|stated| aspect(number(stated.get_ref(), &place(stated))?, &place(stated))).transpose()
}

fn aspect(most: Decimal, place: &SourceLocation) -> Result<i64> {
    let most = Some(most).filter(|most| (Decimal::ONE..=1_000_000.into()).contains(most));
    most.and_then(thousandths).ok_or_else(|| place.fail("the longer side over the shorter lies between 1 and 1000000"))
}

/// The letters and digits of a cell's name, and a number if that is taken.
fn name_for(cell: &str, drafts: &[Draft]) -> String {
    let stem = cell
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    let mut names =
        (!stem.is_empty()).then(|| stem.clone()).into_iter().chain((2..).map(|count| format!("{stem}_{count}")));
    names.find(|name| drafts.iter().all(|draft| draft.partition.name != *name)).unwrap_or_default()
}

/// Checks the names, and gives each partition of a footprint the needs and limits of all.
fn finish(device: &Device, drafts: &[Draft], warn: &dyn Warn) -> Result<Vec<Partition>> {
    let mut partitions = Vec::new();
    for (at, Draft { partition: own, place, .. }) in drafts.iter().enumerate() {
        let is_within = |inner: &str, outer: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let earlier = || drafts[..at].iter().map(|draft| &draft.partition);
        let is_unsafe = |name: &&String| {
            name.is_empty()
                || name.contains(char::is_control)
                || device.family.has_pblocks() && name.contains(['*', '?'])
        };
        if let Some(name) =
            [&own.name, &own.cell].into_iter().find(is_unsafe).or(own.cell.starts_with('-').then_some(&own.cell))
        {
            let help = "a name is not empty and has no control character; Vivado takes * and ? for wildcards, and a leading - for an option";
            return Err(place.fail(format!("`{name}` cannot name a partition or its cell")).help(help));
        } else if earlier().any(|other| other.name == own.name) {
            return Err(place.fail(format!("there is already a partition `{}`", own.name)));
        } else if let Some(other) =
            earlier().find(|other| is_within(&own.cell, &other.cell) || is_within(&other.cell, &own.cell))
        {
            return Err(place.fail(format!(
                "the cell `{}` and the cell of `{}` are the same, or one holds the other",
                own.cell, other.name
            )));
        } else if own.modules.is_empty() {
            return Err(place
                .fail(format!("`{}` has no module", own.name))
                .help("add a [[partition.module]] with its needs"));
        } else if at == MOST_PARTITIONS {
            return Err(place.fail(format!("there are more than {MOST_PARTITIONS} partitions")));
        }
        let group: Vec<_> = drafts
            .iter()
            .filter(|other| {
                other.partition.name == own.name
                    || own.footprint.is_some() && other.partition.footprint == own.footprint
            })
            .collect();
        let mut partition = Partition {
            modules: group.iter().flat_map(|draft| draft.partition.modules.clone()).collect(),
            max_aspect: group.iter().filter_map(|draft| draft.partition.max_aspect).min(),
            min_rows: group.iter().map(|draft| draft.partition.min_rows).max().unwrap_or(0),
            footprint: own.footprint.filter(|_| group.len() > 1),
            ..own.clone()
        };
        if own.footprint.is_some() && group.len() == 1 {
            warn.warn(format!("{place}: no other partition has the footprint of `{}`", own.name));
        }
        let tightest =
            |resource: usize| group.iter().map(|draft| draft.headroom.0[resource]).min().unwrap_or(Decimal::ONE);
        partition.required = Headroom((0..device.resources.len()).map(tightest).collect())
            .required(|resource| partition.need(resource).0);
        if partition.required.iter().all(|&required| required == 0) {
            warn.warn(format!("{place}: `{}` needs nothing, so it gets the smallest region", own.name));
            let totals = device.totals();
            let commonest = totals.iter().position(|total| Some(total) == totals.iter().max());
            partition
                .required
                .get_mut(if device.family.has_pblocks() { 0 } else { commonest.unwrap_or(0) })
                .into_iter()
                .for_each(|least| *least = 1);
        }
        partitions.push(partition);
    }
    Ok(partitions)
}
