//! A layout as JSON, as it is both written and read. `docs/defrag.md` gives the format.

use marquetry_base::{Area, Whole};
use serde::{Deserialize, Serialize};
use serde_json::Number;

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
    /// This and `stopped` are figures of the moves, and are not read back.
    pub interrupted: Option<Number>,
    pub stopped: Option<Number>,
    #[serde(flatten)]
    pub notes: Notes,
}

impl ModuleEntry {
    /// The known keys. `usage` is kept among the notes, so that it is written back as it was spelt.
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
