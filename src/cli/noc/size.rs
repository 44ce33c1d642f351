//! `marquetry noc size`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{TileOptions, beside_bound, unsolved};
use crate::Progress;
use crate::cli::limited::Limited;
use crate::cli::options::SearchOptions;
use crate::cli::{Console, Verdict};
use crate::export::CheckedMesh;
use crate::failure::Result;
use crate::import::Warn;
use crate::import::noc::Sheets;
use crate::noc::{Solver, size};

/// Find the row heights and column widths that hold a given mapping in the smallest square
#[derive(Args)]
#[command(after_help = "\
Writes: .json .csv .svg .html of the mesh; .def .gds and the other formats of pack of its plan. A name
with {layer} in it gives the plan of each layer.

Example:
  marquetry noc size tiles.csv --lef tech.lef --lef ip.lef --gds ip.gds --router-area 4000 \\
      -o mesh.svg -o mesh.def -o mesh.gds")]
pub struct Arguments {
    /// A matrix, as CSV or a workbook, with an area, a size WxH, the name of a core or 0 for each tile. Several make a stack, the lowest
    /// first
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,

    /// The exact model, or the paper's linear one, whose tiles are too large
    #[arg(long, value_enum, default_value = "exact")]
    model: Model,

    #[command(flatten)]
    tiles: TileOptions,

    #[command(flatten)]
    search: SearchOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Model {
    Exact,
    Linear,
}

pub fn run(Arguments { files, model, tiles, search }: &Arguments, console: &Console) -> Result<Verdict> {
    let (sheets, mapping) = Sheets::of_tiles(files, console)?;
    let mut catalog = tiles.cores.read_any(&[], &tiles.output, console)?;
    let (network, cores) = tiles.network(&sheets, None, &mut catalog, console)?;
    let outputs = tiles.outputs(files.len(), files)?;
    tiles.check_layers(files.len(), console)?;
    if search.given().any(|flag| flag == "--seed") {
        console.no_effect("--seed", "sizing makes no random choice")?;
    }
    if matches!(model, Model::Linear) && tiles.solver.is_some() {
        console.no_effect("--solver", "it chooses a solver of the exact model")?;
    }
    let (model, solver) = match model {
        Model::Exact => ("exact", tiles.solver()),
        Model::Linear => ("linear", Solver::Linear),
    };

    let progress = Limited::new(console, search.time_limit);
    let sizing = size(&network, &mapping, solver, search.effort(), &progress).map_err(unsolved)?;
    let mesh = CheckedMesh::new(&network, &sizing)?;
    let partial = progress.is_cancelled() && !mesh.is_least();
    if partial {
        progress.warn_of_partial_result();
    }
    let json = |out: &mut dyn Write| mesh.write_sizing(model, partial, out);
    let sizes = mesh.sizes();
    let unit = format!(" {}", tiles.unit());
    let quality = match mesh.is_least() {
        true => "it is proved that no smaller square holds it".into(),
        false => format!("its longest side is {}", beside_bound(sizes.side, sizes.side_bound, &unit)),
    };
    let verdict = format!("{}\n{quality}", tiles.describe(&sizing, &mesh, partial));
    let text = |out: &mut dyn Write| mesh.write_layers(false, out);
    tiles.give((&network, cores), (&sizing, &mesh), &outputs, (verdict, &json, &text), console)?;
    Ok(Verdict::Done)
}
