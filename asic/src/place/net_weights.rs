//! Reads `--net-weights`: a table with the weight of each net that is to count more or less than the others.

use std::collections::HashMap;
use std::path::Path;

use marquetry_base::input::{LARGE, Table, Text, column, read_table};
use marquetry_base::{Result, Warn};

use super::wishes::{unescaped, weight};
use crate::model::Netlist;

const NET: [&str; 3] = ["net", "net name", "name"];

fn find(text: &Text) -> Option<Table<'_>> {
    Table::find(text, |titles| column(titles, &["weight"]).and(column(titles, &NET)))
}

/// Gives each net that the file names its weight. As in a wish, the backslashes of a name do not count.
pub fn read_net_weights(path: &Path, netlist: &mut Netlist, warn: &dyn Warn) -> Result<()> {
    let text = read_table(path, LARGE, |text| find(text).is_some(), warn)?;
    let table = find(&text).ok_or_else(|| {
        text.locate(0)
            .fail("this is no table of net weights: no row names its columns")
            .help("start it with `net,weight`")
    })?;
    let weights = table.column(&["weight"])?;
    table.refuse_others(&[weights, table.column(&["slack"])?], &["net", "weight", "slack"])?;
    let idle = netlist.idle_names.lines().map(|name| (unescaped(name), None));
    let nets: HashMap<_, _> = idle.chain(netlist.names.lines().map(unescaped).zip((0..).map(Some))).collect();
    let mut given = vec![None; netlist.nets.len()];
    for row in table.rows() {
        let row = row?;
        let name = row.needed(table.names, "net")?;
        row.needed(weights, "weight")?;
        let value = row.number(weights).and_then(|number| weight(&number.unwrap_or_default()));
        let value = value.map_err(|cause| row.locate().fail(format!("the weight of `{name}`: {cause}")))?;
        let net = nets.get(&unescaped(name));
        let net = net.ok_or_else(|| row.locate().fail(format!("the design has no signal net `{name}`")))?;
        if net.is_some_and(|net: usize| given[net].replace(value).is_some_and(|earlier| earlier != value)) {
            return Err(row.locate().fail(format!("an earlier row gives `{name}` another weight")));
        }
    }
    netlist.weights = given.into_iter().map(|weight| weight.unwrap_or(1.0)).collect();
    Ok(())
}
