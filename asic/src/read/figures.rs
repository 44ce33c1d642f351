//! The further columns of a table of cores, such as power, as exact whole numbers.

use marquetry_base::failure::{Failure, Result, SourceLocation};
use marquetry_base::input::is_same_unit;
use rust_decimal::{Decimal, RoundingStrategy};

use super::entry::Entry;
use super::entry::Stated;
use crate::model::Figure;

/// A figure has no more digits than this, from the first of its largest value to the last place of its finest.
const DIGITS: u32 = 18;

/// A figure of some cores.
pub struct Column {
    pub name: String,
    /// In units of the last of `places` decimal places.
    pub figure: Figure,
    places: u32,
}

impl Column {
    /// The column of that name, in any case, which is asked for at `asked`.
    pub fn find(entries: &[Entry], name: &str, asked: &SourceLocation) -> Result<Self> {
        let all = || entries.iter().flat_map(|entry| &entry.figures);
        let wanted = name.trim().to_lowercase();
        let is_named = |stated: &&Stated| stated.column.to_lowercase() == wanted;
        let Some(Stated { column: name, .. }) = all().find(is_named) else {
            let failure = asked.fail(format!("no table of cores has a column `{name}`"));
            let failure = failure.help("add it to a --cores table, beside `name`");
            return Err(failure.suggest(name, all().map(|stated| &*stated.column)));
        };
        let mut units = all().filter(is_named).filter_map(|stated| Some((stated.unit.as_deref()?, &stated.place)));
        if let Some((first, there)) = units.next()
            && let Some((other, here)) = units.find(|(other, _)| !is_same_unit(first, other))
        {
            return Err(here
                .fail(format!("{name} is in {other} here, and in {first} at {there}"))
                .help("give all in one unit"));
        }
        let value = |entry: &Entry| match entry.figures.iter().find(is_named) {
            Some(Stated { value: Ok(value), .. }) => Ok(*value),
            Some(Stated { value: Err(cause), place, .. }) => {
                Err(place.fail(format!("the {name} of `{}`: {cause}", entry.name)))
            }
            None => Err(asked.fail(format!("`{}` has no {name}", entry.name)).help("give it one in a --cores table")),
        };
        let values: Vec<_> = entries.iter().map(value).collect::<Result<_>>()?;
        let places = values.iter().map(Decimal::scale).max().unwrap_or(0);
        let whole = |mut value: Decimal| {
            value.rescale(places);
            (value.mantissa().abs() < 10_i128.pow(DIGITS)).then(|| value.mantissa() as i64)
        };
        let too_fine = || Failure::new(format!("the values of {name} span over {DIGITS} digits")).help("round them");
        let figure = Figure(values.into_iter().map(whole).collect::<Option<_>>().ok_or_else(too_fine)?);
        Ok(Self { name: name.to_string(), figure, places })
    }

    /// Every column that has a number for each of `entries`.
    pub fn all(entries: &[Entry]) -> Vec<Self> {
        let stated = entries.iter().take(1).flat_map(|entry| &entry.figures);
        stated.filter_map(|stated| Self::find(entries, &stated.column, &stated.place).ok()).collect()
    }

    /// The largest value of the figure that is at most `limit`.
    pub fn floor(&self, limit: Decimal) -> i128 {
        let mut rounded = limit.round_dp_with_strategy(self.places, RoundingStrategy::ToNegativeInfinity);
        rounded.rescale(self.places);
        rounded.mantissa()
    }

    /// A value of the figure, for display.
    pub fn number(&self, value: i128) -> f64 {
        value as f64 / 10_i128.pow(self.places) as f64
    }
}
