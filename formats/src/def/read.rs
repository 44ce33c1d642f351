//! Reads the top level of a DEF file, and hands each section to its reader.

use super::components::component;
use super::points::corners;
use super::wiring::NetScope;
use super::{Design, Wiring, blockages, grids, regions, special_nets};
use crate::Fault;
use crate::tokens::{Result, Tokens};

/// Sections that end with `END` and their own keyword, and that can be passed over.
const SECTIONS: [&str; 12] = [
    "PROPERTYDEFINITIONS",
    "VIAS",
    "STYLES",
    "NONDEFAULTRULES",
    "PINS",
    "PINPROPERTIES",
    "SLOTS",
    "FILLS",
    "SPECIALNETS",
    "NETS",
    "SCANCHAINS",
    "IOTIMINGS",
];
const OPENINGS: [&str; 7] =
    ["VERSION", "NAMESCASESENSITIVE", "DIVIDERCHAR", "BUSBITCHARS", "DESIGN", "HISTORY", "BEGINEXT"];

/// The work on tracks grows with the square of their number.
const MOST_TRACKS: usize = 4_000;

/// Reads a design's die area, rows, tracks, blockages, regions and components.
pub fn read(input: &[u8]) -> Result<Design> {
    read_design(input, None, NetScope::All)
}

/// Like [`read()`], and also reads the pins and nets. A net must name only components that the design has.
pub fn read_with_wiring(input: &[u8]) -> Result<(Design, Wiring)> {
    let mut wiring = Wiring::default();
    Ok((read_design(input, Some(&mut wiring), NetScope::All)?, wiring))
}

/// Like [`read()`], and also reads the I/O pins and their nets, less any connection to a component that is not there.
pub fn read_with_pins(input: &[u8]) -> Result<(Design, Wiring)> {
    let mut wiring = Wiring::default();
    Ok((read_design(input, Some(&mut wiring), NetScope::OfPins)?, wiring))
}

fn read_design(input: &[u8], mut wiring: Option<&mut Wiring>, scope: NetScope) -> Result<Design> {
    let not_def = |reason, offset| Fault::WrongFormat { wanted: "a DEF file", reason }.at(offset);
    let mut tokens = Tokens::new(input);
    if !tokens.peek().is_ok_and(|word| word.is_any(&OPENINGS)) {
        return Err(not_def("it does not start with a DEF statement", tokens.offset()));
    }
    let mut design = Design::default();
    let mut patterns = 0;
    loop {
        if tokens.at_end() {
            return Err(Fault::CutOff("before END DESIGN".into()).at(input.len()));
        }
        let keyword = tokens.word()?;
        tokens.inside = (keyword.bytes, b"");
        if keyword.is("END") {
            // Any other END closes a section unknown to us, whose items were passed over one by one.
            let closed = tokens.word()?;
            if closed.is("COMPONENTS") {
                return Err(Fault::Missing { owner: "this END".into(), part: "COMPONENTS statement before it" }
                    .at(keyword.offset));
            } else if closed.is("DESIGN") {
                if design.units_per_micron == 0 {
                    let missing = Fault::Missing { owner: "the design".into(), part: "UNITS DISTANCE MICRONS" };
                    return Err(missing.at(keyword.offset));
                } else if design.die_area.is_empty() {
                    design.die_offset = keyword.offset;
                }
                return Ok(design);
            }
        } else if keyword.is("DESIGN") {
            design.name = tokens.name()?.text();
            tokens.expect(";")?;
        } else if keyword.is_any(&["MACRO", "LAYER", "SITE"]) || keyword.is("UNITS") && tokens.eat("DATABASE") {
            return Err(not_def("it is a LEF file", keyword.offset));
        } else if keyword.is("UNITS") {
            tokens.expect("DISTANCE")?;
            tokens.expect("MICRONS")?;
            design.units_offset = tokens.offset();
            design.units_per_micron = tokens.units_per_micron()?;
            tokens.expect(";")?;
        } else if keyword.is("DIEAREA") {
            design.die_offset = keyword.offset;
            design.die_area = corners(&mut tokens)?;
            tokens.expect(";")?;
        } else if keyword.is("COMPONENTS") {
            // Tools accept a wrong count.
            tokens.integer()?;
            tokens.expect(";")?;
            while !tokens.eat("END") {
                design.components.push(component(&mut tokens, &mut design.groups)?);
            }
            tokens.expect("COMPONENTS")?;
        } else if keyword.is("BLOCKAGES") {
            blockages::read(&mut tokens, &mut design)?;
        } else if keyword.is("REGIONS") {
            regions::read_regions(&mut tokens, &mut design.region_list)?;
            design.regions = design.region_list.len();
        } else if keyword.is("GROUPS") {
            regions::read_groups(&mut tokens, &mut design.groups)?;
        } else if keyword.is("BUSBITCHARS") {
            design.bus_brackets = Some(tokens.bus_brackets()?);
        } else if keyword.is("ROW") {
            design.rows.push(grids::row(&mut tokens, keyword.offset)?);
        } else if keyword.is("TRACKS") {
            let tracks = grids::tracks(&mut tokens)?;
            patterns += tracks.layers.len();
            design.tracks.push(tracks);
            if patterns > MOST_TRACKS {
                let cause = format!("the TRACKS name more than {MOST_TRACKS} layers in all");
                return Err(Fault::Invalid(cause).at(keyword.offset));
            }
        } else if let Some(wiring) = wiring.as_mut().filter(|_| keyword.is("PINS")) {
            wiring.read_pins(&mut tokens)?;
        } else if let Some(wiring) = wiring.as_mut().filter(|_| keyword.is("NETS")) {
            wiring.read_nets(&mut tokens, &design.components, scope)?;
        } else if let Some(wiring) = wiring.as_mut().filter(|_| keyword.is("SPECIALNETS")) {
            wiring.routed_special_nets += special_nets::read(&mut tokens, &mut wiring.special_nets)?;
        } else if keyword.is_any(&SECTIONS) {
            tokens.skip_block(keyword.bytes)?;
        } else if keyword.is("HISTORY") {
            tokens.skip_text(";")?;
        } else if keyword.is("BEGINEXT") {
            tokens.skip_text("ENDEXT")?;
        } else if !keyword.is(";") {
            tokens.skip_statement()?;
        }
    }
}
