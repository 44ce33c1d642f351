//! Reads the cores and flows of a network from TOML.

use marquetry_base::Result;
use marquetry_base::input::{Field, Text, TomlReader, length};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::numbers::{StatedArea, amount, index};
use super::{StatedFlow, StatedNetwork, StatedNode};
use crate::noc::model::AXES;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct GraphFile {
    core: Vec<CoreEntry>,
    flow: Vec<FlowEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CoreEntry {
    name: Spanned<String>,
    area: Field,
    width: Field,
    height: Field,
    r#macro: Option<Spanned<String>>,
    row: Field,
    column: Field,
    layer: Field,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FlowEntry {
    from: Spanned<String>,
    to: Spanned<String>,
    bandwidth: Spanned<Value>,
}

pub fn read(text: &Text, stated: &mut StatedNetwork) -> Result<()> {
    let file: GraphFile = text.parse_toml("network")?;
    let reader = TomlReader(text);
    for entry in &file.core {
        let mut node = StatedNode::new(reader.named(&entry.name));
        let of = &format!("`{}`", entry.name.get_ref());
        node.area = reader.field(&entry.area, "area", of, StatedArea::parse)?;
        node.sides =
            [reader.field(&entry.width, "width", of, length)?, reader.field(&entry.height, "height", of, length)?];
        node.model = entry.r#macro.as_ref().map(|name| reader.named(name));
        for (axis, field) in [&entry.row, &entry.column, &entry.layer].into_iter().enumerate() {
            let source = field.as_ref().map(|value| text.locate(value.span().start));
            node.pin[axis] = reader.field(field, AXES[axis], of, index)?.zip(source);
        }
        stated.nodes.push(node);
    }
    for FlowEntry { from, to, bandwidth } in &file.flow {
        let of = format!("the flow from `{}` to `{}`", from.get_ref(), to.get_ref());
        let bandwidth = reader.value(bandwidth, "bandwidth", &of, amount)?;
        stated.flows.push(StatedFlow { ends: [from, to].map(|end| reader.named(end)), bandwidth });
    }
    Ok(())
}
