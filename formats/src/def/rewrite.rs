//! Copies a DEF file with some of its statements changed.

use std::io::{self, Write};
use std::ops::Range;

use super::points::shape;
use super::write::clause;
use super::{Blockage, Component, Placement, Row};

/// What changes in a DEF. The components, blockages and rows are those that were read from it.
#[derive(Debug, Default)]
pub struct Changes<'a> {
    /// Components, each with its new placement.
    pub placements: Vec<(&'a Component, Placement)>,
    /// Shapes of blockages, each with its new corners.
    pub blockages: Vec<(&'a Blockage, Vec<[i32; 2]>)>,
    /// Rows, each with those that take its place.
    pub rows: Vec<(&'a Row, &'a [Row])>,
}

/// New text for some bytes of the input.
struct Replacement<'a> {
    /// Where the statement is, which tells one that is given twice.
    offset: usize,
    bytes: Range<usize>,
    text: String,
    name: &'a str,
    kind: &'static str,
}

/// Copies `input` with new placements for some of the components that were read from it. No other byte changes.
///
/// It fails if a component is given twice, or does not lie within `input`.
pub fn rewrite(input: &[u8], placements: &[(&Component, Placement)], out: impl Write) -> io::Result<()> {
    Changes { placements: placements.to_vec(), ..Changes::default() }.write(input, out)
}

impl Changes<'_> {
    /// Copies `input` with these changes. No other byte changes.
    pub fn write(&self, input: &[u8], mut out: impl Write) -> io::Result<()> {
        let mut done = 0;
        for Replacement { offset, bytes, text, name, kind } in self.replacements() {
            let before = input.get(done..bytes.start).filter(|_| done < offset && input.get(bytes.clone()).is_some());
            out.write_all(before.ok_or_else(|| io::Error::other(format!("`{name}` is not a {kind} of this text")))?)?;
            write!(out, "{}{text}", if bytes.is_empty() { " " } else { "" })?;
            done = bytes.end;
            // After a string or a number the next word may follow with no space, and after a keyword it may not.
            let next = input[done..].strip_prefix(b";").unwrap_or(&input[done..]).first();
            if !text.ends_with(' ') && next.is_some_and(|&byte| byte > b' ') {
                out.write_all(b" ")?;
            }
        }
        out.write_all(&input[done..])
    }

    fn replacements(&self) -> Vec<Replacement<'_>> {
        let placements = self.placements.iter().map(|&(component, placement)| Replacement {
            offset: component.offset,
            bytes: component.placement_bytes.clone(),
            text: clause(placement),
            name: &component.name,
            kind: "component",
        });
        let blockages = self.blockages.iter().map(|(blockage, corners)| Replacement {
            offset: blockage.offset + 1,
            bytes: blockage.offset..blockage.end,
            text: shape(corners),
            name: "RECT",
            kind: "blockage",
        });
        let rows = self.rows.iter().map(|(row, pieces)| Replacement {
            offset: row.offset,
            bytes: row.bytes.clone(),
            text: pieces.iter().map(Row::statement).collect::<Vec<_>>().join("\n"),
            name: &row.name,
            kind: "row",
        });
        let mut all: Vec<_> = placements.chain(blockages).chain(rows).collect();
        all.sort_by_key(|replacement| replacement.offset);
        all
    }
}
