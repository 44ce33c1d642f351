//! Reads the blocks, products and connections of a family from TOML.

use std::collections::BTreeMap;

use marquetry_base::input::{self, Field, Text, TomlReader, length};
use marquetry_base::{Aspect, Result, SourceLocation};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::{StatedBlock, StatedConnection, StatedFamily, StatedProduct, numbers};
use crate::read::edge_distance;

/// The `max_aspect` of a soft block that states none.
const MAX_ASPECT: &str = "3";

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct FamilyFile {
    max_die: Field,
    aspect: Field,
    max_aspect: Field,
    block: Vec<BlockToml>,
    product: Vec<ProductToml>,
    connection: Vec<ConnectionToml>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BlockToml {
    name: Spanned<String>,
    width: Field,
    height: Field,
    area: Field,
    aspect: Field,
    max_aspect: Field,
    halo: Field,
    edge: Field,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProductToml {
    name: Spanned<String>,
    #[serde(default)]
    demand: BTreeMap<Spanned<String>, Spanned<Value>>,
    #[serde(alias = "volume")]
    weight: Field,
    aspect: Field,
    max_aspect: Field,
    max_die: Field,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConnectionToml {
    from: Spanned<String>,
    to: Spanned<String>,
    width: Field,
}

fn read_aspect(reader: &TomlReader<'_>, range: &Field, most: &Field, of: &str) -> Result<Option<Aspect>> {
    if let (Some(_), Some(most)) = (range, most) {
        return Err(reader.0.locate(most.span().start).fail(format!("{of} has both aspect and max_aspect")));
    }
    Ok(reader.field(range, "aspect", of, numbers::range)?.or(reader.field(
        most,
        "max_aspect",
        of,
        numbers::max_aspect,
    )?))
}

fn read_block(reader: &TomlReader<'_>, entry: &BlockToml) -> Result<StatedBlock> {
    let name = reader.named(&entry.name);
    let of = &format!("`{}`", name.0);
    let sides = [reader.field(&entry.width, "width", of, length)?, reader.field(&entry.height, "height", of, length)?];
    let area = reader.field(&entry.area, "area", of, input::area)?;
    let aspect = read_aspect(reader, &entry.aspect, &entry.max_aspect, of)?;
    let (size, soft) = match (sides, area, aspect) {
        ([Some(width), Some(height)], None, None) => (Some([width, height]), None),
        ([None, None], Some(area), _) => {
            (None, aspect.or(numbers::max_aspect(MAX_ASPECT).ok()).map(|aspect| (area, aspect)))
        }
        ([None, None], None, None) => (None, None),
        _ => {
            let help = "a hard block has a width and a height, a soft one an area and an aspect, and a core from LEF or GDS only its name";
            return Err(name.1.fail(format!("{of} is neither a hard block nor a soft one")).help(help));
        }
    };
    let halo = reader.field(&entry.halo, "halo", of, length)?;
    let edge = reader.field(&entry.edge, "edge", of, edge_distance)?;
    Ok(StatedBlock { name, size, soft, halo, edge: edge.flatten() })
}

fn read_product(reader: &TomlReader<'_>, entry: &ProductToml) -> Result<StatedProduct> {
    let of = &format!("`{}`", entry.name.get_ref());
    let mut demand = Vec::from_iter(&entry.demand);
    demand.sort_by_key(|(block, _)| block.span().start);
    let count = |(block, count)| {
        Ok((
            reader.named(block),
            reader.value(count, "count", &format!("`{}` in {of}", block.get_ref()), numbers::count)?,
        ))
    };
    Ok(StatedProduct {
        name: reader.named(&entry.name),
        demand: demand.into_iter().map(count).collect::<Result<_>>()?,
        weight: reader.field(&entry.weight, "weight", of, numbers::weight)?.unwrap_or(1.0),
        aspect: read_aspect(reader, &entry.aspect, &entry.max_aspect, of)?,
        max_die: reader.size(&entry.max_die, "max_die", of)?,
    })
}

fn read_connection(reader: &TomlReader<'_>, entry: &ConnectionToml) -> Result<StatedConnection> {
    let ends = [&entry.from, &entry.to].map(|end| reader.named(end));
    let [(from, _), (to, source)] = &ends;
    if from == to {
        return Err(source.fail(format!("a connection joins two different blocks, and both of these are `{from}`")));
    }
    Ok(StatedConnection { ends, width: reader.field(&entry.width, "width", "a connection", length)? })
}

/// Merges a limit of the whole family. Several files may state it, if they agree.
fn agreed<T: PartialEq>(earlier: Option<T>, value: Option<T>, key: &str, text: &Text) -> Result<Option<T>> {
    match (earlier, value) {
        (Some(earlier), Some(value)) if earlier != value => {
            Err(SourceLocation::file(text.path()).fail(format!("its `{key}` differs from that of an earlier file")))
        }
        (earlier, value) => Ok(value.or(earlier)),
    }
}

pub fn read(text: &Text, stated: &mut StatedFamily) -> Result<()> {
    let file: FamilyFile = text.parse_toml("family")?;
    let reader = &TomlReader(text);
    stated.max_die = agreed(stated.max_die, reader.size(&file.max_die, "max_die", "the family")?, "max_die", text)?;
    stated.aspect =
        agreed(stated.aspect, read_aspect(reader, &file.aspect, &file.max_aspect, "the family")?, "aspect", text)?;
    for entry in &file.block {
        stated.blocks.push(read_block(reader, entry)?);
    }
    for entry in &file.product {
        stated.products.push(read_product(reader, entry)?);
    }
    for entry in &file.connection {
        stated.connections.push(read_connection(reader, entry)?);
    }
    Ok(())
}
