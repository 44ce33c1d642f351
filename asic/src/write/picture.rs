//! Draws a plan as an SVG picture: the die, its blocked areas, and a tile for each instance.

use std::io::Write;

use itertools::Itertools;
use marquetry_base::output::{Result, significant};
use marquetry_base::{Outline, Point, Rect};
use marquetry_report::{Annotations, Inset, Measure, Picture, Tile};

use super::plan::CheckedPlan;
use crate::model::{Core, Instance, Metrics, Plan, square_millimetres};

impl CheckedPlan {
    /// Draws the plan above its `insets`. A mark on each instance shows the lower-left corner of its core.
    pub fn write_svg(&self, name: &str, metrics: Metrics, insets: Vec<Inset>, out: &mut dyn Write) -> Result {
        self.write_on(Picture { insets, ..die_picture(self.plan(), self.caption(name, metrics)) }, out)
    }

    /// Draws the plan beneath its `annotations`.
    pub fn write_annotated(&self, caption: String, annotations: Annotations, out: &mut dyn Write) -> Result {
        self.write_on(Picture { annotations, ..die_picture(self.plan(), caption) }, out)
    }

    fn write_on(&self, die: Picture, out: &mut dyn Write) -> Result {
        let plan = self.plan();
        let legend = plan.library.cores().iter().zip(plan.counts());
        let legend = legend.map(|(core, count)| format!("{count} x {}", describe(plan, core))).collect();
        let picture = Picture { legend, ..die };
        Ok(picture.write_over(plan.instances.iter().map(|instance| tile(plan, instance)), out)?)
    }

    pub fn caption(&self, name: &str, metrics: Metrics) -> String {
        let die = self.plan().library.units().describe_size(self.plan().die.bounds().size());
        format!("{name}: {die}, {:.1}% used", 100.0 * metrics.utilization)
    }
}

/// The name and size of a core, for a legend.
pub fn describe(plan: &Plan, core: &Core) -> String {
    format!("{} ({})", core.name, plan.library.units().describe_size(core.macro_box().size()))
}

/// The area of the region for logic, if the plan has one.
pub fn describe_logic(plan: &Plan) -> Option<String> {
    let area = square_millimetres(Outline::union(&plan.logic).ok()?.area() as f64, plan.library.units());
    Some(format!("the region for logic has {} mm2", significant(area)))
}

/// A picture of the die, its blocked areas and the regions of products and of logic, with no instances or legend.
pub fn die_picture(plan: &Plan, caption: String) -> Picture {
    let units = plan.library.units();
    let mut blocked = plan.keep_outs.clone();
    if let Some(area) = &plan.core_area {
        let border = area.outside(plan.die.bounds());
        blocked.extend(
            border.iter().flat_map(|&part| plan.die.pieces().iter().filter_map(move |piece| piece.intersection(part))),
        );
    }
    let regions = plan.cuts.iter().map(|cut| {
        let tooltip = format!("{}: {}", cut.name, units.describe_rect(cut.region));
        Tile { pieces: vec![cut.region], colour: None, label: String::new(), tooltip, corner: None }
    });
    let logic = describe_logic(plan).map(|tooltip| Tile {
        pieces: plan.logic.clone(),
        colour: None,
        label: "logic".into(),
        tooltip,
        corner: None,
    });
    let bare = Picture::new(caption, Measure::Microns(units.per_micron()), plan.die.clone());
    Picture { blocked, tiles: regions.chain(logic).collect(), ..bare }
}

pub fn tile(plan: &Plan, instance @ Instance { name, core: colour, orient, fixed, .. }: &Instance) -> Tile {
    let pieces = plan.occupied(instance).collect_vec();
    let corner = plan.locate(instance, Point::default());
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
