//! Checks a macro placement and writes its files and summary, or says why there is no placement.

use std::io::Write;

use clap::ValueEnum;
use marquetry_base::input::Text;
use marquetry_base::output::{Outputs, rounded};
use marquetry_base::{Result, Warn, counted, partial_mark};
use marquetry_report::{Cell, Job, Presentation, Refusal, Report, Verdict};
use serde::Serialize;

use super::model::{Answer, NoSolution};
use super::read::PlacerInput;
use crate::flags::TurnOptions;
use crate::model::Design;
use crate::pack::Proof;
use crate::write::{CheckedPlan, explain_proof};

/// With more types of macro than this, people are shown no table of them.
const SHORT_TABLE: usize = 20;

/// The formats of a placement. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The input, in which only the placements of the macros change.
    Def,
    /// A script for OpenROAD.
    Tcl,
    /// A picture.
    Svg,
    /// A report for a browser.
    Html,
    /// The plan with its wirelengths.
    Json,
    /// A row for each instance.
    Csv,
    /// LibreLane's `MACROS` in YAML.
    Yaml,
    /// LibreLane's `MACROS` in JSON.
    #[value(name = "librelane.json")]
    LaneJson,
}

/// The metrics of a plan from `place`. Lengths are DBU.
#[derive(Clone, Copy, Serialize)]
struct PlaceFigures {
    placed: usize,
    fixed: usize,
    wire_length: i64,
    wire_length_bound: i64,
    wire_estimate: Option<i64>,
    one_region: Option<f64>,
    tracked_pins: usize,
    off_track: usize,
    optimal: bool,
    partial: bool,
    #[serde(skip)]
    has_cells: bool,
}

impl PlaceFigures {
    fn new(design: &Design, placement: &Answer) -> Self {
        let instances = &design.plan.instances;
        let placed = || instances.iter().filter(|instance| !instance.fixed);
        let pins = || placed().flat_map(|instance| design.tracked_pins(instance));
        let wire_length = design.hpwl();
        let estimate = placement.estimate.as_ref().filter(|_| !design.netlist.cells.is_empty());
        Self {
            placed: placed().count(),
            fixed: instances.len() - placed().count(),
            wire_length,
            wire_length_bound: placement.bound,
            wire_estimate: estimate.map(|estimate| estimate.hpwl.round() as i64),
            one_region: estimate.map(|estimate| rounded(estimate.one_region)),
            tracked_pins: pins().count(),
            off_track: pins().filter(|pin| !pin.is_on_track).count(),
            optimal: wire_length == placement.bound && estimate.is_none(),
            partial: placement.partial,
            has_cells: !design.netlist.cells.is_empty(),
        }
    }

    /// The wirelengths for the top of the HTML report.
    fn headline(&self, checked: &CheckedPlan) -> Vec<(&'static str, Cell<'static>)> {
        let microns = |length| Cell::Number(checked.plan().library.units().microns(length).floor());
        let exact = [("wire_length_um", self.wire_length), ("wire_length_bound_um", self.wire_length_bound)];
        let estimate = self.wire_estimate.map(|length| ("wire_estimate_um", length));
        let lengths = exact.into_iter().filter(|_| self.wire_length > 0).chain(estimate);
        lengths.map(|(name, length)| (name, microns(length))).collect()
    }

