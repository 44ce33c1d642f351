//! Reads the tiles of one layer from a matrix with no header, for `noc size`.

use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::input::{TIMES, Text, check_hash, doubtful_mark, rows, size, split_area, with_point};
use marquetry_base::warn::Warn;

use super::StatedNode;
use super::numbers::{MOST_LINES, StatedArea};

/// A cell, and the byte at which it starts.
type Cell = (usize, String);

/// The rows, with the delimiter that most of them have. Spaces part cells only if nothing else does, as in NumPy's
/// files.
fn cells(text: &Text) -> (u8, Vec<Vec<Cell>>) {
    let split = |delimiter: u8| rows(text, delimiter).map(|(_, cells)| usize::from(cells.len() > 1));
    let found = [b',', b'\t', b';'].into_iter().map(|own| (split(own).sum::<usize>(), own)).max_by_key(|own| own.0);
    let delimiter = found.filter(|own| own.0 > 0).map_or(b',', |own| own.1);
    let row = |(mut offset, mut cells): (usize, Vec<String>)| {
        if let [only] = &cells[..]
            && found.is_some_and(|own| own.0 == 0)
            && size(only).is_err()
            && split_area(only).1.is_none()
        {
            cells = only.split_whitespace().map(str::to_owned).collect();
        }
        let locate = |cell: String| {
            let rest = text.bytes()[offset..].split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
            let found = (0..rest.len()).find(|&at| rest[at..].starts_with(cell.as_bytes()));
            let start = offset + found.unwrap_or(0);
            offset = start + found.map_or(0, |_| cell.len());
            (start, cell)
        };
        cells.into_iter().take(4 * MOST_LINES).map(locate).collect()
    };
    (delimiter, rows(text, delimiter).take(4 * MOST_LINES).map(row).collect())
}

/// Adds a node for each cell that has one, pinned to its tile on this `layer`, which may be one of a stack. Gives
/// the numbers of rows and columns.
pub fn read(
    text: &Text,
    layer: usize,
    is_stacked: bool,
    nodes: &mut Vec<StatedNode>,
    warn: &dyn Warn,
) -> Result<[usize; 2]> {
    let (delimiter, mut rows) = cells(text);
    fn filled(row: &[Cell]) -> impl Iterator<Item = &Cell> {
        row.iter().filter(|cell| !cell.1.is_empty())
    }
    if let [first, next, ..] = &rows[..]
        && let [(offset, title)] = &filled(first).collect::<Vec<_>>()[..]
        && filled(next).count() > 1
        && title.starts_with(char::is_alphabetic)
        && title.contains(' ')
    {
        warn.warn(format!("{}: `{title}` is taken as a title, and is ignored", text.place(*offset)));
        rows.remove(0);
    }
    let longest = rows.iter().map(Vec::len).max().unwrap_or(0);
    let is_used = |&at: &usize| rows.iter().any(|row| row.get(at).is_some_and(|cell| !cell.1.is_empty()));
    let used: Vec<_> = (0..longest).filter(is_used).collect();
    let Some(&last) = used.last() else {
        return Err(text.place(0).fail("there are no tiles").help("write a line of areas for each row of the mesh"));
    };
    let width = |row: &Vec<Cell>| row.len().min(last + 1);
    if let Some(row) = rows.iter().find(|row| width(row) != width(&rows[0])) {
        let cause =
            format!("the matrix is ragged: this row has {} cells, and the first has {}", width(row), width(&rows[0]));
        return Err(text.place(row[0].0).fail(cause).help("write 0 for an empty tile"));
    } else if rows.len().max(used.len()) > MOST_LINES {
        return Err(SourceLocation::file(text.path()).fail(format!("a mesh has at most {MOST_LINES} rows and columns")));
    } else if used.len() > 1
        && rows.len() > 1
        && filled(&rows[0]).zip(0..).all(|(cell, at)| cell.1 == at.to_string())
        && filled(&rows[0]).count() > 1
    {
        let failure = text.place(rows[0][0].0).fail("this row looks like a header, and a matrix has none");
        return Err(failure.help("delete it; or if these are areas, write - for its empty tile"));
    }
    rows.iter().try_for_each(|row| check_hash(text, row[0].0, &row[0].1))?;

    let doubtful = doubtful_mark(delimiter, rows.iter().flatten().map(|cell| &cell.1));
    for (row, cells) in rows.iter().enumerate() {
        for (column, (offset, cell)) in used.iter().map(|&at| &cells[at]).enumerate() {
            let source = text.place(*offset);
            let suffix = format!("{row}_{column}");
            let suffix = if is_stacked { format!("{suffix}_{layer}") } else { suffix };
            if let Some(mut node) = node(cell, &suffix, doubtful, &source)? {
                node.pin = [row, column, layer].map(|at| Some((at, source.clone())));
                nodes.push(node);
            }
        }
    }
    Ok([rows.len(), used.len()])
}

/// The node of a `cell`, which is empty or holds an area, a size or the name of a core.
fn node(cell: &str, suffix: &str, doubtful: Option<char>, source: &SourceLocation) -> Result<Option<StatedNode>> {
    let mut node = StatedNode::new((format!("tile_{suffix}"), source.clone()));
    let fail = |cause: String| source.fail(format!("the area of a tile: {cause}"));
    if ["", "-"].contains(&cell) {
        return Ok(None);
    } else if cell.starts_with(|first: char| first.is_alphabetic() || first == '_') && cell.parse::<f64>().is_err() {
        node.name.0 = format!("{cell}_{suffix}");
        node.model = Some((cell.to_owned(), source.clone()));
    } else if cell.contains(TIMES) {
        let sides = with_point(cell, doubtful).and_then(|text| size(&text));
        let [width, height] = sides.map_err(|cause| source.fail(format!("the size `{cell}`: {cause}")))?;
        node.sides = [Some(width), Some(height)];
        node.model = Some((format!("block_{width}x{height}"), source.clone()));
    } else {
        node.area = Some(with_point(cell, doubtful).and_then(|text| StatedArea::parse(&text)).map_err(fail)?);
    }
    Ok(Some(node).filter(|node| !node.area.is_some_and(StatedArea::is_zero)))
}
