//! The tasks of one application from a table, with a row for each.

use marquetry_base::input::{Parsed, Row, Table, Text, column};
use marquetry_base::{Result, stem};

use super::{MOST_TASKS, StatedApplication, StatedTask, numbers};

const NAME: [&str; 2] = ["name", "task"];
const KNOWN: [&str; 4] = ["name", "workload", "max_width", "kind"];

pub fn find(text: &Text) -> Option<Table<'_>> {
    Table::find(text, |titles| column(titles, &NAME).filter(|_| column(titles, &["workload"]).is_some()))
}

pub fn read(text: &Text) -> Result<StatedApplication> {
    let mut table = find(text).ok_or_else(|| {
        let failure = text.locate(0).fail("this is not a table of tasks: no row names the columns name and workload");
        failure.help("start the file with `name,workload,max_width,kind`; or name a TOML file .toml")
    })?;
    let workload = table.column(&["workload"])?;
    let max_width = table.column(&["max_width"])?;
    let kind = table.column(&["kind"])?;
    table.refuse_others(&[workload, max_width, kind], &KNOWN)?;
    table.numbers = workload.into_iter().chain(max_width).collect();
    let task = |row: Result<Row<'_>>| {
        let row = row?;
        let name = row.needed(table.names, "name")?;
        let source = row.locate();
        row.refuse_totals(name, "task")?;
        row.needed(workload, "workload")?;
        let fail = |what: &str, cause: String| source.fail(format!("the {what} of `{name}`: {cause}"));
        let load: Parsed<f64> = row.amount(workload).and_then(|text| numbers::from_zero(&text.unwrap_or_default()));
        let width = row.number(max_width).and_then(|text| text.map_or(Ok(1), |text| numbers::max_width(&text)));
        Ok(StatedTask {
            name: (name.into(), source.clone()),
            workload: load.map_err(|cause| fail("workload", cause))?,
            max_width: width.map_err(|cause| fail("max_width", cause))?,
            kind: (row.needed(kind, "kind")?.into(), source.clone()),
        })
    };
    let tasks = table.rows().take(MOST_TASKS + 1).map(task).collect::<Result<Vec<_>>>()?;
    if tasks.is_empty() {
        return Err(text.locate(text.bytes().len()).fail("the table has a header, but no tasks"));
    }
    Ok(StatedApplication { name: (stem(text.path()), table.source.clone()), weight: 1.0, deadline: None, tasks })
}
