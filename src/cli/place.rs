//! `marquetry place`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::answer::Answer;
use super::limited::Limited;
use super::options::{ChannelOption, CoreOptions, OutputOptions, RuleOptions, SearchOptions};
use super::packing::failure;
use super::refusal::{self, Refusal};
use super::turns::TurnOptions;
use super::{Console, Verdict, counted, partial_mark};
use crate::export::{Checked, Format, Outputs, PlaceFigures};
use crate::failure::Result;
use crate::floorplan::{Design, Plan};
use crate::import::{LARGE, RuleChoices, Source, Text, Warn, read_to_place};
use crate::pack::{self, Proof};
use crate::place::{self, Obstacle};

/// Place the macros of an existing DEF, with short wires
#[derive(Args)]
#[command(after_help = "\
Writes: .def, in which only the macros' placements change; .svg .html .json .csv;
.tcl for OpenROAD; .yaml or .librelane.json with MACROS for LibreLane

Example:
  marquetry place --lef tech.lef --lef soc.lef --def soc.def \\
      --halo 1 -o out.def -o macros.tcl")]
pub struct Arguments {
    /// The design, with its die, rows and pins in place
    #[arg(long, value_name = "FILE")]
    def: PathBuf,

    /// Also move the macros that the design has fixed
    #[arg(long)]
    unfix: bool,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    channel: ChannelOption,

    #[command(flatten)]
    turns: TurnOptions,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    output: OutputOptions,
}

/// With more types of macro than this, people are shown no table of them.
const SHORT_TABLE: usize = 20;

const FORMATS: [Format; 8] = [
    Format::Def,
    Format::Tcl,
    Format::Svg,
    Format::Html,
    Format::Json,
    Format::Csv,
    Format::LaneYaml,
    Format::LaneJson,
];

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let outputs = Outputs::new(&arguments.output.outputs, &FORMATS, arguments.cores.files().chain([&arguments.def]))?;
    let catalog = arguments.cores.read(&arguments.output, console)?;
    let text = Text::verbatim(&arguments.def, LARGE)?;
    let choices = RuleChoices { min_channel: arguments.channel.min_channel, ..arguments.rules.choices()? };
    let (mut design, source) = read_to_place(&text, &catalog, &choices, arguments.unfix, console)?;
    let counts = design.plan.packed_counts();
    let moved: Vec<_> = (0..counts.len()).filter(|&core| counts[core] > 0).collect();
    let turning = arguments.turns.of(&source.cores.entries);
    let is_moved = |name: &str| moved.iter().any(|&core| source.cores.entries[core].name == name);
    arguments.turns.check_names(&catalog, is_moved, console)?;
    design.plan.library = design.plan.library.for_turning(&turning).into();
    for (core, turning) in moved.iter().map(|&core| (&design.plan.library.cores()[core], turning[core])) {
        if let Some(orient) = turning.forbidden_by(core.symmetry) {
            return Err(failure(pack::Error::Orientation(core.name.clone(), orient)));
        }
    }
    if moved.is_empty() {
        let hint = if design.plan.instances.is_empty() || arguments.unfix {
            ""
        } else {
            "; --unfix moves those that are fixed"
        };
        console.warn(format!("the design has no macro to place{hint}"));
    } else if choices.halo.is_none()
        && moved.iter().any(|&core| design.plan.halo(core) == 0 && !design.pins[core].is_empty())
    {
        console.warn("no --halo is given, so macros may abut and cover each other's pins".into());
    }

    let progress = Limited::new(console, arguments.search.time_limit);
    match place::solve(&mut design, &turning, &arguments.search.options(), &progress).map_err(failure)?.answer() {
        Ok(placement) => {
            if placement.partial {
                progress.warn_of_partial_result();
            }
            write(arguments, (design, placement), (&text, &source), &moved, &outputs, console).map(|()| Verdict::Done)
        }
        Err((shortage, proved)) => {
            let refusal = refuse((shortage, proved), &design.plan, progress.why_stopped());
            refusal.say("these macros are proved not to fit", console);
            if source.fixed_cells > 0 {
                let cells = counted(source.fixed_cells, "fixed standard cell");
                console.say(&format!("macros keep clear of {cells}; place them before tap and filler cells"));
            }
            if shortage.proof != Some(Proof::Area) {
                arguments.turns.suggest(moved.iter().map(|&core| &source.cores.entries[core]), console);
            }
            refusal.print(&arguments.output, console).map(|()| Verdict::Negative)
        }
    }
}

