//! Tasks from a CSV table, one in each row.

use std::borrow::Cow;

use super::stream::{Builder, Key, Stated};
use crate::failure::Result;
use crate::import::Text;
use crate::import::spreadsheet::{Titles, headers, may_group, rows, unusual_mark, with_point};

/// What parts the numbers of blocks, or the names of tasks. So lists may be written as JSON or Python writes them.
const BETWEEN: [char; 9] = [' ', ',', ';', '[', ']', '(', ')', '"', '\''];

pub fn read(text: &Text, builder: &mut Builder<'_>) -> Result<()> {
    let key = |title: &String| Key::named(&title.split(['(', '[']).next()?.trim().to_lowercase().replace(' ', "_"));
    let has = |row: &Titles, own: Key| row.cells.iter().any(|title| key(title) == Some(own));
    let found = headers(text).find(|row| has(row, Key::Name) && has(row, Key::Arrival));
    let Titles { delimiter, rows: skipped, offset, cells: titles } = found.ok_or_else(|| {
        let failure = text
            .place(0)
            .fail("this is not a task stream: it is not JSON, and no row names the columns name and arrival");
        failure.help("start a CSV file with `name,arrival,duration,deadline,blocks`")
    })?;
    let keys: Vec<_> = titles.iter().map(key).collect();
    for (at, title) in titles.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        match keys[at] {
            None => builder.leave_out("column", title),
            own if keys[..at].contains(&own) => {
                return Err(text.place(offset).fail(format!("the column `{title}` is given twice")));
            }
            _ => {}
        }
    }
    // The mark that is unusual beside this delimiter is in doubt, unless some time shows it to be the decimal one.
    let (mark, tasks) = (unusual_mark(delimiter), || rows(text, delimiter).skip(skipped));
    let is_time = |key: &Option<Key>| matches!(key, Some(Key::Arrival | Key::Duration | Key::Deadline));
    let shows = |cells: &[String]| {
        cells.iter().zip(&keys).any(|(cell, key)| is_time(key) && may_group(cell, mark) == Some(false))
    };
    let doubtful = std::cell::LazyCell::new(|| (!tasks().any(|(_, cells)| shows(&cells))).then_some(mark));

    for (offset, cells) in tasks() {
        let stated = || {
            keys.iter()
                .zip(&cells)
                .filter_map(|(key, cell)| Some(((*key)?, cell.as_str())))
                .filter(|own| !own.1.is_empty())
        };
        let mut task =
            Stated { name: stated().find(|own| own.0 == Key::Name).map(|own| name(own.1)), ..Stated::default() };
        let subject = task.name.clone();
        let fail = |cause: String| {
            let subject = subject.as_ref().map_or("a task".into(), |name| format!("task `{name}`"));
            text.place(offset).fail(format!("{subject}: {cause}"))
        };
        if cells.len() > titles.len() {
            let failure = fail(format!("its row has {} cells, and the header has {}", cells.len(), titles.len()));
            return Err(failure.help("put quotes around a cell that holds the delimiter"));
        }
        for (key, cell) in stated() {
            match key {
                Key::Name => {}
                Key::Module => task.module = Some(name(cell)),
                Key::Arrival | Key::Duration | Key::Deadline => {
                    let time = with_point(cell, if cell.contains(mark) { *doubtful } else { None }).map_err(fail)?;
                    task.times[key as usize - Key::Arrival as usize] = Some(time.into());
                }
                Key::Blocks => drop(task.shapes.splice(..0, shapes(cell).map_err(fail)?)),
                Key::Shapes => task.shapes.extend(shapes(cell).map_err(fail)?),
                Key::After => task.after = names(cell),
            }
        }
        builder.add(offset, task)?;
    }
    Ok(())
}

/// Without the apostrophe that keeps a spreadsheet from running it.
fn name(cell: &str) -> Cow<'_, str> {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell).into()
}

/// A list in brackets, or names with `;` or `,` between them, or else with spaces.
fn names(cell: &str) -> Vec<Cow<'_, str>> {
    let list = cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let between: &[char] = if list.is_some() || cell.contains([';', ',']) { &[';', ','] } else { &[' '] };
    let each = list.unwrap_or(cell).split(between).map(|own| own.trim().trim_matches(['"', '\'']));
    each.filter(|own| !own.is_empty()).map(Cow::from).collect()
}

/// Blocks such as `0 0 4 clb; 1 0 2.5 bram`. A shape ends at a `|`, or where a list of lists ends.
fn shapes(cell: &str) -> std::result::Result<Vec<Vec<[Cow<'_, str>; 4]>>, String> {
    let each = cell.split('|').flat_map(|part| part.split("]]")).flat_map(|part| part.split(")]"));
    let words =
        each.map(|shape| shape.split(BETWEEN).map(str::trim).filter(|word| !word.is_empty()).collect::<Vec<_>>());
    let blocks = |words: Vec<_>| match words.as_chunks::<4>() {
        (blocks, []) => Ok(blocks.iter().map(|block: &[&str; 4]| block.map(Cow::from)).collect()),
        _ => {
            Err("each block must have a column, a bottom, a top and a kind, as in `0 0 4 clb; 1 0 2.5 bram`".to_owned())
        }
    };
    words.filter(|words| !words.is_empty()).map(blocks).collect()
}
