//! Parses the times, rows and columns of tasks into exact integers.

use marquetry_base::input::decimal;

use super::model::{LONGEST, PLACES, TICKS, Time};
use crate::model::MILLI;

/// Parses a time into ticks. Finer decimal places are rounded up.
pub fn time(text: &str) -> Result<Time, String> {
    let time = match text.parse::<u64>() {
        Ok(whole) => Some(Time::from(whole) * TICKS),
        Err(_) => {
            let number = decimal(text).ok_or_else(|| format!("`{text}` is not a number of at most 28 digits"))?;
            match PLACES.checked_sub(number.scale()) {
                _ if number.mantissa() < 0 => return Err(format!("{text} is below zero")),
                Some(finer) => number.mantissa().checked_mul(10_i128.pow(finer)),
                None => Some(num_integer::div_ceil(number.mantissa(), 10_i128.pow(number.scale() - PLACES))),
            }
        }
    };
    time.filter(|&time| time <= LONGEST).ok_or_else(|| format!("{text} is more than 1e19"))
}

/// Parses rows into thousandths. The noise of a sum of floats, as in 7.199999999999999, is rounded away.
pub fn thousandths(text: &str) -> Result<i64, String> {
    let number =
        text.parse::<i32>().map(f64::from).or_else(|_| text.parse::<f64>()).ok().filter(|rows| rows.is_finite());
    let exact = number.ok_or_else(|| format!("`{text}` is not a number"))? * MILLI as f64;
    if (exact - exact.round()).abs() > 1e-6 {
        return Err(format!("{text} misses its pitch: it is finer than a thousandth of a row"));
    }
    Ok(exact.round() as i64)
}

pub fn column(text: &str) -> Result<i64, String> {
    let whole = thousandths(text).ok().filter(|column| column % MILLI == 0);
    whole.map(|column| column / MILLI).ok_or_else(|| format!("`{text}` is no column"))
}
