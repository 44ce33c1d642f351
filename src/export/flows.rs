//! A legal plan for the flows that people run: Tcl for OpenROAD, and `MACROS` for LibreLane.

use std::io::{self, Write};

use marquetry_formats::tcl::word;
use serde::Serialize;
use serde_json::json;

use super::{Checked, Object, Result};
use crate::floorplan::Instance;
use crate::import::{Cores, Entry, Kind, SizeSource, Warn};

/// The body of the procedure that applies a placement to OpenROAD's database.
const APPLY: &str = include_str!("../../tcl/apply.tcl");
/// LibreLane rounds a location to a multiple of so many database units.
const LANE_STEP: i64 = 5;

#[derive(Serialize)]
struct Macro {
    gds: Vec<String>,
    lef: Vec<String>,
    instances: Object<String, Location>,
}

#[derive(Serialize)]
struct Location {
    location: [f64; 2],
    orientation: &'static str,
}

impl Checked {
    /// The instances that a flow has to be told of. It builds a netlist anew, so that includes fixed blocks; pads are
    /// the work of its other steps.
    fn macros<'a>(&'a self, cores: &'a Cores<'_>) -> impl Iterator<Item = &'a Instance> {
        let instances = self.plan().instances.iter();
        instances.filter(|instance| !instance.fixed || cores.entries[instance.core].kind == Kind::Block)
    }

    /// A script that moves all the macros of the design in OpenROAD's memory, or none.
    ///
    /// If the names `are_invented`, one that the design lacks stands for any other instance of its macro.
    pub fn write_tcl(&self, cores: &Cores<'_>, are_invented: bool, out: &mut dyn Write) -> Result {
        let plan = self.plan();
        writeln!(out, "# A macro placement by Marquetry. Source it in OpenROAD, with the design loaded.")?;
        writeln!(
            out,
            "apply {{{{units takeSpares rows}} {{\n{APPLY}}}}} {} {} {{",
            plan.library.units().per_micron(),
            u8::from(are_invented)
        )?;
        for instance in self.macros(cores) {
            let ([x, y, width, height], orient) = (instance.rect.location_and_size(), instance.orient.openroad_name());
            let (name, model) = (word(&instance.name), word(&plan.core(instance).name));
            writeln!(out, "    {name} {model} {x} {y} {width} {height} {orient}")?;
        }
        Ok(writeln!(out, "}}")?)
    }

    pub fn write_lane_json(&self, cores: &Cores<'_>, warn: &dyn Warn, out: &mut dyn Write) -> Result {
        let document = Object(vec![("MACROS", Object(self.lane_macros(cores, warn)))]);
        serde_json::to_writer_pretty(&mut *out, &document).map_err(io::Error::from)?;
        Ok(writeln!(out)?)
    }

    /// Names and lists are written as JSON, which YAML reads.
    pub fn write_lane_yaml(&self, cores: &Cores<'_>, warn: &dyn Warn, out: &mut dyn Write) -> Result {
        let macros = self.lane_macros(cores, warn);
        writeln!(out, "MACROS:{}", if macros.is_empty() { " {}" } else { "" })?;
        for (name, Macro { gds, lef, instances }) in macros {
            writeln!(out, "  {}:\n    gds: {}\n    lef: {}\n    instances:", json!(name), json!(gds), json!(lef))?;
            for (name, Location { location: [x, y], orientation }) in instances.0 {
                writeln!(
                    out,
                    "      {}:\n        location: [{x}, {y}]\n        orientation: \"{orientation}\"",
                    json!(name)
                )?;
            }
        }
        Ok(())
    }

    fn lane_macros<'a>(&self, cores: &'a Cores<'_>, warn: &dyn Warn) -> Vec<(&'a str, Macro)> {
        let (units, mut by_core) = (self.plan().library.units(), vec![Vec::new(); cores.entries.len()]);
        self.macros(cores).for_each(|instance| by_core[instance.core].push(instance));
        let is_rounded =
            |instance: &&Instance| instance.rect.left % LANE_STEP != 0 || instance.rect.bottom % LANE_STEP != 0;
        if let Some(Instance { name, .. }) = self.macros(cores).find(is_rounded) {
            let step = units.microns(LANE_STEP);
            warn.warn(format!(
                "LibreLane rounds locations to {step} um, which moves `{name}`; --grid {step} avoids that"
            ));
        }
        let location = |Instance { name, rect, orient, .. }: &Instance| {
            let location = [rect.left, rect.bottom].map(|at| units.microns(at));
            (name.replace(r"\[", "[").replace(r"\]", "]"), Location { location, orientation: orient.name() })
        };
        let of_core = |(entry, instances): (&'a Entry, Vec<&Instance>)| {
            let gds = entry.layout.as_ref().map(|layout| cores.layout_files[layout.file].path.display().to_string());
            let lef = (entry.source == SizeSource::Lef).then(|| entry.place.source());
            for (view, _) in [("GDS", &gds), ("LEF", &lef)].into_iter().filter(|(_, path)| path.is_none()) {
                warn.warn(format!(
                    "`{}` has no {view}, which LibreLane needs; add it to its entry in MACROS",
                    entry.name
                ));
            }
            let instances = Object(instances.into_iter().map(location).collect());
            (entry.name.as_str(), Macro { gds: Vec::from_iter(gds), lef: Vec::from_iter(lef), instances })
        };
        cores.entries.iter().zip(by_core).filter(|(_, instances)| !instances.is_empty()).map(of_core).collect()
    }
}
