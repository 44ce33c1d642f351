//! Writes regions as constraints for Vivado, VPR and nextpnr.

use std::io::Write;

use marquetry_base::Rect;
use marquetry_base::output::Result;
use marquetry_formats::tcl::word;
use marquetry_report::escaped;

use super::{CheckedRegions, RegionRow};
use crate::write::write_pblock;
use itertools::Itertools;

const NEXTPNR: &str = include_str!("nextpnr.py.in");

impl CheckedRegions<'_> {
    pub fn write_xdc(&self, out: &mut dyn Write) -> Result {
        writeln!(out, "# Pblocks for {} from Marquetry.", word(&self.device.name))?;
        self.rows.iter().try_for_each(|RegionRow { partition, ranges, crossed, .. }| {
            write_pblock(self.device, &partition.pblock_name(), &partition.cell, ranges, !crossed.is_empty(), out)
        })
    }

    /// A partition's atoms are those whose names start with its cell's and a separator.
    pub fn write_vpr(&self, out: &mut dyn Write) -> Result {
        let attribute = |text: &str| escaped(text).replace('"', "&quot;");
        writeln!(out, "<vpr_constraints tool_name=\"vpr\">\n  <partition_list>")?;
        for row in &self.rows {
            let literal = row.partition.cell.chars().map(|letter| match letter {
                '/' => "[./|]".into(),
                '\\' | '^' | '$' | '.' | '|' | '?' | '*' | '+' | '(' | ')' | '[' | ']' | '{' | '}' => {
                    format!("\\{letter}")
                }
                _ => letter.to_string(),
            });
            let pattern = format!("^{}([./|+~^]|$)", literal.collect::<String>());
            writeln!(out, "    <partition name=\"{}\">", attribute(&row.partition.name))?;
            writeln!(out, "      <add_atom name_pattern=\"{}\" is_regex=\"true\"/>", attribute(&pattern))?;
            for Rect { left, bottom, right, top } in &row.region.pieces {
                writeln!(
                    out,
                    "      <add_region x_low=\"{left}\" y_low=\"{bottom}\" x_high=\"{}\" y_high=\"{}\"/>",
                    right - 1,
                    top - 1
                )?;
            }
            writeln!(out, "    </partition>")?;
        }
        Ok(writeln!(out, "  </partition_list>\n</vpr_constraints>")?)
    }

    pub fn write_nextpnr(&self, out: &mut dyn Write) -> Result {
        let string = |text: &str| {
            let letter = |letter: char| match letter {
                ' '..='~' if letter != '"' && letter != '\\' => letter.to_string(),
                _ => format!("\\U{:08x}", u32::from(letter)),
            };
            format!("\"{}\"", text.chars().map(letter).collect::<String>())
        };
        writeln!(
            out,
            "# Regions from Marquetry, for nextpnr-ice40 --hx8k. As --pre-place it sets them, and as --pre-route it checks them."
        )?;
        writeln!(
            out,
            "# Each is a name, how the names of its cells start, and boxes of tiles, whose corners are inclusive.\nREGIONS = ["
        )?;
        for row in &self.rows {
            let mut boxes = row
                .region
                .pieces
                .iter()
                .map(|piece| format!("({}, {}, {}, {})", piece.left, piece.bottom, piece.right - 1, piece.top - 1));
            let prefix = string(&format!("{}.", row.partition.cell.replace('/', ".")));
            writeln!(out, "    ({}, {prefix}, [{}]),", string(&row.partition.name), boxes.join(", "))?;
        }
        Ok(write!(out, "]\n\n{NEXTPNR}")?)
    }
}
