//! A plan that has passed the legality check, and its JSON and tables.

use std::io::Write;

use marquetry_base::output::{Object, Result, json_line, rounded};
use marquetry_base::{Area, Failure, MAX_COORDINATE, Orient, Point, Rect, Sides, VERSION, Warn};
use marquetry_report::{Cell, Table};
use serde::Serialize;

use crate::model::{
    Design, InstanceEntry, MOST_COLLISIONS, Metrics, PLAN_FORMAT, Plan, PlanFile, Price, ProductEntry, Rules,
    Violation, check, check_placed,
};

/// A plan that has passed the legality check. The writers take no other.
pub struct CheckedPlan(Plan);

/// The bounds and the state of the search, which are written beside a packing.
#[derive(Clone, Copy)]
pub struct PackingSummary {
    /// The index of the fill core, and an upper bound on its count.
    pub fill: Option<(usize, u64)>,
    /// Whether the method can do no better.
    pub exhaustive: bool,
    /// Whether the search was stopped.
    pub partial: bool,
    /// How many of the library's cores are packed. The others are only fixed blocks.
    pub cores: usize,
    /// A lower bound on the area of the die, if the smallest die was searched for.
    pub area_bound: Option<i128>,
    pub price: Price,
}

impl PackingSummary {
    /// For a plan of so many `cores` with no fill, no bound and no price.
    pub fn of(cores: usize) -> Self {
        Self { fill: None, exhaustive: false, partial: false, cores, area_bound: None, price: Price::default() }
    }
}

#[derive(Serialize)]
struct PlanMetrics<'a> {
    counts: Object<&'a str, usize>,
    utilization: f64,
    contiguous: bool,
    nonproximity: f64,
    fill: Option<&'a str>,
    fill_bound: Option<u64>,
    optimal: Option<bool>,
    exhaustive: bool,
    partial: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    area_bound: Option<i128>,
    #[serde(flatten)]
    price: Price,
}

impl CheckedPlan {
    pub fn new(plan: Plan) -> marquetry_base::Result<Self> {
        let faults = check(&plan);
        Self::accept(plan, &faults)
    }

    /// Checks a design that has been placed. A violation among its fixed instances alone is only a warning.
    pub fn among_fixed(design: &Design, warn: &dyn Warn) -> marquetry_base::Result<Self> {
        let plan = design.plan.clone();
        let is_given = |violation: &Violation| violation.instances.iter().all(|&at| plan.instances[at].fixed);
        let (given, faults): (Vec<_>, Vec<_>) = check_placed(design).into_iter().partition(is_given);
        match &given[..] {
            [] => {}
            [only] => warn.warn(format!("of the fixed macros and pads, {}", only.message)),
            [first, rest @ ..] if given.len() < MOST_COLLISIONS => warn.warn(format!(
                "of the fixed macros and pads, {}; `marquetry check` lists {} more such faults",
                first.message,
                rest.len()
            )),
            [first, ..] => {
                let cause = format!(
                    "the fixed macros and pads have too many faults to check a plan among them: {}",
                    first.message
                );
                return Err(Failure::new(cause).help("let the macros move, with --unfix"));
            }
        }
        Self::accept(plan, &faults)
    }

    fn accept(plan: Plan, faults: &[Violation]) -> marquetry_base::Result<Self> {
        let fits = |rect| Rect::default().grown(MAX_COORDINATE).contains(rect);
        let in_range = fits(plan.die.bounds()) && plan.instances.iter().all(|instance| fits(instance.rect));
        let fault = match faults.first() {
            Some(violation) => &violation.message,
            None if in_range => return Ok(Self(plan)),
            None => "a coordinate has over 32 bits",
        };
        Err(Failure::bug(format!("a plan failed the legality check: {fault}")))
    }

    pub fn plan(&self) -> &Plan {
        &self.0
    }

    /// The corners of a die that is no rectangle.
    pub fn outline(&self) -> Option<Vec<Point>> {
        (self.0.die.pieces().len() > 1).then(|| self.0.die.corners())?
    }

