//! Verifies a DEF, a plan or an XDC, whoever wrote it: `marquetry check`.
//!
//! ```
//! use marquetry::{Verdict, check};
//!
//! let mut request = check::Request { file: vec!["fixtures/now.xdc".into()], ..Default::default() };
//! request.xdc.device = Some("xc7z020".into());
//! assert_eq!(check::run(&request, &())?.verdict, Verdict::Done);
//! # Ok::<(), marquetry::Failure>(())
//! ```

pub use marquetry_asic::check::PlanOptions;
pub use marquetry_fpga::check::XdcOptions;

use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{Flag, FlagRule, OutputOptions};
use marquetry_base::{Result, SourceLocation, extension, given};
use marquetry_report::{Host, Job, Report};
use serde::{Deserialize, Serialize};

/// Verify a DEF, a plan or an XDC, whoever wrote it
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .csv .json .html, and for an XDC .svg
A plan is checked by its own rules, unless flags replace them. A DEF is checked against its rows,
blockages and tracks, and the rules of the flags. An XDC is checked against Vivado's rules, of
which most bind only reconfigurable Pblocks. Warnings leave the exit status at 0.

Example:
  marquetry check --lef tech.lef --lef ip.lef --halo 5 top.def
  marquetry check --device xc7z020 --design design.toml pblocks.xdc")]
pub struct Request {
    /// A DEF file, a plan in JSON, or plans in JSON Lines; or with --device the XDC files of a design, in order
    #[arg(required = true)]
    pub file: Vec<PathBuf>,

    /// For a DEF or a plan.
    #[command(flatten)]
    pub plan: PlanOptions,

    /// For an XDC.
    #[command(flatten)]
    pub xdc: XdcOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        vec![
            FlagRule::Required(vec![Flag::new("FILE", &self.file)]),
            FlagRule::Excludes(given!(self.xdc; device), self.plan.flags()),
            FlagRule::Needs([given!(self.xdc; design), self.xdc.roles.flags()].concat(), given!(self.xdc; device)),
        ]
    }
}

/// Reads and checks the files, and writes the findings to the outputs of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("check", &request.flag_rules(), host)?;
    let file = &request.file[0];
    if let Some(device) = &request.xdc.device {
        marquetry_fpga::check::run(&request.xdc, &request.file, device, &request.output, job)
    } else if extension(file) == "xdc" {
        Err(SourceLocation::file(file).fail("an XDC is checked against a part").help("name it with --device"))
    } else if let Some(second) = request.file.get(1) {
        Err(SourceLocation::file(second).fail("only XDC files are checked together").help("check each by itself"))
    } else {
        marquetry_asic::check::run(file, &request.plan, &request.output, job)
    }
}
