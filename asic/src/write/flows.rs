//! Writes a checked plan for implementation flows: Tcl for OpenROAD, and `MACROS` for LibreLane.

use std::collections::HashSet;
use std::io::{self, Write};

use itertools::Itertools;
use marquetry_base::output::{Object, Result};
use marquetry_base::{Failure, Warn};
use marquetry_formats::tcl::word;
use serde::Serialize;

use super::plan::CheckedPlan;
use crate::model::Instance;
use crate::read::{Cores, Entry, MacroClass, SizeSource};

/// The body of the procedure that applies a placement to OpenROAD's database.
const APPLY: &str = include_str!("apply.tcl");
/// LibreLane rounds a location to a multiple of so many DBU.
const LANE_STEP: i64 = 5;

#[derive(Serialize)]
struct LaneMacro {
    gds: Vec<String>,
    lef: Vec<String>,
    instances: Object<String, LaneInstance>,
}

#[derive(Serialize)]
struct LaneInstance {
    location: [f64; 2],
    orientation: &'static str,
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

/// A name as the key of a YAML mapping. YAML needs a `?` before a key of over 1,024 characters.
fn key(name: &str, indent: &str) -> String {
    match quoted(name) {
        long if long.len() > 1000 => format!("{indent}? {long}\n{indent}:"),
        short => format!("{indent}{short}:"),
    }
}

impl CheckedPlan {
    /// The instances that a flow must be told of. A flow builds its netlist anew, so they include fixed blocks; its
    /// other steps place the pads.
    fn macros<'a>(&'a self, cores: &'a Cores<'_>) -> impl Iterator<Item = &'a Instance> {
        let instances = self.plan().instances.iter();
        instances.filter(|instance| !instance.fixed || cores.entries[instance.core].kind == MacroClass::Block)
    }

    /// Writes a script that moves all the macros of the design in OpenROAD's memory, or none.
    ///
    /// If the instance names `are_invented`, a name that the design lacks stands for any other instance of the same
    /// macro.
    pub fn write_tcl(&self, cores: &Cores<'_>, are_invented: bool, out: &mut dyn Write) -> Result {
        self.write_tcl_for(self.macros(cores), are_invented, out)
    }

    /// Like [`write_tcl`](Self::write_tcl), for these `instances`.
    pub fn write_tcl_for<'a>(
        &self,
        instances: impl Iterator<Item = &'a Instance>,
        are_invented: bool,
        out: &mut dyn Write,
    ) -> Result {
        let plan = self.plan();
        writeln!(out, "# A macro placement by Marquetry. Source it in OpenROAD, with the design loaded.")?;
        writeln!(
            out,
            "apply {{{{units takeSpares rows}} {{\n{APPLY}}}}} {} {} {{",
            plan.library.units().per_micron(),
            u8::from(are_invented)
        )?;
        for instance in instances {
            let [x, y, width, height] = plan.macro_box(instance).location_and_size();
            let orient = instance.orient.openroad_name();
            let name = word(&instance.name);
            let model = word(&plan.core(instance).name);
            writeln!(out, "    {name} {model} {x} {y} {width} {height} {orient}")?;
        }
        Ok(writeln!(out, "}}")?)
    }

    pub fn write_lane_json(&self, cores: &Cores<'_>, warn: &dyn Warn, out: &mut dyn Write) -> Result {
        let document = Object(vec![("MACROS", Object(self.lane_macros(cores, warn)?))]);
        serde_json::to_writer_pretty(&mut *out, &document).map_err(io::Error::from)?;
        Ok(writeln!(out)?)
    }

    pub fn write_lane_yaml(&self, cores: &Cores<'_>, warn: &dyn Warn, out: &mut dyn Write) -> Result {
        let macros = self.lane_macros(cores, warn)?;
        writeln!(out, "MACROS:{}", if macros.is_empty() { " {}" } else { "" })?;
        for (name, LaneMacro { gds, lef, instances }) in macros {
            let [gds, lef] = [gds, lef].map(|paths| paths.iter().map(|path| quoted(path)).join(","));
            writeln!(out, "{}\n    gds: [{gds}]\n    lef: [{lef}]\n    instances:", key(name, "  "))?;
            for (name, LaneInstance { location: [x, y], orientation }) in instances.0 {
                writeln!(
                    out,
                    "{}\n        location: [{x}, {y}]\n        orientation: \"{orientation}\"",
                    key(&name, "      ")
                )?;
            }
        }
        Ok(())
    }

    fn lane_macros<'a>(&self, cores: &'a Cores<'_>, warn: &dyn Warn) -> Result<Vec<(&'a str, LaneMacro)>> {
        let plan = self.plan();
        let units = plan.library.units();
        let lane_name = |instance: &Instance| instance.name.replace(r"\[", "[").replace(r"\]", "]");
        let mut by_core = vec![Vec::new(); cores.entries.len()];
        let mut names = HashSet::new();
        for instance @ Instance { name, .. } in self.macros(cores) {
            let at = plan.macro_box(instance).location();
            let step = units.microns(LANE_STEP);
            if at.x % LANE_STEP != 0 || at.y % LANE_STEP != 0 {
                let at = units.describe_point(at);
                let cause = format!("LibreLane rounds locations to {step} um, which would move `{name}` from {at} um");
                let help = match instance.fixed {
                    true => "it is fixed; move it onto that grid, or write Tcl or DEF instead".to_owned(),
                    false => format!("give --grid {step}"),
                };
                return Err(Failure::new(cause).help(help).into());
            } else if !names.insert(lane_name(instance)) {
                return Err(Failure::new(format!("to LibreLane, `{name}` has the name of another instance")).into());
            }
            by_core[instance.core].push(instance);
        }
        let location = |instance: &Instance| {
            let at = plan.macro_box(instance).location();
            let location = [at.x, at.y].map(|at| units.microns(at));
            (lane_name(instance), LaneInstance { location, orientation: instance.orient.name() })
        };
        let of_core = |(entry, instances): (&'a Entry, Vec<&Instance>)| {
            let gds = entry.layout.as_ref().map(|layout| cores.layout_files[layout.file].path.display().to_string());
            let lef = (entry.size_from == SizeSource::Lef).then(|| entry.source.file_or_flag());
            for (view, _) in [("GDS", &gds), ("LEF", &lef)].into_iter().filter(|(_, path)| path.is_none()) {
                warn.warn(format!(
                    "`{}` has no {view}, which LibreLane needs; add it to its entry in MACROS",
                    entry.name
                ));
            }
            let instances = Object(instances.into_iter().map(location).collect());
            (entry.name.as_str(), LaneMacro { gds: Vec::from_iter(gds), lef: Vec::from_iter(lef), instances })
        };
        Ok(cores.entries.iter().zip(by_core).filter(|(_, instances)| !instances.is_empty()).map(of_core).collect())
    }
}
