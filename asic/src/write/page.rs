//! The HTML report of a plan: its headline figures, its tables and its drawing.

use marquetry_base::output::rounded;
use marquetry_report::{Cell, Highlight, Page, PageTable, edges};

use super::canvas::plan_canvas;
use super::plan::CheckedPlan;
use crate::model::Metrics;

/// A page lists the instances of a plan that has no more than this.
const MOST_LISTED: usize = 5_000;

impl CheckedPlan {
    /// The page of the plan. Its table of cores has the `cores` with these indices.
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
        let tables = [types].into_iter().chain((plan.instances.len() <= MOST_LISTED).then_some(instances));
        Page::new(name, figures, tables.collect())
            .showing(1, move |_| Some(plan_canvas(plan, self.caption(name, metrics))))
    }
}
