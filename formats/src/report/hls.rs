//! Reads the resource estimates of Vivado HLS and Vitis HLS.

use super::tables::{Table, cell, column, halves};
use super::{Module, Report};
use crate::{Error, Fault, Word, xml};

pub fn read_xml(bytes: &[u8]) -> Result<Report, Error> {
    let root = xml::read(bytes)?;
    let resources = root.child("AreaEstimates").and_then(|estimates| estimates.child("Resources"));
    let resources = resources.ok_or_else(|| root.lacks("<AreaEstimates> with <Resources>, as csynth.xml has"))?;
    let setting = |name| Some(root.child("UserAssignments")?.child(name)?.text.trim().to_owned());
    let amount = |names: &[&str]| {
        let element = names.iter().find_map(|name| resources.child(name));
        element.map(|element| Word { text: element.text.clone(), offset: element.offset }.number::<u32>()).transpose()
    };
    let module = Module {
        name: setting("TopModelName").unwrap_or_default(),
        lut: amount(&["LUT"])?.ok_or_else(|| resources.lacks("<LUT>"))?,
        lutram: 0,
        ff: amount(&["FF"])?.ok_or_else(|| resources.lacks("<FF>"))?,
        bram18: amount(&["BRAM_18K"])?.unwrap_or(0),
        dsp: amount(&["DSP48E", "DSP"])?.unwrap_or(0),
        uram: amount(&["URAM"])?.unwrap_or(0),
        hard_blocks: Vec::new(),
    };
    Ok(Report { part: setting("Part"), modules: vec![module], black_boxes: Vec::new(), is_estimate: true })
}

/// The function that a text report is about, if it is one from HLS.
pub fn top_function(prose: &[String]) -> Option<&str> {
    let titles = ["HLS Report for '", "Synthesis Summary Report of '"];
    let rest = prose.iter().find_map(|line| titles.iter().find_map(|title| line.split_once(title)))?.1;
    rest.split('\'').next()
}

/// `FUNCTION_csynth.rpt` has the figures in a row `Total`, and the summary `csynth.rpt` in that of its first module.
/// Both count block RAM in halves. `end` is the length of the file.
pub fn read_text(name: &str, tables: &[Table], prose: &[String], end: usize) -> Result<Report, Error> {
    let is_heading = |row: &&Vec<Word>| column(row, &["LUT"]).and(column(row, &["FF"])).is_some();
    let is_top = |row: &&Vec<Word>| row[0].text.trim() == "Total" || row[0].text.trim().starts_with('+');
    let mut rows = tables.iter().flat_map(|table| &table.rows);
    let (Some(heading), Some(top)) = (rows.find(is_heading), rows.find(is_top)) else {
        return Err(Fault::CutOff("before the estimates of LUTs and flip-flops".into()).at(end));
    };
    let amount = |names: &[&str]| match column(heading, names).map(|column| cell(top, column)).transpose()? {
        Some(count) if count.text.trim() != "-" => halves(count).map(|halves| halves.div_ceil(2)),
        _ => Ok(0),
    };
    let module = Module {
        name: name.to_owned(),
        lut: amount(&["LUT"])?,
        ff: amount(&["FF"])?,
        bram18: amount(&["BRAM_18K", "BRAM"])?,
        dsp: amount(&["DSP48E", "DSP"])?,
        uram: amount(&["URAM"])?,
        ..Module::default()
    };
    let part = prose.iter().find_map(|line| line.split_once("Target device:")).map(|(_, part)| part.trim().to_owned());
    Ok(Report { part, modules: vec![module], black_boxes: Vec::new(), is_estimate: true })
}
