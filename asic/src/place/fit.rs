//! Whether a design leaves room for its standard cells: in all, in each region, and where its rows were cut.

use itertools::Itertools;
use marquetry_base::{Occupancy, Outline, Rect, Result, Sides, Units, counted};
use marquetry_report::Refusal;
use serde::Serialize;

use crate::model::{Design, Instance, RegionKind};
use crate::read::DesignSource;

/// Whether the macros to place have their final locations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Unplaced,
    Placed,
}

/// The areas in the JSON of a refusal, in square microns.
#[derive(Clone, Copy, Serialize)]
pub struct Shortfall {
    pub area_needed: f64,
    pub area_available: f64,
}

impl Shortfall {
    pub fn new(needed: i128, available: i128, units: Units) -> Self {
        let square = f64::from(units.per_micron()).powi(2);
        let [area_needed, area_available] =
            [needed, available].map(|area| (10.0 * area as f64 / square).round() / 10.0);
        Self { area_needed, area_available }
    }
}

/// A part of the die, and what has to lie in it.
struct Zone {
    /// How messages name it, after what lies in it.
    name: String,
    rects: Vec<Rect>,
    /// The regions whose members lie in it. `None` stands for what is in no region.
    members: Vec<Option<usize>>,
}

/// The members of one region, or of none.
#[derive(Clone, Copy, Default)]
struct Demand {
    cells: usize,
    cell_area: f64,
    /// The area of the macros that have no location yet.
    macro_area: i128,
}

/// Says so if the standard cells need more of the rows than the macros and the hard blockages leave.
///
/// Before the macros are placed that is a proof, since no halo counts that cells may enter or that could lie outside the
/// rows. Afterwards each hard `HALO` counts where it lies, and another placement might do.
pub fn cells_refusal(design: &Design, stage: Stage) -> Option<Refusal<Shortfall>> {
    let plan = &design.plan;
    let demands = demands(design, stage);
    let rows = if design.site_rules.rows.is_empty() { plan.area().pieces() } else { &design.site_rules.rows };
    let [rows, area, blocked] =
        [rows, plan.area().pieces(), &blocked(design, stage)].map(|rects| rects.iter().copied().collect::<Occupancy>());
    for (number, zone) in zones(design).into_iter().enumerate() {
        let of_members = || zone.members.iter().map(|region| demands[region.map_or(0, |at| at + 1)]);
        let cells: usize = of_members().map(|demand| demand.cells).sum();
        let cell_area = of_members().map(|demand| demand.cell_area).sum::<f64>() as i128;
        let macro_area: i128 = of_members().map(|demand| demand.macro_area).sum();
        let [rows, area, blocked] = [&rows, &area, &blocked].map(|all| within(all, &zone.rects));
        let blocked_area = Outline::area_of(&blocked);
        let free_rows = Outline::area_of(&[&rows[..], &blocked].concat()) - blocked_area;
        let free = Outline::area_of(&[rows, area, blocked].concat()) - blocked_area;

        let units = plan.library.units();
        let name = &zone.name;
        // Macros may lie in the gaps between rows, and take rows only with the rest of their area.
        let left = free_rows.min(free - macro_area);
        let (claim, reason, details) = if macro_area > free && number == 0 {
            // The search says more of macros that do not fit.
            return None;
        } else if macro_area > free {
            let details @ Shortfall { area_needed: needed, area_available: available } =
                Shortfall::new(macro_area, free, units);
            let reason = format!("the macros{name} need an area of {needed} um2, and {available} um2 is there");
            ("these macros are proved not to fit", reason, details)
        } else if cell_area > left {
            let details @ Shortfall { area_needed: needed, area_available: available } =
                Shortfall::new(cell_area, left, units);
            let cells = counted(cells, "standard cell");
            let others = match stage {
                Stage::Unplaced => "the macros and blockages",
                Stage::Placed => "the blockages and the macros as they were placed, each with its HALO,",
            };
            let reason = format!("{cells}{name} need an area of {needed} um2, and {others} leave {available} um2");
            ("the cells are proved not to fit", reason, details)
        } else {
            continue;
        };
        return Some(Refusal {
            proved: stage == Stage::Unplaced && !design.is_stricter,
            claim,
            reason,
            hints: Vec::new(),
            details,
        });
    }
    None
}

