//! The JSON schema of a plan, for both the writer and the reader. `docs/outputs.md` gives the format.

use std::borrow::Cow;
use std::collections::BTreeMap;

use marquetry_base::{Area, whole};
use serde::{Deserialize, Serialize};
use serde_json::Number;
use serde_json::value::RawValue;

pub const PLAN_FORMAT: &str = "marquetry-plan";

/// One plan, with lengths in DBU. `M` is the type of its metrics, which depend on the command and are not read back.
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
    /// For each core whose shapes overhang its box, or that is padded for its tracks, the space kept on its left,
    /// bottom, right and top.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "BTreeMap::is_empty")]
    pub overhangs: BTreeMap<Cow<'a, str>, [i32; 4]>,
    /// For each core that is bound to the edge of the die, how far from it the core may lie.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "BTreeMap::is_empty")]
    pub edges: BTreeMap<Cow<'a, str>, i32>,
    /// The boxes of the region for standard cells.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub logic: Vec<Area>,
    pub instances: Vec<InstanceEntry<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub products: Vec<ProductEntry<'a>>,
    /// The mix and the schedule from `codesign`, which are not read back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counts: Option<Box<RawValue>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tasks: Option<Box<RawValue>>,
    pub metrics: Option<M>,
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
    /// The least halo that the design asks for, before rotation: left, bottom, right and top.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "Option::is_none")]
    pub halo: Option<[i32; 4]>,
    /// The halo that replaces its core's, as it lies on the die.
    #[serde(default, deserialize_with = "whole", skip_serializing_if = "Option::is_none")]
    pub own_halo: Option<[i32; 4]>,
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
