//! Checks a macro placement and writes its files and summary, or says why there is no placement.

use std::io::Write;

use clap::ValueEnum;
use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::output::Outputs;
use marquetry_base::{Result, Warn, counted, partial_mark};
use marquetry_report::{Job, Presentation, Refusal, Report, Verdict};

use super::Request;
use super::figures::PlaceFigures;
use super::fit::Shortfall;
use super::incremental::Changes;
use super::legality::check_placement;
use super::model::{Answer, NoSolution};
use super::picture::annotations;
use super::read::PlacerInput;
use super::stubs::Stubs;
use crate::model::{ComponentAttributes, Design};
use crate::pack::Proof;
use crate::read::LaneConfig;
use crate::write::{ScriptedDesign, explain_proof};

/// With more types of macro than this, people are shown no table of them.
const SHORT_TABLE: usize = 20;
/// How many wishes a refusal names.
const NAMED_WISHES: usize = 5;

/// The formats of a placement. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The input, in which the macros and their own blockages have moved, and the stubs of rows are removed.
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

/// Says why the macros were not placed, and what to try. `stopped` is the cause if the search was cut short.
pub fn refusal(
    PlacerInput { design, source, moved, stated, .. }: &PlacerInput<'_>,
    request: &Request,
    failed: NoSolution,
    proved: bool,
    stopped: Option<&str>,
) -> Refusal<Shortfall> {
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
    let details @ Shortfall { area_needed: needed, area_available: available } =
        Shortfall::new(failed.needed, failed.available, units);
    let reason = format!("{cause}; with their halos they need an area of {needed} um2, and {available} um2 is there");
    let mut hints = Vec::new();
    if !source.fixed_cells.is_empty() {
        let cells = counted(source.fixed_cells.len(), "fixed standard cell");
        hints.push(format!("macros keep clear of {cells}; place them before tap and filler cells"));
    }
    let is_fixed_macro = |attributes: &ComponentAttributes| attributes.is_locked && !attributes.is_pad;
    if request.incremental && !request.unfix && design.attributes.iter().any(is_fixed_macro) {
        hints.push("with --unfix, as few FIXED macros as will do move to make room".into());
    }
    if failed.proof != Some(Proof::Area) {
        let wishes = stated.on_places().collect_vec();
        let more = wishes.len().saturating_sub(NAMED_WISHES);
        let named = wishes.into_iter().take(NAMED_WISHES).chain((more > 0).then(|| format!("{more} more"))).join("; ");
        hints.extend((!named.is_empty()).then(|| format!("these wishes narrow the room: {named}")));
        hints.extend(request.turns.hints(moved.iter().map(|&core| &source.cores.entries[core])));
    }
    Refusal { proved, claim: "these macros are proved not to fit", reason, hints, details }
}

/// The files that a placement goes into, and those that it is merged with.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    /// The DEF that was read.
    pub text: &'a Text,
    pub outputs: &'a Outputs<Format>,
    pub lane: &'a LaneConfig,
}

/// Checks the placed design, writes the outputs, and ends the job.
pub fn write_placement(
    PlacerInput { mut design, source, moved, stated, .. }: PlacerInput<'_>,
    placement: &Answer,
    changes: Option<&Changes>,
    Target { text, outputs, lane }: Target<'_>,
    job: &Job<'_>,
) -> Result<Report> {
    let stubs = Stubs::of(&design, &source);
    if let Some(refusal) = stubs.refusal(&design) {
        return job.refuse(refusal);
    }
    let row_changes = source.rows.changes(&source.file, &stubs.removal);
    let figures = PlaceFigures::new(&design, placement, changes, &stubs);
    let cores = &source.cores;
    warn_of_tracks(&design, figures, placement.crowded_pins, job);
    let checked = check_placement(&mut design, &stated, |at| changes.is_some_and(|all| all.is_kept[at]), job)?;
    let annotations = annotations(&design, &stated, placement.estimate.as_ref());
    let plan = checked.plan();
    let metrics = checked.metrics();
    let name = &source.file.name;
    let PlaceFigures { placed, fixed, .. } = figures;
    let partial = partial_mark(placement.partial);

    let fixed = if fixed > 0 { format!(", beside {fixed} fixed,") } else { String::new() };
    let units = plan.library.units();
    let area = units.describe_size(plan.area().bounds().size());
    let first = format!("{partial}{}{fixed} placed in {area}", counted(placed, "macro"));
    let mut page = checked.page(name, metrics, &moved).saying([vec![first], figures.lines(units)].concat().join("\n"));
    page.figures.extend(figures.headline(units));
    page.annotations = Some(&annotations);
    // The script locks each macro that it names, so it leaves out those that `--only` keeps `PLACED`.
    let instances = plan.instances.iter().zip(&design.attributes);
    let scripted = instances.filter(|(instance, own)| !instance.fixed || own.is_locked && !own.is_pad);
    let for_script = ScriptedDesign {
        file: &source.file,
        blocks: source.blocks,
        row_changes: &row_changes,
        blocks_default_halos: stubs.leave_room_for_default_halos(&design),
    };
    let table = |out: &mut dyn Write| match moved.len() {
        1..=SHORT_TABLE => checked.core_table(&moved).write_text(out),
        _ => Ok(()),
    };
    let json = |out: &mut dyn Write| checked.write_json(figures, out);
    job.write(outputs, |_, format, out| match format {
        Format::Def => checked.rewrite_def(text, &source, &row_changes, out),
        Format::Tcl => checked.write_tcl(scripted.clone().map(|(instance, _)| instance), Some(for_script), out),
        Format::Yaml => checked.for_librelane(cores, lane, &stubs.removal, job)?.write_yaml(out),
        Format::LaneJson => checked.for_librelane(cores, lane, &stubs.removal, job)?.write_json(out),
        Format::Svg => checked.write_annotated(checked.caption(name, metrics), annotations.clone(), out),
        Format::Html => job.write_page(&page, out),
        Format::Json => json(out),
        Format::Csv => checked.table().write_csv(out),
    })?;
    job.finish(Verdict::Done, &Presentation { page: &page, json: &json, text: &table })
}

fn warn_of_tracks(design: &Design, figures: PlaceFigures<'_>, crowded: u32, job: &Job<'_>) {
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
