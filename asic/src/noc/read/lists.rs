//! Reads a table with a core on each row, or a table with a flow on each row.

use marquetry_base::Result;
use marquetry_base::input::{Parsed, Table, Text, Title, column};

use super::numbers::{StatedArea, amount, area_unit, index};
use super::{StatedFlow, StatedNetwork, StatedNode};
use crate::noc::model::AXES;

const NAME: [&str; 5] = ["name", "core", "node", "block", "instance"];
const ENDS: [&[&str]; 2] = [&["from", "source", "src"], &["to", "destination", "dest", "dst", "target"]];

fn find_flows(text: &Text) -> Option<Table<'_>> {
    Table::find(text, |titles| column(titles, ENDS[1]).and(column(titles, ENDS[0])))
}

fn find_nodes(text: &Text) -> Option<Table<'_>> {
    let wide = |titles: &[Title]| column(titles, &NAME).filter(|_| titles.len() > 1);
    Table::find(text, wide).or_else(|| Table::find(text, |titles| column(titles, &NAME)))
}

pub fn is_table(text: &Text) -> bool {
    find_flows(text).or_else(|| find_nodes(text)).is_some()
}

pub fn read(text: &Text, stated: &mut StatedNetwork) -> Result<()> {
    if let Some(table) = find_flows(text) {
        return flows(table, stated);
    }
    let table = find_nodes(text).ok_or_else(|| {
        let failure = text.locate(0).fail("this is no list of cores or flows: no row names its columns");
        failure.help("start the file with `name,area` or `from,to,bandwidth`; or name a TOML file .toml")
    })?;
    nodes(table, stated)
}

fn flows(mut table: Table<'_>, stated: &mut StatedNetwork) -> Result<()> {
    let [from, to] = [table.column(ENDS[0])?, table.column(ENDS[1])?];
    let bandwidths = table.column(&["bandwidth", "bw", "rate", "traffic", "weight"])?;
    table.refuse_others(&[to, bandwidths], &["from", "to", "bandwidth"])?;
    let bandwidths = bandwidths.ok_or_else(|| table.source.fail("no column has the title `bandwidth`"))?;
    table.check_unit(bandwidths, &mut stated.bandwidth_unit)?;
    table.numbers.push(bandwidths);
    for row in table.rows() {
        let row = row?;
        let [from, to] = [row.needed(from, "source")?, row.needed(to, "destination")?];
        let source = row.locate();
        row.needed(bandwidths, "bandwidth")?;
        let bandwidth = row.amount(bandwidths).and_then(|text| amount(&text.unwrap_or_default()));
        let bandwidth = bandwidth
            .map_err(|cause| source.fail(format!("the bandwidth of the flow from `{from}` to `{to}`: {cause}")))?;
        stated.flows.push(StatedFlow { ends: [from, to].map(|name| (name.into(), source.clone())), bandwidth });
    }
    Ok(())
}

fn nodes(mut table: Table<'_>, stated: &mut StatedNetwork) -> Result<()> {
    let models = table.column(&["macro", "cell", "macro_name", "cell_name"])?;
    let areas = table.column(&["area"])?;
    let sides = [table.lengths(&["width", "w"])?, table.lengths(&["height", "h"])?];
    let pins = [table.column(&["row"])?, table.column(&["column", "col"])?, table.column(&["layer"])?];
    let names = ["name", "macro", "area", "width", "height", "row", "column", "layer"];
    table.refuse_others(&[&[models, areas][..], &sides, &pins].concat(), &names)?;
    let unit = areas.and_then(|at| Some((at, area_unit(table.titles[at].unit.as_ref()?))));
    let unit = unit.map(|(at, unit)| unit.map_err(|cause| table.fail(at, &format!(": {cause}")))).transpose()?;
    table.numbers = sides.into_iter().chain([areas]).flatten().collect();
    for row in table.rows() {
        let row = row?;
        let name = row.needed(table.names, "name")?;
        let source = row.locate();
        let fail = |key, cause| source.fail(format!("the {key} of `{name}`: {cause}"));
        let mut node = StatedNode::new((name.into(), source.clone()));
        node.area = parsed(row.number(areas), StatedArea::parse)
            .map_err(|cause| fail("area", cause))?
            .map(|area| area.or(unit));
        for (axis, key) in ["width", "height"].into_iter().enumerate() {
            node.sides[axis] = row.length(sides[axis]).map_err(|cause| fail(key, cause))?;
        }
        for (axis, key) in AXES.into_iter().enumerate() {
            let pin = parsed(row.number(pins[axis]), index).map_err(|cause| fail(key, cause))?;
            node.pin[axis] = pin.map(|at| (at, source.clone()));
        }
        node.model = row.cell(models).map(|model| (model.into(), source.clone()));
        row.refuse_totals(name, "core")?;
        row.check_sides(sides)?;
        stated.nodes.push(node);
    }
    Ok(())
}

fn parsed<T>(cell: Parsed<Option<String>>, parse: fn(&str) -> Parsed<T>) -> Parsed<Option<T>> {
    cell?.as_deref().map(parse).transpose()
}
