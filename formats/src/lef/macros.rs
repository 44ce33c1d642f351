//! Reads the `MACRO` and `PIN` blocks of a LEF file.

use super::block::block;
use super::shapes::{point, read_shapes};
use super::{Class, Foreign, Macro, Pin, Symmetry};
use crate::tokens::{Names, Result, Tokens, Word};
use crate::{Orient, Point};

/// Keywords that a macro's other statements cannot hold. Meeting one there means that a `;` is missing.
const NEVER_INSIDE: [&str; 8] = ["SIZE", "ORIGIN", "FOREIGN", "SYMMETRY", "CLASS", "PIN", "OBS", "END"];

pub(super) fn read_macro(tokens: &mut Tokens<'_>, start: Word<'_>, name: Word<'_>, names: &mut Names) -> Result<Macro> {
    let mut found = Macro { name: name.text(), offset: start.offset, ..Macro::default() };
    block(tokens, name, |tokens, keyword| {
        if keyword.is("PIN") {
            found.pins.push(pin(tokens, names)?);
        } else if keyword.is("OBS") {
            read_shapes(tokens, names, &mut found.obstructions)?;
        } else if keyword.is("CLASS") {
            found.class = Some(class(tokens)?);
        } else if keyword.is("SIZE") {
            found.offset = keyword.offset;
            found.size = Some(size(tokens)?);
        } else if keyword.is("ORIGIN") {
            found.origin = point(tokens)?;
            tokens.expect(";")?;
        } else if keyword.is("FOREIGN") {
            found.foreign.push(foreign(tokens)?);
        } else if keyword.is("SYMMETRY") {
            found.symmetry = Some(symmetry(tokens)?);
        } else if keyword.is("SITE") {
            let site = tokens.name()?;
            found.site.get_or_insert_with(|| site.text());
            finish_statement(tokens)?;
        } else if keyword.is("DENSITY") {
            while !tokens.eat("END") {
                tokens.skip_statement()?;
            }
        } else if keyword.is("TIMING") {
            tokens.skip_block(keyword.bytes)?;
        } else if keyword.is_any(&["PROPERTY", "EEQ", "LEQ"]) {
            // These hold names, which can be any word.
            tokens.skip_statement()?;
        } else {
            finish_statement(tokens)?;
        }
        Ok(())
    })?;
    Ok(found)
}

/// Passes over the rest of a statement, but not over the next one if its `;` is missing.
fn finish_statement(tokens: &mut Tokens<'_>) -> Result<()> {
    loop {
        match tokens.word()? {
            word if word.is(";") => return Ok(()),
            word if word.is_any(&NEVER_INSIDE) => return Err(word.unexpected("`;`")),
            _ => {}
        }
    }
}

pub(super) fn class(tokens: &mut Tokens<'_>) -> Result<Class> {
    use Class::{Block, Core, Cover, Endcap, Pad, Ring};
    let known = [("BLOCK", Block), ("RING", Ring), ("CORE", Core), ("PAD", Pad), ("ENDCAP", Endcap), ("COVER", Cover)];
    let word = tokens.name()?;
    finish_statement(tokens)?;
    Ok(known.iter().find(|(name, _)| word.is(name)).map_or(Class::Other, |&(_, class)| class))
}

pub(super) fn size(tokens: &mut Tokens<'_>) -> Result<Point> {
    let width = tokens.length()?;
    tokens.expect("BY")?;
    let height = tokens.length()?;
    tokens.expect(";")?;
    Ok([width, height])
}

pub(super) fn symmetry(tokens: &mut Tokens<'_>) -> Result<Symmetry> {
    let mut symmetry = Symmetry::default();
    while !tokens.eat(";") {
        if tokens.eat("X") {
            symmetry.x = true;
        } else if tokens.eat("Y") {
            symmetry.y = true;
        } else if tokens.eat("R90") {
            symmetry.r90 = true;
        } else {
            return Err(tokens.unexpected("X, Y, R90 or `;`"));
        }
    }
    Ok(symmetry)
}

fn foreign(tokens: &mut Tokens<'_>) -> Result<Foreign> {
    let cell = tokens.name()?.text();
    let offset = if tokens.at_point() { Some(point(tokens)?) } else { None };
    let orient = if offset.is_none() || tokens.peek()?.is(";") { Orient::N } else { tokens.orient()? };
    tokens.expect(";")?;
    Ok(Foreign { cell, offset, orient })
}

fn pin(tokens: &mut Tokens<'_>, names: &mut Names) -> Result<Pin> {
    let name = tokens.name()?;
    let mut pin = Pin { name: name.text(), ..Pin::default() };
    block(tokens, name, |tokens, keyword| {
        if keyword.is("PORT") {
            return read_shapes(tokens, names, &mut pin.shapes);
        } else if keyword.is("DIRECTION") {
            pin.direction = Some(names.keyword(tokens.name()?.bytes));
        } else if keyword.is("USE") {
            pin.usage = Some(names.keyword(tokens.name()?.bytes));
        }
        tokens.skip_statement()
    })?;
    Ok(pin)
}
