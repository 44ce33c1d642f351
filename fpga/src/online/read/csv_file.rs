//! Reads tasks from a CSV table, one in each row.

use std::borrow::Cow;

use itertools::Itertools;
use marquetry_base::Result;
use marquetry_base::input::{Table, Text, column};

use super::{Key, StreamBuilder, TaskEntry};

/// The separators within blocks, beside spaces, so that lists may be written as JSON or Python writes them.
const BETWEEN: [char; 8] = [',', ';', '[', ']', '(', ')', '"', '\''];

pub fn find(text: &Text) -> Option<Table<'_>> {
    Table::find(text, |titles| column(titles, Key::Arrival.names()).and(column(titles, Key::Name.names())))
}

pub fn read(text: &Text, builder: &mut StreamBuilder<'_>) -> Result<()> {
    let mut table = find(text).ok_or_else(|| {
        let cause = "this is not a task stream: it is not JSON, and no row names the columns name and arrival";
        text.locate(0).fail(cause).help("start a CSV file with `name,arrival,duration,deadline,blocks`")
    })?;
    let columns: Vec<_> = Key::ALL.iter().map(|key| table.column(key.names())).try_collect()?;
    table.refuse_others(&columns, &Key::usual_names())?;
    let times = [Key::Arrival, Key::Duration, Key::Deadline].map(|key| columns[key as usize]);
    table.numbers = times.into_iter().flatten().collect();
    let mut unit = None;
    table.numbers.iter().try_for_each(|&column| table.check_unit(column, &mut unit))?;
    for row in table.rows() {
        let row = row?;
        let cell = |key: Key| row.cell(columns[key as usize]);
        let fail = |cause: String| {
            let subject = cell(Key::Name).map_or("a task".into(), |name| format!("task `{name}`"));
            row.locate().fail(format!("{subject}: {cause}"))
        };
        let [name, module] = [Key::Name, Key::Module].map(|key| cell(key).map(Cow::from));
        let mut task =
            TaskEntry { name, module, after: cell(Key::After).map(names).unwrap_or_default(), ..TaskEntry::default() };
        for (time, column) in task.times.iter_mut().zip(times) {
            *time = row.amount(column).map_err(fail)?.map(Cow::from);
        }
        for cell in [Key::Blocks, Key::Shapes].into_iter().filter_map(cell) {
            task.shapes.extend(shapes(cell).map_err(fail)?);
        }
        builder.add(row.offset, task)?;
    }
    Ok(())
}

/// A list in brackets, or names with `;` or `,` between them, or else with spaces.
fn names(cell: &str) -> Vec<Cow<'_, str>> {
    let list = cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let between: &[char] = if list.is_some() || cell.contains([';', ',']) { &[';', ','] } else { &[' '] };
    let each = list.unwrap_or(cell).split(between).map(|name| name.trim().trim_matches(['"', '\'']));
    each.filter(|name| !name.is_empty()).map(Cow::from).collect()
}

/// Blocks such as `0 0 4 clb; 1 0 2.5 bram`. A shape ends at a `|`, or where a list of lists ends.
fn shapes(cell: &str) -> std::result::Result<Vec<Vec<[Cow<'_, str>; 4]>>, String> {
    let each = cell.split('|').flat_map(|part| part.split("]]")).flat_map(|part| part.split(")]"));
    let words = each.map(|shape| {
        shape
            .split(|letter: char| letter.is_whitespace() || BETWEEN.contains(&letter))
            .filter(|word| !word.is_empty())
            .collect_vec()
    });
    let blocks = |words: Vec<_>| match words.as_chunks::<4>() {
        (blocks, []) => Ok(blocks.iter().map(|block: &[&str; 4]| block.map(Cow::from)).collect()),
        _ => {
            Err("each block must have a column, a bottom, a top and a kind, as in `0 0 4 clb; 1 0 2.5 bram`".to_owned())
        }
    };
    words.filter(|words| !words.is_empty()).map(blocks).collect()
}
