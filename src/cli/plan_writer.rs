//! The files of a new plan, which `pack`, `family` and `noc` share.

use std::io::Write;

use super::Console;
use super::options::CoreOptions;
use crate::export::{self, Checked, Format, Outputs};
use crate::import::{Cores, warn_of_each};

pub const FORMATS: [Format; 10] = [
    Format::Def,
    Format::Gds,
    Format::Svg,
    Format::Html,
    Format::Json,
    Format::Csv,
    Format::Lef,
    Format::Tcl,
    Format::LaneYaml,
    Format::LaneJson,
];

pub struct PlanWriter<'a> {
    pub cores: &'a Cores<'a>,
    pub options: &'a CoreOptions,
    pub console: &'a Console,
}

impl PlanWriter<'_> {
    pub fn warn_of_missing_lef(&self, checked: &Checked, outputs: &Outputs) {
        if outputs.has(Format::Def) && !outputs.has(Format::Lef) {
            let names: Vec<_> = checked.cores_without_lef(self.cores).map(|entry| entry.name.as_str()).collect();
            warn_of_each(&names, "has no LEF, which tools need to read the DEF; -o FILE.lef writes one", self.console);
        }
    }

    /// Any of the [`FORMATS`] but JSON, whose metrics depend on the command.
    pub fn write(&self, checked: &Checked, name: &str, format: Format, out: &mut dyn Write) -> export::Result {
        let Self { cores, options, console } = *self;
        match format {
            Format::Def => checked.write_def(name, out),
            Format::Gds => checked.write_gds(name, cores, options.outline_layer, console, out),
            Format::Lef => checked.write_lef(cores, out),
            Format::Svg => checked.write_svg(name, checked.metrics(), out),
            Format::Html => {
                let all = Vec::from_iter(0..cores.entries.len());
                console.write_page(&checked.page(name, checked.metrics(), &all), out)
            }
            Format::Tcl => checked.write_tcl(cores, true, out),
            Format::LaneYaml => checked.write_lane_yaml(cores, console, out),
            Format::LaneJson => checked.write_lane_json(cores, console, out),
            _ => checked.table().write_csv(out),
        }
    }
}
