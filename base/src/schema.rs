//! What the stored JSON and TOML formats share: their version, rectangles, and whole numbers.

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Number, Value};

use crate::failure::{Failure, SourceLocation};
use crate::geometry::Rect;
use crate::input::decimal;

/// The version of every stored JSON and TOML format. A format that changes gets a version of its own, and a migration.
pub const VERSION: u32 = 1;

/// A rectangle in a file, in DBU on a chip and in columns and rows on an FPGA.
#[derive(Serialize, Deserialize, Clone, Copy)]
#[serde(deny_unknown_fields, expecting = "a rectangle")]
pub struct Area {
    /// The left edge.
    #[serde(deserialize_with = "whole")]
    pub x: i32,
    /// The bottom edge.
    #[serde(deserialize_with = "whole")]
    pub y: i32,
    /// Along x.
    #[serde(deserialize_with = "whole")]
    pub width: i32,
    /// Along y.
    #[serde(deserialize_with = "whole")]
    pub height: i32,
}

impl From<Area> for Rect {
    fn from(area: Area) -> Self {
        let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(i64::from);
        Self::new(x, y, x + width, y + height)
    }
}

/// A whole number of at most 32 bits. Data frames write one as `3.0`.
#[derive(Serialize, Deserialize, Clone, Copy)]
#[serde(try_from = "Number")]
pub struct Whole(pub i64);

impl TryFrom<Number> for Whole {
    type Error = String;

    fn try_from(number: Number) -> Result<Self, String> {
        let whole = number.as_f64().filter(|value| value.fract() == 0.0 && value.abs() <= f64::from(i32::MAX));
        whole.map(|whole| Self(whole as i64)).ok_or_else(|| format!("{number} is no whole number of at most 32 bits"))
    }
}

/// Reads a field as if each number in it that is whole had no point.
pub fn whole<'de, D: Deserializer<'de>, T: DeserializeOwned>(deserializer: D) -> Result<T, D::Error> {
    fn without_points(value: &mut Value) -> Result<(), String> {
        match value {
            Value::Number(number) => Whole::try_from(number.clone()).map(|Whole(whole)| *number = whole.into()),
            Value::Array(items) => items.iter_mut().try_for_each(without_points),
            Value::Object(fields) => fields.values_mut().try_for_each(without_points),
            _ => Ok(()),
        }
    }
    let mut value = Value::deserialize(deserializer)?;
    without_points(&mut value).map_err(D::Error::custom)?;
    T::deserialize(value).map_err(D::Error::custom)
}

/// For a box of a checked plan or of a device, which fits 32 bits.
impl From<Rect> for Area {
    fn from(rect: Rect) -> Self {
        let [x, y, width, height] = rect.location_and_size().map(|length| length as i32);
        Self { x, y, width, height }
    }
}

/// Refuses a file of another version, which is stated at `place`.
pub fn check_version(noun: &str, version: &str, source: &SourceLocation) -> Result<(), Failure> {
    if decimal(version) == Some(VERSION.into()) {
        return Ok(());
    }
    let failure = source.fail(format!("this {noun} has version {version}, and this release reads version {VERSION}"));
    Err(failure.help("if a later release of Marquetry wrote it, use that"))
}
