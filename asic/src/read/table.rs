//! Reads a table of cores (`--cores`): a name on each row, with any of a size, a halo, a symmetry, an edge
//! and figures.

use std::sync::Arc;

use itertools::Itertools;
use marquetry_base::input::{self, Table, Text, Title, column, decimal};
use marquetry_base::{Result, SourceLocation, is_misspelt};
use marquetry_formats::Length;

use super::entry::{Entry, SizeSource, StatedFigure, edge_distance};
use crate::model::Symmetry;

const NAME: [&str; 5] = ["name", "core", "macro", "cell", "block"];
const SIDES: [[&str; 2]; 2] = [["width", "w"], ["height", "h"]];
const UNIT: [&str; 6] = ["unit", "units", "length_unit", "length_units", "size_unit", "size_units"];
/// Titles that state a rule which a table cannot give, each with the flag that does. As figures they would be dropped.
const RULES: [(&[&str], &str); 6] = [
    (&["count", "counts", "quantity", "qty", "instances", "copies"], "--count"),
    (&["rotate", "rotation", "rotatable"], "--rotate"),
    (&["orient", "orientation"], "--orient"),
    (&["spacing", "clearance", "padding", "keepout", "keep_out"], "--halo"),
    (&["margin"], "--margin"),
    (&["fixed", "x", "y"], "--fixed"),
];
const MOST_FIGURES: usize = 500;

/// One row of a table of cores.
pub struct CoreRow {
    pub name: String,
    pub source: SourceLocation,
    /// The core, if the table gives its size.
    pub entry: Option<Entry>,
    pub halo: Option<Length>,
    pub symmetry: Option<Symmetry>,
    pub edge: Option<Length>,
    pub figures: Vec<StatedFigure>,
}

struct CoreColumns {
    sides: [Option<usize>; 2],
    /// `halo`, or one for each axis or side.
    halos: Vec<usize>,
    symmetry: Option<usize>,
    edge: Option<usize>,
    figures: Vec<FigureTitle>,
}

struct FigureTitle {
    column: usize,
    name: Arc<str>,
    unit: Option<Arc<str>>,
}

/// Finds the header of a table of cores. If `may_lack_sizes`, a table with no width and height counts too; it adds to
/// cores from other inputs.
pub fn find(text: &Text, may_lack_sizes: bool) -> Option<Table<'_>> {
    let find = |has_sides| {
        let suits =
            |titles: &[Title]| titles.len() > 1 && SIDES.iter().all(|side| column(titles, side).is_some() == has_sides);
        Table::find(text, |titles| column(titles, &NAME).filter(|_| suits(titles)))
    };
    find(true).or_else(|| find(false).filter(|_| may_lack_sizes))
}

/// Reads the rows. A column that is `asked` for as a figure is read as one, even if its title looks like a rule.
pub fn read(text: &Text, may_lack_sizes: bool, asked: &[&str]) -> Result<Vec<CoreRow>> {
    let mut table = find(text, may_lack_sizes).ok_or_else(|| {
        let failure =
            text.locate(0).fail("this is not a table of cores: no row names the columns name, width and height");
        failure.help("start the file with `name,width,height`; lengths are microns, or `width (mm)` and the like")
    })?;
    let columns = CoreColumns::of(&mut table, asked)?;
    let rows: Vec<_> = table.rows().map(|row| columns.row(&row?, table.names)).try_collect()?;
    if rows.is_empty() {
        return Err(text.locate(text.bytes().len()).fail("the table has a header, but no cores"));
    }
    Ok(rows)
}

