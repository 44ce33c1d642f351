//! Writes a checked plan as a configuration for LibreLane: its `MACROS`, alone or merged into the user's variables.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use itertools::Itertools;
use marquetry_base::output::Result;
use marquetry_base::paths::{real, relative_path};
use marquetry_base::{Failure, Rect, Warn};
use serde_norway::{Mapping, Value};

use super::plan::CheckedPlan;
use crate::model::Instance;
use crate::read::{Cores, LaneConfig, MACROS, OBSTRUCTIONS, SizeSource};

/// LibreLane rounds a location to a multiple of so many DBU.
const LANE_STEP: i64 = 5;
/// The words that YAML 1.1 does not take for text.
const YAML_WORDS: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];

/// The variables of a design, with its placement.
pub struct LaneOutput(Mapping);

impl CheckedPlan {
    /// Merges the placement into a `config`. LibreLane is to make no rows in the `stubs`.
    pub fn for_librelane(
        &self,
        cores: &Cores<'_>,
        config: &LaneConfig,
        stubs: &[Rect],
        warn: &dyn Warn,
    ) -> Result<LaneOutput> {
        let plan = self.plan();
        let microns = |length: i64| Value::from(plan.library.units().microns(length));
        let mut variables = config.variables.clone();
        let macros = mapping_in(&mut variables, MACROS, config)?;
        let mut names = HashSet::new();
        for instance in self.macros(cores).sorted_by_key(|instance| instance.core) {
            self.check_lane_grid(instance)?;
            let name = instance.name.replace(r"\[", "[").replace(r"\]", "]");
            if !names.insert(name.clone()) {
                let cause = format!("to LibreLane, `{}` has the name of another instance", instance.name);
                return Err(Failure::new(cause).into());
            }
            let entry = &cores.entries[instance.core];
            let own = mapping_in(macros, &entry.name, config)?;
            let gds = entry.layout.as_ref().map(|layout| cores.layout_files[layout.file].path.to_path_buf());
            let lef = (entry.size_from == SizeSource::Lef).then(|| entry.source.file_or_flag().into());
            for (view, path) in [("gds", gds), ("lef", lef)] {
                if path.is_none() && !own.contains_key(view) {
                    let view = view.to_uppercase();
                    warn.warn(format!(
                        "`{}` has no {view}, which LibreLane needs; add it to its entry in MACROS",
                        entry.name
                    ));
                }
                own.entry(view.into()).or_insert_with(|| path.iter().map(|path| lane_path(path, config)).collect());
            }
            let at = plan.macro_box(instance).location();
            let place = mapping_in(mapping_in(own, "instances", config)?, &name, config)?;
            place.insert("location".into(), [at.x, at.y].map(microns).into_iter().collect());
            place.insert("orientation".into(), instance.orient.name().into());
        }
        if !stubs.is_empty() {
            let stated = variables.get(OBSTRUCTIONS).filter(|stated| !stated.is_null());
            let stated = stated.map_or(Some(Vec::new()), |stated| stated.as_sequence().cloned());
            let stated = stated.ok_or_else(|| config.source().fail(format!("{OBSTRUCTIONS} is no list")))?;
            let added = stubs
                .iter()
                .map(|stub| [stub.left, stub.bottom, stub.right, stub.top].map(microns).into_iter().collect());
            variables.insert(OBSTRUCTIONS.into(), stated.into_iter().chain(added).collect());
        }
        Ok(LaneOutput(variables))
    }

    fn check_lane_grid(&self, instance: &Instance) -> Result {
        let units = self.plan().library.units();
        let at = self.plan().macro_box(instance).location();
        if at.x % LANE_STEP == 0 && at.y % LANE_STEP == 0 {
            return Ok(());
        }
        let step = units.microns(LANE_STEP);
        let at = units.describe_point(at);
        let cause =
            format!("LibreLane rounds locations to {step} um, which would move `{}` from {at} um", instance.name);
        let help = match instance.fixed {
            true => "it is fixed; move it onto that grid, or write Tcl or DEF instead".to_owned(),
            false => format!("give --grid {step}"),
        };
        Err(Failure::new(cause).help(help).into())
    }
}

/// The mapping under a key, which is made if there is none.
fn mapping_in<'a>(outer: &'a mut Mapping, key: &str, config: &LaneConfig) -> marquetry_base::Result<&'a mut Mapping> {
    let value = outer.entry(key.into()).or_insert(Value::Null);
    if value.is_null() {
        *value = Mapping::new().into();
    }
    value.as_mapping_mut().ok_or_else(|| config.source().fail(format!("`{key}` holds no mapping")))
}

/// A path that resolves wherever LibreLane is started. `dir::` is the folder of the configuration.
fn lane_path(path: &Path, config: &LaneConfig) -> Value {
    match config.path.as_deref().map(|config| real(config).with_file_name("")) {
        Some(folder) => format!("dir::{}", relative_path(&folder, path).display()).into(),
        None => real(path).display().to_string().into(),
    }
}

impl LaneOutput {
    pub fn write_json(&self, out: &mut dyn Write) -> Result {
        serde_json::to_writer_pretty(&mut *out, &self.0).map_err(io::Error::from)?;
        Ok(writeln!(out)?)
    }

    /// The library's writer follows YAML 1.2, and would leave `on` bare, which a reader of 1.1 takes for true.
    pub fn write_yaml(&self, out: &mut dyn Write) -> Result {
        write_block(&self.0, "", out)
    }
}

fn write_block(mapping: &Mapping, indent: &str, out: &mut dyn Write) -> Result {
    for (key, value) in mapping {
        let is_word = |name: &&str| {
            name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
                && !YAML_WORDS.contains(&name.to_ascii_lowercase().as_str())
        };
        match key.as_str().filter(is_word).map_or_else(|| flow(key), str::to_owned) {
            // YAML needs a `?` before a key of over 1,024 characters.
            long if long.len() > 1000 => write!(out, "{indent}? {long}\n{indent}:")?,
            short => write!(out, "{indent}{short}:")?,
        }
        match value.as_mapping().filter(|inner| !inner.is_empty()) {
            Some(inner) => {
                writeln!(out)?;
                write_block(inner, &format!("{indent}  "), out)?;
            }
            None => writeln!(out, " {}", flow(value))?,
        }
    }
    Ok(())
}

/// A value on one line.
fn flow(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Bool(flag) => flag.to_string(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => quoted(text),
        Value::Sequence(items) => format!("[{}]", items.iter().map(flow).join(", ")),
        Value::Mapping(inner) => {
            format!("{{{}}}", inner.iter().map(|(key, value)| format!("{}: {}", flow(key), flow(value))).join(", "))
        }
        Value::Tagged(tagged) => format!("{} {}", tagged.tag, flow(&tagged.value)),
    }
}

/// Any text as a YAML string. All but printable ASCII is escaped, since YAML ends a line at U+2028 and the like.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        ' '..='~' => letter.to_string(),
        '\0'..='\u{ffff}' => format!("\\u{:04x}", u32::from(letter)),
        _ => format!("\\U{:08x}", u32::from(letter)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
