//! A plan as a picture, and as a page.

use std::io::Write;

use marquetry_base::geometry::{Point, Rect};
use marquetry_base::output::{Result, rounded};
use marquetry_report::{Cell, Highlight, Inset, Measure, Page, PageTable, Picture, Tile, edges};

use super::arrays::plan_canvas;
use super::plan::CheckedPlan;
use crate::model::{Core, Instance, Metrics, Plan};

/// A page lists the instances of a plan that has no more than this.
const MOST_LISTED: usize = 5_000;

impl CheckedPlan {
    /// The corner of each instance that is its core's lower left is marked.
    pub fn write_svg(&self, name: &str, metrics: Metrics, out: &mut dyn Write) -> Result {
        self.write_svg_with(name, metrics, Vec::new(), out)
    }

    pub fn write_svg_with(&self, name: &str, metrics: Metrics, insets: Vec<Inset>, out: &mut dyn Write) -> Result {
        let plan = self.plan();
        let legend = plan.library.cores().iter().zip(plan.counts());
        let legend = legend.map(|(core, count)| format!("{count} x {}", describe(plan, core))).collect();
        let picture = Picture { legend, insets, ..floor_picture(plan, self.caption(name, metrics)) };
        Ok(picture.write_over(plan.instances.iter().map(|instance| tile(plan, instance)), out)?)
    }

    fn caption(&self, name: &str, metrics: Metrics) -> String {
        let die = self.plan().library.units().describe_size(self.plan().die.bounds().size());
        format!("{name}: {die}, {:.1}% used", 100.0 * metrics.utilization)
    }

    /// It lists the `cores` that have these indices.
    pub fn page<'a>(&'a self, name: &'a str, metrics: Metrics, cores: &'a [usize]) -> Page<'a> {
        let plan = self.plan();
        let units = plan.library.units();
        let die = plan.die.bounds().size();
        let figures = vec![
            ("width_um", Cell::Number(units.microns(die.width))),
            ("height_um", Cell::Number(units.microns(die.height))),
            ("instances", Cell::count(plan.instances.len())),
            ("utilization", Cell::Share(rounded(metrics.utilization))),
        ];
        let types = PageTable::new("Cores", self.core_table(cores));
        let types = types.showing(|at| Some(Highlight { colour: Some(cores[at]), ..Highlight::default() }));
        let instances = PageTable::new("Instances", self.table());
        let instances = instances.showing(|at| Some(Highlight::at(vec![edges(plan.instances[at].rect)])));
        let sheets = [types].into_iter().chain((plan.instances.len() <= MOST_LISTED).then_some(instances));
        Page::new(name, figures, sheets.collect())
            .showing(1, move |_| Some(plan_canvas(plan, self.caption(name, metrics))))
    }
}

/// A core in a legend.
pub fn describe(plan: &Plan, core: &Core) -> String {
    format!("{} ({})", core.name, plan.library.units().describe_size(core.macro_box().size()))
}

/// All but the instances and the legend.
pub fn floor_picture(plan: &Plan, caption: String) -> Picture {
    let units = plan.library.units();
    let mut barred = plan.keep_outs.clone();
    if let Some(area) = &plan.core_area {
        let border = area.outside(plan.die.bounds());
        barred.extend(
            border.iter().flat_map(|&part| plan.die.pieces().iter().filter_map(move |piece| piece.intersection(part))),
        );
    }
    let regions = plan.cuts.iter().map(|cut| {
        let tooltip = format!("{}: {}", cut.name, units.describe_rect(cut.region));
        Tile { pieces: vec![cut.region], colour: None, label: String::new(), tooltip, corner: None }
    });
    let bare = Picture::new(caption, Measure::Microns(units.per_micron()), plan.die.clone());
    Picture { barred, tiles: regions.collect(), ..bare }
}

pub fn tile(plan: &Plan, instance @ Instance { name, core: colour, rect, orient, fixed, .. }: &Instance) -> Tile {
    let pieces = plan.occupied(instance).collect::<Vec<_>>();
    let origin = orient.origin(plan.core(instance).size);
    let corner = Point::new(rect.left + origin.x, rect.bottom + origin.y);
    let has_corner =
        |piece: &Rect| [piece.left, piece.right].contains(&corner.x) && [piece.bottom, piece.top].contains(&corner.y);
    let status = if *fixed { ", fixed" } else { "" };
    let tooltip =
        format!("{name}: {}, {}{status}", plan.library.units().describe_rect(plan.macro_box(instance)), orient.name());
    Tile {
        corner: pieces.iter().any(has_corner).then_some(corner),
        pieces,
        colour: Some(*colour),
        label: name.clone(),
        tooltip,
    }
}
