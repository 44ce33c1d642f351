//! Sizes a mesh whose cores already have their tiles: `marquetry noc size`.
//!
//! This finds the row heights and column widths with which every tile holds its core and router, and the mesh fits the
//! smallest square.
//!
//! ```
//! # std::env::set_current_dir("..")?;
//! use marquetry::noc::size;
//!
//! let mut request = size::Request { files: vec!["fixtures/tiles.csv".into()], ..Default::default() };
//! request.tiles.cores.lef = vec!["fixtures/cores.lef".into()];
//! let report = size::run(&request, &())?;
//! assert_eq!(report.summary[1], "it is proved that no smaller square holds it");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use marquetry_base::flags::{Flag, FlagRule, SearchOptions, choice};
use marquetry_base::output::Placeholder;
use marquetry_base::{Progress, Result, beside_bound, given};
use marquetry_report::{Host, Job, Report, Search};
use serde::{Deserialize, Serialize};

use super::flags::{TileOptions, layer_files};
use super::model::Solver;
use super::read::StatedNetwork;
use super::solver::size;
use super::write::{CheckedMesh, MeshSummary, describe_size, solver_failure, write_mesh};

/// Find the row heights and column widths that hold a given mapping in the smallest square
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .json .csv .svg .html of the mesh; .def .gds and the other formats of pack of its plan. A name
with {layer} in it gives the plan of each layer.

Example:
  marquetry noc size tiles.csv --lef tech.lef --lef ip.lef --gds ip.gds --router-area 4000 \\
      -o mesh.svg -o mesh.def -o mesh.gds")]
pub struct Request {
    /// A matrix, as CSV or a workbook, with an area, a size WxH, the name of a core or 0 for each tile. Several make a stack, the lowest
    /// first
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The exact model, or the paper's linear one, whose tiles are too large [default: exact]
    #[arg(long, value_parser = choice::<Model>())]
    pub model: Option<Model>,

    /// What the tiles hold besides their cores.
    #[command(flatten)]
    pub tiles: TileOptions,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        vec![FlagRule::Required(vec![Flag::new("FILES", &self.files)])]
    }

    /// `{layer}`, with the numbers of the layers.
    pub fn placeholder(&self) -> Placeholder {
        layer_files(self.files.len())
    }
}

/// The model by which a mesh is sized.
#[derive(Debug, Clone, Copy, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// Each tile needs exactly the area of its contents.
    Exact,
    /// The paper's linear model, whose tiles are too large.
    Linear,
}

/// Reads the mapping, sizes and checks the mesh, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("noc size", &request.flag_rules(), host)?;
    let Request { files, model, tiles, .. } = request;
    let (stated, mapping) = StatedNetwork::of_tiles(files, job)?;
    let mut catalog = tiles.cores.read_any(&[], &tiles.output, job)?;
    let (network, cores) = tiles.network(&stated, None, &mut catalog, job)?;
    let outputs = tiles.outputs(files.len(), files)?;
    tiles.check_layers(files.len(), job)?;
    job.refuse_idle(&given!(request.search; seed), "sizing makes no random choice")?;
    let (model, solver) = match model {
        None | Some(Model::Exact) => ("exact", tiles.solver()),
        Some(Model::Linear) => {
            job.refuse_idle(&given!(tiles; solver), "it chooses a solver of the exact model")?;
            ("linear", Solver::Linear)
        }
    };

    let search = Search::begin(job, &request.search);
    let sizing = size(&network, &mapping, solver, request.search.options().effort, &search).map_err(solver_failure)?;
    let mesh = CheckedMesh::new(&network, &sizing)?;
    let partial = search.is_cancelled() && !mesh.is_least();
    if partial {
        search.warn_of_partial_result();
    }
    let json = |out: &mut dyn Write| mesh.write_sizing(model, partial, out);
    let sizes = mesh.sizes();
    let unit = format!(" {}", tiles.unit());
    let quality = match mesh.is_least() {
        true => "it is proved that no smaller square holds it".into(),
        false => format!("its longest side is {}", beside_bound(sizes.side, sizes.side_bound, &unit)),
    };
    let verdict = format!("{}\n{quality}", describe_size(&mesh, tiles.unit(), partial));
    let text = |out: &mut dyn Write| mesh.write_layers(false, out);
    write_mesh(tiles, &mesh, cores, MeshSummary { verdict, json: &json, text: &text }, &outputs, job)
}
