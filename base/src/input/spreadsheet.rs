//! CSV as spreadsheets save it: any delimiter, a title above the header and a row of units below it, empty rows and
//! columns, decimal commas, and units in titles, in cells or in a column of their own.

use std::cell::OnceCell;

use marquetry_formats::Length;

use super::quantity::Parsed;
use super::rows::{DELIMITERS, MOST_COLUMNS, check_hash, may_group, rows, unusual_mark, with_point};
use super::text::Text;
use super::title::{self, Title, is_same_unit, split_unit};
use crate::failure::{Failure, Result, SourceLocation};

/// The header is looked for in this many rows, below any title.
const HEADER_ROWS: usize = 20;

/// A CSV table whose header has been found.
pub struct Table<'a> {
    text: &'a Text,
    delimiter: u8,
    /// How many rows come before the first row of data.
    above: usize,
    /// The header, with a title for each column.
    pub titles: Vec<Title>,
    /// Where the header is.
    pub source: SourceLocation,
    /// The column that names the rows.
    pub names: usize,
    /// For each column, the unit in its first cell that is not empty.
    shown: Vec<Option<String>>,
    /// The column that gives the unit of each row's lengths.
    pub length_units: Option<usize>,
    /// A unit of length that the rows above the header mention.
    captioned: Option<String>,
    /// The columns whose numbers tell the decimal mark of all.
    pub numbers: Vec<usize>,
    /// For each column, whether the mark that is unusual beside the delimiter is known to be the decimal one.
    settled: OnceCell<Vec<bool>>,
}

/// A row of data in a [`Table`].
pub struct Row<'a> {
    table: &'a Table<'a>,
    /// The byte at which the row starts.
    pub offset: usize,
    cells: Vec<String>,
}

