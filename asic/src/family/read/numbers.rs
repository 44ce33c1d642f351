//! Parses the counts, weights and aspect ranges of a family, for both TOML and tables.

use marquetry_base::Aspect;
use marquetry_base::input::{Parsed, aspect, decimal, share};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::MOST_INSTANCES;

pub fn count(text: &str) -> Parsed<usize> {
    match decimal(text) {
        Some(count) if count < Decimal::ZERO => Err(format!("{text} is below zero")),
        Some(count) if count > MOST_INSTANCES.into() => Err(format!("{text} is more than {MOST_INSTANCES}")),
        count => count
            .filter(Decimal::is_integer)
            .and_then(|count| count.to_usize())
            .ok_or(format!("`{text}` is not a whole number")),
    }
}

/// A number, or a percentage.
pub fn weight(text: &str) -> Parsed<f64> {
    share(text).map(|weight| weight.to_f64().unwrap_or_default())
}

/// `LEAST..MOST`, or the two in brackets.
pub fn range(text: &str) -> Parsed<Aspect> {
    let text = text.trim_matches(['[', ']']).replace([',', ';'], "..");
    let ends = text.split_once("..").and_then(|(least, most)| decimal(least.trim()).zip(decimal(most.trim())));
    match ends {
        Some((least, most)) if least > most => Err(format!("the range is reversed: {least} is above {most}")),
        _ => aspect(&text),
    }
}

/// Parses the most that the longer side may be over the shorter, into a range of width over height.
pub fn max_aspect(text: &str) -> Parsed<Aspect> {
    let range = text.parse().ok().and_then(|most: f64| Aspect::new((1e6 / most).ceil() / 1e6, most).ok());
    range.ok_or(format!("the longer side over the shorter lies between 1 and 1000, and `{text}` does not"))
}
