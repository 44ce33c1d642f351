//! Reads the items of the `COMPONENTS` section of a DEF file.

use super::{Component, Group, Placement, Status};
use crate::tokens::{Result, Tokens};

/// Reads one item, from its `-` to its `;`. A `REGION` of its own is added to the `groups`.
pub fn component(tokens: &mut Tokens<'_>, groups: &mut Vec<Group>) -> Result<Component> {
    tokens.expect("-")?;
    let name = tokens.name()?;
    let model = tokens.name()?;
    let mut found = Component { offset: model.offset, ..Component::new(name.text(), model.text()) };
    // Where the last word ends, and whether that word is part of the placement.
    let mut end = model.end();
    let mut is_placement = false;
    while !tokens.eat(";") {
        let word = tokens.word()?;
        end = word.end();
        if word.is_any(&["-", "END"]) {
            return Err(word.unexpected("`;`"));
        } else if word.is("+") {
            let placement = placement(tokens)?;
            is_placement = placement.is_some() || tokens.peek()?.is("UNPLACED");
            if is_placement {
                found.placement = placement.map(|(found, _)| found);
                found.placement_bytes.start = word.offset;
                end = placement.map_or(end, |(_, end)| end);
            } else if tokens.eat("HALO") {
                found.is_halo_soft = tokens.eat("SOFT");
                let first = [tokens.integer()?, tokens.integer()?, tokens.integer()?];
                let last = tokens.peek()?;
                found.halo = Some([first[0], first[1], first[2], tokens.integer()?]);
                end = last.end().min(tokens.offset());
            } else if tokens.peek()?.is("REGION") {
                // The loop passes over the words again, and so finds where they end.
                let mut ahead = tokens.clone();
                ahead.word()?;
                groups.push(Group::read(&mut ahead, name.text(), vec![name.text()])?);
            }
        }
        if is_placement {
            found.placement_bytes.end = end;
        }
    }
    if found.placement_bytes.is_empty() {
        found.placement_bytes = end..end;
    }
    Ok(found)
}

/// Takes a status, a location and an orientation if they come next, and says where they end.
pub fn placement(tokens: &mut Tokens<'_>) -> Result<Option<(Placement, usize)>> {
    let status = [Status::Placed, Status::Fixed, Status::Cover].into_iter().find(|status| tokens.eat(status.keyword()));
    // DEF 6.0 adds a status for what only legalisation may move.
    let Some(status) = status.or_else(|| tokens.eat("SOFTFIXED").then_some(Status::Fixed)) else { return Ok(None) };
    let location = tokens.point(|tokens, _| tokens.integer())?;
    let end = tokens.peek()?.end();
    Ok(Some((Placement { status, location, orient: tokens.orient()? }, end)))
}