impl<'a> Table<'a> {
    /// The header is the first row, by any delimiter, for which `naming` gives the column that names the rows.
    pub fn find(text: &'a Text, naming: impl Fn(&[Title]) -> Option<usize>) -> Option<Self> {
        let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
            rows(text, delimiter).take(HEADER_ROWS).zip(1..).map(move |(row, above)| (delimiter, row, above))
        });
        let (delimiter, offset, mut above, mut titles, names) =
            candidates.into_iter().find_map(|(delimiter, (offset, cells), above)| {
                let titles: Vec<_> = cells.iter().take(MOST_COLUMNS).map(|cell| Title::new(cell)).collect();
                naming(&titles).map(|names| (delimiter, offset, above, titles, names))
            })?;
        let mut first: Vec<_> = rows(text, delimiter).skip(above).take(HEADER_ROWS).map(|row| row.1).collect();
        if first.first().is_some_and(|cells| take_units(cells, &mut titles, names)) {
            (above, _) = (above + 1, first.remove(0));
        }
        let shown = |at: usize| split_unit(first.iter().find_map(|cells| filled(cells, at))?).1.map(String::from);
        let shown = (0..titles.len()).map(shown).collect();
        let numbers = Vec::new();
        let settled = OnceCell::new();
        Some(Self {
            text,
            delimiter,
            above,
            titles,
            source: text.locate(offset),
            names,
            shown,
            length_units: None,
            captioned: title::unit_in_caption(&String::from_utf8_lossy(&text.bytes()[..offset])),
            numbers,
            settled,
        })
    }

    /// The one column that has any of these names.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>> {
        match title::columns(&self.titles, names)[..] {
            [_, second, ..] => Err(self.fail(second, " repeats an earlier one")),
            ref found => Ok(found.first().copied()),
        }
    }

    /// Like [`column`](Self::column), for a column of lengths, whose unit is checked.
    pub fn lengths(&self, names: &[&str]) -> Result<Option<usize>> {
        let column = self.column(names)?;
        match column.filter(|&at| self.titles[at].unit.as_ref().is_some_and(|unit| Length::parse("1", unit).is_err())) {
            Some(at) => Err(self.fail(at, " has a unit that is none of nm, um, mm and cm")),
            None => Ok(column),
        }
    }

    /// The columns that have a title, and are neither that of the names nor among the `known` ones.
    pub fn others(&self, known: &[Option<usize>]) -> Vec<usize> {
        let is_other = |&at: &usize| at != self.names && !known.contains(&Some(at)) && !self.titles[at].text.is_empty();
        (0..self.titles.len()).filter(is_other).collect()
    }

    /// Refuses any of the [other](Self::others) columns, unless it holds notes. The nearest of `names` is suggested.
    pub fn refuse_others(&self, known: &[Option<usize>], names: &[&str]) -> Result<()> {
        match self.others(known).into_iter().find(|&at| !self.titles[at].is_notes()) {
            Some(at) => Err(self.unknown(at, names.iter().copied())),
            None => Ok(()),
        }
    }

    /// The refusal of a column that is none of `names`.
    pub fn unknown<'n>(&self, column: usize, names: impl Iterator<Item = &'n str>) -> Failure {
        let failure = self.fail(column, " is not known, and its title does not start with `notes`");
        failure.suggest(self.titles[column].name(), names)
    }

    /// The unit of a column of [amounts](Row::amount), from its title or else from its cells.
    pub fn unit(&self, column: usize) -> Option<&str> {
        self.titles[column].unit.as_deref().or(self.shown[column].as_deref())
    }

    /// Refuses a column whose unit differs from `unit`, which is that of earlier columns. Sets `unit` if it is `None`.
    pub fn check_unit(&self, column: usize, unit: &mut Option<String>) -> Result<()> {
        match (self.unit(column), unit.as_deref()) {
            (Some(stated), Some(other)) if !is_same_unit(stated, other) => Err(self
                .fail(column, &format!(" has another unit, {stated}, than the {other} before it"))
                .help("give all in one unit")),
            (stated, other) => {
                *unit = other.or(stated).map(String::from);
                Ok(())
            }
        }
    }

    /// A failure at the header: "the column `NAME`", and then `rest`.
    pub fn fail(&self, column: usize, rest: &str) -> Failure {
        self.source.fail(format!("the column `{}`{rest}", self.titles[column].text))
    }

    /// The rows of data. A row with more numbers than the header has titles is refused; text beyond the titles is a
    /// remark.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'_>>> {
        let titled = self.titles.iter().rposition(|title| !title.text.is_empty()).map_or(0, |last| last + 1);
        rows(self.text, self.delimiter).skip(self.above).map(move |(offset, cells)| {
            check_hash(self.text, offset, &cells[0])?;
            let is_spilt = |&at: &usize| match at < self.titles.len() {
                true => cells[at].starts_with(|first: char| first.is_ascii_digit()),
                false => !cells[at].is_empty(),
            };
            let Some(last) = (titled..cells.len()).rfind(is_spilt) else {
                return Ok(Row { table: self, offset, cells });
            };
            let failure =
                self.text.locate(offset).fail(format!("this row has {} cells, and the header has {titled}", last + 1));
            Err(failure.help("write decimals with a point, and put quotes around a cell that holds the delimiter"))
        })
    }

    /// The mark that may be a decimal mark or a thousands separator in this column, unless some number has shown which.
    fn doubtful(&self, column: usize) -> Option<char> {
        let mark = unusual_mark(self.delimiter);
        let settled = self.settled.get_or_init(|| {
            let mut settled = vec![false; self.titles.len()];
            for (_, cells) in rows(self.text, self.delimiter).skip(self.above) {
                settled
                    .iter_mut()
                    .zip(&cells)
                    .for_each(|(is_settled, cell)| *is_settled |= may_group(cell, mark) == Some(false));
            }
            if self.numbers.iter().any(|&at| settled[at]) { vec![true; settled.len()] } else { settled }
        });
        (!settled[column]).then_some(mark)
    }
}

/// Gives `titles` their units if `cells` is a row of units: one with no name and no number.
fn take_units(cells: &[String], titles: &mut [Title], names: usize) -> bool {
    let unit = |at: usize| {
        filled(cells, at)
            .map(|cell| cell.trim_matches(['(', ')', '[', ']', ' ']))
            .filter(|stated| !["", "-"].contains(stated))
    };
    let is_bracketed = |cell: &str| cell.starts_with(['(', '[']);
    let is_nameless =
        filled(cells, names).is_none_or(|name| is_bracketed(name) || Title::new(name).is(&["unit", "units"]));
    let agrees =
        |at: usize| unit(at).zip(titles[at].unit.as_deref()).is_none_or(|(stated, other)| is_same_unit(stated, other));
    let others = || (0..titles.len()).filter(|&at| at != names);
    let is_units = is_nameless
        && others().any(|at| unit(at).is_some())
        && others().all(|at| {
            agrees(at) && !unit(at).is_some_and(|stated| stated.starts_with(|first: char| first.is_ascii_digit()))
        });
    for (at, title) in titles.iter_mut().enumerate().filter(|_| is_units) {
        title.unit = title.unit.take().or(unit(at).map(String::from));
    }
    is_units
}

/// The cell in a column, unless it is empty or a dash.
fn filled(cells: &[String], column: usize) -> Option<&str> {
    cells.get(column).map(String::as_str).filter(|cell| !["", "-"].contains(cell))
}

