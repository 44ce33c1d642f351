//! The rows that the standard cells of a design need.

use marquetry_base::Rect;

use super::design::Design;
use super::plan::Plan;
use super::row_cutter::RowCutter;

/// The share of the rows that cells can fill, if a cell placer is still sure to find each a legal place.
const DENSEST: f64 = 0.8;

#[derive(Clone, Copy)]
pub struct CellDemand {
    /// That of all the cells.
    pub area: i128,
    /// What stays empty at the end of each row: on average, the area of one cell.
    row_end: i128,
}

impl CellDemand {
    pub fn of(design: &Design) -> Self {
        let cells = &design.netlist.cells;
        let area = cells.iter().sum::<f64>() as i128;
        Self { area, row_end: area / cells.len().max(1) as i128 }
    }

    /// The room in which they are placed with ease.
    pub fn at_ease(self) -> i128 {
        (self.area as f64 / DENSEST) as i128
    }

    /// The area that they can fill of some `rows`, beside the keep-outs of a plan and what is `blocked`.
    pub fn room(self, plan: &Plan, rows: &[Rect], blocked: impl Iterator<Item = Rect>) -> i128 {
        let blocked: RowCutter = plan.keep_outs.iter().copied().chain(blocked).collect();
        let parts = rows.iter().flat_map(|&row| blocked.free_parts(row));
        parts.map(|part| (part.size().area() - self.row_end).max(0)).sum()
    }
}
