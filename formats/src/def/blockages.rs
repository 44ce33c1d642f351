//! Reads and writes the `BLOCKAGES` section of a DEF file.

use std::io::{self, Write};

use super::points::{corners, spell};
use super::{Blockage, Design};
use crate::tokens::{Result, Tokens};

/// Reads the section after its keyword, and keeps the hard placement blockages.
pub fn read(tokens: &mut Tokens<'_>, design: &mut Design) -> Result<()> {
    tokens.skip_statement()?;
    while !tokens.eat("END") {
        tokens.expect("-")?;
        let mut is_hard = tokens.word()?.is("PLACEMENT");
        let mut component = None;
        let mut shapes = Vec::new();
        while !tokens.eat(";") {
            let word = tokens.word()?;
            if word.is_any(&["-", "END"]) {
                return Err(word.unexpected("`;`"));
            } else if word.is("+") && tokens.eat("COMPONENT") {
                component = Some(tokens.name()?.text());
            } else if word.is("+") && tokens.peek()?.is_any(&["SOFT", "PARTIAL"]) {
                is_hard = false;
            } else if is_hard && word.is_any(&["RECT", "POLYGON"]) {
                shapes.push((corners(tokens)?, word.offset));
            }
        }
        let owner = component.map(|name| {
            design.blockage_owners.push(name);
            design.blockage_owners.len() - 1
        });
        let shapes = shapes.into_iter().filter(|_| is_hard);
        design.blockages.extend(shapes.map(|(corners, offset)| Blockage { corners, owner, offset }));
    }
    tokens.expect("BLOCKAGES")
}

/// Writes the section, unless it would be empty.
pub fn write(blockages: &[Blockage], out: &mut impl Write) -> io::Result<()> {
    if blockages.is_empty() {
        return Ok(());
    }
    writeln!(out, "BLOCKAGES {} ;", blockages.len())?;
    for Blockage { corners, .. } in blockages {
        let form = if corners.len() == 2 { "RECT" } else { "POLYGON" };
        writeln!(out, "  - PLACEMENT {form} {};", spell(corners))?;
    }
    writeln!(out, "END BLOCKAGES")
}
