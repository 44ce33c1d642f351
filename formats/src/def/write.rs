//! Writes a new DEF file, or copies one with new placements.

use std::io::{self, Write};

use super::points::spell;
use super::{Component, Design, Placement};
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

/// Copies `input` with new placements for some of the components that were read from it. No other byte changes.
///
/// It fails if a component is given twice, or does not lie within `input`.
pub fn rewrite(input: &[u8], placements: &[(&Component, Placement)], mut out: impl Write) -> io::Result<()> {
    let mut in_order = placements.to_vec();
    let mut done = 0;
    in_order.sort_by_key(|(component, _)| component.offset);
    for (Component { name, offset, placement_bytes: bytes, .. }, placement) in in_order {
        let before = input.get(done..bytes.start).filter(|_| done < *offset && input.get(bytes.clone()).is_some());
        out.write_all(before.ok_or_else(|| io::Error::other(format!("`{name}` is not a component of this text")))?)?;
        write!(out, "{}{}", if bytes.is_empty() { " " } else { "" }, clause(placement))?;
        done = bytes.end;
        // After a string or a number the next word may follow with no space, and after a keyword it may not.
        if input[done..].strip_prefix(b";").unwrap_or(&input[done..]).first().is_some_and(|&byte| byte > b' ') {
            out.write_all(b" ")?;
        }
    }
    out.write_all(&input[done..])
}

fn clause(Placement { status, location: [x, y], orient }: Placement) -> String {
    format!("+ {} ( {x} {y} ) {}", status.keyword(), orient.name())
}
