//! A legal plan as JSON, CSV and SVG.

use std::io::Write;

use serde::Serialize;

use super::svg::{Picture, Tile};
use super::{Cell, Object, Result, Table, json_line, rounded};
use crate::failure::{self, Failure};
use crate::floorplan::{Instance, Metrics, Plan, check};
use crate::geometry::{MAX_COORDINATE, Point, Rect};
use crate::schema::{Area, InstanceEntry, PLAN_FORMAT, PLAN_VERSION, PlanFile};

/// A plan that has passed the legality check. The writers take no other.
pub struct Checked(Plan);

/// What the packer knows of a plan.
#[derive(Debug, Clone, Copy)]
pub struct PackFigures {
    /// The core that fills the rest, and the most of it that any packing holds.
    pub fill: Option<(usize, u64)>,
    /// Whether the method can do no better.
    pub exhaustive: bool,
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
}

impl Checked {
    pub fn new(plan: Plan) -> failure::Result<Self> {
        let fits = |rect: Rect| Rect::new(0, 0, MAX_COORDINATE, MAX_COORDINATE).contains(rect);
        let in_range = fits(plan.die.bounds()) && plan.instances.iter().all(|instance| fits(instance.rect));
        let fault = check(&plan).into_iter().next().map(|violation| violation.message);
        match fault.or_else(|| (!in_range).then(|| "a coordinate has over 32 bits".into())) {
            None => Ok(Self(plan)),
            Some(fault) => {
                let failure = Failure::new(format!("a plan failed the legality check, so nothing is written: {fault}"));
                Err(failure.help("this is a fault in Marquetry; please report it with the command line"))
            }
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.0
    }

    pub fn metrics(&self) -> Metrics {
        // The check has just shown that no instance stands alone.
        if self.0.rules.contiguous { Metrics::of_contiguous(&self.0) } else { Metrics::of(&self.0) }
    }

    /// One line of JSON.
    pub fn write_json(&self, metrics: Metrics, figures: PackFigures, out: &mut (impl Write + ?Sized)) -> Result {
        let plan = self.plan();
        let (cores, counts) = (plan.library.cores(), plan.counts());
        let metrics = PlanMetrics {
            counts: Object(cores.iter().map(|core| core.name.as_str()).zip(counts.iter().copied()).collect()),
            utilization: rounded(metrics.utilization),
            contiguous: metrics.contiguous,
            nonproximity: rounded(metrics.nonproximity),
            fill: figures.fill.map(|(core, _)| cores[core].name.as_str()),
            fill_bound: figures.fill.map(|(_, bound)| bound),
            optimal: figures.fill.map(|(core, bound)| counts[core] as u64 == bound),
            exhaustive: figures.exhaustive,
        };
        let entries = plan.instances.iter().map(|instance| {
            let Area { x, y, width, height } = area(instance.rect);
            let (name, core, orient) = (&instance.name, &plan.core(instance).name, instance.orient.name());
            let unknown = Default::default();
            InstanceEntry { name: name.into(), core: core.into(), x, y, width, height, orient: orient.into(), unknown }
        });
        let file = PlanFile {
            format: Some(PLAN_FORMAT.into()),
            version: Some(PLAN_VERSION),
            units_per_micron: plan.library.units().per_micron(),
            die: area(plan.die.bounds()),
            grid: Some(plan.library.grid() as i32),
            halo: Some(plan.rules.halo as i32),
            contiguous: Some(plan.rules.contiguous),
            instances: entries.collect(),
            metrics: Some(metrics),
            unknown: Default::default(),
        };
        json_line(&file, out)
    }

    /// A row for each instance, in microns.
    pub fn table(&self) -> Table<'_> {
        let plan = self.plan();
        Table::new(["name", "core", "x", "y", "width", "height", "orient"], &plan.instances, |instance| {
            let lengths = instance.rect.location_and_size();
            let lengths = lengths.map(|length| Cell::Number(plan.library.units().microns(length)));
            let names = [&instance.name, &plan.core(instance).name].map(|name| name.as_str().into());
            names.into_iter().chain(lengths).chain([instance.orient.name().into()]).collect()
        })
    }

    /// The corner of each instance that is its core's lower left is marked.
    pub fn write_svg(&self, name: &str, metrics: Metrics, out: &mut dyn Write) -> Result {
        let plan = self.plan();
        let (units, percent) = (plan.library.units(), 100.0 * metrics.utilization);
        let caption = format!("{name}: {}, {percent:.1}% used", units.describe_size(plan.die.bounds().size()));
        let legend = plan.library.cores().iter().zip(plan.counts());
        let legend =
            legend.map(|(core, count)| format!("{count} x {} ({})", core.name, units.describe_size(core.size)));
        let picture = Picture { caption, ground: &plan.die, legend: legend.collect() };
        Ok(picture.write(plan.instances.iter().map(|instance| tile(plan, instance)), out)?)
    }
}

/// The box of a checked plan's die or instance, which fits 32 bits.
fn area(rect: Rect) -> Area {
    let [x, y, width, height] = rect.location_and_size().map(|length| length as i32);
    Area { x, y, width, height }
}

fn tile<'a>(plan: &Plan, Instance { name, core: colour, rect, orient }: &'a Instance) -> Tile<'a> {
    let core = &plan.library.cores()[*colour];
    let (pieces, origin) = (core.pieces(rect.location(), *orient).collect::<Vec<_>>(), orient.origin(core.size));
    let corner = Point::new(rect.left + origin.x, rect.bottom + origin.y);
    let has_corner =
        |piece: &Rect| [piece.left, piece.right].contains(&corner.x) && [piece.bottom, piece.top].contains(&corner.y);
    let tooltip = format!("{name}: {}, {}", plan.library.units().describe_rect(*rect), orient.name());
    Tile { corner: pieces.iter().any(has_corner).then_some(corner), pieces, colour: *colour, label: name, tooltip }
}
