//! Maps the cores of a communication graph onto a mesh: `marquetry noc map`.
//!
//! This gives each core a tile and sizes the mesh, for the least weighted sum of area, traffic (bandwidth times hops) and
//! the load of the busiest link. It can also give the Pareto front of area against traffic.
//!
//! ```
//! # std::env::set_current_dir("..")?;
//! use marquetry::Effort;
//! use marquetry::noc::map;
//!
//! let mut request = map::Request { files: vec!["fixtures/app.toml".into()], ..Default::default() };
//! request.mesh = Some("3x4".parse()?);
//! request.search.effort = Some(Effort::Quick);
//! let report = map::run(&request, &())?;
//! assert!(report.summary[0].starts_with("a 3 x 4 mesh"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{Flag, FlagRule, SearchOptions, choice};
use marquetry_base::output::Placeholder;
use marquetry_base::{Result, SourceLocation, counted, given};
use marquetry_report::{Host, Job, Report, Search};
use serde::{Deserialize, Serialize};

use super::flags::{TileOptions, layer_files};
use super::model::Method;
use super::read::{StatedNetwork, TilePin};
use super::solver;
use super::values::{AmountArg, LayersArg, MeshArg, PinArg, PointArg, SpareArg};
use super::write::{
    CheckedMesh, MeshSummary, describe_size, refusal, solver_failure, verdict, write_front, write_mesh,
};
use read::{front_outputs, meshes, options};

/// Give each core of a graph a tile, for the least area, traffic and load on the busiest link
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .json .csv .svg .html of the mapping, or of the front; .def .gds and the other formats of
pack of its plan. A name with {layer} in it gives the plan of each layer.

Example:
  marquetry noc map app.toml --mesh 3x4 --area-unit mm2 --link-cap 900 --pin dram=0,0 \\
      -o mesh.svg -o mesh.def -o mesh.lef")]
pub struct Request {
    /// Cores and flows in TOML, or a CSV list of either
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Rows x columns, and then x layers [default: the best of those nearest to a square]
    #[arg(long, value_name = "RxC[xL]")]
    pub mesh: Option<MeshArg>,

    /// The layers of a mesh that is chosen [default: 1, or as many as pins need]
    #[arg(long, value_name = "N")]
    pub layers: Option<LayersArg>,

    /// Leave at least this many tiles empty [default: 0]
    #[arg(long, value_name = "N")]
    pub spare: Option<SpareArg>,

    /// Keep a core on a tile, counted from 0. What is left empty is free: `dram=,,1`. May be repeated
    #[arg(long, value_name = "CORE=ROW,COLUMN[,LAYER]")]
    pub pin: Vec<PinArg>,

    /// The objective.
    #[command(flatten)]
    pub goals: Goals,

    /// What the tiles hold besides their cores.
    #[command(flatten)]
    pub tiles: TileOptions,

    /// The search: the default, or one run of the paper's annealer [default: best]
    #[arg(long, value_parser = choice::<Method>(), help_heading = "Search")]
    pub method: Option<Method>,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let goals = &self.goals;
        vec![
            FlagRule::Required(vec![Flag::new("FILES", &self.files)]),
            FlagRule::AtMostOne(given!(self; mesh, layers)),
            FlagRule::Excludes(given!(goals; pareto), given!(goals; area_weight, traffic_weight, link_weight)),
            FlagRule::Needs(given!(goals; point), given!(goals; pareto)),
        ]
    }

    /// `{layer}`, with the numbers of the layers as far as the flags tell them.
    pub fn placeholder(&self) -> Placeholder {
        layer_files(self.mesh.as_deref().map(|mesh| mesh.0[2]).or(self.layers.as_deref().copied()).unwrap_or(1))
    }
}

/// The objective.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Objective")]
pub struct Goals {
    /// What the area costs, as a multiple of that of the cores [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub area_weight: Option<AmountArg>,

    /// What bandwidth x hops costs, as a multiple of the sum of the bandwidths [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub traffic_weight: Option<AmountArg>,

    /// What the load on the busiest link costs, as a multiple of the largest flow [default: 0]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub link_weight: Option<AmountArg>,

    /// The most that a link may carry in one direction
    #[arg(long, value_name = "BANDWIDTH", allow_hyphen_values = true)]
    pub link_cap: Option<AmountArg>,

    /// Give the front of area against traffic, instead of one mapping
    #[arg(long)]
    pub pareto: bool,

    /// Give the mapping of this point of the front
    #[arg(long, value_name = "N")]
    pub point: Option<PointArg>,
}

/// Reads the network, maps it onto a mesh, checks the mapping, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("noc map", &request.flag_rules(), host)?;
    let Request { files, goals, tiles, .. } = request;
    let pins: Vec<TilePin> = request.pin.iter().map(|pin| TilePin::clone(pin)).collect();
    let mut catalog = tiles.cores.read_any(&[], &tiles.output, job)?;
    let stated = StatedNetwork::of_graph(files, &pins, &catalog, job)?;
    let (network, cores) = tiles.network(&stated, goals.link_cap.as_deref().copied(), &mut catalog, job)?;
    let options = options(request)?;
    let meshes = meshes(request, &stated, &network)?;
    tiles.check_layers(meshes[0].0[2], job)?;
    let is_front = goals.pareto && goals.point.is_none();
    let outputs = tiles.outputs(if is_front { 1 } else { meshes[0].0[2] }, files)?;
    let front_outputs = is_front.then(|| front_outputs(request, &outputs)).transpose()?;

    let search = Search::begin(job, &request.search);
    let answer = match solver::solve(&network, &meshes, &options, &search).map_err(solver_failure)?.answer() {
        Ok(answer) => answer,
        Err((failed, is_proved)) => {
            // Another mesh than those that were tried may meet the cap, unless one flow alone exceeds it.
            let is_any_over = network.flows.iter().any(|flow| network.cap.is_some_and(|cap| flow.bandwidth > cap));
            let is_proved = is_proved && (request.mesh.is_some() || is_any_over);
            return job.refuse(refusal(&network, &meshes, failed, is_proved, search.record_stop()));
        }
    };
    if answer.partial {
        search.warn_of_partial_result();
    }
    if let Some(outputs) = front_outputs {
        return write_front(tiles, &network, &answer, &meshes, &outputs, job);
    }
    let sizing = answer.sizings.get(goals.point.as_deref().map_or(0, |point| point - 1));
    let sizing = sizing.ok_or_else(|| {
        SourceLocation::flag("--point").fail(format!("the front has {}", counted(answer.sizings.len(), "point")))
    })?;
    let mesh = CheckedMesh::new(&network, sizing)?;
    let json = |out: &mut dyn Write| mesh.write_mapping(&answer, out);
    let tried = request.mesh.is_none().then_some(&meshes[..]);
    let verdict = format!("{}\n{}", describe_size(&mesh, tiles.unit(), answer.partial), verdict(&mesh, &answer, tried));
    let text = |out: &mut dyn Write| mesh.write_layers(true, out);
    write_mesh(tiles, &mesh, cores, MeshSummary { verdict, json: &json, text: &text }, &outputs, job)
}