    /// The lines that follow the count of macros.
    fn lines(&self, checked: &CheckedPlan) -> Vec<String> {
        let microns = |length| checked.plan().library.units().microns(length);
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

/// The areas in the JSON of a refusal, in square microns.
#[derive(Serialize)]
pub struct Areas {
    area_needed: f64,
    area_available: f64,
}

/// Says why the macros were not placed, and what to try. `stopped` is the cause if the search was cut short.
pub fn refusal(
    PlacerInput { design, source, moved, .. }: &PlacerInput<'_>,
    turns: &TurnOptions,
    failed: NoSolution,
    proved: bool,
    stopped: Option<&str>,
) -> Refusal<Areas> {
    let plan = &design.plan;
    let units = plan.library.units();
    let area = plan.area_name();
    let space = format!("the free part of the {area} of {}", units.describe_size(plan.area().bounds().size()));
    let cause = match (failed.proof, stopped) {
        (Some(proof), _) => explain_proof(proof, plan, "macros", &space),
        (None, Some(cause)) => cause.into(),
        (None, None) if failed.has_narrow_gaps => {
            "the macros fit, but each way that was found leaves a gap below --min-channel".into()
        }
        (None, None) => "the search found none at this --effort".into(),
    };
    let square = f64::from(units.per_micron()).powi(2);
    let [needed, available] =
        [failed.needed, failed.available].map(|area| (10.0 * area as f64 / square).round() / 10.0);
    let reason = format!("{cause}; with their halos they need an area of {needed} um2, and {available} um2 is there");
    let details = Areas { area_needed: needed, area_available: available };
    let mut hints = Vec::new();
    if source.fixed_cells > 0 {
        let cells = counted(source.fixed_cells, "fixed standard cell");
        hints.push(format!("macros keep clear of {cells}; place them before tap and filler cells"));
    }
    if failed.proof != Some(Proof::Area) {
        hints.extend(turns.hints(moved.iter().map(|&core| &source.cores.entries[core])));
    }
    Refusal { proved, claim: "these macros are proved not to fit", reason, hints, details }
}

/// Checks the placed design, writes the `outputs`, and ends the job. `text` is the DEF that was read.
pub fn write_placement(
    PlacerInput { design, source, moved, .. }: PlacerInput<'_>,
    placement: Answer,
    text: &Text,
    outputs: &Outputs<Format>,
    job: &Job<'_>,
) -> Result<Report> {
    let figures = PlaceFigures::new(&design, &placement);
    let cores = &source.cores;
    warn_of_tracks(&design, figures, placement.crowded_pins, job);
    let checked = CheckedPlan::among_fixed(&design, job)?;
    let plan = checked.plan();
    let metrics = checked.metrics();
    let name = &source.file.name;
    let PlaceFigures { placed, fixed, .. } = figures;
    let partial = partial_mark(placement.partial);

    let fixed = if fixed > 0 { format!(", beside {fixed} fixed,") } else { String::new() };
    let area = plan.library.units().describe_size(plan.area().bounds().size());
    let first = format!("{partial}{}{fixed} placed in {area}", counted(placed, "macro"));
    let mut page =
        checked.page(name, metrics, &moved).saying([vec![first], figures.lines(&checked)].concat().join("\n"));
    page.figures.extend(figures.headline(&checked));
    let table = |out: &mut dyn Write| match moved.len() {
        1..=SHORT_TABLE => checked.core_table(&moved).write_text(out),
        _ => Ok(()),
    };
    let json = |out: &mut dyn Write| checked.write_json(figures, out);
    job.write(outputs, |_, format, out| match format {
        Format::Def => checked.rewrite_def(text, &source, out),
        Format::Tcl => checked.write_tcl(cores, false, out),
        Format::Yaml => checked.write_lane_yaml(cores, job, out),
        Format::LaneJson => checked.write_lane_json(cores, job, out),
        Format::Svg => checked.write_svg(name, metrics, Vec::new(), out),
        Format::Html => job.write_page(&page, out),
        Format::Json => json(out),
        Format::Csv => checked.table().write_csv(out),
    })?;
    job.finish(Verdict::Done, &Presentation { page: &page, json: &json, text: &table })
}

fn warn_of_tracks(design: &Design, figures: PlaceFigures, crowded: u32, job: &Job<'_>) {
    let placed = design.plan.instances.iter().filter(|instance| !instance.fixed);
    let mut pins = placed.flat_map(|instance| design.tracked_pins(instance).map(move |pin| (instance, pin)));
    let Some((instance, pin)) = pins.find(|(_, pin)| !pin.is_on_track) else { return };
    let cause = match crowded {
        0 => "no shift of a macro aligns more".into(),
        _ => format!("{crowded} more would meet them if the macros had room to shift"),
    };
    let PlaceFigures { off_track: off, tracked_pins: all, .. } = figures;
    let pin = pin.name;
    let name = &instance.name;
    job.warn(format!("{off} of {all} macro pins lie off their layer's tracks, such as `{pin}` of `{name}`; {cause}"));
}
