//! The flags that `noc size` and `noc map` share, and the network and outputs that they give.

use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{OutputOptions, choice};
use marquetry_base::output::{Outputs, Placeholder};
use marquetry_base::{Result, SourceLocation, given};
use marquetry_formats::Length;
use marquetry_report::Job;
use serde::{Deserialize, Serialize};

use super::model::{Network, Solver};
use super::read::{StatedNetwork, TileSettings, area_unit};
use super::values::{AreaArg, AreaUnitArg, EtaArg, RouterArg};
use crate::flags::{CoreOptions, RuleOptions, TrackOptions, TurnOptions};
use crate::read::{Catalog, Cores, refuse_edges};
use crate::write::{DESIGN_NAME, PlanFormat};

/// The placeholder for the number of a layer in the path of an output.
pub const LAYER: &str = "{layer}";
/// The formats that hold a whole stack.
pub const REPORTS: [PlanFormat; 4] = [PlanFormat::Json, PlanFormat::Csv, PlanFormat::Svg, PlanFormat::Html];

/// What the tiles hold besides their cores.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Tiles")]
pub struct TileOptions {
    /// The least that the shorter side of a soft core may be, as a share of the longer [default: 0.1]
    #[arg(long, value_name = "RATIO", allow_hyphen_values = true)]
    pub eta: Option<EtaArg>,

    /// The unit of bare areas. The answer is in it, and in its root [default: um2]
    #[arg(long, value_name = "UNIT")]
    pub area_unit: Option<AreaUnitArg>,

    /// The area of a router with five ports, or with so many. Others are in proportion. May be repeated
    #[arg(long, value_name = "[PORTS=]AREA", allow_hyphen_values = true)]
    pub router_area: Vec<RouterArg>,

    /// The area of the vias of a link between layers, which the upper tile holds
    #[arg(long, value_name = "AREA", allow_hyphen_values = true)]
    pub tsv_area: Option<AreaArg>,

    /// Give all layers one grid, so that the links between them line up
    #[arg(long)]
    pub align: bool,

    /// What solves the exact model: a method for its structure, or a general solver of cone programs [default: forest]
    #[arg(long, value_parser = choice::<Solver>())]
    pub solver: Option<Solver>,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// Halos, symmetry, margin and grid.
    #[command(flatten)]
    pub rules: RuleOptions,

    /// The rows and the routing tracks of a new plan.
    #[command(flatten)]
    pub tracks: TrackOptions,

    /// How cores may be rotated.
    #[command(flatten)]
    pub turns: TurnOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,

    /// The name of the design and top cell. Those of a stack end with their layer [default: top]
    #[arg(long)]
    pub name: Option<String>,
}

impl TileOptions {
    /// Refuses the flags of a stack for a mesh of one layer.
    pub(super) fn check_layers(&self, layers: usize, job: &Job<'_>) -> Result<()> {
        if layers == 1 { job.refuse_idle(&given!(self; tsv_area, align), "the mesh has one layer") } else { Ok(()) }
    }

    /// The name of the unit of lengths.
    pub(super) fn unit(&self) -> &'static str {
        let is_meant = |name: &&str| Length::parse("1", name).is_ok_and(|side| side == self.unit_length());
        ["nm", "mm", "cm"].into_iter().find(is_meant).unwrap_or("um")
    }

    pub(super) fn network<'a>(
        &self,
        stated: &StatedNetwork,
        cap: Option<f64>,
        catalog: &'a mut Catalog,
        job: &Job<'_>,
    ) -> Result<(Network, Cores<'a>)> {
        let settings = TileSettings {
            unit: self.unit_length(),
            eta: self.eta.as_deref().copied().unwrap_or(0.1),
            routers: self.router_area.iter().map(|router| **router).collect(),
            tsv: self.tsv_area.as_deref().copied().unwrap_or_default(),
            aligned: self.align,
            cap,
            rules: self.rules.choices()?,
        };
        let entries = stated.entries(&settings, catalog)?;
        let turning = self.turns.of_all(catalog, &entries, job)?;
        refuse_edges(&entries, "noc", "pin it to a row or a column of the mesh instead")?;
        let (network, mut cores) = stated.network(catalog, entries, &turning, &settings, job)?;
        self.tracks.read(&mut cores, network.rules, job)?;
        Ok((network, cores))
    }

    /// The files of the whole mesh, and then a group for each of so many `layers`.
    pub(super) fn outputs(&self, layers: usize, inputs: &[PathBuf]) -> Result<Outputs<PlanFormat>> {
        let outputs = Outputs::for_each(&self.output.paths, &layer_files(layers), self.cores.files().chain(inputs))?;
        match outputs.other_than(&REPORTS).filter(|_| layers > 1) {
            Some(path) => {
                let failure =
                    SourceLocation::file(path).fail(format!("this format holds one layer, and the stack has {layers}"));
                Err(failure.help(format!("put {LAYER} in the name, for a file for each")))
            }
            None => Ok(outputs),
        }
    }

    pub(super) fn solver(&self) -> Solver {
        self.solver.unwrap_or(Solver::Forest)
    }

    pub(super) fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(DESIGN_NAME)
    }

    /// The side of the unit of bare areas.
    fn unit_length(&self) -> Length {
        self.area_unit.as_deref().copied().unwrap_or_else(|| area_unit("um2").expect("it is a unit"))
    }
}

/// `{layer}`, with the numbers of so many `layers`.
pub fn layer_files(layers: usize) -> Placeholder {
    Placeholder { word: LAYER, names: (0..layers).map(|layer| layer.to_string()).collect() }
}
