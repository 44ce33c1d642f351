//! Reads and writes the lists of points in a DEF file.

use crate::Fault;
use crate::tokens::{Result, Tokens};

/// The work on a polygon grows with the square of its corners.
const MOST_CORNERS: usize = 4_000;

/// Reads the two or more points of a rectangle or a polygon.
pub(super) fn corners(tokens: &mut Tokens<'_>) -> Result<Vec<[i32; 2]>> {
    let mut corners: Vec<[i32; 2]> = Vec::new();
    while corners.len() < 2 || tokens.at_point() {
        let corner = tokens.point(|tokens, axis| match corners.last() {
            Some(previous) if tokens.eat("*") => Ok(previous[axis]),
            _ => tokens.integer(),
        })?;
        corners.push(corner);
        if corners.len() > MOST_CORNERS {
            return Err(Fault::Invalid(format!("a polygon has more than {MOST_CORNERS} corners")).at(tokens.offset()));
        }
    }
    Ok(corners)
}

/// The points as DEF spells them, each followed by a space.
pub(super) fn spell(points: &[[i32; 2]]) -> String {
    points.iter().map(|[x, y]| format!("( {x} {y} ) ")).collect()
}

/// The `RECT` or `POLYGON` with these corners, followed by a space.
pub(super) fn shape(corners: &[[i32; 2]]) -> String {
    format!("{} {}", if corners.len() == 2 { "RECT" } else { "POLYGON" }, spell(corners))
}
