//! The estimates of Vivado HLS and Vitis HLS.

use super::{Module, Report};
use crate::{Error, Word, xml};

pub fn read(bytes: &[u8]) -> Result<Report, Error> {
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
    };
    Ok(Report { part: setting("Part"), modules: vec![module], black_boxes: Vec::new(), is_estimate: true })
}
