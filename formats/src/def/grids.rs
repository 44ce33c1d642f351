//! Reads and writes the `ROW` and `TRACKS` statements of a DEF file.

use std::ops::Range;

use crate::Orient;
use crate::tokens::{Result, Tokens};

/// A row of sites for standard cells.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Its name.
    pub name: String,
    /// The bytes of the whole statement.
    pub bytes: Range<usize>,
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

impl Row {
    /// A row of so many `sites` from left to right, which are `step` apart.
    pub fn new(name: String, site: String, origin: [i32; 2], orient: Orient, sites: i32, step: i32) -> Self {
        Self { name, bytes: 0..0, site, offset: 0, origin, orient, counts: [sites, 1], step: Some([step, 0]) }
    }

    pub(super) fn statement(&self) -> String {
        let Self { name, site, origin: [x, y], orient, counts: [across, up], step, .. } = self;
        let step = step.map(|[x, y]| format!(" STEP {x} {y}")).unwrap_or_default();
        format!("ROW {name} {site} {x} {y} {} DO {across} BY {up}{step} ;", orient.name())
    }
}

impl Tracks {
    /// The tracks of one layer.
    pub fn new(vertical: bool, start: i32, count: i32, step: i32, layer: String) -> Self {
        Self { vertical, start, count, step, layers: vec![layer] }
    }
}

/// Reads the statement after its keyword, which is at the byte offset `start`.
pub(super) fn row(tokens: &mut Tokens<'_>, start: usize) -> Result<Row> {
    let name = tokens.name()?.text();
    let site = tokens.name()?;
    let origin = [tokens.integer()?, tokens.integer()?];
    let orient = tokens.orient()?;
    let bytes = start..start;
    let mut row =
        Row { name, bytes, site: site.text(), offset: site.offset, origin, orient, counts: [1, 1], step: None };
    if tokens.eat("DO") {
        row.counts[0] = tokens.integer()?;
        tokens.expect("BY")?;
        row.counts[1] = tokens.integer()?;
        if tokens.eat("STEP") {
            row.step = Some([tokens.integer()?, tokens.integer()?]);
        }
    }
    if tokens.eat("+") {
        while !tokens.peek()?.is(";") {
            tokens.word()?;
        }
    }
    row.bytes.end = tokens.offset() + 1;
    tokens.expect(";").map(|()| row)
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
