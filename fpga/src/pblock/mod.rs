//! `marquetry pblock`.

mod check;
mod model;
mod read;
mod solver;
mod write;

pub(crate) use read::{Choices, read_demand};
pub(crate) use solver::nearest_legal;
pub use write::Format;
pub(crate) use write::{bitstream, by_resource};

use std::path::PathBuf;

use clap::Args;
use marquetry_base::failure::Result;
use marquetry_base::flags::{Flag, FlagRule, MaybeNamed, OutputOptions, SearchOptions, choice};
use marquetry_base::input::{decimal, share};
use marquetry_base::output::Outputs;
use marquetry_base::{flag_values, given};
use marquetry_report::{Host, Job, Report, Search};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::flags::{DeviceOptions, RoleOptions};
use crate::model::Shapes;
use crate::read::XdcFiles;
use read::reserve_existing;
use write::{formats, refusal, write_regions};

/// Give each reconfigurable partition of an FPGA design a region, with the fewest configuration frames
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .json .csv .svg .html; .xdc or .tcl for Vivado, on 7-series and UltraScale+ parts;
.py for nextpnr, on an iCE40; .xml for VPR, on any other device

Example:
  marquetry pblock --device xc7z020 design.toml -o pblocks.xdc")]
pub struct Request {
    /// The partitions and their modules, in TOML
    pub design: Option<PathBuf>,

    /// A module that the partition of this cell must hold, by its utilization report. May be repeated
    #[arg(long, value_name = "CELL=REPORT")]
    pub module: Vec<String>,

    /// How full a region may be: of LUTs and flip-flops [default: 0.8], or of one resource. May be repeated
    #[arg(long, value_name = "[RESOURCE=]SHARE")]
    pub max_utilization: Vec<UtilizationArg>,

    /// The most that a region's rows may be of its columns, or its columns of its rows
    #[arg(long, value_name = "RATIO")]
    pub max_aspect: Option<RatioArg>,

    /// The last resort: plain rectangles, rectangles that cross other columns, or L-shapes too [default: any]
    #[arg(long, value_parser = choice::<Shapes>())]
    pub shapes: Option<Shapes>,

    /// Sites or clock regions, or columns and rows, that no region may touch. May be repeated
    #[arg(long, value_name = "RANGE|X,Y,WxH")]
    pub keep_out: Vec<String>,

    /// Constraints that stay: regions keep clear of their Pblocks and fixed cells, or inside the Pblock of a parent
    /// cell. May be repeated
    #[arg(long, value_name = "FILE")]
    pub xdc: Vec<PathBuf>,

    /// Which Pblocks are reconfigurable.
    #[command(flatten)]
    pub roles: RoleOptions,

    /// The FPGA.
    #[command(flatten)]
    pub device: DeviceOptions,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

/// Reads the device and the design, finds and checks the regions, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("pblock", &request.flag_rules(), host)?;
    let device = request.device.read()?;
    let choices = Choices {
        modules: &request.module,
        max_utilization: &Vec::from_iter(request.max_utilization.iter().map(|share| MaybeNamed::clone(share))),
        max_aspect: request.max_aspect.as_deref().copied(),
        shapes: request.shapes,
        keep_outs: &request.keep_out,
        is_for_new_regions: true,
    };
    let (mut demand, reports) = read_demand(request.design.as_deref(), &device, &choices, job)?;
    job.add_inputs(&reports);
    if !request.xdc.is_empty() {
        let files = XdcFiles::read(&request.xdc)?;
        let names = reserve_existing(&files, &device, request.roles.roles(), &mut demand, job)?;
        request.roles.check(names.iter().map(String::as_str), &files.names(), job)?;
    }

    let inputs = request.design.iter().chain([&request.device.name]).chain(&request.xdc).chain(&reports);
    let outputs = Outputs::among(&request.output.paths, &formats(&device), inputs)?;

    let progress = Search::begin(job, &request.search);
    let answer = match solver::solve(&device, &demand, &request.search.options(), &progress).answer() {
        Ok(answer) => answer,
        Err((reason, proved)) => return job.refuse(refusal(&device, &demand, &reason, proved, progress.record_stop())),
    };
    if answer.partial {
        progress.warn_of_partial_result();
    }
    write_regions(&device, &demand, &answer, &outputs, job)
}

flag_values! {
    /// How full a region may be, in general or of one resource: `0.7`, `dsp=90%`.
    pub UtilizationArg(MaybeNamed<Decimal>) = |text| MaybeNamed::parse(text, "RESOURCE=SHARE", share);
    /// A ratio of the sides of a region.
    pub RatioArg(Decimal) = |text| decimal(text.trim()).ok_or("expected a number".into());
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let mut rules = self.device.flag_rules();
        rules.extend([
            FlagRule::Required(vec![Flag::new("DESIGN", &self.design), Flag::new("module", &self.module)]),
            FlagRule::Needs(self.roles.flags(), given!(self; xdc)),
        ]);
        rules
    }
}
