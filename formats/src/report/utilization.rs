//! The text of `report_utilization`, flat or `-hierarchical`.

use std::collections::HashMap;

use super::{Module, Report};
use crate::{Error, Fault, Word, text};

/// The names of the rows of a flat report, for `lut`, `ff`, `bram18` and `dsp`, which it always has, and the others.
const ROWS: [&[&str]; 6] = [
    &["Slice LUTs", "CLB LUTs"],
    &["Slice Registers", "CLB Registers", "Registers"],
    &["Block RAM Tile"],
    &["DSPs", "DSP Slices"],
    &["LUT as Memory"],
    &["URAM"],
];

/// Of the path of an instance, in bytes.
const LONGEST_PATH: usize = 4096;

/// Lines that start with `|`, with any rules between them.
struct Table {
    /// Whether the last line of other text before it says so.
    lists_black_boxes: bool,
    /// The heading first. Cells keep the spaces that lead them.
    rows: Vec<Vec<Word>>,
    /// Whether a rule follows its last row.
    is_closed: bool,
}

pub fn read(bytes: &[u8]) -> Result<Report, Error> {
    let (tables, prose) = split(bytes);
    let header = |key: &str| {
        let lines = tables.iter().flat_map(|table| &table.rows).filter_map(|row| row.first()?.text.split_once(':'));
        lines.into_iter().find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim().to_owned())
    };
    let black_boxes = tables.iter().find(|table| table.lists_black_boxes);
    let black_boxes = black_boxes.iter().flat_map(|table| &table.rows[1..]).map(|row| row[0].text.trim().to_owned());
    let is_flat = tables.iter().any(|table| table.column(&["Site Type"]).is_some());
    let modules = match tables.iter().find(|table| table.column(&["Total LUTs"]).is_some()) {
        Some(table) => hierarchy(table, bytes.len())?,
        None if is_flat => {
            vec![Module { name: header("Design").unwrap_or_default(), ..flat(&tables, &prose, bytes.len())? }]
        }
        None => {
            return Err(Fault::WrongFormat { wanted: "a utilization report", reason: "it has no table of LUTs" }.at(0));
        }
    };
    Ok(Report { part: header("Device"), modules, black_boxes: black_boxes.collect(), is_estimate: false })
}

/// The tables, and the lines of other text.
fn split(bytes: &[u8]) -> (Vec<Table>, Vec<String>) {
    let (mut tables, mut prose) = (Vec::<Table>::new(), Vec::<String>::new());
    let (mut offset, mut is_in_table) = (0, false);
    for raw in bytes.split(|&byte| byte == b'\n' || byte == b'\r') {
        let (line, mut at) = (raw.trim_ascii(), offset + raw.len() - raw.trim_ascii_start().len());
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
    fn column(&self, names: &[&str]) -> Option<usize> {
        self.rows[0].iter().position(|heading| names.contains(&heading.text.trim()))
    }
}

/// The cell of a row that is whole: a `|` follows it.
fn cell(row: &[Word], column: usize) -> Result<&Word, Error> {
    row.get(column + 1).map(|_| &row[column]).ok_or_else(|| Fault::CutOff("inside a row".into()).at(row[0].offset))
}

/// Twice the number in a cell, which may end in `.5` or be followed by a percentage.
fn halves(cell: &Word) -> Result<u32, Error> {
    let number = cell.text.split('(').next().unwrap_or_default().trim();
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let half = ["", "5"].iter().position(|half| *half == fraction.trim_end_matches('0'));
    let whole = whole.parse::<u32>().ok().filter(|&whole| whole < 1 << 28);
    whole
        .zip(half)
        .map(|(whole, half)| 2 * whole + half as u32)
        .ok_or_else(|| cell.with(cell.text.trim()).is_not("a count"))
}

/// A name comes again in later tables, so its first row counts.
fn flat(tables: &[Table], prose: &[String], end: usize) -> Result<Module, Error> {
    // The table of contents lists each section, so the title of the last comes twice in a whole report.
    let is_title = |line: &&String| line.split_once(". ").is_some_and(|(number, _)| number.parse::<u8>().is_ok());
    let mut titles = HashMap::new();
    prose.iter().filter(is_title).for_each(|title| *titles.entry(title).or_insert(0_usize) += 1);
    let is_whole = !titles.is_empty() && titles.values().all(|&count| count > 1);
    let mut amounts = [0; ROWS.len()];
    for (at, names) in ROWS.iter().enumerate() {
        let found = tables.iter().find_map(|table| {
            let row = table.rows.iter().find(|row| names.contains(&row[0].text.trim().trim_end_matches('*')))?;
            Some((row, table.column(&["Used"])?))
        });
        match found {
            Some((row, column)) => amounts[at] = halves(cell(row, column)?)?,
            None if at >= 4 || (at >= 2 && is_whole) => {}
            None => return Err(Fault::CutOff(format!("before the row `{}`", names[0])).at(end)),
        }
    }
    let [lut, ff, _, dsp, lutram, uram] = amounts.map(|halves| halves.div_ceil(2));
    Ok(Module { name: String::new(), lut, lutram, ff, bram18: amounts[2], dsp, uram })
}

fn hierarchy(table: &Table, end: usize) -> Result<Vec<Module>, Error> {
    if !table.is_closed || table.rows.len() < 2 {
        return Err(Fault::CutOff("inside the table of instances".into()).at(end));
    }
    let (mut modules, mut above) = (Vec::new(), Vec::<(usize, &str)>::new());
    let dsps = ["DSP48 Blocks", "DSP Blocks", "DSP58 Blocks"];
    let headings: [&[&str]; 8] =
        [&["Total LUTs"], &["LUTRAMs"], &["SRLs"], &["FFs"], &["RAMB36"], &["RAMB18"], &dsps, &["URAM"]];
    let [lut, lutram, srl, ff, ramb36, ramb18, dsp, uram] = headings.map(|names| table.column(names));
    for row in &table.rows[1..] {
        let name = row[0].text.trim_start();
        // A name in parentheses is the logic of a module itself, which its own row includes.
        if name.starts_with('(') && name.ends_with(')') {
            continue;
        }
        let indent = row[0].text.len() - name.len();
        above.retain(|&(other, _)| other < indent);
        above.push((indent, name));
        let path: Vec<_> = above.iter().skip(usize::from(above.len() > 1)).map(|&(_, name)| name).collect();
        let name = path.join("/");
        if name.len() > LONGEST_PATH {
            return Err(Fault::Invalid(format!("this path has more than {LONGEST_PATH} bytes")).at(row[0].offset));
        }
        let count = |column: Option<usize>| column.map_or(Ok(0), |column| Ok(halves(cell(row, column)?)? / 2));
        modules.push(Module {
            name,
            lut: count(lut)?,
            lutram: count(lutram)? + count(srl)?,
            ff: count(ff)?,
            bram18: 2 * count(ramb36)? + count(ramb18)?,
            dsp: count(dsp)?,
            uram: count(uram)?,
        });
    }
    if modules.is_empty() { Err(table.rows[1][0].is_not("the row of the top module")) } else { Ok(modules) }
}
