//! What a module uses of an FPGA: Vivado's `report_utilization`, and `csynth.xml` or `csynth.rpt` from HLS.
//!
//! ```
//! let report = marquetry_formats::report::read(
//!     b"| Site Type | Used |\n| Slice LUTs* | 9 |\n| Slice Registers | 4 |\n| Block RAM Tile | 1.5 |\n| DSPs | 0 |\n",
//! )?;
//! assert_eq!((report.modules[0].lut, report.modules[0].bram18), (9, 3));
//! # Ok::<(), marquetry_formats::Error>(())
//! ```

mod hls;
mod tables;
mod utilization;

use crate::Error;

/// A report of any kind.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Report {
    /// The part that the report was made for, as the report spells it.
    pub part: Option<String>,
    /// The top module, and then every instance of a hierarchical report.
    pub modules: Vec<Module>,
    /// Modules whose insides the report does not count.
    pub black_boxes: Vec<String>,
    /// Whether the figures are estimates from before synthesis.
    pub is_estimate: bool,
}

/// A module with everything beneath it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// The name of the top module, or an instance's path from there, as Vivado names its cell.
    pub name: String,
    /// All LUTs.
    pub lut: u32,
    /// The LUTs that are memories or shift registers.
    pub lutram: u32,
    /// Flip-flops and latches.
    pub ff: u32,
    /// Halves of a block RAM tile.
    pub bram18: u32,
    /// DSP slices.
    pub dsp: u32,
    /// UltraRAM blocks.
    pub uram: u32,
    /// The kinds of clocking, I/O, transceiver and other hard block that it uses, such as `MMCME2_ADV`. Only a flat
    /// report lists them.
    pub hard_blocks: Vec<String>,
}

/// Reads a report of any supported kind.
pub fn read(bytes: &[u8]) -> Result<Report, Error> {
    if bytes.trim_ascii_start().starts_with(b"<") {
        return hls::read_xml(bytes);
    }
    let (tables, prose) = tables::split(bytes);
    match hls::top_function(&prose) {
        Some(name) => hls::read_text(name, &tables, &prose, bytes.len()),
        None => utilization::read(&tables, &prose, bytes.len()),
    }
}