impl Row<'_> {
    /// The location of the row, for an error.
    pub fn locate(&self) -> SourceLocation {
        self.table.text.locate(self.offset)
    }

    /// The text of a cell, unless there is no such column or the cell is empty. The apostrophe that keeps a spreadsheet
    /// from running a formula is removed.
    pub fn cell(&self, column: impl Into<Option<usize>>) -> Option<&str> {
        let cell = filled(&self.cells, column.into()?)?;
        Some(cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell))
    }

    /// A cell that must be filled. `what` names it in the error.
    pub fn needed(&self, column: impl Into<Option<usize>>, what: &str) -> Result<&str> {
        self.cell(column).ok_or_else(|| self.locate().fail(format!("this row has no {what}")))
    }

    /// The cell, with a point for its decimal mark.
    pub fn number(&self, column: impl Into<Option<usize>>) -> Parsed<Option<String>> {
        let Some((column, cell)) = column.into().and_then(|at| Some((at, self.cell(at)?))) else { return Ok(None) };
        let may_be_doubtful = may_group(cell, unusual_mark(self.table.delimiter)) == Some(true);
        with_point(cell, if may_be_doubtful { self.table.doubtful(column) } else { None }).map(Some)
    }

    /// The unit that the cell itself, its title or its row states for a length.
    fn length_unit(&self, column: usize) -> Parsed<Option<&str>> {
        let of_cell = self.cell(column).and_then(|cell| split_unit(cell).1);
        let of_title = self.table.titles[column].unit.as_deref();
        match (of_cell.or(of_title), self.cell(self.table.length_units)) {
            (Some(stated), Some(of_row)) if Length::parse("1", stated) != Length::parse("1", of_row) => {
                Err(format!("its unit is {stated}, and that of its row is {of_row}"))
            }
            (stated, of_row) => Ok(stated.or(of_row)),
        }
    }

    /// A cell as a length, in microns if nothing states a unit.
    pub fn length(&self, column: Option<usize>) -> Parsed<Option<Length>> {
        let Some((column, text)) = column.zip(self.number(column)?) else { return Ok(None) };
        Length::parse(&text, self.length_unit(column)?.unwrap_or("um")).map(Some).map_err(|error| error.to_string())
    }

    /// Refuses a width or a height with no unit where the other side, or the text above the header, has one that is
    /// not the micron. Either could be meant.
    pub fn check_sides(&self, sides: [Option<usize>; 2]) -> Result<()> {
        let sides = || sides.into_iter().flatten().filter(|&column| self.cell(column).is_some());
        let Some(bare) = sides().find(|&column| self.length_unit(column) == Ok(None)) else { return Ok(()) };
        let mut stated =
            sides().filter_map(|column| self.length_unit(column).ok()?).chain(self.table.captioned.as_deref());
        let Some(unit) = stated.find(|unit| Length::parse("1", unit) != Length::parse("1", "um")) else {
            return Ok(());
        };
        let title = self.table.titles[bare].name();
        let failure = self.locate().fail(format!("the {title} has no unit, though the table mentions {unit}"));
        Err(failure.help(format!("title the column `{title} ({unit})` or `{title} (um)`")))
    }

    /// The number of something that Marquetry does not convert, such as a power or a time. A column has one
    /// [unit](Table::unit), which each cell may repeat.
    pub fn amount(&self, column: impl Into<Option<usize>>) -> Parsed<Option<String>> {
        let column = column.into();
        let Some((column, text)) = column.zip(self.number(column)?) else { return Ok(None) };
        match (split_unit(&text), self.table.unit(column)) {
            ((number, Some(stated)), Some(unit)) if is_same_unit(stated, unit) => Ok(Some(number.into())),
            ((_, stated), Some(unit)) if stated.is_some() || self.table.titles[column].unit.is_none() => {
                Err(format!("`{text}` is not in {unit}, as its column is"))
            }
            _ => Ok(Some(text)),
        }
    }

    /// Refuses a row whose `name` says that it adds up the others.
    pub fn refuse_totals(&self, name: &str, noun: &str) -> Result<()> {
        let rest = &self.table.text.bytes()[self.offset..];
        let below = rest.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
        // A core may well be called `sum`, so that counts only in the last row.
        if ["total", "totals", "subtotal", "grand total"].iter().any(|word| name.eq_ignore_ascii_case(word))
            || name.eq_ignore_ascii_case("sum") && !below.iter().any(u8::is_ascii_alphanumeric)
        {
            let failure = self.locate().fail(format!("`{name}` looks like a row of totals, and not like a {noun}"));
            return Err(failure.help(format!("delete the row, or rename the {noun}")));
        }
        Ok(())
    }
}
