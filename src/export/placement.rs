//! How good a placement of a design's macros is, for programs and for people.

use serde::Serialize;

use super::{Cell, Checked, rounded};
use crate::floorplan::Design;
use crate::place::Answer;

/// The metrics of a plan from `place`. Lengths are database units.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct PlaceFigures {
    placed: usize,
    fixed: usize,
    wire_length: i64,
    wire_length_bound: i64,
    wire_estimate: Option<i64>,
    one_region: Option<f64>,
    pub tracked_pins: usize,
    pub off_track: usize,
    optimal: bool,
    partial: bool,
    #[serde(skip)]
    has_cells: bool,
}

impl PlaceFigures {
    pub fn new(design: &Design, placement: Answer) -> Self {
        let instances = &design.plan.instances;
        let placed = || instances.iter().filter(|instance| !instance.fixed);
        let pins = || placed().flat_map(|instance| design.tracked_pins(instance));
        let wire_length = design.wire_length();
        Self {
            placed: placed().count(),
            fixed: instances.len() - placed().count(),
            wire_length,
            wire_length_bound: placement.bound,
            wire_estimate: placement.estimate.map(|length| length.round() as i64),
            one_region: placement.one_region.map(rounded),
            tracked_pins: pins().count(),
            off_track: pins().filter(|&(.., is_on)| !is_on).count(),
            optimal: wire_length == placement.bound && placement.estimate.is_none(),
            partial: placement.partial,
            has_cells: !design.netlist.cells.is_empty(),
        }
    }

    /// Those for a page.
    pub fn headline(&self, checked: &Checked) -> Vec<(&'static str, Cell<'static>)> {
        let microns = |length| Cell::Number(checked.plan().library.units().microns(length).floor());
        let exact = [("wire_length_um", self.wire_length), ("wire_length_bound_um", self.wire_length_bound)];
        let estimate = self.wire_estimate.map(|length| ("wire_estimate_um", length));
        let lengths = exact.into_iter().filter(|_| self.wire_length > 0).chain(estimate);
        lengths.map(|(name, length)| (name, microns(length))).collect()
    }

    /// The lines that follow the count of macros.
    pub fn lines(&self, checked: &Checked) -> Vec<String> {
        let microns = |length: i64| checked.plan().library.units().microns(length);
        let mut lines = Vec::new();
        if self.placed > 0 && self.wire_length > 0 {
            let nets = if self.has_cells { "the nets that reach no standard cell" } else { "the nets" };
            let verdict = match microns(self.wire_length_bound).floor() {
                _ if self.wire_length_bound == self.wire_length => "which is proved to be the least".into(),
                0.0 => "the least found".into(),
                bound => format!("the least found; no placement gets below {bound} um"),
            };
            lines.push(format!("{nets} span {:.0} um, {verdict}", microns(self.wire_length)));
        }
        if let Some((estimate, share)) = self.wire_estimate.zip(self.one_region) {
            lines.push(format!(
                "with the standard cells in clusters, the nets between them and the macros span about {:.0} um",
                microns(estimate)
            ));
            lines.push(format!("{:.0}% of the free space is one region", (100.0 * share).floor()));
        }
        lines
    }
}