    pub fn metrics(&self) -> Metrics {
        // The check has just shown that no instance stands alone.
        let is_contiguous = (0..self.0.library.cores().len()).all(|core| self.0.is_contiguous(core));
        if is_contiguous { Metrics::of_contiguous(&self.0) } else { Metrics::of(&self.0) }
    }

    /// Writes the plan as one line of JSON, with the metrics of a packing.
    pub fn write_packing(&self, metrics: Metrics, figures: PackingSummary, out: &mut (impl Write + ?Sized)) -> Result {
        let plan = self.plan();
        let cores = &plan.library.cores()[..figures.cores];
        let counts = plan.packed_counts();
        let is_full = figures.fill.map(|(core, bound)| counts[core] as u64 == bound);
        let is_smallest = figures.area_bound.map(|bound| plan.die.area() == bound);
        let metrics = PlanMetrics {
            counts: Object(cores.iter().map(|core| core.name.as_str()).zip(counts.iter().copied()).collect()),
            utilization: rounded(metrics.utilization),
            contiguous: metrics.contiguous,
            nonproximity: rounded(metrics.nonproximity),
            fill: figures.fill.map(|(core, _)| cores[core].name.as_str()),
            fill_bound: figures.fill.map(|(_, bound)| bound),
            optimal: is_full.into_iter().chain(is_smallest).reduce(|a, b| a && b),
            exhaustive: figures.exhaustive,
            partial: figures.partial,
            area_bound: figures.area_bound,
            price: figures.price,
        };
        self.write_json(metrics, out)
    }

    /// Writes the plan as one line of JSON.
    pub fn write_json(&self, metrics: impl Serialize, out: &mut (impl Write + ?Sized)) -> Result {
        json_line(&self.file(metrics), out)
    }

