//! Abstracts for blocks that have only a size.

use std::io::Write;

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
pub fn write(blocks: &[Abstract], units_per_micron: u32, grid: Length, mut out: impl Write) -> Result<(), WriteError> {
    writeln!(out, "VERSION 5.8 ;\nBUSBITCHARS \"[]\" ;\nDIVIDERCHAR \"/\" ;")?;
    writeln!(out, "UNITS\n  DATABASE MICRONS {units_per_micron} ;\nEND UNITS\nMANUFACTURINGGRID {grid} ;")?;
    for Abstract { name, size: [width, height], corner: [x, y] } in blocks {
        let name = writable_name(name, "LEF")?;
        writeln!(out, "\nMACRO {name}\n  CLASS BLOCK ;\n  FOREIGN {name} {x} {y} ;\n  ORIGIN 0 0 ;")?;
        writeln!(out, "  SIZE {width} BY {height} ;\n  SYMMETRY X Y R90 ;\nEND {name}")?;
    }
    Ok(writeln!(out, "\nEND LIBRARY")?)
}
