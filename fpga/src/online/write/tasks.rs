//! Writes a generated stream in the forms that `simulate` reads. Each task has one shape and no dependencies.

use std::io::Write;

use marquetry_base::output::{self, Object, Result};
use marquetry_report::{Cell, Table};

use super::{Format, length, time};
use crate::model::MILLI;
use crate::online::model::{STREAM_FORMAT, Stream, TileBlock, TileClasses};
use itertools::Itertools;

pub fn write_stream(stream: &Stream, classes: &TileClasses, format: Format, out: &mut dyn Write) -> Result {
    let numbers: Vec<_> = (0..stream.tasks.len() as u32).collect();
    let block = |block: &TileBlock| {
        let place = [i64::from(block.column) * MILLI, block.rows()[0], block.rows()[1]].map(length);
        Cell::List(place.into_iter().chain([classes.of(block).name.as_str().into()]).collect())
    };
    let table = Table::new(["name", "arrival", "duration", "deadline", "blocks", "module"], &numbers, |&number| {
        let task = stream.task(number);
        let blocks = stream.shapes(number).flatten().map(block);
        let blocks = match format {
            Format::Csv => blocks.map(|block| block.to_string()).join("; ").into(),
            _ => Cell::List(blocks.collect()),
        };
        let module = task.module.map(|module| stream.modules[module as usize].as_str()).into();
        vec![
            stream.name(number).into(),
            time(task.arrival),
            time(task.duration),
            time(task.latest - task.arrival),
            blocks,
            module,
        ]
    });
    let table = table.without(if stream.modules.is_empty() { &["module"] } else { &[] });
    if format == Format::Csv {
        table.write_csv(out)
    } else {
        output::json(STREAM_FORMAT, Object(vec![("tasks", table)]), out)
    }
}
