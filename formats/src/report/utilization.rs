//! Reads the text of Vivado's `report_utilization`, flat or `-hierarchical`.

use std::collections::HashMap;

use super::tables::{Table, cell, halves};
use super::{Module, Report};
use crate::{Error, Fault, Word};

/// The names of the rows of a flat report, for `lut`, `ff`, `bram18` and `dsp`, which it always has, and the others.
const ROWS: [&[&str]; 6] = [
    &["Slice LUTs", "CLB LUTs"],
    &["Slice Registers", "CLB Registers", "Registers"],
    &["Block RAM Tile"],
    &["DSPs", "DSP Slices"],
    &["LUT as Memory"],
    &["URAM"],
];

/// The longest path of an instance, in bytes.
const LONGEST_PATH: usize = 4096;

/// How the titles of the rows of clocking, I/O, transceivers and hard blocks start. Rows for pads are not among them:
/// synthesis gives a pad to each port of a module that it takes for the top.
const HARD_BLOCKS: [&str; 27] = [
    "MMCM",
    "PLL",
    "BUFG",
    "BUFR",
    "BUFH",
    "BUFIO",
    "BUFMR",
    "IDELAY",
    "ODELAY",
    "ISERDES",
    "OSERDES",
    "BITSLICE",
    "PHASER",
    "GTP",
    "GTX",
    "GTH",
    "GTY",
    "PCIE",
    "CMAC",
    "XADC",
    "SYSMON",
    "BSCAN",
    "ICAP",
    "STARTUP",
    "FRAME_ECC",
    "DNA_PORT",
    "PS",
];

/// `end` is the length of the file.
pub fn read(tables: &[Table], prose: &[String], end: usize) -> Result<Report, Error> {
    let header = |key: &str| {
        let lines = tables.iter().flat_map(|table| &table.rows).filter_map(|row| row.first()?.text.split_once(':'));
        lines.into_iter().find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim().to_owned())
    };
    let black_boxes = tables.iter().find(|table| table.lists_black_boxes);
    let black_boxes = black_boxes.iter().flat_map(|table| &table.rows[1..]).map(|row| row[0].text.trim().to_owned());
    let is_flat = tables.iter().any(|table| table.column(&["Site Type"]).is_some());
    let modules = match tables.iter().find(|table| table.column(&["Total LUTs"]).is_some()) {
        Some(table) => hierarchy(table, end)?,
        None if is_flat => {
            vec![Module { name: header("Design").unwrap_or_default(), ..flat(tables, prose, end)? }]
        }
        None => {
            return Err(Fault::WrongFormat { wanted: "a utilization report", reason: "it has no table of LUTs" }.at(0));
        }
    };
    Ok(Report { part: header("Device"), modules, black_boxes: black_boxes.collect(), is_estimate: false })
}

/// The kinds of hard block that the module uses.
fn hard_blocks(tables: &[Table]) -> Vec<String> {
    let mut used = Vec::new();
    for table in tables.iter().filter(|table| table.column(&["Site Type"]).is_some()) {
        let Some(column) = table.column(&["Used"]) else { continue };
        let is_used = |row: &&Vec<Word>| cell(row, column).and_then(halves).is_ok_and(|count| count > 0);
        used.extend(table.rows[1..].iter().filter(is_used).map(|row| row[0].text.trim().trim_end_matches('*')));
    }
    // With pads, synthesis has also put a global buffer on each clock, which a partition gets from outside.
    let has_pads = used.contains(&"Bonded IOB");
    let is_own = |name: &&str| {
        HARD_BLOCKS.iter().any(|start| name.starts_with(start)) && !(has_pads && name.starts_with("BUFG"))
    };
    used.into_iter().filter(is_own).map(String::from).collect()
}

/// Reads a flat report. A row's name recurs in later tables, so the first row with that name counts.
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
    Ok(Module { name: String::new(), lut, lutram, ff, bram18: amounts[2], dsp, uram, hard_blocks: hard_blocks(tables) })
}

fn hierarchy(table: &Table, end: usize) -> Result<Vec<Module>, Error> {
    if !table.is_closed || table.rows.len() < 2 {
        return Err(Fault::CutOff("inside the table of instances".into()).at(end));
    }
    let mut modules = Vec::new();
    let mut above = Vec::<(usize, &str)>::new();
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
            hard_blocks: Vec::new(),
        });
    }
    if modules.is_empty() { Err(table.rows[1][0].is_not("the row of the top module")) } else { Ok(modules) }
}
