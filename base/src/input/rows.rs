//! The rows of a CSV file, and the decimal marks of their numbers.

use csv::{ByteRecord, ReaderBuilder};
use marquetry_formats::text;

use super::quantity::Parsed;
use super::text::Text;
use crate::failure::Result;

/// As many as Excel has.
pub const MOST_COLUMNS: usize = 16_384;
pub const DELIMITERS: [u8; 3] = *b",;\t";

/// The rows that are not blank or a comment, each with its offset.
pub fn rows(text: &Text, delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let mut reader = ReaderBuilder::new();
    let mut reader = reader.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.bytes());
    let row = |record: &ByteRecord| {
        let from = record.position().map_or(0, |position| position.byte() as usize);
        let breaks = text.bytes()[from..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let cells: Vec<_> = record.iter().take(MOST_COLUMNS + 1).map(cell).collect();
        (cells.iter().any(|cell| !cell.is_empty()) && !is_comment(&cells)).then_some((from + breaks, cells))
    };
    // Reading bytes from memory, in rows of any length, cannot fail.
    let mut record = ByteRecord::new();
    std::iter::from_fn(move || reader.read_byte_record(&mut record).ok()?.then(|| row(&record))).flatten()
}

/// What Excel writes for a formula that failed.
const FORMULA_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// Excel's line that names the delimiter, a row that starts with `# ` or `##`, or a lone cell that starts with `#`.
fn is_comment(cells: &[String]) -> bool {
    let first = cells[0].as_str();
    let is_alone = cells[1..].iter().all(String::is_empty) && !FORMULA_ERRORS.contains(&first);
    first.len() <= 5 && first.starts_with("sep=")
        || first.strip_prefix('#').is_some_and(|rest| is_alone || rest.starts_with([' ', '#']))
}

/// Refuses a row such as `#old,4`, which may be data or commented out. `#1,4` and `"#old",4` are data.
pub fn check_hash(text: &Text, offset: usize, first_cell: &str) -> Result<()> {
    let is_doubtful = text.bytes()[offset..].trim_ascii_start().starts_with(b"#")
        && first_cell.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|next: char| next.is_ascii_digit()))
        && !FORMULA_ERRORS.contains(&first_cell);
    if is_doubtful {
        let failure = text.locate(offset).fail(format!("the row of `{first_cell}` may be data or a comment"));
        return Err(failure.help("put quotes around a name, or a space after the # of a comment"));
    }
    Ok(())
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
