//! The output formats of a new plan, and the choice of writer for each. `pack`, `family` and `noc` share them.

use std::io::Write;

use clap::ValueEnum;
use marquetry_base::output::{self, Outputs};
use marquetry_base::{Warn, first_and_rest, warn_of_each};
use marquetry_report::{Job, Writer};

use super::plan::CheckedPlan;
use crate::flags::CoreOptions;
use crate::read::{Cores, LaneConfig};

/// The name of the design and of its top cell, unless `--name` gives one.
pub const DESIGN_NAME: &str = "top";

/// The formats of a new plan. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PlanFormat {
    /// The die and the instances, all fixed, with rows and tracks if the LEFs have a technology.
    Def,
    /// A top cell over the layouts of the cores.
    Gds,
    /// A picture.
    Svg,
    /// A report for a browser.
    Html,
    /// The plan with its metrics.
    Json,
    /// A row for each instance.
    Csv,
    /// Abstracts of the cores that have no LEF.
    Lef,
    /// A script for OpenROAD.
    Tcl,
    /// LibreLane's `MACROS` in YAML.
    Yaml,
    /// LibreLane's `MACROS` in JSON.
    #[value(name = "librelane.json")]
    LaneJson,
}

/// Writes a plan in any [`PlanFormat`].
pub struct PlanWriter<'a> {
    pub cores: &'a Cores<'a>,
    pub options: &'a CoreOptions,
    pub job: &'a Job<'a>,
}

impl PlanWriter<'_> {
    /// Warns of what the next tool will miss in the DEF: abstracts, pins on their tracks, and rows around macros.
    pub fn warn_of_def(&self, checked: &CheckedPlan, outputs: &Outputs<PlanFormat>) {
        if !outputs.has(PlanFormat::Def) {
            return;
        } else if !outputs.has(PlanFormat::Lef) {
            let names: Vec<_> = checked.cores_without_lef(self.cores).map(|entry| entry.name.as_str()).collect();
            warn_of_each(&names, "has no LEF, which tools need to read the DEF; -o FILE.lef writes one", self.job);
        }
        let grid = &self.cores.cell_grid;
        let plan = checked.plan();
        let off_tracks = grid.off_tracks(plan).into_iter().map(|instance| instance.name.as_str());
        if let Some(names) = first_and_rest(&Vec::from_iter(off_tracks)) {
            self.job.warn(format!(
                "{names} not where the most pins lie on tracks; a --halo or a larger die leaves room to move, and \
                --on-tracks yes insists"
            ));
        }
        if let Some(ring) = grid.ring_of_rows(&plan.library, plan.rules).filter(|_| grid.may_lack_power(plan)) {
            let [margin, row_margin] =
                [ring.margin, ring.row_margin].map(|length| plan.library.units().microns(length));
            self.job.warn(format!(
                "the straps of pdngen end where the rows do, and may miss a macro or fall apart; \
                --margin {margin} --row-margin {row_margin} leaves rows around all macros"
            ));
        }
    }

    /// Writes one file. The metrics in the JSON depend on the problem, so the caller passes the writer `json`.
    pub fn write(
        &self,
        checked: &CheckedPlan,
        name: &str,
        format: PlanFormat,
        json: Writer<'_>,
        out: &mut dyn Write,
    ) -> output::Result {
        let Self { cores, options, job } = *self;
        let for_librelane = || checked.for_librelane(cores, &LaneConfig::default(), &[], job);
        match format {
            PlanFormat::Def => checked.write_def(name, &cores.cell_grid, out),
            PlanFormat::Gds => checked.write_gds(name, cores, options.outline_layer.as_deref().copied(), job, out),
            PlanFormat::Lef => checked.write_lef(cores, out),
            PlanFormat::Svg => checked.write_svg(name, checked.metrics(), Vec::new(), out),
            PlanFormat::Html => {
                let all = Vec::from_iter(0..cores.entries.len());
                job.write_page(&checked.page(name, checked.metrics(), &all), out)
            }
            PlanFormat::Tcl => checked.write_tcl(checked.macros(cores), None, out),
            PlanFormat::Yaml => for_librelane()?.write_yaml(out),
            PlanFormat::LaneJson => for_librelane()?.write_json(out),
            PlanFormat::Json => json(out),
            PlanFormat::Csv => checked.table().write_csv(out),
        }
    }
}
