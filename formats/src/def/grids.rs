//! Reads the `ROW` and `TRACKS` statements of a DEF file.

use crate::Orient;
use crate::tokens::{Result, Tokens};

/// A row of sites for standard cells.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The name of its site.
    pub site: String,
    /// The byte offset of the site's name.
    pub offset: usize,
    /// The lower-left corner of its first site.
    pub origin: [i32; 2],
    /// The orientation of its sites.
    pub orient: Orient,
    /// The number of sites along x and along y.
    pub counts: [i32; 2],
    /// The distance between sites, or `None` if it is the site's size.
    pub step: Option<[i32; 2]>,
}

/// Parallel routing tracks.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tracks {
    /// Whether these are `X` tracks, which run vertically.
    pub vertical: bool,
    /// The coordinate of the first track.
    pub start: i32,
    /// The number of tracks.
    pub count: i32,
    /// The distance between tracks.
    pub step: i32,
    /// The layers that the tracks are for.
    pub layers: Vec<String>,
}

/// Reads the statement after its keyword.
pub(super) fn row(tokens: &mut Tokens<'_>) -> Result<Row> {
    let _ = tokens.name()?;
    let site = tokens.name()?;
    let origin = [tokens.integer()?, tokens.integer()?];
    let orient = tokens.orient()?;
    let mut row = Row { site: site.text(), offset: site.offset, origin, orient, counts: [1, 1], step: None };
    if tokens.eat("DO") {
        row.counts[0] = tokens.integer()?;
        tokens.expect("BY")?;
        row.counts[1] = tokens.integer()?;
        if tokens.eat("STEP") {
            row.step = Some([tokens.integer()?, tokens.integer()?]);
        }
    }
    if tokens.eat("+") { tokens.skip_statement() } else { tokens.expect(";") }.map(|()| row)
}

/// Reads the statement after its keyword.
pub(super) fn tracks(tokens: &mut Tokens<'_>) -> Result<Tracks> {
    let vertical = tokens.eat("X");
    if !vertical && !tokens.eat("Y") {
        return Err(tokens.unexpected("X or Y"));
    }
    let start = tokens.integer()?;
    tokens.expect("DO")?;
    let count = tokens.integer()?;
    tokens.expect("STEP")?;
    let mut tracks = Tracks { vertical, start, count, step: tokens.integer()?, layers: Vec::new() };
    if tokens.eat("MASK") {
        tokens.integer()?;
        tokens.eat("SAMEMASK");
    }
    if !tokens.eat("LAYER") {
        return tokens.expect(";").map(|()| tracks);
    }
    while !tokens.eat(";") {
        match tokens.word()? {
            word if word.is_any(&["TRACKS", "GCELLGRID", "COMPONENTS", "END"]) => return Err(word.unexpected("`;`")),
            word => tracks.layers.push(word.text()),
        }
    }
    Ok(tracks)
}
