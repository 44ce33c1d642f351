//! What a floorplan leaves of the rows, once the flow has cut them and their stubs are removed.

use marquetry_base::Rect;

use super::block::Position;
use super::problem::Problem;
use crate::model::{CellDemand, CutRows, Design, StubRule};

/// What it costs if the cells would be at ease only with a whole core area more, and if the grid falls apart. They are
/// multiples of the HPWL.
const CROWDING: f64 = 10.0;
const SPLIT: f64 = 0.5;
/// Where stubs are avoided: what it costs to have any, and to have a whole core area of them.
const ANY_STUB: f64 = 0.2;
const ALL_STUBS: f64 = 10.0;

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
    pub faults: RowFaults,
    /// What those cost, and rows so full that cells may find no place, as a multiple of the HPWL.
    pub price: f64,
}

/// Rates the rows of floorplans.
#[derive(Clone)]
pub struct RowCheck<'a> {
    design: &'a Design,
    problem: &'a Problem,
    pub rule: &'a StubRule,
    fixed_macros: Vec<Rect>,
    demand: CellDemand,
    avoids_stubs: bool,
}

impl<'a> RowCheck<'a> {
    /// `None` if there are no cells, or they keep all the rows.
    pub fn new(design: &'a Design, problem: &'a Problem) -> Option<Self> {
        let rule = design.site_rules.power.rule_of_removal().filter(|_| !design.netlist.cells.is_empty())?;
        let fixed_macros = design.boxes_of_macros(|instance, _| instance.fixed);
        Some(Self { design, problem, rule, fixed_macros, demand: CellDemand::of(design), avoids_stubs: false })
    }

    /// The same check with a high price on any stub.
    pub fn avoiding_stubs(&self) -> Self {
        Self { avoids_stubs: true, ..self.clone() }
    }

    pub fn rate(&self, positions: &[Position]) -> RowRating {
        let Self { design, problem, .. } = *self;
        let plan = &design.plan;
        let rows = self.cut(positions);
        // Cells may have the default halos if they need them.
        let moving = problem.members(positions).filter(|&(at, _)| !plan.instances[at].has_default_halo());
        let moving = moving.map(|(at, member)| design.halo(at, member.orient).around(member.rect));
        let fixed = plan.instances.iter().filter(|instance| instance.fixed && !instance.has_default_halo());
        let halos = moving.chain(fixed.flat_map(|instance| plan.with_halo(instance)));
        let room = self.demand.room(plan, &rows.kept, halos.filter(|_| design.site_rules.are_halos_blocked));
        let faults = RowFaults { splits_grid: !rows.is_joined, lacking_area: (self.demand.area - room).max(0) };
        let share = |area: i128| area.max(0) as f64 / problem.area.size().area() as f64;
        let mut price = SPLIT * f64::from(faults.splits_grid) + CROWDING * share(self.demand.at_ease() - room);
        if self.avoids_stubs {
            let area: i128 = rows.stubs(&design.site_rules.row_lines).iter().map(|stub| stub.size().area()).sum();
            price += ANY_STUB * f64::from(area > 0) + ALL_STUBS * share(area);
        }
        RowRating { faults, price }
    }

    pub fn stubs(&self, positions: &[Position]) -> Vec<Rect> {
        self.cut(positions).stubs(&self.design.site_rules.row_lines)
    }

    fn cut(&self, positions: &[Position]) -> CutRows {
        let moving = self.problem.members(positions).map(|(_, member)| member.rect);
        let macros = Vec::from_iter(moving.chain(self.fixed_macros.iter().copied()));
        self.rule.cut(&self.design.site_rules.row_lines, self.design.plan.area(), &macros)
    }

    /// What one rating counts as in the work of an anneal.
    pub fn work(&self) -> u64 {
        (self.design.site_rules.row_lines.len() * (30 + self.design.attributes.len())) as u64
    }
}
