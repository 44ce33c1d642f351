//! Reads the `[[connection]]` tables of a design file.

use marquetry_base::Result;
use marquetry_base::input::{Text, spelt};
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::model::{Connection, Device, End, Partition};
use crate::read::{self, number, thousandths};

/// The largest weight of a connection, in frames for each column or row.
const MOST_WEIGHT: u32 = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConnectionEntry {
    from: Spanned<Value>,
    to: Spanned<Value>,
    weight: Option<Spanned<Value>>,
}

pub fn connection(
    device: &Device,
    text: &Text,
    entry: &ConnectionEntry,
    partitions: &[Partition],
) -> Result<Connection> {
    let source = |value: &Spanned<Value>| text.locate(value.span().start);
    let end = |value: &Spanned<Value>| {
        let name = spelt(value.get_ref(), ",");
        match partitions.iter().position(|partition| partition.name == name || partition.cell == name) {
            Some(index) => Ok(End::Partition(index)),
            None if name.contains("_X") || name.starts_with("SLR") || !value.get_ref().is_str() => {
                read::point(device, &name, &source(value)).map(End::Fixed)
            }
            None => Err(source(value)
                .fail(format!("there is no partition `{name}`"))
                .suggest(&name, partitions.iter().map(|each| each.name.as_str()))),
        }
    };
    let weight = |value: &Spanned<Value>| {
        let weight = Some(number(value.get_ref(), &source(value))?)
            .filter(|weight| *weight <= MOST_WEIGHT.into() && weight.scale() <= 3);
        weight.and_then(thousandths).ok_or_else(|| {
            source(value).fail(format!("a weight is at most {MOST_WEIGHT}, with at most three decimal places"))
        })
    };
    let weight = entry.weight.as_ref().map_or(Ok(1000), weight)?;
    match (end(&entry.from)?, end(&entry.to)?) {
        (End::Partition(from), to) | (to, End::Partition(from)) if to != End::Partition(from) => {
            Ok(Connection { from, to, weight })
        }
        _ => Err(source(&entry.to).fail("a connection joins a partition to another, or to a fixed point")),
    }
}
