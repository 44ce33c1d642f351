//! Cores from a CSV table.

use std::sync::Arc;

use marquetry_formats::Length;

use super::entry::{Entry, SizeSource};
use super::figures::Stated;
use super::spreadsheet::{self, Table};
use super::title::{Title, column};
use super::{Text, decimal};
use crate::failure::{Place, Result};

const NAME: [&str; 5] = ["name", "core", "macro", "cell", "block"];
const SIDES: [[&str; 2]; 2] = [["width", "w"], ["height", "h"]];
const MOST_FIGURES: usize = 500;

/// What a table says of one core.
pub struct Row {
    pub name: String,
    pub place: Place,
    /// The core, if the table gives its size.
    pub entry: Option<Entry>,
    pub halo: Option<Length>,
    pub figures: Vec<Stated>,
}

/// If `may_lack_sizes`, a table with no width and height is taken too. It adds to cores from other inputs.
pub fn read(text: &Text, may_lack_sizes: bool) -> Result<Vec<Row>> {
    let find = |has_sides: bool| {
        let suits =
            |titles: &[Title]| titles.len() > 1 && SIDES.iter().all(|side| column(titles, side).is_some() == has_sides);
        Table::find(text, |titles| column(titles, &NAME).filter(|_| suits(titles)))
    };
    let mut table = find(true).or_else(|| find(false).filter(|_| may_lack_sizes)).ok_or_else(|| {
        let failure =
            text.place(0).fail("this is not a table of cores: no row names the columns name, width and height");
        failure.help("start the file with `name,width,height`; lengths are microns, or `width (mm)` and the like")
    })?;
    let lengths = [table.lengths(&SIDES[0])?, table.lengths(&SIDES[1])?, table.lengths(&["halo"])?];
    table.numbers = lengths.into_iter().flatten().collect();
    let figures = table.others(&lengths).into_iter().filter(|&at| !table.titles[at].name().is_empty());
    let figures: Vec<_> =
        figures.map(|at| (at, Arc::<str>::from(table.titles[at].name()), table.unit(at).map(Arc::from))).collect();
    if figures.len() > MOST_FIGURES {
        return Err(table.place.fail(format!("there are more than {MOST_FIGURES} columns of figures")));
    }
    let row = |row: spreadsheet::Row<'_>| {
        let (name, place) = (row.needed(table.names, "name")?, row.place());
        let length = |at: usize, what: &str| {
            row.length(lengths[at]).map_err(|cause| place.fail(format!("the {what} of `{name}`: {cause}")))
        };
        let side = |at: usize| {
            row.needed(lengths[at], SIDES[at][0]).and(length(at, SIDES[at][0])).map(Option::unwrap_or_default)
        };
        let entry = lengths[0].map(|_| Entry::new(name.into(), [side(0)?, side(1)?], SizeSource::Table, place.clone()));
        let (mut entry, halo) = (entry.transpose()?, length(2, "halo")?);
        if halo.is_some_and(|halo| halo < Length::ZERO) {
            return Err(place.fail(format!("the halo of `{name}` is below zero")));
        }
        entry.iter_mut().for_each(|entry| entry.warnings.extend(row.doubt(name, "core")));
        let figures = figures.iter().filter_map(|(at, column, unit)| {
            let number = |text: String| decimal(&text).ok_or_else(|| format!("`{text}` is not a plain number"));
            let value = row.amount(*at).transpose()?.and_then(number);
            Some(Stated { column: column.clone(), unit: unit.clone(), value, place: place.clone() })
        });
        Ok(Row { name: name.into(), figures: figures.collect(), place: place.clone(), entry, halo })
    };
    let rows: Vec<_> = table.rows().map(|own| row(own?)).collect::<Result<_>>()?;
    if rows.is_empty() {
        return Err(text.place(text.bytes().len()).fail("the table has a header, but no cores"));
    }
    Ok(rows)
}