    /// The plan in the form of its JSON.
    pub fn file<M>(&self, metrics: M) -> PlanFile<'_, M> {
        let plan = self.plan();
        let narrow = |sides: Sides| sides.to_array().map(|side| side as i32);
        let entries = plan.instances.iter().map(|instance| {
            let Area { x, y, width, height } = plan.macro_box(instance).into();

            InstanceEntry {
                name: instance.name.as_str().into(),
                core: plan.core(instance).name.as_str().into(),
                x,
                y,
                width,
                height,
                orient: instance.orient.name().into(),
                fixed: instance.fixed,
                halo: instance.halo.as_ref().map(|own| own.least).filter(|&least| least != Sides::NONE).map(narrow),
                own_halo: instance.chosen_halo(instance.orient).map(narrow),
            }
        });
        let cores = plan.library.cores();
        let halos = cores.iter().filter_map(|core| Some((core.name.as_str().into(), core.halo? as i32)));
        let shapes = cores.iter().filter_map(|core| {
            Some((
                core.name.as_str().into(),
                core.unpadded().outline.as_ref()?.pieces().iter().copied().map(Area::from).collect(),
            ))
        });
        let overhanging = cores.iter().filter(|core| core.overhang != Sides::NONE);
        let products = plan.cuts.iter().map(|cut| {
            let Area { x, y, width, height } = cut.region.into();
            let instances = cut.members.iter().map(|&at| plan.instances[at].name.as_str().into()).collect();
            ProductEntry { name: cut.name.as_str().into(), x, y, width, height, instances }
        });
        let Rules { halo, contiguous, margin, min_channel, .. } = plan.rules;
        let grid = plan.rules.placement_grid();
        PlanFile {
            format: Some(PLAN_FORMAT.into()),
            version: Some(VERSION.into()),
            units_per_micron: plan.library.units().per_micron(),
            die: plan.die.bounds().into(),
            outline: self.outline().map(|corners| corners.iter().map(|at| [at.x as i32, at.y as i32]).collect()),
            core_area: plan.core_area.iter().flat_map(|area| area.pieces()).copied().map(Area::from).collect(),
            min_channel: Some(min_channel as i32).filter(|&least| least > 0),
            keep_outs: plan.keep_outs.iter().copied().map(Area::from).collect(),
            placement_grid: Some([grid.width as i32, grid.height as i32]).filter(|&steps| steps != [1, 1]),
            halos: halos.collect(),
            margin: Some(margin as i32).filter(|&margin| margin > 0),
            grid: Some(plan.library.grid() as i32),
            halo: Some(halo as i32),
            contiguous: Some(contiguous),
            shapes: shapes.collect(),
            overhangs: overhanging.map(|core| (core.name.as_str().into(), narrow(core.overhang))).collect(),
            instances: entries.collect(),
            products: products.collect(),
            edges: cores.iter().filter_map(|core| Some((core.name.as_str().into(), core.edge? as i32))).collect(),
            logic: plan.logic.iter().copied().map(Area::from).collect(),
            counts: None,
            tasks: None,
            metrics: Some(metrics),
        }
    }

    /// A row for each instance, in microns.
    pub fn table(&self) -> Table<'_> {
        let plan = self.plan();
        Table::new(["name", "core", "x", "y", "width", "height", "orient", "fixed"], &plan.instances, |instance| {
            let lengths = plan.macro_box(instance).location_and_size();
            let lengths = lengths.map(|length| Cell::Number(plan.library.units().microns(length)));
            let names = [&instance.name, &plan.core(instance).name].map(|name| name.as_str().into());
            names
                .into_iter()
                .chain(lengths)
                .chain([instance.orient.name().into(), Cell::Flag(instance.fixed)])
                .collect()
        })
    }

    /// A row for each of the cores with these indices, of its instances that are not fixed.
    pub fn core_table<'a>(&'a self, cores: &'a [usize]) -> Table<'a> {
        let plan = self.plan();
        let counts = plan.packed_counts();
        Table::new(["core", "count", "width", "height", "orient", "share"], cores, move |&index| {
            let core = &plan.library.cores()[index];
            let units = plan.library.units();
            let is_used = |&orient: &Orient| {
                plan.instances.iter().any(|each| (each.core, each.orient, each.fixed) == (index, orient, false))
            };
            let orients: Vec<_> = Orient::ALL.into_iter().filter(is_used).map(|orient| orient.name().into()).collect();
            let orient = (!orients.is_empty()).then_some(Cell::List(orients));
            let size = core.macro_box().size();
            let [width, height] = [size.width, size.height].map(|side| Cell::Number(units.microns(side)));
            let share = Cell::Share((core.area() * counts[index] as i128) as f64 / plan.die.area() as f64);
            vec![core.name.as_str().into(), Cell::count(counts[index]), width, height, orient.into(), share]
        })
    }
}

#[cfg(test)]
mod tests {
    use marquetry_base::{Size, Units};

    use super::*;
    use crate::model::{Core, Instance, Library};

    #[test]
    fn no_writer_gets_a_plan_that_is_not_legal() {
        let library = Library::new(Units::NANOMETRES, 1, vec![Core::new("a", Size::new(4, 4))]).unwrap();
        let mut plan = Plan::new(library.into(), Rect::new(0, 0, 9, 9).into(), Rules::default());
        let at = |name, x| Instance::new(name, 0, Rect::new(x, 0, x + 4, 4), Orient::N);
        plan.instances = vec![at("p", 0), at("q", 4)];
        assert!(CheckedPlan::new(plan.clone()).is_ok());
        plan.instances[1] = at("q", 3);
        let design = Design {
            plan: plan.clone(),
            attributes: vec![Default::default(); 2],
            pins: vec![Vec::new()],
            tracks: Vec::new(),
            netlist: Default::default(),
            site_rules: Default::default(),
            is_stricter: false,
        };
        for checked in [CheckedPlan::new(plan), CheckedPlan::among_fixed(&design, &())] {
            assert!(checked.err().unwrap().to_string().contains("overlaps"));
        }
    }
}
