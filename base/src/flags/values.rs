//! The values of flags: how their types are defined, and the types that several problems have.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Command, ValueEnum};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::input::{Parsed, counts};
use crate::search::Shard;

/// Columns and rows.
pub fn cells(text: &str) -> Parsed<[u32; 2]> {
    counts(text).and_then(|counts| counts.try_into().ok()).ok_or("expected columns and rows, such as 40x30".into())
}

/// `I/N`, counted from 1.
fn shard(text: &str) -> Parsed<Shard> {
    let numbers = text.split_once('/').map(|(number, count)| [number, count].map(|text| text.trim().parse::<u16>()));
    match numbers {
        Some([Ok(number), Ok(count)]) if (1..=count).contains(&number) => {
            Ok(Shard { number: number.into(), count: count.into() })
        }
        _ => Err("write it as I/N, with I from 1 to N, such as 2/8".into()),
    }
}

/// Splits `NAME=VALUE`; `form` is shown in the error. A name may hold `=`, and no value does.
pub fn named<'a>(text: &'a str, form: &str) -> Parsed<Named<&'a str>> {
    let split = text.rsplit_once('=').filter(|(name, _)| !name.trim().is_empty());
    split
        .map(|(name, value)| Named { name: name.trim().to_owned(), value: value.trim() })
        .ok_or_else(|| format!("write it as {form}"))
}

/// Seconds, unless it has another unit.
fn seconds(text: &str) -> Parsed<Duration> {
    let (number, unit) = text.split_at(text.trim_end().trim_end_matches(char::is_alphabetic).len());
    let units = [("", 1.0), ("s", 1.0), ("ms", 1e-3), ("min", 60.0), ("h", 3600.0)];
    let seconds = number.trim().parse::<f64>().ok().zip(units.into_iter().find(|(name, _)| *name == unit.trim()));
    let seconds = seconds.and_then(|(number, (_, unit))| Duration::try_from_secs_f64(number * unit).ok());
    seconds.ok_or_else(|| "write a number of seconds, such as 30 or 0.5, or a time such as 10min".into())
}

/// Defines the types of flag values: `pub SizeArg(Point) = size;`, where `size` parses text into a `Point`.
///
/// A value is made by `parse`, and dereferences to what was parsed. It keeps its text, which is its form in `serde`, so
/// a request reads the same in a manifest as on the command line.
#[macro_export]
macro_rules! flag_values {
    ($($(#[$doc:meta])* pub $name:ident($value:ty) = $parse:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone)]
        pub struct $name {
            text: String,
            parsed: $value,
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> std::result::Result<Self, String> {
                let parse: fn(&str) -> std::result::Result<$value, String> = $parse;
                Ok(Self { parsed: parse(text)?, text: text.into() })
            }
        }

        impl std::ops::Deref for $name {
            type Target = $value;

            fn deref(&self) -> &$value {
                &self.parsed
}
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.text)
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.serialize_str(&self.text)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $crate::flags::deserialize_text(deserializer)
            }
        }
    )*};
}

flag_values! {
    /// Columns and rows: `40x30`.
    pub CellsArg([u32; 2]) = cells;
    /// One of several machines, counted from 1: `2/8`.
    pub ShardArg(Shard) = shard;
    /// Seconds, or a time with a unit: `10min`.
    pub SecondsArg(Duration) = seconds;
}

/// Deserializes a flag value from its text, or from a number.
pub fn deserialize_text<'de, D: Deserializer<'de>, T: FromStr<Err = String>>(deserializer: D) -> Result<T, D::Error> {
    text(&Value::deserialize(deserializer)?).parse().map_err(D::Error::custom)
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// Parses the name of a variant. `--help` lists the names without their doc comments, which are for Rust users.
pub fn choice<T: ValueEnum + Send + Sync + 'static>() -> impl TypedValueParser<Value = T> {
    let names = T::value_variants().iter().filter_map(T::to_possible_value).map(|name| name.help(None));
    PossibleValuesParser::new(names).try_map(|name| T::from_str(&name, false))
}

/// Parses a whole number within `range`.
pub fn whole_number<T: FromStr + PartialOrd + Display>(text: &str, range: RangeInclusive<T>) -> Parsed<T> {
    let number = text.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("expected a whole number from {} to {}", range.start(), range.end()))
}

/// One value that a request gives a flag.
#[derive(Clone)]
pub struct GivenFlag {
    /// Without dashes in front.
    pub name: String,
    /// As it was written.
    pub value: String,
}

impl GivenFlag {
    /// As a word of a command line: `--halo=5`.
    pub fn word(&self) -> String {
        format!("--{}={}", self.name, self.value)
    }
}

/// The values in a `group` of flags that has no switch, in the order of `--help`. `None` if a path is not UTF-8.
pub fn given_flags<T: Args + Serialize>(group: &T) -> Option<Vec<GivenFlag>> {
    Some(values_in(&T::augment_args(Command::new("")), &mut serde_json::to_value(group).ok()?))
}

fn values_in(definition: &Command, group: &mut Value) -> Vec<GivenFlag> {
    let mut given = Vec::new();
    for name in definition.get_arguments().filter_map(|flag| flag.get_long()) {
        let values = match field_mut(group, &name.replace('-', "_")) {
            None | Some(Value::Null) => &[][..],
            Some(Value::Array(values)) => values,
            Some(value) => std::slice::from_ref(value),
        };
        given.extend(values.iter().map(|value| GivenFlag { name: name.into(), value: text(value) }));
    }
    given
}

/// The field of a flag in a request that is serialized as JSON, in whichever group it is.
pub fn field_mut<'a>(request: &'a mut Value, field: &str) -> Option<&'a mut Value> {
    let mut entries = request.as_object_mut()?.iter_mut();
    entries.find_map(
        |(key, value)| if value.is_object() { field_mut(value, field) } else { (key == field).then_some(value) },
    )
}

/// The value of a flag of the form `NAME=VALUE`.
#[derive(Clone)]
pub struct Named<T> {
    /// That of a core, a node or a figure.
    pub name: String,
    /// What follows the last `=`.
    pub value: T,
}

impl<T> Named<T> {
    /// `form` is how the flag is written, for the error.
    pub fn parse(text: &str, form: &str, parse_value: fn(&str) -> Parsed<T>) -> Parsed<Self> {
        let Named { name, value } = named(text, form)?;
        Ok(Self { name, value: parse_value(value)? })
    }
}

/// The value of a flag of the form `[NAME=]VALUE`.
#[derive(Clone)]
pub struct MaybeNamed<T> {
    /// `None` if the value holds for all.
    pub name: Option<String>,
    /// What follows the last `=`, or else the whole text.
    pub value: T,
}

impl<T> MaybeNamed<T> {
    /// `form` is how the flag is written with a name, for the error.
    pub fn parse(text: &str, form: &str, parse_value: fn(&str) -> Parsed<T>) -> Parsed<Self> {
        match text.contains('=') {
            true => Named::parse(text, form, parse_value).map(|Named { name, value }| Self { name: Some(name), value }),
            false => Ok(Self { name: None, value: parse_value(text)? }),
        }
    }
}
