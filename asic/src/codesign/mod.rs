//! Chooses the mix of cores that runs an application with the least energy: `marquetry codesign`.
//!
//! Every task runs once in each round, on one core or on a group of equal ones, at one of their frequencies. The mix
//! and this *crown schedule* are chosen together, so that each round meets its deadline. Unless only an area is given,
//! the mix comes with a floorplan from the packer.
//!
//! ```
//! # std::env::set_current_dir("..")?;
//! use marquetry::codesign;
//!
//! let files = vec!["fixtures/processors.toml".into(), "fixtures/camera.csv".into()];
//! let mut request = codesign::Request { files, area: Some("1.2mm2".parse()?), ..Default::default() };
//! request.deadline = Some("33".parse()?);
//! request.cores.lef = vec!["fixtures/cores.lef".into()];
//! let report = codesign::run(&request, &())?;
//! assert!(report.summary[1].starts_with("the energy of a round is"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `read` builds the problem in `model`, and `solver` searches, asking `chip` which mixes have a floorplan. `check`
// verifies the schedules, and `write` writes the files.
mod check;
mod chip;
mod model;
mod read;
mod solver;
mod write;

pub use marquetry_report::Report;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use itertools::Itertools;
use marquetry_base::flags::{Flag, FlagRule, OutputOptions, whole_number};
use marquetry_base::output::Outputs;
use marquetry_base::{Result, flag_values, given, warn_of_each};
use marquetry_report::{Host, Job, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{AspectArg, CoreCountArg, CoreOptions, DieGoalOptions, SquareAreaArg};
use crate::pack::{PackingOptions, refuse_die};
use crate::write::{DESIGN_NAME, PlanFormat, PlanWriter};
use chip::{Floorplanner, GivenDie, Space};
use read::{Stated, goal, numbers};
use solver::Solver;
use write::{CheckedDesign, FRONT_FORMATS, refusal, write_design, write_front};

/// Choose the mix of cores, and its schedule, that runs an application with the least energy
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Objectives: energy, unless --minimize names deadline or a figure of the die; both give their front.

Writes: .json with the mix, the schedule and the plan; .csv with a row for each task; .html; .svg of the
floorplan, or with --area of the schedule; and the other formats of pack. Of a front: .json .csv .svg .html

Example:
  marquetry codesign processors.toml camera.csv --deadline 33 --lef tech.lef --lef ip.lef --halo 5 \\
      --wafer 300mm --defect-density 0.1 --wafer-cost 9000 -o chip.def -o chip.html")]
pub struct Request {
    /// Cores and tasks in TOML, or tasks in a table. Each file that has tasks is one application
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The length of a round, in place of what the files say
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub deadline: Option<DeadlineArg>,

    /// Limit the cores by this area alone, such as 90mm2, and make no floorplan
    #[arg(long, value_name = "AREA", allow_hyphen_values = true)]
    pub area: Option<SquareAreaArg>,

    /// Keep to this many of a core, or to a range. It also adds a core that runs no task. May be repeated
    #[arg(long, value_name = "CORE=LEAST..MOST")]
    pub count: Vec<CoreCountArg>,

    /// With no die: the range of its width over its height [default: 0.5..2]
    #[arg(long, value_name = "LEAST..MOST")]
    pub aspect: Option<AspectArg>,

    /// The most points of a front [default: 12]
    #[arg(long, value_name = "N")]
    pub points: Option<PointsArg>,

    /// The name of the design and of the top cell [default: top]
    #[arg(long)]
    pub name: Option<String>,

    /// Objectives, and limits on the die.
    #[command(flatten)]
    pub goals: DieGoalOptions,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// The die, the rules, the method of packing, and the price.
    #[command(flatten)]
    pub packing: PackingOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

flag_values! {
    /// The length of a round, in the unit of the cores' times.
    pub DeadlineArg(f64) = numbers::above_zero;
    /// The most points of a front, from 2 to 200.
    pub PointsArg(u16) = |text| whole_number(text, 2..=200);
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let PackingOptions { die, rules, contiguity, room, tracks, turns, .. } = &self.packing;
        let of_floorplan = [
            die.shape_flags(),
            given!(self; aspect),
            given!(rules; symmetry, margin, grid),
            given!(contiguity; contiguous),
            given!(room; logic_width, edge),
            given!(tracks; on_tracks, row_margin),
            given!(turns; rotate, orient),
            given!(self.packing; method, order),
        ];
        let mut all = self.packing.flag_rules();
        all.extend([
            FlagRule::Required(vec![Flag::new("FILES", &self.files)]),
            FlagRule::Excludes(given!(self; aspect), die.shape_flags()),
            FlagRule::Excludes(given!(self; area), of_floorplan.concat()),
        ]);
        all
    }
}

/// Reads the cores and the applications, finds and checks the designs, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("codesign", &request.flag_rules(), host)?;
    let packing = &request.packing;
    let options = packing.options(job)?;
    let (goal, pricing) = goal(request, packing.price.read(job)?, job)?;
    let formats = if goal.is_front() || request.area.is_some() { &FRONT_FORMATS } else { PlanFormat::value_variants() };
    let inputs = request.cores.files().chain(&packing.die.def).chain(&request.files);
    let outputs = Outputs::among(&request.output.paths, formats, inputs)?;
    let stated = Stated::read(&request.files, job)?;
    let mut catalog = request.cores.read_any(&[], &request.output, job)?;
    let entries = stated.entries(request, &mut catalog)?;
    let problem = stated.problem(&entries, request, goal, &pricing, job)?;
    let die = packing.die.read(&catalog, job)?;
    let input = packing.read_input(&catalog, entries, die.as_ref(), &[], |_| false, job)?;
    let input = input.on_tracks(&packing.tracks).filter(|_| request.area.is_none()).unwrap_or(input);
    let scale = &input.cores.scale;
    let bare_areas =
        (0..problem.cores.len()).map(|core| stated.bare_area(core).map(|area| scale.area(area))).collect_vec();
    if request.area.is_none() {
        let bare = problem.cores.iter().zip(&bare_areas).filter_map(|(core, area)| area.map(|_| core.name.as_str()));
        warn_of_each(&bare.collect_vec(), "has only an area, and is packed as a square", job);
    }

    let given = die.map(|die| input.problem(&die, job)).transpose()?;
    if let Some(refusal) = given.as_ref().and_then(|given| refuse_die(given, &pricing, ())) {
        return job.refuse(refusal);
    }
    let given = given.as_ref().map(|given| GivenDie::new(given, &pricing));
    let space = match (&given, request.area.as_deref()) {
        (Some(given), _) => Space::Given(given),
        (None, Some(&area)) => Space::Area(scale.area(area)),
        (None, None) => Space::Free,
    };
    let free = input.free_die(request.aspect.as_deref().copied(), &pricing);
    let search = Search::begin(job, &packing.search);
    let mut chip = Floorplanner::new(space, &free, &bare_areas, options, &search)?;
    let solved =
        Solver::new(&problem, &mut chip, packing.search.options(), &search).solve(goal, stated.has_deadlines(request));
    let answers = match solved {
        Ok(answers) => answers,
        Err(none) => {
            let mut refusal = refusal(&problem, &none, search.record_stop());
            refusal.hints.extend(pricing.reticle_hint().filter(|_| given.is_none()));
            return job.refuse(refusal);
        }
    };
    let floorplans =
        answers.iter().map(|answer| chip.floorplan(&problem.with_spares(&answer.design.working), !goal.is_front()));
    let floorplans = floorplans.collect::<Result<Vec<_>>>()?;
    search.warn_of_partial_result();
    let partial = search.record_stop().is_some();
    floorplans.iter().for_each(|floorplan| pricing.warn_of_reticle(&floorplan.price, job));
    let checked = |(answer, floorplan)| CheckedDesign::new(&problem, answer, floorplan, &input.cores.library, partial);
    let designs = answers.into_iter().zip(floorplans).map(checked).collect::<Result<Vec<_>>>()?;
    let name = request.name.as_deref().unwrap_or(DESIGN_NAME);
    match goal.is_front() {
        true => write_front(designs, pricing.objective, name, &outputs, job),
        false => {
            write_design(&designs[0], name, &outputs, &PlanWriter { cores: &input.cores, options: &request.cores, job })
        }
    }
}
