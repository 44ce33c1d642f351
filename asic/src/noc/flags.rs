//! The flags that `noc size` and `noc map` share, and the types of their values.

use std::path::PathBuf;

use clap::Args;
use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::flags::{Named, OutputOptions, choice, whole_number};
use marquetry_base::input::{Parsed, TIMES};
use marquetry_base::output::{Outputs, Placeholder, significant};
use marquetry_base::phrases::partial_mark;
use marquetry_base::{flag_values, given};
use marquetry_formats::Length;
use marquetry_report::Job;
use serde::{Deserialize, Serialize};

use super::model::{MOST_PORTS, Mesh, Network, Sizing, Solver};
use super::read::{Area, MOST_LINES, MOST_MAPPED, Pin, Router, Settings, StatedNetwork, amount, area_unit, index};
use super::write::CheckedMesh;
use crate::flags::{CoreOptions, RuleOptions, TurnOptions};
use crate::read::{Catalog, Cores};
use crate::write::{DESIGN_NAME, PlanFormat};

/// What stands for the number of a layer in the name of an output.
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
    pub fn check_layers(&self, layers: usize, job: &Job<'_>) -> Result<()> {
        if layers == 1 { job.refuse_idle(&given!(self; tsv_area, align), "the mesh has one layer") } else { Ok(()) }
    }

    /// The name of the unit of lengths.
    pub fn unit(&self) -> &'static str {
        let is_meant = |name: &&str| Length::parse("1", name).is_ok_and(|side| side == self.unit_length());
        ["nm", "mm", "cm"].into_iter().find(is_meant).unwrap_or("um")
    }

    pub fn network<'a>(
        &self,
        sheets: &StatedNetwork,
        cap: Option<f64>,
        catalog: &'a mut Catalog,
        job: &Job<'_>,
    ) -> Result<(Network, Cores<'a>)> {
        let settings = Settings {
            unit: self.unit_length(),
            eta: self.eta.as_deref().copied().unwrap_or(0.1),
            routers: self.router_area.iter().map(|router| **router).collect(),
            tsv: self.tsv_area.as_deref().copied().unwrap_or_default(),
            aligned: self.align,
            cap,
            rules: self.rules.choices()?,
        };
        let entries = sheets.entries(&settings, catalog)?;
        let turning = self.turns.of_all(catalog, &entries, job)?;
        sheets.network(catalog, entries, &turning, &settings, job)
    }

    /// The files of the whole mesh, and then a group for each of so many `layers`.
    pub fn outputs(&self, layers: usize, inputs: &[PathBuf]) -> Result<Outputs<PlanFormat>> {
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

    /// A line for people on the size of a mesh.
    pub fn describe(&self, sizing: &Sizing, mesh: &CheckedMesh<'_>, partial: bool) -> String {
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

    pub fn solver(&self) -> Solver {
        self.solver.unwrap_or(Solver::Forest)
    }

    pub fn name(&self) -> &str {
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

fn eta(text: &str) -> Parsed<f64> {
    let eta = text.trim().parse().ok().filter(|eta| 0.0 < *eta && *eta <= 1.0);
    eta.ok_or("the aspect limit is the shorter side over the longer: above 0, and at most 1".into())
}

/// Numbers between commas, or else between any of `x` and spaces.
fn parts(text: &str) -> Vec<&str> {
    match text.contains(',') {
        true => text.split(',').map(str::trim).collect(),
        false => text
            .split(|letter: char| letter.is_whitespace() || letter != '*' && TIMES.contains(&letter))
            .filter(|part| !part.is_empty())
            .collect(),
    }
}

fn mesh(text: &str) -> Parsed<Mesh> {
    let count = |part: &str| part.parse().ok().filter(|count| (1..=MOST_LINES).contains(count));
    let mesh = match parts(&text.replace('*', "x")).into_iter().map(count).collect::<Vec<_>>()[..] {
        [Some(rows), Some(columns)] => Mesh([rows, columns, 1]),
        [Some(rows), Some(columns), Some(layers)] => Mesh([rows, columns, layers]),
        _ => return Err(format!("write rows x columns, such as 3x4, or 3x4x2 with layers; each is 1 to {MOST_LINES}")),
    };
    if mesh.tiles() > MOST_MAPPED {
        Err(format!("a mesh to map onto has at most {MOST_MAPPED} tiles"))
    } else {
        Ok(mesh)
    }
}

/// `CORE=ROW,COLUMN[,LAYER]`. What is left empty, or is `*`, is free.
fn pin(text: &str) -> Parsed<Pin> {
    let form = "CORE=ROW,COLUMN or CORE=ROW,COLUMN,LAYER";
    let Named { name, value: place } = marquetry_base::flags::named(text, form)?;
    let at = |part: &str| (!["", "*"].contains(&part)).then(|| index(part)).transpose();
    match parts(place)[..] {
        [row, column] => Ok(Pin { name, value: [at(row)?, at(column)?, None] }),
        [row, column, layer] => Ok(Pin { name, value: [at(row)?, at(column)?, at(layer)?] }),
        _ => Err(format!("write it as {form}")),
    }
}

/// `AREA` or `PORTS=AREA`.
fn router(text: &str) -> Parsed<Router> {
    let Some((ports, area)) = text.split_once('=') else { return Ok(Router { ports: None, area: Area::parse(text)? }) };
    let ports = ports.trim().parse().ok().filter(|ports| (1..=MOST_PORTS).contains(ports));
    Ok(Router { ports: Some(ports.ok_or(format!("a router has 1 to {MOST_PORTS} ports"))?), area: Area::parse(area)? })
}

flag_values! {
    /// The least ratio of the shorter side of a soft core to its longer side, above 0 and at most 1.
    pub EtaArg(f64) = eta;
    /// A unit of area, as the length of its side: `mm2`.
    pub AreaUnitArg(Length) = area_unit;
    /// An area, bare or with a unit: `4000`, `0.2mm2`.
    pub AreaArg(Area) = Area::parse;
    /// The area of a router: `4000`, or `3=2500` for one with three ports.
    pub RouterArg(Router) = router;
    /// Rows, columns and perhaps layers: `3x4`, `3x4x2`.
    pub MeshArg(Mesh) = mesh;
    /// A count of layers.
    pub LayersArg(usize) = |text| whole_number(text, 1..=MOST_LINES);
    /// A count of spare tiles.
    pub SpareArg(u16) = |text| whole_number(text, 0..=u16::MAX);
    /// A core and its tile: `dram=0,0`.
    pub PinArg(Pin) = pin;
    /// A weight or a bandwidth, from zero up.
    pub AmountArg(f64) = amount;
    /// A point of the front, counted from 1.
    pub PointArg(usize) = |text| whole_number(text, 1..=usize::MAX);
}
