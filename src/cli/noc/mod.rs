//! `marquetry noc`: what [`size`] and [`map`] share, with the [`values`] of their flags.

mod map;
mod size;
mod values;

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use marquetry_formats::Length;

use super::answer::{Answer, Writer};
use super::options::{CoreOptions, OutputOptions, RuleOptions};
use super::plan_writer::{FORMATS, PlanWriter};
use super::turns::TurnOptions;
use super::{Console, Verdict, beside_bound, partial_mark};
use crate::export::{CheckedMesh, Floors, Format, Outputs, significant};
use crate::failure::{Failure, Place, Result};
use crate::floorplan::Network;
use crate::geometry::MAX_COORDINATE;
use crate::import::noc::{Area, Settings, Sheets, area_unit};
use crate::import::{Catalog, Cores, Warn};
use crate::noc::{self, Sizing, Solver};

/// What stands for the number of a layer in the name of an output.
const LAYER: &str = "{layer}";
/// The formats that hold a whole stack.
const REPORTS: [Format; 4] = [Format::Json, Format::Csv, Format::Svg, Format::Html];

/// Size the tiles of a mesh network on chip, or map cores onto one
#[derive(Args)]
#[command(after_help = "\
Example:
  marquetry noc map app.toml --mesh 3x4 --area-unit mm2 -o mesh.svg")]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Size(size::Arguments),
    Map(map::Arguments),
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    match &arguments.command {
        Command::Size(arguments) => size::run(arguments, console),
        Command::Map(arguments) => map::run(arguments, console),
    }
}

/// As far as the flags tell how many layers there are.
pub fn name_pattern(arguments: &Arguments) -> (&'static str, Vec<String>) {
    let layers = match &arguments.command {
        Command::Size(arguments) => arguments.files.len(),
        Command::Map(own) => own.mesh.map_or(own.layers.map_or(1, usize::from), |mesh| mesh.0[2]),
    };
    (LAYER, layer_names(layers))
}

fn layer_names(layers: usize) -> Vec<String> {
    (0..layers).map(|layer| layer.to_string()).collect()
}

/// The plans of a mesh for a page, which can do without.
fn floors_of(network: &Network, mesh: &CheckedMesh<'_>) -> Option<Floors> {
    Floors::new(mesh, noc::draw(network, mesh.sizing)?).ok()
}

#[derive(Args)]
#[command(next_help_heading = "Tiles")]
struct TileOptions {
    /// The least that the shorter side of a soft core may be, as a share of the longer
    #[arg(long, default_value = "0.1", value_name = "RATIO", value_parser = values::eta, allow_hyphen_values = true)]
    eta: f64,

    /// The unit of bare areas. The answer is in it, and in its root
    #[arg(long, default_value = "um2", value_name = "UNIT", value_parser = area_unit)]
    area_unit: Length,

    /// The area of a router with five ports, or with so many. Others are in proportion. May be repeated
    #[arg(long, value_name = "[PORTS=]AREA", value_parser = values::router, allow_hyphen_values = true)]
    router_area: Vec<(Option<usize>, Area)>,

    /// The area of the vias of a link between layers, which the upper tile holds
    #[arg(long, value_name = "AREA", value_parser = Area::parse, allow_hyphen_values = true)]
    tsv_area: Option<Area>,

    /// Give all layers one grid, so that the links between them line up
    #[arg(long)]
    align: bool,

    /// What solves the exact model: a method for its structure, or a general solver of cone programs [default: forest]
    #[arg(long, value_enum)]
    solver: Option<SolverName>,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    turns: TurnOptions,

    #[command(flatten)]
    output: OutputOptions,

    /// The name of the design and top cell. Those of a stack end with their layer
    #[arg(long, default_value = "top")]
    name: String,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolverName {
    Forest,
    Cone,
}

impl TileOptions {
    fn solver(&self) -> Solver {
        match self.solver.unwrap_or(SolverName::Forest) {
            SolverName::Forest => Solver::Forest,
            SolverName::Cone => Solver::Cone,
        }
    }

    /// Refuses the flags of a stack for a mesh of one layer.
    fn check_layers(&self, layers: usize, console: &Console) -> Result<()> {
        let flags = [("--tsv-area", self.tsv_area.is_some()), ("--align", self.align)];
        let mut idle = flags.into_iter().filter(|&(_, is_given)| is_given && layers == 1);
        idle.try_for_each(|(flag, _)| console.no_effect(flag, "the mesh has one layer"))
    }

