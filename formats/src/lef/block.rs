//! Reads a named block of a LEF file, such as a `MACRO` or a `SITE`.

use crate::tokens::{Result, Tokens, Word};

/// Reads the statements of a block up to `END name`. `each` is given a statement's keyword, and takes the rest.
pub(super) fn block<'a>(
    tokens: &mut Tokens<'a>,
    name: Word<'_>,
    mut each: impl FnMut(&mut Tokens<'a>, Word<'a>) -> Result<()>,
) -> Result<()> {
    loop {
        let keyword = tokens.word()?;
        if keyword.is("END") {
            return tokens.expect_closing(name);
        } else if keyword.is("MACRO") {
            return Err(keyword.unexpected(format!("`END {}`", name.text())));
        } else if !keyword.is(";") {
            each(tokens, keyword)?;
        }
    }
}