/// In square microns.
#[derive(Serialize)]
struct Areas {
    area_needed: f64,
    area_available: f64,
}

fn refuse((shortage, proved): (Obstacle, bool), plan: &Plan, stopped: Option<&str>) -> Refusal<Areas> {
    let units = plan.library.units();
    let area = plan.area_name();
    let space = format!("the free part of the {area} of {}", units.describe_size(plan.area().bounds().size()));
    let cause = match (shortage.proof, stopped) {
        (Some(proof), _) => refusal::explain(proof, plan, "macros", &space),
        (None, Some(cause)) => cause.into(),
        (None, None) if shortage.has_slivers => {
            "the macros fit, but each way that was found leaves a gap below --min-channel".into()
        }
        (None, None) => "the search found none at this --effort".into(),
    };
    let square = f64::from(units.per_micron()).powi(2);
    let [needed, available] =
        [shortage.needed, shortage.available].map(|area| (10.0 * area as f64 / square).round() / 10.0);
    let reason = format!("{cause}; with their halos they need an area of {needed} um2, and {available} um2 is there");
    Refusal { proved, reason, more: Areas { area_needed: needed, area_available: available } }
}

fn write(
    arguments: &Arguments,
    (design, placement): (Design, place::Answer),
    (text, source): (&Text, &Source<'_>),
    moved: &[usize],
    outputs: &Outputs,
    console: &Console,
) -> Result<()> {
    let figures = PlaceFigures::new(&design, placement);
    let cores = &source.cores;
    warn_of_tracks(&design, figures, placement.crowded_pins, console);
    let checked = Checked::among_fixed(design.plan, console)?;
    let plan = checked.plan();
    let metrics = checked.metrics();
    let name = &source.file.name;
    let placed = plan.packed_counts().into_iter().sum();
    let partial = partial_mark(placement.partial);
    let fixed = plan.instances.len() - placed;
    let fixed = if fixed > 0 { format!(", beside {fixed} fixed,") } else { String::new() };
    let area = plan.library.units().describe_size(plan.area().bounds().size());
    let first = format!("{partial}{}{fixed} placed in {area}", counted(placed, "macro"));
    let mut page =
        checked.page(name, metrics, moved).saying([vec![first], figures.lines(&checked)].concat().join("\n"));
    page.figures.extend(figures.headline(&checked));
    let table = |out: &mut dyn Write| match moved.len() {
        1..=SHORT_TABLE => checked.core_table(moved).write_text(out),
        _ => Ok(()),
    };
    let answer = Answer { page, json: &|out| checked.write_json(figures, out), text: &table };
    answer.give((&arguments.output, outputs), console, |format, out| match format {
        Format::Def => checked.rewrite_def(text, source, out),
        Format::Tcl => checked.write_tcl(cores, false, out),
        Format::LaneYaml => checked.write_lane_yaml(cores, console, out),
        Format::LaneJson => checked.write_lane_json(cores, console, out),
        Format::Svg => checked.write_svg(name, metrics, out),
        _ => checked.table().write_csv(out),
    })
}

fn warn_of_tracks(design: &Design, figures: PlaceFigures, crowded: u32, console: &Console) {
    let placed = design.plan.instances.iter().filter(|instance| !instance.fixed);
    let mut pins = placed.flat_map(|instance| design.tracked_pins(instance).map(move |pin| (instance, pin)));
    let Some((instance, (pin, ..))) = pins.find(|&(_, (.., is_on))| !is_on) else { return };
    let cause = match crowded {
        0 => "no shift of a macro aligns more".into(),
        _ => format!("{crowded} more would meet them if the macros had room to shift"),
    };
    let off = figures.off_track;
    let all = figures.tracked_pins;
    let pin = &pin.name;
    let name = &instance.name;
    console
        .warn(format!("{off} of {all} macro pins lie off their layer's tracks, such as `{pin}` of `{name}`; {cause}"));
}
