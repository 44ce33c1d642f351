//! The values that flags take.

use std::time::Duration;

use marquetry_formats::{Length, Point, gds};

use crate::geometry::Orient;

type Parsed<T> = Result<T, String>;

pub fn halo(text: &str) -> Parsed<Length> {
    let length: Length = text.parse().map_err(|error| format!("{error}"))?;
    if length < Length::ZERO { Err("it must not be below zero".into()) } else { Ok(length) }
}

/// `WxH`. A unit on the height alone holds for both, as in `16x16mm`.
pub fn size(text: &str) -> Parsed<Point> {
    let (width, height) =
        text.split_once(['x', 'X', '×', '*']).ok_or("write a size as WxH, such as 1400x1500 or 16mmx16mm")?;
    let height_unit = &height[height.trim_end().trim_end_matches(char::is_alphabetic).len()..];
    let height: Length = height.parse().map_err(|error| format!("{error}"))?;
    let unit = if height_unit.trim().is_empty() { "um" } else { height_unit.trim() };
    let width = Length::parse(width, unit).map_err(|error| error.to_string())?;
    if width.min(height) <= Length::ZERO { Err("both sides must be above zero".into()) } else { Ok([width, height]) }
}

/// A name may hold `=`, and no value does.
fn named<'a>(text: &'a str, form: &str) -> Parsed<(String, &'a str)> {
    let split = text.rsplit_once('=').filter(|(name, _)| !name.trim().is_empty());
    split.map(|(name, value)| (name.trim().to_owned(), value.trim())).ok_or_else(|| format!("write it as {form}"))
}

pub fn named_size(text: &str) -> Parsed<(String, Point)> {
    let (name, value) = named(text, "NAME=WxH")?;
    Ok((name, size(value)?))
}

pub fn named_count(text: &str) -> Parsed<(String, u32)> {
    let (name, value) = named(text, "CORE=N")?;
    Ok((name, value.parse().map_err(|_| format!("`{value}` is not a whole number from 0 to {}", u32::MAX))?))
}

pub fn named_orient(text: &str) -> Parsed<(String, Orient)> {
    let (name, value) = named(text, "CORE=ORIENT")?;
    Ok((name, Orient::from_name(value).ok_or_else(|| format!("`{value}` is none of N, W, S, E, FN, FW, FS and FE"))?))
}

pub fn layer(text: &str) -> Parsed<gds::Layer> {
    text.parse().map_err(|_| "write a layer as NUMBER/DATATYPE, such as 235/4, or as a bare number".into())
}

pub fn seconds(text: &str) -> Parsed<Duration> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "write a number of seconds, such as 30 or 0.5".into())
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
