//! Parses the numbers of cores and tasks, for both TOML and tables.

use itertools::Itertools;
use marquetry_base::flags::whole_number;
use marquetry_base::input::{Parsed, share};
use rust_decimal::prelude::ToPrimitive;

/// The most cores that one task may run on, and the most frequencies of a core.
const MOST_WIDTH: u32 = 256;
const MOST_FREQUENCIES: usize = 64;

/// Numbers lie within 1e-18 and 1e18, so that no product of a few of them overflows.
pub fn above_zero(text: &str) -> Parsed<f64> {
    let number = text.trim().parse().ok().filter(|number| (1e-18..=1e18).contains(number));
    number.ok_or_else(|| format!("`{text}` is not a plain number above zero, within 1e-18 to 1e18"))
}

pub fn from_zero(text: &str) -> Parsed<f64> {
    if text.trim().parse() == Ok(0.0) {
        Ok(0.0)
    } else {
        above_zero(text).map_err(|_| format!("`{text}` is not a plain number from 0 up"))
    }
}

/// A number or a percentage.
pub fn weight(text: &str) -> Parsed<f64> {
    above_zero(&share(text)?.to_f64().unwrap_or_default().to_string())
}

pub fn list(text: &str, parse: fn(&str) -> Parsed<f64>) -> Parsed<Vec<f64>> {
    text.split(',').filter(|_| !text.is_empty()).map(|part| parse(part.trim())).collect()
}

pub fn frequencies(text: &str) -> Parsed<Vec<f64>> {
    let frequencies = list(text, above_zero)?;
    match frequencies.iter().duplicates_by(|frequency| frequency.to_bits()).next() {
        Some(repeated) => Err(format!("{repeated} is there twice")),
        None if (1..=MOST_FREQUENCIES).contains(&frequencies.len()) => Ok(frequencies),
        None => Err(format!("there are 1 to {MOST_FREQUENCIES} of them, not {}", frequencies.len())),
    }
}

pub fn max_width(text: &str) -> Parsed<u32> {
    whole_number(text.trim().strip_suffix(".0").unwrap_or(text), 1..=u32::MAX)
}

/// The groups of a crown halve from level to level.
pub fn width(text: &str) -> Parsed<u32> {
    let width = whole_number(text, 1..=MOST_WIDTH).ok().filter(|width| width.is_power_of_two());
    width.ok_or_else(|| format!("a task runs on 1, 2, 4 or so on up to {MOST_WIDTH} cores, and not on `{text}`"))
}
