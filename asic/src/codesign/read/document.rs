//! Reads the cores, the efficiencies and the tasks of a TOML file.

use std::collections::BTreeMap;

use marquetry_base::input::{self, Field, Named, Parsed, Text, TomlReader, decimal, length};
use marquetry_base::{Result, stem};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::{Shape, Stated, StatedApplication, StatedCore, StatedTask, numbers};
use crate::codesign::model::{KindOnCore, Width};
use crate::read::edge_distance;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct File {
    name: Option<Spanned<String>>,
    deadline: Field,
    weight: Field,
    efficiency: Option<Spanned<BTreeMap<Spanned<String>, Spanned<Value>>>>,
    core: Vec<CoreToml>,
    task: Vec<TaskToml>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CoreToml {
    name: Spanned<String>,
    area: Field,
    width: Field,
    height: Field,
    halo: Field,
    edge: Field,
    base_power: Field,
    frequencies: Field,
    #[serde(default)]
    kind: BTreeMap<String, KindToml>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KindToml {
    time: Spanned<Value>,
    power: Spanned<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TaskToml {
    name: Spanned<String>,
    workload: Spanned<Value>,
    max_width: Field,
    kind: Spanned<String>,
}

fn read_core(reader: &TomlReader<'_>, entry: &CoreToml) -> Result<StatedCore> {
    let name = reader.named(&entry.name);
    let of = &format!("`{}`", name.0);
    let sides = [reader.field(&entry.width, "width", of, length)?, reader.field(&entry.height, "height", of, length)?];
    let shape = match (sides, reader.field(&entry.area, "area", of, input::area)?) {
        ([Some(width), Some(height)], None) => Shape::Size([width, height]),
        ([None, None], Some(area)) => Shape::Area(area),
        ([None, None], None) => Shape::Elsewhere,
        _ => {
            let help = "give a width and a height, or an area, or for a core from LEF or GDS only its name";
            return Err(name.1.fail(format!("{of} has half a size, or both a size and an area")).help(help));
        }
    };
    let frequencies = reader.field(&entry.frequencies, "frequencies", of, numbers::frequencies)?;
    let base_power = reader.field(&entry.base_power, "base_power", of, numbers::from_zero)?;
    for (key, is_stated) in [("frequencies", frequencies.is_some()), ("base_power", base_power.is_some())] {
        if !is_stated && !entry.kind.is_empty() {
            return Err(name.1.fail(format!("{of} runs tasks, and has no {key}")));
        }
    }
    let frequencies = frequencies.unwrap_or_default();
    let read_kind = |(kind, KindToml { time, power: powers }): (&String, &KindToml)| {
        let of = &format!("the kind `{kind}` on {of}");
        let power = reader.value(powers, "power", of, |text| numbers::list(text, numbers::from_zero))?;
        if power.len() != frequencies.len() {
            let lengths = format!("{} numbers, and its frequencies {}", power.len(), frequencies.len());
            let failure = reader.0.locate(powers.span().start).fail(format!("the power of {of} has {lengths}"));
            return Err(failure.help("give one power for each frequency"));
        }
        Ok((kind.clone(), KindOnCore { time: reader.value(time, "time", of, numbers::above_zero)?, power }))
    };
    Ok(StatedCore {
        kinds: entry.kind.iter().map(read_kind).collect::<Result<_>>()?,
        halo: reader.field(&entry.halo, "halo", of, length)?,
        edge: reader.field(&entry.edge, "edge", of, edge_distance)?.flatten(),
        base_power: base_power.unwrap_or(0.0),
        name,
        shape,
        frequencies,
    })
}

fn read_task(reader: &TomlReader<'_>, entry: &TaskToml) -> Result<StatedTask> {
    let of = &format!("`{}`", entry.name.get_ref());
    Ok(StatedTask {
        name: reader.named(&entry.name),
        workload: reader.value(&entry.workload, "workload", of, numbers::from_zero)?,
        max_width: reader.field(&entry.max_width, "max_width", of, numbers::max_width)?.unwrap_or(1),
        kind: reader.named(&entry.kind),
    })
}

fn read_widths(reader: &TomlReader<'_>, stated: &BTreeMap<Spanned<String>, Spanned<Value>>) -> Result<Vec<Width>> {
    let width = |(cores, efficiency): (&Spanned<String>, _)| {
        let (text, source): Named = reader.named(cores);
        let cores = numbers::width(&text).map_err(|cause| source.fail(format!("a key of the efficiency: {cause}")))?;
        let parse: fn(&str) -> Parsed<f64> = |text| match decimal(text).is_some_and(|share| share > 2.into()) {
            true => Err(format!("{text} is no share of the ideal speed, such as 0.9")),
            false => numbers::above_zero(text),
        };
        Ok(Width { cores, efficiency: reader.value(efficiency, "efficiency", &format!("{cores} cores"), parse)? })
    };
    let mut widths = stated.iter().map(width).collect::<Result<Vec<_>>>()?;
    // One core is the measure of the others.
    widths.push(Width { cores: 1, efficiency: 1.0 });
    widths.sort_by_key(|width| width.cores);
    widths.dedup_by_key(|width| width.cores);
    Ok(widths)
}

pub fn read(text: &Text, stated: &mut Stated) -> Result<()> {
    let file: File = text.parse_toml("application")?;
    let reader = &TomlReader(text);
    if let Some(efficiency) = &file.efficiency {
        let widths = read_widths(reader, efficiency.get_ref())?;
        if stated.widths.as_ref().is_some_and(|earlier| *earlier != widths) {
            return Err(text
                .locate(efficiency.span().start)
                .fail("the efficiency differs from that of an earlier file"));
        }
        stated.widths = Some(widths);
    }
    for entry in &file.core {
        stated.cores.push(read_core(reader, entry)?);
    }
    let deadline = reader.field(&file.deadline, "deadline", "the application", numbers::above_zero)?;
    let weight = reader.field(&file.weight, "weight", "the application", numbers::weight)?;
    let tasks = file.task.iter().map(|entry| read_task(reader, entry)).collect::<Result<Vec<_>>>()?;
    if !tasks.is_empty() {
        let name = file.name.as_ref().map_or_else(|| (stem(text.path()), text.locate(0)), |name| reader.named(name));
        stated.applications.push(StatedApplication { name, weight: weight.unwrap_or(1.0), deadline, tasks });
    } else if let Some(at) = file.weight.as_ref().map(Spanned::span).or(file.name.as_ref().map(Spanned::span)) {
        return Err(text.locate(at.start).fail("this file has no [[task]], so it is no application"));
    } else if let Some(deadline) = deadline {
        if stated.deadline.is_some_and(|earlier| earlier != deadline) {
            let at = file.deadline.as_ref().map_or(0, |deadline| deadline.span().start);
            return Err(text.locate(at).fail("the deadline differs from that of an earlier file with no tasks"));
        }
        stated.deadline = Some(deadline);
    }
    Ok(())
}
