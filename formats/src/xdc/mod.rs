//! The Pblocks of an XDC file, found without running it.
//!
//! The reader follows Tcl's words, variables and the commands that bear on a floorplan. It steps over the other
//! constraints, and lists what it could not follow.
//!
//! ```
//! let xdc = marquetry_formats::xdc::read(b"set p [create_pblock a]\nresize_pblock $p -add SLICE_X0Y9:SLICE_X3Y0")?;
//! assert_eq!(xdc.pblocks[0].changes[0].range.corners, [[0, 0], [3, 9]]);
//! # Ok::<(), marquetry_formats::Error>(())
//! ```

mod commands;
mod script;
mod values;

use crate::{Error, Word, coordinates};

/// What a file says of a floorplan.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Constraints {
    /// In the order of their creation.
    pub pblocks: Vec<Pblock>,
    /// The cells with `HD.RECONFIGURABLE`.
    pub reconfigurable: Vec<Word>,
    /// Cells that `LOC` fixes, each with its site.
    pub locations: Vec<(Word, Range)>,
    /// The sites with `PROHIBIT`.
    pub prohibited: Vec<Range>,
    /// What may bear on a floorplan but was not followed, each as a sentence.
    pub skipped: Vec<Word>,
}

/// A Pblock, at the end of the file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Pblock {
    /// As `create_pblock` gives it.
    pub name: Word,
    /// Names, in which `*` and `?` are wildcards.
    pub cells: Vec<Word>,
    /// False if some were chosen in a way that only Vivado can follow.
    pub cells_are_known: bool,
    /// In the order in which they take effect.
    pub changes: Vec<Change>,
    /// `PARENT`, which names another of the Pblocks.
    pub parent: Option<Word>,
    /// Whether `SNAPPING_MODE` is other than `OFF`, if it is set.
    pub snapping: Option<bool>,
    /// `RESET_AFTER_RECONFIG`.
    pub reset: bool,
}

/// A range that `resize_pblock` adds or removes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Change {
    /// Whether it is added.
    pub is_added: bool,
    /// The sites.
    pub range: Range,
}

/// Sites of one type, clock regions, or dies.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Range {
    /// The type of site, or `CLOCKREGION`, or `SLR`, whose number is a Y.
    pub of: String,
    /// The least X and Y, and the greatest.
    pub corners: [[u32; 2]; 2],
    /// Where it is stated.
    pub offset: usize,
}

impl Range {
    /// From one name or two with a colon between them, in either order.
    pub fn parse(word: &Word) -> Result<Self, Error> {
        let text = word.text.to_ascii_uppercase();
        let (first, last) = text.split_once(':').unwrap_or((&text, &text));
        let corner = |name| coordinates(name).or_else(|| Some(("SLR", 0, name.strip_prefix("SLR")?.parse().ok()?)));
        match (corner(first), corner(last)) {
            (Some((of, x, y)), Some((other, to_x, to_y))) if of == other && !of.contains(':') => {
                let corners = [[x.min(to_x), y.min(to_y)], [x.max(to_x), y.max(to_y)]];
                Ok(Self { of: of.to_owned(), corners, offset: word.offset })
            }
            _ => Err(word.is_not("a range of one type of site, such as SLICE_X0Y0:SLICE_X3Y49")),
        }
    }
}

/// Reads a file. Nothing in it is run.
pub fn read(bytes: &[u8]) -> Result<Constraints, Error> {
    commands::follow(&script::parse(bytes)?, bytes.len())
}

/// Whether a name suits a pattern of Vivado's, in which `*` and `?` are wildcards and brackets are plain letters.
pub fn matches(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.chars(), name.chars());
    // What follows the last `*`, and the part of the name that it has not yet swallowed.
    let mut retry = None;
    loop {
        match pattern.next() {
            Some('*') => retry = Some((pattern.clone(), name.clone())),
            wanted => match (wanted, name.next()) {
                (None, None) => return true,
                (Some(wanted), Some(letter)) if wanted == '?' || wanted == letter => {}
                _ => {
                    let Some((after, rest)) = &mut retry else { return false };
                    if rest.next().is_none() {
                        return false;
                    }
                    (pattern, name) = (after.clone(), rest.clone());
                }
            },
        }
    }
}

/// Whether a name has a wildcard.
pub fn is_pattern(name: &str) -> bool {
    name.contains(['*', '?'])
}
