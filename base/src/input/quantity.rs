//! Numbers, lengths, sizes and ranges, as people write them in flags and in files.

use marquetry_formats::{Length, Point};
use rust_decimal::Decimal;

use crate::geometry::Aspect;

/// A parsed value, or the reason why its text is wrong.
pub type Parsed<T> = Result<T, String>;

/// What may stand between the sides of a size.
pub const TIMES: [char; 5] = ['x', 'X', '×', '✕', '*'];

/// The largest area in square microns: ten square metres. The least is a square nanometre.
const MOST_AREA: i64 = 10_000_000_000_000;

/// A number as spreadsheets write it, with a point.
pub fn decimal(text: &str) -> Option<Decimal> {
    let exact = Decimal::from_str_exact(text).or_else(|_| Decimal::from_scientific(text));
    exact.ok().filter(|_| !text.contains('_')).map(|number| number.normalize())
}

/// A number from zero up, or a percentage.
pub fn share(text: &str) -> Parsed<Decimal> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1), |number| (number, 100));
    let share = decimal(number.trim()).filter(|share| *share >= Decimal::ZERO);
    share
        .map(|share| (share / Decimal::from(whole)).normalize())
        .ok_or(format!("`{text}` is not a plain number from 0 up"))
}

/// Whole numbers above zero with an `x` between them, as in `4x10`.
pub fn counts(text: &str) -> Option<Vec<u32>> {
    text.split(TIMES).map(|count| count.trim().parse().ok().filter(|&count| count > 0)).collect()
}

/// `WxH`. A unit on the height alone holds for both, as in `16x16mm`.
pub fn size(text: &str) -> Parsed<Point> {
    let (width, height) = text.split_once(TIMES).ok_or("write a size as WxH, such as 1400x1500 or 16mmx16mm")?;
    let height_unit = &height[height.trim_end().trim_end_matches(char::is_alphabetic).len()..];
    let height = offset(height)?;
    let unit = if height_unit.trim().is_empty() { "um" } else { height_unit.trim() };
    let width = Length::parse(width, unit).map_err(|error| error.to_string())?;
    if width.min(height) <= Length::ZERO { Err("both sides must be above zero".into()) } else { Ok([width, height]) }
}

/// A length of either sign.
pub fn offset(text: &str) -> Parsed<Length> {
    text.parse().map_err(|error| format!("{error}"))
}

/// A length from zero up.
pub fn length(text: &str) -> Parsed<Length> {
    offset(text)
        .and_then(|length| if length < Length::ZERO { Err(format!("{text} is below zero")) } else { Ok(length) })
}

/// The number of an area, and the side of its unit if it ends with one such as `mm2`.
pub fn split_area(text: &str) -> (&str, Option<Length>) {
    let squared = text.strip_suffix(['2', '²']).map(|rest| rest.trim_end_matches('^'));
    let split = squared.map(|rest| rest.split_at(rest.trim_end_matches(char::is_alphabetic).len()));
    let side = |(number, unit)| Some((str::trim(number), Some(Length::parse("1", unit).ok()?)));
    split.filter(|(_, unit)| !unit.is_empty()).and_then(side).unwrap_or((text, None))
}

/// Parses an area into square microns. A bare number is in those; a unit such as `mm2` may follow it.
pub fn area(text: &str) -> Parsed<Decimal> {
    let (number, unit) = split_area(text);
    let side = Decimal::new(unit.map_or(1_000_000_000, Length::femtometres), 9);
    let area = decimal(number).and_then(|area| area.checked_mul(side * side));
    let is_sound = |area: &Decimal| (Decimal::new(1, 6)..=MOST_AREA.into()).contains(area);
    area.filter(is_sound).ok_or(format!("`{text}` is not an area above zero, such as 1.44e6 in um2 or \"1.44mm2\""))
}

/// `LEAST..MOST`, or one ratio.
pub fn aspect(text: &str) -> Parsed<Aspect> {
    let (least, most) = text.split_once("..").unwrap_or((text, text));
    let ratio = |text: &str| text.trim().parse().map_err(|_| "write width over height as a range, such as 0.5..2");
    Aspect::new(ratio(least)?, ratio(most)?).map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_taken_as_people_write_them() {
        for text in
            ["16000x1500", "16mmx1.5mm", "16x1.5mm", "16 mm × 1.5 mm", "16mmX1500", "16000 * 1500 µm ", "16mmx1.5e3"]
        {
            assert_eq!(size(text).map(|size| size.map(Length::microns)), Ok([16_000.0, 1_500.0]), "{text}");
        }
        for text in ["16", "x", "16x", "0x5", "5x-1", "1x2x3", "5x5 feet"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
