//! Reads the items of a section of a DEF file, and their `+` options.

use crate::tokens::{Result, Tokens, Word};

/// Reads a section after its keyword. `item` is given each item's name, and takes the rest of it.
pub(super) fn section<'a>(
    tokens: &mut Tokens<'a>,
    keyword: &str,
    mut item: impl FnMut(&mut Tokens<'a>, Word<'a>) -> Result<()>,
) -> Result<()> {
    tokens.skip_statement()?;
    while !tokens.eat("END") {
        tokens.expect("-")?;
        let name = tokens.name()?;
        item(tokens, name)?;
    }
    tokens.expect(keyword)
}

/// Takes words up to the next `+`, and says whether one came before the item's `;`.
pub(super) fn next_option(tokens: &mut Tokens<'_>) -> Result<bool> {
    loop {
        match tokens.word()? {
            word if word.is("+") => return Ok(true),
            word if word.is(";") => return Ok(false),
            word if word.is("-") => return Err(word.unexpected("`;`")),
            _ => {}
        }
    }
}
