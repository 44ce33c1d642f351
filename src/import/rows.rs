//! The rows of a CSV file, and the decimal marks of their numbers.

use csv::{ByteRecord, ReaderBuilder};
use marquetry_formats::text;

use super::{Parsed, Text};

/// As many as Excel has.
pub const MOST_COLUMNS: usize = 16_384;

/// The rows that are not blank or a comment, each with its offset.
pub fn rows(text: &Text, delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let mut reader = ReaderBuilder::new();
    let mut reader = reader.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.bytes());
    let row = |record: &ByteRecord| {
        let from = record.position().map_or(0, |position| position.byte() as usize);
        let breaks = text.bytes()[from..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let cells: Vec<_> = record.iter().take(MOST_COLUMNS + 1).map(cell).collect();
        (cells.iter().any(|cell| !cell.is_empty()) && !is_comment(&cells[0])).then_some((from + breaks, cells))
    };
    // Reading bytes from memory, in rows of any length, cannot fail.
    let mut record = ByteRecord::new();
    std::iter::from_fn(move || reader.read_byte_record(&mut record).ok()?.then(|| row(&record))).flatten()
}

/// Excel's line that names the delimiter is one. What it writes for a formula that failed is none: that row must not
/// vanish.
fn is_comment(cell: &str) -> bool {
    cell.len() <= 5 && cell.starts_with("sep=")
        || cell.starts_with('#')
            && !["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"].contains(&cell)
}

/// The reader keeps the quotes of a cell that has a space before them.
fn cell(bytes: &[u8]) -> String {
    let bytes = bytes.trim_ascii();
    let unquoted = bytes.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\""));
    text::string(unquoted.unwrap_or(bytes)).trim().to_owned()
}

/// The decimal mark that is not expected beside this delimiter.
pub fn unusual_mark(delimiter: u8) -> char {
    if delimiter == b';' { '.' } else { ',' }
}

/// Whether `mark` stands in a number where it could separate thousands, as in `5,000`. `None` if it is not there.
pub fn may_group(cell: &str, mark: char) -> Option<bool> {
    let (whole, rest) = cell.split_once(mark)?;
    Some(whole.len() <= 3 && !whole.starts_with('0') && rest.bytes().take_while(u8::is_ascii_digit).count() == 3)
}

/// The mark that is unusual beside this delimiter is in doubt, unless one of the `numbers` shows it to be the decimal
/// one.
pub fn doubtful_mark<'a>(delimiter: u8, mut numbers: impl Iterator<Item = &'a String>) -> Option<char> {
    let mark = unusual_mark(delimiter);
    numbers.all(|cell| may_group(cell, mark) != Some(false)).then_some(mark)
}

/// Points and commas are both decimal marks. A number in which the `doubtful` one could separate thousands is refused.
pub fn with_point(cell: &str, doubtful: Option<char>) -> Parsed<String> {
    if let Some(mark) = doubtful.filter(|&mark| may_group(cell, mark) == Some(true)) {
        let usual = if mark == '.' { "," } else { "." };
        return Err(format!(
            "`{cell}` is ambiguous: write {} or {}",
            cell.replace(mark, ""),
            cell.replace(mark, usual)
        ));
    }
    Ok(cell.replace(',', "."))
}
