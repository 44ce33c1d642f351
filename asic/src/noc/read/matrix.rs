//! Reads the tiles of one layer from a matrix with no header, for `noc size`.

use marquetry_base::input::{Matrix, TIMES, Text, size};
use marquetry_base::{Result, SourceLocation, Warn};

use super::StatedNode;
use super::numbers::{MOST_LINES, StatedArea};

/// Adds a node for each cell that has one, pinned to its tile on this `layer`, which may be one of a stack. Gives
/// the numbers of rows and columns.
pub fn read(
    text: &Text,
    layer: usize,
    is_stacked: bool,
    nodes: &mut Vec<StatedNode>,
    warn: &dyn Warn,
) -> Result<[usize; 2]> {
    // Empty columns and a title count towards what is read, so that is more than a mesh may have.
    let matrix = Matrix::read(text, 4 * MOST_LINES, warn)?;
    let rows = &matrix.rows;
    let Some(first) = rows.first().filter(|first| !first.is_empty()) else {
        return Err(text.locate(0).fail("there are no tiles").help("write a line of areas for each row of the mesh"));
    };
    let titles: Vec<_> = first.iter().filter(|cell| !cell.text.is_empty()).collect();
    if rows.len().max(first.len()) > MOST_LINES {
        return Err(SourceLocation::file(text.path()).fail(format!("a mesh has at most {MOST_LINES} rows and columns")));
    } else if rows.len() > 1 && titles.len() > 1 && titles.iter().zip(0..).all(|(cell, at)| cell.text == at.to_string())
    {
        let failure = text.locate(first[0].offset).fail("this row looks like a header, and a matrix has none");
        return Err(failure.help("delete it; or if these are areas, write - for its empty tile"));
    }
    for (row, cells) in rows.iter().enumerate() {
        for (column, cell) in cells.iter().enumerate() {
            let source = text.locate(cell.offset);
            let suffix = format!("{row}_{column}");
            let suffix = if is_stacked { format!("{suffix}_{layer}") } else { suffix };
            if let Some(mut node) = node(&cell.text, &suffix, &matrix, &source)? {
                node.pin = [row, column, layer].map(|at| Some((at, source.clone())));
                nodes.push(node);
            }
        }
    }
    Ok([rows.len(), first.len()])
}

/// The node of a `cell`, which is empty or holds an area, a size or the name of a core.
fn node(cell: &str, suffix: &str, matrix: &Matrix, source: &SourceLocation) -> Result<Option<StatedNode>> {
    let mut node = StatedNode::new((format!("tile_{suffix}"), source.clone()));
    let fail = |cause| source.fail(format!("the area of a tile: {cause}"));
    if ["", "-"].contains(&cell) {
        return Ok(None);
    } else if cell.starts_with(|first: char| first.is_alphabetic() || first == '_') && cell.parse::<f64>().is_err() {
        node.name.0 = format!("{cell}_{suffix}");
        node.model = Some((cell.to_owned(), source.clone()));
    } else if cell.contains(TIMES) {
        let sides = matrix.number(cell).and_then(|text| size(&text));
        let [width, height] = sides.map_err(|cause| source.fail(format!("the size `{cell}`: {cause}")))?;
        node.sides = [Some(width), Some(height)];
        node.model = Some((format!("block_{width}x{height}"), source.clone()));
    } else {
        node.area = Some(matrix.number(cell).and_then(|text| StatedArea::parse(&text)).map_err(fail)?);
    }
    Ok(Some(node).filter(|node| !node.area.is_some_and(StatedArea::is_zero)))
}
