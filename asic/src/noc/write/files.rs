//! The output files of a mesh, or of a front of meshes.

use std::io::Write;

use clap::ValueEnum;
use marquetry_base::output::{Outputs, significant};
use marquetry_base::{Failure, MAX_COORDINATE, Result, counted, partial_mark};
use marquetry_report::{Job, Presentation, Report, Verdict, Writer};

use super::CheckedMesh;
use super::front::CheckedFront;
use super::plans::CheckedLayers;
use super::summary::named;
use crate::noc::flags::{TileOptions, layer_files};
use crate::noc::model::{Answer, Mesh, Network};
use crate::noc::solver::draw;
use crate::read::Cores;
use crate::write::{PlanFormat, PlanWriter};

/// The formats of a front. Each name, in lower case, is the extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum FrontFormat {
    Json,
    Csv,
    Svg,
    Html,
}

/// The parts of the output that differ between `noc size` and `noc map`.
pub struct MeshSummary<'a> {
    pub verdict: String,
    pub json: Writer<'a>,
    pub text: Writer<'a>,
}

/// Writes a mesh in every format that is asked for. It is rounded to plans only if one of them needs that.
pub fn write_mesh(
    tiles: &TileOptions,
    mesh: &CheckedMesh<'_>,
    mut cores: Cores<'_>,
    summary: MeshSummary<'_>,
    outputs: &Outputs<PlanFormat>,
    job: &Job<'_>,
) -> Result<Report> {
    let CheckedMesh { network, sizing, .. } = *mesh;
    let MeshSummary { verdict, json, text } = summary;
    let layers = sizing.grids.len();
    let has_layers = tiles.output.paths.iter().any(|path| layer_files(layers).is_in(path));
    let is_drawn = has_layers || outputs.other_than(&[PlanFormat::Json, PlanFormat::Csv]).is_some();
    let too_large = || {
        let side = significant(mesh.sizes().side);
        let most = network.library.units().microns(MAX_COORDINATE);
        let cause = format!("a side of {side} {} is over the {most} um that a plan holds", tiles.unit());
        Failure::new(cause).help("check --area-unit")
    };
    // The tiles grow by what the tracks need, as they do for the grid.
    let on_tracks = tiles.tracks.apply(&cores, &tiles.turns.of(&cores.entries), network.rules);
    let on_tracks = on_tracks.map(|(cores, rules)| Network { library: cores.library, rules, ..network.clone() });
    let network = on_tracks.as_ref().unwrap_or(network);
    let plans = is_drawn.then(|| CheckedLayers::new(network, sizing, draw(network, sizing).ok_or_else(too_large)?));
    let plans = plans.transpose()?;
    plans.iter().for_each(|plans| cores.resize(&plans.plan(0).plan().library));
    let writer = PlanWriter { cores: &cores, options: &tiles.cores, job };
    if let Some(plans) = &plans {
        for layer in 0..layers {
            writer.warn_of_def(plans.plan(layer), outputs);
        }
    }
    let page = mesh.page(tiles.name(), tiles.unit()).saying(verdict);
    let plans = || plans.as_ref().expect("the plans are drawn for all formats but JSON and CSV");
    job.write(outputs, |group, format, out| match (group.checked_sub(1), format) {
        (None, PlanFormat::Json) => json(out),
        (None, PlanFormat::Csv) => mesh.table().write_csv(out),
        (None, PlanFormat::Html) => job.write_page(&page, out),
        (None, PlanFormat::Svg) => mesh.picture(plans(), tiles.name(), tiles.unit()).write(out),
        (layer, _) => {
            let layer = layer.unwrap_or(0);
            let name = if layers > 1 { format!("{}_{layer}", tiles.name()) } else { tiles.name().into() };
            writer.write(plans().plan(layer), &name, format, &|out| plans().write_json(layer, out), out)
        }
    })?;
    job.finish(Verdict::Done, &Presentation { page: &page, json, text })
}

pub fn write_front(
    tiles: &TileOptions,
    network: &Network,
    answer: &Answer,
    meshes: &[Mesh],
    outputs: &Outputs<FrontFormat>,
    job: &Job<'_>,
) -> Result<Report> {
    let front = CheckedFront::new(network, answer)?;
    let partial = partial_mark(answer.partial);
    let points = counted(answer.sizings.len(), "point");
    let [area, traffic] = front.bounds();
    let unit = tiles.unit();
    let verdict = match answer.optimal {
        true => format!("{points}, proved to be the whole front on {}", named(meshes)),
        false => format!(
            "{partial}{points} found; on {}, no area is below {} {unit}2, and no traffic below {traffic}",
            named(meshes),
            significant(area)
        ),
    };
    let page = front.page(tiles.name(), unit).saying(verdict);
    job.write(outputs, |_, format, out| match format {
        FrontFormat::Json => front.write_json(out),
        FrontFormat::Csv => front.table(|area| area).write_csv(out),
        FrontFormat::Svg => front.write_svg(tiles.name(), unit, out),
        FrontFormat::Html => job.write_page(&page, out),
    })?;
    let text = |out: &mut dyn Write| front.table(significant).write_text(out);
    job.finish(Verdict::Done, &Presentation { page: &page, json: &|out| front.write_json(out), text: &text })
}
