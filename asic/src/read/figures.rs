//! The figure columns of a table of cores, such as power, as exact whole numbers.

use itertools::Itertools;
use marquetry_base::input::is_same_unit;
use marquetry_base::{Failure, Result, SourceLocation};
use rust_decimal::{Decimal, RoundingStrategy};

use super::entry::{Entry, StatedFigure};
use crate::model::{Figure, Pricing};

/// The most digits of a figure, from the first digit of its largest value to the last decimal place of its finest.
const DIGITS: u32 = 18;

/// One figure, with a value for each core of a job.
pub struct FigureColumn {
    pub name: String,
    /// The values, times ten to the power `places`.
    pub figure: Figure,
    places: u32,
    /// What the spare instances of every mix would add, since they stay switched off.
    pub of_spares: i128,
}

impl FigureColumn {
    /// The column called `name`, in upper or lower case. Errors point at `asked`.
    pub fn find(entries: &[Entry], name: &str, pricing: &Pricing, asked: &SourceLocation) -> Result<Self> {
        let all = || entries.iter().flat_map(|entry| &entry.figures);
        let wanted = name.trim().to_lowercase();
        let is_named = |stated: &&StatedFigure| stated.column.to_lowercase() == wanted;
        let Some(StatedFigure { column: name, .. }) = all().find(is_named) else {
            let failure = asked.fail(format!("no table of cores has a column `{name}`"));
            let help = "add it to a --cores table, beside `name`";
            return Err(failure.help(help).suggest(name, all().map(|stated| &*stated.column)));
        };
        let mut units = all().filter(is_named).filter_map(|stated| Some((stated.unit.as_deref()?, &stated.source)));
        if let Some((first, there)) = units.next()
            && let Some((other, here)) = units.find(|(other, _)| !is_same_unit(first, other))
        {
            return Err(here
                .fail(format!("{name} is in {other} here, and in {first} at {there}"))
                .help("give all in one unit"));
        }
        let value = |entry: &Entry| match entry.figures.iter().find(is_named) {
            Some(StatedFigure { value: Ok(value), .. }) => Ok(*value),
            Some(StatedFigure { value: Err(cause), source, .. }) => {
                Err(source.fail(format!("the {name} of `{}`: {cause}", entry.name)))
            }
            None => Err(asked.fail(format!("`{}` has no {name}", entry.name)).help("give it one in a --cores table")),
        };
        let values: Vec<_> = entries.iter().map(value).try_collect()?;
        let places = values.iter().map(Decimal::scale).max().unwrap_or(0);
        let whole = |mut value: Decimal| {
            value.rescale(places);
            (value.mantissa().abs() < 10_i128.pow(DIGITS)).then(|| value.mantissa() as i64)
        };
        let too_fine = || Failure::new(format!("the values of {name} span over {DIGITS} digits")).help("round them");
        let figure = Figure(values.into_iter().map(whole).collect::<Option<_>>().ok_or_else(too_fine)?);
        let of_spares = figure.of(&entries.iter().map(|entry| pricing.spares_of(&entry.name)).collect_vec());
        Ok(Self { name: name.to_string(), figure, places, of_spares })
    }

    /// Whether some core states a figure of this `name`.
    pub fn is_stated(entries: &[Entry], name: &str) -> bool {
        entries.iter().flat_map(|entry| &entry.figures).any(|stated| stated.column.eq_ignore_ascii_case(name.trim()))
    }

    /// Every column that has a number for each of `entries`.
    pub fn all(entries: &[Entry], pricing: &Pricing) -> Vec<Self> {
        let stated = entries.iter().take(1).flat_map(|entry| &entry.figures);
        stated.filter_map(|stated| Self::find(entries, &stated.column, pricing, &stated.source).ok()).collect()
    }

    /// Converts a `limit` to the whole units of the figure, rounding down.
    pub fn round_down(&self, limit: Decimal) -> i128 {
        let mut rounded = limit.round_dp_with_strategy(self.places, RoundingStrategy::ToNegativeInfinity);
        rounded.rescale(self.places);
        rounded.mantissa()
    }

    /// Converts a `value` in the whole units of the figure back to the user's number, without the spares.
    pub fn number(&self, value: i128) -> f64 {
        (value - self.of_spares) as f64 / 10_i128.pow(self.places) as f64
    }
}
