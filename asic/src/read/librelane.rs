//! Reads the configuration of a design in LibreLane, into which a placement is merged.

use std::path::{Path, PathBuf};

use marquetry_base::input::{Text, length};
use marquetry_base::{Result, SourceLocation};
use marquetry_formats::{Length, Point};
use serde_norway::{Mapping, Value};

/// The names of the halo that rows are cut with, across and up, each with the name that it had before.
const HALOS: [[&str; 2]; 2] =
    [["FP_MACRO_HORIZONTAL_HALO", "FP_TAP_HORIZONTAL_HALO"], ["FP_MACRO_VERTICAL_HALO", "FP_TAP_VERTICAL_HALO"]];
const DEFAULT_HALO: &str = "10";
pub const MACROS: &str = "MACROS";
pub const OBSTRUCTIONS: &str = "FP_OBSTRUCTIONS";

/// The variables of a design. The default has none.
#[derive(Default)]
pub struct LaneConfig {
    pub variables: Mapping,
    /// The file that they are from.
    pub path: Option<PathBuf>,
}

impl LaneConfig {
    /// Reads JSON or YAML.
    pub fn read(path: &Path) -> Result<Self> {
        let text = Text::read(path)?;
        let mut variables: Mapping = serde_norway::from_slice(text.bytes()).map_err(|error| {
            let offset = error.location().map_or(0, |location| location.index());
            text.locate(offset).fail(format!("this is no configuration in JSON or YAML: {error}"))
        })?;
        let fail = |cause: String| Err(SourceLocation::file(path).fail(cause));
        let needed = || HALOS.into_iter().flatten().chain([MACROS, OBSTRUCTIONS]);
        for (name, section) in variables.iter().filter_map(|(name, value)| Some((name.as_str()?, value))) {
            if let Some(inner) = needed().find(|&inner| name.contains("::") && section.get(inner).is_some()) {
                return fail(format!("`{inner}` stands under `{name}`, and is read only at the top level"));
            }
        }
        if variables.contains_key("MACRO_PLACEMENT_CFG") {
            return fail("LibreLane would obey its MACRO_PLACEMENT_CFG in place of the new locations".into());
        }
        // LibreLane takes a file with no version for version 1 if it is JSON, and for version 2 if it is YAML.
        if variables.get("meta").is_none_or(Value::is_null) {
            let version = if text.extension() == "json" { 1 } else { 2 };
            variables.insert("meta".into(), Mapping::from_iter([("version".into(), version.into())]).into());
        }
        Ok(Self { variables, path: Some(path.to_owned()) })
    }

    /// Where errors point.
    pub fn source(&self) -> SourceLocation {
        self.path.as_deref().map_or_else(|| SourceLocation::flag("--librelane"), SourceLocation::file)
    }

    /// How far LibreLane cuts the rows from a macro.
    pub fn halo(&self) -> Result<Point> {
        let halo = |names: [&str; 2]| -> Result<Length> {
            let stated = names.into_iter().find_map(|name| self.variables.get(name)).map(|value| match value {
                Value::Number(number) => number.to_string(),
                other => other.as_str().unwrap_or_default().to_owned(),
            });
            let halo = length(stated.as_deref().unwrap_or(DEFAULT_HALO));
            halo.map_err(|cause| {
                self.source().fail(format!("{}: {cause}", names[0])).help("write it as a plain number")
            })
        };
        Ok([halo(HALOS[0])?, halo(HALOS[1])?])
    }
}