    /// The name of the unit of lengths.
    fn unit(&self) -> &'static str {
        let is_meant = |name: &&str| Length::parse("1", name).is_ok_and(|side| side == self.area_unit);
        ["nm", "mm", "cm"].into_iter().find(is_meant).unwrap_or("um")
    }

    fn network<'a>(
        &self,
        sheets: &Sheets,
        cap: Option<f64>,
        catalog: &'a mut Catalog,
        console: &Console,
    ) -> Result<(Network, Cores<'a>)> {
        let settings = Settings {
            unit: self.area_unit,
            eta: self.eta,
            routers: self.router_area.clone(),
            tsv: self.tsv_area.unwrap_or_default(),
            aligned: self.align,
            cap,
            rules: self.rules.choices()?,
        };
        let entries = sheets.entries(&settings, catalog)?;
        let turning = self.turns.of_all(catalog, &entries, console)?;
        sheets.network(catalog, (entries, &turning), &settings, console)
    }

    /// The files of the whole mesh, and then a group for each of so many `layers`.
    fn outputs(&self, layers: usize, inputs: &[PathBuf]) -> Result<Outputs> {
        let names = layer_names(layers);
        let outputs =
            Outputs::for_each(&self.output.outputs, (LAYER, &names), &FORMATS, self.cores.files().chain(inputs))?;
        match outputs.other_than(&REPORTS).filter(|_| layers > 1) {
            Some(path) => {
                let failure =
                    Place::file(path).fail(format!("this format holds one layer, and the stack has {layers}"));
                Err(failure.help(format!("put {LAYER} in the name, for a file for each")))
            }
            None => Ok(outputs),
        }
    }

    /// Gives the answer in every form. The mesh is rounded to plans only if one of them needs that.
    fn give(
        &self,
        (network, mut cores): (&Network, Cores<'_>),
        (sizing, mesh): (&Sizing, &CheckedMesh<'_>),
        outputs: &Outputs,
        (verdict, json, text): (String, Writer<'_>, Writer<'_>),
        console: &Console,
    ) -> Result<()> {
        let has_layers = self.output.outputs.iter().any(|path| Outputs::is_for_each(path, LAYER));
        let is_drawn = has_layers || outputs.other_than(&[Format::Json, Format::Csv]).is_some();
        let too_large = || {
            let side = significant(mesh.sizes().side);
            let most = network.library.units().microns(MAX_COORDINATE);
            let cause = format!("a side of {side} {} is over the {most} um that a plan holds", self.unit());
            Failure::new(cause).help("check --area-unit")
        };
        let floors =
            is_drawn.then(|| Floors::new(mesh, noc::draw(network, sizing).ok_or_else(too_large)?)).transpose()?;
        floors.iter().for_each(|floors| cores.resize(&floors.plan(0).plan().library));
        let writer = PlanWriter { cores: &cores, options: &self.cores, console };
        let layers = sizing.grids.len();
        floors
            .iter()
            .for_each(|own| (0..layers).for_each(|layer| writer.warn_of_missing_lef(own.plan(layer), outputs)));
        let page = mesh.page(&self.name, self.unit(), || floors_of(network, mesh)).saying(verdict);
        let answer = Answer { page, json, text };
        answer.give_each((&self.output, outputs), console, |group, format, out| {
            match (group.checked_sub(1), format, &floors) {
                (None, Format::Csv, _) | (.., None) => mesh.table().write_csv(out),
                (None, Format::Svg, Some(floors)) => mesh.picture(floors, &self.name, self.unit()).write(out),
                (Some(layer), Format::Json, Some(floors)) => floors.write_json(layer, out),
                (layer, _, Some(floors)) => {
                    let layer = layer.unwrap_or(0);
                    let name = if layers > 1 { format!("{}_{layer}", self.name) } else { self.name.clone() };
                    writer.write(floors.plan(layer), &name, format, out)
                }
            }
        })
    }

    /// A line for people on the size of a mesh.
    fn describe(&self, sizing: &Sizing, mesh: &CheckedMesh<'_>, partial: bool) -> String {
        let sizes = mesh.sizes();
        let unit = self.unit();
        let shape = sizing.mapping.mesh();
        let [width, height, area] = [sizes.width, sizes.height, sizes.area].map(significant);
        let white = 100.0 * sizes.white_space;
        let size = match shape.0[2] {
            1 => format!("of {width} x {height} {unit}: {area} {unit}2"),
            _ => format!("of up to {width} x {height} {unit}: {area} {unit}2 in all"),
        };
        format!("{}a {shape} mesh {size}, {white:.1}% white space", partial_mark(partial))
    }
}

fn unsolved(cause: impl std::fmt::Display) -> Failure {
    Failure::new(cause).help("the default solver and model take any range")
}
