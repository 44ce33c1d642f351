//! Tables in the workbooks of Excel and LibreOffice. Each sheet becomes CSV, whose lines are its rows.

use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Range, Reader, SheetType, SheetVisible};

use super::file;
use super::text::Text;
use crate::failure::{Failure, Result, SourceLocation};
use crate::warn::Warn;
use itertools::Itertools;

/// How `.xlsx` and `.ods`, and `.xls`, start.
const SIGNATURES: [&[u8]; 2] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0"];

/// The tables of a CSV file or a workbook of at `most` so many bytes, as CSV. Of several sheets, only those are taken
/// for which `is_table` holds.
pub fn read_tables(path: &Path, most: u64, is_table: impl Fn(&Text) -> bool, warn: &dyn Warn) -> Result<Vec<Text>> {
    let bytes = file::read(path, most)?;
    if !SIGNATURES.iter().any(|signature| bytes.starts_with(signature)) {
        return Ok(vec![Text::decode(path, bytes)?.plain()]);
    }
    let sheets = sheets(path, &bytes)?;
    if sheets.len() == 1 {
        return Ok(sheets);
    }
    let (tables, others): (Vec<_>, Vec<_>) = sheets.into_iter().partition(is_table);
    if tables.is_empty() {
        let failure = SourceLocation::file(path).fail("no sheet of this workbook has the header of such a table");
        return Err(failure.help("check the titles of the columns, or save the one sheet by itself"));
    }
    for sheet in others {
        warn.warn(format!("{} has no header of such a table, so it is not read as one", sheet.path().display()));
    }
    Ok(tables)
}

/// Like [`read_tables`], for a job that takes one table.
pub fn read_table(path: &Path, most: u64, is_table: impl Fn(&Text) -> bool, warn: &dyn Warn) -> Result<Text> {
    let mut tables = read_tables(path, most, is_table, warn)?;
    match &tables[..] {
        [first, second, ..] => {
            let cause = format!("it takes one table, and {} is one too", first.path().display());
            Err(SourceLocation::file(second.path())
                .fail(cause)
                .help("hide the other sheets, or save the one by itself"))
        }
        _ => Ok(tables.remove(0)),
    }
}

/// The sheets that are visible and not empty, as CSV. Each is named `FILE[SHEET]`.
fn sheets(path: &Path, bytes: &[u8]) -> Result<Vec<Text>> {
    let unreadable = |error| SourceLocation::file(path).fail(format!("it cannot be read as a workbook: {error}"));
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let mut sheets = Vec::new();
    for sheet in book.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let name = format!("{}[{}]", path.display(), sheet.name);
        let cells = book.worksheet_range(&sheet.name).map_err(unreadable)?;
        check_formulas(&cells, &book.worksheet_formula(&sheet.name).map_err(unreadable)?, &name)?;
        if cells.used_cells().next().is_some() {
            sheets.push(Text::of_sheet(Path::new(&name), as_csv(&cells)));
        }
    }
    Ok(sheets)
}

/// A program that writes a workbook stores formulas with no results, and those must not pass for empty cells.
fn check_formulas(cells: &Range<Data>, formulas: &Range<String>, sheet: &str) -> Result<()> {
    let (top, left) = formulas.start().unwrap_or_default();
    for (row, column, formula) in formulas.used_cells() {
        let row = top + row as u32;
        if cells.get_value((row, left + column as u32)).is_none_or(|cell| *cell == Data::Empty) {
            let failure = Failure::new(format!("{sheet}:{}: the formula `{formula}` has no stored result", row + 1));
            return Err(failure.help("open the workbook in a spreadsheet program, and save it"));
        }
    }
    Ok(())
}

/// Text is quoted, so that the reader of CSV splits nothing that the sheet holds in one cell.
fn as_csv(cells: &Range<Data>) -> Vec<u8> {
    let field = |cell: &Data| match cell {
        Data::Empty => String::new(),
        Data::Int(whole) => whole.to_string(),
        // A spreadsheet shows 15 digits, and so hides the binary error of a sum such as 0.1 + 0.2.
        Data::Float(real) => format!("{real:.14e}").parse().unwrap_or(*real).to_string(),
        // As a number it would be a count of days.
        Data::DateTime(_) => "(a date or time)".into(),
        other => format!("\"{}\"", other.to_string().replace('"', "\"\"").replace(char::is_control, " ")),
    };
    let mut text = "\n".repeat(cells.start().map_or(0, |(row, _)| row as usize));
    for row in cells.rows() {
        text += &row.iter().map(field).join(",");
        text.push('\n');
    }
    text.into_bytes()
}