/// What is in no region, and then what is in each.
fn demands(design: &Design, stage: Stage) -> Vec<Demand> {
    let mut demands = vec![Demand::default(); design.site_rules.regions.len() + 1];
    for (cell, area) in design.netlist.cells.iter().enumerate() {
        let region = design.netlist.cell_regions.get(cell).copied().flatten();
        let demand = &mut demands[region.map_or(0, |at| at as usize + 1)];
        demand.cells += 1;
        demand.cell_area += area;
    }
    for (instance, attributes) in design.plan.instances.iter().zip(&design.attributes) {
        if !has_location(instance, stage) {
            demands[attributes.region.map_or(0, |at| at + 1)].macro_area += design.plan.core(instance).area();
        }
    }
    demands
}

fn has_location(instance: &Instance, stage: Stage) -> bool {
    instance.fixed || stage == Stage::Placed
}

/// The parts of the die in which no standard cell may lie.
fn blocked(design: &Design, stage: Stage) -> Vec<Rect> {
    let plan = &design.plan;
    let mut blocked = plan.keep_outs.clone();
    for (instance, attributes) in plan.instances.iter().zip(&design.attributes) {
        let halo = if attributes.is_halo_soft { Sides::NONE } else { attributes.halo.oriented(instance.orient) };
        blocked.extend(plan.occupied(instance).filter(|_| has_location(instance, stage)).map(|part| halo.around(part)));
    }
    blocked
}

/// The whole die, each region that binds its members, and the part outside the fences.
fn zones(design: &Design) -> Vec<Zone> {
    let die = design.plan.die.bounds();
    let regions = &design.site_rules.regions;
    let but = |left_out: Option<RegionKind>| {
        regions.iter().positions(|region| Some(region.kind) != left_out).map(Some).chain([None]).collect()
    };
    let mut zones = vec![Zone { name: String::new(), rects: vec![die], members: but(None) }];
    for (at, region) in regions.iter().enumerate().filter(|(_, region)| region.kind != RegionKind::Guide) {
        let name = format!(" in the region `{}`", region.name);
        zones.push(Zone { name, rects: region.rects.clone(), members: vec![Some(at)] });
    }
    let fences = regions.iter().filter(|region| region.kind == RegionKind::Fence);
    if let Ok(fenced) = Outline::union(&fences.flat_map(|fence| fence.rects.iter().copied()).collect_vec()) {
        let members = but(Some(RegionKind::Fence));
        zones.push(Zone { name: " outside the fences".into(), rects: fenced.outside(die), members });
    }
    zones
}

/// The parts of the rectangles that lie in a `zone`.
fn within(rects: &Occupancy, zone: &[Rect]) -> Vec<Rect> {
    let mut parts = Vec::new();
    for &area in zone {
        rects.each_overlapping(area, |_, rect| parts.extend(rect.intersection(area)));
    }
    parts
}

/// Refuses a design in which a macro leaves the hole that was cut for it in the rows, which would then hold nothing.
/// Before the macros are placed, each that is not fixed is taken to move.
pub fn check_cut_rows(design: &Design, source: &DesignSource<'_>, stage: Stage) -> Result<()> {
    for hole in &source.row_holes {
        let macros = hole.macros.iter().map(|&(at, given)| (&design.plan.instances[at], given));
        let mut leaving = macros.filter(|&(instance, given)| !has_location(instance, stage) || instance.rect != given);
        if let Some((instance, given)) = leaving.next() {
            let cause = format!(
                "the rows are cut around `{}` at {}, and would keep that hole when it moves",
                instance.name,
                design.plan.library.units().describe_rect(given)
            );
            let help = "place the macros before the rows are cut (by tapcell or cut_rows), or keep this one FIXED";
            return Err(hole.source.fail(cause).help(help));
        }
    }
    Ok(())
}
