//! Exact lengths, and the parser of their decimal text.
//!
//! The parser is written here, and not taken from a decimal library, because nearly all of a large LEF file is such
//! numbers: it reads bytes in place, in one pass, straight into an integer.

use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::str::FromStr;

use nom::bytes::complete::take_while;
use nom::character::complete::{char, i16 as exponent, one_of};
use nom::combinator::opt;
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// A length in whole femtometres, of which every usual database unit is a multiple.
///
/// Decimal text converts without floating point. Digits below a femtometre are rounded off, which removes the noise
/// in numbers such as `0.30000000000000004`. It prints in microns.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Length(i64);

/// An x and a y, or a width and a height.
pub type Point = [Length; 2];

const PER_MICRON: i64 = 1_000_000_000;
/// 100 m, so that sums of a few lengths cannot overflow.
const LONGEST: i64 = 100_000_000 * PER_MICRON;
/// Each unit's name, and its size in femtometres as a power of ten.
const UNITS: [(&str, i32); 8] =
    [("nm", 6), ("um", 9), ("µm", 9), ("μm", 9), ("micron", 9), ("microns", 9), ("mm", 12), ("cm", 13)];

impl Length {
    /// No length.
    pub const ZERO: Self = Self(0);
    /// One nanometre.
    pub const NANOMETRE: Self = Self(PER_MICRON / 1000);

    /// `None` beyond 100 m.
    pub fn from_femtometres(femtometres: i64) -> Option<Self> {
        (-LONGEST..=LONGEST).contains(&femtometres).then_some(Self(femtometres))
    }

    /// The length in femtometres.
    pub fn femtometres(self) -> i64 {
        self.0
    }

    /// The length of `count` database units. `None` if that is not a whole number of femtometres, or beyond 100 m.
    pub fn from_units(count: i64, per_micron: u32) -> Option<Self> {
        let scaled = i128::from(count) * i128::from(PER_MICRON);
        let per_micron = i128::from(per_micron);
        (scaled.checked_rem(per_micron)? == 0).then_some(())?;
        Self::from_femtometres((scaled / per_micron).try_into().ok()?)
    }

    /// The length in database units, if it is a whole number of them.
    pub fn in_units(self, per_micron: u32) -> Option<i64> {
        let count = self.in_units_rounded_up(per_micron);
        (i128::from(count) * i128::from(PER_MICRON) == i128::from(self.0) * i128::from(per_micron)).then_some(count)
    }

    /// The fewest database units that are at least this long.
    pub fn in_units_rounded_up(self, per_micron: u32) -> i64 {
        let scaled = i128::from(self.0) * i128::from(per_micron);
        num_integer::div_ceil(scaled, i128::from(PER_MICRON)) as i64
    }

    /// The nearest floating-point number of microns, for display.
    pub fn microns(self) -> f64 {
        self.0 as f64 / PER_MICRON as f64
    }

    /// Takes a short decimal such as `-12.345` off the front of `input`, in one pass. Nearly all of a large LEF is
    /// such numbers. Any other spelling is left to [`Decimal`].
    #[inline]
    pub(crate) fn plain_microns(input: &[u8]) -> Option<(Self, &[u8])> {
        const STEPS: [i64; 10] = [PER_MICRON, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 1];
        let mut value = 0;
        let mut digits = |text: &[u8], most: usize| {
            let mut count = 0;
            while let Some(digit @ b'0'..=b'9') = text.get(count).filter(|_| count < most) {
                (value, count) = (value * 10 + i64::from(digit - b'0'), count + 1);
            }
            count
        };
        let (sign, unsigned) = input.strip_prefix(b"-").map_or((1, input), |rest| (-1, rest));
        let whole = Some(digits(unsigned, 8)).filter(|&count| count > 0)?;
        let (places, rest) = match &unsigned[whole..] {
            [b'.', fraction @ ..] => {
                let places = digits(fraction, STEPS.len() - 1);
                (places, &fraction[places..])
            }
            rest => (0, rest),
        };
        Some((Self(sign * value * STEPS[places]), rest))
    }

    /// Parses a number with an optional unit (`nm`, `um`, `µm`, `mm` or `cm`). A bare number is in `default_unit`.
    pub fn parse(text: &str, default_unit: &str) -> Result<Self, ParseLengthError> {
        let fail = |reason| ParseLengthError { text: text.to_owned(), reason };
        let trimmed = text.trim();
        let (rest, number) = Decimal::parse(trimmed.as_bytes()).ok_or(fail("it does not start with a number"))?;
        let unit = trimmed[trimmed.len() - rest.len()..].trim_start();
        let unit = if unit.is_empty() { default_unit } else { unit };
        let power = UNITS
            .iter()
            .find(|(name, _)| name.chars().eq(unit.chars().flat_map(char::to_lowercase)))
            .map(|&(_, power)| power);
        let reason = if unit.starts_with(',') {
            "write decimals with a point"
        } else {
            "write a number, then nm, um, mm or nothing"
        };
        let power = power.ok_or(fail(reason))?;
        number.scaled(power).and_then(Self::from_femtometres).ok_or(fail("it is over the limit of 100 m"))
    }
}

