//! The one table of all problems, written for a terminal, as CSV, or as a JSON array of objects.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use marquetry_base::output::{Object, Result, write_parts};
use marquetry_base::printable;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::list::List;
use itertools::Itertools;

/// The rows in one part of a CSV file, and the parts that each thread makes in one batch.
const PART: usize = 128;
const TURNS: usize = 8;

/// A value in a table.
#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
pub enum Cell<'a> {
    /// No value: `-` for people, nothing in CSV, `null` in JSON.
    Empty,
    /// Text, which CSV never lets a spreadsheet run as a formula.
    Text(Cow<'a, str>),
    /// A whole number.
    Count(u64),
    /// Any other number.
    Number(f64),
    /// A ratio, which people see as a percentage.
    Share(f64),
    /// `yes` or `no`, and a Boolean in JSON.
    Flag(bool),
    /// Named parts, which JSON nests.
    Group(Object<&'a str, Cell<'a>>),
    /// Parts, which JSON lists.
    List(Vec<Cell<'a>>),
}

impl Cell<'_> {
    /// A [`Count`](Self::Count) if the amount is whole, and otherwise a number.
    pub fn amount(amount: Decimal) -> Self {
        let count = amount.to_u64().filter(|_| amount.is_integer());
        count.map_or_else(|| Self::Number(amount.to_f64().unwrap_or_default()), Self::Count)
    }

    /// A [`Count`](Self::Count).
    pub fn count(count: usize) -> Self {
        Self::Count(count as u64)
    }

    fn is_number(&self) -> bool {
        matches!(self, Self::Count(_) | Self::Number(_) | Self::Share(_))
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => f.write_str(text),
            Self::Count(count) => write!(f, "{count}"),
            Self::Number(number) | Self::Share(number) => write!(f, "{number}"),
            Self::Flag(flag) => f.write_str(if *flag { "yes" } else { "no" }),
            Self::Group(Object(parts)) => {
                f.write_str(&parts.iter().map(|(name, part)| format!("{name}={part}")).join(" "))
            }
            Self::List(parts) => f.write_str(&parts.iter().map(Self::to_string).join(" ")),
        }
    }
}

/// A table whose rows are made only when they are written, so that a long one takes no memory.
pub struct Table<'a> {
    columns: Vec<&'a str>,
    rows: usize,
    row: Box<dyn Fn(usize) -> Vec<Cell<'a>> + Sync + 'a>,
}

impl<'a> Table<'a> {
    /// A row for each of `items`.
    pub fn new<T: Sync>(
        columns: impl Into<Vec<&'a str>>,
        items: &'a [T],
        row: impl Fn(&'a T) -> Vec<Cell<'a>> + Sync + 'a,
    ) -> Self {
        Self::numbered(columns, items.len(), move |index| row(&items[index]))
    }

    /// A row for each index below `rows`.
    pub fn numbered(
        columns: impl Into<Vec<&'a str>>,
        rows: usize,
        row: impl Fn(usize) -> Vec<Cell<'a>> + Sync + 'a,
    ) -> Self {
        Self { columns: columns.into(), rows, row: Box::new(row) }
    }

    /// How many rows there are.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The table without these columns. Of two with one name, the later goes.
    pub fn without(self, names: &[&str]) -> Self {
        let dropped: Vec<_> = names.iter().map(|name| self.columns.iter().rposition(|column| column == name)).collect();
        let kept: Vec<_> = (0..self.columns.len()).filter(|&at| !dropped.contains(&Some(at))).collect();
        let columns = kept.iter().map(|&at| self.columns[at]).collect();
        let row = move |index| {
            let cells = (self.row)(index);
            kept.iter().map(|&at| cells[at].clone()).collect()
        };
        Self { columns, rows: self.rows, row: Box::new(row) }
    }

    /// Writes aligned columns for a terminal, with numbers to the right.
    pub fn write_text(&self, out: &mut dyn Write) -> Result {
        let shown = |cell: &Cell<'_>| match cell {
            Cell::Empty => "-".to_owned(),
            Cell::Share(share) => format!("{:.1}%", share * 100.0),
            other => printable(&other.to_string()),
        };
        let lines = || [self.header()].into_iter().chain((0..self.rows).map(&self.row));
        let mut shapes = vec![(0, false); self.columns.len()];
        for line in lines() {
            for (cell, (width, numeric)) in line.iter().zip(&mut shapes) {
                *width = shown(cell).chars().count().max(*width);
                *numeric |= cell.is_number();
            }
        }
        for line in lines() {
            let mut padded = line.iter().zip(&shapes).map(|(cell, &(width, numeric))| {
                let text = shown(cell);
                let padding = " ".repeat(width - text.chars().count());
                if numeric { padding + &text } else { text + &padding }
            });
            writeln!(out, "{}", padded.join("  ").trim_end())?;
        }
        Ok(())
    }

