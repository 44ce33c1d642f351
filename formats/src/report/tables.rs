//! Parses the text tables in the reports of Vivado and HLS.

use crate::{Error, Fault, Word, text};

/// Lines that start with `|`, with any rules between them.
pub struct Table {
    /// Whether the last line of text before the table announces black boxes.
    pub lists_black_boxes: bool,
    /// The heading first. Cells keep the spaces that lead them.
    pub rows: Vec<Vec<Word>>,
    /// Whether a rule follows its last row.
    pub is_closed: bool,
}

/// The tables, and the lines of other text.
pub fn split(bytes: &[u8]) -> (Vec<Table>, Vec<String>) {
    let mut tables = Vec::<Table>::new();
    let mut prose = Vec::<String>::new();
    let mut offset = 0;
    let mut is_in_table = false;
    for raw in bytes.split(|&byte| byte == b'\n' || byte == b'\r') {
        let line = raw.trim_ascii();
        let mut at = offset + raw.len() - raw.trim_ascii_start().len();
        offset += raw.len() + 1;
        match line {
            [] => {}
            [b'|', rest @ ..] => {
                if !std::mem::replace(&mut is_in_table, true) {
                    tables.push(Table {
                        lists_black_boxes: prose.last().is_some_and(|title| title.ends_with("Black Boxes")),
                        rows: Vec::new(),
                        is_closed: false,
                    });
                }
                let cells = rest.split(|&byte| byte == b'|').map(|cell| {
                    let offset = at + 1 + cell.len() - cell.trim_ascii_start().len();
                    at += cell.len() + 1;
                    Word { text: text::string(cell.trim_ascii_end()), offset }
                });
                let table = tables.last_mut().expect("one was just added");
                table.rows.push(cells.collect());
                table.is_closed = false;
            }
            [b'+', b'-', ..] => {
                if let Some(table) = tables.last_mut().filter(|_| is_in_table) {
                    table.is_closed = true;
                    is_in_table = table.rows.len() == 1;
                }
            }
            _ => {
                is_in_table = false;
                prose.extend(line.iter().any(u8::is_ascii_alphabetic).then(|| text::string(line)));
            }
        }
    }
    (tables, prose)
}

impl Table {
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        column(&self.rows[0], names)
    }
}

/// The first cell of a `heading` that has one of these names.
pub fn column(heading: &[Word], names: &[&str]) -> Option<usize> {
    heading.iter().position(|title| names.contains(&title.text.trim()))
}

/// A cell of a row. It must be complete: a `|` must follow it.
pub fn cell(row: &[Word], column: usize) -> Result<&Word, Error> {
    row.get(column + 1).map(|_| &row[column]).ok_or_else(|| Fault::CutOff("inside a row".into()).at(row[0].offset))
}

/// Twice the number in a cell, which may end in `.5` or be followed by a percentage.
pub fn halves(cell: &Word) -> Result<u32, Error> {
    let number = cell.text.split('(').next().unwrap_or_default().trim();
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let half = ["", "5"].iter().position(|half| *half == fraction.trim_end_matches('0'));
    let whole = whole.parse::<u32>().ok().filter(|&whole| whole < 1 << 28);
    whole
        .zip(half)
        .map(|(whole, half)| 2 * whole + half as u32)
        .ok_or_else(|| cell.with(cell.text.trim()).is_not("a count"))
}
