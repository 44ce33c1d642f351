//! What becomes of the rows of a placed design: the stubs that are removed, and the room that the cells have left.

use marquetry_base::{Occupancy, Rect, counted};
use marquetry_report::Refusal;

use super::fit::Shortfall;
use crate::model::{CellDemand, Design, connected_parts};
use crate::read::DesignSource;

/// The stubs of a placed design.
#[derive(Default)]
pub struct Stubs {
    /// Each is a part of one row.
    rows: Vec<Rect>,
    /// What is taken out of the rows for them.
    pub removal: Vec<Rect>,
    /// The rows that the flow leaves for the standard cells.
    kept: Vec<Rect>,
    splits_grid: bool,
}

impl Stubs {
    pub fn of(design: &Design, source: &DesignSource<'_>) -> Self {
        let lines = &design.site_rules.row_lines;
        let Some(rule) = design.site_rules.power.rule_of_removal() else {
            return Self { kept: lines.clone(), ..Self::default() };
        };
        let macros = design.macro_boxes();
        let cut = rule.cut(lines, design.plan.area(), &macros);
        // A fixed cell needs its row.
        let fixed: Occupancy = source.fixed_cells.iter().copied().collect();
        let (rows, held): (Vec<_>, Vec<_>) = cut.stubs(lines).into_iter().partition(|&stub| fixed.is_free(stub));
        Self {
            removal: rule.removal(lines, &rows, &macros),
            rows,
            kept: [cut.kept, held].concat(),
            splits_grid: !cut.is_joined,
        }
    }

    /// In how many channels they lie.
    pub fn channels(&self) -> usize {
        connected_parts(self.rows.clone()).len()
    }

    pub fn area(&self) -> i64 {
        self.rows.iter().map(|row| row.size().area() as i64).sum()
    }

    /// Whether the cells have room enough if they keep out of the halos that macros have by default.
    pub fn leave_room_for_default_halos(&self, design: &Design) -> bool {
        design.site_rules.row_lines.is_empty()
            || CellDemand::of(design).at_ease() <= self.room_beside_halos(design, true)
    }

    fn room_beside_halos(&self, design: &Design, with_defaults: bool) -> i128 {
        let plan = &design.plan;
        let blocked = plan.instances.iter().filter(|instance| with_defaults || !instance.has_default_halo());
        CellDemand::of(design).room(plan, &self.kept, blocked.flat_map(|instance| plan.with_halo(instance)))
    }

    /// Says so if the power grid would fall apart, or the standard cells do not fit the rows that it reaches.
    pub fn refusal(&self, design: &Design) -> Option<Refusal<Shortfall>> {
        let plan = &design.plan;
        let demand = CellDemand::of(design);
        if demand.area == 0 || design.site_rules.row_lines.is_empty() || plan.instances.iter().all(|each| each.fixed) {
            return None;
        }
        let units = plan.library.units();
        let with_halos = demand.room(plan, &self.kept, std::iter::empty());
        let available =
            if design.site_rules.are_halos_blocked { self.room_beside_halos(design, false) } else { with_halos };
        let details @ Shortfall { area_needed, area_available } = Shortfall::new(demand.area, available, units);
        let refusal = |reason: String, hint: &str| Refusal {
            proved: false,
            claim: "",
            reason,
            hints: vec![hint.into()],
            details,
        };
        let cells = counted(design.netlist.cells.len(), "standard cell");
        let lack = format!("{cells} need an area of {area_needed} um2, and {area_available} um2 of rows is left");
        if demand.area > available && demand.area <= with_halos {
            return Some(refusal(format!("{lack} beside the halos"), "give a smaller --halo"));
        }
        let rule = design.site_rules.power.rule_of_removal()?;
        let reason = if demand.area > available {
            let gap = units.describe_size(rule.least_gap());
            format!("{lack} that the power grid can reach; it needs a gap of {gap} between macros")
        } else if self.splits_grid {
            let gap = units.microns(rule.edge_gap());
            format!("the macros split the power grid, which needs a gap of {gap} um at the left and the right edge")
        } else {
            return None;
        };
        Some(refusal(reason, "--straps and --row-halo say what your grid needs"))
    }
}
