//! Writes a new DEF file.

use std::io::Write;

use super::points::spell;
use super::{Design, Placement, Tracks};
use crate::WriteError;
use crate::tokens::writable_name;

/// Writes a design as DEF 5.8.
pub fn write(design: &Design, mut out: impl Write) -> Result<(), WriteError> {
    writeln!(out, "VERSION 5.8 ;\nDIVIDERCHAR \"/\" ;\nBUSBITCHARS \"[]\" ;")?;
    writeln!(out, "DESIGN {} ;", writable_name(&design.name, "DEF")?)?;
    writeln!(out, "UNITS DISTANCE MICRONS {} ;", design.units_per_micron)?;
    if !design.die_area.is_empty() {
        writeln!(out, "DIEAREA {};", spell(&design.die_area))?;
    }
    for row in &design.rows {
        writable_name(&row.name, "DEF").and(writable_name(&row.site, "DEF"))?;
        writeln!(out, "{}", row.statement())?;
    }
    for Tracks { vertical, start, count, step, layers } in &design.tracks {
        write!(out, "TRACKS {} {start} DO {count} STEP {step}", if *vertical { "X" } else { "Y" })?;
        for (at, layer) in layers.iter().enumerate() {
            write!(out, "{} {}", if at == 0 { " LAYER" } else { "" }, writable_name(layer, "DEF")?)?;
        }
        writeln!(out, " ;")?;
    }
    writeln!(out, "COMPONENTS {} ;", design.components.len())?;
    for component in &design.components {
        let model = writable_name(&component.model, "DEF")?;
        write!(out, "  - {} {model}", writable_name(&component.name, "DEF")?)?;
        if let Some(placement) = component.placement {
            write!(out, " {}", clause(placement))?;
        }
        if let Some([left, bottom, right, top]) = component.halo {
            write!(out, " + HALO {}{left} {bottom} {right} {top}", if component.is_halo_soft { "SOFT " } else { "" })?;
        }
        writeln!(out, " ;")?;
    }
    writeln!(out, "END COMPONENTS")?;
    super::blockages::write(&design.blockages, &mut out)?;
    Ok(writeln!(out, "END DESIGN")?)
}

pub(super) fn clause(Placement { status, location: [x, y], orient }: Placement) -> String {
    format!("+ {} ( {x} {y} ) {}", status.keyword(), orient.name())
}
