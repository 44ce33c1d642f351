//! Amounts of resources and positions on a device, as the cells of a table.

use marquetry_base::geometry::Rect;
use marquetry_base::output::Object;
use marquetry_report::Cell;

use crate::model::{Counts, Device};
use crate::pblock::by_resource;

pub fn amounts_cell<'a>(device: &'a Device, amounts: &[u64]) -> Cell<'a> {
    by_resource(device, |resource| Cell::Count(amounts[resource]))
}

pub fn counts_cell(Counts { slices, slicem, ramb36, dsp, uram }: Counts) -> Cell<'static> {
    let counts = [("slices", slices), ("slicem", slicem), ("ramb36", ramb36), ("dsp", dsp), ("uram", uram)];
    Cell::Group(Object(counts.map(|(name, count)| (name, Cell::Count(count))).into()))
}

pub const PLACE: [&str; 4] = ["x", "y", "width", "height"];

pub fn place(cells: Rect) -> [Cell<'static>; 4] {
    cells.location_and_size().map(|length| Cell::Count(length as u64))
}
