//! What a floorplan leaves of the rows, once the flow has cut them and their stubs are removed.

use itertools::Itertools;
use marquetry_base::Rect;

use super::block::Position;
use super::problem::Problem;
use crate::model::{CellDemand, Design, StubRule};

/// What it costs if the cells would be at ease only with a whole core area more, and if the grid falls apart. They are
/// multiples of the HPWL.
const CROWDING: f64 = 10.0;
const SPLIT: f64 = 0.5;

/// What makes the flow fail.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowFaults {
    /// Whether the power grid would fall apart, or miss a macro.
    pub splits_grid: bool,
    /// The area that the standard cells lack.
    pub lacking_area: i128,
}

#[derive(Default)]
pub struct RowRating {
    pub stubs: Vec<Rect>,
    pub faults: RowFaults,
    /// What those cost, and rows so full that cells may find no place, as a multiple of the HPWL.
    pub price: f64,
}

/// Rates the rows of floorplans.
pub struct RowCheck<'a> {
    design: &'a Design,
    problem: &'a Problem,
    pub rule: &'a StubRule,
    fixed_macros: Vec<Rect>,
    demand: CellDemand,
}

impl<'a> RowCheck<'a> {
    /// `None` if there are no cells, or they keep all the rows.
    pub fn new(design: &'a Design, problem: &'a Problem) -> Option<Self> {
        let rule = design.site_rules.power.rule_of_removal().filter(|_| !design.netlist.cells.is_empty())?;
        let fixed_macros = design.boxes_of_macros(|instance, _| instance.fixed);
        Some(Self { design, problem, rule, fixed_macros, demand: CellDemand::of(design) })
    }

    pub fn rate(&self, positions: &[Position]) -> RowRating {
        let Self { design, problem, .. } = *self;
        let plan = &design.plan;
        let macros = problem.members(positions).map(|(_, member)| member.rect).chain(self.fixed_macros.iter().copied());
        let rows = self.rule.cut(&design.site_rules.row_lines, plan.area(), &macros.collect_vec());
        // Cells may have the default halos if they need them.
        let moving = problem.members(positions).filter(|&(at, _)| !plan.instances[at].has_default_halo());
        let moving = moving.map(|(at, member)| design.halo(at, member.orient).around(member.rect));
        let fixed = plan.instances.iter().filter(|instance| instance.fixed && !instance.has_default_halo());
        let room =
            self.demand.room(plan, &rows.kept, moving.chain(fixed.flat_map(|instance| plan.with_halo(instance))));
        let faults = RowFaults { splits_grid: !rows.is_joined, lacking_area: (self.demand.area - room).max(0) };
        let crowding = (self.demand.at_ease() - room).max(0) as f64 / problem.area.size().area() as f64;
        RowRating { stubs: rows.stubs, faults, price: SPLIT * f64::from(faults.splits_grid) + CROWDING * crowding }
    }

    /// What one call counts as in the work of an anneal.
    pub fn work(&self) -> u64 {
        (self.design.site_rules.row_lines.len() * (30 + self.design.attributes.len())) as u64
    }
}
