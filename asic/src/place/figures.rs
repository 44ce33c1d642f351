//! The figures of a placement, for its JSON, its summary and the top of its report.

use marquetry_base::Units;
use marquetry_base::output::rounded;
use marquetry_report::Cell;
use serde::Serialize;

use super::incremental::Changes;
use super::model::{Answer, Estimate};
use super::stubs::Stubs;
use crate::model::Design;

/// The metrics of a plan from `place`. Lengths are DBU.
#[derive(Clone, Copy, Serialize)]
pub struct PlaceFigures<'a> {
    pub placed: usize,
    pub fixed: usize,
    #[serde(flatten)]
    changes: Option<&'a Changes>,
    wire_length: i64,
    wire_length_bound: i64,
    wire_estimate: Option<i64>,
    overflow_estimate: Option<i64>,
    given_wire_estimate: Option<i64>,
    given_overflow_estimate: Option<i64>,
    given_kept: bool,
    one_region: Option<f64>,
    pub tracked_pins: usize,
    pub off_track: usize,
    stubs: usize,
    stub_area: i64,
    optimal: bool,
    partial: bool,
    #[serde(skip)]
    has_cells: bool,
}

impl<'a> PlaceFigures<'a> {
    /// `changes` are those of `--incremental`.
    pub fn new(design: &Design, answer: &Answer, changes: Option<&'a Changes>, stubs: &Stubs) -> Self {
        let instances = &design.plan.instances;
        let placed = || instances.iter().filter(|instance| !instance.fixed);
        let pins = || placed().flat_map(|instance| design.tracked_pins(instance));
        let wire_length = design.hpwl();
        let has_cells = !design.netlist.cells.is_empty();
        // With no cells, `wire_length` has all nets exactly.
        let with_cells = answer.estimate.as_ref().filter(|_| has_cells);
        let hpwl = |estimate: &Estimate| estimate.hpwl.round() as i64;
        let overflow = |estimate: &Estimate| Some(estimate.overflow?.round() as i64);
        // The solver's bound holds only while the macros that were kept stay.
        let bound = if changes.is_some() && placed().next().is_some() { 0 } else { answer.bound };
        Self {
            placed: placed().count(),
            fixed: instances.len() - placed().count(),
            changes,
            wire_length,
            wire_length_bound: bound,
            wire_estimate: with_cells.map(hpwl),
            overflow_estimate: answer.estimate.as_ref().and_then(overflow),
            given_wire_estimate: answer.given.as_ref().map(hpwl),
            given_overflow_estimate: answer.given.as_ref().and_then(overflow),
            given_kept: answer.is_given_kept,
            one_region: with_cells.map(|estimate| rounded(estimate.one_region)),
            tracked_pins: pins().count(),
            off_track: pins().filter(|pin| !pin.is_on_track).count(),
            stubs: stubs.channels(),
            stub_area: stubs.area(),
            optimal: wire_length == bound && (!has_cells || placed().next().is_none()),
            partial: answer.partial,
            has_cells,
        }
    }

    /// The wirelengths for the top of the HTML report.
    pub fn headline(&self, units: Units) -> Vec<(&'static str, Cell<'static>)> {
        let has_exact = self.wire_length > 0;
        let lengths = [
            ("wire_length_um", has_exact.then_some(self.wire_length)),
            ("wire_length_bound_um", has_exact.then_some(self.wire_length_bound)),
            ("wire_estimate_um", self.wire_estimate),
            ("overflow_estimate_um", self.overflow_estimate),
            ("given_wire_estimate_um", self.given_wire_estimate),
            ("given_overflow_estimate_um", self.given_overflow_estimate),
        ];
        let in_microns = |(name, length): (_, Option<i64>)| Some((name, Cell::Number(units.microns(length?).floor())));
        lengths.into_iter().filter_map(in_microns).collect()
    }

    /// The lines that follow the count of macros.
    pub fn lines(&self, units: Units) -> Vec<String> {
        let microns = |length| units.microns(length).floor();
        let mut lines = Vec::new();
        if let Some(&Changes { kept, moved, added, longest_move, .. }) = self.changes {
            let way =
                if longest_move > 0 { format!(" by up to {} um", units.microns(longest_move)) } else { String::new() };
            lines.push(format!("{kept} kept, {moved} moved{way}, and {added} added"));
        }
        if self.placed > 0 && self.wire_length > 0 {
            let nets = if self.has_cells { "the nets that reach no standard cell" } else { "the nets" };
            let verdict = match microns(self.wire_length_bound) {
                _ if self.changes.is_some() => String::new(),
                _ if self.wire_length_bound == self.wire_length => ", which is proved to be the least".into(),
                0.0 => ", the least found".into(),
                bound => format!(", the least found; no placement gets below {bound} um"),
            };
            lines.push(format!("{nets} span {:.0} um{verdict}", units.microns(self.wire_length)));
        }
        let rating = |hpwl: Option<i64>, overflow: Option<i64>| {
            let hpwl = hpwl.map(|length| format!("HPWL {} um", microns(length)));
            let overflow = overflow.map(|length| format!("routing overflow {} um", microns(length)));
            hpwl.into_iter().chain(overflow).reduce(|hpwl, overflow| format!("{hpwl}, {overflow}"))
        };
        let cells = if self.has_cells { " with the standard cells placed" } else { "" };
        lines.extend(rating(self.wire_estimate, self.overflow_estimate).map(|own| format!("estimated{cells}: {own}")));
        if self.given_kept {
            lines.push("the input's own placement is kept, since none that was found is rated better".into());
        } else if let Some(given) = rating(self.given_wire_estimate, self.given_overflow_estimate) {
            lines.push(format!("estimated for the input's own placement: {given}"));
        }
        lines.extend(
            self.one_region.map(|share| format!("{:.0}% of the free space is one region", (100.0 * share).floor())),
        );
        if self.stubs > 0 {
            let area = units.microns(self.stub_area) / f64::from(units.per_micron());
            lines.push(format!("stubs of rows that the power grid may not reach: {}, of {area:.0} um2", self.stubs));
        }
        lines
    }
}