    /// Writes CSV, on all threads.
    pub fn write_csv(&self, out: &mut dyn Write) -> Result {
        out.write_all(&csv_lines([self.header()].into_iter())?)?;
        let part = |part: usize| csv_lines((part * PART..self.rows.min((part + 1) * PART)).map(&self.row));
        write_parts(self.rows.div_ceil(PART), TURNS * rayon::current_num_threads(), part, out)
    }

    /// For a page: the `columns`, the `rows` as lists, and for each column whether it holds `shares`.
    pub fn serialize_rows<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let shares = vec![std::cell::Cell::new(false); self.columns.len()];
        let row = |index| {
            let cells = (self.row)(index);
            cells
                .iter()
                .zip(&shares)
                .filter(|(cell, _)| matches!(cell, Cell::Share(_)))
                .for_each(|(_, is_share)| is_share.set(true));
            cells
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("columns", &self.columns)?;
        map.serialize_entry("rows", &List::new(self.rows, row))?;
        map.serialize_entry("shares", &shares)?;
        map.end()
    }

    fn header(&self) -> Vec<Cell<'a>> {
        self.columns.iter().map(|&name| name.into()).collect()
    }
}

fn csv_lines<'a>(rows: impl Iterator<Item = Vec<Cell<'a>>>) -> Result<Vec<u8>> {
    // A name that starts with `#` is quoted, so that it does not read back as a comment.
    let mut writer = csv::WriterBuilder::new().comment(Some(b'#')).from_writer(Vec::new());
    for row in rows {
        let field = |cell: &Cell<'_>| if cell.is_number() { cell.to_string() } else { no_formula(cell.to_string()) };
        writer.write_record(row.iter().map(field)).map_err(io::Error::from)?;
    }
    Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}

impl Serialize for Table<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let object = |row: Vec<_>| Object(self.columns.iter().zip(row).collect());
        serializer.collect_seq((0..self.rows).map(&self.row).map(object))
    }
}

/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
fn no_formula(text: String) -> String {
    let runs = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if runs { format!("'{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_table_has_three_forms() {
        let items = [("=1+1", Some(7), 0.5), ("a,\"b\"", None, -1.25)];
        let table = Table::new(["name", "n", "share"], &items, |&(name, count, share)| {
            vec![name.into(), count.map(Cell::Count).into(), Cell::Share(share)]
        });
        let mut text = Vec::new();
        let mut csv = Vec::new();
        table.write_text(&mut text).and(table.write_csv(&mut csv)).unwrap();
        assert_eq!(String::from_utf8(text).unwrap(), "name   n    share\n=1+1   7    50.0%\na,\"b\"  -  -125.0%\n");
        assert_eq!(String::from_utf8(csv).unwrap(), "name,n,share\n'=1+1,7,0.5\n\"a,\"\"b\"\"\",,-1.25\n");
        let json = r#"[{"name":"=1+1","n":7,"share":0.5},{"name":"a,\"b\"","n":null,"share":-1.25}]"#;
        assert_eq!(serde_json::to_string(&table).unwrap(), json);
    }
}
