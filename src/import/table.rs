//! Cores from a CSV table.

use marquetry_formats::Length;

use super::catalog::{Entry, SizeSource};
use super::figures::{Stated, decimal};
use super::input::Text;
use super::spreadsheet::{check_width, doubtful_mark, headers, is_total, rows, with_point};
use crate::failure::{Place, Result};

const NAME: [&str; 5] = ["name", "core", "macro", "cell", "block"];
const WIDTH: [&str; 2] = ["width", "w"];
const HEIGHT: [&str; 2] = ["height", "h"];

/// A column of lengths.
struct Side {
    column: usize,
    /// The unit of a bare number.
    unit: String,
}

struct Header {
    delimiter: u8,
    /// The rows up to and including it.
    rows: usize,
    columns: usize,
    name: usize,
    /// `None` in a table that only adds to cores from other inputs.
    sides: Option<[Side; 2]>,
    halo: Option<Side>,
    /// The other columns, and their names without a unit in brackets.
    figures: Vec<(usize, String)>,
}

/// What a table says of one core.
pub struct Row {
    pub name: String,
    pub place: Place,
    /// The core, if the table gives its size.
    pub entry: Option<Entry>,
    pub halo: Option<Length>,
    pub figures: Vec<Stated>,
}

impl Header {
    fn find(text: &Text, has_sides: bool) -> Option<Self> {
        let mut found = headers(text).filter_map(|row| Self::parse(&row.cells, row.delimiter, row.rows));
        found.find(|header| header.sides.is_some() == has_sides)
    }

    fn parse(titles: &[String], delimiter: u8, rows: usize) -> Option<Self> {
        let words = |cell: &String| -> Vec<String> {
            let words = cell.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
            words.map(str::to_lowercase).filter(|word| word != "in").collect()
        };
        let cells: Vec<_> = titles.iter().map(words).collect();
        let is = |names: &[&str], word: &String| names.contains(&word.as_str());
        let name = cells.iter().position(|words| !words.is_empty() && words.iter().all(|word| is(&NAME, word)))?;
        let side = |names: &[&str]| {
            cells.iter().enumerate().find_map(|(column, words)| match words.as_slice() {
                [word] if is(names, word) => Some(Side { column, unit: "um".into() }),
                [word, unit] if is(names, word) && Length::parse("1", unit).is_ok() => {
                    Some(Side { column, unit: unit.clone() })
                }
                _ => None,
            })
        };
        let (width, height, halo) = (side(&WIDTH), side(&HEIGHT), side(&["halo"]));
        let is_length =
            |column: usize| [&width, &height, &halo].into_iter().flatten().any(|side| side.column == column);
        let others = titles.iter().enumerate().filter(|&(column, _)| column != name && !is_length(column));
        let figures =
            others.filter_map(|(column, title)| Some((column, title.split(['(', '[']).next()?.trim().to_owned())));
        let figures = figures.filter(|(_, name)| !name.is_empty()).collect();
        let sides = match (width, height) {
            (Some(width), Some(height)) => Some([width, height]),
            (None, None) if titles.len() > 1 => None,
            _ => return None,
        };
        Some(Self { delimiter, rows, columns: cells.len(), name, sides, halo, figures })
    }
}

fn length(cell: &str, side: &Side, doubtful: Option<char>) -> std::result::Result<Length, String> {
    Length::parse(&with_point(cell, doubtful)?, &side.unit)
        .map_err(|_| format!("`{cell}` is not a length such as 1200.5 or 1.2mm"))
}

/// If `may_lack_sizes`, a table with no width and height is taken too.
pub fn read(text: &Text, may_lack_sizes: bool) -> Result<Vec<Row>> {
    let header =
        Header::find(text, true).or_else(|| Header::find(text, false).filter(|_| may_lack_sizes)).ok_or_else(|| {
            let failure =
                text.place(0).fail("this is not a table of cores: no row names the columns name, width and height");
            failure.help("start the file with `name,width,height`; lengths are microns, or `width (mm)` and the like")
        })?;
    let rows: Vec<_> = rows(text, header.delimiter).skip(header.rows).collect();
    let lengths = || header.sides.iter().flatten().chain(&header.halo).map(|side| side.column);
    let doubtful = |own: Option<usize>| {
        let numbers = rows.iter().flat_map(|(_, cells)| lengths().chain(own).filter_map(|column| cells.get(column)));
        doubtful_mark(header.delimiter, numbers)
    };
    let (doubts, doubtful): (Vec<_>, _) =
        (header.figures.iter().map(|&(column, _)| doubtful(Some(column))).collect(), doubtful(None));

    let row = |(offset, cells): (usize, Vec<String>)| {
        let place = text.place(offset);
        if header.delimiter == b',' {
            check_width(&cells, header.columns, &place)
                .map_err(|failure| failure.help("write decimals with a point"))?;
        }
        let cell = |column: usize, what: &str| {
            cells
                .get(column)
                .filter(|cell| !cell.is_empty())
                .ok_or_else(|| place.fail(format!("this row has no {what}")))
        };
        let name = cell(header.name, "name")?;
        let side = |side: &Side, what: &str| {
            length(cell(side.column, what)?, side, doubtful)
                .map_err(|cause| place.fail(format!("the {what} of `{name}`: {cause}")))
        };
        let entry = header.sides.as_ref().map(|[width, height]| {
            Entry::new(name.clone(), [side(width, "width")?, side(height, "height")?], SizeSource::Table, place.clone())
        });
        let halo = header.halo.as_ref().filter(|halo| cell(halo.column, "halo").is_ok()).map(|halo| side(halo, "halo"));
        let (entry, halo) = (entry.transpose()?, halo.transpose()?);
        if halo.is_some_and(|halo| halo < Length::ZERO) {
            return Err(place.fail(format!("the halo of `{name}` is below zero")));
        }
        let figures = header.figures.iter().zip(&doubts).filter_map(|((column, title), &doubtful)| {
            let cell = cells.get(*column).filter(|cell| !cell.is_empty())?;
            let number = |text: String| decimal(&text).ok_or_else(|| format!("`{cell}` is not a plain number"));
            Some(Stated {
                column: title.clone(),
                value: with_point(cell, doubtful).and_then(number),
                place: place.clone(),
            })
        });
        Ok(Row { name: name.clone(), figures: figures.collect(), place: place.clone(), entry, halo })
    };
    let mut rows: Vec<_> = rows.into_iter().map(row).collect::<Result<_>>()?;
    let last =
        rows.last_mut().ok_or_else(|| text.place(text.bytes().len()).fail("the table has a header, but no cores"))?;
    if let Some(last) = last.entry.as_mut().filter(|last| is_total(&last.name)) {
        last.warnings.push(format!("is read as a core, though at {} it looks like a row of totals", last.place));
    }
    Ok(rows)
}
