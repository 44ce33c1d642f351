//! The JSON forms that are both written and read: a plan (`docs/outputs.md`), a layout (`docs/defrag.md`) and a shard
//! (`docs/clusters.md`).

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Number, Value};

use crate::floorplan::SharedRow;
use crate::geometry::Rect;

/// That of every format of JSON and TOML. One that changes gets a version of its own, and a migration.
pub const VERSION: u32 = 1;

pub const PLAN_FORMAT: &str = "marquetry-plan";

/// `M` is the metrics, which depend on the command and are not read back.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a plan")]
pub struct PlanFile<'a, M> {
    pub format: Option<Cow<'a, str>>,
    pub version: Option<Number>,
    #[serde(deserialize_with = "whole")]
    pub units_per_micron: u32,
    pub die: Area,
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "Option::is_none")]
    pub outline: Option<Vec<[i32; 2]>>,
    /// The boxes that make up the part of the die that has rows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub core_area: Vec<Area>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keep_outs: Vec<Area>,
    #[serde(default, deserialize_with = "whole")]
    pub grid: Option<i32>,
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "Option::is_none")]
    pub placement_grid: Option<[i32; 2]>,
    #[serde(default, deserialize_with = "whole")]
    pub halo: Option<i32>,
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "BTreeMap::is_empty")]
    pub halos: BTreeMap<Cow<'a, str>, i32>,
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "Option::is_none")]
    pub margin: Option<i32>,
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "Option::is_none")]
    pub min_channel: Option<i32>,
    pub contiguous: Option<bool>,
    /// For each rectilinear core, the parts of its box that it occupies when it is not turned.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub shapes: BTreeMap<Cow<'a, str>, Vec<Area>>,
    /// For each core whose shapes overhang its box, the room that they are given on its left, bottom, right and top.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "BTreeMap::is_empty")]
    pub overhangs: BTreeMap<Cow<'a, str>, [i32; 4]>,
    pub instances: Vec<InstanceEntry<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub products: Vec<ProductEntry<'a>>,
    pub metrics: Option<M>,
}

#[derive(Serialize, Deserialize, Clone, Copy)]
#[serde(deny_unknown_fields, expecting = "a rectangle")]
pub struct Area {
    #[serde(deserialize_with = "whole")]
    pub x: i32,
    #[serde(deserialize_with = "whole")]
    pub y: i32,
    #[serde(deserialize_with = "whole")]
    pub width: i32,
    #[serde(deserialize_with = "whole")]
    pub height: i32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an instance")]
pub struct InstanceEntry<'a> {
    pub name: Cow<'a, str>,
    pub core: Cow<'a, str>,
    #[serde(deserialize_with = "whole")]
    pub x: i32,
    #[serde(deserialize_with = "whole")]
    pub y: i32,
    #[serde(deserialize_with = "whole")]
    pub width: i32,
    #[serde(deserialize_with = "whole")]
    pub height: i32,
    pub orient: Cow<'a, str>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fixed: bool,
    /// The `HALO` that a design gives a fixed one, in the same order.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "Option::is_none")]
    pub halo: Option<[i32; 4]>,
}

/// A region of a master floorplan, and the instances that its product uses.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a product")]
pub struct ProductEntry<'a> {
    pub name: Cow<'a, str>,
    #[serde(deserialize_with = "whole")]
    pub x: i32,
    #[serde(deserialize_with = "whole")]
    pub y: i32,
    #[serde(deserialize_with = "whole")]
    pub width: i32,
    #[serde(deserialize_with = "whole")]
    pub height: i32,
    pub instances: Vec<Cow<'a, str>>,
}

impl From<Area> for Rect {
    fn from(area: Area) -> Self {
        let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(i64::from);
        Self::new(x, y, x + width, y + height)
    }
}

pub const SHARD_FORMAT: &str = "marquetry-shard";

/// The index of a core, its orientation, x, y, columns and rows.
pub type ArrayEntry = (usize, Cow<'static, str>, i32, i32, u32, u32);

/// Most of the keys are those of a [`Share`](crate::floorplan::Share).
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a shard")]
pub struct ShardFile {
    #[serde(skip_serializing)]
    pub format: Option<String>,
    #[serde(skip_serializing)]
    pub version: Option<Number>,
    pub release: String,
    /// The fingerprint of the exploration.
    pub question: String,
    /// Its number, and how many there are.
    pub shard: [usize; 2],
    pub parts: usize,
    pub swept: bool,
    pub partial: bool,
    pub rows: Vec<SharedRow<ArrayEntry>>,
    pub gifts: Vec<(usize, Vec<ArrayEntry>)>,
}

pub const STREAM_FORMAT: &str = "marquetry-tasks";

pub const LAYOUT_FORMAT: &str = "marquetry-layout";

/// The keys of a module that are the user's own, and are written back as they are.
pub type Notes = serde_json::Map<String, serde_json::Value>;

/// A module of a layout.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "a module")]
pub struct ModuleEntry {
    pub name: String,
    pub x: Option<Whole>,
    pub y: Option<Whole>,
    pub width: Whole,
    pub height: Whole,
    pub fixed: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kinds: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shapes: Vec<ShapeEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pieces: Vec<Area>,
    /// These two are figures of the moves, and are not read back.
    pub interrupted: Option<Number>,
    pub stopped: Option<Number>,
    #[serde(flatten)]
    pub notes: Notes,
}

impl ModuleEntry {
    /// `usage` is kept among the notes, so that it is written back as it was spelt.
    pub const KEYS: [&str; 12] =
        ["name", "x", "y", "width", "height", "fixed", "kinds", "shapes", "pieces", "interrupted", "stopped", USAGE];
}

pub const USAGE: &str = "usage";

/// Another shape that a module may take. `x` and `y` are where it was built.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a shape")]
pub struct ShapeEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<Whole>,
    pub width: Whole,
    pub height: Whole,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kinds: Option<Vec<String>>,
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
fn whole<'de, D: Deserializer<'de>, T: DeserializeOwned>(deserializer: D) -> Result<T, D::Error> {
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
