//! Writes a checked plan as a script for OpenROAD. The script is `apply.tcl`, which is given the plan as a dict.

use std::io::Write;

use itertools::Itertools;
use marquetry_base::output::Result;
use marquetry_base::{Orient, Outline, Rect, Sides};
use marquetry_formats::def::{self, Row};
use marquetry_formats::tcl::word;

use super::plan::CheckedPlan;
use crate::model::Instance;
use crate::read::{Cores, MacroClass, RowChange};

const APPLY: &str = include_str!("apply.tcl");

/// The design that a script is written for.
#[derive(Clone, Copy)]
pub struct ScriptedDesign<'a> {
    pub file: &'a def::Design,
    /// How many of its components are macros of `CLASS BLOCK`.
    pub blocks: usize,
    pub row_changes: &'a [RowChange],
    /// Whether cells are to keep out of the halos that macros have by default, too.
    pub blocks_default_halos: bool,
}

impl CheckedPlan {
    /// The instances that a flow must be told of. A flow builds its netlist anew, so they include fixed blocks; its
    /// other steps place the pads.
    pub fn macros<'a>(&'a self, cores: &'a Cores<'_>) -> impl Iterator<Item = &'a Instance> + Clone {
        let instances = self.plan().instances.iter();
        instances.filter(|instance| !instance.fixed || cores.entries[instance.core].kind == MacroClass::Block)
    }

    /// Writes a script that moves all these `instances` in OpenROAD's memory, or none.
    ///
    /// With no `design` their names are invented, and a name that OpenROAD lacks stands for any other instance of the
    /// same macro.
    pub fn write_tcl<'a>(
        &self,
        instances: impl Iterator<Item = &'a Instance> + Clone,
        design: Option<ScriptedDesign<'_>>,
        out: &mut dyn Write,
    ) -> Result {
        let plan = self.plan();
        writeln!(out, "# A macro placement by Marquetry. Source it in OpenROAD, with the design loaded.")?;
        writeln!(
            out,
            "apply {{plan {{\n{APPLY}}}}} {{\n    units {}\n    macros {{",
            plan.library.units().per_micron()
        )?;
        for instance in instances.clone() {
            let [name, model] = [&instance.name, &plan.core(instance).name].map(|name| word(name));
            let place = plan.macro_box(instance).location_and_size().iter().join(" ");
            writeln!(out, "        {name} {model} {place} {}", instance.orient.openroad_name())?;
        }
        writeln!(out, "    }}\n    halos {{")?;
        let is_blocked = |instance: &Instance| {
            !instance.has_default_halo() || design.is_none_or(|design| design.blocks_default_halos)
        };
        for instance in instances.filter(|instance| plan.halo_sides(instance) != Sides::NONE && is_blocked(instance)) {
            let sides = plan.halo_sides(instance).unoriented(instance.orient).to_array().iter().join(" ");
            let strips = self.halo_strips(instance).into_iter().map(corners).join("  ");
            writeln!(out, "        {} {{{sides}}} {{{strips}}}", word(&instance.name))?;
        }
        writeln!(out, "    }}")?;
        design.map_or(Ok(()), |design| self.write_design(design, out))?;
        Ok(writeln!(out, "}}")?)
    }

    /// The halo of an instance without the instance, which `rtl_macro_placer` would count twice if a blockage covered it.
    fn halo_strips(&self, instance: &Instance) -> Vec<Rect> {
        let plan = self.plan();
        let Ok(own) = Outline::union(&plan.occupied(instance).collect_vec()) else { return Vec::new() };
        let on_die = plan.with_halo(instance).filter_map(|part| part.intersection(plan.die.bounds()));
        let strips = on_die.flat_map(|part| {
            own.outside(own.bounds().union(part)).into_iter().filter_map(move |strip| strip.intersection(part))
        });
        Outline::union(&strips.collect_vec()).map_or(Vec::new(), |strips| strips.pieces().to_vec())
    }

    /// What the script checks of the design, and how it changes its rows.
    fn write_design(
        &self,
        ScriptedDesign { file, blocks, row_changes, .. }: ScriptedDesign<'_>,
        out: &mut dyn Write,
    ) -> Result {
        let plan = self.plan();
        let unit = i64::from(plan.library.units().per_micron() / file.units_per_micron);
        let old = row_changes.iter().flat_map(|change| &change.old).copied().sorted().collect_vec();
        let new = || row_changes.iter().flat_map(|change| &change.new);
        let staying = file.rows.iter().enumerate().filter(|(at, _)| old.binary_search(at).is_err()).map(|(_, row)| row);
        writeln!(out, "    die {{{}}}\n    blocks {blocks}", corners(plan.die.bounds()))?;
        writeln!(out, "    rowsBefore {{{}}}", row_sums(file.rows.iter(), unit))?;
        writeln!(out, "    rowsAfter {{{}}}", row_sums(staying.chain(new()), unit))?;
        writeln!(out, "    oldRows {{")?;
        for Row { origin: [x, y], site, .. } in old.iter().map(|&at| &file.rows[at]) {
            writeln!(out, "        {} {} {}", word(site), i64::from(*x) * unit, i64::from(*y) * unit)?;
        }
        writeln!(out, "    }}\n    newRows {{")?;
        for Row { name, site, origin: [x, y], orient, counts: [sites, _], step, .. } in new() {
            let [x, y, step] = [*x, *y, step.unwrap_or_default()[0]].map(|length| i64::from(length) * unit);
            let orient = Orient::from(*orient).openroad_name();
            writeln!(out, "        {} {} {x} {y} {orient} {sites} {step}", word(name), word(site))?;
        }
        Ok(writeln!(out, "    }}")?)
    }
}

fn corners(Rect { left, bottom, right, top }: Rect) -> String {
    format!("{left} {bottom} {right} {top}")
}

/// The sums over some rows of the sites, and of the x and the y of the origins. They tell other rows from these.
fn row_sums<'a>(rows: impl Iterator<Item = &'a Row>, unit: i64) -> String {
    let add = |[sites, x, y]: [i64; 3], row: &Row| {
        let origin = row.origin.map(|along| i64::from(along) * unit);
        [sites + i64::from(row.counts[0].max(row.counts[1])), x + origin[0], y + origin[1]]
    };
    rows.fold([0; 3], add).iter().join(" ")
}