impl CoreColumns {
    fn of(table: &mut Table<'_>, asked: &[&str]) -> Result<Self> {
        let sides = [table.lengths(&SIDES[0])?, table.lengths(&SIDES[1])?];
        let symmetry = table.column(&["symmetry"])?;
        let edge = table.column(&["edge"])?.filter(|_| !asked.iter().any(|name| name.eq_ignore_ascii_case("edge")));
        table.length_units = table.column(&UNIT)?;
        let mut columns = Self { sides, halos: Vec::new(), symmetry, edge, figures: Vec::new() };
        for at in table.others(&[sides[0], sides[1], symmetry, edge, table.length_units]) {
            let title = &table.titles[at];
            if title.words().any(|word| word.starts_with("halo")) {
                columns.halos.push(at);
            } else if !title.name().is_empty() {
                if !asked.iter().any(|name| name.trim().eq_ignore_ascii_case(title.name())) {
                    refuse_rule(table, at)?;
                }
                columns.figures.push(FigureTitle {
                    column: at,
                    name: title.name().into(),
                    unit: table.unit(at).map(Arc::from),
                });
            }
        }
        if columns.figures.len() > MOST_FIGURES {
            return Err(table.source.fail(format!("there are more than {MOST_FIGURES} columns of figures")));
        }
        table.numbers = sides.into_iter().flatten().chain(columns.halos.iter().copied()).collect();
        Ok(columns)
    }

    fn row(&self, row: &input::Row<'_>, names: usize) -> Result<CoreRow> {
        let name = row.needed(names, "name")?;
        let source = row.locate();
        row.refuse_totals(name, "core")?;
        row.check_sides(self.sides)?;
        let fail = |what, cause| source.fail(format!("the {what} of `{name}`: {cause}"));
        let side = |axis: usize| {
            row.needed(self.sides[axis], SIDES[axis][0])?;
            row.length(self.sides[axis]).map(Option::unwrap_or_default).map_err(|cause| fail(SIDES[axis][0], cause))
        };
        let entry =
            self.sides[0].map(|_| Entry::new(name.into(), [side(0)?, side(1)?], SizeSource::Table, source.clone()));
        let halos = self.halos.iter().map(|&at| row.length(Some(at)).map_err(|cause| fail("halo", cause)));
        let halo = match halos.collect::<Result<Vec<_>>>()?[..] {
            [] => None,
            [Some(halo), ..] if halo < Length::ZERO => {
                return Err(source.fail(format!("the halo of `{name}` is below zero")));
            }
            [halo, ref others @ ..] if others.iter().all(|&other| other == halo) => halo,
            _ => {
                let failure = fail("halo", "its columns differ, and a halo has one width on all sides".into());
                return Err(failure.help("give one column `halo`, with the widest"));
            }
        };
        let symmetry = row.cell(self.symmetry).map(str::parse).transpose().map_err(|cause| fail("symmetry", cause))?;
        // A distance has the unit and the decimal mark of the table.
        let edge = match row.length(self.edge) {
            Ok(distance) if distance.is_none_or(|distance| distance >= Length::ZERO) => distance,
            _ => edge_distance(row.cell(self.edge).unwrap_or_default()).map_err(|cause| fail("edge", cause))?,
        };
        let figures = self.figures.iter().filter_map(|FigureTitle { column, name, unit }| {
            let number = |text: String| decimal(&text).ok_or_else(|| format!("`{text}` is not a plain number"));
            let value = row.amount(*column).transpose()?.and_then(number);
            Some(StatedFigure { column: name.clone(), unit: unit.clone(), value, source: source.clone() })
        });
        Ok(CoreRow {
            name: name.into(),
            figures: figures.collect(),
            source: source.clone(),
            entry: entry.transpose()?,
            halo,
            symmetry,
            edge,
        })
    }
}

/// Refuses a further column whose title says that it should change the floorplan.
fn refuse_rule(table: &Table<'_>, column: usize) -> Result<()> {
    let title = &table.titles[column];
    let has = |words: &[&str]| title.words().any(|word| words.contains(&word));
    if let Some((_, flag)) = RULES.iter().find(|(titles, _)| title.is(titles)) {
        let failure = table.fail(column, " states a rule that a table of cores cannot give");
        Err(failure.help(format!("use {flag}, and delete or rename the column")))
    } else if has(&["unit", "units"]) && has(&["width", "height"]) {
        Err(table
            .fail(column, " gives the unit of one side")
            .help("give one column `unit`, or put the unit in the title"))
    } else if ["halo", "symmetry"].iter().any(|known| is_misspelt(title.name(), known)) {
        Err(table.fail(column, " is not known").suggest(title.name(), ["halo", "symmetry"].into_iter()))
    } else {
        Ok(())
    }
}
