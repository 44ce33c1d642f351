//! Writes LEF abstracts for blocks that have a size but no pins.

use std::io::Write;

use super::Symmetry;
use crate::tokens::writable_name;
use crate::{Length, Point, WriteError};

/// A block with no pins.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Abstract {
    /// The macro's name, which is also that of its GDS cell.
    pub name: String,
    /// Its width and height.
    pub size: Point,
    /// The point of the GDS cell that lies at the macro's lower-left corner.
    pub corner: Point,
}

/// Writes a LEF 5.8 file of blocks. With its units and grid it also serves as a technology.
pub fn write(blocks: &[Abstract], units_per_micron: u32, grid: Length, out: impl Write) -> Result<(), WriteError> {
    let any = Details { symmetry: Symmetry { x: true, y: true, r90: true }, outline: Vec::new() };
    let blocks: Vec<_> = blocks.iter().map(|block| (block.clone(), any.clone())).collect();
    write_detailed(&blocks, units_per_micron, grid, out)
}

/// The optional parts of a block's abstract.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Details {
    /// The orientations that it may take.
    pub symmetry: Symmetry,
    /// Opposite corners of each rectangle that it occupies. Empty if that is its whole box.
    pub outline: Vec<[Point; 2]>,
}

/// The same as [`write()`], for blocks that are no rectangles or may not take every orientation.
pub fn write_detailed(
    blocks: &[(Abstract, Details)],
    units_per_micron: u32,
    grid: Length,
    mut out: impl Write,
) -> Result<(), WriteError> {
    writeln!(out, "VERSION 5.8 ;\nBUSBITCHARS \"[]\" ;\nDIVIDERCHAR \"/\" ;")?;
    writeln!(out, "UNITS\n  DATABASE MICRONS {units_per_micron} ;\nEND UNITS\nMANUFACTURINGGRID {grid} ;")?;
    if blocks.iter().any(|(_, details)| !details.outline.is_empty()) {
        writeln!(out, "\nLAYER OVERLAP\n  TYPE OVERLAP ;\nEND OVERLAP")?;
    }
    for (Abstract { name, size: [width, height], corner: [x, y] }, Details { symmetry, outline }) in blocks {
        let name = writable_name(name, "LEF")?;
        writeln!(out, "\nMACRO {name}\n  CLASS BLOCK ;\n  FOREIGN {name} {x} {y} ;\n  ORIGIN 0 0 ;")?;
        writeln!(out, "  SIZE {width} BY {height} ;")?;
        let moves = [(symmetry.x, "X "), (symmetry.y, "Y "), (symmetry.r90, "R90 ")];
        let moves: String = moves.into_iter().filter_map(|(is_allowed, word)| is_allowed.then_some(word)).collect();
        if !moves.is_empty() {
            writeln!(out, "  SYMMETRY {moves};")?;
        }
        if !outline.is_empty() {
            writeln!(out, "  OBS\n    LAYER OVERLAP ;")?;
            for [[left, bottom], [right, top]] in outline {
                writeln!(out, "      RECT {left} {bottom} {right} {top} ;")?;
            }
            writeln!(out, "  END")?;
        }
        writeln!(out, "END {name}")?;
    }
    Ok(writeln!(out, "\nEND LIBRARY")?)
}
