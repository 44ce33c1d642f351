//! The constraints that `marquetry defrag` writes. They are read back and checked, as `check` would.

use std::path::Path;

use crate::export::{self, CheckedMoves, Rewrite};
use crate::fabric::Checker;
use crate::failure::Failure;
use crate::import::{Text, read_legal};

/// `source` is the XDC that the layout came from, if it did.
pub fn constraints(
    checked: &CheckedMoves<'_>,
    source: Option<(&Text, &Checker<'_>)>,
    statics: &[String],
) -> export::Result<Vec<u8>> {
    let device = checked.device;
    let read = |bytes: &[u8]| read_legal(&Text::new(Path::new("the new XDC"), bytes.to_vec()), device, statics, &());
    let mut bytes = Vec::new();
    let Some((text, source)) = source else {
        checked.write_xdc(&mut bytes)?;
        let help = "as a Pblock, a module needs whole pairs of columns, and on a 7-series part whole clock regions";
        return Ok(read(&bytes).map(|_| bytes).map_err(|failure| failure.help(help))?);
    };
    let (old, sites) = (&source.plan.pblocks, checked.new_sites(source));
    let expected = || old.iter().zip(&sites).map(|(pblock, new)| new.as_ref().unwrap_or(&pblock.sites));
    let mut failure = None;
    for way in [Rewrite::InPlace, Rewrite::Appended] {
        bytes.clear();
        checked.rewrite_xdc(text.bytes(), source, way, &mut bytes)?;
        match read(&bytes) {
            Ok(new) if new.plan.pblocks.iter().map(|pblock| &pblock.sites).eq(expected()) => return Ok(bytes),
            other => failure = other.err(),
        }
    }
    Err(failure.unwrap_or_else(|| Failure::new("commands at the end of the file would not move its Pblocks")).into())
}
