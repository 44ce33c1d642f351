//! Parses the areas, bandwidths and tile indices of a network, for both files and flags.

use marquetry_base::input::{Parsed, split_area};
use marquetry_formats::Length;

/// A number is 0 or in this range, so that no product of them leaves what floating point holds.
const RANGE: [f64; 2] = [1e-30, 1e30];
/// The most rows, columns or layers.
pub const MOST_LINES: usize = 256;

/// A finite number from 0 up.
pub fn amount(text: &str) -> Parsed<f64> {
    match text.trim().replace('−', "-").parse::<f64>() {
        Ok(number) if !number.is_finite() => Err(format!("`{text}` is not a finite number")),
        Ok(number) if number < 0.0 => Err(format!("{text} is below zero")),
        Ok(number) if number == 0.0 || (RANGE[0]..=RANGE[1]).contains(&number) => Ok(number.abs()),
        Ok(_) => Err(format!("{text} is neither 0 nor from {:e} to {:e}", RANGE[0], RANGE[1])),
        Err(_) => Err(format!("`{text}` is not a plain number")),
    }
}

/// A row, a column or a layer.
pub fn index(text: &str) -> Parsed<usize> {
    let index = amount(text).ok().filter(|index| index.fract() == 0.0 && *index < MOST_LINES as f64);
    index.map(|index| index as usize).ok_or(format!("`{text}` is not a whole number from 0 to {}", MOST_LINES - 1))
}

/// A number times ten to a `power`. Shifting its decimal text adds no rounding error, as multiplying would.
pub fn shifted(number: f64, power: i32) -> f64 {
    format!("{number}e{power}").parse().unwrap_or(number)
}

/// The side of a unit such as `mm2`.
pub fn area_unit(text: &str) -> Parsed<Length> {
    let side = split_area(text.trim()).1.or_else(|| Length::parse("1", text.trim()).ok());
    side.filter(|_| text.trim().starts_with(char::is_alphabetic)).ok_or("write nm2, um2, mm2 or cm2".into())
}

/// An area, which may state its unit.
#[derive(Clone, Copy, Default)]
pub struct StatedArea {
    number: f64,
    unit: Option<Length>,
}

impl StatedArea {
    pub fn parse(text: &str) -> Parsed<Self> {
        let (number, unit) = split_area(text.trim());
        Ok(Self { number: amount(number)?, unit })
    }

    pub fn is_zero(self) -> bool {
        self.number == 0.0
    }

    /// The area with this `unit`, unless it states one.
    pub fn or(self, unit: Option<Length>) -> Self {
        Self { unit: self.unit.or(unit), ..self }
    }

    /// The area in squares of this `side`. A bare number is already in those.
    pub fn counted_in(self, side: Length) -> f64 {
        let power = |side: Length| side.femtometres().ilog10() as i32;
        self.unit.map_or(self.number, |unit| shifted(self.number, 2 * (power(unit) - power(side))))
    }
}