/// Text that is not a length.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is not a length: {reason}")]
pub struct ParseLengthError {
    text: String,
    reason: &'static str,
}

impl FromStr for Length {
    type Err = ParseLengthError;

    /// A bare number is in microns.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text, "um")
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = self.0.abs() / PER_MICRON;
        let part = self.0.abs() % PER_MICRON;
        f.pad(format!("{sign}{whole}.{part:09}").trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Add for Length {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Length {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Length {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// The digits of a number such as `-.5` or `1.2E3`.
pub(crate) struct Decimal<'a> {
    negative: bool,
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i32,
}

impl<'a> Decimal<'a> {
    /// Takes a number off the front of `input`.
    #[inline]
    pub(crate) fn parse(input: &'a [u8]) -> Option<(&'a [u8], Self)> {
        let digits = || take_while(|byte: u8| byte.is_ascii_digit());
        let parts: IResult<_, _, ()> = (
            opt(char('-').or(char('+'))),
            digits(),
            opt(preceded(char('.'), digits())),
            opt(preceded(one_of("eE"), exponent)),
        )
            .parse(input);
        let (rest, (sign, whole, fraction, exponent)) = parts.ok()?;
        let fraction = fraction.unwrap_or_default();
        let number = Self { negative: sign == Some('-'), whole, fraction, exponent: exponent.unwrap_or(0).into() };
        (whole.len() + fraction.len() > 0).then_some((rest, number))
    }

    /// The number times `10^power`, to the nearest integer.
    #[inline]
    fn scaled(&self, power: i32) -> Option<i64> {
        let mut places = self.whole.len() as i64 + i64::from(self.exponent + power);
        let mut value = 0_i64;
        for &digit in self.whole.iter().chain(self.fraction) {
            if places <= 0 {
                value = value.checked_add(i64::from(places == 0 && digit >= b'5'))?;
                break;
            }
            value = value.checked_mul(10)?.checked_add(i64::from(digit - b'0'))?;
            places -= 1;
        }
        if value != 0 && places > 0 {
            value = value.checked_mul(10_i64.checked_pow(places.try_into().ok()?)?)?;
        }
        Some(if self.negative { -value } else { value })
    }

    #[inline]
    pub(crate) fn microns(&self) -> Option<Length> {
        Length::from_femtometres(self.scaled(9)?)
    }

    /// `None` unless the number is whole. Some tools write `100.0`.
    pub(crate) fn integer(&self) -> Option<i64> {
        let value = self.scaled(0)?;
        (value.checked_mul(1000) == self.scaled(3)).then_some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn femtometres(text: &str) -> Option<i64> {
        text.parse().ok().map(Length::femtometres)
    }

    #[test]
    fn every_spelling_of_a_length_is_exact() {
        for text in ["1200", "1200um", "1.2mm", "1.2 MM", "+1.2e3", "12E2 µm", ".12cm", "1200000nm", " 1200. "] {
            assert_eq!(femtometres(text), Some(1_200_000_000_000), "{text}");
        }
        assert_eq!(femtometres("-.1"), Some(-100_000_000));
        assert_eq!(femtometres("0e300"), Some(0));
    }

    #[test]
    fn the_quick_parser_agrees_with_the_general_one() {
        for text in ["0", "-0.005", "12.", "007.250", "99999999.999999999", "-99999999"] {
            assert_eq!(Length::plain_microns(text.as_bytes()), Some((text.parse().unwrap(), &b""[..])), "{text}");
        }
        for text in ["", "-", ".5", "+1", "1e3", "100000000", "0.0000000005"] {
            assert!(Length::plain_microns(text.as_bytes()).is_none_or(|(_, rest)| !rest.is_empty()), "{text}");
        }
    }

    #[test]
    fn floating_point_noise_is_rounded_off() {
        assert_eq!(femtometres("0.30000000000000004"), femtometres("0.3"));
        assert_eq!(femtometres("12.774999999999999"), femtometres("12.775"));
        assert_eq!(femtometres("7e-300"), Some(0));
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", ".", "-", "mm", "1.2.3", "1,5", "5 furlongs", "nan", "1e9", "99999999999999999999999"] {
            assert_eq!(femtometres(text), None, "{text}");
        }
    }

    #[test]
    fn units_convert_exactly_or_not_at_all() {
        let length: Length = "1.0005".parse().unwrap();
        assert_eq!((length.in_units(2000), length.in_units(1000)), (Some(2001), None));
        assert_eq!(length.in_units_rounded_up(1000), 1001);
        assert_eq!(Length::from_units(2001, 2000), Some(length));
        assert_eq!((Length::from_units(1, 3), Length::from_units(1, 0)), (None, None));
    }

    #[test]
    fn lengths_print_in_microns() {
        for text in ["0", "100", "-0.225", "456.235"] {
            assert_eq!(text.parse::<Length>().unwrap().to_string(), text);
        }
    }
}
