//! A CSV table with no header, as spreadsheets and NumPy save it: any delimiter, a title above, empty columns, decimal commas.

use super::quantity::{Parsed, size, split_area};
use super::rows::{DELIMITERS, check_hash, may_group, rows, unusual_mark, with_point};
use super::text::Text;
use crate::failure::Result;
use crate::warn::Warn;

/// Rows of equal length, without the columns that are empty throughout.
pub struct Matrix {
    /// From the first line of the file down.
    pub rows: Vec<Vec<MatrixCell>>,
    /// The mark that could be a decimal mark or a thousands separator, unless some cell has shown which.
    doubtful_mark: Option<char>,
}

/// A cell of a [`Matrix`].
pub struct MatrixCell {
    /// Without quotes and spaces around it.
    pub text: String,
    /// The byte at which it starts.
    pub offset: usize,
}

impl Matrix {
    /// Reads at `most` so many rows and columns. The delimiter is the one that most rows have, or else white space.
    pub fn read(text: &Text, most: usize, warn: &dyn Warn) -> Result<Self> {
        let split_rows = |delimiter: u8| rows(text, delimiter).filter(|(_, cells)| cells.len() > 1).count();
        // On a tie the comma loses, since it may be a decimal mark.
        let found = DELIMITERS
            .into_iter()
            .max_by_key(|&delimiter| (split_rows(delimiter), delimiter == b';'))
            .filter(|&delimiter| split_rows(delimiter) > 0);
        let delimiter = found.unwrap_or(b',');
        let row = |(offset, mut cells): (usize, Vec<String>)| {
            // A size such as `4 x 5` and an area such as `2 mm2` hold spaces, and are one cell.
            if found.is_none() && size(&cells[0]).is_err() && split_area(&cells[0]).1.is_none() {
                cells = cells[0].split_whitespace().map(str::to_owned).collect();
            }
            cells.truncate(most);
            located(text, offset, cells)
        };
        let mut rows: Vec<_> = rows(text, delimiter).take(most).map(row).collect();
        if let [first, next, ..] = &rows[..]
            && let [title] = filled(first).collect::<Vec<_>>()[..]
            && filled(next).count() > 1
            && title.text.starts_with(char::is_alphabetic)
            && title.text.contains(' ')
        {
            warn.warn(format!("{}: `{}` is taken as a title, and is ignored", text.locate(title.offset), title.text));
            rows.remove(0);
        }
        let longest = rows.iter().map(Vec::len).max().unwrap_or(0);
        let is_used = |at: usize| rows.iter().any(|row| row.get(at).is_some_and(|cell| !cell.text.is_empty()));
        let used: Vec<_> = (0..longest).map(is_used).collect();
        let width =
            |row: &[MatrixCell]| row.len().min(used.iter().rposition(|&is_used| is_used).map_or(0, |last| last + 1));
        if let Some(row) = rows.iter().find(|row| width(row) != width(&rows[0])) {
            let cause = format!(
                "the matrix is ragged: this row has {} cells, and the first has {}",
                width(row),
                width(&rows[0])
            );
            return Err(text.locate(row[0].offset).fail(cause).help("write 0 for an empty tile"));
        }
        for row in &mut rows {
            check_hash(text, row[0].offset, &row[0].text)?;
            let mut is_used = used.iter();
            row.retain(|_| is_used.next() == Some(&true));
        }
        let mark = unusual_mark(delimiter);
        let is_doubtful = rows.iter().flatten().all(|cell| may_group(&cell.text, mark) != Some(false));
        Ok(Self { rows, doubtful_mark: is_doubtful.then_some(mark) })
    }

    /// The text of a `cell`, with a point for its decimal mark.
    pub fn number(&self, cell: &str) -> Parsed<String> {
        with_point(cell, self.doubtful_mark)
    }
}

fn filled(row: &[MatrixCell]) -> impl Iterator<Item = &MatrixCell> {
    row.iter().filter(|cell| !cell.text.is_empty())
}

/// Finds each of the `cells` in the line that starts at `offset`.
fn located(text: &Text, mut offset: usize, cells: Vec<String>) -> Vec<MatrixCell> {
    let locate = |cell: String| {
        let rest = text.bytes()[offset..].split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
        let found = (0..rest.len()).find(|&at| rest[at..].starts_with(cell.as_bytes()));
        let start = offset + found.unwrap_or(0);
        offset = start + found.map_or(0, |_| cell.len());
        MatrixCell { text: cell, offset: start }
    };
    cells.into_iter().map(locate).collect()
}
