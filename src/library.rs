//! Lists the cores of LEF and GDS files, or the needs in utilization reports: `marquetry lib`.
//!
//! ```
//! let mut request = marquetry::library::Request::default();
//! request.cores.lef.push("fixtures/cores.lef".into());
//! let report = marquetry::library::run(&request, &())?;
//! assert!(report.document.unwrap().get().contains(r#""name":"sram""#));
//! # Ok::<(), marquetry::Failure>(())
//! ```

use std::path::PathBuf;

use clap::Args;
use marquetry_asic::flags::CoreOptions;
use marquetry_base::flags::{FlagRule, OutputOptions};
use marquetry_base::{Result, given};
use marquetry_report::{Host, Job, Report};
use serde::{Deserialize, Serialize};

/// List the cores of LEF and GDS files, with their sizes in microns, or the needs in utilization reports
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .csv .json .html

Example:
  marquetry lib --lef tech.lef --lef ip.lef --gds ip.gds --outline-layer 235/4
  marquetry lib --report fir.rpt")]
pub struct Request {
    /// Also list standard cells, pads and the rest
    #[arg(long)]
    pub all: bool,

    /// A report_utilization from Vivado, flat or hierarchical, or a csynth.xml or csynth.rpt from HLS. May be repeated
    #[arg(long, value_name = "FILE")]
    pub report: Vec<PathBuf>,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        vec![FlagRule::Excludes(given!(self; report), [given!(self; all), self.cores.flags()].concat())]
    }
}

/// Reads the cores or the reports, lists them, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("lib", &request.flag_rules(), host)?;
    if request.report.is_empty() {
        marquetry_asic::library::run(&request.cores, request.all, &request.output, job)
    } else {
        marquetry_fpga::utilization::run(&request.report, &request.output, job)
    }
}
