//! Reads and writes the `BLOCKAGES` section of a DEF file.

use std::io::{self, Write};

use super::points::{corners, shape};
use super::{Blockage, Design, RoutingBlockage, SoftBlockage};
use crate::tokens::{Result, Tokens};

/// Reads the section after its keyword. Blockages for slots and metal fill are passed over.
pub fn read(tokens: &mut Tokens<'_>, design: &mut Design) -> Result<()> {
    tokens.skip_statement()?;
    while !tokens.eat("END") {
        tokens.expect("-")?;
        let layer = if tokens.eat("LAYER") { Some(tokens.name()?.text()) } else { None };
        let mut is_kept = layer.is_some() || tokens.word()?.is("PLACEMENT");
        let mut max_density = None;
        let mut component = None;
        let mut shapes = Vec::new();
        while !tokens.eat(";") {
            let word = tokens.word()?;
            if word.is_any(&["-", "END"]) {
                return Err(word.unexpected("`;`"));
            } else if word.is_any(&["RECT", "POLYGON"]) {
                let corners = corners(tokens)?;
                shapes.push(Blockage { corners, owner: None, offset: word.offset, end: tokens.offset() });
            } else if !word.is("+") {
            } else if tokens.eat("COMPONENT") {
                component = Some(tokens.name()?.text());
            } else if tokens.eat("SOFT") {
                max_density = Some(0);
            } else if tokens.eat("PARTIAL") {
                max_density = Some(tokens.percentage()?);
            } else if tokens.eat("SLOTS") || tokens.eat("FILLS") {
                is_kept = false;
            }
        }
        let owner = component.map(|name| {
            design.blockage_owners.push(name);
            design.blockage_owners.len() - 1
        });
        for shape in shapes.into_iter().filter(|_| is_kept) {
            let shape = Blockage { owner, ..shape };
            match (layer.clone(), max_density) {
                (Some(layer), _) => design.routing_blockages.push(RoutingBlockage { layer, shape }),
                (None, Some(max_density)) => design.soft_blockages.push(SoftBlockage { max_density, shape }),
                (None, None) => design.blockages.push(shape),
            }
        }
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
        writeln!(out, "  - PLACEMENT {};", shape(corners))?;
    }
    writeln!(out, "END BLOCKAGES")
}
